"""A heat sink, stated in several ways, for `benchmarks.features`. Nothing in egoscope was tuned on it."""

import math

from egoscope.core import Fidelity, Problem, Real

VARIABLES = {"height": Real(10, 60), "pitch": Real(2, 9), "thickness": Real(0.5, 2.5), "flow": Real(1, 6)}
_STEP = 1e-6  # of a forward difference


def heat_sink(row: dict) -> dict[str, float]:
    fins = 80 / (row["pitch"] + row["thickness"])
    reach = 0.02 * row["height"] * row["flow"] ** 0.3 / math.sqrt(row["thickness"])
    cooling = fins * row["height"] * math.tanh(reach) / reach * math.sqrt(row["flow"])
    error = 1.08 if row.get("mesh") == "coarse" else 1.0
    return {
        "resistance": error * 900 / cooling + 0.02 * row["flow"] ** 2,
        "mass": 0.27 * fins * row["height"] * row["thickness"],
        "drop": error * 12 * row["flow"] ** 1.6 / row["pitch"],
    }


def with_slopes(row: dict) -> dict[str, float]:
    results = heat_sink(row)
    for name in VARIABLES:
        moved = heat_sink(row | {name: row[name] + _STEP})
        results[f"d(resistance)/d({name})"] = (moved["resistance"] - results["resistance"]) / _STEP
    return results


def can_be_milled(row: dict) -> float:
    return row["height"] - 12 * row["pitch"]


_LIMITS = ["mass <= 160", "drop <= 25"]
plain = Problem.over(VARIABLES, heat_sink, minimise="resistance", constraints=_LIMITS)
banded = Problem.over(
    VARIABLES, heat_sink, minimise="resistance", constraints=["mass = 150 ± 1"], rules=[can_be_milled]
)
levels = Problem.over(
    VARIABLES | {"mesh": Fidelity({"coarse": 1, "fine": 12})}, heat_sink, minimise="resistance", constraints=_LIMITS
)
slopes = Problem.over(VARIABLES, with_slopes, minimise="resistance", constraints=_LIMITS)
