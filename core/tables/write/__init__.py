"""From new rows and results back to a file. Begin at `editing.py`."""
