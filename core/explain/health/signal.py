"""Whether a model has learnt from its results. These checks ask it for nothing but its mean."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from ...drawing import Drawing, draw
from ...runs.step_findings import Finding
from ...support.checks import Array, Indices
from ...support.lazy import cached_property
from ...support.wording import figure, percent
from ...surrogate.estimation import is_constant
from ...surrogate.protocol import OWN, HasLeaveOneOut, Surrogate
from ...surrogate.selection import BY_EVIDENCE, fit_likeliest
from ..naming import listed
from .examination import Examination

_LEAST_DESIGNS = 5
_MOST_DESIGNS = 200  # that are looked at
# Of the differences between designs, the share that the mean still shows halfway to a neighbour, and anywhere.
_GONE, _FADED, _SOUND, _FADED_ANYWHERE = 0.15, 0.55, 0.75, 0.6
# Of the results' spread, the share by which the mean misses them.
_LOOSE, _VERY_LOOSE, _BLIND = 0.3, 0.42, 0.85
_UNEVEN = 30  # ranges that differ by this factor cannot share one length scale


class _Gaps(NamedTuple):
    """The loneliest designs, their nearest neighbours, and the points halfway."""

    rows: Indices
    neighbours: Indices
    middles: Array


def signal_findings(case: Examination) -> Iterator[Finding]:
    step = case.step
    for place, (symbol, model) in enumerate(step.fitted_models.items()):
        judged = step.author.is_egoscope or model.library != OWN  # a stand-in is held against nobody
        if judged and len(model.y) >= _LEAST_DESIGNS and not is_constant(model.y):
            fit = _Fit(case, symbol, model, place)
            if mismatch := fit.mismatch():
                yield mismatch
            else:
                yield from filter(None, [fit.no_signal(), fit.oversmoothed()])


def is_mirrored(model: Surrogate) -> bool:
    """Whether another library's model was fitted to minus the results."""
    if model.library == OWN or len(model.y) < _LEAST_DESIGNS:
        return False
    fitted = model.predict(model.x[:_MOST_DESIGNS])[0]
    return _correlation(fitted, model.y[:_MOST_DESIGNS]) < -0.9


