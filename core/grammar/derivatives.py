"""The names of derivatives, such as "d(drag)/d(span)", among results and the columns of a table."""

import re
from collections.abc import Iterable

# The ways in which "the derivative of A by B" is written, once spaces are removed and ∂ is read as d.
_SPELLINGS = ("d({})/d({})", "d{}/d{}", "d{}_d{}", "d_{}_d_{}", "d_{}/d_{}", "d{}d{}")
_IN_FULL = re.compile(r"d\((.+)\)/d\((.+)\)")


def derivative_name(outcome: str, variable: str) -> str:
    """The name that egoscope itself gives to the derivative of this outcome by this variable."""
    return f"d({outcome})/d({variable})"


class DerivativeNames:
    """Tells which derivative a name stands for, among those of some outcomes by some variables.

    Examples
    --------
    >>> names = DerivativeNames(["f"], ["x1", "x2"])
    >>> [names.read(name) for name in ("d(f)/d(x1)", "df/dx2", "df_dx2", "depth")]
    [('f', 'x1'), ('f', 'x2'), ('f', 'x2'), None]
    """

    def __init__(self, outcomes: Iterable[str], variables: Iterable[str]) -> None:
        variables = list(variables)
        self._as_written: dict[str, set[tuple[str, str]]] = {}
        self._in_any_case: dict[str, set[tuple[str, str]]] = {}
        for outcome in outcomes:
            for variable in variables:
                for spelling in _SPELLINGS:
                    name = _compact(spelling.format(outcome, variable))
                    self._as_written.setdefault(name, set()).add((outcome, variable))
                    self._in_any_case.setdefault(name.lower(), set()).add((outcome, variable))

    def read(self, name: str) -> tuple[str, str] | None:
        """The outcome and the variable; None if `name` is that of no derivative, or could be that of two."""
        name = _compact(name)
        meanings = self._as_written.get(name) or self._in_any_case.get(name.lower(), set())
        return next(iter(meanings)) if len(meanings) == 1 else None


def looks_like_derivative(name: str) -> bool:
    """Whether a name begins as those of derivatives do. It is a quick test that spares most names a closer one."""
    return name.lstrip()[:1] in ("d", "D", "∂")


def parts_in_full(name: str) -> tuple[str, str] | None:
    """A and B of a name of the form "d(A)/d(B)", whatever they are; otherwise None."""
    match = _IN_FULL.fullmatch(name.strip().replace("∂", "d"))
    return (match[1], match[2]) if match else None


def _compact(name: str) -> str:
    return "".join(name.split()).replace("∂", "d")
