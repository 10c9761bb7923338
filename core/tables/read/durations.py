"""Durations as clocks show them: 1:30, 1:30:00, or 2 days 01:30:00."""

import re

_DURATION = re.compile(r"(?:([0-9]{1,4}) days?,? )?([0-9]{1,5}):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]{1,9})?))?")
MINUTE, DAY = 60, 86_400


def seconds_in(text: str) -> float | None:
    """Two parts count as hours and minutes. If they were minutes and seconds, every value is off by the same factor."""
    if not (found := _DURATION.fullmatch(text)):
        return None
    days, hours, minutes, seconds = (float(part or 0) for part in found.groups())
    return DAY * days + 3600 * hours + MINUTE * minutes + seconds


def clock(seconds: float, *, short: bool = False) -> str:
    """If it is `short`, the seconds are shown only where there are some."""
    minutes, rest = divmod(round(seconds, 3), MINUTE)
    text = f"{minutes // 60:.0f}:{minutes % 60:02.0f}"
    return text if short and not rest else f"{text}:{rest:06.3f}".rstrip("0").rstrip(".")
