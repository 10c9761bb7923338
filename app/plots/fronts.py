"""The plots of the two Pareto fronts, each over the cloud of candidates."""

import math
from functools import partial

from ...core.drawing import Axis, ColourBar, Curve, Drawing, Text
from ...core.drawing.style import FRONT_COLOURS, FRONT_NAMES, GREY, MARKERS, NONE
from ...core.drawing.ticks import even_ticks, power_of_ten, readable
from ...core.frames.fronts import FrontView
from .fields import has_one_objective, has_own_ei
from .markers import front_colours, front_dots, marked
from .registry import Help, Plot, has_models
from .snapshot import LANDMARKS, Snapshot

_THINNER = 5  # a small plot shows one candidate in so many
_SHORT_POWERS = range(-2, 4)  # numbers of these orders of magnitude make short tick labels
_CAPTIONS = {
    "front": "Grey points are candidates. No design has both a better mean and a larger σ than a coloured one; "
    "point at one to find it on the maps.",
    "ei-front": "EI = T₁ + T₂. Grey points are candidates. No design has more of both terms than a coloured one; "
    "point at one to find it on the maps.",
}


def _draw(name: str, ends: tuple[str, str], snapshot: Snapshot) -> Drawing:
    """The front of this name. `ends` are the words at the two ends of its colour bar."""
    front = snapshot.frame.fronts.get(name)
    if front is None:
        return Drawing(FRONT_NAMES[name], blank=snapshot.frame.fields["sigma"].reason)
    large = snapshot.arrangement.is_prominent(name)
    all_markers = front.landmarks | {"next": front.picks}
    markers = {key: at for key, at in all_markers.items() if key in snapshot.markers}
    inside = ((front.cloud >= front.limits[:, 0]) & (front.cloud <= front.limits[:, 1])).all(axis=1)
    cloud = front.cloud[inside]
    if not (large or snapshot.display.printed):
        cloud = cloud[::_THINNER]
    linked = front_dots(name, front.values, front_colours(name, front.places), size=8)
    if not large:  # their edges would hide their colours
        edgeless = linked.dots.marker._replace(edge=NONE)
        linked = linked._replace(dots=linked.dots._replace(marker=edgeless))
    return Drawing(
        FRONT_NAMES[name],
        Axis(front.labels[0], front.limits[0], front.ticks),
        _with_short_ticks(Axis(front.labels[1], front.limits[1], room=50)),
        dots=marked(markers, front.limits),
        texts=_captions(front, size=13 if large else 8),
        curve=Curve(front.line, f"{GREY}99", width=0.6),
        caption=_CAPTIONS[name] if snapshot.arrangement.main == name else "",
        cloud=cloud,
        linked=linked,
        bar=ColourBar(FRONT_COLOURS[name][::3], [(0, ends[0]), (1, ends[1])]),
        legend=[MARKERS[key] for key in (*LANDMARKS, "next") if key in snapshot.markers],
    )


def _with_short_ticks(axis: Axis) -> Axis:
    """Very small or large numbers leave their power of ten to the axis's name, so that the data keep their room."""
    low, high = axis.limits
    power = math.floor(math.log10(max(abs(low), abs(high), 1e-290)))
    if power in _SHORT_POWERS:
        return axis
    ticks = [(at, readable(at / 10.0**power)) for at in even_ticks(low, high)]
    return axis._replace(label=f"{axis.label} / {power_of_ten(power)}", ticks=ticks)


def _captions(front: FrontView, size: float) -> list[Text]:
    """The names of criteria above their peaks, each reaching towards the middle of the plot."""
    middle = front.limits[0].mean()
    texts = []
    for words, at in front.captions.items():
        anchor = "bottom_left" if at[0] < middle else "bottom_right"
        texts.append(Text(at, words, anchor, strong=True, colour="ink", size=size, shift=(0, -9)))
    return texts


PLOTS = (
    Plot(
        name="front",
        draw=partial(_draw, "front", ("exploit", "explore")),
        help=Help(
            r"\min_x \; \left( m(x), \, -s(x) \right)",
            "Each grey point is a candidate design, placed by its mean and its uncertainty; the coloured ones are "
            "beaten by no other in both. Point at one to find it on the maps, from pure exploitation at the left "
            "to pure exploration at the bottom.",
        ),
        needs_fronts=True,
        possible=has_one_objective,
        telling=has_models,
    ),
    Plot(
        name="ei-front",
        draw=partial(_draw, "ei-front", ("max T₁", "max T₂")),
        help=Help(
            r"\min_x \; (-T_1, -T_2), \quad T_1 = (f_{\min} - m)\,\Phi(z), \quad T_2 = s\,\varphi(z)",
            "The same trade-off between EI's two terms: T₁ rewards a low mean, and T₂ rewards doubt. "
            "EI is their sum, so its maximum is the point of this front that lies farthest to the lower left.",
        ),
        needs_fronts=True,
        possible=has_one_objective,
        telling=has_own_ei,
    ),
)
