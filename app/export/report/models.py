"""The report on the models: which variables drive which outcome, and how far that can be trusted."""

from typing import NamedTuple

import numpy as np

from ....core.drawing.ticks import readable
from ....core.explain.validation import Validation
from ....core.frames.report import Report
from ....core.support.wording import percent
from . import figures
from .phrases import listed

# Shares of the variance of unseen results that a model explains
_GOOD = 0.9
_ROUGH = 0.5
_HONEST = 0.85  # of the results lie within 2σ, at least, unless the model is overconfident; 95% is ideal
_DRIVES = 0.15  # a variable with this share of an outcome's variation is named as driving it
_IDLE = 0.02  # and one below this share in every outcome as hardly mattering
_COLUMNS = 6  # of outcomes in one table, so that it fits a sheet of paper


class DriversTable(NamedTuple):
    """`outcomes` are pairs of a name and its part in the problem; `rows` of a variable and its share in each."""

    outcomes: list[tuple[str, str]]
    rows: list[tuple[str, list[float]]]


class DriversSection(NamedTuple):
    words: str
    tables: list[DriversTable]
    note: str


class Check(NamedTuple):
    """One outcome's model. Its `tone` is "good", "fair" or "bad"."""

    name: str
    verdict: str
    tone: str
    words: str
    picture: str


class TrustSection(NamedTuple):
    words: str
    checks: list[Check]


def drivers_section(report: Report) -> DriversSection | None:
    """There is none without a model, or with only one variable."""
    names = report.run.problem.names
    if not report.drivers or report.run.problem.design_d < 2:
        return None
    parts = {name: _part(report, name) for name in report.drivers}
    deciding = [name for name, part in parts.items() if part in ("objective", "active limit", "broken limit")]
    largest = np.max([report.drivers[name] for name in deciding or parts], axis=0)
    order = sorted(report.run.problem.space.design_columns, key=lambda j: -largest[j])

    sentences = [_driven_by(report, name) for name in deciding[:_COLUMNS]]
    idle = [names[j] for j in order if all(shares[j] < _IDLE for shares in report.drivers.values())]
    if idle:
        sentences.append(f"Hardly anything depends on {listed(idle)}.")

    tables = []
    for first in range(0, len(parts), _COLUMNS):
        outcomes = list(parts.items())[first : first + _COLUMNS]
        shares = np.column_stack([report.drivers[name] for name, _ in outcomes])
        tables.append(DriversTable(outcomes, [(names[j], shares[j].tolist()) for j in order]))

    note = (
        "Each column shares out the variation of one outcome over the whole range of the variables, by its model "
        "(Sobol's total effects). Near the design, the shares may differ."
    )
    doubtful = [name for name, check in report.validations.items() if check.explained_apart < _ROUGH and name in parts]
    if doubtful:
        note += f" Take those of {listed(doubtful)} as a guess: the next section shows why."
    return DriversSection(" ".join(sentences), tables, note)


def _part(report: Report, name: str) -> str:
    """What an outcome is for."""
    problem = report.run.problem
    columns = problem.quantities.columns_of(name)
    columns += [j for j, response in enumerate(problem.quantities.columns) if response.name == name]
    k = len(problem.objectives)
    if min(columns) < k:
        return "objective"
    margins = [report.margins.limits[j - k] for j in columns]
    if any(margin.slack < 0 for margin in margins):
        return "broken limit"
    return "active limit" if any(margin.is_active for margin in margins) else "limit"


def _driven_by(report: Report, name: str) -> str:
    shares = report.drivers[name]
    names = report.run.problem.names
    leading = [names[j] for j in np.argsort(-shares, kind="stable") if shares[j] >= _DRIVES]
    if not leading:
        return f"No one variable governs {name}."
    if len(leading) == 1:
        return f"The main driver of {name} is {leading[0]}."
    return f"The main drivers of {name} are {listed(leading)}."


def trust_section(report: Report) -> TrustSection | None:
    """There is none without a design."""
    if not report.designs:
        return None
    if not report.models:
        return TrustSection(f"There are no models. {report.now.nothing_to_model}.", [])
    words = []
    if report.validations:
        words.append(
            "Each result was left out in turn, and predicted from the others. A good model keeps its dots on the "
            "diagonal. Each bar reaches two of the model's standard deviations (2σ) to either side, and should hold "
            "the result about 95% of the time."
        )
    unchecked = [name for name in report.models if name not in report.validations]
    constant = [name for name in unchecked if name not in report.drivers]
    if constant:
        words.append(f"Every design gave the same {listed(constant)}, so there is nothing to check there.")
    if len(constant) < len(unchecked):
        others = [name for name in unchecked if name not in constant]
        title = report.models[others[0]].surrogate.title
        words.append(f"The {title} of {listed(others)} cannot be checked by leaving results out, so it was not.")
    return TrustSection(" ".join(words), [_check(report, *pair) for pair in report.validations.items()])


def _check(report: Report, name: str, validation: Validation) -> Check:
    verdict, tone = _verdict(validation)
    inside = validation.inside
    words = f"It explains {percent(validation.explained)} of the variation"
    if validation.explained_apart < min(_GOOD, validation.explained - 0.05):
        words += f", but {percent(validation.explained_apart)} among designs that lie apart"
    words += f", and is typically off by {readable(validation.typical_error, 2)}."
    within = "all" if inside.all() else f"{inside.sum():,}"
    words += f" Of {len(inside):,} results, {within} lie within 2σ"
    words += "." if inside.mean() >= _HONEST else ", so it is surer than it should be."
    surrogate = report.models[name].surrogate
    if surrogate.noise:
        words += f" One result's noise is about {readable(surrogate.noise_sigma, 2)}."
    return Check(name, verdict, tone, words, figures.leave_one_out(validation))


def _verdict(validation: Validation) -> tuple[str, str]:
    """A word or two on a model, and their tone."""
    if not validation.shows_effect:
        return "only noise", "bad"
    if min(validation.explained, validation.explained_apart) >= _GOOD:
        return "good", "good"
    if validation.explained >= _GOOD:
        return "good near the designs", "fair"
    if validation.explained >= _ROUGH:
        return "rough", "fair"
    return "poor", "bad"
