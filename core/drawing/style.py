"""One colour map per quantity and one shape per marker, for the page and for exported figures alike."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

import numpy as np

from .scales import BANDS

FONT = 'Inter, -apple-system, "Segoe UI", "Helvetica Neue", Arial, sans-serif'
DARK, GREY, WHITE, RED, PINK = "#1c2330", "#8a94a4", "#ffffff", "#e02d1b", "#d4118f"
# Okabe and Ito's colours, which stay apart in colour blindness.
SERIES = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#8c6bb1", "#7f7f7f"]
DASHES = ["solid", "dashed", "dotted", "dashdot"]


class Theme(NamedTuple):
    paper: str
    ink: str
    muted: str
    line: str

    def colour(self, given: str) -> str:
        """A colour as it is, or the theme's own for "paper", "ink", "muted" or "line"."""
        return getattr(self, given) if given in self._fields else given


THEMES = {"light": Theme(WHITE, DARK, "#5b6575", "#d9dde4"), "dark": Theme("#151a22", "#e8ebf0", "#a2acbb", "#36404f")}


class Look(NamedTuple):
    """`zoom` is how much larger than usual type and markers are."""

    theme: str = "light"
    zoom: float = 1.0
    large: bool = True

    @property
    def marker_scale(self) -> float:
        return self.zoom if self.large else self.zoom * SMALL_MARKERS


def _ramp(start: tuple[float, float, float], end: tuple[float, float, float], count: int = BANDS) -> list[str]:
    """Even steps between two (lightness, chroma, hue) colours of Oklab, so that equal steps look equal."""
    lightness, chroma, hue = np.linspace(start, end, count).T
    lab = np.array([lightness, chroma * np.cos(np.radians(hue)), chroma * np.sin(np.radians(hue))])
    cones = (np.array([[1, 0.39634, 0.21580], [1, -0.10556, -0.06385], [1, -0.08948, -1.29149]]) @ lab) ** 3
    to_rgb = np.array([[4.07674, -3.30771, 0.23097], [-1.26844, 2.60976, -0.34132], [-0.00420, -0.70342, 1.70761]])
    linear = np.clip(to_rgb @ cones, 0, 1)
    rgb = np.where(linear < 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)
    return ["#{:02x}{:02x}{:02x}".format(*colour) for colour in np.rint(255 * rgb.T).astype(int)]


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
PALETTES |= {
    "our-mean": _VALUES,
    "our-sigma": PALETTES["sigma"],
    "difference": PALETTES["error"],
    "sigma-difference": PALETTES["error"],
}


def palette(name: str, maximised: bool) -> list[str]:
    return PALETTES[name][:: -1 if maximised else 1]


def group_colours(groups: Iterable[int]) -> list[str]:
    """A colour for each member, by the number of its group."""
    return [SERIES[int(group) % len(SERIES)] for group in groups]


def curve_colour(name: str) -> str:
    """A dark colour of a quantity's map."""
    return PALETTES[name][2 if PALETTES[name] in (_VALUES, PALETTES["error"]) else -3]


FRONT_COLOURS = {
    "front": _ramp((0.5, 0.21, -25), (0.88, 0.17, 95), 64),
    "ei-front": _ramp((0.38, 0.17, 275), (0.86, 0.14, 175), 64),
    "pareto": _ramp((0.5, 0.24, 300), (0.88, 0.1, 350), 64),
}
FRONT_SHAPES = {"front": "circle", "ei-front": "square", "pareto": "circle"}
FRONT_NAMES = {"front": "(m, −σ) front", "ei-front": "EI-term front", "pareto": "predicted Pareto set"}


class Marker(NamedTuple):
    label: str
    shape: str  # Bokeh's name
    size: float
    fill: str
    edge: str
    width: float = 1.0


NONE = "#00000000"
MARKERS = {
    "feasible": Marker("evaluated", "circle", 8, DARK, WHITE),
    "infeasible": Marker("infeasible", "circle", 7, WHITE, DARK, 1.2),
    "failed": Marker("failed", "x", 8, NONE, "#b3261e", 2),
    "partial": Marker("an outcome is missing or suspect", "square", 7, WHITE, GREY, 1.4),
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
CLOUD = Marker("", "circle", 2.5, f"{GREY}80", NONE, 0)
UNTRIED = Marker("untried, in the pool", "cross", 7, NONE, DARK, 0.9)
VEIL = "#f6f7f9e4"  # over forbidden ground
SMALL_MARKERS = 0.62  # their size on a small plot
EDGE_ROOM = 0.05  # round the box, as a share of the window, for markers on its edge
BORDERS: dict[str, tuple[str, Literal["solid", "dashed"], str]] = {
    "true": ("true border", "solid", DARK),
    "predicted": ("predicted border", "dashed", RED),
}
