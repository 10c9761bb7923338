"""The yardstick of benchmarks.page: the same step drawn with HoloViews DynamicMaps, from ready-made arrays.

Six contour maps with borders and markers, two fronts and a line. `panel serve` runs this file too.
"""

from functools import cache

import holoviews as hv
import numpy as np
import panel as pn

from egoscope.core import Run, get_problem
from egoscope.core.frames import make_frame

hv.extension("bokeh")
MAPS = ("mean", "sigma", "feasibility", "ei", "log-ei", "criterion")
DESIGNS, STEPS = 50, 10


def frames() -> list:
    run = Run(get_problem("g24"), "socu", initial=10)
    return [(make_frame(run.until(DESIGNS + i).ask(), run.problem), run.data.best_so_far) for i in range(STEPS + 1)]


def layout(ready: list, step: pn.widgets.IntInput) -> pn.pane.HoloViews:
    @cache
    def lines(index: int, name: str) -> np.ndarray:
        return np.vstack(ready[index][0].bands(name))

    def field(name: str, index: int) -> hv.Overlay:
        frame = ready[index][0]
        levels = frame.fields[name].scale.levels
        image = hv.Image((frame.xs, frame.ys, frame.fields[name].values), vdims=name).opts(clim=(levels[0], levels[-1]))
        paths = hv.Path([lines(index, name)]) * hv.Path([frame.borders["predicted"]])
        return image * paths * hv.Points(frame.designs) * hv.Points(frame.markers["next"])

    def front(name: str, index: int) -> hv.Overlay:
        view = ready[index][0].fronts[name]
        return hv.Overlay(
            [hv.Points(points, [f"{name} 1", f"{name} 2"]) for points in (view.cloud, view.values, view.picks)]
        )

    def convergence(name: str, index: int) -> hv.Curve:
        return hv.Curve(ready[index][1], "evaluations", name)

    for index in range(len(ready)):  # contouring is not part of the drawing
        for name in MAPS:
            lines(index, name)
    kinds = [*((field, name) for name in MAPS), (front, "front"), (front, "ei-front"), (convergence, "best")]
    plots = [
        hv.DynamicMap(pn.bind(draw, name, step)).opts(width=280, height=300, framewise=True) for draw, name in kinds
    ]
    return pn.pane.HoloViews(hv.Layout(plots).cols(5))


if pn.state.served:
    counter, button = pn.widgets.IntInput(value=0, visible=False), pn.widgets.Button(label="Next")
    button.on_click(lambda _: setattr(counter, "value", counter.value + 1))
    pn.Column(button, layout(pn.state.as_cached("frames", frames), counter)).servable()
