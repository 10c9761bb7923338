"""One colour map per quantity and one shape per marker, for the page and for exported figures alike."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

import numpy as np

from .scales import BANDS

FONT = 'Inter, -apple-system, "Segoe UI", "Helvetica Neue", Arial, sans-serif'
DARK = "#1c2330"
GREY = "#8a94a4"
WHITE = "#ffffff"
RED = "#e02d1b"
PINK = "#d4118f"
NONE = "#00000000"
# Okabe and Ito's colours, which stay apart in colour blindness.
SERIES = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#8c6bb1", "#7f7f7f"]
DASHES = ["solid", "dashed", "dotted", "dashdot"]


class Theme(NamedTuple):
    """The colours of the background, of text, of lesser text and of thin lines."""

    paper: str
    ink: str
    muted: str
    line: str

    def colour(self, given: str) -> str:
        """A colour as it is, or the theme's own for "paper", "ink", "muted" or "line"."""
        if given in self._fields:
            return getattr(self, given)
        return given

    def on_paper(self, given: str) -> str:
        """A colour that was chosen for a white ground, as it must be on this theme's paper to mean the same."""
        opaque = given[:7]
        return {DARK: self.ink, WHITE: self.paper}.get(opaque, opaque) + given[7:]


THEMES = {
    "light": Theme(WHITE, DARK, "#5b6575", "#d9dde4"),
    "dark": Theme("#151a22", "#e8ebf0", "#a2acbb", "#36404f"),
}


class Look(NamedTuple):
    """How a drawing is shown: in which theme, how much larger than usual its type is, and whether the plot is large."""

    theme: str = "light"
    zoom: float = 1.0
    large: bool = True

    @property
    def marker_scale(self) -> float:
        """By how much the sizes of markers are multiplied."""
        if self.large:
            return self.zoom
        return self.zoom * SMALL_MARKERS


# From Ottosson, "A perceptual color space for image processing" (2020).
_OKLAB_TO_CONES = np.array([[1, 0.39634, 0.21580], [1, -0.10556, -0.06385], [1, -0.08948, -1.29149]])
_CONES_TO_RGB = np.array([[4.07674, -3.30771, 0.23097], [-1.26844, 2.60976, -0.34132], [-0.00420, -0.70342, 1.70761]])


def _ramp(start: tuple[float, float, float], end: tuple[float, float, float], count: int = BANDS) -> list[str]:
    """Even steps between two (lightness, chroma, hue) colours of Oklab, so that equal steps look equal."""
    lightness, chroma, hue = np.linspace(start, end, count).T
    lab = np.array([lightness, chroma * np.cos(np.radians(hue)), chroma * np.sin(np.radians(hue))])
    linear = np.clip(_CONES_TO_RGB @ (_OKLAB_TO_CONES @ lab) ** 3, 0, 1)
    srgb = np.where(linear < 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)
    return [f"#{red:02x}{green:02x}{blue:02x}" for red, green, blue in np.rint(255 * srgb.T).astype(int)]


# Darker always means more attractive to the search: a lower mean, and more of everything else.
_VALUES = _ramp((0.46, 0.12, 262), (0.975, 0.035, 150))
PALETTES = {
    "mean": _VALUES,
    "truth": _VALUES,
    "sigma": _ramp((0.98, 0.008, 270), (0.48, 0.15, 305)),
    "ei": _ramp((0.985, 0.012, 105), (0.56, 0.15, 52)),
    "log-ei": _ramp((0.98, 0.025, 105), (0.5, 0.13, 25)),
    "feasibility": _ramp((0.975, 0.004, 130), (0.58, 0.12, 158)),
    "criterion": _ramp((0.98, 0.012, 170), (0.47, 0.095, 222)),
    "error": _ramp((0.52, 0.13, 255), (0.96, 0.015, 255), 6) + _ramp((0.96, 0.015, 45), (0.52, 0.13, 45), 6),
}
_KEPT = ((0.62, 0.11, 158), (0.95, 0.03, 158))  # the colours of a limit that is kept, from well to barely
_BROKEN = ((0.95, 0.025, 345), (0.6, 0.14, 345))  # and of one that is broken, from barely to badly
PALETTES |= {
    "upper limit": _ramp(*_KEPT, 6) + _ramp(*_BROKEN, 6),
    "lower limit": (_ramp(*_KEPT, 6) + _ramp(*_BROKEN, 6))[::-1],
    "two limits": _ramp(*_BROKEN, 4)[::-1] + [_ramp(*_KEPT, 6)[1]] * 4 + _ramp(*_BROKEN, 4),
    "our-mean": _VALUES,
    "our-sigma": PALETTES["sigma"],
    "sigma-without": PALETTES["sigma"],
    "difference": PALETTES["error"],
    "sigma-difference": PALETTES["error"],
}


def palette(name: str, maximised: bool) -> list[str]:
    """A new list of a field's colours, from its low end. They are turned round if high values are wanted."""
    if maximised:
        return PALETTES[name][::-1]
    return list(PALETTES[name])


