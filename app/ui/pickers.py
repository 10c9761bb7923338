"""The lists of problems and algorithms, straight from the catalogue and the registry."""

from functools import cache

from ...core import Problem, algorithm_names, get_algorithm, get_problem, problem_names

Groups = dict[str, dict[str, str]]


_EXPERIMENTS = "Steps, levels, log scales and rules"


def _is_experiment(problem: Problem) -> bool:
    return not problem.space.is_box or len(problem.space.logs) > 0


@cache
def problem_groups() -> Groups:
    groups: Groups = {}
    problems = [get_problem(name) for name in problem_names(extras=True)]
    for problem in sorted(problems, key=lambda p: (_is_experiment(p), min(p.d, 3), bool(p.n_constraints), p.name)):
        size = f"{problem.d}D" if problem.d < 3 else "3D and more, in slices"
        title = f"{size}, constrained" if problem.n_constraints else size
        groups.setdefault(_EXPERIMENTS if _is_experiment(problem) else title, {})[problem.name] = problem.name
    # By name alone, as building one of these loads what a single objective does not need.
    several = sorted(set(problem_names(several=True)) - set(problem_names()))
    return groups | {"Several objectives": {name: name for name in several}}


def algorithm_groups(problem: Problem | None = None) -> Groups:
    """Only those that can run the problem."""
    groups: Groups = {}
    for algorithm in map(get_algorithm, algorithm_names(problem)):
        groups.setdefault(algorithm.family, {})[algorithm.title] = algorithm.name
    return groups
