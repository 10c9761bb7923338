"""What the legend under the plots lists, on the page and in exported figures alike: only what is on show."""

from ...core.drawing import Stroke, labelled
from ...core.drawing.style import MARKERS, Marker
from .snapshot import Snapshot

_KINDS = {(marker.shape, marker.fill, marker.edge): kind for kind, marker in MARKERS.items()}


def legend(snapshot: Snapshot) -> list[Marker | Stroke]:
    """The usual markers come first, in their own order, and lines last."""
    words = {"min mean": "max mean"} if snapshot.frame.fields["mean"].maximised else {}
    if "recommended" in snapshot.markers:
        words["best"] = "best observed"
    usual, others, lines = {}, [], []
    for entry in labelled(entry for name in snapshot.plots for entry in snapshot.drawings[name].legend):
        if isinstance(entry, Stroke):
            lines.append(entry)
        elif kind := _KINDS.get((entry.shape, entry.fill, entry.edge)):
            usual[kind] = MARKERS[kind]._replace(label=words.get(kind, entry.label))
        else:
            others.append(entry)
    return [*(usual[kind] for kind in MARKERS if kind in usual), *others, *lines]
