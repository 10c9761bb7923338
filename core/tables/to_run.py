"""From a table's reading to the run that is told its results."""

from collections.abc import Mapping
from typing import Any

from ..algorithms import get_algorithm
from ..grammar.meanings import Meaning, spoken
from ..grammar.names import in_formula
from ..runs.run import Run
from ..support import limits
from .interpret.reading import Reading
from .interpret.states import PENDING


def told_run(reading: Reading, algorithm: str, seed: int, options: Mapping[str, Any]) -> Run:
    """A run that has the table's results, and awaits its pending rows. Results count as measured, unless stated."""
    problem = reading.problem
    space = problem.space
    known = get_algorithm(algorithm).options_for(problem)
    defaults: dict[str, Any] = {}
    if "check_noise" in known:
        defaults["check_noise"] = False  # a lab could not tell the twin that tests for noise from its design
    if "noise" in known and known["noise"].default == "auto":
        defaults["noise"] = "measured"
    run = Run(problem, algorithm, seed, 0, **(defaults | dict(options)))
    _check_size(len({bytes(reading.designs[i]) for i in reading.evaluated}))
    run.history = run.history.with_results(reading.result_rows())
    run.await_rows([space.row(reading.designs[i]) for i in reading.rows_in(PENDING)])
    return run


def _check_size(different: int) -> None:
    if different > limits.EVALUATIONS:
        raise ValueError(
            f"The table has {different:,} different experiments, and the limit is {limits.EVALUATIONS:,}. "
            "Keep the latest or the best of them."
        )


def option_texts(run: Run, stated: Mapping[str, Any]) -> dict[str, str]:
    """The `stated` options as the settings keep them. A batch's size is asked anew, and a function has no text."""
    known = run.settings.algorithm.options
    chosen = run.settings.chosen
    kept = [name for name in chosen if name in stated and name != "batch" and not callable(chosen[name])]
    return {name: known[name].text(chosen[name]) for name in kept}


def context_rules(reading: Reading) -> list[str]:
    """Rules that hold each variable of the context at its value, for a run that is told no context."""
    space = reading.problem.space
    rules = []
    for name, value in reading.domain.given.items():
        if space.variables[space.names.index(name)].ordered:
            number = reading.shown(name, value) if name in reading.in_percent else spoken(value)
            rules.append(f"{in_formula(name)} = {number}")
        else:
            rules.append(f"{in_formula(f'{name}[{value}]')} >= 1")
    return rules


def as_plain_box(reading: Reading) -> dict[int, Meaning]:
    """By column, meanings for an algorithm that takes only ranges of numbers."""
    space = reading.problem.space
    meanings = {}
    for name, variable in zip(space.names, space.variables, strict=True):
        j = reading.table.find(name)
        if variable.ordered:
            meanings[j] = Meaning(kind="real", ends=(variable.low, variable.high), log=False)
        else:
            meanings[j] = Meaning("ignore")
    return meanings
