"""Context, shared settings, targets, gaps, slips and plain noise, each through a table and its file."""

import numpy as np
import pytest
from scipy.stats import qmc

from egoscope.core import Campaign, run_from_table
from egoscope.core.tables import Table
from egoscope.core.tables.interpret.guessing import likely_goals
from egoscope.core.tables.model_summary import summarise_campaign, trade_off
from tests.core.tables.lab_books import YIELD, lab_book
from tests.core.tables.sheets import A, B, around, book_of, csv_of, saved


def made_up(truth, rows, noise, name, **ranges):
    low, high = np.array(list(ranges.values())).T
    x = (low + (high - low) * qmc.LatinHypercube(len(ranges), rng=0).random(rows)).round(1)
    y = truth(*x.T) + np.random.default_rng(0).normal(0, noise, rows)
    return dict(zip(ranges, x.T.tolist(), strict=True)) | {name: y.round(2).tolist()}


def through_a_file(campaign):
    return Campaign(campaign.with_rows([], "xlsx"))


def test_the_suggestion_and_the_recommendation_are_for_the_context():
    def strength(humidity, speed, temp):
        return 90 - (speed - 5 - humidity / 2) ** 2 / 12 - (temp - 65) ** 2 / 40

    table = csv_of(made_up(strength, 30, 0.3, "strength", humidity=(20, 70), speed=(10, 45), temp=(40, 90)))
    columns = {"humidity": "fixed 47.73"}
    campaign = through_a_file(Campaign(table, "max strength", columns=columns))
    best, rows = campaign.recommended, campaign.suggest(2).rows
    assert all(row["humidity"] == 47.73 and strength(**row) > 88 for row in (*rows, best.row))
    assert best.predicted["strength"].mean == pytest.approx(90, abs=1)
    assert run_from_table(table, "max strength", columns=columns).suggest()[0]["humidity"] == pytest.approx(47.73)


@pytest.mark.parametrize("rows", [0, 12])
def test_a_batch_shares_its_oven(rows):
    table = around() if rows else None
    campaign = through_a_file(Campaign(table, "min loss", columns={"a": "0 to 1", "b": "0 to 1"}, same=["a"]))
    batch = campaign.suggest(4).rows
    assert len({row["a"] for row in batch}) == 1 and len({row["b"] for row in batch}) == 4
    assert batch[0]["a"] == round(batch[0]["a"], 3)


def test_a_target_is_met_and_the_outcome_itself_is_predicted_and_drawn():
    def ph(base, salt):
        return 4 + 0.6 * base - 0.02 * salt

    campaign = through_a_file(Campaign(csv_of(made_up(ph, 14, 0.04, "ph", base=(0, 10), salt=(0, 30))), "pH = 7,4"))
    for one in (campaign.suggest().suggestions[0], campaign.recommended):
        assert ph(**one.row) == pytest.approx(7.4, abs=0.1) == one.predicted["ph"].mean
    assert summarise_campaign(campaign, "ph").levels == {"target": 7.4}
    both = Campaign(around(after={"size": A}), "min loss, size = 0.5")
    assert set(both.suggest().suggestions[0].predicted) == {"loss", "size"} and len(trade_off(both).best) > 1


def test_each_model_uses_the_rows_that_have_its_result():
    cost = [round(1 + a + 3 * b, 2) for a, b in zip(A[:7], B, strict=False)] + ["", "", "n/a", "-", ""]
    campaign = Campaign(around(after={"cost": cost}) + b"0.5,0.5,,\n", ["min loss", "min cost"])
    assert [len(model.y) for model in campaign.forecaster.models.values()] == [12, 7]
    assert len(campaign.run.pending) == 1 and not campaign.run.errors and "loss 12, cost 7" in campaign.summary()


