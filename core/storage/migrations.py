"""From what earlier releases stored to today's forms. Nothing else knows the old ones.

| Format | Old versions | Written by |
| --- | --- | --- |
| Run files, with the problems and edits of links | 1 to 3, each of which only added entries | 0.1.0 to 0.3.0 |
| A study's entry in its run files | One without `final` | 0.1.0 and 0.2.0 |
| Recordings, table settings and stored campaigns | 1 | 0.3.0 |
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import msgspec
import numpy as np

from ..algorithms.vocabulary import Role
from ..problems import Problem
from ..problems.results import Result
from ..space.variables import plain
from ..support import limits
from ..support.checks import Array, brief, designs, floats, integer
from .campaign import AddedRow, CampaignState, SheetCopy
from .problems import StoredProblem, read_problem
from .rows import StoredRound, write_design, write_row
from .run_file import FORMAT, VERSION, RunFile, longest_shared_start
from .table_settings import TableSettings, stated_version


@contextmanager
def _malformed_as_value_error() -> Iterator[None]:
    """The old forms had no schema, so damage shows only as it is stumbled over."""
    try:
        yield
    except KeyError as error:
        raise ValueError(f"{error} is missing.") from None
    except (TypeError, AttributeError, IndexError, RecursionError, msgspec.ValidationError) as error:
        raise ValueError(f"An entry is malformed: {error}.") from None


def is_old_problem(description: Any) -> bool:
    """Whether a problem's description, as in a link, is of version 3 or earlier."""
    return isinstance(description, dict) and "responses" in description


@_malformed_as_value_error()
def problem_of_version_3(old: dict[str, Any]) -> StoredProblem:
    """An old description of a problem. Its `responses` were [name, sign, limit]: the first objective, then each g."""
    new: dict[str, Any] = {key: old[key] for key in ("kind", "name", "parameters", "noise", "noise_seed") if key in old}
    if old["kind"] == "catalogue":
        return msgspec.convert(new, StoredProblem)

    new |= {key: old[key] for key in ("tolerance", "rules", "outcomes", "pool") if key in old}
    first, *limited = old["responses"]
    new["variables"] = _variables(old)
    new["objectives"] = _objectives(old, [first, *old.get("objectives", [])])
    new["limits"] = [{"quantity": name, "limit": limit, "at_least": sign < 0} for name, sign, limit in limited]
    new["constraints"] = old.get("statements", old.get("constraints"))
    if "foreign" in old:
        new["foreign"] = dict(zip(("title", "caveat", "lenient"), old["foreign"], strict=True))
    return msgspec.convert(new, StoredProblem)


def _variables(old: dict[str, Any]) -> list[dict[str, Any]]:
    if "variables" not in old:
        pairs = zip(old["names"], old["bounds"], strict=True)
        return [{"name": name, "kind": "real", "low": low, "high": high} for name, (low, high) in pairs]
    variables = []
    for name, entry in old["variables"]:
        if not isinstance(entry, dict):
            entry = {"kind": "fixed", "value": entry}
        variables.append({"name": name} | entry)
    return variables


def _objectives(old: dict[str, Any], responses: list[Any]) -> list[dict[str, Any]]:
    objectives = [{"outcome": name, "maximise": sign < 0} for name, sign, _ in responses]
    if old["kind"] == "formulas" and len(objectives) == 1:
        objectives[0]["formula"] = old["objective"]
    elif old["kind"] == "formulas":
        for objective, text in zip(objectives, old["objective"], strict=True):
            objective["formula"] = text[len("min ") :]  # each began with "min " or "max "
    targets = [{"outcome": outcome, "target": value} for outcome, value in old.get("targets", [])]
    return objectives[: len(objectives) - len(targets)] + targets


@_malformed_as_value_error()
def rows_of_old_round(problem: Problem, old: Mapping[str, Any]) -> tuple[Result, ...]:
    """The designs of an old round with their roles and results, but without ids.

    It held a list for each of x, f, g, `more` (the further objectives), `sem`, `errors` and `measured`. The designs
    that had no result yet came last.
    """
    x = problem.space.within_reach(designs(old["x"] or np.empty((0, problem.d)), problem.d))
    roles = old.get("roles", [Role.YOURS] * len(x))
    f = floats(old.get("f", []), "f")
    defaults: dict[str, Any] = {"g": [], "more": [], "sem": [], "errors": "", "measured": {}}
    columns = {key: old.get(key, [default] * len(f)) for key, default in defaults.items()}
    if f.ndim != 1 or not len(f) <= len(x) == len(roles) or any(len(one) != len(f) for one in columns.values()):
        raise ValueError(f"x, f, g and roles do not match in {brief(old)}.")

    rows = [Result(design) for design in x]
    for i, first_objective in enumerate(f):
        rows[i] = _old_result(problem, x[i], first_objective, {key: column[i] for key, column in columns.items()})
    return tuple(row.changed(role=str(role)) for row, role in zip(rows, roles, strict=True))


