"""Checks for the exercises in docs/exercises. Each tries a student's function, and says what is wrong with it."""

import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core import Kriging, expected_improvement, get_problem
from ..core.criteria import improvement_terms, log_feasibility, log_probability_of_improvement
from ..core.support.checks import Array, one_of
from ..core.support.wording import figure
from ..core.surrogate.kernels import KERNELS
from ..core.surrogate.protocol import Surrogate

__all__ = [
    "check_batch",
    "check_breaks_kriging",
    "check_constraint",
    "check_criterion",
    "check_ei",
    "check_feasibility",
    "check_repair",
]

Function = Callable[..., Any]

# A student's formula is tried on every pair of four means and three sigmas.
_MEAN = np.tile([-1.3, 0.2, 0.9, 2.4], 3)
_SIGMA = np.repeat([0.3, 0.8, 1.7], 4)
_F_MIN = 0.5

_DESIGNS = np.linspace(0, 1, 12)[:, None]
_GRID = np.linspace(0, 1, 401)[:, None]
_BROKEN = 0.6  # a model whose ±2σ band holds less of the truth than this is broken
_SOUND = 0.85  # and one whose band holds at least this much is sound


@dataclass(frozen=True)
class Verdict:
    """Whether an answer is right, and why. A notebook shows it as a tick or a cross with its reason."""

    passed: bool
    reason: str

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return f"{'✓' if self.passed else '✗'} {self.reason}"


class _MistakeError(Exception):
    """A wrong answer. The text of the error tells the student what is wrong."""


def _check(check: Callable[..., str]) -> Callable[..., Verdict]:
    """Make a function that returns praise, or raises a _MistakeError, return a Verdict."""

    @functools.wraps(check)
    def judged(*answers: Any) -> Verdict:
        try:
            with np.errstate(all="ignore"):
                return Verdict(True, check(*answers))
        except _MistakeError as mistake:
            return Verdict(False, str(mistake))

    return judged


def _answer(function: Function, *arguments: Any, shape: tuple[int, ...]) -> Array:
    """What a student's function returns, as an array of this shape. It gets copies, which it may change."""
    copies = [argument.copy() if isinstance(argument, np.ndarray) else argument for argument in arguments]
    try:
        given = function(*copies)
        values = None if given is None or given is ... else np.asarray(given, dtype=float)
    except Exception as error:
        hint = " It gets arrays: use np.where or np.maximum, and not if or math." if "array" in str(error) else ""
        raise _MistakeError(f"Your function raised {type(error).__name__}: {error}{hint}") from None
    if values is None:
        raise _MistakeError("Your function returns nothing yet. Replace the dots.")
    if values.shape != shape:
        raise _MistakeError(f"Your function returned shape {values.shape}, where {shape} is needed.")
    return values


def _compare(given: Array, right: Array, mistakes: Mapping[str, Array]) -> None:
    """Object unless the values `given` at _MEAN and _SIGMA are `right`. `mistakes` explains what common slips give."""
    if np.allclose(given, right):
        return
    for explanation, values in mistakes.items():
        if np.allclose(given, values):
            raise _MistakeError(explanation)
    i = int(np.nan_to_num(np.abs(given - right), nan=np.inf).argmax())
    raise _MistakeError(
        f"At mean = {_MEAN[i]} and sigma = {_SIGMA[i]} you give {figure(given[i])}, but it is {figure(right[i])}."
    )


@_check
def check_ei(ei: Function) -> str:
    """`ei(mean, sigma, f_min)` should be the expected improvement."""
    first, second = improvement_terms(_MEAN, _SIGMA, _F_MIN)
    by_variance = expected_improvement(_MEAN, _SIGMA**2, _F_MIN)
    mistakes = {
        "That is EI for maximising. Here a gain is f_min − mean.": expected_improvement(-_MEAN, _SIGMA, -_F_MIN),
        "That is only the first term. Doubt has a worth too: add σ φ(z).": first,
        "That is only the second term. A low mean has a worth too: add (f_min − mean) Φ(z).": second,
        "The second term lacks its factor σ.": first + second / _SIGMA,
        "The two terms are added, not subtracted.": first - second,
        "You use the variance. sigma is the standard deviation already.": by_variance,
        "That is the gain of the mean. EI is the mean of the gain.": np.maximum(_F_MIN - _MEAN, 0),
        "That is PI, the chance of a gain. EI weighs each gain by its size.": np.exp(
            log_probability_of_improvement(_MEAN, _SIGMA, _F_MIN)
        ),
    }
    _compare(_answer(ei, _MEAN, _SIGMA, _F_MIN, shape=_MEAN.shape), first + second, mistakes)
    when_certain = _answer(ei, np.array([0.2, 0.5, 0.9]), np.zeros(3), _F_MIN, shape=(3,))
    if not np.allclose(when_certain, [0.3, 0, 0]):
        raise _MistakeError("Nearly. At an evaluated design sigma is 0, and EI must be max(f_min − mean, 0) there.")
    return "That is EI, also where sigma is 0."


