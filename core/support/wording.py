"""Numbers and designs as they appear in sentences."""

import math
import re
from collections.abc import Mapping
from typing import Any

_SHOWN_VARIABLES = 6
_LONGEST_WORD = 30  # characters of a name or a level
_LARGEST_EXPONENT = 600  # exp overflows a little above 700

# A symbol of egoscope's own whose end is typeset as a subscript. Its groups are the letter and that end.
SUBSCRIPTED = re.compile(r"\b(?=(?:f_min|b_crit)\b)(\w)_(\w+)")


def symbols(constraints: int) -> list[str]:
    """What the objective and each constraint are called: f, g1, g2, ..."""
    return ["f", *(f"g{j + 1}" for j in range(constraints))]


def figure(value: Any, digits: int = 4) -> str:
    """A number to so many significant digits, with a true minus sign. Below a million it has no exponent."""
    number = float(value) + 0.0  # adding 0 turns -0.0 into 0.0
    if math.isnan(number):
        return "failed"
    if 10**digits <= abs(number) < 1e6:
        text = f"{number:.0f}"
    else:
        text = f"{number:.{digits}g}"
    return text.replace("e-0", "e-").replace("e+0", "e").replace("e+", "e").replace("-", "−")


def from_log(value: float, digits: int = 3) -> str:
    """exp(value), however far out of a float's range."""
    if not math.isfinite(value) or abs(value) < _LARGEST_EXPONENT:
        return figure(math.exp(value), digits)
    return f"10^{figure(value / math.log(10), digits)}"


def point(x: Any, digits: int = 4) -> str:
    """A design, such as "(0.25, 3)". Of many variables only the first are shown."""
    parts = [figure(value, digits) for value in x[:_SHOWN_VARIABLES]]
    if len(x) > len(parts):
        parts.append("…")
    return parts[0] if len(x) == 1 else f"({', '.join(parts)})"


def shortened(text: str, longest: int) -> str:
    """A text cut to `longest` characters. Its end is kept too, as long names often differ only there."""
    if len(text) <= longest:
        return text
    tail = (longest - 1) // 3
    head = longest - 1 - tail
    return f"{text[:head]}…{text[len(text) - tail :]}"


def named_values(row: Mapping[str, Any]) -> str:
    """Such as "heat = 150, solvent = water". A variable that does not apply is left out."""
    parts = []
    for name, value in row.items():
        if value is not None:
            shown = figure(value) if isinstance(value, float) else shortened(str(value), _LONGEST_WORD)
            parts.append(f"{shortened(name, _LONGEST_WORD)} = {shown}")
    return ", ".join(parts)


def digits_to_part(value: float, other: float, doubt: float) -> int:
    """Enough digits, from 3 to 10, to tell two values apart, unless they differ by less than `doubt`."""
    closeness = abs(value) / max(abs(value - other), doubt, 1e-300)
    shared_digits = int(math.log10(min(max(closeness, 10), 1e8)))
    return shared_digits + 2


def percent(chance: float) -> str:
    """A chance in whole percent. It is never rounded to a certainty."""
    if chance < 0.005:
        return "under 1%"
    if chance >= 0.995:
        return "over 99%"
    return f"{chance:.0%}"


def count(n: int, noun: str) -> str:
    """Such as "1 design" or "1,200 designs"."""
    return f"{n:,} {noun}{'' if n == 1 else 's'}"


def objective_symbols(objectives: int) -> list[str]:
    """What the objectives are called: f alone, or f1, f2, ..."""
    return ["f"] if objectives == 1 else [f"f{j + 1}" for j in range(objectives)]
