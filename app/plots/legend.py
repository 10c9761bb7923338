"""What the legend under the plots lists, on the page and in exported figures alike."""

from ..state.snapshot import Snapshot
from ..ui.style import (
    BORDERS,
    DARK,
    FRONT_COLOURS,
    FRONT_NAMES,
    FRONT_ON,
    FRONT_SHAPES,
    GREY,
    MARKERS,
    MARKS_ON,
    Marker,
)
from . import layers
from .layers import Dots, Stroke


def legend(snapshot: Snapshot, shown: list[str] | tuple[str, ...]) -> list[Marker | Stroke]:
    frame, on_maps = snapshot.frame, {FRONT_ON.get(name) for name in shown}
    present, nowhere = {*frame.states, *snapshot.markers, "feasible"}, frame.designs[:0]
    entries: list[Marker | Stroke | Dots] = [
        marker._replace(label="max mean") if name == "min mean" and frame.fields["mean"].maximised else marker
        for name, marker in MARKERS.items()
        if name in present
    ]
    if frame.ys is None and frame.fields["truth"].values is not None:
        entries.append(Stroke("true function", nowhere, GREY, "dashed"))
    entries += [
        Stroke(label, nowhere, colour, dash)
        for name, (label, dash, colour) in BORDERS.items()
        if len(frame.borders[name])
    ]
    if "next" in snapshot.markers:
        entries += [
            Marker(FRONT_NAMES[name], FRONT_SHAPES[name], 6, FRONT_COLOURS[name][24], DARK)
            for name in frame.fronts
            if name in on_maps
        ]
        if any(name in MARKS_ON for name in shown):
            strokes, dots = layers.map_marks(frame.picture)
            entries += [*strokes, *dots]
    return layers.labelled(entries)
