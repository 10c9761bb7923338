"""A column is read once: after that only the user changes it. Where the rows point both ways, the user is asked."""

import itertools
import shutil

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from egoscope.core import Campaign, run_from_table
from egoscope.core.storage.migrations import read_table_settings
from egoscope.core.tables import Table
from egoscope.core.tables.interpret.guessing import likely_goals
from egoscope.core.tables.write.editing import edited
from tests.core.tables.sheets import LOSS, A, B, around, csv_of

RANDOM = np.random.default_rng(7)
WIDTH = RANDOM.uniform(10, 30, 16).round(3)
HEIGHT = RANDOM.uniform(20, 50, 16).round(3)
STRESS = (4.8e6 / (WIDTH * HEIGHT**2)).round(2)
HEAT = np.array([40, 50, 60, 70, 80, 100, 110, 45, 65, 75, 90, 55, 105, 85, 95, 60])
SOLVENT = (["THF", "Toluene", "DMF"] * 6)[:16]
GAIN = (80 - (HEAT - 85) ** 2 / 50 + RANDOM.normal(0, 1, 16)).round(1)
SHUFFLED = RANDOM.permutation(16)


def table_of(**columns):
    return csv_of({name: np.asarray(values).tolist() for name, values in columns.items()})


def roles(campaign):
    return {name: role.kind for name, role in zip(campaign.reading.table.names, campaign.reading.roles, strict=True)}


def next_round(campaign, rows, **keywords):
    """As through a text file and its side file."""
    return Campaign(campaign.with_rows(rows), settings=read_table_settings(campaign.settings.rows()), **keywords)


LAB = table_of(solvent=SOLVENT, heat=HEAT, width=WIDTH, gain=GAIN, haze=(97 - HEAT / 25).round(1), tack=HEIGHT)
RANGES = {"solvent": "THF, DMF", "heat": "40 to 110", "width": "fixed 20"}


@pytest.mark.parametrize("names", [*itertools.combinations(RANGES, 1), *itertools.combinations(RANGES, 2), RANGES])
def test_stating_ranges_changes_no_role(names):
    stated = Campaign(LAB, "max gain", columns={name: RANGES[name] for name in names})
    assert roles(stated) == roles(Campaign(LAB, "max gain"))


def test_making_an_outcome_a_variable_changes_no_other_role():
    stated = Campaign(LAB, "max gain", columns={"haze": "90 to 99"})
    assert roles(stated) == roles(Campaign(LAB, "max gain")) | {"haze": "variable"}


@pytest.mark.parametrize("stated", [{}, {"width": "10 to 30 step 5"}])
def test_a_limited_result_that_is_a_line_in_a_setting_leaves_it_a_setting(stated):
    table = table_of(oven=HEAT * 1.6, width=WIDTH, gain=GAIN, energy=HEAT - 42.5)
    campaign = Campaign(table, "max gain", constraints=["energy <= 50"], columns=stated)
    assert campaign.run.problem.names == ("oven", "width")


def test_an_outcome_of_a_campaign_from_nothing_stays_one_with_partly_filled_rows():
    shares = {"resin": "20 to 70", "binder": "10 to 60", "water": "10 to 60"}
    rules = ["resin + binder + water = 100", "drying time <= 30"]
    first = Campaign(None, "max gloss", columns=shares, constraints=rules)
    rows = [
        row | {"gloss": row["resin"], "drying time": 10 + 5 * (i % 3)} for i, row in enumerate(first.suggest().rows)
    ]
    rows[0]["drying time"] = None
    (row,) = next_round(first, rows).suggest(1).rows
    assert list(row) == list(shares)


def test_our_own_rows_never_turn_a_range_into_levels():
    a, b = np.array(list(itertools.product(range(-2, 3), repeat=2)), float).T
    campaign = Campaign(table_of(a=a, b=b, f=(a - 0.63) ** 2 + 4 * (b + 0.37) ** 2), "min f")
    for row in ({"a": 0.5, "b": -0.5}, {"a": 0.5, "b": 0}, {"a": 1, "b": -0.5}):
        campaign = next_round(campaign, [row | {"f": 0.5}])
        assert campaign.settings.columns == {"a": "-2 to 2", "b": "-2 to 2"}


EXTRA_ROW = st.fixed_dictionaries(
    {
        "solvent": st.sampled_from(["THF", "DMF", "water"]),
        "heat": st.sampled_from([20, 47.5, 60, 130]),
        "width": st.sampled_from([10, 20, 45]),
        "gain": st.sampled_from([None, 55, "failed"]),
        "haze": st.sampled_from([None, 95]),
    }
)


@settings(max_examples=15)
@given(st.lists(EXTRA_ROW, max_size=25))
def test_no_later_row_changes_the_reading(rows):
    first = Campaign(LAB, "max gain")
    later = next_round(first, rows)
    assert later.settings.columns == first.settings.columns


