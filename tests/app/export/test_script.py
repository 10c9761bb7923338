"""An exported script reproduces every kind of run."""

import numpy as np
import pytest

from egoscope.app.export.script import python_lines
from egoscope.core import Campaign, Choice, Integer, Problem, Real, Run, get_problem
from tests.helpers import started, with_history

BOX = {"a": Real(0, 1), "b": Real(0.1, 10, log=True)}
TABLE = [{"a": a, "ph": 6 + a, "cost": 2 + a**2} for a in (0.1, 0.5, 0.9, 1.7)]
POOL = [{"a": a, "salt": salt} for a in np.linspace(0, 1, 6).tolist() for salt in ("NaCl", "it's KCl")]


def measure(row):
    return {"ph": 6 + 3 * row["a"], "cost": row["a"] + row.get("b", 0), "purity": 1 - row["a"] / 2}


def experiment(variables=BOX, outcomes=("ph",), **goals):
    def evaluate(row):
        return {name: measure(row)[name] for name in outcomes}

    return Run(Problem.over(variables, evaluate, **goals), initial=4).until(5)


def with_a_failure_and_a_pending_row():
    run = Run(Problem.over(BOX, target={"ph": 7.4}), initial=3)
    first, second, _ = run.suggest(3)
    run.record(first, {"ph": 7.1}, sem={"ph": 0.1})
    run.record(second, None)
    return run


def with_corrections():
    run = experiment(minimise="ph")
    run.correct(1, {"ph": 5.5})
    run.leave_out(2)
    run.leave_out(3)
    run.bring_back(2)
    return run


RUNS = {
    "corrections": with_corrections,
    "options": lambda: started("g24", "socu", 14, seed=4, noise=0.01),
    "cut-short batch": lambda: started("branin", "ego-mo", 15).until(19),
    "pairs": lambda: started("branin", "kriging-grad", 11).until(16),
    "noise": lambda: Run(get_problem("rosenbrock", d=3, noise=0.5), "ego", initial=8).until(4).until(10),
    "history": with_history,
    "formulas": lambda: with_history(Problem.from_formulas("ln(x)+y", [(-1, 2), (0, 1)], ["x <= 1.5"], maximise=True)),
    "odd names": lambda: with_history(Problem(lambda x: x @ x, [(-1, 1)] * 2, names=["'); print('", "y"])),
    "target": lambda: experiment(target={"ph": 7.4}),
    "negative target": lambda: experiment(target={"ph": -2}, constraints=["ph <= 8"]),
    "target and goal": lambda: experiment(outcomes=("ph", "cost"), minimise="cost", target={"ph": 7.4}),
    "two targets": lambda: experiment(outcomes=("ph", "cost"), target={"ph": 7.4, "cost": 1}),
    "maximum before minimum": lambda: experiment(outcomes=("ph", "cost"), maximise="ph", minimise="cost"),
    "limit and rule": lambda: experiment(
        outcomes=("ph", "purity"), maximise="ph", constraints=["purity >= 0.7", "a + b <= 5"]
    ),
    "levels and a fixed value": lambda: experiment(
        {"a": Real(0, 1, step=0.25), "n": Integer(1, 5), "salt": Choice(["NaCl", None]), "p": 5}, minimise="ph"
    ),
    "pool": lambda: Run(Problem.among(POOL, lambda row: row["a"], target={"ph": 0.5}), initial=3).until(4),
    "failed and pending": with_a_failure_and_a_pending_row,
    "spreadsheet": lambda: Campaign(TABLE, "ph = 7.4").run,
    "spreadsheet, maximum first": lambda: Campaign(TABLE, ["max ph", "min cost"]).run,
    "spreadsheet, target first": lambda: Campaign(TABLE, ["ph = 7.4", "min cost"]).run,
    "two formulas": lambda: Run(Problem.from_formulas(["x^2", "max x"], [(0, 1)]), initial=3).until(4),
    "two functions": lambda: Run(Problem([lambda x: x[0], lambda x: -x[0]], [(0, 1)]), initial=3).until(4),
}


@pytest.mark.parametrize("kind", RUNS)
def test_the_script_reproduces_the_run(kind):
    def essentials(run):
        return run.x, run.data.objectives, run.data.g, run.ask().pending, run.ask().designs

    run = RUNS[kind]()
    names = {}
    exec(python_lines(run), names)
    np.testing.assert_equal(essentials(names["run"]), essentials(run))
