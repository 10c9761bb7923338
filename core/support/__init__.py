"""Argument checks, limits, wording, files and threads."""
