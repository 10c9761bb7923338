"""One description per plot, and the two renderers that draw any of them: `live` and `composed`."""

from ...core.drawing import Axis, Dots, Drawing, Stroke, Text
from . import close_up, convergence, fields, fronts, method, objectives, profiles, shape
from .registry import Help, Plot, Subject, register

__all__ = ["Axis", "Dots", "Drawing", "Help", "Plot", "Stroke", "Subject", "Text", "register"]

register(
    profiles.PLOT,
    *fields.PLOTS,
    *fronts.PLOTS,
    objectives.PLOT,
    close_up.PLOT,
    shape.PLOT,
    method.PLOT,
    convergence.PLOT,
)
