"""Whether each row is done, has failed, awaits its result, or does not count."""

from collections.abc import Sequence

import numpy as np

from ...grammar.names import plain_name
from ...grammar.numbers import AWAITED
from ..read.table import Table

DONE = "done"
FAILED = "failed"
PENDING = "pending"
DROPPED = "dropped"  # stopped early, or its design is incomplete
LEFT_OUT = "left out"  # by the user
CANDIDATE = "candidate"  # one of the designs that may be suggested

# What a column of statuses may say.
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
    """Whether a column with this heading holds each row's status. One called "state" may as well hold "solid"."""
    if name.endswith("status"):
        return True
    states = [stated(word) for word in set(cells) - {""}]
    if name.endswith("state"):
        return any(states)
    return all(states) and DONE in states


def row_states(
    table: Table, results: Sequence[int], measured: Sequence[int], status: int | None, empty: str, trust_status: bool
) -> list[str]:
    """The state of each row of the table.

    Parameters
    ----------
    results, measured
        The columns of the results, and those of them that an experiment gives. A row that has some of those is done.
    status
        The column of the rows' status, if there is one.
    empty
        The state of a row without any measured result: `PENDING` or `FAILED`.
    trust_status
        People type a result and leave "planned" standing, but a library's running trial may hold an interim value.
        This is for a library's table.
    """
    is_known = {j: np.isfinite(table.column(j)).tolist() for j in results}
    statuses = [""] * len(table.rows) if status is None else table.cells(status)
    says = {cell: stated(cell) for cell in set(statuses)}
    states = []
    for i, row in enumerate(table.rows):
        said = says[statuses[i]]
        gaps = {j: row[j].lower().removeprefix("'") for j in results if not is_known[j][i]}
        words = set(gaps.values())  # what stands in place of the missing results
        has_measurement = any(j not in gaps for j in measured)
        is_partly_measured = has_measurement and empty == PENDING and words <= AWAITED | _UNMEASURED
        if said in (FAILED, DROPPED) or (said == PENDING and (trust_status or gaps)):
            states.append(said)
        elif not gaps or is_partly_measured:
            states.append(DONE)
        elif words <= AWAITED and not (said == DONE and trust_status):
            states.append(empty)
        else:
            states.append(FAILED)
    return states
