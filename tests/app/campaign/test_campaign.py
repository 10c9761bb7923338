import io
import json
import random
import sqlite3
import subprocess
import sys

import openpyxl
import pytest

from egoscope.app.campaign.content import reading_content, rows_content, stored_content
from egoscope.app.campaign.state import OpenCampaign, last_typed
from egoscope.app.dashboard import Dashboard
from egoscope.app.ui.store import Quota, Store
from egoscope.core import Campaign
from egoscope.core.tables import Table
from tests.core.tables.lab_books import YIELD, lab_book
from tests.core.tables.sheets import LOSS, A, B, around, csv_of

TWINS = around() + b"0.9,0.9,\n" * 3


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "data")


def opened(store, content=TWINS, name="lab.csv", browser=""):
    tab = OpenCampaign(store, lambda: browser)
    tab.open({name: content})
    return tab


def another(tab):
    again = OpenCampaign(Store(tab.store.folder))
    again.load(tab.document.key)
    return again


def typed(tab, i, text, field=0):
    row, column = tab.sheet.ids[i], tab.sheet.fields[field]
    tab.type(row, column, text, last_typed(tab.state, row, column))


def results(tab):
    return Table.read(tab.download()[1]).cells(2)[12:]


def test_a_table_that_is_not_understood_can_be_corrected(store):
    tab = opened(store, around({"haze": [0.3, "", *A[2:]]}))
    assert "Row 3, column 'haze'" in reading_content(tab.sheet, tab.state)["fault"]
    tab.define("haze", "ignore")
    assert tab.sheet.campaign.run.problem.names == ("a", "b")


def test_a_result_belongs_to_its_row_and_outlasts_the_tab(store):
    typed(tab := opened(store), 13, "0,25")
    tab = another(tab)
    assert rows_content(tab.sheet, tab.state, 0)["experiments"][1]["typed"] == ["0,25"]
    tab.record()
    assert results(another(tab)) == ["", "0.25", ""]


def test_a_refused_entry_changes_nothing_and_the_rest_stay_typed(store):
    tab = opened(store, csv_of({"a": A, "b": B, "loss": [*LOSS[:10], "", ""], "status": ["ok"] * 10 + ["running"] * 2}))
    before = tab.sheet.content
    typed(tab, 10, "1")
    for text in ("1,250", "=1+1", "about 3", "1e999", "3±1"):
        typed(tab, 11, text)
        with pytest.raises(ValueError, match="Experiment 2, loss"):
            tab.record()
    assert tab.sheet.content == before
    typed(tab, 11, "2")
    tab.record()
    assert tab.sheet.content.endswith(f"{B[10]},1,\n{A[11]},{B[11]},2,\n".encode())


def test_the_users_own_row_is_only_ever_left_out(store):
    tab = opened(store, content := b"run,a,loss,note\n1,0.1,3,\n2,0.7,1,\n3,0.4,2,\n4,0.9,,in the oven\n")
    tab.leave_out(tab.sheet.ids[3])
    assert tab.download()[1] == content and not tab.sheet.campaign.run.pending
    tab.suggest(2)
    tab.leave_out(tab.sheet.ids[4])
    assert tab.sheet.table.cells(0) == list("12345")
    tab.leave_out(tab.sheet.ids[3], out=False)
    assert len(tab.sheet.campaign.run.pending) == 2


@pytest.mark.parametrize("text", ["87.5", "87.5%", "87,5 %"])
def test_a_percentage_is_typed_as_it_is_shown(store, text):
    book = lab_book("K", "=C{0}+273.15", yields=[one / 100 for one in YIELD], style="0.0%")
    typed(tab := opened(store, book, "lab.xlsx"), 0, text)
    tab.record()
    assert openpyxl.load_workbook(io.BytesIO(tab.download()[1])).active["E4"].value == 0.875
    assert tab.sheet.texts(4)[0] == "87.5%"


def test_what_is_measured_is_typed_and_the_result_follows(store):
    tab = opened(store, lab_book("Mass", "", yield_formula="=D{0}/2.5"), "lab.xlsx")
    tab.suggest(1)
    typed(tab, 12, "200")
    tab.record()
    assert tab.sheet.fields == [3] and tab.sheet.campaign.run.f[-1] == -80


