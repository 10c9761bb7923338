"""Runs with levels of fidelity: what counts, what it costs, and all the ways in."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from egoscope.core import (
    Campaign,
    Choice,
    Fidelity,
    Problem,
    Run,
    Study,
    algorithm_names,
    get_problem,
    read_variables,
)
from egoscope.core.explain.narration import narrate
from egoscope.core.frames import make_frame
from egoscope.core.grammar.declarations import write_variables

MESH = Fidelity({"coarse": 1, "fine": 10})


def bowl(row):
    """Every coarse result is far below every fine one."""
    fine = (row["a"] - 0.3) ** 2 + 2 * (row["b"] - 0.6) ** 2
    lift = row["a"] + row["b"] ** 2
    if row["mesh"] == "fine":
        return {"f": fine, "lift": lift}
    return {"f": 0.9 * fine + 0.05 * row["a"] - 5, "lift": 1.1 * lift + 0.1}


def problem_of(evaluate=bowl, mesh=MESH, **keywords):
    return Problem.over({"mesh": mesh, "a": (0, 1), "b": (0, 1)}, evaluate, **keywords)


@pytest.fixture(scope="module")
def run():
    return Run(problem_of()).until(cost=90)


@pytest.mark.parametrize(
    ("costs", "words"),
    [
        ({"fine": 1}, "2 to 4 levels"),
        ({"fine": 20, "coarse": 1}, "cheapest to the dearest"),
        ({"coarse": 0, "fine": 1}, "positive number"),
        (["coarse", "fine"], "like"),
    ],
)
def test_bad_levels_are_refused_with_the_cause(costs, words):
    with pytest.raises(ValueError, match=words):
        Fidelity(costs)


def test_two_fidelities_are_refused():
    with pytest.raises(ValueError, match="Only one variable"):
        Problem.over({"mesh": MESH, "steps": MESH, "a": (0, 1)})


@pytest.mark.parametrize("words", ["coarse 1, fine 10", "coarse: 1, fine: 10", "coarse=1; fine=10,0"])
def test_the_grammar_reads_levels_and_costs(words):
    assert read_variables(f"mesh: fidelity {words}") == {"mesh": MESH}


@pytest.mark.parametrize("costs", [{"very coarse": 0.5, "a, b": 3}, {80: 1, 40: 2, 20: 8}, {"1": 1, "2": 2}])
def test_a_fidelity_is_read_as_it_is_written(costs):
    assert read_variables(write_variables({"mesh": Fidelity(costs)})) == {"mesh": Fidelity(costs)}


def test_a_level_without_a_cost_is_refused():
    with pytest.raises(ValueError, match="needs its cost"):
        read_variables("mesh: fidelity coarse, fine")


def test_the_cost_is_the_sum_over_the_levels(run):
    assert run.cost == sum({"coarse": 1, "fine": 10}[row["mesh"]] for row in run.rows())


def test_the_budget_is_used_and_never_passed(run):
    assert 80 < run.cost <= 90


def test_only_the_last_level_is_best(run):
    assert run.best.f == min(row["f"] for row in run.rows() if row["mesh"] == "fine")


def test_the_optimum_is_found_with_few_fine_results(run):
    assert run.best.f < 1e-3


def test_only_the_last_level_is_recommended(run):
    assert run.recommended.row["mesh"] == "fine"


@pytest.mark.parametrize("named", [{}, {"mesh": "fine"}, {"mesh": "coarse"}])
def test_a_prediction_is_of_the_last_level_unless_the_row_names_another(run, named):
    row = {"a": 0.4, "b": 0.5} | named
    assert run.predict(row)["f"].mean[0] == pytest.approx(bowl({"mesh": "fine"} | row)["f"], abs=0.02)


def test_a_reopened_run_goes_on_as_it_would_have(run):
    reopened = Run.from_json(run.to_json(), problem_of())
    np.testing.assert_array_equal(reopened.ask().designs, run.ask().designs)


def test_the_sentence_says_what_each_level_would_reveal(run):
    assert any("of σ there for a cost of" in narrate(step, run.problem) for step in run.steps)


def test_the_difference_leads_from_the_cheap_mean_to_the_last(run):
    frame = make_frame(run.ask(), run.problem)
    np.testing.assert_allclose(frame.fields["level-difference"].values, 5, atol=0.3)


def test_a_level_that_always_fails_leaves_the_run_of_the_last_level_alone():
    both = Run(problem_of(lambda row: bowl(row) if row["mesh"] == "fine" else None)).until(cost=100)
    alone = Run(problem_of(mesh="fine")).until(evaluations=5)
    assert set(map(tuple, both.x[~both.data.cheap][:5, 1:])) == set(map(tuple, alone.x))


def test_a_misleading_level_is_given_up():
    run = Run(get_problem("misleading-levels")).until(cost=200)
    assert run.data.cheap.sum() <= 0.25 * run.cost


def test_a_band_is_met_at_the_last_level():
    run = Run(problem_of(constraints=["lift = 0.9 ± 0.01"])).until(cost=110)
    assert run.best.measured["lift"] == pytest.approx(0.9, abs=0.01)


def test_a_front_holds_the_last_level_alone():
    run = Run(problem_of(minimise=["f", "lift"])).until(evaluations=22)
    assert {row["mesh"] for row in run.pareto} == {"fine"}


def test_a_batch_has_different_designs():
    run = Run(problem_of(), batch=4)
    run.step()
    assert len(np.unique(run.ask().designs, axis=0)) == 4


def test_parallel_cases_keep_within_the_cost():
    with ThreadPoolExecutor(3) as workers:
        run = Run(problem_of()).until(cost=65, executor=workers, in_flight=3)
    assert 55 < run.cost <= 65


def test_rules_and_choices_hold_at_every_level():
    variables = {"a": (0, 1), "mesh": MESH, "b": (0, 1), "kind": Choice(["p", "q"])}
    run = Run(Problem.over(variables, bowl, constraints=["a + b <= 0.8"])).until(cost=60)
    assert max(row["a"] + row["b"] for row in run.rows()) <= 0.8 + 1e-9


CATALOGUE = [
    {"part": f"P{number}", "a": a, "b": b} for number, (a, b) in enumerate(np.random.default_rng(0).random((80, 2)))
]


@pytest.fixture(scope="module")
def pooled():
    return Run(problem_of(candidates=CATALOGUE)).until(cost=80)


def test_a_pool_gives_its_rows_at_every_level(pooled):
    offered = {(row["part"], row["a"], row["b"], mesh) for row in CATALOGUE for mesh in ("coarse", "fine")}
    assert {(row["part"], row["a"], row["b"], row["mesh"]) for row in pooled.rows()} <= offered


def test_the_best_row_of_a_pool_is_found(pooled):
    assert pooled.best.f == min(bowl(row | {"mesh": "fine"})["f"] for row in CATALOGUE)


def test_a_reopened_pool_goes_on_as_it_would_have(pooled):
    np.testing.assert_array_equal(Run.from_json(pooled.to_json()).ask().designs, pooled.ask().designs)


@pytest.mark.parametrize("batch", [1, 3])
@pytest.mark.parametrize("size", [2, 7])
def test_a_small_pool_ends_with_each_row_once_at_the_last_level(size, batch):
    run = Run(problem_of(candidates=CATALOGUE[:size]), batch=batch).until(cost=500)
    fine = [row["part"] for row in run.rows() if row["mesh"] == "fine"]
    assert sorted(fine) == [row["part"] for row in CATALOGUE[:size]]


def test_a_level_of_a_pool_can_be_asked_for(pooled):
    assert pooled.copy().suggest(1, given={"mesh": "coarse"})[0]["mesh"] == "coarse"


def with_gradients(row):
    scale = 1 if row["mesh"] == "fine" else 0.9
    tilt = 0 if row["mesh"] == "fine" else 0.05
    of_f = {"d(f)/d(a)": scale * 2 * (row["a"] - 0.3) + tilt, "d(f)/d(b)": scale * 4 * (row["b"] - 0.6)}
    scale = 1 if row["mesh"] == "fine" else 1.1
    return bowl(row) | of_f | {"d(lift)/d(a)": scale, "d(lift)/d(b)": scale * 2 * row["b"]}


@pytest.mark.parametrize("constraints", [[], ["lift * b <= 2"]])
def test_gradients_of_the_last_level_finish_in_a_few_results(constraints):
    assert Run(problem_of(with_gradients, constraints=constraints)).until(cost=75).best.f < 1e-8


def two_wells(row):
    """The narrow well at 0.8 is the deeper one at the last level, and the shallower one at the cheap level."""
    x = np.array([row["a"], row["b"], row["c"]])
    wide, narrow = (0.9, 1.0) if row["mesh"] == "fine" else (1.0, 0.7)
    return -wide * np.exp(-12 * np.sum((x - 0.35) ** 2)) - narrow * np.exp(-30 * np.sum((x - 0.8) ** 2))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_a_basin_that_the_cheap_level_ranks_second_is_found(seed):
    problem = Problem.over({"a": (0, 1), "b": (0, 1), "c": (0, 1), "mesh": MESH}, two_wells)
    assert Run(problem, seed=seed).until(cost=300).best.f < -0.95


def test_a_level_can_be_asked_for(run):
    assert run.copy().suggest(1, given={"mesh": "coarse"})[0]["mesh"] == "coarse"


def test_cheap_steps_are_no_stall():
    run = Run(get_problem("forrester-levels"), stop_stall=2).until(cost=300)
    assert not run.data.cheap[-1]


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in algorithm_names(problem_of()) if name not in ("auto", "custom")])
def test_other_methods_take_the_last_level_alone(name):
    run = Run(problem_of(), name, initial=5).until(evaluations=7)
    make_frame(run.steps[1], run.problem)
    assert not run.data.cheap.any()


def test_a_study_counts_in_evaluations_of_the_last_level():
    results = Study(["forrester-levels"], ["auto"], seeds=1, cost=65).run(workers=0, progress=False)
    assert [result.run.cost <= 60 for result in results] == [True]


COLUMNS = {"mesh": "fidelity coarse 1, fine 10"}


def two_meshes(folder, fine=(0, 0.41, 0.6, 1), *more):
    forrester = get_problem("forrester-levels")
    lines = ["x,mesh,y"]
    for level, name, places in [(0, "coarse", np.linspace(0, 1, 12)), (1, "fine", fine)]:
        lines += [f"{x:.3f},{name},{forrester.evaluate([x, level]).f:.5f}" for x in places]
    path = folder / "meshes.csv"
    path.write_text("\n".join([*lines, *more]))
    return path


def test_a_table_of_two_meshes_leads_to_the_fine_optimum(tmp_path):
    campaign = Campaign(two_meshes(tmp_path), objective="min y", columns=COLUMNS)
    assert campaign.suggest(1).rows[0]["x"] == pytest.approx(0.757, abs=0.02)


def test_a_table_of_two_meshes_takes_candidates_that_name_no_mesh(tmp_path):
    candidates = [{"x": x} for x in (0.15, 0.3, 0.5, 0.76, 0.95)]
    campaign = Campaign(two_meshes(tmp_path), objective="min y", columns=COLUMNS, candidates=candidates)
    assert campaign.suggest(1).rows[0]["x"] == 0.76


def test_a_table_of_coarse_results_alone_asks_for_fine_ones(tmp_path):
    campaign = Campaign(two_meshes(tmp_path, fine=()), objective="min y", columns=COLUMNS)
    assert [row["mesh"] for row in campaign.suggest(2).rows] == ["fine", "fine"]


def test_a_table_with_a_level_that_has_no_cost_is_refused(tmp_path):
    with pytest.raises(ValueError, match="medium"):
        Campaign(two_meshes(tmp_path, (0, 1), "0.5,medium,-20"), objective="min y", columns=COLUMNS)
