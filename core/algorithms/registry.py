"""Every algorithm, by name. A new one is one module and one line here."""

from ..checks import instance, one_of
from ..problems.problem import Problem, check_problem
from . import (
    auto,
    baselines,
    believer,
    custom,
    ego,
    ego_mo,
    egocons,
    ei_pf_pareto,
    forrester,
    kriging_grad,
    penalty,
    rsa,
    sacobra,
    schonlau,
    simple_ego,
    socu,
)
from .decision import Algorithm

_ALGORITHMS: dict[str, Algorithm] = {}


def register(*algorithms: Algorithm) -> None:
    """Make algorithms available to runs, the page and the command line."""
    for algorithm in algorithms:
        instance(algorithm, Algorithm, "What is registered", "an Algorithm")
        if _ALGORITHMS.setdefault(algorithm.name, algorithm) is not algorithm:
            raise ValueError(f"There is already an algorithm named {algorithm.name!r}.")


def get_algorithm(name: str, problem: Problem | None = None) -> Algorithm:
    """The named algorithm. With `problem`, one that cannot run it is refused."""
    algorithm = _ALGORITHMS[one_of(name, _ALGORITHMS, "algorithm")]
    if problem is not None and name not in (able := algorithm_names(problem)):
        raise ValueError(f"{name} cannot handle constraints, and this problem has some. These can: {', '.join(able)}.")
    return algorithm


def algorithm_names(problem: Problem | None = None) -> list[str]:
    """All algorithms, or those that support `problem`."""
    check_problem(problem, optional=True)
    return [name for name, a in _ALGORITHMS.items() if a.constraints or problem is None or not problem.n_constraints]


register(auto.ALGORITHM)
register(ego.ALGORITHM)
register(socu.ALGORITHM, socu.WITHOUT_PLUGIN_CONTROL)
register(egocons.ALGORITHM)
register(schonlau.ALGORITHM)
register(forrester.ALGORITHM)
register(penalty.MEAN, penalty.EI)
register(simple_ego.EXPLOIT, simple_ego.EXPLORE, simple_ego.UNWISE)
register(ego_mo.ALGORITHM)
register(believer.ALGORITHM)
register(ei_pf_pareto.ALGORITHM)
register(kriging_grad.ALGORITHM)
register(custom.ALGORITHM)
register(*baselines.ALGORITHMS)
register(rsa.ALGORITHM)
register(sacobra.ALGORITHM)