def test_a_file_comes_back_with_what_was_asked_and_a_new_column_disturbs_nothing(store):
    tab = opened(store, around())
    tab.define("loss", "maximise")
    tab.define("a", "0 to 2")
    fresh = OpenCampaign(store)
    fresh.open(dict([tab.download(), tab.side_file()]))
    tab.open({"later.csv": around(after={"notes": ["ok"] * 12}) + b"0.5,0.5,1,\n"})
    assert fresh.sheet.settings == tab.sheet.settings and tab.sheet.campaign.run.problem.maximise
    assert len(store.listed("")) == 2 and len(tab.sheet.campaign.run.x) == 13


def test_a_file_that_lacks_a_result_does_not_replace_the_campaign_that_has_it(store):
    typed(tab := opened(store), 12, "5")
    first = another(tab)
    tab.open({"lab.csv": TWINS})
    first.record()
    assert (results(first), results(tab)) == (["5", "", ""], ["", "", ""])


def test_from_nothing_all_can_be_said_that_a_table_can(store):
    tab = OpenCampaign(store)
    variables, rules = (
        "resin, hardener, filler: 0 to 100\nheat: 20 to 90",
        "resin + hardener + filler = 100\nheat <= 70",
    )
    tab.start(variables, "max strength, min cost\nph = 7", f"{rules}\nviscosity <= 500")
    run = Campaign(tab.download()[1]).run
    assert (len(run.problem.objectives), run.problem.n_constraints, len(run.pending)) == (3, 1, 10)
    for row in run.pending:
        assert row["resin"] + row["hardener"] + row["filler"] == pytest.approx(100) and row["heat"] <= 70
    with pytest.raises(ValueError, match="max yield"):
        tab.start(variables, "yield")


def test_two_tabs_add_to_each_other_and_overwrite_nothing(store):
    one, two = (tab := opened(store)), another(tab)
    typed(one, 12, "1")
    with pytest.raises(ValueError, match="Another tab has put '1' there"):
        typed(two, 12, "2")
    typed(two, 13, "2")
    with pytest.raises(ValueError, match="Another tab"):
        one.document.move(-1)
    one.record()
    assert results(another(two)) == ["1", "2", ""]


def test_an_open_server_lists_only_a_browsers_own_and_keeps_to_its_quota(tmp_path):
    store = Store(tmp_path, Quota(campaigns=1))
    mine, _, beyond = (opened(store, browser=name) for name in ("me", "you", "me"))
    mine.document.rename("  Spring  screen ")
    assert [one["title"] for one in stored_content(store, "me")["campaigns"]] == ["Spring screen"]
    assert store.listed("") == [] and len(Store(tmp_path).listed("")) == 2
    assert "up to 1 campaigns" in beyond.document.trouble
    mine.delete(mine.document.key)
    typed(beyond, 12, "1")
    assert not beyond.document.trouble and another(beyond).state["typed"]


def test_a_disk_that_refuses_is_said_at_once_and_nothing_is_lost(store, monkeypatch):
    tab, connect = opened(store), sqlite3.connect
    with monkeypatch.context() as patch:
        patch.setattr(sqlite3, "connect", lambda path, **options: connect(f"file:{path}?mode=ro", uri=True, **options))
        typed(tab, 12, "1")
        assert "readonly" in tab.document.trouble
        tab.record()
        assert results(tab) == ["1", "", ""]
    typed(tab, 13, "2")
    assert not tab.document.trouble and results(another(tab)) == ["1", "", ""]


def test_a_newer_store_is_left_alone(store):
    opened(store)
    sqlite3.connect(store.path).execute("PRAGMA user_version = 2")
    assert "newer egoscope" in stored_content(store, "")["fault"] and "newer" in opened(store).document.trouble


# It types into a row, says so once that is stored, and goes on changing the campaign's name until it is killed.
DOOMED = """
import sys
from egoscope.app.state.campaign import OpenCampaign, last_typed
from egoscope.app.state.store import Store
folder, key, row, text = sys.argv[1:]
tab = OpenCampaign(Store(folder))
tab.load(key)
tab.type(row, 2, text, last_typed(tab.state, row, 2))
print(flush=True)
while True:
    tab.document.rename("busy")
"""


