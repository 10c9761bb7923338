"""A simulation's TOML file: the solver, the variables, the goal and the limits. docs/formats/simulation.md has it."""

import os
import re
import tomllib
from pathlib import Path
from typing import Any

import msgspec

from ..grammar.declarations import read_variables
from ..grammar.goals import split_direction, split_goals, split_target, target_value
from ..grammar.meanings import quoted
from ..problems import Problem
from ..support.checks import brief, one_of
from ..support.files import check_size, read_bytes, text_of
from .command import Command
from .outputs import ResultSource

_SECONDS = {
    **dict.fromkeys(["", "s", "sec", "second"], 1),
    **dict.fromkeys(["m", "min", "minute"], 60),
    **dict.fromkeys(["h", "hr", "hour"], 3600),
    **dict.fromkeys(["d", "day"], 86400),
}
_AMOUNT_AND_UNIT = r"\s*(\d+(?:\.\d+)?)\s*([a-z]*)\s*"


class SimulationFile(msgspec.Struct):
    """The keys of the file. Those that `Command` has too mean the same."""

    command: list[str]
    goal: str | list[str]
    variables: dict[str, str | int | float | bool]
    constraints: list[str] = []
    templates: list[str] = []
    files: list[str] = []
    timeout: str | float | None = None
    retries: int = 1
    results: dict[str, ResultSource] = {}


def read_simulation(path: str | os.PathLike[str], cases: str | os.PathLike[str] | None = None) -> Problem:
    """The problem that a TOML file states. Nothing is run.

    Paths in the file start from its own folder. The `cases` go into a folder beside it, unless another is named.
    """
    path = Path(os.path.abspath(path))
    content = read_bytes(path)
    check_size(content)
    try:
        setup = _parsed(text_of(content))
        solver = Command(
            setup.command,
            templates=setup.templates,
            files=setup.files,
            results=setup.results,
            timeout=_seconds(setup.timeout),
            retries=setup.retries,
            cases=os.path.abspath(cases or path.with_name(f"{path.stem}-cases")),
            directory=path.parent,
        )
        problem = Problem.over(_variables(setup), solver, constraints=setup.constraints, **_goals(setup.goal))
        _check_names(problem, solver)
    except ValueError as error:
        raise ValueError(f"In {path.name}: {error}") from None
    return problem


def _parsed(text: str) -> SimulationFile:
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        hint = " Put a text with backslashes in 'single quotes'." if "\\" in str(error) else ""
        raise ValueError(f"{error}.{hint}") from None
    for key in document:
        one_of(key, SimulationFile.__struct_fields__, "key")
    if isinstance(document.get("command"), str):
        raise ValueError('command must be a list of words, as in ["./solver", "wing.in"], since no shell reads it.')
    for key in ("command", "goal", "constraints", "templates", "files", "timeout"):
        for table in ("variables", "results"):
            if key not in document and isinstance(document.get(table), dict) and key in document[table]:
                raise ValueError(f"{key} stands under [{table}], and so belongs to that. Move it to the top.")
    return msgspec.convert(document, SimulationFile)


def _variables(setup: SimulationFile) -> dict[str, Any]:
    """A text is read as on the pages, such as "8 to 14". Any other value is a fixed one."""
    variables: dict[str, Any] = {}
    for name, given in setup.variables.items():
        if isinstance(given, str):
            variables |= read_variables(f"{quoted(name)}: {given}")
        else:
            variables[name] = given
    return variables


def _goals(stated: str | list[str]) -> dict[str, Any]:
    """Goals such as "min drag, max range" as the keywords of `Problem.over`."""
    keywords: dict[str, Any] = {"minimise": [], "maximise": [], "target": {}}
    for goal in split_goals(stated) if isinstance(stated, str) else stated:
        name, value = split_target(goal)
        if value:
            keywords["target"][name] = target_value(value)
            continue
        name, upward = split_direction(goal)
        if upward is None:
            raise ValueError(f'The goal {brief(goal)} must say which way, as in "min {goal}" or "max {goal}".')
        keywords["maximise" if upward else "minimise"].append(name.strip())
    if not any(keywords.values()):
        raise ValueError('State a goal, such as "min drag".')
    return keywords


def _seconds(duration: str | float | None) -> float | None:
    """A time such as 90, "20 min" or "1 h 30 min" in seconds."""
    if not isinstance(duration, str):
        return duration
    refusal = ValueError(f'timeout must be a time such as "90 s", "20 min" or "2 h", not {brief(duration)}.')
    if len(duration) > 40 or not re.fullmatch(f"(?>{_AMOUNT_AND_UNIT})+", duration.lower()):
        raise refusal
    total = 0.0
    for amount, unit in re.findall(_AMOUNT_AND_UNIT, duration.lower()):
        singular = unit.removesuffix("s") if len(unit) > 2 else unit  # "ms" is not minutes
        if singular not in _SECONDS:
            raise refusal
        total += float(amount) * _SECONDS[singular]
    return total


def _check_names(problem: Problem, solver: Command) -> None:
    """Refuse now what would otherwise show only after a case has been paid for."""
    any_row = problem.space.row(problem.space.designs(problem.space.sample[:1])[0])
    solver.deck.digest(any_row)  # it fills every template
    solver.deck.command_for(any_row)
    used = solver.deck.names_used(any_row)
    unused = [name for name in problem.space.names if name not in used]
    if used and unused:  # a solver that is given no variable at all reads its design.json
        raise ValueError(f"The solver would never see {unused[0]}: write {{{{ {unused[0]} }}}} in a template.")
    for outcome in problem.quantities.names:
        if solver.sources and outcome not in solver.sources:
            raise ValueError(
                f"[results] does not say where {brief(outcome)} stands. It has {', '.join(solver.sources)}."
            )
