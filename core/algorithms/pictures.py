"""Moved to methods/parts/pictures.py."""

from ..methods.parts.pictures import *  # noqa: F403
