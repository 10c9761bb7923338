"""Columns that restate others, settings beside measurements, and other tools' tables."""

import itertools

import numpy as np
import pytest

from egoscope.core import Campaign
from tests.core.tables.sheets import LOSS, A, B, around, csv_of, understood

HEAT = [round(35 + 80 * a, 1) for a in A]
TIME = [round(10 + 70 * b) for b in B]
GAIN = [round(80 - 90 * loss, 1) for loss in LOSS]


def composite_design():
    coded = [
        *itertools.product([-1, 1], repeat=2),
        (0, 0),
        (0, 0),
        (-1.41, 0),
        (1.41, 0),
        (0, -1.41),
        (0, 1.41),
        (0, 0),
        (0, 0),
    ]
    a, b = np.array(coded).T
    block, real = np.repeat([1, 2], 6), {"temp": 80 + 20 * a, "minutes": 30 + 10 * b}
    gain = 78 + 4 * a + 2 * b - 5 * a**2 - 3 * b**2 - 3 * (block - 1) + np.random.default_rng(0).normal(0, 0.2, 12)
    return csv_of(
        {k: v.round(2).tolist() for k, v in ({"block": block, "A": a, "B": b} | real | {"yield": gain}).items()}
    )


def test_coded_levels_follow_the_real_ones_and_a_block_is_context():
    campaign = Campaign(composite_design(), "max yield")
    for _ in range(2):
        assert list(campaign.reading.domain.followers) == ["A", "B"] and campaign.reading.domain.given == {"block": 2}
        for row in (rows := campaign.suggest(2).rows):
            assert (row["temp"], row["minutes"]) == pytest.approx((80 + 20 * row["A"], 30 + 10 * row["B"]))
            assert row["block"] == 2
        campaign = Campaign(campaign.with_rows(rows), "max yield")


@pytest.mark.parametrize(
    ("formula", "places"),
    [
        (lambda t, m: t + 273.15, 2),
        (lambda t, m: 1.8 * t + 32, 0),
        (lambda t, m: m / 60, 2),
        (lambda t, m: np.log10(m), 3),
        (lambda t, m: 1000 / t, 2),
        (lambda t, m: t * m, 1),
        (lambda t, m: t / m, 3),
        (lambda t, m: t + m, 1),
    ],
)
def test_a_column_that_is_said_to_follow_is_filled_in_by_its_stored_formula(formula, places):
    other = [round(float(formula(t, m)), places) for t, m in zip(HEAT, TIME, strict=True)]
    table = csv_of({"t": HEAT, "m": TIME, "列": other, "gain": GAIN})
    campaign = Campaign(Campaign(table, "max gain", columns={"列": "follows"}).with_rows([], "xlsx"))
    assert campaign.run.problem.names == ("t", "m")
    row = campaign.assess(np.array([71.3, 44])).row
    assert row["列"] == pytest.approx(formula(71.3, 44), abs=10.0**-places)


def test_the_one_with_a_stated_range_is_the_variable_and_one_beyond_the_objective_is_filled_in_too():
    table = csv_of({"t": HEAT, "m": TIME, "gain": GAIN, "K": [round(t + 273.15, 2) for t in HEAT]})
    assert understood(table, "gain")["K"] == "follows t"
    assert understood(table, "gain", columns={"K": "300 to 400"})["t"] == "follows K"


@pytest.mark.parametrize("first", [True, False])
def test_a_column_that_restates_the_result_is_left_empty(first):
    grams, settings = {"g": [round(0.025 * one, 4) for one in GAIN]}, {"t": HEAT, "m": TIME}
    campaign = Campaign(csv_of((grams | settings if first else settings | grams) | {"gain": GAIN}), "max gain")
    assert set(campaign.assess(np.array([70, 40])).row) == {"t", "m"} and "restates gain" in campaign.summary()


def test_a_goal_that_is_worked_out_from_a_setting_leaves_it_a_setting():
    table = csv_of({"t": HEAT, "m": TIME, "energy": [1.25 * m for m in TIME], "gain": GAIN})
    assert Campaign(table, ["max gain", "min energy"]).run.problem.names == ("t", "m")


