"""Whether a run can go on with its results when the visitor states its problem anew."""

from ...core import Problem, Run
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
