"""Argument checks, limits, wording, caches, files and threads."""
