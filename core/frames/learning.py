"""How the models move when a result arrives: frames on the way from one step's beliefs to the next one's."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..drawing.scales import Scale
from ..problems import Problem
from ..runs.step import Step
from ..support.checks import Array
from .fields import Field, FieldValues
from .frame import Frame, borders_on
from .view import View

BELIEFS = ("mean", "sigma")  # the fields that move; so do the predicted borders


@dataclass(frozen=True)
class HeldView(View):
    """A view whose slice stays at the design `at`, whichever step it shows."""

    at: tuple[float, ...] = ()

    @classmethod
    def of(cls, view: View, step: Step) -> "HeldView":
        """The view, held at the slice that it shows of this step."""
        return cls(**vars(view), at=tuple(view.anchor(step).tolist()))

    def anchor(self, step: Step) -> Array:
        return np.array(self.at)

    def passes_through(self, step: Step) -> str:
        return "latest" if self.through == "next" else "former best"


def learning(before: Step, after: Frame, problem: Problem, view: View, shares: Iterable[float]) -> Iterator[Frame]:
    """The frame `after`, with its beliefs at each of these shares of the way from those of the step `before`.

    At a share t, a field is (1 − t) · before + t · after. Only the two ends are models; what lies between guides the
    eye. The colours stay those of `before`, as σ would not be seen to shrink on a scale that shrank with it.
    """
    earlier = FieldValues(before, problem, view, after.plane.designs(after.mesh.points))
    starts = {name: earlier.field(name) for name in BELIEFS if name in after.fields}
    start_of_constraints = earlier.constraints("predicted")
    for share in shares:
        fields = dict(after.fields)
        for name, start in starts.items():
            fields[name] = _field_between(start, after.fields[name], after, share)
        constraints = dict(after.constraints)
        if start_of_constraints.shape == constraints["predicted"].shape:
            constraints["predicted"] = _between(start_of_constraints, constraints["predicted"], share)
        borders = after.borders | borders_on(after.mesh, {"predicted": constraints["predicted"]})
        yield replace(after, fields=fields, constraints=constraints, borders=borders, refinements={}, _bands={})


def _field_between(start: Field, end: Field, frame: Frame, share: float) -> Field:
    if start.values is None or start.scale is None or end.values is None:
        return end
    values = _between(frame.mesh.laid_out(start.values), end.values, share)
    levels = start.scale.levels
    slack = 1e-9 * (levels[-1] - levels[0])
    below = bool((values < levels[0] - slack).any())
    above = bool((values > levels[-1] + slack).any())
    return replace(end, values=values, scale=Scale(levels, below, above))


def _between(start: Array, end: Array, share: float) -> Array:
    return (1 - share) * start + share * end
