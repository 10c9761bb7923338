"""Moved to conditioning.py."""

from .conditioning import Fantasies

__all__ = ["Fantasies"]
