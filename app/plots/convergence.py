"""How the run's lines converge."""

import numpy as np

from ...core import Step
from ...core.drawing import Axis, Dots, Drawing, Stroke, padded
from ...core.drawing.scales import robust
from ...core.drawing.style import DASHES, GREY, MARKERS, SERIES
from .layers import error_bars
from .registry import Help, Plot
from .snapshot import Snapshot


def draw(snapshot: Snapshot) -> Drawing:
    progress, strokes = snapshot.progress, []
    for i, (label, best) in enumerate(progress.lines):
        stairs = np.column_stack([np.repeat(np.arange(1, len(best) + 1), 2)[1:], np.repeat(best, 2)[:-1]])
        strokes.append(Stroke(label, stairs, SERIES[i % len(SERIES)], DASHES[i % len(DASHES)]))
    each = np.column_stack([np.arange(1, len(progress.each) + 1), progress.each])
    strokes[:0] = [bars._replace(label="") for bars in error_bars(each, progress.errors)]
    dots = [
        Dots(each[rows], MARKERS[kind]._replace(size=7, label=""))
        for kind, rows in (("infeasible", ~progress.feasible), ("feasible", progress.feasible))
    ]
    heights = np.concatenate(
        [robust(progress.each).levels[[0, -1]] if len(each) else [], *(best for _, best in progress.lines)]
    )
    end = 10 * (max(len(each), *(len(best) for _, best in progress.lines)) // 10 + 1)
    if progress.goal is not None:
        strokes.append(Stroke("true front", np.array([[0, progress.goal], [end, progress.goal]]), GREY, "dashed"))
        heights = np.append(heights, progress.goal)
    title = "Progress" if snapshot.step.data.several else "Convergence"
    across, up = Axis("evaluations", (0, end)), Axis(progress.label, padded(heights))
    return Drawing(title, across, up, strokes, dots, keys=strokes)


def explain(step: Step) -> Help:
    if step.data.several:
        return Help(
            r"\mathrm{HV}(P_n) = \mathrm{vol} \{ y : p \leq y \leq r, \; p \in P_n \}",
            "The volume that the front dominates after each evaluation, up to this step's reference point r. "
            "It grows when the front moves forward, widens, or has a gap filled.",
        )
    return Help(
        r"f_{\mathrm{best}}(n) = \min \{ f(x_i) : i \leq n, \; x_i \text{ feasible} \}",
        "The line follows the best feasible value, as its distance from the optimum f* where that is known. "
        "Dots are single evaluations, and each branch of the run has a line of its own.",
    )


PLOT = Plot(name="convergence", shows_stand_in=lambda step: False, draw=draw, help=explain)
