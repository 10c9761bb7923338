import json
import socket

import numpy as np
import pytest

from egoscope.app.cli import main
from egoscope.core import Run, algorithm_names, problem_names, run_from_table
from tests.helpers import started

TABLE = "id;speed;mass;yield\n1;1,5;20;7\n2;2,5;10;3\n3;4;15;9\n4;3,2;12;5\n"


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "table.csv").write_text(TABLE)

    def command(line, *more, status=0):
        assert main([*line.split(), *more]) == status
        output = capsys.readouterr()
        return output.err if status else output.out

    return command


def test_list_names_everything_and_tells_of_reconstructions(command):
    listing = command("list")
    assert all(f"| {name} " in listing for name in problem_names() + algorithm_names())
    assert "Note:" in command("list branin-product") and "| batch" in command("list ego-mo")


def test_run_reports_what_core_finds(command):
    report = json.loads(command("run g24 --algorithm socu --seed 2 --evaluations 14 --kernel matern52 --json"))
    best = started("g24", "socu", 14, seed=2, kernel="matern52").best
    assert (report["evaluations"], report["best"]["x"], report["best"]["f"]) == (14, best.x.tolist(), best.f)
    assert "Stopped by stop_ei" in command("run branin --algorithm ego --stop-ei 0.01")
    assert "Nothing is feasible" in command("run g06 --evaluations 10 --initial 10")


def test_run_resumes_its_own_file_and_never_overwrites_another(command):
    command("run branin --algorithm ego --evaluations 12 --out run.json")
    command("run branin --evaluations 14 --out run.json")
    command("run run.json --evaluations 15")
    assert "another problem" in command("run g06 --out run.json", status=2)
    assert "seed 0" in command("run branin --seed 1 --out run.json", status=2)
    np.testing.assert_array_equal(Run.load("run.json").x, started("branin", "ego", 15).x)


def test_a_run_of_nothing_but_failures_fails_and_names_the_line(command, tmp_path, capsys):
    source = "from egoscope.core import Problem\nbad = Problem(lambda x: x[5], [(0, 1)])\n"
    (tmp_path / "mine.py").write_text(source)
    assert main(["run", "mine.py:bad", "--evaluations", "6"]) == 2
    output = capsys.readouterr()
    assert "mine.py, line 2" in output.out + output.err and "The first 5 designs all failed" in output.err


def test_export_replaces_its_own_files_but_not_the_users(command, tmp_path):
    (tmp_path / "beam.py").write_text("from egoscope.core import Problem\n")
    for name, problem in (("first", "branin"), ("second", "g24")):
        command(f"run {problem} --evaluations 11 --out {name}.json")
        for out in ("out.py", "out.csv", f"{name}.json"):
            command(f"export {name}.json {out}")
    assert "g24" in (tmp_path / "out.py").read_text()
    for name in ("beam.py", "table.csv", "second.json"):
        before = (tmp_path / name).read_bytes()
        assert "not an earlier export" in command(f"export first.json {name}", status=2)
        assert (tmp_path / name).read_bytes() == before


def test_suggest_gives_the_designs_of_core(command):
    report = json.loads(
        command("suggest table.csv --objective yield --maximise --batch 2 --json --bounds", "speed: 0, 9")
    )
    run = run_from_table("table.csv", "yield", maximise=True, bounds={"speed": (0, 9)}, batch=2)
    assert report["variables"] == ["speed", "mass"]
    assert report["designs"] == [pytest.approx(x, abs=0.1) for x in run.ask().designs.tolist()]  # but for their digits


def test_study_prints_a_summary_and_writes_the_csv(command, tmp_path):
    output = command("study --problems forrester --algorithms ego random --seeds 2 --evaluations 12 --workers 0")
    assert "Wilcoxon" in output and "4 runs, 0 failed" in output
    assert len((tmp_path / "results" / "results.csv").read_text().splitlines()) == 49


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("rn branin", "Did you mean run"), ("run brannin", "Did you mean branin"),
        ("run g06 --algorithm soku", "Did you mean socu"), ("run g06 --algorithm ego", "These can"),
        ("run branin --evaluations -1", "evaluations must"), ("run branin --batch many", "batch must"),
        ("run absent.py:problem", "could not be run"), ("run branin --out no/such/run.json", "Cannot write"),
        ("run branin --out run.csv", "egoscope export"),
        ("suggest table.csv --objective yield --constraint speed+mas<3", "Did you mean mass"),
        ("suggest absent.csv --objective f", "Cannot read"),
        ("suggest table.csv --objective yeld", "Did you mean yield"),
        ("export table.csv out.png", "not JSON"), ("export run.json out.jpg", "extension"),
        ("study --paper habbib", "Did you mean habib"), ("study", "needs --problems"),
        ("serve table.csv", "not JSON"), ("serve --lessons absent", "not a folder"), ("serve --port 99999", "--port"),
    ],
)  # fmt: skip
def test_a_mistake_gets_one_clear_message(command, line, cause):
    message = command(line, status=2)
    assert cause in message and "Traceback" not in message


def test_serve_says_when_its_port_is_taken(command):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "in use" in command(f"serve --no-browser --port {taken.getsockname()[1]}", status=2)


def test_an_example_replaces_no_file_of_the_users(command, tmp_path):
    (tmp_path / "wing.in").write_text("mine")
    assert "wing.in exists" in command("example wing", status=2)
    assert (tmp_path / "wing.in").read_text() == "mine"
