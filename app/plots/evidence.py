"""The picture of a health finding."""

from typing import Any

from ...core.algorithms import Picture
from . import layers
from .base import Kit, Look
from .chart import Chart
from .layers import Drawing

HEIGHT = 170


def evidence(picture: Picture, theme: str, zoom: float) -> Any:
    """A Bokeh figure, drawn as a method's own picture is."""
    chart = Chart("evidence", Kit())
    chart.set_look(Look(theme, zoom))
    chart.draw(Drawing(picture.title, (picture.x_label, picture.y_label), *layers.chart(picture)))
    chart.figure.update(sizing_mode="stretch_width", height=round(HEIGHT * zoom))
    return chart.figure
