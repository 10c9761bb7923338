"""Local climbs on a score that all share each call of it, since a model predicts many points as fast as one.

They need only the score's values. Each round fits a quadratic by finite differences, tries damped Newton
steps on it, and tries random steps too, which get past kinks. A climb's trust radius follows the size of
its last move.
"""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..support.checks import Array, Indices
from .borders import Border, slide
from .trace import SearchTrace

Score = Callable[[Array], Array]  # (n, d) points of the unit cube -> (n,) values, of which larger is better

# These lengths are in trust radii.
_DIFFERENCE_STEP = 0.02
_RANDOM_STEPS = np.geomspace(0.03, 2, 6)[:, None]
_NEWTON_REACHES = np.array([0.06, 0.3, 1.0, 4.0, 1e3, 1e3, 1e3])[:, None]  # the last three are all but undamped,
_NEWTON_FACTORS = np.array([1.0, 1.0, 1.0, 1.0, 1.0, 0.5, 2.0])[:, None]  # and are also tried halved and doubled
_PROMISING_STEP = 3  # the Newton step whose predicted gain is a climb's promise

_LARGEST_RADIUS = 0.25
_NUDGE = 1e-13  # a move so small that any change in the score is rounding error
_MOST_FOR_FULL_HESSIAN = 8  # variables; with more, only its diagonal is measured
_SLIDE_EVERY = 3  # rounds; by then the leader has reached its ridge
_NEW_GROUND = 25.0  # a slide that gains so many times what is enough has reached a slope that is worth climbing


class Climbs:
    """Several climbs, which go on as long as each may still become the highest.

    Parameters
    ----------
    score : function from (k, n, d) points to (k, n) finite values
    starts : (k, d) array
    values, radii : (k,) arrays
        The score at each start, and each first trust radius.
    enough : float
        A gain below this is not worth another round.

    Attributes
    ----------
    here, value : where each climb stands, and the score there
    noise : the score's rounding error there
    given_up : which climbs were ended short of their peak, as they could not overtake the leader
    """

    def __init__(self, score: Score, starts: Array, values: Array, radii: Array, enough: float) -> None:
        self.score = score
        self.enough = enough
        self.here = starts
        self.value = values
        self.radius = radii
        self.noise = np.zeros(len(starts))
        self.hope = np.full(len(starts), np.inf)  # what each may still gain in a round; 0 once it has ended
        self.pace = np.zeros(len(starts))  # its recent gains, of which older ones count for less
        self.height_after_slide = -np.inf
        self.given_up = np.zeros(len(starts), bool)

    def run(
        self, optimism: float, borders: Sequence[Border], rng: np.random.Generator, trace: SearchTrace | None = None
    ) -> int:
        """Climb until all have ended, and return the number of the highest.

        A climb ends on its peak, or when `optimism` times its hope would not overtake the leader.
        `borders` are constraints' models along which the leader may slide. A `trace` gets each climb's path.
        """
        d = self.here.shape[1]
        most_rounds = 10 + 2 * min(d, 10)
        going = np.arange(len(self.here))
        rounds = [self.here.copy()]
        for turn in range(most_rounds):
            self._advance(going, turn, rng)
            going = self._still_going(optimism)
            time_to_slide = len(going) == 0 or (turn + 1) % _SLIDE_EVERY == 0
            if borders and time_to_slide:
                self._slide_leader(borders, rng)
                going = self._still_going(optimism)
            rounds.append(self.here.copy())
            if len(going) == 0:
                break
        if trace:
            for path, given_up in zip(np.stack(rounds, axis=1), self.given_up.tolist(), strict=True):
                trace.add_path(path, given_up)
        return int(self.value.argmax())

    def _still_going(self, optimism: float) -> Indices:
        outrun = self.value + optimism * self.hope < self.value.max()
        self.given_up |= outrun & (self.hope > self.enough)
        self.hope[outrun] = 0
        return (self.hope > np.maximum(self.enough, self.noise)).nonzero()[0]

    def _advance(self, rows: Indices, turn: int, rng: np.random.Generator) -> None:
        """One round for the climbs in these rows."""
        here = self.here[rows]
        value = self.value[rows]
        radius = self.radius[rows]

        quadratic = _fit_quadratics(self.score, here, value, radius)
        steps, promise = _trial_steps(quadratic, here, rng)
        trials = np.minimum(np.maximum(here[:, None, :] + steps * radius[:, None, None], 0), 1)
        heights = self.score(trials)

        best_trial = (np.arange(len(rows)), heights.argmax(axis=1))
        higher = np.maximum(heights[best_trial], value)
        there = np.where((higher > value)[:, None], trials[best_trial], here)
        moved = np.abs(there - here).max(axis=1)
        gain = higher - value
        pace = np.maximum(gain, 0.2 * self.pace[rows])
        if turn > 2:  # by now a promise must be borne out by gains
            promise = np.minimum(promise, 10 * pace)

        self.here[rows] = there
        self.value[rows] = higher
        self.radius[rows] = np.minimum(np.maximum(moved, 0.1 * radius), _LARGEST_RADIUS)
        self.noise[rows] = np.maximum(quadratic.noise, 0.5 * self.noise[rows])
        self.pace[rows] = pace
        self.hope[rows] = np.maximum(gain, promise)

    def _slide_leader(self, borders: Sequence[Border], rng: np.random.Generator) -> None:
        """Move the highest climb along its border, unless it has hardly risen since it last did."""
        leader = self.value.argmax()
        before = self.value[leader]
        if before <= self.height_after_slide + self.enough:
            return
        point, height = slide(self.score, borders, self.here[leader], before, self.enough, rng)
        self.here[leader] = point
        self.value[leader] = height
        self.height_after_slide = height

        gain = height - before
        if gain > 0:
            self.pace[leader] = 0
            self.hope[leader] = gain if gain > _NEW_GROUND * self.enough else 0


