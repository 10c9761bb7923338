"""Flags and output that several commands share."""

import argparse
import runpy
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...core import Problem, algorithm_names, get_algorithm
from ...core.studies.case import parsed_options, problem_from
from ...core.support.checks import one_of

PROBLEM_HELP = "a name from `egoscope list`, such as g06 or rosenbrock:d=3, or file.py:name for a Problem of your own"


def declare_options(parser: argparse.ArgumentParser, without: Sequence[str] = ()) -> None:
    """A flag for every option of every algorithm, but for those that the command declares itself."""
    group = parser.add_argument_group("options of the algorithms")
    options = {name: o for a in reversed(algorithm_names(several=True)) for name, o in get_algorithm(a).options.items()}
    for name, option in sorted(options.items(), key=lambda item: (item[1].group, item[0])):
        if name in without:
            continue
        choices = f" One of: {', '.join(option.choices)}." if option.kind == "choice" else ""
        flags = dict.fromkeys([f"--{name.replace('_', '-')}", f"--{name}"])
        bare: dict[str, Any] = {"nargs": "?", "const": "true"} if option.kind == "flag" else {}
        group.add_argument(
            *flags, dest=f"option_{name}", metavar="V", help=(option.help + choices).replace("%", "%%"), **bare
        )


def chosen_options(arguments: argparse.Namespace, algorithm: str) -> dict[str, Any]:
    given = {
        key.removeprefix("option_"): v
        for key, v in vars(arguments).items()
        if key.startswith("option_") and v is not None
    }
    return parsed_options(algorithm, given)


def find_problem(label: str) -> Problem:
    """A catalogue problem, or one from the user's own Python file. Only the command line gets here."""
    file, _, name = label.rpartition(":")
    if label.endswith(".py"):
        raise ValueError(f"Add the Problem's name in that file, as in {label}:problem")
    if not file.endswith(".py"):
        return problem_from(label)
    sys.path.insert(0, str(Path(file).resolve().parent))
    try:
        names = runpy.run_path(file)
    except Exception as error:
        raise ValueError(f"{file} could not be run: {type(error).__name__}: {error}") from None
    found = names[one_of(name, [key for key in names if not key.startswith("__")], f"name in {file}:")]
    if not isinstance(found, Problem):
        raise ValueError(
            f"{label} is a {type(found).__name__}. Wrap it: problem = Problem({name}, bounds=[(0, 1), ...])"
        )
    return found


def print_table(rows: Sequence[Sequence[Any]], digits: int = 4) -> None:
    """Aligned columns, which are also valid Markdown."""
    cells = [[f"{cell:.{digits}g}" if isinstance(cell, float) else str(cell) for cell in row] for row in rows]
    widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
    for row in [cells[0], ["-" * width for width in widths], *cells[1:]]:
        print("| " + " | ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)) + " |")
