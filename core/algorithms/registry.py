"""Every algorithm, by name."""

from ..problems.problem import Problem, check_problem
from ..support.checks import instance, one_of
from .algorithm import Algorithm

_ALGORITHMS: dict[str, Algorithm] = {}


def register(*algorithms: Algorithm, replacing: bool = False) -> None:
    """Make algorithms available to runs, the page and the command line."""
    for algorithm in algorithms:
        instance(algorithm, Algorithm, "What is registered", "an Algorithm")
        if _ALGORITHMS.get(algorithm.name, algorithm) is not algorithm and not replacing:
            raise ValueError(f"There is already an algorithm named {algorithm.name!r}.")
        _ALGORITHMS[algorithm.name] = algorithm


def get_algorithm(name: str, problem: Problem | None = None) -> Algorithm:
    """The named algorithm. With `problem`, one that cannot run it is refused."""
    algorithm = _ALGORITHMS[one_of(name, _ALGORITHMS, "algorithm")]
    check_problem(problem, optional=True)
    if problem is not None and (refusal := algorithm.refusal(problem)):
        raise ValueError(f"{name} {refusal}. These can: {', '.join(algorithm_names(problem))}.")
    return algorithm


def algorithm_names(problem: Problem | None = None, *, several: bool = False) -> list[str]:
    """The algorithms that support `problem`. Without it, those that take one objective, or with `several`, all."""
    check_problem(problem, optional=True)
    if problem is None:
        return [name for name, a in _ALGORITHMS.items() if several or a.objectives != "several"]
    return [name for name, a in _ALGORITHMS.items() if not a.refusal(problem)]
