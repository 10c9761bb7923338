"""One curve per variable. Each is a button, so the grid draws them itself, from outlines made here."""

from typing import Any

import numpy as np

from ...core.frames import Profiles
from ...core.frames.ticks import even_ticks, readable
from ...core.support.checks import Array
from ..state.snapshot import Snapshot
from .field_curve import curve_colour
from .layers import padded


def height_limits(curves: Profiles) -> tuple[float, float]:
    """One range for all variables, which holds the means and most of the bands."""
    low, high = padded(curves.mean[curves.allowed], 0)
    span, band = high - low, 2 * curves.sigma
    ends = max((curves.mean - band).min(), low - span), min((curves.mean + band).max(), high + span)
    return padded(np.array(ends), 0.05)


def criterion_heights(curves: Profiles) -> Array:
    """From 0 to 1, spaced as the bands of its map are, so that a logarithm keeps its shape."""
    field = curves.criterion
    if field.values is None or field.scale is None:
        return np.zeros(curves.places.shape)
    levels = field.scale.levels
    heights = np.interp(np.nan_to_num(field.values), levels, np.linspace(0, 1, len(levels)))
    return heights.reshape(curves.places.shape) * curves.allowed


def forbidden_spans(curves: Profiles, row: int) -> list[list[float]]:
    """Where each stretch that a rule forbids begins and ends."""
    places = curves.places[row]
    between = np.concatenate([[0], (places[1:] + places[:-1]) / 2, [1]])
    return between[np.diff(~curves.allowed[row], prepend=False, append=False)].reshape(-1, 2).tolist()


def profiles_title(curves: Profiles) -> str:
    return f"Along each variable, through the {curves.through} design"


def profiles_card(snapshot: Snapshot) -> dict[str, Any]:
    curves = snapshot.profiles
    if curves is None:
        return {"title": "Along each variable", "blank": snapshot.frame.fields["sigma"].reason}
    low, high = height_limits(curves)
    mean, sigma = (curves.mean - low) / (high - low), curves.sigma / (high - low)
    panels = []
    for i, (places, score) in enumerate(zip(curves.places, criterion_heights(curves), strict=True)):
        band = np.append(mean[i] + 2 * sigma[i], (mean[i] - 2 * sigma[i])[::-1])
        panel = {
            "variable": curves.variables[i],
            "name": curves.names[i],
            "importance": f"{curves.importance[i]:.0%}",
            "ends": curves.ticks[i],
            "forbidden": forbidden_spans(curves, i),
            "at": float(curves.anchor[i]),
            "mapped": curves.variables[i] in snapshot.view.axes,
            "mean": _outline(places, mean[i]),
            "band": _outline(np.append(places, places[::-1]), band),
            "score": _outline(np.concatenate([[0], places, [1]]), np.concatenate([[0], 0.94 * score, [0]])),
        }
        panels.append(panel)
    card = {
        "title": "Along each variable",
        "profiles": {
            "panels": panels,
            "ticks": [[(tick - low) / (high - low), readable(tick)] for tick in even_ticks(low, high, 4)],
            "colours": [curve_colour("mean"), curve_colour("criterion")],
            "next": curves.through == "next",
        },
    }
    if not snapshot.arrangement.is_prominent("profiles"):
        return card
    rest = f", and {curves.left_out} lesser ones are left out" if curves.left_out else ""
    criterion = curves.criterion.title.removeprefix("Maximised: ")
    rest += "" if curves.allowed.all() else ". Hatched: forbidden"
    caption = f"Mean ± 2σ above, {criterion} below. The most important come first{rest}. Click two for their map."
    return card | {"title": profiles_title(curves), "caption": caption}


def _outline(places: Array, heights: Array) -> str:
    """The points of an SVG polyline in a square of side 1000."""
    points = np.rint(1000 * np.column_stack([places, 1 - np.nan_to_num(heights).clip(-0.5, 1.5)]))
    return " ".join(map(str, points.astype(int).ravel().tolist()))
