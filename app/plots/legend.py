"""What the legend under the plots lists, on the page and in exported figures alike: only what is on show."""

from ...core.drawing import KeyEntry, Marker, Stroke, labelled
from ...core.drawing.style import MARKERS
from .snapshot import Snapshot

# A marker is known by its look, as a plot may have changed its size.
_NAME_BY_LOOK = {(marker.shape, marker.fill, marker.edge): name for name, marker in MARKERS.items()}


def legend(snapshot: Snapshot) -> list[Marker | Stroke]:
    """The usual markers in their own order and size, then any other markers, and last the lines."""
    entries: list[KeyEntry] = []
    for plot in snapshot.plots:
        entries += snapshot.drawings[plot].legend
    reworded = _reworded(snapshot)
    usual = {}
    others = []
    lines = []
    for entry in labelled(entries):
        if isinstance(entry, Stroke):
            lines.append(entry)
            continue
        name = _NAME_BY_LOOK.get((entry.shape, entry.fill, entry.edge))
        if name:
            usual[name] = MARKERS[name]._replace(label=reworded.get(name, entry.label))
        else:
            others.append(entry)
    in_order = [usual[name] for name in MARKERS if name in usual]
    return [*in_order, *others, *lines]


def _reworded(snapshot: Snapshot) -> dict[str, str]:
    """The labels of the markers whose usual one would mislead here."""
    labels = {}
    if snapshot.frame.fields["mean"].maximised:
        labels["min mean"] = "max mean"
    if "recommended" in snapshot.markers:
        labels["best"] = "best observed"
    return labels
