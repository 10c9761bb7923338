"""What a reader of a campaign's answer must know before acting on it, in the table's own rows and names."""

import math
import re
from collections import defaultdict
from functools import partial
from typing import NamedTuple

import numpy as np

from ..grammar.names import plain_name, without_unit
from ..problems.evaluations import Suspect, numbered
from ..problems.outcomes import Response
from ..support.wording import percent
from ..surrogate import HasEvidence
from .forecasts import Forecast, Forecaster, own_figure
from .interpret.reading import Reading
from .interpret.values import known_numbers
from .read.table import Table

REPEATS = 3  # of each of two designs
_DETECTED = 2.8  # standard errors: a true difference of this size shows in four trials of five, at the 5% level
_SHARE = re.compile(r"(.* )?(yield|yld|purity|conversion|selectivity|recovery|efficiency|accuracy|acc|ausbeute|ee)")
_AMOUNT = re.compile(r"(.* )?(cost|price|mass|weight|time|duration|latency|strength|viscosity|size|rmse|mse|mae)")


class SuspectRow(NamedTuple):
    """A result that looks like a slip or a crash. `row` is its place in the table, and `words` say it to the user."""

    row: int
    suspect: Suspect
    words: str


class NoEffect(NamedTuple):
    """Noise alone would explain the results, which have this `scatter`.

    `rows` are the places in the table of the best and the worst allowed design, which repeats would tell apart. It is
    empty if there are no two such designs.
    """

    rows: tuple[int, ...]
    scatter: float
    words: str


def suspect_rows(reading: Reading, suspects: tuple[Suspect, ...]) -> list[SuspectRow]:
    """The run's suspects, by the table's own rows."""
    found = []
    evaluated = reading.evaluated
    line_of_id = {suspect.id: reading.table.lines[evaluated[suspect.row]] for suspect in suspects}
    words = {}
    for suspect in suspects:
        row = evaluated[suspect.row]
        shown = partial(own_figure, in_percent=suspect.outcome in reading.in_percent)
        sharing = (suspect.outcome, suspect.crashed or suspect.id)
        if sharing not in words:
            lines = [line_of_id[id] for id in suspect.crashed or (suspect.id,)]
            words[sharing] = suspect.words(numbered("Row", lines), shown)
        found.append(SuspectRow(row, suspect, words[sharing]))
    return found


def no_effect(reading: Reading, forecaster: Forecaster) -> NoEffect | None:
    """The caution that the table cannot tell any variable's effect on its first objective from noise, if so."""
    if not forecaster.models:
        return None
    response, model = next(iter(forecaster.models.items()))
    if not isinstance(model, HasEvidence) or model.shows_effect:
        return None
    shown = partial(own_figure, digits=2, in_percent=response.name in reading.in_percent)
    scatter = float(model.y.std(ddof=1))
    words = (
        f"No effect on {response.name} can be told from noise: scatter alone, of about {shown(scatter)}, would "
        "explain these results as well."
    )
    ends = _best_and_worst(reading, forecaster)
    if ends:
        best, worst = (reading.table.lines[row] for row in ends)
        error_of_difference = scatter * math.sqrt(2 / REPEATS)
        words += (
            f" To find out, repeat the best and the worst, rows {best} and {worst}, {REPEATS} times each. "
            f"That would show a true difference of {shown(_DETECTED * error_of_difference)} or more."
        )
    return NoEffect(ends, scatter, words)


def _best_and_worst(reading: Reading, forecaster: Forecaster) -> tuple[int, ...]:
    """The first rows of two different designs that the rules allow in this context, by their mean results."""
    space = reading.problem.space
    first_rows: dict[bytes, int] = {}  # of each design
    results: dict[int, list[float]] = defaultdict(list)  # by the design's first row
    for row, result in zip(reading.evaluated, forecaster.step.data.f.tolist(), strict=True):
        x = space.design(space.row(reading.designs[row]) | dict(forecaster.given))
        if not (math.isnan(result) or space.outside(x[None])[0]):
            first_row = first_rows.setdefault(bytes(x), row)
            results[first_row].append(result)
    ranked = sorted(results, key=lambda row: float(np.mean(results[row])))
    return (ranked[0], ranked[-1]) if len(ranked) > 1 else ()


