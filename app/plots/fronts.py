"""The two Pareto fronts, each over the cloud of candidates."""

from functools import partial

from ...core.drawing import Axis, ColourBar, Curve, Drawing, Text
from ...core.drawing.style import FRONT_COLOURS, FRONT_NAMES, GREY, MARKERS, NONE
from .fields import has_models, has_one_objective, has_own_ei
from .layers import front_colours, front_dots, marked
from .registry import Help, Plot, Subject
from .snapshot import LANDMARKS, Snapshot


def draw(name: str, ends: tuple[str, str], snapshot: Snapshot) -> Drawing:
    front, large = snapshot.frame.fronts.get(name), snapshot.arrangement.is_prominent(name)
    if front is None:
        return Drawing(FRONT_NAMES[name], blank=snapshot.frame.fields["sigma"].reason)
    points = {key: at for key, at in (front.landmarks | {"next": front.picks}).items() if key in snapshot.markers}
    inside = ((front.cloud >= front.limits[:, 0]) & (front.cloud <= front.limits[:, 1])).all(axis=1)
    linked = front_dots(name, front.values, front_colours(name, front.places), 8)
    if not large:  # their edges would hide their colours
        linked = linked._replace(dots=linked.dots._replace(marker=linked.dots.marker._replace(edge=NONE)))
    captions = []
    for text, at in front.captions.items():
        anchor = "bottom_left" if at[0] < front.limits[0].mean() else "bottom_right"
        captions.append(Text(at, text, anchor, strong=True, colour="ink", size=13 if large else 8, shift=(0, -9)))
    return Drawing(
        FRONT_NAMES[name],
        Axis(front.labels[0], front.limits[0], front.ticks),
        Axis(front.labels[1], front.limits[1], room=50),
        dots=marked(points, front.limits),
        texts=captions,
        curve=Curve(front.line, f"{GREY}99", width=0.6),
        cloud=front.cloud[inside][:: 1 if large or snapshot.display.printed else 5],
        linked=linked,
        bar=ColourBar(FRONT_COLOURS[name][::3], [(0, ends[0]), (1, ends[1])]),
        legend=[MARKERS[key] for key in (*LANDMARKS, "next") if key in snapshot.markers],
    )


PLOTS = (
    Plot(
        name="front",
        draw=partial(draw, "front", ("exploit", "explore")),
        help=Help(
            r"\min_x \; \left( m(x), \, -s(x) \right)",
            "Each grey point is a candidate design, placed by its mean and its uncertainty; the coloured ones are "
            "beaten by no other in both. Point at one to find it on the maps, from pure exploitation at the left "
            "to pure exploration at the bottom.",
        ),
        subject=Subject.TRADE_OFF,
        possible=has_one_objective,
        telling=has_models,
    ),
    Plot(
        name="ei-front",
        draw=partial(draw, "ei-front", ("max T₁", "max T₂")),
        help=Help(
            r"\min_x \; (-T_1, -T_2), \quad T_1 = (f_{\min} - m)\,\Phi(z), \quad T_2 = s\,\varphi(z)",
            "The same trade-off between EI's two terms: T₁ rewards a low mean, and T₂ rewards doubt. "
            "EI is their sum, so its maximum is the point of this front that lies farthest to the lower left.",
        ),
        subject=Subject.TRADE_OFF,
        possible=has_one_objective,
        telling=has_own_ei,
    ),
)