def test_a_limit_on_a_setting_is_a_rule_and_on_a_measurement_is_modelled():
    table = csv_of({"m": TIME, "temperature": HEAT, "haze": B[::-1], "gain": GAIN})
    campaign = Campaign(table, "max gain", constraints=["temperature <= 70", "haze <= 0.9"])
    assert campaign.run.problem.names == ("m", "temperature") and campaign.run.problem.n_constraints == 1
    assert len(campaign.run.x) == 12 and campaign.suggest().rows[0]["temperature"] <= 70


def test_a_screen_is_a_choice_and_ee_is_an_outcome():
    names = ["THF", "DMF", "DMSO", "MeCN", "EtOH", "MeOH", "water", "toluene", "hexane", "DCM", "EtOAc", "acetone"]
    for heading, heat in (("solvent", HEAT), ("medium", [20, 60] * 6)):
        table = csv_of({heading: names, "t": heat, "ee": TIME, "yield": GAIN})
        assert Campaign(table, "max yield").run.problem.names == (heading, "t")


def test_a_time_of_day_is_no_duration():
    assert understood(around({"time": [f"{8 + i % 7}:15" for i in range(12)]}))["time"] == "times of day"


def test_mlflows_export_opens_without_flags():
    own = {
        "Start Time": ["2026-01-05 10:00:00"] * 12,
        "Duration": [f"{m}.5s" for m in TIME],
        "Run ID": [f"a{m}f" for m in HEAT],
    }
    own |= {"Name": ["bold-cat"] * 12, "Source Type": ["LOCAL"] * 12, "Source Name": ["a.py", "b.py"] * 6}
    own |= {"User": ["ci"] * 12, "Status": ["FINISHED"] * 9 + ["FAILED", "RUNNING", "KILLED"]}
    params, metrics = {"dropout": A, "lr": B, "optimizer": ["adam", "sgd"] * 6}, {"gap": HEAT[::-1], "val_loss": LOSS}
    frame = {
        "run_id": own["Run ID"],
        "status": own["Status"],
        "artifact_uri": own["Run ID"],
        "tags.mlflow.user": own["User"],
    }
    frame |= {f"metrics.{k}": v for k, v in metrics.items()} | {f"params.{k}": v for k, v in params.items()}
    for columns in (own | params | metrics, frame):
        campaign = Campaign(csv_of(columns))
        run = campaign.run
        assert [name.removeprefix("params.") for name in run.problem.names] == list(params)
        assert (run.f[:9].tolist(), len(run.errors), len(run.pending), len(run.x)) == (LOSS[:9], 1, 1, 10)
        assert "is a guess" in campaign.summary()


def test_edbos_table_opens_without_flags_and_its_scope_is_the_candidates():
    scope = list(itertools.product(["THF", "DMF", "MeCN"], [20, 40, 60, 80], [0.1, 0.2, 0.5]))
    done = {i: (t * c + len(s), 9 * c + t / 20) for i, (s, t, c) in enumerate(scope) if i % 5 == 0}
    rows = [[*one, *done.get(i, ["PENDING"] * 2), -1 if i in done else int(i == 1)] for i, one in enumerate(scope)]
    names = ["solvent", "T", "concentration", "yield", "cost", "priority"]
    campaign = Campaign(csv_of(dict(zip(names, zip(*rows, strict=True), strict=True))))
    assert [goal.words for goal in campaign.settings.goals.values()] == ["maximise", "minimise"]
    (row,) = campaign.suggest(1).rows
    assert list(row) == names[:3] and scope.index(tuple(row.values())) not in {1, *done}
    assert len(Campaign(campaign.with_rows([row])).run.pending) == 2


def test_a_table_past_a_limit_is_refused_in_its_own_terms():
    values = np.random.default_rng(0).random((52, 8)).round(3).tolist()
    with pytest.raises(ValueError, match=r"51 columns of the table vary.*limit is 50"):
        Campaign(csv_of({f"v{j}": one for j, one in enumerate(values)}), "v51")
