"""What the viewer has chosen to look at."""

from dataclasses import dataclass

import numpy as np

from ..explain.beside import Beside
from ..problems import Problem
from ..runs.step import Step
from ..space.rules import all_hold, excesses
from ..support.checks import Array
from .plane import Plane, plane_through

Window = tuple[tuple[float, float], ...]

_WIDEST_ZOOM = 0.06  # half the window, as a share of the whole


@dataclass(frozen=True)
class View:
    """
    Attributes
    ----------
    window : one (low, high) per axis, in the plane's coordinates, or None for the whole box
    axes : the two variables that are drawn
    through : "best" or "next", the design that fixes the other variables
    constraint : the one constraint whose feasibility is shown, or None for all
    rule : "schonlau" or "socu", or "" for the step's own
    stage : for a batch chosen one by one, the pick whose models are shown
    paths : in 1D, how many sample paths to draw
    objective : of several, the one whose mean and σ are drawn
    criteria : whether to mark where each of EGO's criteria peaks on the (m, -s) front
    beside : a second step, to compare with
    fronts : whether the two Pareto fronts are wanted
    """

    window: Window | None = None
    axes: tuple[int, int] = (0, 1)
    through: str = "next"
    constraint: int | None = None
    rule: str = ""
    stage: int = 0
    resolution: int = 80
    paths: int = 0
    criteria: bool = False
    objective: int = 0
    beside: Beside | None = None
    fronts: bool = True

    def drawn(self, problem: Problem) -> list[int]:
        return [0] if problem.d == 1 else list(self.axes)

    def plane(self, step: Step, problem: Problem) -> Plane:
        return plane_through(problem.space, self.drawn(problem), self.anchor(step))

    def limits(self, plane: Plane) -> Array:
        """The window cut to the box, shape (drawn variables, 2); the whole box if they do not overlap."""
        whole = plane.whole
        if self.window is None:
            return whole
        cut = np.clip(self.window, whole[:, :1], whole[:, 1:])
        return cut if (np.diff(cut) > 1e-13 * np.maximum(np.abs(whole).max(), np.diff(whole))).all() else whole

    def anchor(self, step: Step) -> Array:
        """The design that a slice passes through."""
        leader, space = step.data.leader, step.situation.space
        if self.passes_through(step) == "next":
            return step.designs[min(self.stage, len(step.designs) - 1)]
        return leader.x if leader else space.nearest(space.from_unit(np.full(space.d, 0.5)))

    def passes_through(self, step: Step) -> str:
        """`through`, unless the step has no such design."""
        return "next" if len(step.designs) and (self.through == "next" or step.data.leader is None) else "best"

    def design_at(self, step: Step, problem: Problem, coordinates: Array) -> Array:
        """The design under a point of the plot. No pointer could hit a pool's row or meet an equality unaided."""
        plane, space = self.plane(step, problem), problem.space
        (x,) = plane.designs(coordinates[None, : len(plane.drawn)])
        equalities = [rule for rule in space.rules if rule.relation == "="]
        exact = all_hold(equalities, excesses(equalities, x[None]))[0]
        return x if exact and not space.pool else space.nearest(x)

    def window_round(self, step: Step, problem: Problem, x: Array) -> Window:
        """A window round `x`; round the next design it closes in on its neighbours. Asked again, it is tighter."""
        plane, reach = self.plane(step, problem), _WIDEST_ZOOM
        spans = np.ptp(plane.whole, axis=1)
        gaps = np.sort(np.abs((plane.place(step.data.x) - plane.place(x[None])) / spans).max(axis=1))
        if len(gaps) and self.through == "next":
            reach = max(1.5 * float(gaps[min(3, len(gaps) - 1)]), 1e-3)
        if self.window is not None:
            now = np.array(self.window)
            present = float((np.ptp(now, axis=1) / spans).min()) / 2
            if np.allclose(now, plane.window_round(x, present), rtol=0, atol=1e-3 * np.diff(now).min()):
                reach = max(present / 5, 1e-9)
        return tuple((low, high) for low, high in plane.window_round(x, min(reach, _WIDEST_ZOOM)).tolist())
