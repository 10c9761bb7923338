"""A run whose problem is stated anew, as with another bound or limit. Every row keeps its number and result."""

from dataclasses import replace

import numpy as np

from ...core import Problem, Run
from ...core.problems.outcomes import Outcome
from ...core.runs.history import Line, Round
from ...core.support.checks import Array, frozen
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
    try:
        rounds = [_restated_round(done, old.problem, new) for done in old.rounds]
    except ValueError as error:
        raise ValueError(f"The run's results do not fit the problem as it is stated now. {error}") from None
    new.lines = (Line(new.settings, tuple(rounds)),)


def _restated_round(done: Round, old: Problem, run: Run) -> Round:
    new = run.problem
    x = frozen(np.reshape([_design(one, old, new) for one in done.x], (-1, new.d)))
    outcomes = [_outcome(outcome, one, old, new) for outcome, one in zip(done.outcomes, x, strict=False)]
    corrected = []
    for row, design, outcome in done.corrected:
        design = _design(design, old, new)
        corrected.append((row, design, outcome and _outcome(outcome, design, old, new)))
    # It is inherited, as a replay on the new problem would choose other designs.
    return replace(
        done, settings=run.settings, x=x, outcomes=tuple(outcomes), corrected=tuple(corrected), inherited=True
    )


def _design(x: Array, old: Problem, new: Problem) -> Array:
    """The same settings in the new space, whose variables and levels may stand in another order."""
    design = new.space.design(old.space.row(x))
    return new.space.within_reach(design[None])[0]


def _outcome(outcome: Outcome, x: Array, old: Problem, new: Problem) -> Outcome:
    """An outcome that is no longer wanted stays with its row, and a new one counts as not measured."""
    if new.f is not None:  # the same formulas
        return outcome
    reported = old.quantities.reported(outcome)
    measured = {name: value for name, value in reported.items() if value is not None or outcome.error}
    stated = old.quantities.stated_errors(outcome)
    errors = {name: error for name, error in stated.items() if name in new.quantities.names}
    return new.quantities.outcome(x, measured, errors or None, partly=True)