def test_a_row_beyond_the_stored_range_counts_and_is_named():
    later = next_round(Campaign(LAB, "max gain"), [{"solvent": "THF", "heat": 130, "width": 20, "gain": 30}])
    assert len(later.run.x) == 17
    assert "heat had when it was first read, which leaves out those in row 18" in later.summary()


@pytest.mark.parametrize(("values", "kind"), [([""] * 15 + [3.5], "outcome"), (HEIGHT[::-1].tolist(), "variable")])
def test_a_new_column_among_the_settings_disturbs_only_itself(values, kind):
    first = Campaign(table_of(heat=HEAT, width=WIDTH, gain=GAIN), "max gain")
    wider = csv_of({"heat": HEAT.tolist(), "new": values, "width": WIDTH.tolist(), "gain": GAIN.tolist()})
    later = Campaign(wider, settings=first.settings)
    assert roles(later) == roles(first) | {"new": kind}
    assert later.settings.columns.items() >= first.settings.columns.items()


def test_a_mixture_outlives_rows_that_break_it():
    shares = (100 * RANDOM.dirichlet([2, 2, 2], 12)).round(1).T
    first = Campaign(table_of(p=shares[0], q=shares[1], r=shares[2], loss=LOSS), "min loss")
    later = next_round(first, [{"p": 30 + i, "q": 30, "r": 20, "loss": 0.5} for i in range(4)])
    assert later.reading.rules == ["p + q + r = 100"]


def test_a_later_range_for_kelvin_makes_celsius_follow():
    first = Campaign(table_of(heat=HEAT, K=HEAT + 273.15, width=WIDTH, gain=GAIN), "max gain")
    later = next_round(first, [], columns={"K": "320 to 380"})
    assert later.run.problem.names == ("K", "width")
    assert later.assess(np.array([353.15, 20])).row["heat"] == pytest.approx(80)


def test_the_settings_are_the_same_after_a_trip_through_their_lines():
    shares = (100 * RANDOM.dirichlet([2, 2, 2], 16)).round(1).T
    table = table_of(p=shares[0], q=shares[1], r=shares[2], t=HEAT, K=HEAT + 273.15, key=SHUFFLED, gain=GAIN, sd=WIDTH)
    stored = Campaign(table, "max gain", leave_out=[4]).settings
    assert stored.questions and stored.mixtures and stored.relations
    assert read_table_settings(stored.rows()) == stored
    assert Campaign(table, settings=stored).settings == stored


FUNCTIONS = {
    "a product": 0.00314 * WIDTH * HEIGHT,
    "a power law": 2.56e6 / (WIDTH * HEIGHT**3),
    "a noisy plane": 3 * WIDTH - HEIGHT + RANDOM.normal(0, 2, 16),
    "a bowl": (WIDTH - 20) ** 2 + (HEIGHT - 35) ** 2,
    "a logarithm": np.log10(HEIGHT),
}


@pytest.mark.parametrize("function", FUNCTIONS)
def test_a_setting_that_is_a_function_of_the_others_is_asked_about(function):
    table = table_of(P1=WIDTH, P2=HEIGHT, P3=FUNCTIONS[function].round(5), P4=STRESS)
    with pytest.raises(ValueError, match=r"(?s)--column 'P3: outcome'.*--column 'P3: variable'"):
        Campaign(table, "min P4").suggest()


@pytest.mark.parametrize(
    ("answer", "filled"), [("outcome", "P1 P2"), ("follows", "P1 P2 P3"), ("variable", "P1 P2 P3")]
)
def test_a_question_stays_open_in_the_settings_until_it_is_answered(answer, filled):
    table = table_of(P1=WIDTH, P2=HEIGHT, P3=FUNCTIONS["a product"].round(5), P4=STRESS)
    asking = next_round(Campaign(table, "min P4"), [])
    assert [question.column for question in asking.questions] == ["P3"]
    answered = Campaign(table, settings=asking.settings.with_meaning("P3", answer))
    assert list(next_round(answered, []).suggest().rows[0]) == filled.split()


def test_a_column_beside_the_objective_that_is_named_like_a_measurement_is_asked_about():
    table = table_of(b=WIDTH[:6], h=HEIGHT[:6], deflection=np.sin(STRESS[:6]).round(4), y=STRESS[:6])
    assert [question.column for question in Campaign(table, "min y").questions] == ["deflection"]


@pytest.mark.parametrize(("name", "values"), [("layers", SHUFFLED + 1), ("Reynolds number", 9000 + 13 * SHUFFLED**3)])
def test_a_setting_in_whole_numbers_is_no_index(name, values):
    assert name in Campaign(table_of(**{name: values}, b=WIDTH, y=STRESS), "min y").run.problem.names


def test_a_comment_above_the_header_tells_what_the_columns_are():
    comment = b"# ,P1 - width [mm],P2 - height [mm],P3 - Solid Mass [kg],P4 - Stress [MPa]\n#\n"
    table = table_of(P1=WIDTH, P2=HEIGHT, P3=FUNCTIONS["a product"].round(5), P4=STRESS)
    campaign = Campaign(comment + table, "min P4")
    assert list(campaign.suggest().rows[0]) == ["P1", "P2"]
    assert "P1, width [mm]" in campaign.summary()


