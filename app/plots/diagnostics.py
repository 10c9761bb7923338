"""The plots that check a model: its likelihood and its cross-validation."""

import numpy as np

from ...core.drawing import Axis, Dots, Drawing, Marker, Shading, Stroke, band, line, padded, uprights
from ...core.drawing.scales import BANDS
from ...core.drawing.style import GREY, MARKERS, NONE, PALETTES, RED, SERIES
from ...core.frames import Surface, contours
from ...core.support.checks import Array

DOT = Marker("", "circle", 6, SERIES[0], NONE)
_MOST_BARS = 150  # more error bars than this would hide the dots
_DEEPEST = -30  # below the peak of the log likelihood; what is deeper is drawn at this depth


def likelihood(surface: Surface, theta: Array, names: list[str]) -> Drawing:
    """The log likelihood over the θ of one or two variables of these `names`, with the model's own `theta` marked."""
    logs = surface.logs
    depths = np.maximum(surface.depths, _DEEPEST)
    chosen = np.log10(theta)
    axes = [Axis(f"log₁₀ θ of {name}", logs[[0, -1]]) for name in names]
    if len(names) == 1:
        limits = padded(depths)
        strokes = [Stroke("", line(logs, depths), SERIES[0]), Stroke("", uprights(chosen, *limits), RED)]
        return Drawing("Log likelihood, from its peak", axes[0], Axis("", limits), strokes)
    heights = -np.sqrt(-depths)  # so that a quadratic peak gets evenly spaced rings
    levels = np.linspace(*padded(heights, 0), BANDS + 1)
    shading = Shading(contours.bands(logs, logs, heights, levels), PALETTES["criterion"])
    ring = Dots(chosen[None], MARKERS["next"]).resized(14)
    return Drawing("Likelihood: darker is likelier", axes[0], axes[1], dots=[ring], shading=shading)


def leave_one_out(observed: Array, mean: Array, low: Array, high: Array, across: str = "observed") -> Drawing:
    """Each of the (n,) results against its prediction from the others, which reaches from `low` to `high`."""
    limits = padded(np.append(observed, mean))
    strokes = [Stroke("", line(limits, limits), GREY, width=1)]
    dots = Dots(line(observed, mean), DOT, alphas=0.9)
    if len(observed) <= _MOST_BARS:
        strokes.append(Stroke("", uprights(observed, low, high), f"{SERIES[0]}4d", width=1))
    else:
        dots = dots.resized(3)._replace(alphas=0.35)
    up = Axis("predicted from the others", limits)
    return Drawing("Leave-one-out predictions", Axis(across, limits), up, strokes, [dots])


def residuals(mean: Array, errors: Array) -> Drawing:
    """The (n,) leave-one-out errors, in units of the predicted σ, against their predictions (Jones et al., 1998)."""
    across = Axis("predicted", padded(mean))
    reach = max(4.0, 1.1 * float(np.abs(errors).max()))
    up = Axis("error / σ", (-reach, reach))
    sound = Stroke("", band(across.limits, -3, 3), SERIES[2], filled=True, opacity=0.15)
    return Drawing("Leave-one-out errors, ± 3σ", across, up, [sound], [Dots(line(mean, errors), DOT)])
