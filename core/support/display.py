"""How a result shows itself in a notebook."""

from importlib import import_module


class Displayable:
    def _repr_html_(self) -> str:
        """Only a notebook calls this, so nothing of the screen is loaded before one does."""
        return import_module("egoscope.app.export.notebook").as_html(self)
