"""The plot of one curve for each variable, each in a cell of its own: the mean above, and the criterion below."""

import math
from typing import NamedTuple

import numpy as np

from ...core.drawing import Axis, Drawing, Stroke, Text, Tile, band, joined, line, padded, uprights
from ...core.drawing.style import GREY, RED, SERIES, curve_colour
from ...core.drawing.ticks import even_ticks, labelled_ticks
from ...core.frames import Profiles, profiles
from ...core.support.checks import Array
from ...core.support.wording import shortened
from .arrangement import is_sliced
from .registry import Help, Plot, has_models
from .snapshot import Snapshot

_TITLE = "Along each variable"
_CRITERION_TOP = 0.26  # as shares of the height of a cell's curves
_MEAN_RANGE = (0.3, 1)
_MEAN_TICKS = 4
_GOLD = "#d9a400"


class _Layout(NamedTuple):
    """Room, as shares of the plot: for the ticks to its left, and in each cell for words above and below."""

    left: float
    above: float
    below: float
    letters: int  # that fit across the plot
    type_size: float


_LARGE = _Layout(left=0.08, above=0.05, below=0.055, letters=66, type_size=12)
_SMALL = _Layout(left=0.0, above=0.1, below=0.02, letters=27, type_size=9)


def _draw(snapshot: Snapshot) -> Drawing:
    curves = snapshot.parts["profiles"]
    hidden = Axis(shown=False)
    if curves is None:
        return Drawing(_TITLE, hidden, hidden, blank=snapshot.frame.fields["sigma"].reason)
    large = snapshot.arrangement.is_prominent("profiles")
    layout = _LARGE if large else _SMALL
    columns = _columns(len(curves.names))
    width = (1 - layout.left) / columns
    height = 1 / math.ceil(len(curves.names) / columns)
    size = np.array([0.9 * width, height - layout.above - layout.below])
    letters = layout.letters // columns
    limits = _mean_limits(curves)
    scores = _CRITERION_TOP * _criterion_heights(curves)

    strokes_by_cell = []
    texts = []
    cells = []
    for i, variable in enumerate(curves.variables):
        row, column = divmod(i, columns)
        left = layout.left + width * column
        bottom = 1 - height * (row + 1)
        corner = np.array([left + 0.05 * width, bottom + layout.below])
        strokes = _strokes(curves, i, limits, scores[i])
        strokes_by_cell.append([stroke._replace(points=corner + size * stroke.points) for stroke in strokes])
        words = _heading(curves, i, letters, layout.type_size, on_the_maps=variable in snapshot.view.axes)
        if large:
            words += _ticks_below(curves, i, letters)
        if large and column == 0:
            words += _ticks_beside(limits)
        texts += [text._replace(at=corner + size * text.at) for text in words]
        label = f"{curves.names[i]}, importance {curves.importance[i]:.0%}"
        cells.append(Tile(variable, label, (left, bottom, width, height)))

    merged = []  # every cell has the same strokes, and a few long ones are quicker to draw
    for alike in zip(*strokes_by_cell, strict=True):
        merged.append(alike[0]._replace(points=joined(stroke.points for stroke in alike)))
    title = f"{_TITLE}, through the {curves.through} design" if large else _TITLE
    return Drawing(title, hidden, hidden, merged, texts=texts, caption=_caption(curves), cells=cells)


def _columns(cells: int) -> int:
    if cells > 9:
        return 4
    if cells == 4:
        return 2
    return 3