def why_no_recommendation(reading: Reading, forecaster: Forecaster) -> str:
    """Why there is nothing to recommend, if it is because no design keeps to the limits, or none surely does."""
    data = forecaster.step.data
    if not len(data.ranking):
        return ""
    if data.feasible.any():
        return _unsure_of_limits(reading, forecaster)
    for limit, excess in zip(reading.problem.limits, data.g.T, strict=True):
        if np.isfinite(excess).any() and np.nanmin(excess) > data.tolerance:
            nearest = np.nanargmin(excess)
            line = reading.table.lines[reading.evaluated[nearest]]
            shown = partial(own_figure, in_percent=limit.name in reading.in_percent)
            return (
                f"Nothing is recommended, as no row has {limit.name} {limit_side(limit)} {shown(limit.limit)}. "
                f"The nearest is row {line}, with {shown(limit.outward(excess[nearest]))}."
            )
    if not data.complete.any():
        return "Nothing is recommended, as no row has every result."
    return "Nothing is recommended, as no row keeps to all of the limits, ranges and rules at once."


def _unsure_of_limits(reading: Reading, forecaster: Forecaster) -> str:
    """Some rows kept to the limits, but perhaps by luck or in another context. The likeliest is worth a repeat."""
    if reading.problem.several or not reading.problem.limits or not forecaster.models:
        return ""
    rows = np.flatnonzero(forecaster.step.data.feasible)
    chances = forecaster.chances_of_feasibility(forecaster.in_context(forecaster.step.data.x[rows]))
    line = reading.table.lines[reading.evaluated[rows[chances.argmax()]]]
    return (
        "Nothing is recommended yet, as the model is not sure that any design meets the constraints. "
        f"The likeliest of your experiments is row {line}, with a chance of {percent(chances.max())}. "
        "Repeat it to find out."
    )


def limit_side(limit: Response) -> str:
    """The words for the side from which an outcome is limited."""
    return "at most" if limit.sign > 0 else "at least"


def physical_ends(table: Table, name: str) -> tuple[float, float]:
    """The least and the most that a result can be, going by its name and unit. An end that it has passed is none."""
    low = -math.inf
    high = math.inf
    if name not in table.names:
        return low, high
    j = table.names.index(name)
    bare = without_unit(name.removeprefix("metrics."))
    values = known_numbers(table, j)
    is_share = bool(_SHARE.fullmatch(bare))
    is_amount = (is_share and bare != "ee") or _AMOUNT.fullmatch(bare)  # an enantiomeric excess has a sign
    if is_amount and (values >= 0).all():
        low = 0.0
    has_bracket = "%" not in name and re.search(r"[(\[]", plain_name(name))
    has_other_unit = has_bracket or table.unit(j) not in ("", "%")  # as a yield in mg has
    whole = 1.0 if j in table.percent or (values <= 1).all() else 100.0
    if is_share and not has_other_unit and (values <= whole).all():
        high = whole
    return low, high


def past_an_end(table: Table, predicted: dict[str, Forecast]) -> str:
    """A caution for each prediction that is impossible, such as a yield of 106%."""
    sentences = []
    for name, forecast in predicted.items():
        low, high = physical_ends(table, name)
        if low <= forecast.mean <= high:
            continue
        shown = partial(own_figure, in_percent=name in (table.names[j] for j in table.percent))
        beyond = f"above {shown(high)}" if forecast.mean > high else f"below {shown(low)}"
        sentences.append(
            f"The predicted {name}, {shown(forecast.mean)}, is {beyond}, which is impossible. "
            "The model knows of no such end, so expect a result short of it."
        )
    return " ".join(sentences)
