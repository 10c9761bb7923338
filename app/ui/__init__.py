"""Widgets, browser components and style."""