def test_a_slip_is_named_by_its_row_and_steers_nothing_until_it_is_confirmed():
    def truth(temp, minutes):
        return 62 - (temp - 80) ** 2 / 60 - (minutes - 45) ** 2 / 100

    columns = made_up(truth, 24, 0.4, "yield", temp=(40, 110), minutes=(10, 90))
    meant, columns["yield"][15] = columns["yield"][15], round(10 * columns["yield"][15], 1)
    campaign = Campaign(csv_of(columns), "max yield")
    (note,) = [note for note in campaign.suggest().notes if "suspect" in note]
    assert note.startswith("Row 17: yield") and f"may be {meant}" in note
    assert truth(**campaign.recommended.row) > 61 and campaign.recommended.predicted["yield"].mean < 64
    confirmed = through_a_file(Campaign(csv_of(columns), "max yield", confirm=[17]))
    assert not confirmed.suspects and confirmed.forecaster.step.data.f.min() == -columns["yield"][15]


def trendless_noise():
    """A sample of noise may show a trend by chance, so its best quadratic is taken out."""
    columns = made_up(lambda temp, minutes: 0, 16, 5, "yield", temp=(40, 110), minutes=(10, 90))
    t, m, y = map(np.array, columns.values())
    terms = np.column_stack([t**0, t, m, t * t, t * m, m * m])
    return columns | {"yield": (60 + y - terms @ np.linalg.lstsq(terms, y)[0]).round(2).tolist()}


def test_plain_noise_is_called_so_with_the_repeats_that_would_tell():
    columns = trendless_noise()
    campaign = Campaign(csv_of(columns), "max yield")
    mean, sigma = campaign.recommended.predicted["yield"]
    assert abs(mean - 60) < 2 * sigma and summarise_campaign(campaign, "yield").explained == 0
    assert sum("can be told from noise" in note for note in campaign.suggest().notes) == 1
    ends = [campaign.reading.row(int(place(columns["yield"]))) for place in (np.argmax, np.argmin)]
    assert campaign.repeats().rows == ends * 3 and not Campaign(around(), "loss").repeats().rows


@pytest.mark.parametrize("seed", range(4))
def test_no_note_finds_a_signal_in_plain_noise_beside_one_that_finds_none(seed):
    rng = np.random.default_rng(seed)
    columns = {"a": rng.random(16).round(2), "b": rng.random(16).round(2), "yield": rng.normal(60, 5, 16).round(1)}
    notes = " ".join(
        Campaign(csv_of({name: one.tolist() for name, one in columns.items()}), "max yield").suggest().notes
    )
    assert "takes the signal for noise" not in notes


@pytest.mark.parametrize(("name", "flagged"), [("yield", True), ("Purity (%)", True), ("yield (mg)", False)])
def test_a_prediction_past_a_physical_end_is_flagged(name, flagged):
    columns = made_up(lambda a, b: 40 + 5 * a + 0.9 * b, 12, 0.1, name, a=(0, 10), b=(0, 10))
    one = Campaign(csv_of(columns), f"max {name}", columns={"a": "0 to 14"}).assess(np.array([13, 9]))
    assert one.predicted[name].mean > 100 and ("above 100" in one.caveat) == flagged


def test_it_is_said_why_nothing_is_recommended():
    campaign = Campaign(around(after={"haze": [round(5 + b, 3) for b in B]}), "loss", constraints=["haze <= 1"])
    assert campaign.recommended is None
    assert f"no row has haze at most 1. The nearest is row {np.argmin(B) + 2}" in campaign.cautions[-1]


def test_a_limit_that_may_have_been_met_by_luck_is_said_to_hold_back_the_recommendation():
    haze = [2.0, 2.5, 1.8, 2.3, 1.6, 2.1, 1.4, 1.9]
    table = csv_of({"a": [1, 1, 2, 2, 3, 3, 4, 4], "loss": [8, 8.2, 7, 7.1, 6.2, 6, 5, 5.1], "haze": haze})
    campaign = Campaign(table, "loss", constraints=["haze <= 1.5"])
    assert campaign.recommended is None
    assert "The likeliest of your experiments is row 8" in campaign.cautions[-1]


