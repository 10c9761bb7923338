"""Whether each row is done, has failed, awaits its result, or does not count."""

from collections.abc import Sequence

import numpy as np

from ...grammar.names import plain_name
from ...grammar.numbers import AWAITED
from ..read.table import Table

DONE, FAILED, PENDING, DROPPED = "done", "failed", "pending", "dropped"
LEFT_OUT, CANDIDATE = "left out", "candidate"
_STATES = {
    DONE: {"complete", "completed", "done", "ok", "finished", "success", "succeeded", "feasible", "infeasible"},
    FAILED: {"fail", "failed", "failure", "error", "crash", "crashed", "timeout"},
    PENDING: (AWAITED - {""}) | {"candidate", "staged", "scheduled", "submitted", "open"},
    DROPPED: {
        "pruned",
        "abandoned",
        "early stopped",
        "stale",
        "cancelled",
        "canceled",
        "skipped",
        "excluded",
        "killed",
    },
}
_UNMEASURED = {"-", "--", "–", "—", "na", "n/a", "n.a.", "<na>"}
_BY_WORD = {word: state for state, words in _STATES.items() for word in words}


def stated(cell: str) -> str:
    """What a status such as "TrialState.FAIL" or "failed: no signal" says, if anything."""
    return _BY_WORD.get(plain_name(cell.partition(":")[0].rpartition(".")[2]), "")


def is_status(name: str, cells: list[str]) -> bool:
    """A column called "state" may as well hold "solid" and "liquid"."""
    words = set(cells) - {""}
    if name.endswith("status"):
        return True
    known = sum(bool(stated(word)) for word in words)
    return (name.endswith("state") and known > 0) or (known == len(words) > 0 and DONE in map(stated, words))


def row_states(
    table: Table, results: Sequence[int], measured: Sequence[int], status: int | None, empty: str, trust_status: bool
) -> list[str]:
    """`empty` is the state of a row without any of the results that are `measured`. One that has some is done.

    People type a result and leave "planned" standing, but a library's running trial may hold an interim value:
    `trust_status` is for those.
    """
    lacking = np.column_stack([~np.isfinite(table.column(j)) for j in results]).tolist()
    said = {cell: stated(cell) for cell in set(table.cells(status))} if status is not None else {}
    states = []
    for row, gaps in zip(table.rows, lacking, strict=True):
        word = "" if status is None else said[row[status]]
        if word in (FAILED, DROPPED) or (word == PENDING and (trust_status or any(gaps))):
            states.append(word)
        elif not any(gaps):
            states.append(DONE)
        else:
            unknown = {j: row[j].lower().removeprefix("'") for j, gap in zip(results, gaps, strict=True) if gap}
            if empty == PENDING and set(measured) - unknown.keys() and set(unknown.values()) <= AWAITED | _UNMEASURED:
                states.append(DONE)
            else:
                is_awaited = set(unknown.values()) <= AWAITED and not (word == DONE and trust_status)
                states.append(empty if is_awaited else FAILED)
    return states
