"""What each column is for: a variable, an outcome, its standard error, or only bookkeeping."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...space.grammar.meanings import Meaning
from ...space.grammar.names import plain_name, without_unit
from ...space.grammar.numbers import AWAITED
from ..read.table import Table
from .states import is_status

_COUNTER = re.compile(
    r"(#|column 1|unnamed.*|idx|index|n[or]\.?|number|row|run|trial|sample|step|entry|order|run ?order|std ?order"
    r"|batch|round|block|plate|test|case|iter(ation)?|exp(eriment)?|eval(uation)?|versuch|probe|essai)"
    r"[ .]*(n[or]\.?|num(ber)?|#|index)?"
)
_IDENTIFIER = re.compile(
    r"(.* )?(id|uuid|barcode|seed)|(sample|run|trial|exp(eriment)?|batch|job|arm) ?(id|name|code|label)"
    r"|rep(licate|eat|etition)?[ .]*(n[or]\.?|number|#)?|well|lot|serial( n.*)?"
)
_REMARK = re.compile(
    r"(.* )?(remarks?|notes?|comments?|bemerkung(en)?|kommentar|notiz|remarques?|commentaires?|notas?)"
    r"|description|observations?|operator|analyst|author|user|who|by|role|file(name)?|url|doi|reference|source"
)
_DATE_NAME = re.compile(r"(.* )?(date|datum|fecha|datetime|timestamp|time stamp|created|started|finished)( .*)?")
_DATE = re.compile(
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d\d(\d\d)?|\d\d?[ .-]+[^\W\d]{3,9}[ .,-]+\d{2,4}"
    r"|[^\W\d]{3,9}\.? \d\d?, \d{4})([ T,].*)?"
)
# As spreadsheets count days, as yyyymmdd, and as Unix time in seconds and milliseconds: the years 2000 to 2050.
_DATE_NUMBERS = [(36_526, 54_789), (20_000_101, 20_500_101), (9.4e8, 2.6e9), (9.4e11, 2.6e12)]
_RESULT = re.compile(
    r"(.* )?(objective|loss|cost|yield|score|purity|conversion|selectivity|accuracy|acc|efficiency|error|rmse|mse|mae"
    r"|auc|f1|result|response|outcome|output|stress|strength|toughness|conductivity|latency|runtime|ausbeute)( ?\d)?"
    r"|yld|ton|tof|f\d?|values?( \d)?"
)
_GOOD = re.compile("yield|yld|score|purity|conver|select|accura|efficien|strength|tough|conduct|gain|profit|ausbeute")
_OF_MEAN = r"sem|se|s\.e\.(m\.)?|std ?err(or)?|std\. err(or|\.)?|standard error|uncertainty|±|\+/"
_OF_ONE = r"sd|s\.d\.|std|st ?d ?dev|stdev|std\. dev\.?|standard deviation"
_COUNT = re.compile(r"n|count|n ?(reps?|replicates|repeats|samples|runs)|reps|replicates|repeats")
_AX = {"trial index", "arm name", "trial status", "generation node", "generation method", "status reason"}
_AX |= {"fail reason", "reason", "is feasible"}
_RUNNING = 6  # rows, from which a column that goes up in ones is a running number, whatever its name


class Role(NamedTuple):
    """`kind` is "variable", "objective", "outcome", "error", "count", "status" or "ignore"."""

    kind: str
    why: str = ""
    of: int = -1  # for a standard error, the column of its outcome
    doubtful: bool = False


VARIABLE = Role("variable")
_BEYOND = Role("outcome", "beyond the objective, so taken for another outcome", doubtful=True)


def library_of(table: Table) -> str:
    names = [plain_name(name) for name in table.names]
    if any(name.startswith("params ") for name in names) and {"number", "state", "value"} & set(names):
        return "Optuna"
    return "Ax" if {"trial index", "arm name"} <= set(names) else ""


def likely_objective(table: Table) -> int:
    """A column named like a result, or else the last one that holds numbers or awaits them."""
    empty = [j for j in range(len(table.names)) if not any(table.cells(j)) and not _REMARK.fullmatch(_name(table, j))]
    usable = [j for j in table.numeric if not _bookkeeping(table, j) and not _error_of(table, j, table.numeric)]
    named = [j for j in sorted(usable + empty) if _RESULT.fullmatch(_name(table, j))]
    if library_of(table) and usable:
        return (named or usable)[0]
    if not usable + empty:
        raise ValueError("The table has no numeric column.")
    return named[0] if named else max(usable + (empty if not usable or empty == [len(table.names) - 1] else []))


def likely_maximised(name: str) -> bool:
    return bool(_GOOD.search(plain_name(name)))


def assign_roles(
    table: Table, objectives: Sequence[int], limited: Sequence[int], stated: Mapping[int, Meaning], only: bool
) -> list[Role]:
    """`limited` are the columns that a constraint limits. With `only`, no column is a variable unless it is stated."""
    roles = {j: Role("outcome", "limited by a constraint") for j in limited}
    for j, one in stated.items():
        roles[j] = Role(one.role, "as you said", table.find(one.of) if one.of else -1)
    roles |= dict.fromkeys(objectives, Role("objective"))
    results = [j for j, role in roles.items() if role.kind in ("objective", "outcome")]
    library, open_ = library_of(table), [j for j in range(len(table.names)) if j not in roles]
    for j in open_:
        role = _error_of(table, j, results + table.numeric) or _of_library(table, j, library)
        if role := role or (None if library == "Optuna" else _bookkeeping(table, j)):
            roles[j] = role
    for j, role in list(roles.items()):
        if role.kind == "error":
            roles.setdefault(role.of, Role("outcome", "has a standard error, so is an outcome"))
            if j + 1 in table.numeric and j + 1 not in roles and _COUNT.fullmatch(_name(table, j + 1)):
                roles[j + 1] = Role("count", "the number of replicates", role.of)
    rest = [j for j in open_ if j not in roles]
    if only:
        roles |= dict.fromkeys(rest, Role("ignore", "not among the variables that you named"))
    elif library != "Optuna":
        roles |= _other_outcomes(table, rest, objectives, bool(library))
        rest = [j for j in rest if j not in roles]
        roles |= _labels(table, rest, any(role.kind == "variable" for role in roles.values()))
    return [roles.get(j, VARIABLE) for j in range(len(table.names))]


def _name(table: Table, j: int) -> str:
    return without_unit(re.sub(r"(?<=[a-z])(?=ID$|Id$)", " ", table.names[j]))


def _numbers(table: Table, j: int) -> np.ndarray:
    """Of a column that holds nothing but numbers and gaps."""
    if j not in table.numeric:
        return np.zeros(0)
    try:
        values = table.column(j)
    except ValueError:  # it is reported if the column turns out to be needed
        return np.zeros(0)
    return values[np.isfinite(values)]


def _of_library(table: Table, j: int, library: str) -> Role | None:
    name = plain_name(table.names[j])
    if library and is_status(name, table.cells(j)):
        return Role("status", "each row's status")
    if library == "Optuna" and name.startswith("value"):
        return Role("outcome", "another outcome", doubtful=True)
    if (library == "Optuna" and not name.startswith("params ")) or (library == "Ax" and name in _AX):
        return Role("ignore", f"{library}'s bookkeeping")
    return None


def _bookkeeping(table: Table, j: int) -> Role | None:
    name, cells, values = _name(table, j), table.cells(j), _numbers(table, j)
    filled = {cell for cell in cells if cell}
    if is_status(name, cells):
        return Role("status", "each row's status")
    if not filled:
        return Role("ignore", "empty")
    if _REMARK.fullmatch(name) and not len(values):
        return Role("ignore", "remarks")
    rising = len(values) > 0 and bool((np.diff(values) >= 0).all())
    dated = len(values) > 0 and any(low <= values.min() and values.max() <= high for low, high in _DATE_NUMBERS)
    if not len(values) and 2 * sum(bool(_DATE.fullmatch(cell)) for cell in filled) > len(filled):
        return Role("ignore", "dates")
    if _DATE_NAME.fullmatch(name) and (dated or rising or not len(values)):
        return Role("ignore", "dates")
    if (
        dated
        and (name in ("day", "when", "time") or (rising and len(values) >= _RUNNING))
        and 0 < np.ptp(values) < 0.03 * values[0]
    ):
        return Role("ignore", "numbers that look like dates", doubtful=True)
    whole = bool((values == np.rint(values)).all()) and not re.search(r"[(\[%°]", table.names[j])  # nor a unit
    if _IDENTIFIER.fullmatch(name) and whole:
        # A catalyst's number is a level, though it is called an id.
        is_own = re.match("sample|run|trial|exp|batch|job|arm|rep|well|plate|lot|serial|.*seed|id$", name)
        if is_own or 2 * len(filled) > len(cells):
            return Role("ignore", "identifiers")
    if _COUNTER.fullmatch(name) and whole and len(filled) > 1:
        counts = len(set(values)) == len(values) if len(values) else len(filled) == sum(map(bool, cells))
        if counts or (rising and (values[0] <= 1 or np.diff(values).max() == 1)):
            return Role("ignore", "counts the rows")
    return None


def _error_of(table: Table, j: int, outcomes: Sequence[int]) -> Role | None:
    """Such as "yield_sem", "SD of yield", or a bare "±" just after its outcome."""

    def words(name: str) -> str:
        return " ".join(re.sub(r"[()\[\]]|\b(of|mean|avg|average)\b", " ", name).split())

    own = {words(plain_name(table.names[j])), words(_name(table, j))}
    for k in outcomes:
        name = re.escape(words(_name(table, k)))
        for signs, why in ((_OF_MEAN, "standard error"), (_OF_ONE, "standard deviation")):
            attached = signs + ("|err|error|sigma|σ|noise" if signs == _OF_MEAN else "")
            pattern = rf"{name}[ .]?({attached})|({attached})[ .]{name}" + (f"|{signs}" if k == j - 1 else "")
            if k != j and name and any(re.fullmatch(pattern, one) for one in own if re.search(attached, one)):
                return Role("error", why, k)
    return None


def _other_outcomes(
    table: Table, columns: list[int], objectives: Sequence[int], results_first: bool
) -> dict[int, Role]:
    """Variables stand together on one side of the results."""
    found = {}
    awaiting = [i for i, cell in enumerate(table.cells(objectives[0])) if cell.lower() in AWAITED]
    for j in set(columns) & set(table.numeric):
        gaps = [i for i, cell in enumerate(table.cells(j)) if not cell]
        if gaps and gaps == awaiting:
            found[j] = Role("outcome", "empty where the objective is, so taken for another outcome", doubtful=True)
    for start, way in ((min(objectives), -1), (max(objectives), 1)):
        beside = sorted((j for j in columns if (j - start) * way > 0 and j not in found), key=lambda j: j * way)
        for j in beside:
            distinct = len(set(table.cells(j)))
            is_last = len(columns) - len(found) == 1
            if is_last or j not in table.numeric or distinct < 3 or not _RESULT.fullmatch(_name(table, j)):
                break
            found[j] = Role("outcome", "named like a result, so taken for another outcome", doubtful=True)
    left = [j for j in columns if j < min(objectives) and j not in found]
    right = [j for j in columns if j > max(objectives) and j not in found]
    settings = [j for j in left if len(set(table.cells(j))) > 1 and not _is_label(table, j)]
    on_right = results_first or (not settings and any(len(set(table.cells(j))) > 1 for j in right))
    near = right + ([] if results_first else left) if on_right else left or right
    for j in columns:
        if j not in near and j not in found:
            found[j] = _BEYOND if j in table.numeric else Role("ignore", "text beyond the objective", doubtful=True)
    return found


def _is_label(table: Table, j: int) -> Role | None:
    cells = [cell for cell in table.cells(j) if cell]
    if j in table.numeric:
        values = _numbers(table, j)
        running = len(values) >= _RUNNING and values[0] == round(values[0]) and (np.diff(values) == 1).all()
        return Role("ignore", "goes up in ones, so taken for a running number", doubtful=True) if running else None
    levels = set(cells)
    if len(levels) > max(0.8 * len(cells), 3):
        return Role("ignore", "text that hardly ever repeats, so taken for labels", doubtful=True)
    if len(levels) > 1 and np.mean([len(level.split()) for level in levels]) > 4:
        return Role("ignore", "sentences, so taken for remarks", doubtful=True)
    return None


def _labels(table: Table, columns: list[int], others_stated: bool) -> dict[int, Role]:
    """Columns that tell rows apart and say nothing else, unless there is no other variable."""
    found = {j: role for j in columns if (role := _is_label(table, j))}
    rest = [j for j in columns if j not in found]
    for j in rest:
        levels = len(set(table.cells(j)))
        if j not in table.numeric and levels >= _RUNNING and len(set(rest) & set(table.numeric)) > 1:
            designs = {tuple(row[k] for k in rest) for row in table.rows}
            without = {tuple(row[k] for k in rest if k != j) for row in table.rows}
            if len(designs) == len(without) == levels:
                found[j] = Role("ignore", "one text for each design, so taken for labels", doubtful=True)
    varied = any(len(set(table.cells(j))) > 1 for j in columns if j not in found)
    return found if varied or others_stated else {j: role for j, role in found.items() if j != max(found)}
