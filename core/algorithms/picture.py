"""What sets a method apart, as plain arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from ..support.checks import Array


class Series(NamedTuple):
    """One layer of a picture's chart. Points of one group share a colour; "picks" are numbered."""

    label: str
    kind: Literal["line", "dashed", "area", "points", "crosses", "cloud", "picks", "star"]
    x: Any
    y: Any
    groups: Any = None


class Mark(NamedTuple):
    """One layer on the maps, as (k, d) points of the unit cube. An arrow is a point and a direction."""

    label: str
    kind: Literal["points", "crosses", "path", "ring", "arrow"]
    unit: Array
    groups: Any = None


class Offer(NamedTuple):
    """Options under which the picture has more to show, and the words on their button."""

    label: str
    options: Mapping[str, Any]


@dataclass(frozen=True)
class Picture:
    """What sets a method apart, as plain arrays that any front end can draw."""

    title: str
    caption: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    marks: Sequence[Mark] = ()
    spiky: bool = False  # whether the chart may leave out heights far from the rest
    offer: Offer | None = None
    idle: bool = False  # whether what sets the method apart plays no part in this step
