"""Moved to core.drawing."""

from ...core.drawing import *  # noqa: F403
