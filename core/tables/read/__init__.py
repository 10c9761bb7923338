"""From a file to a table of cells. Begin at `table.py`."""
