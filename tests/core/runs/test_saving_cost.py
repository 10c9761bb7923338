import json

import pytest

from egoscope.core import Problem, Real, Run
from egoscope.core.runs import saving


@pytest.fixture
def run():
    run = Run(Problem.among([{"a": i / 7, "b": i % 3} for i in range(20)], minimise="y"))
    run.record({"a": 0.0, "b": 0}, 1.0)
    return run


def test_a_save_encodes_only_what_is_new(run, monkeypatch):
    run.to_json()
    written = []
    write_round = saving.write_round
    monkeypatch.setattr(saving, "write_problem", None)
    monkeypatch.setattr(saving, "write_round", lambda problem, one: written.append(one) or write_round(problem, one))
    run.record({"a": 1 / 7, "b": 1}, 2.0)
    run.to_json()
    assert written == [run.rounds[-1]]


def test_a_later_save_is_whole(run):
    run.to_json()
    run.record({"a": 1 / 7, "b": 1}, 2.0)
    run.correct(0, 5.0)
    opened = Run.from_json(run.to_json())
    assert opened.f.tolist() == [5.0, 2.0]
    assert opened.problem.space.pool.x.tolist() == run.problem.space.pool.x.tolist()


@pytest.mark.parametrize("message", ["Δp über 3", "no file \udcff.in"])
def test_any_text_is_saved_as_ascii(message):
    def failing(row):
        raise RuntimeError(message)

    run = Run(Problem.over({"größe": Real(0, 1)}, failing, minimise="y")).until(1)
    text = run.to_json()
    assert text.isascii()
    assert json.loads(text)["lines"][0]["rounds"][0]["round"]["rows"][0]["error"] == run.results[0].error
