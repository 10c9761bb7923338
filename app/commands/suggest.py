"""Suggest the next designs from a table of results."""

import argparse
import json
import sys

from ...core import health_checks, run_from_table
from ...core.explain.narration import narrate
from ..tools.typed import read_bounds
from .shared import chosen_options, declare_options, print_table


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("table", help="a CSV, TSV or XLSX file")
    parser.add_argument("--objective", required=True, metavar="COLUMN")
    parser.add_argument("--maximise", "--maximize", action="store_true")
    parser.add_argument("--variables", nargs="+", metavar="COLUMN", help="by default the other numeric columns")
    parser.add_argument("--constraint", action="append", default=[], help="such as 'stress <= 200'; may be repeated")
    parser.add_argument("--bounds", action="append", default=[], help="such as 'speed: 0, 90'; by default the range")
    parser.add_argument("--decimal", default="", choices=[".", ","], help="needed only where the table is ambiguous")
    parser.add_argument("--algorithm", default="auto")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    declare_options(parser)


def main(arguments: argparse.Namespace) -> None:
    notes: list[str] = []
    run = run_from_table(
        arguments.table, arguments.objective, variables=arguments.variables, constraints=arguments.constraint,
        bounds=read_bounds("\n".join(arguments.bounds)), maximise=arguments.maximise, decimal=arguments.decimal,
        notes=notes, algorithm=arguments.algorithm, seed=arguments.seed,
        **chosen_options(arguments, arguments.algorithm),
    )  # fmt: skip
    step, names = run.ask(), list(run.problem.names)
    notes += [*step.notes, *(f"{finding.title}. {finding.cause}" for finding in health_checks(step))]
    if arguments.json:
        print(json.dumps({"variables": names, "designs": step.designs.tolist(), "roles": step.roles, "notes": notes}))
        return
    print_table([names, *step.designs.tolist()], digits=7)
    print("\n".join([narrate(step, run.problem), *notes]), file=sys.stderr)
