"""Kriging-based optimisation on NumPy and SciPy.

The names exported here, and those of `egoscope.core.algorithms` and `egoscope.core.criteria`, are the
public interface. Importing this loads the problems, models and methods. The rest is loaded when it is first named.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from . import methods as methods  # importing them registers them
from .algorithms import algorithm_names, get_algorithm
from .criteria import critical_intercept, expected_improvement, log_expected_improvement
from .grammar.declarations import read_variables
from .problems import FormulaError, Problem, get_problem, problem_names
from .space import Choice, Fidelity, Integer, Real
from .support.display import Displayable, as_html
from .surrogate import Kriging

if TYPE_CHECKING:
    from .bridges import Recorder, examine, minimize, run_from
    from .explain.health import health_checks
    from .explain.probe import probe
    from .runs.authorship import Origin
    from .runs.run import Run
    from .runs.step import Step
    from .simulation import Command, read_simulation
    from .studies import Study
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

_MODULE_OF = {
    "Campaign": ".tables",
    "Command": ".simulation",
    "OptunaSampler": ".bridges.optuna_sampler",  # not in `__all__`, as it needs Optuna
    "Origin": ".runs.authorship",
    "Recorder": ".bridges",
    "Run": ".runs.run",
    "Step": ".runs.step",
    "Study": ".studies",
    "examine": ".bridges",
    "health_checks": ".explain.health",
    "minimize": ".bridges",
    "probe": ".explain.probe",
    "read_simulation": ".simulation",
    "run_from": ".bridges",
    "run_from_table": ".tables",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_MODULE_OF[name], __name__), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


@as_html.register
def _load_views(result: Displayable) -> str | None:
    """The first result that a notebook shows loads the views, which then take this one's place."""
    import_module(".notebook", __name__)
    view = as_html.dispatch(type(result))
    if view is _load_views:
        return None
    return view(result)
