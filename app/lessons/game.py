"""The closing game: find a hidden function's minimum by clicking, against an algorithm with the same budget."""

import numpy as np
from scipy.optimize import minimize

from ...core import Problem, Run
from ...core.problems.about import About
from ...core.support.checks import frozen
from ...core.support.wording import count, figure
from ..explorer.state import Explorer
from ..plots.arrangement import Display

GIVEN, CLICKS, RIVAL = 5, 12, "auto"


def hidden_problem(seed: int) -> Problem:
    """Five wells of random place, width and depth."""
    rng = np.random.default_rng([seed, 11])
    centres, widths = rng.uniform(0.08, 0.92, (5, 2)), rng.uniform(12, 45, 5)
    wells = [
        f" - {depth:.2f} exp(-{width:.1f} ((x - {x:.3f})^2 + (y - {y:.3f})^2))"
        for (x, y), width, depth in zip(centres, widths, rng.permutation([4, 5, 6, 7, 10]), strict=True)
    ]
    problem = Problem.from_formulas("10" + "".join(wells), {"x": (0, 1), "y": (0, 1)})
    best = min((minimize(problem.f, start, bounds=problem.bounds) for start in centres), key=lambda found: found.fun)
    return problem.having(about=About("The hidden function", x_opt=frozen([best.x]), f_opt=float(best.fun)))


def start(explorer: Explorer, seed: int) -> None:
    explorer.open(Run(hidden_problem(seed), RIVAL, seed, GIVEN))
    explorer.travel(np.inf)
    explorer.display = Display(plots=("mean", "sigma"), conceal=True)


def clicks_left(explorer: Explorer) -> int:
    return GIVEN + CLICKS - len(explorer.run.x)


def play(explorer: Explorer, x: np.ndarray) -> None:
    """After the last click the rival plays, on a branch from the same start, and the function is revealed."""
    run = explorer.run
    if not clicks_left(explorer):
        return
    run.evaluate(x)
    explorer.go(len(run.rounds))
    if not clicks_left(explorer):
        run.branch(1).until(GIVEN + CLICKS).switch(0)
        explorer.display = Display(plots=("truth", "mean", "convergence"))


def standing(explorer: Explorer) -> str:
    run, left = explorer.run, clicks_left(explorer)
    yours = float(run.f.min())
    if left:
        latest = f"Your last click gave {figure(run.f[-1])}. " if left < CLICKS else ""
        return f"{latest}The lowest value so far is {figure(yours)}, and you have {count(left, 'click')} left."
    rival = float(run.copy().switch(1).f.min())
    verdict = (
        "You win" if yours < rival else "It is a draw" if yours == rival else f"{run.settings.algorithm.title} wins"
    )
    return (
        f"{verdict}: you reached {figure(yours, 5)} and it reached {figure(rival, 5)}. "
        f"The true minimum is {figure(run.problem.about.f_opt, 5)}."
    )
