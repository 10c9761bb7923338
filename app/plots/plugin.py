"""The plots of the chapter's one-dimensional model."""

from typing import Any

import holoviews as hv
import numpy as np

from ...core import critical_intercept
from ...core.criteria.plugin import ramp, ramp_peak
from ..ui.style import GREY, RED, SERIES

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
