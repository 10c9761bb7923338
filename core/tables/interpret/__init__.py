"""From a table of cells to a problem and its results."""
