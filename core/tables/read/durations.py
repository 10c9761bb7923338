"""Durations as clocks show them: 1:30, 1:30:00, or 2 days 01:30:00."""

import re

MINUTE = 60
HOUR = 3600
DAY = 86_400

_DURATION = re.compile(
    r"""
    (?: (?P<days> [0-9]{1,4} ) \ days?,?\  )?
    (?P<hours> [0-9]{1,5} )
    : (?P<minutes> [0-5][0-9] )
    (?: : (?P<seconds> [0-5][0-9] (?: \.[0-9]{1,9} )? ) )?
    """,
    re.VERBOSE,
)


def seconds_in(text: str) -> float | None:
    """The seconds in a duration, or None if the text is none.

    Two parts count as hours and minutes. If they were minutes and seconds, every value is off by the same factor.
    """
    found = _DURATION.fullmatch(text)
    if found is None:
        return None
    days, hours, minutes, seconds = (float(part or 0) for part in found.groups())
    return DAY * days + HOUR * hours + MINUTE * minutes + seconds


def clock(seconds: float, *, short: bool = False) -> str:
    """A duration as text, such as 1:30:00. If it is `short`, the seconds are shown only where there are some."""
    minutes, rest = divmod(round(seconds, 3), MINUTE)
    text = f"{minutes // 60:.0f}:{minutes % 60:02.0f}"
    if short and not rest:
        return text
    return f"{text}:{rest:06.3f}".rstrip("0").rstrip(".")
