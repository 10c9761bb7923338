"""A new plot: how far each design lies from all those before it."""

import numpy as np

from egoscope.app.plots import GREY, MARKERS, Axis, Dots, Drawing, Help, Plot, Snapshot, Stroke


def draw(snapshot: Snapshot) -> Drawing:
    step = snapshot.step
    unit = snapshot.problem.space.to_unit(np.vstack([step.data.x, step.designs]))
    gaps = [np.linalg.norm(unit[:i] - unit[i], axis=1).min() for i in range(1, len(unit))]
    points = np.column_stack([np.arange(2, len(unit) + 1), gaps])
    coming = points[:, 0] > len(step.data)
    return Drawing(
        "Spacing",
        Axis("design", (1, len(unit) + 1)),
        Axis("distance", (-0.05, 1.1 * max(gaps, default=1))),
        strokes=[Stroke("", points, GREY, width=1)],
        dots=[Dots(points[~coming], MARKERS["feasible"]), Dots(points[coming], MARKERS["next"])],
    )


PLOT = Plot(
    name="spacing",
    draw=draw,
    help=Help(
        r"\min_{j < i} \lVert x_i - x_j \rVert",
        "Each design's distance from the nearest earlier one, in units of the box. It falls as a run closes in.",
    ),
)
