"""A file carries what was asked of it, and comes to no harm."""

import os
import signal
import subprocess
import sys

import numpy as np
import openpyxl
import pytest

from egoscope.core import Campaign, Real
from egoscope.core.tables.settings import settings_in
from egoscope.core.tables.write.editing import edited
from tests.core.tables.sheets import LOSS, A, B, around, csv_of

SHARES = (100 * np.random.default_rng(2).dirichlet([5, 2, 2], 12)).round(1)
BLEND = dict(zip(["resin", "hardener", "filler"], SHARES.T.tolist(), strict=True))
BLEND |= {"cost": A, "viscosity": [round(300 + 500 * b) for b in B], "strength": LOSS}
ASKED = {"constraints": ["viscosity <= 500"], "columns": {"resin": Real(30, 80)}, "bounds": {"filler": (0, 60)}}


@pytest.fixture(params=["lab.csv", "lab.xlsx"])
def blend(request, tmp_path):
    first = Campaign(csv_of(BLEND), ["max strength", "min cost"], seed=3, kernel="gaussian", **ASKED)
    first.write(tmp_path / request.param, [])
    return first, tmp_path / request.param


def test_a_written_file_needs_no_objective(blend):
    first, path = blend
    again = Campaign(path)
    assert again.settings == first.settings and again.run.problem.space.declared == first.run.problem.space.declared
    assert again.reading.rules == first.reading.rules and again.run.options["kernel"] == "gaussian"
    with pytest.raises(ValueError, match="State the goal"):
        Campaign(path, settings=False)


def test_what_is_stated_overrides_only_its_like(blend):
    first, path = blend
    again = Campaign(
        path, "strength", constraints=["viscosity <= 600", "viscosity >= 1"], columns={"filler": "0 to 9"}, seed=0
    )
    assert again.run.problem.maximise and again.run.seed == 0
    assert again.settings.constraints == ("viscosity <= 600", "viscosity >= 1")
    assert again.settings.columns == first.settings.columns | {"cost": "outcome", "filler": "0 to 9"}


def test_a_new_or_renamed_column_disturbs_only_itself(tmp_path):
    Campaign(csv_of(BLEND), ["max strength", "min cost"], **ASKED).write(path := tmp_path / "lab.xlsx", [])
    book = openpyxl.load_workbook(path)
    assert ("goal", "strength", "maximise") in [row[:3] for row in book["egoscope"].values]
    book.active["G1"], book.active["G2"], book.active["C1"] = "notes", "sticky", "chalk"
    book.save(path)
    again = Campaign(path)
    assert again.settings.columns["resin"] == "30 to 80" and again.settings.constraints == ("viscosity <= 500",)
    assert again.reading.rules[0] == "resin + hardener + chalk = 100"
    assert len(again.settings.goals) == 2 and "no column 'filler' any more" in again.summary()


def test_a_direction_is_never_guessed_in_silence(tmp_path):
    first = Campaign(around(), "loss")
    first.write(tmp_path / "lab.csv", [])
    assert "no direction was given" in first.summary() and "is a guess" in Campaign(tmp_path / "lab.csv").summary()
    assert "guess" not in Campaign(tmp_path / "lab.csv", "min loss").summary()


def test_settings_that_cannot_be_followed_are_named():
    for text, cause in (("version 3\n", "newer egoscope"), ("\ngoal,loss,most\n", "Line 2.*'most'")):
        with pytest.raises(ValueError, match=cause):
            settings_in(f"egoscope settings,{text}".encode())


def test_a_row_stays_left_out_when_the_table_is_sorted_and_counts_once_it_is_corrected(tmp_path):
    Campaign(around(), "min loss", leave_out=[3]).write(path := tmp_path / "lab.csv", [])
    header, *rows = path.read_text().splitlines()
    path.write_text("\n".join([header, *sorted(rows)]))
    assert sorted(Campaign(path).run.f) == sorted(LOSS[:1] + LOSS[2:])
    path.write_text(path.read_text().replace(f",{LOSS[1]}", ",0.5"))
    assert len(Campaign(path).run.x) == 12


@pytest.mark.parametrize("name", ["lab.csv", pytest.param("lab.xlsx", marks=pytest.mark.slow)])
def test_five_rounds_through_the_file_suggest_what_an_unbroken_campaign_does(name, tmp_path):
    asked = {
        "columns": {"heat": "60 to 120 step 5", "time": "0.5 to 8"},
        "constraints": ["heat * time <= 700"],
        "seed": 5,
    }
    path, rows = tmp_path / name, []
    unbroken = reopened = Campaign(None, "max yield", **asked)
    for size in (5, 1, 2, 1, 1):
        batch = unbroken.suggest(size).rows
        assert reopened.suggest(size).rows == batch
        done = [row | {"yield": round(90 - (row["heat"] - 95) ** 2 / 99 - (row["time"] - 3) ** 2, 2)} for row in batch]
        reopened.write(path, done)
        rows += done
        unbroken, reopened = Campaign(rows, "max yield", **asked), Campaign(path)


def test_old_cells_of_a_text_file_stay_byte_for_byte():
    text = 'a,b,loss,notes\n"0.1", 0.50,3,-20 C quench\n0.2,0.1,2,+ 2 eq\n"0.3", 0.70 ,,"=new, dry"\n'
    campaign = Campaign(text.encode(), "loss")
    assert campaign.with_rows([{"a": 1, "b": 2, "notes": "=1+1"}]).decode() == f"{text}1,2,,'=1+1\n"
    assert edited(campaign.reading.table, {2: {2: 7}}).decode() == text.replace(" ,,", " ,7,")


@pytest.mark.parametrize("later", ["", 'a 5" pipe'])
def test_an_open_quote_names_its_line(later):
    text = f'a,b,loss,notes\n1,5,3,"two\nlines"\n2,4,2,"cloudy\n3,7,1,\n4,2,5,{later}\n5,1,4,\n'
    with pytest.raises(ValueError, match="line 4 opens a quote"):
        Campaign(text.encode(), "loss")


def test_a_file_that_changed_or_is_read_only_is_not_replaced(tmp_path):
    (path := tmp_path / "lab.csv").write_bytes(around())
    campaign = Campaign(path, "loss")
    path.write_bytes(changed := around() + b"0.5,0.5,1\n")
    with pytest.raises(ValueError, match="has changed since it was read"):
        campaign.write(path, [{"a": 0, "b": 0}])
    path.chmod(0o444)
    with pytest.raises(ValueError, match="read-only"):
        Campaign(path, "loss").write(path, [{"a": 0, "b": 0}])
    assert path.read_bytes() == changed and os.listdir(tmp_path) == ["lab.csv"]


@pytest.mark.skipif(sys.platform != "linux", reason="Owners are as Linux has them.")
def test_a_file_keeps_its_owner_and_a_killed_writer_leaves_it_whole(tmp_path):
    (path := tmp_path / "lab.csv").write_bytes(around())
    owner = (1234, 4321) if os.geteuid() == 0 else (os.getuid(), os.getgid())
    os.chown(path, *owner)
    path.chmod(0o640)
    kill = "os.fsync = lambda _: os.kill(os.getpid(), 9)"
    script = f"import os, sys; from egoscope.core.support.files import *; {kill}; write_atomically(sys.argv[1], 'x')"
    assert subprocess.run([sys.executable, "-c", script, path]).returncode == -signal.SIGKILL
    assert path.read_bytes() == around()
    Campaign(path, "loss").write(path, [{"a": 0, "b": 0}])
    assert (path.stat().st_uid, path.stat().st_gid, path.stat().st_mode & 0o777) == (*owner, 0o640)
