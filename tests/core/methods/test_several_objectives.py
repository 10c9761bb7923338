import json

import numpy as np
import pytest

from egoscope.app.cli import main
from egoscope.core import (
    Choice,
    Integer,
    Problem,
    Real,
    Run,
    Study,
    algorithm_names,
    get_problem,
    health_checks,
    problem_names,
)
from egoscope.core.studies.case import Case
from egoscope.core.support.dominance import hypervolume
from tests.helpers import all_distinct, grid, started

SEVERAL = sorted({*problem_names(several=True)} - {*problem_names()})


def recipe(row):
    gain = row["heat"] / 100 + row["passes"] / 4 + (row["oil"] == "olive") / 2
    return {"yield": gain, "cost": (row["heat"] / 100) ** 2 + row["passes"] ** 2 / 9, "purity": 1 - row["heat"] / 500}


def experiment(evaluate=recipe):
    variables = {"heat": Real(20, 200, step=5), "passes": Integer(1, 6), "oil": Choice(["olive", "rape"])}
    return Problem.over(variables, evaluate, maximise="yield", minimise="cost", constraints=["purity >= 0.7"])


@pytest.mark.parametrize("name", SEVERAL)
def test_no_grid_improves_on_a_known_front(name):
    problem = get_problem(name)
    x, about = grid(problem, 300), problem.about
    values = problem.true_objectives(x)[(problem.truth(x)[1] <= 0).all(axis=1)]
    known = hypervolume(problem.true_objectives(about.pareto_x), about.corner)
    assert hypervolume(values, about.corner) == pytest.approx(known, rel=0.012)
    assert (problem.truth(about.pareto_x)[1] <= 1e-9).all()


@pytest.mark.parametrize(("algorithm", "gap"), [("auto", 0.06), ("ehvi", 0.06), ("parego", 0.2)])
def test_most_of_a_constrained_front_is_found_and_studies_measure_it(algorithm, gap):
    results = Study.of([Case("constr", algorithm, 0, 26)]).run(workers=0, progress=False)
    (trace,) = results.traces()
    assert 0 < trace.error[-1] < gap and (np.diff(trace.error) <= 0).all()
    assert results.to_csv().splitlines()[0].endswith(",f2")
    step = trace.run.ask()
    assert step.picture.layers and isinstance(health_checks(step), list)


@pytest.mark.parametrize("name", ["schaffer-broken", "zdt3", "three-towns"])
def test_the_design_is_at_the_peak_of_a_dense_grid(name):
    run = started(name, "ehvi", 14)
    step = run.ask()
    assert step.score(step.designs)[0] >= step.score(grid(run.problem)).max() - 0.05


def test_pareto_holds_the_feasible_rows_that_nothing_dominates_in_the_users_signs():
    run = Run(experiment(), initial=12).until(16)
    feasible = [row for row in run.rows() if row["purity"] >= 0.7]

    def beats(a, b):
        return a["yield"] >= b["yield"] and a["cost"] <= b["cost"] and a != b

    expected = [row for row in feasible if not any(beats(other, row) for other in feasible)]
    assert run.pareto == sorted(expected, key=lambda row: -row["yield"])
    assert (
        run.reference_point["yield"] < run.pareto[-1]["yield"] and run.reference_point["cost"] > run.pareto[0]["cost"]
    )
    assert run.f.shape == (16, 2) and "on the front" in repr(run)


def test_a_reference_point_is_stated_in_the_users_signs():
    run = Run(experiment(None), initial=0, reference_point=(1, 5))
    run.record({"heat": 20, "passes": 1, "oil": "rape"}, {"yield": 3, "cost": 2, "purity": 1})
    assert run.hypervolume == 6 and run.reference_point == {"yield": 1, "cost": 5}


@pytest.mark.parametrize("algorithm", ["auto", "parego"])
def test_batches_and_pending_designs_spread_along_the_front(algorithm):
    run = started("schaffer", algorithm, 6, 6)
    x = np.array([row["x1"] for row in run.suggest(2) + run.suggest(2)])
    assert np.diff(np.sort(x)).min() > 0.02
    assert all_distinct(started("fonseca-fleming", algorithm, batch=4).ask().designs)


def test_under_noise_the_front_to_beat_is_one_of_means():
    run = Run(get_problem("schaffer", noise=1.0), "ehvi", initial=40, noise="fit").until(41)
    front = run.ask().trade_off.front
    assert front.min() > run.f.min() + 0.3 and front.min() > -0.8


def test_formulas_with_their_own_directions_survive_saving():
    problem = Problem.from_formulas(["max x * y", "x + y"], [(0, 1), (0, 2)], ["x - 0.9"])
    run = Run(problem, initial=5, reference_point=(0, 3)).until(7)
    again = Run.from_json(run.to_json())
    assert again.pareto == run.pareto and (again.until(8).x == run.until(8).x).all()
    assert all(row["f1"] == pytest.approx(row["x1"] * row["x2"]) for row in run.pareto)


def test_failures_and_a_constant_objective_do_not_stop_a_run():
    run = Run(Problem([lambda x: 1.0, lambda x: np.nan if x[0] > 0.8 else (x[0] - 0.3) ** 2], [(0, 1)])).until(16)
    assert run.errors and run.pareto[0]["x1"] == pytest.approx(0.3, abs=0.01)


def test_a_stall_is_a_front_that_gains_no_point():
    run = Run(Problem([lambda x: x[0], lambda x: 2 * x[0]], [(0, 1)]), stop_stall=2).until(30)
    assert run.stopped.rule == "stop_stall"
    assert len(started("schaffer", "auto", 16, stop_stall=2).x) == 16


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: Run(get_problem("constr")).best, "Use run.pareto"),
        (lambda: Run(get_problem("constr")).recommended, "Use run.pareto"),
        (lambda: Run(get_problem("branin")).hypervolume, "Use run.best"),
        (lambda: Run(get_problem("constr"), "socu"), "takes one objective.*auto, ehvi, parego"),
        (lambda: Run(get_problem("branin"), "ehvi"), "has only one"),
        (lambda: Run(get_problem("constr"), f_min=1), "f_min means nothing"),
        (lambda: Run(get_problem("branin"), reference_point=(1, 2)), "reference_point means nothing"),
        (lambda: Run(get_problem("constr"), reference_point=(1, 2, 3)), "one number for each of f1, f2"),
        (lambda: Problem([abs] * 5, [(0, 1)]), "number of objectives"),
        (lambda: Problem.from_formulas(["x", "x +"], [(0, 1)]), "Objective 2"),
    ],
)
def test_what_means_nothing_says_so(action, message):
    with pytest.raises(ValueError, match=message):
        action()


def test_a_user_with_one_objective_is_offered_none_of_it():
    assert "ehvi" not in algorithm_names() + algorithm_names(get_problem("branin"))


def test_the_command_line_reports_the_front_and_the_recommendation(capsys):
    main(["run", "schaffer", "--evaluations", "11", "--reference-point", "4, 4", "--json"])
    result = json.loads(capsys.readouterr().out)
    assert result["best"] is None and 8 < result["hypervolume"] < 40 / 3 and len(result["pareto"]) > 2
    main(["run", "forrester:noise=2", "--evaluations", "40", "--initial", "40"])
    assert "Recommended: f = " in capsys.readouterr().out
