"""Bring your own: formulas, a table of results, or a saved run. Each way in is a part of one tool."""

from .tool import OwnProblemTool

__all__ = ["OwnProblemTool"]