def test_a_numbered_response_beside_the_objective_is_a_result():
    table = table_of(x1=WIDTH, x2=HEIGHT, response_fn_1=np.sin(WIDTH * HEIGHT).round(4), response_fn_2=STRESS)
    assert Campaign(table, "min response_fn_2").run.problem.names == ("x1", "x2")


@pytest.mark.parametrize(
    ("name", "values"), [("job_index", 37 * SHUFFLED % 701), ("caseNo", 900 + SHUFFLED**2), ("slot", SHUFFLED + 1)]
)
def test_an_unsorted_index_is_never_optimised_unasked(name, values):
    campaign = Campaign(table_of(**{name: values}, b=WIDTH, h=HEIGHT, y=STRESS), "min y")
    assert campaign.run.problem.names == ("b", "h")


def test_a_bare_run_is_not_made_while_a_question_is_open():
    with pytest.raises(ValueError, match=r"columns=\{'job_index': 'ignore'\}"):
        run_from_table(table_of(job_index=37 * SHUFFLED % 701, b=WIDTH, y=STRESS), "min y")


ANGLE = np.arange(16)
POLAR = table_of(
    alpha=ANGLE, CL=(0.25 + 0.11 * ANGLE - 0.0002 * ANGLE**3).round(4), CD=(0.007 + 1e-4 * ANGLE**2).round(5)
)


def test_a_swept_column_is_the_variable_though_it_goes_up_in_ones():
    campaign = Campaign(POLAR, "max CL")
    assert (campaign.run.problem.names, campaign.questions) == (("alpha",), ())


def test_a_result_between_the_swept_column_and_the_objective_is_asked_about():
    assert "CL" in [question.column for question in Campaign(POLAR, "min CD").questions]


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.integers(5, 40), st.integers(1, 6), st.integers(0, 3))
def test_independent_settings_need_no_question(seed, rows, variables, places):
    values = np.random.default_rng(seed).uniform(10, 200, (variables + 1, rows)).round(places)
    names = [*"uvwxyz"[:variables], "loss"]
    assert Campaign(table_of(**dict(zip(names, values, strict=True))), "min loss").questions == ()


@pytest.mark.parametrize(
    ("name", "direction"),
    [
        ("Yield loss", "minimise"),
        ("conversion cost", "minimise"),
        ("loss of strength", "minimise"),
        ("selectivity error (%)", "minimise"),
        ("impurity score", "minimise"),
        ("cost efficiency", "maximise"),
        ("yield per cost", "maximise"),
        ("isolated yield (%)", "maximise"),
        ("val_acc", "maximise"),
    ],
)
def test_a_goal_is_guessed_by_its_main_noun(name, direction):
    (goal,) = likely_goals(Table.read(csv_of({"a": A, "b": B, name: LOSS}))).values()
    assert goal.direction == direction


@pytest.fixture
def sent(tmp_path):
    """A sheet that went out with a rule, and a filled-in copy of it under another name."""
    Campaign(around(), "min loss", constraints=["a + b <= 1"]).write(tmp_path / "lab.csv", [{"a": 0.25, "b": 0.5}])
    (tmp_path / "lab (1).csv").write_bytes(edited(Table.of(tmp_path / "lab.csv"), {12: {2: 0.03}}))
    return tmp_path / "lab (1).csv"


def test_a_renamed_sheet_finds_its_side_file(sent):
    assert Campaign(sent).reading.rules == ["a + b <= 1"]


def test_another_table_in_the_folder_does_not_take_that_side_file(sent):
    sent.write_bytes(around())
    assert Campaign(sent, "min loss").reading.rules == []


def test_a_sheet_without_any_side_file_says_that_no_rule_applies(sent):
    (sent.parent / "inbox").mkdir()
    moved = shutil.move(sent, sent.parent / "inbox")
    assert "No limit or rule applies" in Campaign(moved, "min loss").summary()
    with pytest.raises(ValueError, match="name its side file with --settings"):
        Campaign(moved)


def test_a_first_use_hears_nothing_of_side_files(tmp_path):
    (tmp_path / "lab.csv").write_bytes(around())
    assert "side file" not in Campaign(tmp_path / "lab.csv", "min loss").summary()


def test_a_new_row_keeps_the_number_that_it_was_written_with(tmp_path):
    campaign = Campaign(b"A made-up screen\n\n" + around(), "min loss")
    assert campaign.write(tmp_path / "lab.csv", [{"a": 0.1, "b": 0.1}, {"a": 0.2, "b": 0.2}]) == [16, 17]
    (tmp_path / "lab.csv").write_bytes(edited(Table.of(tmp_path / "lab.csv"), {12: {2: 0.3}}))
    assert "still awaited for row 17." in Campaign(tmp_path / "lab.csv").summary()
