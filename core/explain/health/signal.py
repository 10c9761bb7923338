"""Whether a model has learnt from its results. These checks ask it for nothing but its mean, so any model will do."""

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
from .mirroring import is_mirrored

_LEAST_DESIGNS = 5
_MOST_DESIGNS = 200  # that are looked at, which bounds the cost

# Of the differences between designs, the share that the mean still shows halfway to a neighbour.
_GONE = 0.15
_FADED = 0.55
_SOUND = 0.75
_FADED_ANYWHERE = 0.6  # the same, at points all over the space

# Of the results' spread, the share by which the mean misses them.
_LOOSE = 0.3
_VERY_LOOSE = 0.42
_BLIND = 0.85

_UNEVEN = 30  # ranges that differ by this factor cannot share one length scale
_TOUR = 6  # designs that the picture of the mean visits


class _Gaps(NamedTuple):
    """The rows of the loneliest designs and of their nearest neighbours, and the points of the unit cube halfway."""

    rows: Indices
    neighbours: Indices
    middles: Array


def signal_findings(case: Examination) -> Iterator[Finding]:
    for place, (symbol, model) in enumerate(case.step.fitted_models.items()):
        if case.is_second_opinion(model) or len(model.y) < _LEAST_DESIGNS or is_constant(model.y):
            continue
        fit = _Fit(case, symbol, model, place)
        mismatch = fit.mismatch()
        if mismatch:  # the mean and the results cannot be compared any further
            yield mismatch
        else:
            yield from filter(None, [fit.no_signal(), fit.oversmoothed()])


