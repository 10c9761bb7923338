"""List the problems and the algorithms."""

import argparse

from ...core import algorithm_names, get_algorithm, get_problem, problem_names
from ...core.support.checks import one_of
from .shared import print_table


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", help="a problem or an algorithm, to see its details")


def main(arguments: argparse.Namespace) -> None:
    problems, algorithms = problem_names(extras=True, several=True), algorithm_names(several=True)
    if arguments.name is None:
        rows = [
            [p.name, p.d, len(p.objectives), p.n_constraints, p.about.source + " *" * bool(p.about.caveat)]
            for p in map(get_problem, problems)
        ]
        print_table([["problem", "variables", "objectives", "constraints", "source"], *rows])
        print("* reconstructed, or differs from its paper: see `egoscope list NAME`\n")
        rows = [[a.name, "yes" if a.constraints else "no", a.idea] for a in map(get_algorithm, algorithms)]
        print_table([["algorithm", "constraints", "idea"], *rows])
        return
    name = one_of(arguments.name, dict.fromkeys(problems + algorithms), "name")
    if name in problems:
        problem = get_problem(name)
        about = problem.about
        print(f"Problem {name}: {about.title} ({about.source})\n{about.teaches}\nBounds: {problem.bounds.tolist()}")
        if about.x_opt is not None:
            print(f"Optimum: f = {about.f_opt} at {about.x_opt.tolist()}")
        print(f"Note: {about.caveat}\n" if about.caveat else "")
    if name in algorithms:
        algorithm = get_algorithm(name)
        print(f"Algorithm {name}: {algorithm.title} ({algorithm.source})\n{algorithm.idea}\n")
        print_table(
            [["option", "default", "values", "meaning"], *(option.row() for option in algorithm.options.values())]
        )
