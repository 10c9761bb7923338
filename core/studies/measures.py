"""How good a run is, and how sure one can be of a difference."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike
from scipy.spatial.distance import cdist

from ..algorithms.trade_off import TradeOff
from ..runs.run import Run
from ..support.checks import Array, Mask
from ..support.dominance import hypervolume
from ..support.lazy import cached_property


@dataclass(frozen=True, eq=False)
class Trace:
    """A run's measures after each evaluation, continued flat to `length` if it ended early.

    With levels of fidelity they follow its cost: one entry for each cost of an evaluation of the last level.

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
        """The values, with the last one repeated up to `length`. If there are none, `empty` is repeated."""
        if self.run.problem.space.fidelity:
            paid_for = np.searchsorted(self._entries, np.arange(self.length), side="right")
            return np.append(empty, values)[paid_for]
        last = values[-1] if len(values) else empty
        return np.append(values, np.full(self.length - len(values), last))

    @cached_property
    def _entries(self) -> Array:
        """For each evaluation, the first entry of a measure that takes it in."""
        return np.ceil(self.run.data.cost_so_far / self.run.problem.space.level_costs[-1] - 1e-9).astype(int) - 1

    @cached_property
    def best(self) -> Array:
        """The lowest feasible f so far, shape (length,)."""
        if self.corner is not None:
            return self._padded(-self.run.data.hypervolume_so_far(self.corner) / self.volume, 0.0)
        return self._padded(np.nan_to_num(self.run.data.best_so_far, nan=np.inf))

    @property
    def error(self) -> Array:
        """|f - f*| of the best feasible design so far."""
        return np.abs(self.best - self.f_opt)

    def distance(self, *, unit: bool = False) -> Array:
        """From the best design to the nearest optimum, in the user's units or on the unit cube."""
        problem = self.run.problem
        data = self.run.data
        if problem.about.x_opt is None or not len(data):
            return np.full(self.length, np.inf)
        scale = problem.space.width if unit else 1.0
        distances = cdist(data.x / scale, problem.about.x_opt / scale).min(axis=1)
        became_best = data.feasible & (data.f == data.best_so_far)
        best_row = np.maximum.accumulate(np.where(became_best, np.arange(len(data)), -1))
        return self._padded(np.where(best_row >= 0, distances[best_row], np.inf))

    @property
    def feasible_share(self) -> Array:
        """The share of feasible designs among all so far."""
        data = self.run.data
        return self._padded(np.cumsum(data.feasible) / np.maximum(np.cumsum(~data.cheap), 1), 0.0)

    @property
    def new_feasible_share(self) -> float:
        """The share of feasible designs among those that the algorithm chose; NaN if it chose none."""
        data = self.run.data
        new = data.feasible[self.run.initial_size :][~data.cheap[self.run.initial_size :]]
        return float(new.mean()) if len(new) else np.nan

    @cached_property
    def steps(self) -> Array:
        """The step that each evaluation belongs to."""
        return np.array([entry.step for entry in self.run.results.evaluated], dtype=float)

    def by_step(self, values: Array, steps: int) -> Array:
        """`values` at the end of each of the first `steps` steps."""
        evaluations = np.searchsorted(self.steps, np.arange(steps), side="right")
        return values[np.append(0, self._entries)[evaluations].clip(0, len(values) - 1)]

    @property
    def normalised_error(self) -> Array:
        """Grobler's log10((f - f*) / (f_max - f*))."""
        f_max = self.run.problem.about.f_max
        if f_max is None:
            return np.full(self.length, np.nan)
        return np.log10(np.maximum(self.error / (f_max - self.f_opt), 1e-16))

    def solved(self, tolerance: float) -> Mask:
        """Whether f - f* <= tolerance · max(1, |f*|) after each evaluation."""
        return self.best - self.f_opt <= tolerance * max(1, abs(self.f_opt))

    def cost_to_solve(self, tolerance: float) -> float:
        """The evaluations until it is solved, divided by d + 1 as in a data profile; infinite if it never is."""
        return first_time(self.solved(tolerance)) / (self.run.problem.design_d + 1)

    @property
    def parr_success(self) -> Mask:
        """Parr's success, after each evaluation: f is within 0.1% of f*, or within 0.001 where f* is 0."""
        return self.best - self.f_opt <= 1e-3 * (abs(self.f_opt) or 1)


