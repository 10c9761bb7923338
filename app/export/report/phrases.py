"""Numbers and lists as the report writes them."""

from collections.abc import Sequence
from typing import Any

from ....core.drawing.ticks import readable
from ....core.frames.report import Value
from ....core.support.wording import count
from ....core.tables.forecasts import Forecast

DIGITS = 6  # of a design and its results; enough to build it from
_MOST_NAMED = 4  # in one sentence


def outcome(value: Value | None) -> str:
    """A result as it is, or a model's estimate with a range of 2σ."""
    if value is None:
        return "–"
    if value.sigma > 0:
        return str(Forecast(*value)).replace(" ", "\N{NO-BREAK SPACE}")
    return readable(value.mean, DIGITS)


def setting(value: Any) -> str:
    """A variable's value or level."""
    if value is None:
        return "–"
    return readable(value, DIGITS) if isinstance(value, float) else str(value)


def share_of(change: float, whole: float) -> str:
    """The size of a change in percent, to two digits; "" if it is too large for that to mean anything."""
    if not abs(change) < 10 * abs(whole):
        return ""
    share = 100 * abs(change / whole)
    if share < 0.001:
        return "under 0.001%"
    if 99.5 <= share < 100:
        return "over 99%"
    return f"{readable(share, 2)}%"


def with_share(change: float, whole: float, digits: int = 2) -> str:
    """The size of a change, such as "0.0012 (5.6%)"."""
    size = readable(abs(change), digits)
    share = share_of(change, whole) if change else ""
    return f"{size} ({share})" if share else size


def listed(names: Sequence[str], most: int = _MOST_NAMED) -> str:
    """Such as "lift, stress and mass". Of a long list only the first are named."""
    names = list(names)
    if len(names) > most + 1:
        names = [*names[:most], count(len(names) - most, "other")]
    if len(names) < 2:
        return "".join(names)
    return f"{', '.join(names[:-1])} and {names[-1]}"