@pytest.mark.parametrize(("goals", "limits"), [("loss", ["purity >= 95"]), (["loss", "max purity"], [])])
def test_an_outcome_without_any_result_yet_is_said_to_lack_them(goals, limits):
    campaign = Campaign(around(after={"purity": [""] * 12}), goals, constraints=limits)
    batch = campaign.suggest(2)
    assert len(batch.rows) == 2 and "for every outcome" in " ".join(batch.notes) and not campaign.recommended


def test_a_limit_on_the_last_column_is_a_rule_if_the_result_depends_on_it_alone():
    columns = made_up(lambda base, salt: 4 + 0.6 * base - 0.02 * salt, 14, 0.04, "ph", base=(0, 10), salt=(0, 30))
    assert Campaign(csv_of(columns), "ph = 7.4", constraints=["salt <= 5"]).suggest().rows[0]["salt"] <= 5
    columns["salt"] = [round(base**2 + np.sin(3 * base), 2) for base in columns["base"]]
    measured = Campaign(csv_of(columns), "ph", constraints=["salt <= 5"])
    assert measured.run.problem.names == ("base",) and "say 'salt: variable'" in measured.summary()


def test_a_limit_on_a_column_that_follows_another_names_that_one():
    heat = [30 + 10 * (5 * i % 12) for i in range(12)]
    with pytest.raises(ValueError, match="kelvin follows heat"):
        Campaign(around({"heat": heat, "kelvin": [t + 273.15 for t in heat]}), "loss", constraints=["kelvin <= 340"])


def test_repeats_keep_to_the_rules_and_are_of_two_designs():
    columns = trendless_noise()
    for name, values in columns.items():  # one design holds both the best and the worst result
        values += [{"temp": 90, "minutes": 50, "yield": result}[name] for result in (48, 72)]
    rows = Campaign(csv_of(columns), "max yield", constraints=["temp >= 70"]).repeats().rows
    assert len(rows) == 6 and rows[0] != rows[1] and min(row["temp"] for row in rows) >= 70


def test_a_slip_is_named_in_a_short_table_and_in_its_columns_own_percent():
    short = csv_of({"temp": range(40, 110, 10), "yield": [31, 42, 55, 610, 58, 47, 35]})
    assert "may be 61" in Campaign(short, "max yield").suspects[0].words
    shares = [one / 100 for one in YIELD]
    campaign = Campaign(lab_book("K", "=C{0}+273.15", yields=[shares[0] / 100, *shares[1:]], style="0.0%"), "max yield")
    assert f"may be {YIELD[0]:g}%" in campaign.suspects[0].words
    assert "%, the estimate" in campaign.suggest().suggestions[0].why


def test_a_second_write_never_erases_the_results_of_the_first(tmp_path):
    (path := tmp_path / "lab.csv").write_bytes(around())
    campaign, first, second = Campaign(path, "loss"), {"a": 0.1, "b": 0.2, "loss": 3}, {"a": 0.3, "b": 0.4, "loss": 5}
    campaign.write(path, [{"a": 0.9, "b": 0.9}])
    campaign.write(path, [first])
    with pytest.raises(ValueError, match="holds results"):
        campaign.write(path, [second])
    campaign.write(path, [first, second])
    assert path.read_bytes().endswith(b"0.1,0.2,3\n0.3,0.4,5\n")


def gated_book():
    rows = [
        [t, m, round(40 + 0.4 * t + m / 20, 1), 104 - t / 10, f"=IF(D{line}>=95,C{line},0)"]
        for line, (t, m) in enumerate(zip(range(60, 120, 6), [10, 30, 20, 50, 40, 15, 45, 35, 25, 55], strict=True), 2)
    ]
    return saved(book_of(one=[["temp", "time", "yield", "purity", "score"], *rows]))


def test_no_untried_design_is_recommended_at_a_formulas_cliff():
    best = Campaign(gated_book(), "max score").recommended
    assert (best.row, best.predicted["score"].mean) == ({"temp": 90, "time": 15}, 76.8)


def test_a_score_that_is_worked_out_from_a_yield_is_the_likely_goal():
    assert list(likely_goals(Table.read(gated_book()))) == ["score"]
