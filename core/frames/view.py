"""What the viewer has chosen to look at."""

from dataclasses import dataclass

import numpy as np

from ..problems import Problem
from ..runs.step import Step
from ..support.checks import Array

Window = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class View:
    """
    Attributes
    ----------
    window : one (low, high) per drawn variable, or None for the whole box
    axes : the two variables that are drawn
    through : "best" or "next", the design that fixes the other variables
    constraint : the one constraint whose feasibility is shown, or None for all
    rule : "schonlau" or "socu", or "" for the step's own
    stage : for a batch chosen one by one, the pick whose models are shown
    paths : in 1D, how many sample paths to draw
    criteria : whether to mark where each of EGO's criteria peaks on the (m, -s) front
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

    def drawn(self, problem: Problem) -> list[int]:
        return [0] if problem.d == 1 else list(self.axes)

    def limits(self, problem: Problem) -> Array:
        """The window cut to the box, shape (drawn variables, 2); the whole box if they do not overlap."""
        whole = problem.bounds[self.drawn(problem)]
        if self.window is None:
            return whole
        cut = np.clip(self.window, whole[:, :1], whole[:, 1:])
        return cut if (np.diff(cut) > 1e-13 * np.maximum(np.abs(whole).max(), np.diff(whole))).all() else whole

    def anchor(self, step: Step) -> Array:
        """The design that a slice passes through."""
        leader, box = step.data.leader, step.situation.box
        if len(step.designs) and (self.through == "next" or leader is None):
            return step.designs[min(self.stage, len(step.designs) - 1)]
        return leader.x if leader else box.lower + box.width / 2

    def design_at(self, step: Step, problem: Problem, coordinates: Array) -> Array:
        """The design under a point of the plot."""
        x, drawn = self.anchor(step).copy(), self.drawn(problem)
        x[drawn] = coordinates[: len(drawn)]
        return np.clip(x, problem.box.lower, problem.box.upper)

    def window_round(self, step: Step, problem: Problem, x: Array) -> Window:
        """A window round `x`; round the next design it closes in on its neighbours. Asked again, it is tighter."""
        drawn, box = self.drawn(problem), problem.box
        gaps = np.sort(np.abs(box.to_unit(step.data.x) - box.to_unit(x))[:, drawn].max(axis=1))
        reach = (
            float(np.clip(1.5 * gaps[min(3, len(gaps) - 1)], 1e-3, 0.06))
            if len(gaps) and self.through == "next"
            else 0.06
        )

        def window(reach: float) -> Array:
            """Moved, where it would stick out of the box."""
            half = reach * box.width[drawn]
            low = np.clip(x[drawn] - half, box.lower[drawn], box.upper[drawn] - 2 * half)
            return np.column_stack([low, low + 2 * half])

        if self.window is not None:
            now = np.array(self.window)
            present = float(np.diff(now)[0, 0] / box.width[drawn[0]]) / 2
            if np.allclose(now, window(present), rtol=0, atol=1e-3 * np.diff(now).min()):
                reach = max(present / 5, 1e-9)
        return tuple((low, high) for low, high in window(min(reach, 0.06)).tolist())
