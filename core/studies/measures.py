"""How good a run is, and how sure one can be of a difference."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import stats
from scipy.spatial.distance import cdist

from ..algorithms.trade_off import TradeOff
from ..runs.run import Run
from ..support.checks import Array, Mask
from ..support.dominance import hypervolume
from ..support.lazy import cached_property


@dataclass(frozen=True, eq=False)
class Trace:
    """A run's measures after each evaluation, continued flat to `length` if it ended early.

    `f_opt` is the known optimum, or else the best value that any run of the study found.
    Until a design is feasible, f, the error and the distance are infinite.
    With several objectives, "f" is minus the hypervolume up to `corner`, as a share of `volume`, the best known.
    So `f_opt` is -1, and the error is the share of that volume that is still missing.
    """

    run: Run
    length: int
    f_opt: float
    corner: Array | None = None
    volume: float = 1.0

    def _padded(self, values: Array, empty: float = np.inf) -> Array:
        return np.append(values, np.full(self.length - len(values), values[-1] if len(values) else empty))

    @cached_property
    def best(self) -> Array:
        if self.corner is not None:
            return self._padded(-self.run.data.hypervolume_so_far(self.corner) / self.volume, 0.0)
        return self._padded(np.nan_to_num(self.run.data.best_so_far, nan=np.inf))

    @property
    def error(self) -> Array:
        return np.abs(self.best - self.f_opt)

    def distance(self, *, unit: bool = False) -> Array:
        """From the best design to the nearest optimum, in the user's units or on the unit cube."""
        problem, data = self.run.problem, self.run.data
        if problem.about.x_opt is None or not len(data):
            return np.full(self.length, np.inf)
        scale = problem.box.width if unit else 1.0
        each = cdist(data.x / scale, problem.about.x_opt / scale).min(axis=1)
        leads = data.feasible & (data.f == data.best_so_far)
        latest = np.maximum.accumulate(np.where(leads, np.arange(len(data)), -1))
        return self._padded(np.where(latest >= 0, each[latest], np.inf))

    @property
    def feasible_share(self) -> Array:
        feasible = self.run.data.feasible
        return self._padded(np.cumsum(feasible) / np.arange(1, len(feasible) + 1), 0.0)

    @property
    def new_feasible_share(self) -> float:
        """The share of feasible designs among those that the algorithm chose; NaN if it chose none."""
        new = self.run.data.feasible[self.run.initial_size :]
        return float(new.mean()) if len(new) else np.nan

    @cached_property
    def steps(self) -> Array:
        """The step that each evaluation belongs to."""
        return np.array([entry.step for entry in self.run.results.evaluated], dtype=float)

    def by_step(self, values: Array, steps: int) -> Array:
        """`values` at the end of each of the first `steps` steps."""
        return values[np.maximum(np.searchsorted(self.steps, np.arange(steps), side="right") - 1, 0)]

    @property
    def normalised_error(self) -> Array:
        """Grobler's log10((f - f*) / (f_max - f*))."""
        f_max = self.run.problem.about.f_max
        return np.log10(np.maximum(self.error / (np.nan if f_max is None else f_max - self.f_opt), 1e-16))

    def solved(self, tolerance: float) -> Mask:
        """f - f* <= tolerance · max(1, |f*|)."""
        return self.best - self.f_opt <= tolerance * max(1, abs(self.f_opt))

    @property
    def parr_success(self) -> Mask:
        """Within 0.1% of f*; where f* is 0, within 0.001."""
        return self.best - self.f_opt <= 1e-3 * (abs(self.f_opt) or 1)


def traces_of(runs: list[Run], length: int) -> list[Trace]:
    """Of runs of one problem, measured against what is known of it, or else against the best that they found."""
    problem = runs[0].problem
    if not problem.several:
        found = min((run.best.f for run in runs if run.best), default=0.0)
        return [Trace(run, length, found if problem.about.f_opt is None else problem.about.f_opt) for run in runs]
    front = np.vstack([run.data.objectives[run.data.pareto] for run in runs])
    if problem.about.pareto_x is not None and problem.about.corner is not None:
        front, corner = problem.true_objectives(problem.about.pareto_x), problem.about.corner
    else:
        corner = TradeOff.of(runs[0].data, runs[0].options.get("reference_point"), front).corner
    return [Trace(run, length, -1.0, corner, hypervolume(front, corner) or 1.0) for run in runs]


def first_time(reached: Mask) -> float:
    """The number of evaluations after which this first holds, or infinity."""
    return float(reached.argmax() + 1) if reached.any() else np.inf


class Band(NamedTuple):
    low: Array
    middle: Array
    high: Array


def quartiles(rows: Array) -> Band:
    """Column by column. A quartile that falls between two values is their mean, which may be infinite."""
    shares, method = np.array([0.25, 0.5, 0.75]), "inverted_cdf"
    below = np.quantile(rows, shares, axis=0, method=method)  # type: ignore[call-overload]
    above = -np.quantile(-rows, 1 - shares, axis=0, method=method)  # type: ignore[call-overload]
    return Band(*(below + above) / 2)


def bootstrap(successes: Array, resamples: int = 1000) -> Band:
    """The mean of each column, such as the share of rows that succeed, with its 95% percentile interval."""
    n = len(successes)
    shares = np.random.default_rng(0).multinomial(n, np.full(n, 1 / n), resamples) @ successes.astype(float) / n
    return Band(np.quantile(shares, 0.025, axis=0), successes.mean(axis=0), np.quantile(shares, 0.975, axis=0))


def wilson(successes: Mask) -> Band:
    """The share of rows that succeed in each column, with Wilson's 95% interval, which has width even at 0 and 1."""
    n, z = len(successes), stats.norm.ppf(0.975)
    if not n:
        return Band(*np.full(3, np.nan))
    share, pull = successes.mean(axis=0), z**2 / n
    centre, half = (share + pull / 2) / (1 + pull), np.sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
    return Band(np.maximum(centre - half, 0), share, np.minimum(centre + half, 1))


def share_text(band: Band) -> str:
    """Such as "80% (63–90)"; empty if there is nothing to take a share of."""
    if np.isnan(band.middle):
        return ""
    return f"{band.middle:.0%} ({100 * band.low:.0f}–{100 * band.high:.0f})"


class Comparison(NamedTuple):
    pairs: int
    wins: int
    losses: int
    p: float


def wilcoxon(first: Array, second: Array) -> Comparison:
    """The two-sided signed-rank test on paired log10 errors. Errors below 1e-12 are ties."""
    difference = np.subtract(*np.log10(np.clip([first, second], 1e-12, 1e100)))
    p = float(stats.wilcoxon(difference[difference != 0]).pvalue) if difference.any() else 1.0
    return Comparison(len(first), int((difference < 0).sum()), int((difference > 0).sum()), p)