def _old_result(problem: Problem, x: Array, f: float, old: dict[str, Any]) -> Result:
    k = len(problem.objectives)
    m = problem.n_constraints
    objectives = _numbers([f, *old["more"]], k, "objectives")
    values = np.concatenate([objectives, _numbers(old["g"], m, "g")])
    errors = None
    if len(old["sem"]):
        sem = _numbers(old["sem"], k + m, "standard errors")  # of f, each g, and then the further objectives
        errors = np.concatenate([sem[:1], sem[1 + m :], sem[1 : 1 + m]])
    row = problem.quantities.from_values(x, values, errors, str(old["errors"]))
    if not old["measured"]:
        return row
    measured = {name: plain(value, "A measured value") for name, value in old["measured"].items()}
    return row.changed(measured=row.measured | measured, error=str(old["errors"]))


def _numbers(values: Any, size: int, what: str) -> Array:
    numbers = floats(values, what)
    if numbers.shape != (size,):
        raise ValueError(f"The {what} of a result, {brief(values)}, do not match the problem.")
    if (np.abs(numbers) >= limits.MAGNITUDE).any():
        raise ValueError("A result is infinite or too large.")
    return numbers


@dataclass
class Places:
    """Old rounds named a row by its place among the evaluated or the pending ones. This says which id stands there."""

    evaluated: list[int] = field(default_factory=list)
    pending: list[Result] = field(default_factory=list)
    next_id: int = 0


@_malformed_as_value_error()
def round_of_version_3(problem: Problem, old: Mapping[str, Any], places: Places) -> StoredRound:
    """An old round with ids in place of places. `places` are as they were before it, and are brought up to date."""
    confirmed = [places.evaluated[i] for i in _checked_places(old.get("confirmed", ()), len(places.evaluated))]
    dropped = [places.evaluated[i] for i in _checked_places(old.get("dropped", ()), len(places.evaluated))]
    settled = [places.pending[i] for i in _checked_places(old.get("settled", ()), len(places.pending))]
    settled_ids = [row.id for row in settled]
    if dropped:
        gone = set(dropped)
        places.evaluated = [id for id in places.evaluated if id not in gone]
    places.pending = [row for row in places.pending if row.id not in settled_ids]

    rows = []
    unnumbered = rows_of_old_round(problem, old)
    for row in unnumbered:
        # A lone result belongs to the settled design even if its figures were rounded.
        awaited = [one for one in settled if len(unnumbered) == 1 or np.array_equal(one.x, row.x)]
        if awaited:
            row = row.changed(id=awaited[0].id)
            settled.remove(awaited[0])
        else:
            row = row.changed(id=places.next_id)
            places.next_id += 1
        if row.has_result:
            places.evaluated.append(row.id)
        elif old.get("asked"):
            places.pending.append(row)
        rows.append(write_row(problem, row))

    new = {key: old[key] for key in ("asked", "inherited", "given", "same") if key in old}
    new |= {"settled": settled_ids, "dropped": dropped, "confirmed": confirmed}
    return msgspec.structs.replace(msgspec.convert(new, StoredRound), rows=rows)


def _checked_places(places: Any, count: int) -> list[int]:
    checked = sorted({integer(place, "A row's place", 0, limits.RESULTS) for place in places})
    if checked and checked[-1] >= count:
        raise ValueError("A step sets aside or settles a design that does not exist.")
    return checked


def is_old_edit(edit: Mapping[str, Any]) -> bool:
    """Whether a step in a link names rows by their places."""
    return "round" not in edit