def _share_in_band(function: Function, kernel: str) -> float:
    """The share of a function that lies within the ±2σ band of a model that has seen it at _DESIGNS."""
    y = _answer(function, _DESIGNS[:, 0], shape=(len(_DESIGNS),))
    truth = _answer(function, _GRID[:, 0], shape=(len(_GRID),))
    if not (np.abs(np.append(y, truth)) < 1e100).all():
        raise _MistakeError("Your function must have a finite value at every x from 0 to 1.")
    mean, sigma = Kriging.fit(_DESIGNS, y, kernel).predict(_GRID)
    invisible = 1e-4 * np.ptp(truth) + 1e-12  # a miss too small to see does not count
    return float(np.mean(np.abs(truth - mean) <= 2 * sigma + invisible))


@_check
def check_breaks_kriging(function: Function) -> str:
    """`function(x)` should leave the band of a Gaussian kernel that has seen 12 evenly spaced designs."""
    share = _share_in_band(function, "gaussian")
    if share > _BROKEN:
        raise _MistakeError(
            f"The band still holds {share:.0%} of your function; get that below {_BROKEN:.0%}. This kernel expects "
            "endless smoothness. A large fault only makes it cautious, so hide a small one in a smooth function."
        )
    return f"The band promises 95% of your function, and holds {share:.0%}."


@_check
def check_repair(function: Function, kernel: str) -> str:
    """With this kernel, the band should hold the function again."""
    try:
        one_of(kernel, KERNELS, "kernel")
    except ValueError as error:
        raise _MistakeError(str(error)) from None
    share = _share_in_band(function, kernel)
    if share < _SOUND:
        rougher = "Try a rougher kernel." if kernel != "matern32" else "No kernel can see what the designs all miss."
        raise _MistakeError(f"With {kernel} the band holds {share:.0%}, and {_SOUND:.0%} are needed. {rougher}")
    return f"With {kernel} the band holds {share:.0%} of your function."


@_check
def check_constraint(g: Function) -> str:
    """`g(x)` should be at most 0 just where x[0] + x[1] is at least 1."""
    designs = np.random.default_rng(0).uniform(-1, 2, (200, 2))
    values = np.array([_answer(g, x, shape=()) for x in designs])
    allowed = designs.sum(axis=1) >= 1
    if len(np.unique(values)) <= 2:
        raise _MistakeError("Your g only says yes or no. A model needs a number that says how far from the border.")
    if ((values > 0) == allowed).all():
        raise _MistakeError("Your g has the wrong sign: a design is feasible where g is at most 0.")
    wrong = np.flatnonzero((values <= 0) != allowed)
    if len(wrong):
        x = designs[wrong[0]]
        word = "feasible" if allowed[wrong[0]] else "infeasible"
        raise _MistakeError(f"({x[0]:.2f}, {x[1]:.2f}) is {word}, but your g is {figure(values[wrong[0]])} there.")
    return "Your g is at most 0 just where it should be."


@_check
def check_feasibility(feasibility: Function) -> str:
    """`feasibility(mean, sigma)` should be the chance that g is at most 0."""

    def chance(mean: Array, sigma: Any, rule: str = "schonlau") -> Array:
        return np.exp(log_feasibility(mean, sigma, rule))

    mistakes = {
        "That is the chance that g is above 0, and so of being infeasible.": chance(-_MEAN, _SIGMA),
        "That trusts the mean, as a penalty does. A probability also uses sigma.": chance(_MEAN, 0.0),
        "Count the distance to 0 in standard deviations: divide by sigma.": chance(_MEAN, 1.0),
        "You divide by the variance. sigma is the standard deviation already.": chance(_MEAN, _SIGMA**2),
        "That is SOCU's F, which is 1 on the border. A probability is one half there.": chance(_MEAN, _SIGMA, "socu"),
    }
    _compare(_answer(feasibility, _MEAN, _SIGMA, shape=_MEAN.shape), chance(_MEAN, _SIGMA), mistakes)
    return "That is the probability of feasibility."


