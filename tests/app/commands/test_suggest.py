import json

import pytest

from egoscope.app.cli import main
from egoscope.core import Campaign
from tests.core.tables.sheets import A, around


@pytest.fixture
def suggest(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lab.csv").write_bytes(around(after={"size": A}))

    def suggest(*words, status=0):
        assert main(["suggest", *words]) == status
        return capsys.readouterr()

    return suggest


def test_the_reading_comes_first_and_the_table_is_only_changed_on_request(suggest, tmp_path):
    before, ask = (tmp_path / "lab.csv").read_bytes(), ["lab.csv", "--objective", "loss"]
    output = suggest(*ask, "--batch", "2", "--out", "next.csv")
    assert output.err.startswith("Read 12 results.") and "Recommended" in output.err
    assert len(output.out.splitlines()) == 4 and "predicted loss" in output.out
    assert "exists" in suggest(*ask, "--out", "lab.csv", status=2).err
    assert (tmp_path / "lab.csv").read_bytes() == before
    suggest(*ask, "--batch", "2", "--in-place")
    assert (tmp_path / "lab.csv").read_bytes() == (tmp_path / "next.csv").read_bytes() != before
    report = json.loads(suggest(*ask, "--json").out)
    assert len(report["pending"]) == 2 and report["rows"][0] not in report["pending"]
    assert list(report["rows"][0].values()) == report["designs"][0]


def test_a_second_objective_does_not_drop_the_first(suggest):
    report = json.loads(suggest("lab.csv", "--objective", "max size", "--objective", "min loss", "--json").out)
    assert set(report["predictions"][0]) == {"size", "loss"} and report["recommended"] is None
    assert report["pareto"][0]["size"] == max(A)


def test_a_first_sheet_has_a_column_for_each_outcome(suggest, tmp_path):
    words = ["--objective", "max yield", "--column", "solvent: water, oil", "--column", "layers: integer 1 to 8"]
    suggest(*words, "--constraint", "purity >= 0.9", "--batch", "5", "--out", "first.csv")
    header, *rows = (tmp_path / "first.csv").read_text().splitlines()
    assert header == "solvent,layers,yield,purity" and len(set(rows)) == 5
    assert len(json.loads(suggest("first.csv", *words, "--json").out)["pending"]) == 5


def test_a_written_table_remembers_its_flags_and_new_ones_override_them(suggest):
    flags = ["--column", "a: fixed 0.25", "--leave-out", "3", "--constraint", "size <= 0.9", "--seed", "4"]
    suggest("lab.csv", "--objective", "loss = 0.1", *flags, "--in-place")
    report = json.loads(suggest("lab.csv", "--json").out)
    assert (report["variables"], report["given"], report["results"]) == (["b"], {"a": 0.25}, 11)
    assert report["rules"] == ["size <= 0.9"] and report["columns"][2]["meaning"] == "target 0.1"
    rows = json.loads(suggest("lab.csv", "--column", "a: 0 to 1", "--same", "b", "--batch", "2", "--json").out)["rows"]
    assert rows[0]["b"] == rows[1]["b"] and rows[0]["a"] != rows[1]["a"]
    assert "State the goal" in suggest("lab.csv", "--no-settings", status=2).err


def test_a_row_that_is_saved_while_it_runs_is_not_erased(suggest, tmp_path, monkeypatch):
    path, slow = tmp_path / "lab.csv", Campaign.suggest
    saved = path.read_bytes() + b"0.5,0.5,0.02,0.5\n"
    monkeypatch.setattr(Campaign, "suggest", lambda *arguments: path.write_bytes(saved) and slow(*arguments))
    assert "has changed" in suggest("lab.csv", "--objective", "loss", "--in-place", status=2).err
    assert path.read_bytes() == saved


def test_a_question_stops_it_with_both_flags_and_the_answer_is_kept(suggest, tmp_path):
    table = around({"job_index": [220, 539, 66, 541, 310, 443, 254, 263, 215, 713, 601, 346]})
    (tmp_path / "lab.csv").write_bytes(table)
    ask = ["lab.csv", "--objective", "min loss", "--in-place"]
    message = suggest(*ask, status=2).err
    assert "--column 'job_index: ignore'" in message and "--column 'job_index: variable'" in message
    assert (tmp_path / "lab.csv").read_bytes() == table
    assert "has the new row 14." in suggest(*ask, "--column", "job_index: ignore").err
    report = json.loads(suggest("lab.csv", "--json").out)
    assert (report["variables"], report["numbers"]) == (["a", "b"], [15])


def test_a_side_file_elsewhere_can_be_named(suggest, tmp_path):
    (tmp_path / "sent").mkdir()
    suggest("lab.csv", "--objective", "min loss", "--constraint", "a + b <= 1", "--out", "sent/lab.csv")
    report = json.loads(suggest("lab.csv", "--settings", "sent/lab.csv.egoscope", "--json").out)
    assert report["rules"] == ["a + b <= 1"]
