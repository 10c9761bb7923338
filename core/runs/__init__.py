"""The loop, its history and its file."""