@_malformed_as_value_error()
def edit_as_old_round(problem: Problem, edit: Mapping[str, Any]) -> dict[str, Any]:
    """A step of an old link as a round of version 3.

    Links of 0.1.0 and 0.2.0 had `drop`, and `y` with the objectives and then each g, and `sem` in that order. They held
    no roles, and no designs where those were suggested: then the round has no "x".
    """
    old = {"dropped": edit.get("drop", ())} | dict(edit)
    k = len(problem.objectives)
    if edit.get("y"):
        y = floats(edit["y"], "y")
        old |= {"f": y[:, 0], "more": y[:, 1:k], "g": y[:, k:]}
        old["errors"] = ["reported as failed" if any(map(math.isnan, row)) else "" for row in y]
        if "sem" in edit:
            sem = floats(edit["sem"], "sem")
            old["sem"] = np.hstack([sem[:, :1], sem[:, k:], sem[:, 1:k]])
    if "asked" in edit and "roles" not in edit and not edit.get("own"):
        old.pop("x", None)
    elif "x" not in old:
        raise ValueError("A step has no designs.")
    return old


@_malformed_as_value_error()
def run_file_of_version_3(old: dict[str, Any]) -> RunFile:
    """A whole old run file. It held each round once, in one list, and each line as ranges of that list."""
    stored_problem = problem_of_version_3(old["problem"])
    problem = read_problem(stored_problem)
    integer(len(old["lines"]), "The number of branches", 1, limits.BRANCHES)
    initial = old["initial"]
    if isinstance(initial, list):
        x = problem.space.within_reach(designs(initial or np.empty((0, problem.d)), problem.d, "initial"))
        initial = [write_design(problem.space, design) for design in x]

    lines = []
    courses: list[list[int]] = []
    for line in old["lines"]:
        course = _round_numbers(line["rounds"], len(old["rounds"]))
        places = Places()
        turns = [_turn(problem, old, old["rounds"][number], places) for number in course]
        shares_with, shared = longest_shared_start(course, courses)
        courses.append(course)
        lines.append(
            {"settings": str(line["settings"]), "rounds": turns[shared:], "shares_with": shares_with, "shared": shared}
            | {"parent": line["parent"], "fork": line["fork"], "step": _step(line), "next": line.get("next", [])}
        )
    new = {"format": FORMAT, "version": VERSION, "large": False, "problem": stored_problem, "initial": initial}
    new |= {"settings": {str(key): settings for key, settings in enumerate(old["settings"])}, "lines": lines}
    new |= {key: old[key] for key in ("seed", "line", "budget")}
    return msgspec.convert(new, RunFile)


def _round_numbers(ranges: Any, count: int) -> list[int]:
    numbers: list[int] = []
    for start, end in ranges:
        numbers += range(integer(start, "A round number", 0, count), integer(end, "A round number", start, count))
        integer(len(numbers), "The number of steps", 0, 2 * limits.RESULTS)
    return numbers


def _turn(problem: Problem, file: dict[str, Any], old: dict[str, Any], places: Places) -> dict[str, Any]:
    for key in ("roles", "f", "g", "errors", "dropped"):  # a link could leave these out, but no file did
        if key not in old:
            raise KeyError(key)
    if file["version"] == 1:  # its `auto` was another method, which today's would not repeat
        is_auto = file["settings"][old["settings"]]["algorithm"] == "auto"
        old = old | {"inherited": is_auto and Role.INITIAL not in old["roles"]}
    return {"settings": str(old["settings"]), "round": round_of_version_3(problem, old, places), "step": _step(old)}


def _step(old: dict[str, Any]) -> dict[str, Any] | None:
    return step_from_version_1(old["step"]) if old.get("step") else None


# Studies


def complete_study_entry(entry: dict) -> dict:
    """Before 0.3.0 an entry had no `final`: only its error told that a worker had died."""
    worker_died = str(entry.get("error")).startswith(("Its worker process died", "KilledWorker"))
    return {"final": not worker_died} | entry


# Recordings


def upgraded_heading(heading: dict[str, Any], version: int) -> dict[str, Any]:
    """Version 1, of release 0.3.0, held its problem as a run file of version 3 did."""
    if version == 1:
        return heading | {"problem": msgspec.to_builtins(problem_of_version_3(heading["problem"]))}
    return heading


def upgraded_entry(entry: dict[str, Any], version: int, problem: Problem) -> dict[str, Any]:
    """Version 1 held its results as a round of such a run file."""
    if version > 1:
        return entry
    results = rows_of_old_round(problem, entry["results"])
    rows = [write_row(problem, row.changed(id=place)) for place, row in enumerate(results, start=entry["kept"])]
    step = step_from_version_1(entry["step"]) if "step" in entry else None
    return {"kept": entry["kept"], "rows": msgspec.to_builtins(rows), "step": step}


