"""The plots of the plugin-control page."""

from typing import Any

import holoviews as hv
import numpy as np

from ...core import critical_intercept
from ...core.criteria.plugin import ramp, ramp_peak
from ...core.frames import Frame
from ..ui.style import BORDERS, GREY, MARKERS, PALETTES, RED, SERIES
from .composed import LOCK

_X = np.linspace(-2, 2, 401)


def _outside() -> Any:
    return hv.VSpan(-9, 0).opts(color=GREY, alpha=0.14, line_alpha=0, apply_ranges=False)


def _ring(points: Any, label: str) -> Any:
    return hv.Scatter(points, label=label).opts(size=15, fill_alpha=0, line_color=RED, line_width=2.5)


def product(a: float, b: float, k: float) -> Any:
    ei, feasibility = ramp(_X, a, b, k)
    peak = np.array([ramp_peak(a, b, k)])
    return (
        _outside()
        * hv.Curve((_X, ei), label="EI").opts(color=SERIES[1], line_dash="dotted", line_width=2.5)
        * hv.Curve((_X, feasibility), label="F").opts(color=SERIES[2], line_dash="dashed", line_width=2.5)
        * hv.Curve((_X, ei * feasibility), label="EI·F").opts(color=SERIES[0], line_width=3.5)
        * _ring((peak, np.multiply(*ramp(peak, a, b, k))), "peak")
    )


def peak_against_b(a: float, b: float, k: float) -> Any:
    b_crit = float(critical_intercept(a, k))
    intercepts = np.union1d(np.linspace(0, 2, 60), [min(b_crit, 2)])
    return (
        hv.Curve((intercepts, [ramp_peak(a, one, k) for one in intercepts]), label="peak").opts(
            color=SERIES[0], line_width=3
        )
        * hv.Curve(([b_crit] * 2, [-9, 9]), label="b_crit").opts(color=GREY, line_dash="dashed")
        * _ring([(b, ramp_peak(a, b, k))], "your b")
    )


def rules(a: float, b: float, k: float) -> Any:
    return (
        _outside()
        * hv.Curve((_X, ramp(_X, a, b, k, "schonlau")[1]), label="Schonlau").opts(color=SERIES[3], line_width=2.5)
        * hv.Curve((_X, ramp(_X, a, b, k)[1]), label="SOCU").opts(color=SERIES[2], line_dash="dashed", line_width=2.5)
    )


def real_step(frame: Frame) -> Any:
    """The criterion as a share of its peak, with the borders, the designs and the choice."""
    logs = frame.fields["criterion"].values
    assert logs is not None and frame.ys is not None
    with LOCK:
        layers = [
            hv.Image((frame.xs, frame.ys, 10 ** (logs - logs.max()))).opts(cmap=PALETTES["criterion"], clim=(0, 1))
        ]
        for name, (label, dash, colour) in BORDERS.items():
            layers.append(hv.Curve(frame.borders[name], label=label).opts(color=colour, line_dash=dash, line_width=1.4))
        for points, name in (
            (frame.designs, "feasible"),
            (frame.markers.get("best"), "best"),
            (frame.markers["next"], "next"),
        ):
            marker = MARKERS[name]
            look = {"marker": marker.shape, "size": marker.size, "fill_color": marker.fill, "line_color": marker.edge}
            layers.append(hv.Scatter(points, label=marker.label).opts(line_width=marker.width, **look))
        return hv.Overlay(layers)
