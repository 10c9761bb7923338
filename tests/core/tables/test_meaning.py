"""What a table's columns and rows are taken for, and how that is overridden."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from egoscope.core import Campaign, Integer
from tests.core.tables.sheets import LOSS, A, B, around, book_of, csv_of, rows_of, saved, understood

NO_VARIABLES = {
    "Date": [46000 + i // 2 for i in range(12)],
    "logged": [45100 + 3 * i for i in range(12)],
    "day": [f"2025-03-0{1 + i % 3}" for i in range(12)],
    "Datum": [20250301 + i // 4 for i in range(12)],
    "begun": ["3 May 2025", "4 May 2025"] * 6,
    "entry": list(range(12)),
    "Messung": list(range(7, 19)),
    "": [911, 17, 405, 33, 2, 760, 58, 121, 640, 9, 300, 77],
    "SampleID": [f"S{i // 2}" for i in range(12)],
    "replicate": [1, 2, 3] * 4,
    "compound": [f"X-{i}" for i in range(12)],
    "Notes": ["ok", "cloudy", ""] * 4,
    "operator": ["A", "B"] * 6,
    "status": ["done"] * 12,
}


@pytest.mark.parametrize("name", NO_VARIABLES)
def test_bookkeeping_is_no_variable_and_is_named_once(name):
    campaign = Campaign(around({name: NO_VARIABLES[name]}), "loss")
    assert campaign.run.problem.names == ("a", "b") and len(campaign.run.x) == 12
    assert sum(f"Left out: {name or 'column 1'} (" in note for note in campaign.reading.notes) == 1


@pytest.mark.parametrize(
    ("name", "values", "meaning"),
    [
        ("layers", [1, 5, 3, 8, 2, 2, 7, 4, 5, 1, 3, 8], "integer 1 to 8"),
        ("angle", [0, 75, 200, 25, 150, 100, 25, 175, 0, 125, 75, 200], "integer 0 to 200 step 25"),
        ("wall", [0.7, 1.05, 1.4] * 4, "0.7 to 1.4 step 0.35"),
        ("molarity", [0.057, 0.1, 0.153] * 4, "one of 0.057, 0.1, 0.153"),
        ("batch", [16, 32, 256, 64, 128, 32, 16, 512, 64, 8, 32, 16], "one of 8, 16, 32, 64, 128, 256, 512"),
        ("rate", [float(f"{10 ** (-5 * a):.3g}") for a in np.linspace(0, 1, 12)], "1e-05 to 1 log"),
        ("temperature_index", [20, 40, 50] * 4, "one of 20, 40, 50"),
        ("seed (g)", [1, 2, 3] * 4, "integer 1 to 3"),
        ("pooling", ["max", "avg", "none"] * 4, "one of max, avg, none"),
        ("reduce", ["mean"] * 6 + ["sum"] * 6, "one of mean, sum"),
        ("state", ["solid", "liquid", "Solid"] * 4, "one of solid, liquid"),
        ("medium", ["thf", "DMF", "THF"] * 4, "one of THF, DMF"),
        ("metal", ["Co", "CO"] * 6, "one of Co, CO"),
        ("stirred", ["TRUE", "FALSE"] * 6, "one of True, False"),
        ("features", ["auto", 0.5, 0.8] * 4, "one of auto, 0.5, 0.8"),
        ("pressure", [5] * 12, "fixed 5"),
    ],
)
def test_the_kind_of_a_variable(name, values, meaning):
    table = around({name: values})
    assert understood(table)[name] == meaning and len(Campaign(table, "loss").run.x) == 12


def test_summaries_under_a_column_of_levels_are_still_skipped():
    table = around({"pooling": ["none", "max", "avg", "none"] * 3})
    table += f"Mean,{np.mean(A)},{np.mean(B)},{np.mean(LOSS)}\n".encode()
    assert len(Campaign(table, "loss").run.x) == 12
    assert len(Campaign(around({"solvent": ["water", "oil"] * 6}) + b"Max,1,1,1\nTotal,1,2,3\n", "loss").run.x) == 12


@pytest.mark.parametrize("name", ["loss_sem", "SE of loss", "loss (SD)", "±", "std_loss"])
def test_a_standard_error_is_the_noise_of_its_outcome(name):
    run = Campaign(around(after={name: [0.02] * 11 + [0.5]}), "loss").run
    assert run.problem.names == ("a", "b") and run.data.standard_errors[:, 0].tolist() == [0.02] * 11 + [0.5]


def test_a_standard_deviation_with_a_count_becomes_a_standard_error():
    run = Campaign(around(after={"sd": [0.2] * 12, "n": [4] * 12}), "loss").run
    assert run.data.standard_errors[:, 0].tolist() == [0.1] * 12


def test_other_outcomes_are_left_out_until_they_are_asked_for():
    extra = {"haze": [round(a + b, 3) for a, b in zip(A, B, strict=True)]}
    campaign = Campaign(around(after=extra), "loss")
    assert campaign.run.problem.names == ("a", "b") and "'haze <= 5'" in campaign.summary()
    assert Campaign(around(after=extra), "haze").run.problem.names == ("a", "b")
    assert Campaign(csv_of({"loss": LOSS, "a": A, "b": B}), "loss").run.problem.names == ("a", "b")
    assert Campaign(around(after=extra), "loss", columns={"haze": "variable"}).run.problem.d == 3
    limited = Campaign(around(after=extra), "loss", constraints=["HAZE <= 1"]).run
    np.testing.assert_allclose(limited.g[:, 0], np.array(extra["haze"]) - 1)


def test_a_status_settles_a_row():
    status = ["done"] * 8 + ["planned", "failed", "abandoned", "planned"]
    run = Campaign(csv_of({"a": A, "b": B, "loss": [*LOSS[:11], ""], "Status": status}), "loss").run
    np.testing.assert_array_equal(run.f, [*LOSS[:9], np.nan])
    assert run.pending == [{"a": A[11], "b": B[11]}]


def test_a_pending_row_is_neither_suggested_nor_held_against_its_place():
    campaign = Campaign(around() + b"0.4,0.6,\n", "loss")
    (one,) = campaign.suggest().suggestions
    assert one.row != {"a": 0.4, "b": 0.6} and not campaign.run.errors
    assert campaign.assess(np.array([0.4, 0.6])).predicted["loss"].mean == pytest.approx(0, abs=0.01)


def test_a_conditional_variable_is_empty_where_it_does_not_apply():
    optimiser = ["adam", "sgd"] * 6
    momentum = [b if own == "sgd" else "" for b, own in zip(B, optimiser, strict=True)]
    table = csv_of({"momentum": momentum, "optimiser": optimiser, "a": A, "loss": LOSS})
    assert understood(table)["momentum"].endswith("when optimiser is sgd")
    (row,) = Campaign(table, "loss", columns={"optimiser": "fixed adam"}).suggest().rows
    assert (row["optimiser"], row["momentum"]) == ("adam", None)


def test_choices_alone_give_what_is_untried_and_then_say_that_none_is_left():
    designs = list(itertools.product(["adam", "sgd", "rms"], ["relu", "tanh"]))
    table = "optimiser,activation,loss\n" + "".join(
        f"{o},{a},{y}\n" for (o, a), y in zip(designs[:5], LOSS, strict=False)
    )
    campaign = Campaign(table.encode(), "loss")
    rows = campaign.suggest(3).rows
    assert rows == [{"optimiser": "rms", "activation": "tanh"}]
    last = Campaign(campaign.with_rows(rows), "loss").suggest()
    assert last.rows == [] and "Nothing is left" in last.notes[0]


def test_a_full_grid_of_numbers_is_opened_and_that_is_said():
    x, y = np.array(list(itertools.product([-1, 0, 1], repeat=2))).T
    columns = {"x": x.tolist(), "layers": (y + 2).tolist(), "loss": ((x - 0.4) ** 2 + y).tolist()}
    campaign = Campaign(csv_of(columns), "loss")
    (row,) = campaign.suggest().rows
    assert row["x"] % 1 and row["layers"] in (1, 2, 3) and "'x: integer -1 to 1'" in campaign.summary()


def blends(total, places, n=14):
    shares = np.random.default_rng(1).dirichlet([2, 2, 2], n)
    return dict(zip("pqr", (total * shares).round(places).T.tolist(), strict=True)), (shares[:, 0] - 0.3) ** 2


@pytest.mark.parametrize(("total", "places"), [(100, 1), (1, 3), (250, 0)])
def test_shares_add_up_to_their_last_digit(total, places):
    parts, loss = blends(total, places)
    columns = {"p": parts["p"], "temp": [20, 30] * 7} | parts | {"loss": loss.tolist()}
    for row in Campaign(csv_of(columns), "loss").suggest(2).rows:
        shares = [row[name] for name in "pqr"]
        assert sum(shares) == pytest.approx(total, abs=1e-9) and shares == [round(one, places) for one in shares]
    assert Campaign(csv_of(columns), "loss", infer_rules=False).reading.rules == []


def test_shares_in_steps_empty_shares_and_a_remainder_that_is_not_listed():
    p, q = [100, 75, 50, 25, 0, 50, 25, 0], [0, 25, 0, 50, 75, 25, 0, 25]
    r = [100 - one - other or "" for one, other in zip(p, q, strict=True)]
    (row,) = Campaign(csv_of({"p": p, "q": q, "r": r, "loss": LOSS[:8]}), "loss").suggest().rows
    assert sum(row.values()) == 100 and not any(share % 25 for share in row.values())
    partial = Campaign(csv_of({"p %": p, "q %": q, "loss": LOSS[:8]}), "loss")
    assert partial.reading.rules == ["p % + q % <= 100"]


@given(st.integers(0, 10**6), st.integers(8, 40), st.integers(2, 6))
def test_independent_columns_get_no_rule_step_or_condition(seed, n, d):
    values = np.random.default_rng(seed).random((d + 1, n)).round(4).tolist()
    space = Campaign(csv_of(dict(zip([*"uvwxyz"[:d], "loss"], values, strict=True))), "loss").run.problem.space
    assert space.is_box and space.d == d


def test_a_column_that_describes_a_choice_goes_with_it():
    boils = {"water": 100, "ethanol": 78, "acetone": 56}
    table = around({"solvent": list(boils) * 4, "boils": list(boils.values()) * 4})
    assert all(row["boils"] == boils[row["solvent"]] for row in Campaign(table, "loss").suggest(2).rows)
    assert "boils" in Campaign(table, "loss", columns={"boils": "variable"}).run.problem.names


def test_what_is_stated_overrides_what_is_inferred():
    table = around({"solvent": ["water", "oil", "ether"] * 4, "run": list(range(12))})
    columns = {"solvent": "water, brine", "a": "0 to 2 step 0.25", "b": "fixed 0.5", "run": Integer(0, 20)}
    campaign = Campaign(table, "loss", columns=columns, constraints=["A + run <= 9"])
    assert len(campaign.run.x) == 12
    for row in campaign.suggest(2).rows:
        assert row["solvent"] in ("water", "brine") and row["a"] % 0.25 == 0 and row["b"] == 0.5
        assert row["a"] + row["run"] <= 9


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"columns": {"a": "1 to"}}, "'a'.*not understood"),
        ({"columns": {"a": "5 to 1"}}, "'a'.*reversed"),
        ({"columns": {"a": "integer 0 to 1"}}, "Row 2: 'a' must be a whole number"),
        ({"columns": {"c": "real"}}, "Unknown column 'c'"),
        ({"columns": {"loss": "real"}}, "both the objective"),
        ({"candidates": b"a,c\n1,2\n"}, "candidates: Unknown column 'b'"),
        ({"sheet": "May"}, "not a workbook"),
    ],
)
def test_a_wrong_correction_is_named(keywords, cause):
    with pytest.raises(ValueError, match=cause):
        Campaign(around(), "loss", **keywords)


def test_candidates_are_chosen_from_and_their_labels_ride_along():
    offers = [{"lot": f"L{i}", "B": b, "a": a} for i, (a, b) in enumerate([(A[0], B[0]), (0.41, 0.6), (2.0, 0.1)])]
    rows = Campaign(around(), "loss", candidates=offers).suggest(5).rows
    assert rows == [{"a": 0.41, "b": 0.6, "lot": "L1"}, {"a": 2.0, "b": 0.1, "lot": "L2"}]


def test_a_data_frames_header_and_named_index_count():
    pd = pytest.importorskip("pandas")
    run = Campaign(pd.DataFrame({400: A, 500: B, 600: LOSS}), 600).run
    assert run.problem.names == ("400", "500") and run.f.tolist() == LOSS
    run = Campaign(pd.DataFrame({"a": A, "b": B, "loss": LOSS}).set_index("a"), "loss").run
    assert run.problem.names == ("a", "b") and run.x[:, 0].tolist() == A
    assert Campaign(csv_of({"400": A, "500": B, "loss": LOSS}), "loss").run.f.tolist() == LOSS


def test_optunas_own_table():
    optuna, _ = pytest.importorskip("optuna"), pytest.importorskip("pandas")

    def objective(trial):
        rate, depth = trial.suggest_float("rate", 1e-5, 1, log=True), trial.suggest_int("depth", 1, 6)
        trial.set_user_attr("seconds", 3.5 * depth)
        if trial.suggest_categorical("optimiser", ["adam", "sgd"]) == "sgd":
            rate *= trial.suggest_float("momentum", 0, 1)
        if trial.number == 3:
            trial.report(0.1, 0)
            raise optuna.TrialPruned
        return np.nan if trial.number == 5 else np.log(rate) ** 2 + depth

    study = optuna.create_study(sampler=optuna.samplers.RandomSampler(0))
    study.optimize(objective, 24)
    objective(study.ask())
    study.ask()  # a running trial that has no parameters yet
    for table in (study.trials_dataframe(), study.trials_dataframe().to_csv().encode()):
        run = Campaign(table, "value").run
        kinds = run.problem.space.declared
        assert (len(run.x), len(run.errors), len(run.pending), len(kinds)) == (23, 1, 1, 4)
        assert kinds["params_rate"].log and kinds["params_depth"] == Integer(1, 6)
        assert kinds["params_momentum"].when == {"params_optimiser": ["sgd"]}
        assert run.best.f == study.best_value


USUAL = rows_of({"a": A, "b": B, "loss": LOSS})


def test_the_sheet_is_visible_has_the_objective_and_is_named():
    book = book_of(old=[*USUAL, *USUAL[1:]], log=[["t", "u"], *[[i, i] for i in range(99)]], May=USUAL[:9])
    book["old"].sheet_state = "hidden"
    campaign = Campaign(saved(book), "min loss")
    assert len(campaign.run.x) == 8 and "'May' was read" in campaign.summary()
    assert len(Campaign(saved(book), "loss", sheet="old").run.x) == 24


def test_a_merged_cell_holds_for_all_its_rows():
    book = book_of(one=USUAL)
    book["one"].merge_cells("A2:A4")
    assert Campaign(saved(book), "loss").run.x[:4, 0].tolist() == [A[0]] * 3 + [A[3]]


def test_formulas_without_values_are_refused_unless_they_are_not_needed():
    book = book_of(one=[[*USUAL[0], "twice"], *([*row, "=MYMACRO(C2, 1)"] for row in USUAL[1:])])
    assert len(Campaign(saved(book), "loss").run.x) == 12
    with pytest.raises(ValueError, match=r"Row 2, column 'twice'.*save it"):
        Campaign(saved(book), "twice")


def test_a_level_spelt_otherwise_is_the_same_and_a_near_one_is_named():
    table = around({"solvent": ["water", "oil", "Water.", "ｗａｔｅｒ", "oil", "watter"] + ["oil", "water"] * 3})
    assert understood(table)["solvent"] == "one of water, oil, watter"
    assert "'watter', once, and 'water'" in Campaign(table, "loss").summary()


def test_a_missing_share_is_not_taken_for_none():
    parts, loss = blends(100, 1)
    parts["p"][0] = "n/a"
    with pytest.raises(ValueError, match="Row 2, column 'p'"):
        Campaign(csv_of(parts | {"loss": loss.tolist()}), "loss")


def test_an_algorithm_for_plain_boxes_still_takes_a_table_with_steps_and_says_so():
    campaign = Campaign(around({"layers": [1, 2, 3] * 4, "ligand": ["1a", "1b"] * 6}), "loss", algorithm="rsa")
    assert campaign.run.problem.names == ("layers", "a", "b") and "rsa knows no steps" in campaign.summary()
