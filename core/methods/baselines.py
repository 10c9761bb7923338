"""Random search, and SciPy's optimisers on the true functions.

SciPy's optimisers cannot be paused, and a step must be a pure function of the evaluations. So each step
runs the optimiser from its start, answers its calls from the record, and stops at the first design that
is not in the record. Every call counts, finite differences too.
"""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import scipy

from ..algorithms import Algorithm, Decision, Pick, Situation
from ..algorithms.argument import TRAIL
from ..algorithms.vocabulary import Role
from ..search.mixed import random_allowed
from ..support.checks import Array
from .parts.pictures import trail

Solver = Callable[["_KnownResults", Array, np.random.Generator], Any]

# SciPy's own tolerances would stop, and so restart, before a run is solved to 1e-5.
FLAT_SLOPE = 1e-7
LEAST_GAIN = 1e-12
SPARE_CALLS = 100  # DIRECT's budget beyond the record, so that it always asks for a new design


class _Unknown(Exception):
    """Carries the first design that has not been evaluated."""


class _KnownResults:
    """f and g on the unit cube, looked up and scaled by their spread over the initial design."""

    def __init__(self, now: Situation) -> None:
        self.now = now
        data = now.data
        self.rows = {bytes(x + 0.0): row for row, x in enumerate(data.x)}  # adding 0 makes -0.0 the same key as 0.0
        values = data.values
        first = values[data.complete][: max(now.initial, 1)]
        spread = np.where(np.ptp(first, axis=0) > 0, np.ptp(first, axis=0), 1.0)
        # A failed evaluation counts as clearly worse than any of the first designs.
        self.values = np.where(~data.complete[:, None], first.max(axis=0) + spread, values) / spread
        self.values[:, 0] -= first[:, 0].min() / spread[0]
        self.d = now.space.d
        self.constrained = bool(data.g.size)

    def look_up(self, unit: Array) -> Array:
        """The scaled f and g at one point. If it has not been evaluated, `_Unknown` ends the optimiser's run."""
        inside = np.clip(np.nan_to_num(unit, nan=0.5), 0, 1)
        row = self.rows.get(bytes(self.now.space.from_unit(inside) + 0.0))
        if row is None:
            raise _Unknown(inside)
        return self.values[row]

    def f(self, unit: Array) -> float:
        """Outside the box, the value on its surface plus the squared distance, for methods without bounds."""
        return float(self.look_up(unit)[0] + np.square(unit - np.clip(unit, 0, 1)).sum())


def _local(method: str, record: _KnownResults, start: Array, rng: np.random.Generator) -> None:
    if method != "SLSQP":
        scipy.optimize.minimize(record.f, start, method=method, options={"gtol": FLAT_SLOPE})
        return
    feasible = [{"type": "ineq", "fun": lambda unit: -record.look_up(unit)[1:]}] if record.constrained else []
    scipy.optimize.minimize(
        record.f, start, method=method, bounds=[(0, 1)] * record.d, constraints=feasible, tol=LEAST_GAIN
    )


def _direct(record: _KnownResults, start: Array, rng: np.random.Generator) -> None:
    """Up to SciPy 1.16 an exception cannot leave `direct`, so the first unknown design waits until it has ended."""
    calls = len(record.rows) + SPARE_CALLS
    unknown: list[_Unknown] = []

    def f(unit: Array) -> float:
        try:
            return 0.0 if unknown else record.f(unit)
        except _Unknown as first:
            unknown.append(first)
            return 0.0

    scipy.optimize.direct(f, [(0, 1)] * record.d, maxfun=calls, maxiter=calls, vol_tol=0, len_tol=0)
    if unknown:
        raise unknown[0]


def _annealing(record: _KnownResults, start: Array, rng: np.random.Generator) -> None:
    scipy.optimize.dual_annealing(record.f, [(0, 1)] * record.d, x0=start, rng=rng)


def _replay(solver: Solver, now: Situation) -> Decision:
    """Run the solver from the best initial design until it asks for a design that has no result."""
    if len(now.awaited):
        raise ValueError("SciPy's optimisers need each result before the next design. Record it first, or use auto.")
    record = _KnownResults(now)
    rng = np.random.default_rng([now.seed, 1])
    ranking = now.data.ranking
    initial_rows = ranking[ranking < now.initial]
    start = now.unit[initial_rows[0] if len(initial_rows) else ranking.min()]
    restarts = 0
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        try:
            while True:
                solver(record, np.clip(start, 0, 1), rng)
                start = rng.random(record.d)
                restarts += 1
                record.look_up(start)
        except _Unknown as unknown:
            pick = Pick(unknown.args[0], Role.REQUESTED)
    phase = f"restart {restarts}" if restarts else "first search"
    caption = "Every call counts, any finite differences too. If it converges, it restarts at random."
    summary = "the next call of its own search, which keeps no model of the whole box"
    return Decision([pick], summary=summary, phase=phase, picture=lambda: trail(now, caption))


def _random(now: Situation) -> Decision:
    rng = now.rng("random")
    if now.space.is_box:
        pick = Pick(rng.random(now.space.d), "random")
    else:
        pick = now.first_new(random_allowed(now.space, rng), "random")
        pick = pick._replace(note="") if pick.role == Role.RANDOM else pick
    return Decision([pick], summary="at random", picture=lambda: trail(now, "Earlier results play no part."))


def _baseline(name: str, title: str, idea: str, solver: Solver, constraints: bool = False) -> Algorithm:
    reason = f"{title} calls the true function directly and builds no model, so there is no mean and no σ."
    return Algorithm(
        name=name,
        title=title,
        source="SciPy",
        idea=idea,
        propose=partial(_replay, solver),
        argument=TRAIL,
        constraints=constraints,
        own_options=(),
        family="Baselines",
        without_sigma=reason,
        box_only="it moves freely through the box",
    )


ALGORITHMS = (
    Algorithm(
        name="random",
        title="Random search",
        source="egoscope",
        idea="Draws each design uniformly from the box.",
        propose=_random,
        argument=TRAIL,
        constraints=True,
        family="Baselines",
        without_sigma="Random search builds no model, so there is no mean and no σ.",
    ),
    _baseline("bfgs", "BFGS", "Quasi-Newton descent from the best initial design.", partial(_local, "BFGS")),
    _baseline(
        "cg", "Conjugate gradients", "Conjugate-gradient descent from the best initial design.", partial(_local, "CG")
    ),
    _baseline(
        "slsqp",
        "SLSQP",
        "Sequential quadratic programming from the best initial design.",
        partial(_local, "SLSQP"),
        True,
    ),
    _baseline("direct", "DIRECT", "Divides the box into ever smaller promising rectangles.", _direct),
    _baseline("annealing", "Simulated annealing", "Generalised simulated annealing with local searches.", _annealing),
)
