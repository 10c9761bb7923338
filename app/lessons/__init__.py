"""Guided lessons: their files, the facts that they quote, and the closing game."""
