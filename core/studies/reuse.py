"""Whether a saved run is still what the user's own Python code gives.

Nothing tells for sure whether code has been edited, or what it reads. An edit may show at a single design, so a saved
run is tried in full: the function must give every result again, and the method must choose every design again.
"""

from collections.abc import Iterable

import numpy as np

from ..problems.rule_functions import functions_among_rules
from ..runs.run import Run
from .case import Ending, FinishedCase, Job, carry_out
from .entrants import registered_parts

_SAME_RESULT = 1e-9  # relative; another machine rounds differently
_SAME_DESIGN = 1e-6  # on the unit cube


def has_own_code(job: Job) -> bool:
    """Whether a run of this job depends on code that its file cannot hold."""
    fresh = job.start()
    return _has_own_function(fresh) or _chooses_by_own_code(job, fresh)


def first_repeated(job: Job, texts: Iterable[str]) -> FinishedCase | None:
    """Of these run files, the first that the job's code gives again, if any."""
    for text in texts:
        result = FinishedCase(job, text)
        if _is_repeated(result):
            return result
    return None


def reuse_or_carry_out(job: Job) -> Ending:
    """One of the job's `earlier` runs, if its code gives that again; or else a new run."""
    result = first_repeated(job, job.earlier)
    return Ending(result.text) if result else carry_out(job)


def _has_own_function(run: Run) -> bool:
    return bool(run.problem.recipe["kind"] == "python")


def _chooses_by_own_code(job: Job, run: Run) -> bool:
    has_own_method = registered_parts(run.settings) or (job.entrant and job.entrant.functions)
    return bool(has_own_method or functions_among_rules(run.problem.space))


def _is_repeated(result: FinishedCase) -> bool:
    fresh = result.job.start()
    try:
        run = result.run
        if _has_own_function(fresh) and not all(_is_evaluated_alike(run, row) for row in _best_first(run)):
            return False
        if not _chooses_by_own_code(result.job, fresh):
            return True
        return all(_is_chosen_again(run, step) for step in range(len(run.rounds)))
    except Exception:  # whatever today's code raises on the saved run, it is not the code that made it
        return False


def _best_first(run: Run) -> list[int]:
    """The places of all rows. Most edits show at the best one, which then spares the others."""
    return list(dict.fromkeys([*run.data.ranking[:1].tolist(), *range(len(run.x))]))


def _is_evaluated_alike(run: Run, row: int) -> bool:
    """Whether a design gives the same outcomes, derivatives and standard errors again."""
    repeats = int((run.x[:row] == run.x[row]).all(axis=1).sum())
    saved = run.data.rows[row]
    again = run.problem.evaluate(run.x[row], repeats)
    for before, now in [(saved.reported, again.reported), (saved.sem, again.sem)]:
        names = list(before.keys() | now.keys())
        if not all(_is_same(before.get(name), now.get(name)) for name in names):
            return False
    return True


def _is_same(before: object, now: object) -> bool:
    if isinstance(before, float) and isinstance(now, float):
        return bool(np.isclose(now, before, rtol=_SAME_RESULT, atol=0, equal_nan=True))
    return before == now


def _is_chosen_again(run: Run, step: int) -> bool:
    to_unit = run.problem.space.to_unit
    saved = run.rounds[step].x
    again = run.copy().branch(step).ask().designs[: len(saved)]  # the budget may have cut a batch short
    return again.shape == saved.shape and np.allclose(to_unit(again), to_unit(saved), rtol=0, atol=_SAME_DESIGN)
