"""One curve per variable, each in a cell of one plot."""

import math

import numpy as np

from ...core.drawing import Axis, Drawing, Stroke, Text, Tile, band, joined, line, padded, uprights
from ...core.drawing.style import GREY, RED, SERIES, curve_colour
from ...core.drawing.ticks import even_ticks, readable
from ...core.frames import Profiles, profiles
from ...core.support.checks import Array
from ...core.support.wording import shortened
from .arrangement import is_sliced
from .fields import has_models
from .registry import Help, Plot, Subject
from .snapshot import Snapshot

_TITLE = "Along each variable"
_SCORE, _MEAN = 0.26, 0.3  # up a cell's curves: where the criterion ends, and where the mean begins
_GOLD = "#d9a400"


def draw(snapshot: Snapshot) -> Drawing:
    curves, large = snapshot.parts["profiles"], snapshot.arrangement.is_prominent("profiles")
    hidden = Axis(shown=False)
    if curves is None:
        return Drawing(_TITLE, hidden, hidden, blank=snapshot.frame.fields["sigma"].reason)
    count = len(curves.names)
    columns = 4 if count > 9 else 2 if count == 4 else 3
    # In shares of the plot: the room for the ticks to the left, and in each cell for words above and below.
    left, above, below = (0.08, 0.05, 0.055) if large else (0.0, 0.1, 0.02)
    width, height = (1 - left) / columns, 1 / math.ceil(count / columns)
    strokes, texts, cells = [], [], []
    for i, variable in enumerate(curves.variables):
        x, y = left + width * (i % columns), 1 - height * (1 + i // columns)
        corner, size = np.array([x + 0.05 * width, y + below]), np.array([0.9 * width, height - above - below])
        strokes.append([stroke._replace(points=corner + size * stroke.points) for stroke in _strokes(curves, i)])
        words = _texts(curves, i, columns, large, mapped=variable in snapshot.view.axes)
        texts += [text._replace(at=corner + size * text.at) for text in words]
        label = f"{curves.names[i]}, importance {curves.importance[i]:.0%}"
        cells.append(Tile(variable, label, (x, y, width, height)))
    merged = [alike[0]._replace(points=joined(one.points for one in alike)) for alike in zip(*strokes, strict=True)]
    title = f"{_TITLE}, through the {curves.through} design" if large else _TITLE
    return Drawing(title, hidden, hidden, merged, texts=texts, caption=_caption(curves), cells=cells)


def _strokes(curves: Profiles, i: int) -> list[Stroke]:
    """On the unit square."""
    places, mean, reach = curves.places[i], curves.mean[i], 2 * curves.sigma[i]
    limits, score = _height_limits(curves), _SCORE * _criterion_heights(curves)[i]
    low, middle, high, rules = (
        np.interp(values, limits, (_MEAN, 1)) for values in (mean - reach, mean, mean + reach, even_ticks(*limits, 4))
    )
    edges = np.concatenate([[0], (places[1:] + places[:-1]) / 2, [1]])
    forbidden = edges[np.diff(~curves.allowed[i], prepend=False, append=False)].reshape(-1, 2)
    of_mean, of_score = curve_colour("mean"), curve_colour("criterion")
    return [
        Stroke("", joined([band(places, low, high)]), of_mean, filled=True, opacity=0.2),
        Stroke("", joined([band(places, 0, score)]), of_score, filled=True, opacity=0.2),
        Stroke("", joined(band(span, 0, 1) for span in forbidden), GREY, filled=True, opacity=0.3),
        Stroke("", joined(line([0, 1], rule) for rule in rules), "line", width=0.6),
        Stroke("", line(places, np.where((mean < limits[0]) | (mean > limits[1]), np.nan, middle)), of_mean),
        Stroke("", line(places, score), of_score, width=1.2),
        Stroke("", uprights([curves.anchor[i]], 0, 1), RED if curves.through == "next" else _GOLD, width=1.4),
    ]


def _texts(curves: Profiles, i: int, columns: int, large: bool, mapped: bool) -> list[Text]:
    letters, size = (66 if large else 27) // columns, 12 if large else 9
    name = shortened(curves.names[i], max(letters - 5, 3))
    texts = [
        Text((0, 1), name, "bottom_left", strong=True, colour=SERIES[0] if mapped else "ink", size=size + 1),
        Text((1, 1), f"{curves.importance[i]:.0%}", "bottom_right", size=size - 1),
    ]
    for at, text in curves.ticks[i] if large else ():
        anchor = "top_left" if at < 0.1 else "top_right" if at > 0.9 else "top_center"
        texts.append(Text((at, 0), shortened(text, 2 + letters // len(curves.ticks[i])), anchor, size=11, shift=(0, 3)))
    limits = _height_limits(curves)
    for tick in even_ticks(*limits, 4) if large and i % columns == 0 else ():
        texts.append(Text((-0.02, np.interp(tick, limits, (_MEAN, 1))), readable(tick), "center_right", size=11))
    return texts


def _caption(curves: Profiles) -> str:
    rest = f", and {curves.left_out} lesser ones are left out" if curves.left_out else ""
    rest += "" if curves.allowed.all() else ". Grey: forbidden"
    criterion = curves.criterion.title.removeprefix("Maximised: ")
    return f"Mean ± 2σ above, {criterion} below. The most important come first{rest}. Click two for their map."


def _height_limits(curves: Profiles) -> tuple[float, float]:
    """One range for all variables, which holds the means and most of the bands."""
    low, high = padded(curves.mean[curves.allowed], 0)
    span, band = high - low, 2 * curves.sigma
    ends = max((curves.mean - band).min(), low - span), min((curves.mean + band).max(), high + span)
    return padded(np.array(ends), 0.05)


def _criterion_heights(curves: Profiles) -> Array:
    """From 0 to 1, spaced as the bands of its map are, so that a logarithm keeps its shape."""
    field = curves.criterion
    if field.values is None or field.scale is None:
        return np.zeros(curves.places.shape)
    levels = field.scale.levels
    heights = np.interp(np.nan_to_num(field.values), levels, np.linspace(0, 1, len(levels)))
    return heights.reshape(curves.places.shape) * curves.allowed


PLOT = Plot(
    name="profiles",
    draw=draw,
    help=Help(
        r"t \mapsto m(x_1, \ldots, t, \ldots, x_d)",
        "Each curve moves one variable and keeps the others at the marked design, with the criterion beneath it; "
        "the other parts of a blend make room in proportion. "
        "The percentage is the variable's share in how the mean varies over the whole box.",
    ),
    subject=Subject.BELIEF,
    needs=profiles,
    possible=is_sliced,
    telling=has_models,
    rare=True,
)