class _Fit:
    """One model beside its results, on the modelled scale. `place` is the model's place among those of the step."""

    def __init__(self, case: Examination, symbol: str, model: Surrogate, place: int) -> None:
        self.case = case
        self.model = model
        self.place = place
        self.response = case.response(symbol)
        self.space = case.step.situation.space
        self.options = case.step.settings.options
        self.is_ours = model.library == OWN

        stride = 1 + len(model.y) // (_MOST_DESIGNS + 1)
        self.x = model.x[::stride]
        self.unit = self.space.to_unit(self.x)
        self.y = model.transform.forward(model.y[::stride])
        self.mean = model.transform.forward(model.predict(self.x)[0])

    @cached_property
    def second_opinion(self) -> HasLeaveOneOut:
        return fit_likeliest(self.x, self.y, self.space, kernel="auto", noise="auto")

    @cached_property
    def second_opinions_error(self) -> float:
        """By how much the second opinion misses each result from the others, as a share of their spread."""
        validation = self.second_opinion.leave_one_out()
        return _rms(validation.observed - validation.mean) / self.y.std()

    def mismatch(self) -> Finding | None:
        """The model follows the results closely, but in other units or with the other sign."""
        if self.is_ours or _rms(self.mean - self.y) < 0.5 * self.y.std():
            return None
        predicted = self.response.outward(self.mean)
        results = self.response.outward(self.y)
        is_standard = abs(predicted.mean()) < 0.1 and abs(predicted.std() - 1) < 0.15
        logarithms = [np.log(results), np.log10(results)] if results.min() > 0 else []
        if is_standard and _correlation(self.mean, self.y) > 0.97:
            form = "standardised values of"
        elif any(_rms(predicted - logarithm) < 0.2 * logarithm.std() for logarithm in logarithms):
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
        """The mean spikes at each design, and is back at its prior between them."""
        gaps = self._gaps()
        if len(gaps.rows) < 3:
            return None
        kept = _kept_halfway(self.model, self.mean, gaps)
        too_little = _GONE if self.is_ours else _FADED
        if not (kept < too_little and self._kept_anywhere() < _FADED_ANYWHERE):
            return None
        if kept > _GONE:  # a rough function fades like this too, but then for any model
            other = self.second_opinion
            if _kept_halfway(other, other.predict(self.x)[0], gaps) < _SOUND:
                return None
        if self.is_ours and self.options.get("theta") is None and self.second_opinions_error > _BLIND:
            return None  # egoscope's own fit saw no signal, and nothing shows that there is any to see yet
        return self.case.finding(
            "no-signal",
            f"The model of {self.response.name} has no signal between designs",
            f"Halfway from a design to its nearest neighbour, the mean keeps {percent(max(kept, 0))} of what it "
            f"learnt there, and is back at its prior. Its length scales are too short for the gaps."
            f"{self._hint_of_unscaled_inputs()}",
            self._tour_picture(gaps),
            place=self.place,
        )

    def oversmoothed(self) -> Finding | None:
        """The mean misses the results by more than their noise can explain."""
        spread = self.y.std()
        miss = _rms(self.mean - self.y)
        if miss < _LOOSE * spread or miss < 1.5 * self._stated_error():
            return None
        median_miss = np.median(np.abs(self.mean - self.y))
        median_spread = np.median(np.abs(self.y - np.median(self.y)))
        if median_miss < _LOOSE / 2 * median_spread:  # it misses only a few
            return None

        weighs_noise = self.is_ours and self.options.get("noise") in BY_EVIDENCE
        error = self.second_opinions_error
        if miss > 1.5 * error * spread:
            proof = f"egoscope's own fit, without seeing each, misses it by {percent(error)}: that is no noise."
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
            place=self.place,
        )

    def _plausible_miss(self) -> float:
        """The miss of a model that is averaged over noise levels. The likeliest one may pass through mere scatter."""
        model = fit_likeliest(self.x, self.y, self.space, kernel="auto", noise="measured")
        return _rms(model.predict(self.x)[0] - self.y)

    def _stated_error(self) -> float:
        """The usual size of the standard errors that came with the results, on the modelled scale."""
        errors = self.case.step.data.standard_errors[:, self.place]
        stated = errors[~np.isnan(errors)]
        if not len(stated):
            return 0.0
        return _rms(stated) * float(np.median(self.model.transform.slope(self.model.y)))

    def _gaps(self) -> _Gaps:
        """A cluster round the best design would hide what happens elsewhere, so the lonelier half is taken."""
        distances = self._distances_to_designs(self.unit)
        distances[distances <= self.space.gap] = np.inf  # to itself, and to its replicates
        _, distinct = np.unique(self.unit, axis=0, return_index=True)
        loneliest_first = distinct[np.argsort(-distances[distinct].min(axis=1), kind="stable")]
        rows = loneliest_first[: max(8, len(distinct) // 2)]
        neighbours = distances[rows].argmin(axis=1)
        middles = self._between(rows, neighbours, 0.5)
        is_new = self._distances_to_designs(middles).min(axis=1) > self.space.gap  # adjacent steps have no middle
        return _Gaps(rows[is_new], neighbours[is_new], middles[is_new])

    def _between(self, starts: Indices, ends: Indices, share: float | Array) -> Array:
        """Points that lie this share of the way from some designs to others. A level switches halfway."""
        start = self.unit[starts]
        end = self.unit[ends]
        points = start + share * (end - start)
        points[:, self.space.unordered] = np.where(share <= 0.5, start, end)[:, self.space.unordered]
        return self.space.snap(np.clip(points, 0, 1))

    def _distances_to_designs(self, points: Array) -> Array:
        return cdist(self.space.embedded(points), self.space.embedded(self.unit))

    def _kept_anywhere(self) -> float:
        """The slope of the mean at points all over the space, against the mean at the nearest design of each."""
        belief = self.case.step.situation.candidate_belief
        rows = self.case.spread[:1000]
        means = np.vstack([belief.objectives[0], belief.constraints[0]])[self.place, rows]
        nearest = self._distances_to_designs(belief.unit[rows]).argmin(axis=1)
        return _slope(self.mean[nearest], means)

    def _hint_of_unscaled_inputs(self) -> str:
        columns = self.space.continuous if len(self.space.continuous) else np.arange(self.space.d)
        widths = self.space.width[columns]
        if self.is_ours or widths.max() < _UNEVEN * min(widths.min(), 1.0):
            return ""
        widest_and_narrowest = dict.fromkeys(columns[[widths.argmax(), widths.argmin()]])
        spans = [f"{self.space.names[j]} spans {figure(self.space.width[j], 3)}" for j in widest_and_narrowest]
        return f" Were the inputs scaled? Here {listed(spans)}."

    def _in_own_units(self, values: Array) -> Array:
        return self.response.outward(self.model.transform.backward(values))

    def _tour_picture(self, gaps: _Gaps) -> Drawing:
        """The mean along a tour of lonely designs, each of which is the nearest to the one before."""
        distances = self._distances_to_designs(self.unit)
        tour = gaps.rows[:1]
        while len(tour) < min(_TOUR, len(gaps.rows)):
            unvisited = np.setdiff1d(gaps.rows, tour)
            tour = np.append(tour, unvisited[distances[tour[-1], unvisited].argmin()])
        leg_count = len(tour) - 1
        way = np.linspace(0, leg_count, 40 * leg_count + 1)
        legs = np.minimum(way.astype(int), leg_count - 1)
        points = self._between(tour[legs], tour[legs + 1], (way - legs)[:, None])
        layers = [
            draw.line("", way + 1, self._in_own_units(self.model.modelled(points)[0])),
            draw.crosses("", np.arange(1, len(tour) + 1), self._in_own_units(self.y[tour])),
        ]
        caption = (
            f"The predicted {self.response.name} along straight lines from one design to the next. Circles are results."
        )
        return draw.chart("The mean between designs", caption, "design", "mean", layers)

    def _agreement_picture(self) -> Drawing:
        results = self._in_own_units(self.y)
        ends = [results.min(), results.max()]
        layers = [
            draw.dashed("", ends, ends),
            draw.points("", results, self._in_own_units(self.mean)),
        ]
        caption = (
            f"The model's mean of {self.response.name} at each design, against its result. On the line they agree."
        )
        return draw.chart("The mean at the designs", caption, "result", "mean", layers)


def _kept_halfway(model: Surrogate, mean_at_designs: Array, gaps: _Gaps) -> float:
    """The slope of the mean halfway between neighbours, against its average at the two. A smooth mean has about 1."""
    average = (mean_at_designs[gaps.rows] + mean_at_designs[gaps.neighbours]) / 2
    return _slope(average, model.modelled(gaps.middles)[0])


def _rms(values: Array) -> float:
    """The root of the mean square."""
    return float(np.sqrt(np.mean(np.square(values))))


def _slope(cause: Array, effect: Array) -> float:
    """The slope of the least-squares line. A level effect has 0; otherwise a level cause proves nothing, and has 1."""
    if np.ptp(effect) == 0:
        return 0.0
    centred = cause - cause.mean()
    if not centred @ centred > 0:
        return 1.0
    return float(centred @ (effect - effect.mean()) / (centred @ centred))


def _correlation(a: Array, b: Array) -> float:
    """Pearson's coefficient, or 0 if either is level."""
    if not (np.ptp(a) > 0 and np.ptp(b) > 0):
        return 0.0
    return _slope(a, b) * float(a.std() / b.std())
