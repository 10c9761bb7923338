"""The plots of real runs on the plugin-control page."""

from collections.abc import Mapping
from typing import Any

import holoviews as hv
import numpy as np

from ...core.algorithms import Picture
from ...core.frames import Frame
from ...core.problems.evaluations import Evaluations
from ...core.studies.plugin_story import INITIAL
from ...core.studies.plugin_tip import Tip
from ..ui.style import BORDERS, DARK, GREY, MARKERS, PALETTES, SERIES, WHITE

WITH, WITHOUT = SERIES[0], SERIES[1]
_FLOOR = 1e-5  # the catalogue's tolerance: the axis of g is linear below it, and logarithmic above


def _markers(points: Any, name: str) -> Any:
    marker = MARKERS[name]
    return hv.Scatter(points, label=marker.label).opts(
        marker=marker.shape, size=marker.size, fill_color=marker.fill, line_color=marker.edge, line_width=marker.width
    )


def _border(points: Any, name: str) -> Any:
    label, dash, colour = BORDERS[name]
    return hv.Curve(points, label=label).opts(color=colour, line_dash=dash, line_width=1.6)


def real_step(tip: Tip, which: int) -> Any:
    """One step's criterion as a share of its peak, with the borders, the best design and the choice."""
    shares = hv.Image((tip.xs, tip.ys, tip.shares[which])).opts(cmap=PALETTES["criterion"], clim=(0, 1.25))
    borders = [_border(points, name) for name, points in tip.borders.items()]
    return hv.Overlay([shares, *borders, _markers([(0, 0)], "best"), _markers(tip.picks[[which]], "next")])


def along_u(picture: Picture) -> Any:
    """SOCU's own picture, in this page's colours."""
    colours = {"with b_crit": WITH, "without": WITHOUT, "F": SERIES[2]}
    return hv.Overlay(
        [
            hv.Curve((series.x, series.y), label=series.label).opts(
                color=colours.get(series.label, WITH),
                line_dash="dashed" if series.label == "F" else "solid",
                line_width=2.5,
            )
            for series in picture.series
        ]
    )


def landings(frame: Frame, colour: str) -> Any:
    """Where a run's new designs fell, beside the true border."""
    assert frame.ys is not None
    new, feasible = frame.designs[INITIAL:], np.array(frame.states[INITIAL:]) == "feasible"
    return hv.Overlay(
        [
            hv.HSpan(*frame.ys[[0, -1]]).opts(color=WHITE, alpha=1, line_alpha=0, level="image"),  # in a dark theme too
            _border(frame.borders["true"], "true"),
            _markers(frame.markers["optimum"], "optimum"),
            hv.Scatter(new[~feasible], label="infeasible").opts(size=7, fill_color=WHITE, line_color=colour),
            hv.Scatter(new[feasible], label="feasible").opts(
                size=7, fill_color=colour, line_color=DARK, line_width=0.4
            ),
        ]
    )


def violations(runs: Mapping[str, tuple[Evaluations, str]]) -> Any:
    """Each new design's largest g, on an axis that is logarithmic to both sides of the border."""

    def height(g: Any) -> Any:
        return np.arcsinh(np.asarray(g) / _FLOOR)

    layers = [hv.HSpan(float(height(_FLOOR)), 99).opts(color=GREY, alpha=0.14, line_alpha=0, apply_ranges=False)]
    for label, (data, colour) in runs.items():
        numbers, worst = np.arange(INITIAL, len(data)) + 1, data.g[INITIAL:].max(axis=1)
        layers.append(hv.Scatter((numbers, height(worst)), label=label).opts(color=colour, size=5))
    ticks = [(float(height(g)), f"{g:g}".replace("-", "−")) for g in (-1, -0.01, -0.0001, 0, 0.0001, 0.01, 1)]
    return hv.Overlay(layers).opts(yticks=ticks, ylim=(float(height(-3)), float(height(3))))
