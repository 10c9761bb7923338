"""The plot of the shape that a design stands for, such as an airfoil's section."""

from ...core.drawing import Axis, Drawing, Stroke, padded
from ...core.drawing.style import SERIES
from .registry import Help, Plot
from .snapshot import Snapshot


def _draw(snapshot: Snapshot) -> Drawing:
    outline = snapshot.frame.outline
    assert outline is not None
    return Drawing(
        "Section",
        Axis("x / chord", padded(outline[:, 0], 0.04)),
        Axis("y / chord", padded(outline[:, 1], 1.2)),
        [Stroke("", outline, SERIES[0], filled=True), Stroke("", outline, SERIES[0])],
        caption="Its height is stretched.",
    )


PLOT = Plot(
    name="shape",
    draw=_draw,
    help=Help(
        r"y(s) = k \left( y_0(s) + \sum_i w_i \, y_i(s) \right)",
        "The shape that belongs to the design through which the maps are sliced. "
        "Each variable w adds one mode to the starting shape, and k restores the thickness.",
    ),
    possible=lambda problem: problem.about.outline,
    rare=True,
)