class _Fit:
    """One model beside its results, on the modelled scale. `place` is its own among the step's models."""

    def __init__(self, case: Examination, symbol: str, model: Surrogate, place: int) -> None:
        self.case, self.model, self.place, self.response = case, model, place, case.response(symbol)
        self.space, every = case.step.situation.space, 1 + len(model.y) // (_MOST_DESIGNS + 1)
        self.x, self.y = model.x[::every], model.transform.forward(model.y[::every])
        self.unit = self.space.to_unit(self.x)
        self.fitted = model.transform.forward(model.predict(self.x)[0])
        self.is_foreign = model.library != OWN

    @cached_property
    def second_opinion(self) -> HasLeaveOneOut:
        return fit_likeliest(self.x, self.y, self.space, kernel="auto", noise="auto")

    @cached_property
    def _error(self) -> float:
        """By how much the second opinion misses each result from the others, as a share of their spread."""
        unseen = self.second_opinion.leave_one_out()
        return _size(unseen.observed - unseen.mean) / self.y.std()

    def mismatch(self) -> Finding | None:
        """The model follows the results closely, but in other units or with the other sign."""
        if not self.is_foreign or _size(self.fitted - self.y) < 0.5 * self.y.std():
            return None
        own, likeness = self.response.outward(self.fitted), _correlation(self.fitted, self.y)
        standardised = likeness > 0.97 and abs(own.mean()) < 0.1 and abs(own.std() - 1) < 0.15
        results = self.response.outward(self.y)
        logs = [np.log(results), np.log10(results)] if results.min() > 0 else []
        if standardised:
            form = "standardised values of"
        elif any(_size(own - log) < 0.2 * log.std() for log in logs):
            form = "the logarithm of"
        elif is_mirrored(self.model):
            form = "the negative of"
        else:
            return None
        return self.case.finding(
            "mismatch",
            f"The model is not in the units of {self.response.name}",
            f"At the designs it predicts {form} {self.response.name}. It is drawn as it is, so its mean and the "
            "results cannot be compared.",
            self._agreement_picture(),
        )

    def no_signal(self) -> Finding | None:
        if len((gaps := self._gaps()).rows) < 3:
            return None
        kept = self._kept_halfway(self.model, self.fitted, gaps)
        if not (kept < (_FADED if self.is_foreign else _GONE) and self._kept_anywhere() < _FADED_ANYWHERE):
            return None
        if kept > _GONE:  # a rough function fades like this too, but then for any model
            ours = self.second_opinion
            if self._kept_halfway(ours, ours.predict(self.x)[0], gaps) < _SOUND:
                return None
        if not self.is_foreign and self.case.step.settings.options.get("theta") is None and self._error > _BLIND:
            return None  # egoscope's own fit saw no signal, and nothing shows that there is any to see yet
        return self.case.finding(
            "no-signal",
            f"The model of {self.response.name} has no signal between designs",
            f"Halfway from a design to its nearest neighbour, the mean keeps {percent(max(kept, 0))} of what it "
            f"learnt there, and is back at its prior. Its length scales are too short for the gaps.{self._scales()}",
            self._tour_picture(gaps),
        )

    def oversmoothed(self) -> Finding | None:
        spread, misses = self.y.std(), self.fitted - self.y
        miss, usual = _size(misses), np.median(np.abs(self.y - np.median(self.y)))
        if miss < _LOOSE * spread or np.median(np.abs(misses)) < _LOOSE / 2 * usual or miss < 1.5 * self._stated():
            return None
        weighs_noise = not self.is_foreign and self.case.step.settings.options.get("noise") in BY_EVIDENCE
        if miss > 1.5 * self._error * spread:
            proof = f"egoscope's own fit, without seeing each, misses it by {percent(self._error)}: that is no noise."
        elif miss > _VERY_LOOSE * spread and miss > 2 * self._plausible_miss():
            proof = "egoscope's own fit finds far less noise."
        elif miss > _BLIND * spread and not weighs_noise:
            proof = "So its mean is all but level, and only σ steers the search."
        else:
            return None
        share = "more than" if miss > spread else f"{percent(miss / spread)} of"
        return self.case.finding(
            "oversmoothed",
            f"The model of {self.response.name} takes the signal for noise",
            f"It misses its own results by {share} their spread. {proof}",
            self._agreement_picture(),
        )

    def _plausible_miss(self) -> float:
        """That of a model which is averaged over noise levels, as the likeliest one may pass through mere scatter."""
        model = fit_likeliest(self.x, self.y, self.space, kernel="auto", noise="measured")
        return _size(model.predict(self.x)[0] - self.y)

    def _stated(self) -> float:
        """The usual size of the standard errors that came with the results, on the modelled scale."""
        stated = self.case.step.data.standard_errors[:, self.place]
        stated = stated[~np.isnan(stated)]
        return _size(stated) * float(np.median(self.model.transform.slope(self.model.y))) if len(stated) else 0.0

    def _gaps(self) -> _Gaps:
        """A cluster round the best design would hide what happens elsewhere, so the lonelier half is taken."""
        distances = self._distances(self.unit)
        distances[distances <= self.space.gap] = np.inf
        distinct = np.unique(self.unit, axis=0, return_index=True)[1]
        rows = distinct[np.argsort(-distances[distinct].min(axis=1), kind="stable")][: max(8, len(distinct) // 2)]
        neighbours = distances[rows].argmin(axis=1)
        middles = self._between(rows, neighbours, 0.5)
        apart = self._distances(middles).min(axis=1) > self.space.gap  # neighbouring steps have nothing between
        return _Gaps(rows[apart], neighbours[apart], middles[apart])

    def _between(self, rows: Indices, others: Indices, share: float | Array) -> Array:
        start, end = self.unit[rows], self.unit[others]
        points = start + share * (end - start)
        points[:, self.space.unordered] = np.where(share <= 0.5, start, end)[:, self.space.unordered]
        return self.space.snap(np.clip(points, 0, 1))

    def _distances(self, points: Array) -> Array:
        return cdist(self.space.embedded(points), self.space.embedded(self.unit))

    def _kept_halfway(self, model: Surrogate, fitted: Array, gaps: _Gaps) -> float:
        return _slope((fitted[gaps.rows] + fitted[gaps.neighbours]) / 2, model.modelled(gaps.middles)[0])

    def _kept_anywhere(self) -> float:
        at, rows = self.case.step.situation.candidate_belief, self.case.spread[:1000]
        means = np.vstack([at.objectives[0], at.constraints[0]])[self.place, rows]
        return _slope(self.fitted[self._distances(at.unit[rows]).argmin(axis=1)], means)

    def _scales(self) -> str:
        """What points to inputs that were not scaled."""
        columns = self.space.continuous if len(self.space.continuous) else np.arange(self.space.d)
        widths = self.space.width[columns]
        if not self.is_foreign or widths.max() < _UNEVEN * min(widths.min(), 1.0):
            return ""
        ends = dict.fromkeys(columns[[widths.argmax(), widths.argmin()]])
        spans = [f"{self.space.names[j]} spans {figure(self.space.width[j], 3)}" for j in ends]
        return f" Were the inputs scaled? Here {listed(spans)}."

    def _outward(self, values: Array) -> Array:
        return self.response.outward(self.model.transform.backward(values))

    def _tour_picture(self, gaps: _Gaps) -> Drawing:
        tour, distances = [int(gaps.rows[0])], self._distances(self.unit)
        while len(tour) < 6 and len(left := np.setdiff1d(gaps.rows, tour)):
            tour.append(int(left[distances[tour[-1], left].argmin()]))
        way = np.linspace(0, len(tour) - 1, 40 * (len(tour) - 1) + 1)
        legs = np.minimum(way.astype(int), len(tour) - 2)
        points = self._between(np.array(tour)[legs], np.array(tour)[legs + 1], (way - legs)[:, None])
        layers = [
            draw.line("", way + 1, self._outward(self.model.modelled(points)[0])),
            draw.crosses("", np.arange(1, len(tour) + 1), self._outward(self.y[tour])),
        ]
        caption = (
            f"The predicted {self.response.name} along straight lines from one design to the next. Circles are results."
        )
        return draw.chart("The mean between designs", caption, "design", "mean", layers)

    def _agreement_picture(self) -> Drawing:
        observed = self._outward(self.y)
        ends = [observed.min(), observed.max()]
        layers = [
            draw.dashed("", ends, ends),
            draw.points("", observed, self._outward(self.fitted)),
        ]
        caption = (
            f"The model's mean of {self.response.name} at each design, against its result. On the line they agree."
        )
        return draw.chart("The mean at the designs", caption, "result", "mean", layers)


def _size(values: Array) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


def _slope(cause: Array, effect: Array) -> float:
    """Of the least-squares line. A level effect has none, and otherwise a level cause proves nothing."""
    if np.ptp(effect) == 0:
        return 0.0
    across = cause - cause.mean()
    return float(across @ (effect - effect.mean()) / (across @ across)) if across @ across > 0 else 1.0


def _correlation(a: Array, b: Array) -> float:
    return _slope(a, b) * float(a.std() / b.std()) if np.ptp(a) > 0 and np.ptp(b) > 0 else 0.0
