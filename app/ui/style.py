"""Moved to core.drawing.style."""

from ...core.drawing.style import *  # noqa: F403
