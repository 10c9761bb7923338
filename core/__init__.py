"""Kriging-based optimisation on NumPy and SciPy.

The names exported here, and those of `egoscope.core.algorithms` and `egoscope.core.criteria`, are the
public interface.
"""

from typing import Any

from . import methods as methods  # importing them registers them
from . import notebook as notebook  # and this, how results show themselves in a notebook
from .algorithms import algorithm_names, get_algorithm
from .bridges import Recorder, examine, minimize, run_from
from .criteria import critical_intercept, expected_improvement, log_expected_improvement
from .explain.health import health_checks
from .explain.probe import probe
from .grammar.declarations import read_variables
from .problems import FormulaError, Problem, get_problem, problem_names
from .runs.authorship import Origin
from .runs.run import Run
from .runs.step import Step
from .simulation import Command, read_simulation
from .space import Choice, Fidelity, Integer, Real
from .studies import Study
from .surrogate import Kriging
from .tables import Campaign, run_from_table

__all__ = [
    "Campaign",
    "Choice",
    "Command",
    "Fidelity",
    "FormulaError",
    "Integer",
    "Kriging",
    "Origin",
    "Problem",
    "Real",
    "Recorder",
    "Run",
    "Step",
    "Study",
    "algorithm_names",
    "critical_intercept",
    "examine",
    "expected_improvement",
    "get_algorithm",
    "get_problem",
    "health_checks",
    "log_expected_improvement",
    "minimize",
    "probe",
    "problem_names",
    "read_simulation",
    "read_variables",
    "run_from",
    "run_from_table",
]


def __getattr__(name: str) -> Any:
    """`OptunaSampler` derives from a class of Optuna's, so it is imported only when it is asked for."""
    if name == "OptunaSampler":
        from .bridges.optuna_sampler import OptunaSampler

        return OptunaSampler
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