def step_from_version_1(old: dict[str, Any]) -> dict[str, Any]:
    """Another optimiser's step as release 0.3.0 wrote it, in recordings and in run files."""
    step = {key: old[key] for key in ("library", "designs", "chosen", "notes")}
    step["pending"] = old.get("pending")
    if "functions" not in old:
        return step

    # The functions were one list: each model's mean and σ, and last any criterion.
    functions = old["functions"]
    if len(functions) != 2 * old["models"] + bool(old["criterion"]):
        raise ValueError("A step's models do not match its functions.")
    models = [{"mean": functions[2 * j], "sigma": functions[2 * j + 1]} for j in range(old["models"])]
    criterion = None
    if old["criterion"]:
        criterion = dict(zip(("label", "log", "library"), old["criterion"], strict=True))
        criterion["values"] = functions[-1]

    point_count, points = old["points"]
    step["values"] = {
        "point_count": point_count,
        "points": points,
        "patches": old["patches"],
        "models": models,
        "criterion": criterion,
        "seen": old["seen"],
        "findings": [_finding_from_version_1(finding) for finding in old["findings"]],
        "standing": _standing_from_version_1(old["standing"]),
    }
    return step


def _finding_from_version_1(old: dict[str, Any]) -> dict[str, Any]:
    if "evidence" not in old:
        return old
    evidence = dict(zip(("title", "caption", "x_label", "y_label", "series"), old["evidence"], strict=True))
    evidence["series"] = [dict(zip(("label", "kind", "x", "y"), one, strict=True)) for one in evidence["series"]]
    return old | {"evidence": evidence}


def _standing_from_version_1(old: list[Any] | None) -> dict[str, Any] | None:
    if not old:
        return None
    standing = dict(zip(("found", "highest", "where", "missed", "row", "height", "beaten_by"), old, strict=True))
    for key in ("found", "highest"):  # these were texts, such as "-inf"
        score = float(standing[key])
        standing[key] = score if math.isfinite(score) else None
    return standing


# Table settings


def read_table_settings(rows: Sequence[Sequence[str]]) -> TableSettings:
    """The settings in the lines that any release wrote.

    Version 1 kept only what the user had stated. Those lines mean the same today, and the other columns are proposed
    when the table is next read. But it spoke of a column that shows 87.5% in fractions, as 0.875.
    """
    if stated_version(rows) == 1:
        rows = [*rows, ["percent columns", "fractions"]]
    return TableSettings.from_rows(rows)


# Stored campaigns


class SheetLayout(NamedTuple):
    """What a migration must be told of a campaign's file, as tables are not read here."""

    names: list[str]  # of the columns
    next_number: int  # that of a new row


def campaign_of_version_1(old: dict[str, Any], read_layout: Callable[[CampaignState], SheetLayout]) -> CampaignState:
    """A state that egoscope 0.3.0 stored. It has no "version".

    It knew a column by its place, a row of the file as "digest:line", and an added row by a random id.
    """
    state = CampaignState(
        name=old["name"],
        file=old["files"]["table"],
        heading=old["heading"],
        settings=read_table_settings(old["settings"]),
        candidates=old["files"].get("candidates"),
        copies=[SheetCopy(old["files"]["table"])],
        notes=old["notes"],
        remarks=old["remarks"],
        writes_over_arrays=True,
    )
    layout = read_layout(state)
    added_numbers = {row["id"]: number for number, row in enumerate(old["added"], start=layout.next_number)}

    def by_name(cells: dict[str, Any]) -> dict[str, Any]:
        return {layout.names[int(place)]: value for place, value in cells.items()}

    def by_number(rows: dict[str, Any]) -> dict[int, Any]:
        numbered = {}
        for key, cells in rows.items():
            if key in added_numbers:
                numbered[added_numbers[key]] = by_name(cells)
            elif ":" in key:
                numbered[int(key.partition(":")[2])] = by_name(cells)
        return numbered

    for row in old["added"]:
        number = added_numbers[row["id"]]
        state.added.append(AddedRow(number, by_name(row["cells"]), row["offered"]))
        state.reasons[number] = row["why"]
    state.recorded = by_number(old["cells"])
    state.typed = by_number(old["typed"])
    return state
