"""The Study page: many runs, compared."""
