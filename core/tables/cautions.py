"""What a reader of a campaign's answer must know before acting on it, in the table's own rows and names."""

import math
import re
from collections import defaultdict
from functools import partial
from typing import NamedTuple

import numpy as np

from ..grammar.names import plain_name, without_unit
from ..problems.evaluations import Suspect
from ..surrogate import HasEvidence
from .forecasts import Forecast, Forecaster, own_figure
from .interpret.reading import Reading
from .interpret.values import numbers_of
from .read.table import Table

REPEATS = 3  # of each of two designs
_DETECTED = 2.8  # standard errors: a true difference of this size shows in four trials of five, at the 5% level
_SHARE = re.compile(r"(.* )?(yield|yld|purity|conversion|selectivity|recovery|efficiency|accuracy|acc|ausbeute|ee)")
_AMOUNT = re.compile(r"(.* )?(cost|price|mass|weight|time|duration|latency|strength|viscosity|size|rmse|mse|mae)")


class SuspectRow(NamedTuple):
    """`row` is its place in the table."""

    row: int
    suspect: Suspect
    words: str


class NoEffect(NamedTuple):
    """The `rows` of the table with the best and the worst allowed design, which repeats would tell apart, or none."""

    rows: tuple[int, ...]
    scatter: float
    words: str


def suspect_rows(reading: Reading, suspects: tuple[Suspect, ...]) -> list[SuspectRow]:
    found = []
    for one in suspects:
        row, shown = reading.evaluated[one.row], partial(own_figure, in_percent=one.outcome in reading.in_percent)
        found.append(SuspectRow(row, one, one.words(f"Row {reading.table.lines[row]}", shown)))
    return found


def no_effect(reading: Reading, forecaster: Forecaster) -> NoEffect | None:
    """If the table cannot tell any variable's effect on its first objective from noise."""
    response, model = next(iter(forecaster.models.items()), (None, None))
    if response is None or not isinstance(model, HasEvidence) or model.shows_effect:
        return None
    shown = partial(own_figure, digits=2, in_percent=response.name in reading.in_percent)
    scatter, ends = float(model.y.std(ddof=1)), _best_and_worst(reading, forecaster)
    words = (
        f"No effect on {response.name} can be told from noise: scatter alone, of about {shown(scatter)}, would "
        "explain these results as well."
    )
    if ends:
        best, worst = (reading.table.lines[row] for row in ends)
        words += (
            f" To find out, repeat the best and the worst, rows {best} and {worst}, {REPEATS} times each. "
            f"That would show a true difference of {shown(_DETECTED * scatter * math.sqrt(2 / REPEATS))} or more."
        )
    return NoEffect(ends, scatter, words)


def _best_and_worst(reading: Reading, forecaster: Forecaster) -> tuple[int, ...]:
    """The first rows of two different designs that the rules allow in this context, by their mean results."""
    space, results, first_rows = reading.problem.space, defaultdict[int, list[float]](list), dict[bytes, int]()
    for row, result in zip(reading.evaluated, forecaster.step.data.f.tolist(), strict=True):
        x = space.design(space.row(reading.designs[row]) | dict(forecaster.given))
        if not (math.isnan(result) or space.outside(x[None])[0]):
            results[first_rows.setdefault(bytes(x), row)].append(result)
    ranked = sorted(results, key=lambda row: float(np.mean(results[row])))
    return (ranked[0], ranked[-1]) if len(ranked) > 1 else ()


def unmet_limits(reading: Reading, forecaster: Forecaster) -> str:
    """Why there is nothing to recommend, if it is because no result keeps to the limits."""
    data, problem = forecaster.step.data, reading.problem
    if data.feasible.any() or not len(data.ranking):
        return ""
    for limit, values in zip(problem.limits, data.g.T, strict=True):
        if np.isfinite(values).any() and np.nanmin(values) > data.tolerance:
            line, nearest = reading.table.lines[reading.evaluated[np.nanargmin(values)]], np.nanmin(values)
            shown = partial(own_figure, in_percent=limit.name in reading.in_percent)
            return (
                f"Nothing is recommended, as no row has {limit.name} at {'most' if limit.sign > 0 else 'least'} "
                f"{shown(limit.limit)}. The nearest is row {line}, with {shown(limit.outward(nearest))}."
            )
    if not data.complete.any():
        return "Nothing is recommended, as no row has every result."
    return "Nothing is recommended, as no row keeps to all of the limits, ranges and rules at once."


def physical_ends(table: Table, name: str) -> tuple[float, float]:
    """What a result cannot pass, going by its name and unit. An end that a result has passed is none."""
    if name not in table.names:
        return -math.inf, math.inf
    j, bare = table.names.index(name), without_unit(name.removeprefix("metrics."))
    values = numbers_of(table, j)
    is_share = bool(_SHARE.fullmatch(bare)) and ("%" in name or not re.search(r"[(\[]", plain_name(name)))
    is_share = is_share and table.unit(j) in ("", "%")
    top = 1.0 if j in table.percent or np.nanmax(values, initial=0) <= 1 else 100.0
    high = top if is_share and not (values > top).any() else math.inf
    is_amount = (_SHARE.fullmatch(bare) and bare != "ee") or _AMOUNT.fullmatch(bare)
    return 0.0 if is_amount and not (values < 0).any() else -math.inf, high


def past_an_end(table: Table, predicted: dict[str, Forecast]) -> str:
    sentences = []
    for name, forecast in predicted.items():
        low, high = physical_ends(table, name)
        if not low <= forecast.mean <= high:
            side, end = ("above", high) if forecast.mean > high else ("below", low)
            shown = partial(own_figure, in_percent=table.names.index(name) in table.percent)
            sentences.append(
                f"The predicted {name}, {shown(forecast.mean)}, is {side} {shown(end)}, which is impossible. "
                "The model knows of no such end, so expect a result short of it."
            )
    return " ".join(sentences)