def traces_of(runs: list[Run], length: int) -> list[Trace]:
    """A Trace of each run of one problem, against its known optimum, or else against the best that any run found."""
    problem = runs[0].problem
    about = problem.about
    if not problem.several:
        f_opt = about.f_opt
        if f_opt is None:
            f_opt = min((run.best.f for run in runs if run.best), default=0.0)
        return [Trace(run, length, f_opt) for run in runs]

    if about.pareto_x is not None and about.corner is not None:
        front = problem.true_objectives(about.pareto_x)
        corner = about.corner
    else:
        front = np.vstack([run.data.objectives[run.data.pareto] for run in runs])
        corner = TradeOff.of(runs[0].data, runs[0].options.get("reference_point"), front).corner
    volume = hypervolume(front, corner) or 1.0
    return [Trace(run, length, -1.0, corner, volume) for run in runs]


def first_time(reached: Mask) -> float:
    """The number of evaluations after which this first holds, or infinity."""
    return float(reached.argmax() + 1) if reached.any() else np.inf


class Spread(NamedTuple):
    """A value with an interval round it, or a curve with a band."""

    low: Array
    middle: Array
    high: Array


def quartiles(rows: Array) -> Spread:
    """The quartiles of each column. One that falls between two values is their mean, which may be infinite."""
    # NumPy's interpolation would give NaN beside an infinite value.
    shares = np.array([0.25, 0.5, 0.75])
    below = np.quantile(rows, shares, axis=0, method="inverted_cdf")
    above = -np.quantile(-rows, 1 - shares, axis=0, method="inverted_cdf")
    return Spread(*(below + above) / 2)


def bootstrap(values: Array, resamples: int = 1000) -> Spread:
    """The mean of each column, with its 95% percentile interval (Efron 1979)."""
    n = len(values)
    times_drawn = np.random.default_rng(0).multinomial(n, np.full(n, 1 / n), resamples)
    means = times_drawn @ values.astype(float) / n
    return Spread(np.quantile(means, 0.025, axis=0), values.mean(axis=0), np.quantile(means, 0.975, axis=0))


def wilson(successes: ArrayLike) -> Spread:
    """The share of rows that succeed in each column, with Wilson's 95% interval, which has width even at 0 and 1."""
    flags = np.asarray(successes)
    if len(flags) == 0:
        return Spread(*np.full(3, np.nan))
    share = flags.mean(axis=0)
    pull = scipy.special.ndtri(0.975) ** 2 / len(flags)  # z² / n: how far the interval is drawn towards one half
    centre = (share + pull / 2) / (1 + pull)
    half_width = np.sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
    return Spread(np.maximum(centre - half_width, 0), share, np.minimum(centre + half_width, 1))


def share_solved(traces: list[Trace], tolerance: float) -> Spread:
    """The share of these runs that end solved to this tolerance, with Wilson's interval."""
    return wilson([trace.solved(tolerance)[-1] for trace in traces])


def share_text(band: Spread) -> str:
    """A share with its interval, such as "80% (63–90)"; empty if there is nothing to take a share of."""
    if np.isnan(band.middle):
        return ""
    return f"{band.middle:.0%} ({100 * band.low:.0f}–{100 * band.high:.0f})"


class PairedTest(NamedTuple):
    """A paired test of two methods. `wins` and `losses` are the first one's, and `p` is the p-value."""

    pairs: int
    wins: int
    losses: int
    p: float


def wilcoxon(first: Array, second: Array) -> PairedTest:
    """The two-sided signed-rank test on paired log10 errors. Errors below 1e-12 are ties."""
    log_first, log_second = np.log10(np.clip([first, second], 1e-12, 1e100))
    difference = log_first - log_second
    p = 1.0
    if difference.any():
        p = float(scipy.stats.wilcoxon(difference[difference != 0]).pvalue)
    return PairedTest(len(first), wins=int((difference < 0).sum()), losses=int((difference > 0).sum()), p=p)