def group_colours(groups: Iterable[int]) -> list[str]:
    """A colour for each member, by the number of its group."""
    return [SERIES[int(group) % len(SERIES)] for group in groups]


def curve_colour(name: str) -> str:
    """The colour of a field's curve: a dark one of its map."""
    colours = PALETTES[name]
    if name.endswith(("limit", "limits")):  # green and pink would say that all of it keeps or breaks the limit
        return SERIES[6]
    dark_at_low_end = colours in (_VALUES, PALETTES["error"])
    return colours[2] if dark_at_low_end else colours[-3]


FRONT_COLOURS = {
    "front": _ramp((0.5, 0.21, -25), (0.88, 0.17, 95), 64),
    "ei-front": _ramp((0.38, 0.17, 275), (0.86, 0.14, 175), 64),
    "pareto": _ramp((0.5, 0.24, 300), (0.88, 0.1, 350), 64),
}
FRONT_SHAPES = {"front": "circle", "ei-front": "square", "pareto": "circle"}
FRONT_NAMES = {"front": "(m, −σ) front", "ei-front": "EI-term front", "pareto": "predicted Pareto set"}


class Marker(NamedTuple):
    """How a point looks, and its words in a legend. Its size and the width of its edge are in pixels."""

    label: str
    shape: str  # Bokeh's name
    size: float
    fill: str
    edge: str
    width: float = 1.0


# In the order of the legend. A later one is drawn over an earlier one.
MARKERS = {
    "feasible": Marker("evaluated", "circle", 8, DARK, WHITE),
    "infeasible": Marker("infeasible", "circle", 7, WHITE, DARK, 1.2),
    "failed": Marker("failed", "x", 8, NONE, "#b3261e", 2),
    "partial": Marker("an outcome is missing or suspect", "square", 7, WHITE, GREY, 1.4),
    "cheap": Marker("at a cheaper level", "square", 7, SERIES[1], WHITE, 0.8),
    "latest": Marker("latest", "circle", 17, "#ff9d0099", NONE),
    "pretended": Marker("pretended", "hex", 10, "#cc79a7", DARK),
    "pending": Marker("pending", "hex", 13, WHITE, SERIES[0], 2.2),
    "optimum": Marker("true optimum", "diamond", 16, WHITE, DARK, 1.3),
    "min mean": Marker("min mean", "inverted_triangle", 10, "#56b4e9", DARK),
    "max sigma": Marker("max σ", "triangle", 10, "#c9a0f0", DARK),
    "recommended": Marker("recommended", "star", 25, "#d5f7e6", "#00694a", 1.8),
    "best": Marker("best so far", "star", 17, "#ffd23f", DARK),
    "pareto": Marker("on the front", "circle", 10, "#ffd23f", DARK),
    "reference": Marker("reference point", "square", 11, DARK, WHITE, 1.4),
    "max EI": Marker("max EI", "plus", 10, "#35d08a", DARK),
    "highest": Marker("highest known peak", "diamond", 24, NONE, "#7b2ff7", 2),
    "evidence": Marker("evidence for the finding", "square", 16, NONE, "#e07b00", 2),
    "other": Marker("the other's next", "hex", 24, NONE, SERIES[0], 2.4),
    "next": Marker("next", "circle", 21, NONE, RED, 2.6),
    "probe": Marker("your point", "square", 13, NONE, PINK, 2.4),
}
# Each shape as an SVG path round the point (10, 10), with the size of marker that the path is.
MARKER_PATHS = {
    "circle": ("M5.5 10a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0-9 0", 9),
    "square": ("M5.5 5.5h9v9h-9z", 9),
    "x": ("M6 6l8 8M14 6l-8 8", 10),
    "cross": ("M10 5v10M5 10h10", 10),
    "hex": ("M3 10l3.5-6h7l3.5 6l-3.5 6h-7z", 14),
    "diamond": ("M10 2l5.5 8L10 18l-5.5-8z", 16),
    "triangle": ("M10 4l6.5 11.5h-13z", 13),
    "inverted_triangle": ("M10 16l6.5-11.5h-13z", 13),
    "star": ("M10 2l2.2 5.6l5.8.3l-4.5 3.8l1.5 5.8l-5-3.2l-5 3.2l1.5-5.8L2 7.9l5.8-.3z", 16),
    "plus": ("M8 4h4v4h4v4h-4v4H8v-4H4V8h4z", 12),
}
CLOUD = Marker("", "circle", 2.5, f"{GREY}80", NONE, 0)
UNTRIED = Marker("untried, in the pool", "cross", 7, NONE, DARK, 0.9)
VEIL = "#f6f7f9e4"  # over what known rules forbid
INFEASIBLE_VEIL = "#8f97a550"  # over what the models believe infeasible
SMALL_MARKERS = 0.7  # the size of markers on a small plot, as a share of their usual one
EDGE_ROOM = 0.05  # round the box, as a share of the window, for markers on its edge
# For each kind of border: its label, its dash and its colour.
BORDERS: dict[str, tuple[str, Literal["solid", "dashed"], str]] = {
    "true": ("true border", "solid", DARK),
    "predicted": ("predicted border", "dashed", RED),
}
