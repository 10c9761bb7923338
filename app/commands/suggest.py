"""Suggest the next designs from a table of results."""

import argparse
import json
import os
import sys
from typing import Any

from tqdm import tqdm

from ...core import Campaign, get_algorithm
from ...core.grammar.declarations import read_bounds, read_declarations
from ...core.storage.table_settings import TableSettings
from ...core.support.checks import brief
from ...core.support.progress import watching
from ...core.tables.campaign import Batch, Suggestion
from ...core.tables.cautions import SuspectRow
from ...core.tables.files import TableOrigin, require_writable
from ...core.tables.read.table import row_list
from ...core.tables.settings import side_path
from .shared import chosen_options, declare_options, print_table

_EXAMPLES = """examples:
  Four more experiments, added to a copy of the table:
    egoscope suggest lab.xlsx --objective "max yield" --batch 4 --out next.xlsx

  The next round. The file carries its goal, ranges and rules:
    egoscope suggest next.xlsx --batch 4 --in-place

  A first sheet, from nothing:
    egoscope suggest --objective "max yield" --out lab.csv \\
        --column "temp: 60 to 120 step 5" --column "solvent: water, ethanol"
"""
_MEANINGS = (
    "what a column is: '60 to 120 step 5', 'integer 1 to 8', 'real', 'log', 'one of a, b', 'fixed 5', 'variable', "
    "'outcome', 'follows', 'error of yield' or 'ignore'; may be repeated"
)

_PATIENCE = 2  # seconds before progress is shown


