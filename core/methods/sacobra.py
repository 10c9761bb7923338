"""SACOBRA (Bagheri 2020, chapter 3), written from its published description."""

import math
from functools import partial

import numpy as np

from ..algorithms import Algorithm, Decision, Situation
from ..algorithms.argument import SURFACE
from ..algorithms.vocabulary import Role
from ..search.descent import Smooth, descend
from ..search.maximise import cloud
from ..support.checks import Array
from ..surrogate.response_surfaces import Surface, cubic_rbf, with_slopes
from ..surrogate.transforms import Transform
from .parts.pictures import trail

SIDE = 2.0  # ρ and ε are stated for the cube [-1, 1]^d
# The chapter's own settings:
LONG_CYCLE = (0.3, 0.05, 0.001, 0.0005, 0.0)  # of ρ, the least distance from any design
SHORT_CYCLE = (0.001, 0.0)
STEEP = 1000  # if f spans more than this, the cycle is the short one
VERY_STEEP = 1e5  # and if more than this, f is modelled through a signed log
FIRST_MARGIN = 0.005 * SIDE  # ε, by which a constraint's model must hold
LARGEST_MARGIN = 0.01 * SIDE
RANDOM_START = 0.125  # the chance that the inner search starts at a random point
RANDOM_START_IF_SCARCE = 0.4
SCARCE = 0.05  # a share of feasible designs
PATIENCE = 10  # steps without progress before a random start
# Ours, for the inner search:
SPARE_STARTS = 3
ITERATIONS = 60
MET = 1e-5  # on the unit cube: a constraint is met if its border is no farther away


def propose(now: Situation) -> Decision:
    surface, in_own_units = fit_surfaces(now)
    rho = least_distance(now)
    epsilon = margin(now)

    # Minimise the RBF of f, subject to ĝ_j + ε <= 0 and a distance of at least ρ from every design.
    shift = np.append(0, np.full(now.data.g.shape[1], epsilon))
    objective, *constraints = with_slopes(lambda unit: surface(unit) + shift, len(shift))
    if now.success:
        constraints += with_slopes(now.success.wall, 1)
    rng = now.rng("start")
    end = _inner_search(objective, [*constraints, *_keep_away(now, rho)], _starts(now, rho, rng))

    # At ρ = 0 the minimum can be an evaluated design. Its nearest new neighbour keeps ε's streak going.
    pick = now.first_new(np.vstack([end, cloud(end, rng)]), Role.RBF_MINIMUM)
    summary = f"where its RBF is lowest, at least ρ = {rho:g} from any design and with a margin ε = {epsilon:.2g}"
    caption = "ρ cycles from wide to zero, which alternates exploring and refining without any σ."
    return Decision([pick], summary=summary, surrogate=in_own_units, picture=lambda: trail(now, caption))


def fit_surfaces(now: Situation) -> tuple[Surface, Surface]:
    """RBFs of f, through a signed log if it is very steep, and of each g at a like range; and the same, undone."""
    data = now.data
    rows = np.sort(now.data.ranking)
    spans = _first_spans(now)
    warp = Transform("signed-log" if spans[0] > VERY_STEEP else "none")
    ranges = spans[1:]
    alike = np.divide(ranges.sum() / max(len(ranges), 1), ranges, out=np.ones_like(ranges), where=ranges > 0)
    surface = cubic_rbf(now.unit[rows], np.column_stack([warp.forward(data.f), data.g * alike])[rows])

    def in_own_units(unit: Array) -> Array:
        values = surface(unit)
        return np.column_stack([warp.backward(values[:, 0]), values[:, 1:] / alike])

    return surface, in_own_units


def least_distance(now: Situation) -> float:
    """ρ takes the values of its cycle in turn."""
    cycle = SHORT_CYCLE if _first_spans(now)[0] > STEEP else LONG_CYCLE
    return cycle[(now.data.spent - now.initial) % len(cycle)]


def margin(now: Situation) -> float:
    """ε halves after a streak of feasible steps, and doubles after as many infeasible ones."""
    epsilon = FIRST_MARGIN
    streak = 0
    patience = math.floor(2 * math.sqrt(now.space.d))
    for feasible in now.data.feasible[now.initial :]:
        streak = max(streak, 0) + 1 if feasible else min(streak, 0) - 1
        if abs(streak) >= patience:
            epsilon = epsilon / 2 if feasible else min(2 * epsilon, LARGEST_MARGIN)
            streak = 0
    return epsilon


def _first_spans(now: Situation) -> Array:
    """Of f and each g, over the initial design."""
    return np.ptp(now.data.values[np.sort(now.data.ranking)[: max(now.initial, 2)]], axis=0)


def _keep_away(now: Situation, rho: float) -> list[Smooth]:
    """A point can rest against d designs at once, so each of the d nearest is a constraint of its own."""

    def too_close(rank: int, point: Array) -> tuple[float, Array]:
        offsets = point - now.unit
        distances = np.linalg.norm(offsets, axis=1)
        row = np.argpartition(distances, rank)[rank]
        return rho / SIDE - distances[row], -offsets[row] / (distances[row] or 1)

    return [partial(too_close, rank) for rank in range(min(now.space.d, len(now.data)))] if rho else []


def _starts(now: Situation, rho: float, rng: np.random.Generator) -> list[Array]:
    """Beside the best design first, or now and then at random first."""
    stalled = len(now.data) - 1 - max(now.leader.index, now.initial - 1)
    chance = RANDOM_START if now.data.feasible.mean() >= SCARCE else RANDOM_START_IF_SCARCE
    at_random = rng.random() < chance or (stalled and stalled % PATIENCE == 0)
    beside_best = now.unit[now.leader.index] + rho / SIDE * rng.standard_normal(now.space.d)
    starts = [beside_best, *rng.random((SPARE_STARTS, now.space.d))]
    return starts[::-1] if at_random else starts


def _inner_search(objective: Smooth, constraints: list[Smooth], starts: list[Array]) -> Array:
    """The first search that ends with every constraint met, or else the one that comes nearest."""
    ends = []
    for start in starts:
        end = descend(objective, constraints, start, iterations=ITERATIONS)[-1]
        misses = []
        for constraint in constraints:
            value, slope = constraint(end)
            misses.append(value / (np.linalg.norm(slope) or 1))  # about the distance to its border
        ends.append((max(misses, default=0), end))
        if ends[-1][0] < MET:
            break
    return min(ends, key=lambda pair: pair[0])[1]


ALGORITHM = Algorithm(
    name="sacobra",
    title="SACOBRA",
    source="Bagheri 2020",
    idea="Minimises cubic RBFs under a cycling distance rule and a safety margin.",
    propose=propose,
    argument=SURFACE,
    constraints=True,
    family="Baselines",
    box_only="it follows the slope of its surface",
    without_sigma="Radial basis functions interpolate without a measure of doubt; a distance rule explores instead.",
)
