"""List the problems and the algorithms."""

import argparse
from typing import Any

from ...core import algorithm_names, get_algorithm, get_problem, problem_names
from ...core.support.checks import one_of
from .shared import print_table


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", help="a problem or an algorithm, to see its details")


def main(arguments: argparse.Namespace) -> None:
    problems = problem_names(extras=True, several=True)
    algorithms = algorithm_names(several=True)
    if arguments.name is None:
        _list_problems(problems)
        _list_algorithms(algorithms)
        return
    name = one_of(arguments.name, dict.fromkeys(problems + algorithms), "name")
    if name in problems:
        _describe_problem(name)
    if name in algorithms:  # "forrester" is both
        _describe_algorithm(name)


def _list_problems(names: list[str]) -> None:
    rows: list[list[Any]] = [["problem", "variables", "objectives", "constraints", "source"]]
    for name in names:
        problem = get_problem(name)
        source = problem.about.source
        if problem.about.caveat:
            source += " *"
        rows.append([name, problem.d, len(problem.objectives), problem.n_constraints, source])
    print_table(rows)
    print("* reconstructed, or differs from its paper: see `egoscope list NAME`\n")


def _list_algorithms(names: list[str]) -> None:
    rows = [["algorithm", "constraints", "idea"]]
    for name in names:
        algorithm = get_algorithm(name)
        rows.append([name, "yes" if algorithm.constraints else "no", algorithm.idea])
    print_table(rows)


def _describe_problem(name: str) -> None:
    problem = get_problem(name)
    about = problem.about
    print(f"Problem {name}: {about.title} ({about.source})")
    print(about.teaches)
    print(f"Bounds: {problem.bounds.tolist()}")
    if about.x_opt is not None:
        print(f"Optimum: f = {about.f_opt} at {about.x_opt.tolist()}")
    if about.caveat:
        print(f"Note: {about.caveat}")
    print()


def _describe_algorithm(name: str) -> None:
    algorithm = get_algorithm(name)
    print(f"Algorithm {name}: {algorithm.title} ({algorithm.source})")
    print(f"{algorithm.idea}\n")
    rows = [option.row() for option in algorithm.options.values()]
    print_table([["option", "default", "values", "meaning"], *rows])
