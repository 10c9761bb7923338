"""A model's likelihood and its cross-validation."""

from typing import Any

import holoviews as hv
import numpy as np

from ...core.frames import Surface
from ...core.support.checks import Array
from ...core.surrogate.kriging import LeaveOneOut
from ..ui.style import GREY, PALETTES, RED, SERIES
from .composed import LOCK, finished
from .layers import padded


def likelihood(surface: Surface, theta: Array, names: list[str]) -> Any:
    labels, depths = [f"log₁₀ θ of {name}" for name in names], np.maximum(surface.depths, -30)
    with LOCK:
        if len(names) == 1:
            plot = hv.Curve((surface.logs, depths)).opts(color=SERIES[0]) * hv.VLine(np.log10(theta[0])).opts(color=RED)
            return finished(
                plot, "likelihood", height=195, title="Log likelihood, from its peak", xlabel=labels[0], ylabel=""
            )
        image = hv.Image((surface.logs, surface.logs, -np.sqrt(-depths))).opts(cmap=PALETTES["criterion"])
        here = hv.Points([np.log10(theta)]).opts(size=14, fill_alpha=0, line_color=RED, line_width=2.5)
        return finished(
            image * here,
            "likelihood",
            height=195,
            title="Likelihood: darker is likelier",
            xlabel=labels[0],
            ylabel=labels[1],
        )


def leave_one_out(check: LeaveOneOut) -> list[Any]:
    ends, reach = padded(np.append(check.observed, check.mean)), max(4.0, 1.1 * float(np.abs(check.residuals).max()))
    with LOCK:
        dots = {"size": 5, "color": SERIES[0]}
        agreement = hv.Curve((ends, ends)).opts(color=GREY, line_width=1) * hv.Scatter(
            (check.observed, check.mean)
        ).opts(**dots)
        residuals = hv.HSpan(-3, 3).opts(color=SERIES[2], alpha=0.15) * hv.Scatter((check.mean, check.residuals)).opts(
            **dots
        )
        return [
            finished(
                residuals,
                "residuals",
                height=195,
                title="Leave-one-out residuals, and ±3",
                xlabel="predicted",
                ylabel="error / σ",
                ylim=(-reach, reach),
            ),
            finished(
                agreement,
                "leave-one-out",
                height=195,
                title="Each design, from the others",
                xlabel="observed",
                ylabel="predicted",
            ),
        ]