def play(store, seed, steps, kills):
    """Random use, beside a plain record of what was entered: a list of (recorded, typed) by row, with a place in it."""
    rng, tabs = random.Random(seed), [opened(store, b"a,b,loss\n0.1,0.2,1\n" + b"0.9,0.9,\n" * 3)]
    tabs[0].correct(algorithm="ego", options={"kernel": "gaussian"})
    tabs.append(another(tabs[0]))
    history, place = [({tabs[0].sheet.ids[0]: "1"}, {})], 0
    acts = (
        ["type"] * 5 + ["record", "record", "suggest", "undo", "undo", "redo", "reload", "download"] + ["kill"] * kills
    )
    amends = None
    for number in range(2, steps):
        which, act = rng.randrange(2), rng.choice(acts)
        tab, (recorded, waiting) = tabs[which], history[place]
        revision, news = store.revision(tab.document.key), []
        is_stale, row = tab.document.has_news, rng.choice(tab.sheet.ids)
        if act in ("type", "kill"):
            now = another(tab)
            is_refused = row not in now.sheet.ids
            if act == "kill" and not is_refused:
                command = [sys.executable, "-c", DOOMED, store.folder, tab.document.key, row, str(number)]
                with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
                    assert process.stdout.readline()
                    process.kill()
            else:
                is_refused |= last_typed(now.state, row, 2) not in ("", last_typed(tab.state, row, 2))
                try:
                    tab.type(row, 2, str(number), last_typed(tab.state, row, 2))
                    assert not is_refused
                except ValueError:
                    assert is_refused and is_stale
            if not is_refused:
                place -= amends == (row, place) and place == len(history) - 1
                news, amends = [(recorded, waiting | {row: str(number)})], (row, place + 1)
        elif act in ("record", "suggest", "download"):
            tab.record(keep=act != "suggest")
            news = [(recorded | waiting, {})] * (store.revision(tab.document.key) - revision)
            if act == "suggest":
                tab.suggest(rng.randint(1, 2))
                news.append((recorded | waiting, {}))
            amends = None if news else amends
        elif act == "reload":  # as after another page, too
            tabs[which] = another(tab)
        elif is_stale:
            with pytest.raises(ValueError, match="Another tab"):
                tab.document.move(-1 if act == "undo" else 1)
        elif place or act == "redo":
            tab.document.move(-1 if act == "undo" else 1)
            place = place - 1 if act == "undo" else min(place + 1, len(history) - 1)
            amends = (tab.document.now.undo.partition("(")[2].partition(" ")[0], place)
        if news:
            history, place = history[: place + 1] + news, place + len(news)
        fresh = another(tab)
        cells = dict(zip(fresh.sheet.ids, Table.read(fresh.download()[1]).cells(2), strict=True))
        assert {row: cell for row, cell in cells.items() if cell} == history[place][0], (seed, number, act)
        assert {row: own["2"] for row, own in fresh.state["typed"].items()} == history[place][1], (seed, number, act)
        assert sorted(fresh.sheet.campaign.run.f) == sorted(map(float, history[place][0].values()))


@pytest.mark.parametrize("seed", range(2))
def test_the_results_held_are_exactly_those_entered(store, seed):
    play(store, seed, steps=40, kills=0)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [2, 3])
def test_the_results_held_are_exactly_those_entered_though_the_server_is_killed(store, seed):
    play(store, seed, steps=60, kills=1)


def test_a_row_that_is_left_out_after_typing_stays_out(store):
    typed(tab := opened(store), 12, "70")
    tab.leave_out(tab.sheet.ids[12])
    tab.record()
    assert results(tab)[0] == "70" and 70 not in tab.sheet.campaign.run.f


def test_a_campaign_that_cannot_be_drawn_can_still_be_corrected_and_downloaded(store, monkeypatch):
    monkeypatch.setattr("egoscope.app.campaign.page.rows_content", lambda *_: [][0])
    app = Dashboard({"page": "campaign", "id": opened(store).document.key}, store=store)
    reading = json.loads(app.page.layout.content)["reading"]
    assert "IndexError" in reading["fault"] and len(reading["columns"]) == 3
