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

# A reach is half a window, as a share of the whole.
_WIDEST_REACH = 0.06
_LEAST_FIRST_REACH = 1e-3
_LEAST_REACH = 1e-9
_TIGHTER = 5  # by this factor a zoom closes in when it is asked for again
_NEIGHBOURS = 4  # evaluated designs that a zoom on the next design keeps in view


@dataclass(frozen=True)
class View:
    """The window, the slice and the quantities to be drawn. It can be a key of a cache.

    Attributes
    ----------
    window : one (low, high) for each axis, in the plane's coordinates, or None for the whole box
    axes : the two variables that are drawn
    through : "best" or "next", the design that fixes the other variables
    constraint : the one constraint whose feasibility is shown, or None for all
    rule : for feasibility, "schonlau" or "socu", or "" for the step's own
    stage : for a batch chosen one by one, the pick whose models are shown
    resolution : the nodes along each side of a map
    paths : with one variable, how many functions to draw from the model
    criteria : whether to mark where each of EGO's criteria peaks on the (m, −σ) front
    objective : of several, the one whose mean and σ are drawn
    beside : a second step, to compare with
    fronts : whether the two Pareto fronts are wanted
    each_limit : whether the limits' own models and probabilities are wanted
    comparable : whether EI, the feasibility and the criterion get scales on which they can be compared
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
    each_limit: bool = False
    comparable: bool = False

    def drawn(self, problem: Problem) -> list[int]:
        """The one or two variables along the axes."""
        columns = problem.space.design_columns
        if len(columns) == 1 or not set(self.axes) <= set(columns):  # a level of fidelity is no axis
            return columns[:2]
        return list(self.axes)

    def plane(self, step: Step, problem: Problem) -> Plane:
        """The slice that is shown of this step."""
        return plane_through(problem.space, self.drawn(problem), problem.space.at_last_level(self.anchor(step)))

    def limits(self, plane: Plane) -> Array:
        """(drawn variables, 2) the window cut to the box; the whole box if they do not overlap."""
        whole = plane.whole
        if self.window is None:
            return whole
        cut = np.clip(self.window, whole[:, :1], whole[:, 1:])
        lost_in_rounding = 1e-13 * np.maximum(np.abs(whole).max(), np.diff(whole))
        if (np.diff(cut) > lost_in_rounding).all():
            return cut
        return whole

    def anchor(self, step: Step) -> Array:
        """(d,) the design that a slice passes through. Until there is any, it is the middle of the box."""
        if self.passes_through(step) == "next":
            return step.designs[min(self.stage, len(step.designs) - 1)]
        if step.data.leader:
            return step.data.leader.x
        space = step.situation.space
        return space.nearest(space.from_unit(np.full(space.d, 0.5)))

    def passes_through(self, step: Step) -> str:
        """`through`, unless the step has no such design."""
        if len(step.designs) == 0:
            return "best"
        if self.through == "next" or step.data.leader is None:
            return "next"
        return "best"

    def design_at(self, step: Step, problem: Problem, coordinates: Array) -> Array:
        """(d,) the design under a point of the plot.

        No pointer could hit a pool's row or meet an equality unaided, so then it is the nearest design that does.
        """
        plane = self.plane(step, problem)
        space = problem.space
        (x,) = plane.designs(coordinates[None, : len(plane.drawn)])
        equalities = [rule for rule in space.rules if rule.relation == "="]
        if space.pool or not all_hold(equalities, excesses(equalities, x[None]))[0]:
            return space.nearest(x)
        return x

    def window_round(self, step: Step, problem: Problem, x: Array) -> Window:
        """A window round the design `x`.

        Round the next design it closes in on the nearest evaluated ones. Asked for again, it is tighter.
        """
        plane = self.plane(step, problem)
        spans = np.ptp(plane.whole, axis=1)
        reach = _WIDEST_REACH
        if len(step.data) and self.through == "next":
            offsets = (plane.place(step.data.x) - plane.place(x[None])) / spans
            nearest = np.sort(np.abs(offsets).max(axis=1))[:_NEIGHBOURS]
            reach = max(1.5 * float(nearest[-1]), _LEAST_FIRST_REACH)
        if self.window is not None:
            present = np.array(self.window)
            present_reach = float((np.ptp(present, axis=1) / spans).min()) / 2
            slack = 1e-3 * np.diff(present).min()
            is_round_x = np.allclose(present, plane.window_round(x, present_reach), rtol=0, atol=slack)
            if is_round_x:
                reach = max(present_reach / _TIGHTER, _LEAST_REACH)
        return as_window(plane.window_round(x, min(reach, _WIDEST_REACH)))


def as_window(limits: Array) -> Window:
    """Limits of shape (drawn variables, 2) as the tuples that a View holds."""
    return tuple((low, high) for low, high in limits.tolist())