class _Quadratics(NamedTuple):
    """The score near each of k points. Lengths are in finite-difference steps, and heights in units of `size`."""

    gradient: Array  # (k, 1, d)
    hessian: Array  # (k, d, d)
    size: Array  # (k,)
    noise: Array  # (k,): the score's rounding error, in its own units


def _fit_quadratics(score: Score, here: Array, value: Array, radius: Array) -> _Quadratics:
    """Central differences round each point, in one call of the score."""
    count, d = here.shape
    offsets, to_derivatives = _stencil(d)
    centre = here[:, None, :]
    stencils = centre + radius[:, None, None] * (_DIFFERENCE_STEP * offsets)
    changes = score(np.concatenate([stencils, centre + _NUDGE], axis=1)) - value[:, None]
    noise = np.abs(changes[:, -1])
    changes = changes[:, :-1]

    size = np.abs(changes).max(axis=1, keepdims=True) + 1e-300
    derivatives = changes / size @ to_derivatives
    return _Quadratics(derivatives[:, None, :d], derivatives[:, d:].reshape(count, d, d), size[:, 0], noise)


def _trial_steps(quadratic: _Quadratics, here: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """Steps to try from each point, shape (k, trials, d), in trust radii; and the gain that its quadratic promises."""
    count, d = here.shape
    centre = here[:, None, :]

    # A variable that presses against a face of the cube is held there.
    free = np.where(quadratic.gradient > 0, centre < 1, centre > 0)
    curvatures, axes = np.linalg.eigh(quadratic.hessian * free * free.transpose(0, 2, 1))

    # Along the Hessian's axes, Newton's step is the slope over the curvature. The curvature's absolute value
    # makes it lead uphill everywhere, and the damping keeps it within its reach (Levenberg and Marquardt).
    slopes = (quadratic.gradient * free) @ axes
    sharpness = np.abs(curvatures)[:, None, :] + 1e-14
    damping = np.abs(slopes).max(axis=2, keepdims=True) * (_DIFFERENCE_STEP / _NEWTON_REACHES)
    newton = slopes / (sharpness + damping)
    promise = 0.5 * quadratic.size * (newton[:, _PROMISING_STEP] * slopes[:, 0]).sum(axis=1)

    # Random steps are shorter across a ridge than along it.
    widths = np.sqrt(sharpness.min(axis=2, keepdims=True) / sharpness + 1e-3)
    random = rng.standard_normal((count, len(_RANDOM_STEPS), d)) * widths * _RANDOM_STEPS

    along_axes = np.concatenate([newton * (_DIFFERENCE_STEP * _NEWTON_FACTORS), random], axis=1)
    return along_axes @ axes.transpose(0, 2, 1), promise


@cache
def _stencil(d: int) -> tuple[Array, Array]:
    """Offsets round a point, and the matrix that turns the score's changes there into its gradient and Hessian.

    With c(v) = f(v) + f(-v) - 2 f(0), the Hessian is H_ii = c(e_i) and H_ij = (c(e_i + e_j) - c(e_i) - c(e_j)) / 2.
    """
    unit_steps = np.eye(d)
    pairs = list(combinations(range(d), 2)) if d <= _MOST_FOR_FULL_HESSIAN else []
    diagonal_steps = [unit_steps[i] + unit_steps[j] for i, j in pairs]
    forward = np.array([*unit_steps, *diagonal_steps])

    to_hessian = np.zeros((len(forward), d, d))
    for i in range(d):
        to_hessian[i, i, i] = 1
    for row, (i, j) in enumerate(pairs, start=d):
        to_hessian[[row, i, j], i, j] = (0.5, -0.5, -0.5)
        to_hessian[[row, i, j], j, i] = (0.5, -0.5, -0.5)
    flattened = to_hessian.reshape(len(forward), -1)
    to_gradient = 0.5 * np.eye(len(forward), d)

    offsets = np.vstack([forward, -forward])
    return offsets, np.block([[to_gradient, flattened], [-to_gradient, flattened]])
