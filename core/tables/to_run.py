"""From a table's reading to the run that is told its results."""

from collections.abc import Mapping
from typing import Any

from ..algorithms import get_algorithm
from ..grammar.meanings import spoken
from ..grammar.names import in_formula
from ..runs.run import Run
from ..space import Space
from .interpret.reading import Reading
from .interpret.sizes import check_designs
from .interpret.states import PENDING


def rule_for(space: Space, name: str, value: Any) -> str:
    is_number = space.variables[space.names.index(name)].ordered
    return f"{in_formula(name)} = {spoken(value)}" if is_number else f"{in_formula(f'{name}[{value}]')} >= 1"


def told_run(reading: Reading, algorithm: str, seed: int, options: Mapping[str, Any]) -> Run:
    problem, space = reading.problem, reading.problem.space
    if "check_noise" in get_algorithm(algorithm).options_for(problem):
        options = {"check_noise": False, **options}  # a lab could not tell the twin from its design
    if (noise := get_algorithm(algorithm).options_for(problem).get("noise")) and noise.default == "auto":
        options = {"noise": "measured", **options}
    run, (x, outcomes) = Run(problem, algorithm, seed, 0, **options), reading.outcomes()
    check_designs(len(set(map(bytes, x))))
    run.take(space.within_reach(x), outcomes)
    run.await_rows([space.row(reading.designs[i]) for i in reading.rows_in(PENDING)])
    return run


def option_texts(run: Run, stated: Mapping[str, Any]) -> dict[str, str]:
    """A batch's size is asked anew each time, and a Python function cannot be written down."""
    known, chosen = run.settings.algorithm.options, run.settings.chosen
    kept = [name for name in chosen if name in stated and name != "batch" and not callable(chosen[name])]
    return {name: known[name].text(chosen[name]) for name in kept}


def as_plain_box(reading: Reading) -> dict[str, Any]:
    """Meanings for an algorithm that takes only ranges of numbers."""
    space = reading.problem.space
    pairs = zip(space.names, space.variables, strict=True)
    return {name: (one.low, one.high) if one.ordered else "ignore" for name, one in pairs}
