"""Moved to core.drawing."""

from typing import Any, Literal

from ..drawing import Drawing, Mark, Offer, draw

__all__ = ["Mark", "Offer", "Picture", "Series"]
Kind = Literal["line", "dashed", "area", "points", "crosses", "cloud", "picks", "star"]


def Series(label: str, kind: Kind, x: Any, y: Any, groups: Any = None) -> Any:
    return getattr(draw, kind)(label, x, y, *([] if groups is None else [groups]))


class Picture(Drawing):
    def __new__(cls, *given: Any, **named: Any) -> Any:
        return draw.chart(*given, **named)