def _strokes(curves: Profiles, i: int, limits: tuple[float, float], score: Array) -> list[Stroke]:
    """The strokes of cell i, on the unit square."""
    places = curves.places[i]
    mean = curves.mean[i]
    low = np.interp(mean - 2 * curves.sigma[i], limits, _MEAN_RANGE)
    high = np.interp(mean + 2 * curves.sigma[i], limits, _MEAN_RANGE)
    middle = np.interp(mean, limits, _MEAN_RANGE, left=np.nan, right=np.nan)
    grid = np.interp(even_ticks(*limits, _MEAN_TICKS), limits, _MEAN_RANGE)
    edges = np.concatenate([[0], (places[1:] + places[:-1]) / 2, [1]])
    changes = np.diff(~curves.allowed[i], prepend=False, append=False)
    forbidden_stretches = edges[changes].reshape(-1, 2)
    of_mean = curve_colour("mean")
    of_score = curve_colour("criterion")
    of_anchor = RED if curves.through == "next" else _GOLD
    return [
        Stroke("", joined([band(places, low, high)]), of_mean, filled=True, opacity=0.2),
        Stroke("", joined([band(places, 0, score)]), of_score, filled=True, opacity=0.2),
        Stroke("", joined(band(stretch, 0, 1) for stretch in forbidden_stretches), GREY, filled=True, opacity=0.3),
        Stroke("", joined(line([0, 1], height) for height in grid), "line", width=0.6),
        Stroke("", line(places, middle), of_mean),
        Stroke("", line(places, score), of_score, width=1.2),
        Stroke("", uprights([curves.anchor[i]], 0, 1), of_anchor, width=1.4),
    ]


def _heading(curves: Profiles, i: int, letters: int, size: float, on_the_maps: bool) -> list[Text]:
    """The variable's name and its importance."""
    share = f"{curves.importance[i]:.0%}"
    name = shortened(curves.names[i], max(letters - len(share) - 1, 3))
    colour = SERIES[0] if on_the_maps else "ink"
    return [
        Text((0, 1), name, "bottom_left", strong=True, colour=colour, size=size + 1),
        Text((1, 1), share, "bottom_right", size=size - 1),
    ]


def _ticks_below(curves: Profiles, i: int, letters: int) -> list[Text]:
    ticks = curves.ticks[i]
    texts = []
    for place, words in ticks:
        anchor = "top_center"
        if place < 0.1:
            anchor = "top_left"
        elif place > 0.9:
            anchor = "top_right"
        texts.append(Text((place, 0), shortened(words, 2 + letters // len(ticks)), anchor, size=11, shift=(0, 3)))
    return texts


def _ticks_beside(limits: tuple[float, float]) -> list[Text]:
    return [
        Text((-0.02, np.interp(value, limits, _MEAN_RANGE)), words, "center_right", size=11)
        for value, words in labelled_ticks(*limits, _MEAN_TICKS)
    ]


def _caption(curves: Profiles) -> str:
    criterion = curves.criterion.title.removeprefix("Maximised: ")
    order = "The most important come first"
    if curves.left_out:
        order += f", and {curves.left_out} lesser ones are left out"
    grey = "" if curves.allowed.all() else " Grey: forbidden."
    return f"Mean ± 2σ above, {criterion} below. {order}.{grey} Click two for their map."


def _mean_limits(curves: Profiles) -> tuple[float, float]:
    """One range for all variables. It holds the means, and of their bands at most as much again on each side."""
    low, high = padded(curves.mean[curves.allowed], 0)
    span = high - low
    lowest = max((curves.mean - 2 * curves.sigma).min(), low - span)
    highest = min((curves.mean + 2 * curves.sigma).max(), high + span)
    return padded(np.array([lowest, highest]), 0.05)


def _criterion_heights(curves: Profiles) -> Array:
    """(variables, nodes) from 0 to 1, spaced as the bands of its map are, so that a logarithm keeps its shape."""
    field = curves.criterion
    if field.values is None or field.scale is None:
        return np.zeros(curves.places.shape)
    levels = field.scale.levels
    heights = np.interp(np.nan_to_num(field.values), levels, np.linspace(0, 1, len(levels)))
    return heights.reshape(curves.places.shape) * curves.allowed


PLOT = Plot(
    name="profiles",
    draw=_draw,
    help=Help(
        r"t \mapsto m(x_1, \ldots, t, \ldots, x_d)",
        "Each curve moves one variable and keeps the others at the marked design, with the criterion beneath it; "
        "the other parts of a blend make room in proportion. "
        "The percentage is the variable's share in how the mean varies over the whole box.",
    ),
    needs=profiles,
    possible=is_sliced,
    telling=has_models,
    rare=True,
)
