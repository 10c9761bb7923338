"""Numbers and designs as they appear in sentences."""

import math
from collections.abc import Mapping
from typing import Any


def symbols(constraints: int) -> list[str]:
    """What the objective and each constraint are called: f, g1, g2, ..."""
    return ["f", *(f"g{j + 1}" for j in range(constraints))]


def figure(value: Any, digits: int = 4) -> str:
    number = float(value) + 0.0
    if math.isnan(number):
        return "failed"
    text = f"{number:.0f}" if 10**digits <= abs(number) < 1e6 else f"{number:.{digits}g}"
    return text.replace("e-0", "e-").replace("e+0", "e").replace("e+", "e").replace("-", "−")


def from_log(value: float, digits: int = 3) -> str:
    """exp(value), however far out of a float's range."""
    if not math.isfinite(value) or abs(value) < 600:
        return figure(math.exp(value), digits)
    return f"10^{figure(value / math.log(10), digits)}"


def point(x: Any, digits: int = 4) -> str:
    parts = [figure(value, digits) for value in x[:6]]
    if len(x) > len(parts):
        parts.append("…")
    return parts[0] if len(x) == 1 else f"({', '.join(parts)})"


def shortened(text: str, longest: int) -> str:
    """The end is kept too, as long names often differ only there."""
    tail = (longest - 1) // 3
    return text if len(text) <= longest else f"{text[: longest - 1 - tail]}…{text[len(text) - tail :]}"


def named_values(row: Mapping[str, Any]) -> str:
    """Such as "heat = 150, solvent = water". A variable that does not apply is left out."""
    parts = [
        f"{shortened(name, 30)} = {figure(value) if isinstance(value, float) else shortened(str(value), 30)}"
        for name, value in row.items()
        if value is not None
    ]
    return ", ".join(parts)


def digits_to_part(value: float, other: float, doubt: float) -> int:
    """Enough digits to tell two values apart, unless they differ by less than `doubt`."""
    closeness = abs(value) / max(abs(value - other), doubt, 1e-300)
    return int(min(max(math.log10(max(closeness, 1)) + 2, 3), 10))


def percent(chance: float) -> str:
    """A chance is never rounded to a certainty."""
    return "under 1%" if chance < 0.005 else "over 99%" if chance >= 0.995 else f"{chance:.0%}"


def count(n: int, noun: str) -> str:
    return f"{n:,} {noun}{'' if n == 1 else 's'}"


def objective_symbols(objectives: int) -> list[str]:
    return ["f"] if objectives == 1 else [f"f{j + 1}" for j in range(objectives)]
