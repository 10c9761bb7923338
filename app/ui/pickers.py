"""The menus of problems and algorithms, straight from the catalogue and the registry."""

from functools import cache

from ...core import Problem, algorithm_names, get_algorithm, get_problem, problem_names

Groups = dict[str, dict[str, str]]  # by a group's heading, and then by an entry's label: the entry's name


@cache
def problem_groups() -> Groups:
    """The catalogue's problems, from the simplest kind to the hardest."""
    groups: Groups = {}
    problems = [get_problem(name) for name in problem_names(extras=True)]
    for problem in sorted(problems, key=_place_in_menu):
        groups.setdefault(_heading(problem), {})[problem.name] = problem.name
    # By name alone, as building one of these loads what a single objective does not need.
    several = sorted(set(problem_names(several=True)) - set(problem_names()))
    groups["Several objectives"] = {name: name for name in several}
    return groups


def algorithm_groups(problem: Problem | None = None) -> Groups:
    """The algorithms that can run the `problem`, or all of them, by family."""
    groups: Groups = {}
    for name in algorithm_names(problem):
        algorithm = get_algorithm(name)
        groups.setdefault(algorithm.family, {})[algorithm.title] = algorithm.name
    return groups


def _is_experiment(problem: Problem) -> bool:
    """Whether its space is more than a plain box, as that of a real experiment is."""
    return not problem.space.is_box or len(problem.space.logs) > 0


def _place_in_menu(problem: Problem) -> tuple[bool, bool, int, bool, str]:
    has_levels = problem.space.fidelity is not None
    return has_levels, _is_experiment(problem), min(problem.d, 3), problem.n_constraints > 0, problem.name


def _heading(problem: Problem) -> str:
    if problem.space.fidelity:
        return "Levels of fidelity"
    if _is_experiment(problem):
        return "Steps, levels, log scales and rules"
    size = f"{problem.d}D" if problem.d < 3 else "3D and more, in slices"
    if problem.n_constraints:
        return f"{size}, constrained"
    return size
