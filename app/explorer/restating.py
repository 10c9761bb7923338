"""A run whose problem is stated anew, as with another bound or limit. Every row keeps its number and result."""

from dataclasses import replace

from ...core import Problem, Run
from ...core.problems.results import Result
from ...core.runs.rounds import Line
from ...core.support.checks import Array
from .typed_results import is_typed


def results_hold_for(run: Run, problem: Problem) -> bool:
    """Whether the run's results are also results of `problem`.

    The variables must be the same. Results that were typed in then hold if an outcome is still wanted, and those of
    formulas hold if the formulas and the noise are unchanged.
    """
    old = run.problem
    if set(old.names) != set(problem.names):
        return False
    if is_typed(run):
        return problem.f is None and not set(old.quantities.names).isdisjoint(problem.quantities.names)
    if old.recipe["kind"] != "formulas" or problem.recipe["kind"] != "formulas":
        return False
    same_formulas = all(old.recipe[key] == problem.recipe[key] for key in ("objective", "constraints"))
    return same_formulas and (old.maximise, old.noise) == (problem.maximise, problem.noise)


def carry_over(old: Run, new: Run) -> None:
    """Give the empty run `new` every step of the current line of `old`, whose results must hold for it."""

    def restated(rows: tuple[Result, ...]) -> tuple[Result, ...]:
        return tuple(_restated(row, old.problem, new.problem) for row in rows)

    rounds = []
    for done in old.rounds:
        done = replace(done, rows=restated(done.rows), corrected=restated(done.corrected))
        # Inherited, as a replay on the new problem would choose other designs.
        rounds.append(replace(done, settings=new.settings, arrived=restated(done.arrived), inherited=True))
    new.history = new.history.with_lines([Line(new.settings, tuple(rounds))])


def _restated(row: Result, old: Problem, new: Problem) -> Result:
    try:
        x = new.space.within_reach(new.space.design(old.space.row(row.x))[None])[0]
        if new.f is not None or not row.has_result:
            return row.changed(x=x)
        return _typed_result(row, new, x).changed(
            id=row.id, role=row.role, step=row.step, cost=row.cost, confirmed=row.confirmed, left_out=row.left_out
        )
    except ValueError as error:
        raise ValueError(f"Row {row.number} does not fit the problem as it is stated now. {error}") from None


def _typed_result(row: Result, problem: Problem, x: Array) -> Result:
    """An outcome that is no longer wanted stays with the row, and a new one counts as not measured."""
    measured = {name: value for name, value in row.reported.items() if value is not None or row.error}
    errors = {name: error for name, error in row.sem.items() if name in problem.quantities.names}
    return problem.quantities.result(x, measured, errors or None, partly=True)