def _believed(model: Surrogate, f_min: float, count: int) -> Array:
    """The right answer to the exercise on batches."""
    picks = []
    for _ in range(count):
        mean, sigma = model.predict(_GRID)
        top = int(expected_improvement(mean, sigma, f_min).argmax())
        picks.append(top)
        model = model.believing(_GRID[[top]])
        f_min = min(f_min, mean[top])
    return _GRID[picks]


@_check
def check_batch(batch: Function) -> str:
    """`batch(model, grid, f_min, count)` should give the Kriging believer's designs, shape (count, 1)."""
    x = np.array([[0.0], [0.3], [0.55], [0.68], [0.85], [1.0]])
    y = get_problem("forrester").truth(x)[0]
    model = Kriging.fit(x, y, theta=30)
    f_min = float(y.min())
    given = _answer(batch, model, _GRID, f_min, 4, shape=(4, 1))
    right = _believed(model, f_min, 4)
    if np.allclose(given, right):
        return "That is the Kriging believer's batch."
    if not np.isclose(given, right[0]).any():
        raise _MistakeError(f"The first design is simply that of the largest EI, x = {right[0, 0]:.4g}.")
    if np.ptp(given) == 0:
        raise _MistakeError(
            "All four are one design. Go on with the model that believing returns, and lower f_min if the "
            "pretended result beats it."
        )
    if np.ptp(given) < 0.02:
        raise _MistakeError("These are neighbours on one peak of EI. Pretend a result, and work EI out again.")
    raise _MistakeError(f"You give {given[:, 0].round(3).tolist()}; the believer {right[:, 0].round(3).tolist()}.")


def _successes(criterion: Function) -> int:
    """From how many of five starts a criterion finds the minimum of Forrester's function in 12 evaluations."""
    problem = get_problem("forrester")
    minimum = problem.truth(_GRID)[0].min()
    successes = 0
    for seed in range(5):
        x = (np.arange(3)[:, None] + np.random.default_rng(seed).random((3, 1))) / 3  # one design in each third
        y, _ = problem.truth(x)
        while len(x) < 12:
            mean, sigma = Kriging.fit(x, y, bounds=[(0, 1)]).predict(_GRID)
            scores = np.nan_to_num(_answer(criterion, mean, sigma, y.min(), shape=(len(_GRID),)), nan=-np.inf)
            scores[np.isin(_GRID[:, 0], x)] = -np.inf  # no design is taken twice
            x = np.vstack([x, _GRID[scores.argmax()]])
            y, _ = problem.truth(x)
        successes += int(y.min() - minimum < 0.01)
    return successes


@_check
def check_criterion(criterion: Function) -> str:
    """`criterion(mean, sigma, f_min)` should prefer a low mean and a large σ, whatever the units of f."""

    def scores(mean: Array, sigma: Array, f_min: float = _F_MIN) -> Array:
        return _answer(criterion, mean, sigma, f_min, shape=mean.shape)

    own = scores(_MEAN, _SIGMA)
    # What the score gains by a lower mean, and by a wider σ where the mean alone promises nothing.
    lower = scores(_MEAN - 0.5, _SIGMA) - own
    wider = (scores(_MEAN, 2 * _SIGMA) - own)[_MEAN > _F_MIN]
    if not np.isfinite(own).all():
        raise _MistakeError("Some of your scores are not finite.")
    if (lower < 0).any():
        raise _MistakeError("It prefers a higher mean. The largest score wins, and f is minimised: change its sign?")
    if not lower.any():
        raise _MistakeError("It ignores the mean, so it will only ever fill gaps.")
    if (wider < 0).any() or not wider.any():
        raise _MistakeError("It gives doubt no worth, so it will polish the first dip that it finds.")
    mean, sigma = np.random.default_rng(0).uniform([-1.0, 0.5], 2, (40, 2)).T
    for factor, shift, change in ((1000, 0, "in grams and not in kilograms"), (1, 273, "in kelvin and not in °C")):
        changed = scores(factor * mean + shift, factor * sigma, factor * _F_MIN + shift)
        in_first_order = changed[np.argsort(scores(mean, sigma))]
        if (np.diff(in_first_order) < -1e-9 * np.ptp(changed)).any():
            raise _MistakeError(f"It ranks designs differently if f is measured {change}.")
    yours = _successes(criterion)
    usual = _successes(expected_improvement)
    return f"It is sound. On Forrester's function it finds the minimum from {yours} of 5 starts, and EI from {usual}."
