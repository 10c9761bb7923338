"""A model's likelihood and its cross-validation."""

import numpy as np

from ...core.drawing import Axis, Dots, Drawing, Shading, Stroke, band, line, padded, uprights
from ...core.drawing.scales import BANDS
from ...core.drawing.style import GREY, MARKERS, NONE, PALETTES, RED, SERIES, Marker
from ...core.frames import Surface, contours
from ...core.support.checks import Array

DOT = Marker("", "circle", 6, SERIES[0], NONE)
_MOST_BARS = 150  # more error bars than this would hide the dots
_DEEPEST = -30  # below the peak of the log likelihood


def likelihood(surface: Surface, theta: Array, names: list[str]) -> Drawing:
    logs, depths, here = surface.logs, np.maximum(surface.depths, _DEEPEST), np.log10(theta)
    axes = [Axis(f"log₁₀ θ of {name}", logs[[0, -1]]) for name in names]
    if len(names) == 1:
        strokes = [Stroke("", line(logs, depths), SERIES[0]), Stroke("", uprights(here, *padded(depths)), RED)]
        return Drawing("Log likelihood, from its peak", axes[0], Axis("", padded(depths)), strokes)
    heights = -np.sqrt(-depths)
    outlines = contours.bands(logs, logs, heights, np.linspace(*padded(heights, 0), BANDS + 1))
    ring = Dots(here[None], MARKERS["next"]._replace(size=14))
    title, shading = "Likelihood: darker is likelier", Shading(outlines, PALETTES["criterion"])
    return Drawing(title, axes[0], axes[1], dots=[ring], shading=shading)


def leave_one_out(observed: Array, mean: Array, low: Array, high: Array, across: str = "observed") -> Drawing:
    """Each result beside its prediction from the others, which reaches from `low` to `high`."""
    ends, few = padded(np.append(observed, mean)), len(observed) <= _MOST_BARS
    strokes = [Stroke("", line(ends, ends), GREY, width=1)]
    if few:
        strokes.append(Stroke("", uprights(observed, low, high), f"{SERIES[0]}4d", width=1))
    dots = Dots(line(observed, mean), DOT if few else DOT._replace(size=3), alphas=0.9 if few else 0.35)
    up = Axis("predicted from the others", ends)
    return Drawing("Each design, from the others", Axis(across, ends), up, strokes, [dots])


def residuals(mean: Array, errors: Array) -> Drawing:
    """`errors` are in units of the predicted σ."""
    ends, reach = padded(mean), max(4.0, 1.1 * float(np.abs(errors).max()))
    sound = Stroke("", band(ends, -3, 3), SERIES[2], filled=True, opacity=0.15)
    across, up = Axis("predicted", ends), Axis("error / σ", (-reach, reach))
    return Drawing("Leave-one-out residuals, and ±3", across, up, [sound], [Dots(line(mean, errors), DOT)])
