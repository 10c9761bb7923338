"""The closing game: find a hidden function's minimum by clicking, against an algorithm with the same budget."""

import numpy as np
from scipy.optimize import minimize

from ...core import Problem, Run
from ...core.problems.about import About
from ...core.support.checks import frozen
from ...core.support.wording import count, figure
from ..explorer.state import Explorer
from ..plots.arrangement import Display

GIVEN = 5  # initial designs, the same for both players
CLICKS = 12
RIVAL = "auto"


def hidden_problem(seed: int) -> Problem:
    """A function on the unit square with five wells of random place, width and depth."""
    rng = np.random.default_rng([seed, 11])
    centres = rng.uniform(0.08, 0.92, (5, 2))
    steepnesses = rng.uniform(12, 45, 5)
    depths = rng.permutation([4, 5, 6, 7, 10])
    formula = "10"
    for (x, y), steepness, depth in zip(centres, steepnesses, depths, strict=True):
        formula += f" - {depth:.2f} exp(-{steepness:.1f} ((x - {x:.3f})^2 + (y - {y:.3f})^2))"
    problem = Problem.from_formulas(formula, {"x": (0, 1), "y": (0, 1)})

    bottoms = [minimize(problem.f, centre, bounds=problem.bounds) for centre in centres]
    deepest = min(bottoms, key=lambda bottom: bottom.fun)
    return problem.having(about=About("The hidden function", x_opt=frozen([deepest.x]), f_opt=float(deepest.fun)))


def start(explorer: Explorer, seed: int) -> None:
    """Open a new game, with only the model's mean and σ on show."""
    explorer.open(Run(hidden_problem(seed), RIVAL, seed, GIVEN))
    explorer.travel(np.inf)
    explorer.display = Display(plots=("mean", "sigma"), conceal=True)


def clicks_left(explorer: Explorer) -> int:
    return GIVEN + CLICKS - len(explorer.run.x)


def play(explorer: Explorer, x: np.ndarray) -> None:
    """Evaluate a click. After the last one the rival plays, on a branch from the same start, and all is revealed."""
    if clicks_left(explorer) == 0:
        return
    run = explorer.run
    run.evaluate(x)
    explorer.go(len(run.rounds))
    if clicks_left(explorer) == 0:
        run.branch(1).until(GIVEN + CLICKS)
        run.switch(0)
        explorer.display = Display(plots=("truth", "mean", "convergence"))


def standing(explorer: Explorer) -> str:
    """How the game stands, or how it ended, in a sentence or two."""
    run = explorer.run
    left = clicks_left(explorer)
    yours = float(run.f.min())
    if left:
        latest = f"Your last click gave {figure(run.f[-1])}. " if left < CLICKS else ""
        return f"{latest}The lowest value so far is {figure(yours)}, and you have {count(left, 'click')} left."

    rival = float(run.copy().switch(1).f.min())
    if yours < rival:
        verdict = "You win"
    elif yours == rival:
        verdict = "It is a draw"
    else:
        verdict = f"{run.settings.algorithm.title} wins"
    return (
        f"{verdict}: you reached {figure(yours, 5)} and it reached {figure(rival, 5)}. "
        f"The true minimum is {figure(run.problem.about.f_opt, 5)}."
    )