def declare(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [TABLE] [--objective GOAL] [--batch N] [--out FILE] [options]"
    parser.description, parser.formatter_class = f"{__doc__}\n\n{_EXAMPLES}", argparse.RawDescriptionHelpFormatter
    add = parser.add_argument_group("what you want").add_argument
    add("table", nargs="?", help="a CSV, TSV or XLSX file; without one, --column states the variables")
    add("--objective", action="append", metavar="GOAL", help="such as 'max yield' or 'ph = 7.4'; may be repeated")
    add("--maximise", "--maximize", action="store_true", help="for an objective that says neither max nor min")
    add("--batch", metavar="N", type=int, help="how many designs; by default one, or a whole first sheet")
    add("--constraint", action="append", default=[], metavar="TEXT", help="such as 'stress <= 200' or 'a + b <= 5'")
    add("--repeats", action="store_true", help="instead, the repeats that would tell an effect from noise")
    add("--same", action="append", metavar="COLUMN", help="one value for the whole batch; may be repeated")
    add("--candidates", metavar="FILE", help="choose only among the rows of this table")

    add = parser.add_argument_group("what you get").add_argument
    add("--out", metavar="FILE", help="write the table with the suggestions added, to a new file")
    add("--in-place", action="store_true", help="add the suggestions to the table itself")
    add("--overwrite", action="store_true", help="let --out replace a file")
    add("--json", action="store_true", help="print the result as JSON")

    add = parser.add_argument_group("to correct the reading").add_argument
    add("--column", "--variable", action="append", default=[], metavar="'NAME: MEANING'", help=_MEANINGS)
    add("--variables", nargs="+", metavar="COLUMN", help="these columns are the variables, and no others")
    add("--bounds", action="append", default=[], metavar="TEXT", help="such as 'speed: 0, 90'; by default the range")
    add("--empty", choices=["pending", "failed"], help="a row without a result; by default pending")
    add("--leave-out", action="append", default=[], type=int, metavar="ROW", help="a row that should not count")
    add("--confirm", action="append", default=[], type=int, metavar="ROW", help="a suspect result that is right")
    add("--no-rules", action="store_true", help="infer no mixture, and no column that follows from others")
    add("--settings", metavar="FILE", help="a side file, if it is not beside the table")
    add("--no-settings", action="store_true", help="ignore the settings that the file carries")
    add("--sheet", default="", metavar="NAME", help="by default the visible one that has the objective")
    add("--decimal", default="", choices=[".", ","], metavar="MARK", help="'.' or ',', where the table is ambiguous")

    add = parser.add_argument_group("the method").add_argument
    add("--algorithm", metavar="NAME", help="one of `egoscope list`; by default auto")
    add("--seed", type=int, metavar="N")
    declare_options(parser, without=["batch"])


def main(arguments: argparse.Namespace) -> None:
    target = _target(arguments)
    campaign = _campaign(arguments)
    if not arguments.json:
        print(campaign.summary(), end="\n\n", file=sys.stderr, flush=True)
    batch = campaign.repeats() if arguments.repeats else _suggested(campaign, arguments.batch)
    notes = list(dict.fromkeys(batch.notes + campaign.cautions))
    if campaign.suspects:
        line = campaign.reading.table.lines[campaign.suspects[0].row]
        notes.append(f"If a suspect result is right, say --confirm {line}. If it is not, correct it in the table.")
    if campaign.no_effect and not arguments.repeats:
        notes.append("--repeats suggests those repeats.")
    numbers = list(range(campaign.next_row, campaign.next_row + len(batch.rows)))
    if target and batch.rows:
        numbers = campaign.write(target, batch.rows)
        notes.append(f"{target} has the new {row_list(numbers)}. Fill in the results, and ask again.")
        if os.path.exists(side_path(target)):
            notes[-1] += f" Keep {side_path(target)} beside it."
    if arguments.json:
        print(json.dumps(_report(campaign, batch, numbers, notes)))
    else:
        _print(campaign, batch, numbers, notes)


def _campaign(arguments: argparse.Namespace) -> Campaign:
    """The table, read with its own settings and the flags on top of those."""
    if arguments.settings and (arguments.no_settings or not arguments.table):
        raise ValueError("--settings needs a table, and no --no-settings.")
    origin = None
    saved = TableSettings()
    if arguments.table:
        origin = TableOrigin(arguments.table)
        saved = origin.settings(False if arguments.no_settings else arguments.settings)
    algorithm = arguments.algorithm or saved.algorithm
    options = chosen_options(arguments, algorithm)
    if arguments.batch is not None and arguments.table and "batch" in get_algorithm(algorithm).options:
        options["batch"] = arguments.batch
    return Campaign(
        origin,
        arguments.objective,
        maximise=arguments.maximise,
        constraints=arguments.constraint,
        columns=read_declarations("\n".join(arguments.column), several=not arguments.table),
        variables=arguments.variables,
        bounds=read_bounds("\n".join(arguments.bounds)),
        candidates=arguments.candidates,
        same=arguments.same,
        leave_out=arguments.leave_out,
        confirm=arguments.confirm,
        settings=saved,
        empty=arguments.empty or saved.empty,
        infer_rules=saved.infer_rules and not arguments.no_rules,
        sheet=arguments.sheet,
        decimal=arguments.decimal,
        algorithm=algorithm,
        seed=saved.seed if arguments.seed is None else arguments.seed,
        **options,
    )


def _suggested(campaign: Campaign, size: int | None) -> Batch:
    """The next batch, with a progress bar if it takes a while."""
    is_one_step = campaign.reading.designs and "batch" in campaign.run.settings.algorithm.options
    bar = tqdm(total=size, desc="Choosing", unit="design", leave=False, delay=_PATIENCE)

    def advance() -> None:
        if bar.n < (size or 1):
            bar.update()

    with bar, watching(advance):
        return campaign.suggest(None if is_one_step else size)


def _target(arguments: argparse.Namespace) -> str | None:
    """Where to write. A file may hold results that exist nowhere else, so none is replaced unless that is asked for."""
    if arguments.in_place:
        if arguments.out or not arguments.table:
            raise ValueError("--in-place needs a table, and no --out.")
        require_writable(arguments.table)
        return str(arguments.table)
    if arguments.out and os.path.exists(arguments.out) and not arguments.overwrite:
        raise ValueError(
            f"{brief(arguments.out)} exists. Choose another name, or add --overwrite. --in-place adds to the table."
        )
    return arguments.out  # type: ignore[no-any-return]


def _report(campaign: Campaign, batch: Batch, numbers: list[int], notes: list[str]) -> dict[str, Any]:
    """What --json prints. `numbers` are those of the new rows."""

    def predicted(one: Suggestion) -> dict[str, dict[str, float]]:
        return {name: prediction._asdict() for name, prediction in one.predicted.items()}

    def suspected(one: SuspectRow) -> dict[str, Any]:
        fields = one.suspect._asdict() | {"row": campaign.reading.table.lines[one.row]}
        del fields["id"]  # the run's own count, where the table's row is what people know
        return fields | {"crashed": bool(one.suspect.crashed)}

    reading = campaign.reading
    best = campaign.recommended
    names = campaign.run.problem.names
    free = [j for j, name in enumerate(names) if name not in campaign.given]
    return {
        "variables": [names[j] for j in free],
        "designs": [one.x[free].tolist() for one in batch.suggestions],
        "given": campaign.given,
        "rows": batch.rows,
        "numbers": numbers,
        "predictions": [predicted(one) for one in batch.suggestions],
        "roles": [one.role for one in batch.suggestions],
        "why": [one.why for one in batch.suggestions],
        "recommended": best and {"row": best.row, "predictions": predicted(best)},
        "pareto": campaign.pareto,
        "suspects": [suspected(one) for one in campaign.suspects],
        "repeats": campaign.repeats().rows,
        "columns": [
            {"name": name, "role": reading.roles[j].kind, "meaning": reading.words(j)}
            for j, name in enumerate(reading.table.names)
        ],
        "rules": reading.rules,
        "results": len(campaign.run.x),
        "pending": campaign.run.pending,
        "notes": reading.notes + notes,
    }


def _print(campaign: Campaign, batch: Batch, numbers: list[int], notes: list[str]) -> None:
    """The table of suggestions goes to standard output, and all words to standard error."""
    reading = campaign.reading

    def cells(row: dict[str, Any]) -> list[str]:
        return [reading.shown(name, value) for name, value in row.items()]

    def listed(row: dict[str, Any]) -> str:
        return ", ".join(f"{name} = {reading.shown(name, value)}" for name, value in row.items() if value is not None)

    def expected(one: Suggestion) -> dict[str, str]:
        return {name: forecast.shown(name in reading.in_percent) for name, forecast in one.predicted.items()}

    lines = []
    if batch.suggestions:
        first = batch.suggestions[0]
        header = [*first.row, *(f"predicted {name} (±2σ)" for name in first.predicted)]
        body = [[*cells(one.row), *expected(one).values()] for one in batch.suggestions]
        print_table([header, *body])
        sys.stdout.flush()
        reasons = [one.why for one in batch.suggestions]
        if len(set(reasons)) > 1:
            lines = ["", *(f"Row {number}: {why}" for number, why in zip(numbers, reasons, strict=True))]
        else:
            lines = ["", reasons[0]]
    if best := campaign.recommended:
        outcomes = ", ".join(f"{name} {prediction}" for name, prediction in expected(best).items())
        lines.append(f"Recommended ({best.why}): {listed(best.row)}, with {outcomes}.")
    if front := campaign.pareto:
        lines += ["The best trade-offs so far:", *(f"  {listed(row)}" for row in front)]
    print("\n".join(lines + notes), file=sys.stderr)
