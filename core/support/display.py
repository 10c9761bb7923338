"""How a result shows itself in a notebook. The views are in `core.notebook`, which registers one for each class."""

from functools import singledispatch


@singledispatch
def as_html(result: object) -> str | None:
    """A result as HTML; None if its class has no view, so that a notebook prints it as text."""
    return None


class Displayable:
    """The base of a class whose objects show themselves in a notebook."""

    def _repr_html_(self) -> str | None:
        return as_html(self)
