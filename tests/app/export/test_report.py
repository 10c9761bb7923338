"""The report, read as its reader would."""

import html
import re

import numpy as np
import pytest
from sklearn.ensemble import RandomForestRegressor

from egoscope.app import save
from egoscope.app.cli import main
from egoscope.app.export.report import report_page
from egoscope.core import Choice, Problem, Real, Run, get_problem

VARIABLES = {"span": Real(1, 2), "wall": Real(1, 2), "paint": Real(0, 1)}
NASTY = '<script>alert("x")</script>'


def wing(row):
    return {"range": 100 * row["span"], "stress": 600 * row["span"] / row["wall"] ** 2, "mass": row["span"] ** 2}


def text_of(page, section):
    """The words of one section, without its pictures."""
    body = re.search(f'<section id="{section}">(.*?)</section>', page, re.S)[1]
    body = re.sub("<svg.*</svg>", "", body)
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", body)).split())


def typed_run(results, **purposes):
    """A run whose results at x = 0, 0.1, 0.2, ... were reported, of which the first three are the start."""
    run = Run(Problem.over({"x": Real(0, 1)}, **purposes), initial=3)
    for i, result in enumerate(results):
        run.record({"x": i / 10}, result)
    return run


@pytest.fixture(scope="module")
def run():
    return Run(Problem.over(VARIABLES, wing, maximise="range", constraints=["stress <= 240"])).until(24)


@pytest.fixture(scope="module")
def page(run, tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    run.save(folder / "wing.json")
    assert main(["export", str(folder / "wing.json"), str(folder / "report.html"), "--report"]) == 0
    return (folder / "report.html").read_text("utf-8")


def test_the_best_result_is_in_its_own_sign(page):
    assert float(re.search(r"gives range = ([\d.]+\d)", text_of(page, "summary"))[1]) == pytest.approx(160, rel=1e-3)


def test_if_no_initial_design_is_feasible_the_gain_is_over_the_first_that_is(run, page):
    start = next(row["range"] for row in run.rows() if row["stress"] <= 240)
    assert f"{100 * (160 / start - 1):.2g}% higher" in text_of(page, "summary")


def test_the_gain_is_over_the_best_feasible_design_of_the_start():
    problem = Problem.over({"x": Real(0, 10)}, lambda row: {"f": row["x"], "c": row["x"]}, constraints=["c >= 5"])
    run = Run(problem, initial=np.array([[1.0], [10.0], [8.0]])).until(3)
    run.evaluate([[6.0]])
    assert "25% lower" in text_of(report_page(run), "summary")


def test_an_active_limit_has_its_worth(page):
    assert "range rises by about 0.67 (0.42%) if 240 is raised by 1." in text_of(page, "limits")


def test_a_variable_that_drives_only_a_limit_has_its_share(page):
    assert int(re.search(r"wall 0% (\d+)%", text_of(page, "drivers"))[1]) > 60


def test_a_variable_without_effect_is_named(page):
    assert "Hardly anything depends on paint." in text_of(page, "drivers")


def test_the_page_asks_for_nothing_else(page):
    assert not re.search(r"<script|<link|\bsrc=|\bhref=|url\(|@import", page)


def test_users_text_stays_text():
    def evaluate(row):
        if row["x"] > 0.8:
            raise RuntimeError(NASTY)
        return {NASTY: row["x"]}

    variables = {"x": Real(0, 1), f"{NASTY} ": Choice([NASTY, "{{ 7 * 191 }}"])}
    page = report_page(Run(Problem.over(variables, evaluate, minimise=NASTY), initial=10).until(10), NASTY)
    assert "<script" not in page and "{{ 7 * 191 }}" in page and NASTY in text_of(page, "failures")


def test_failures_are_grouped_by_cause():
    page = report_page(typed_run([1.0, None, 2.0, None, 4.0]))
    assert "2 reported as failed At designs 2 and 4." in text_of(page, "failures")


def test_a_number_that_stands_for_a_crash_is_a_failure():
    page = report_page(typed_run([1.0, 1.2, 1e10, 1.9, 2.3, 2.8, 1e10, 4.1, 5.0, 6.2]))
    assert "stand for a crash At designs 3 and 7." in text_of(page, "failures")


@pytest.mark.parametrize(
    ("results", "purposes", "words"),
    [
        ([], {}, "No design has been evaluated"),
        ([None] * 4, {}, "Every evaluation failed"),
        ([3.0], {}, "gives f = 3."),
        ([3.0] * 6, {}, "Nothing did better"),
        ([{"f": 1, "c": 7}, {"f": 2, "c": 6}], {"constraints": ["c <= 5"]}, "It breaks the limit on c."),
        ([{"f": 1}, {"f": 2}], {"constraints": ["c <= 5"]}, "is not known to meet the limit on c."),
        ([{"a": i, "b": -i} for i in range(5)], {"minimise": ["a", "b"]}, "5 best trade-offs"),
        ([{"a": i, "b": i} for i in range(5)], {"minimise": ["a", "b"]}, "One design is at least as good"),
    ],
)
def test_an_awkward_run_says_what_it_is(results, purposes, words):
    assert words in text_of(report_page(typed_run(results, **purposes)), "summary")


@pytest.mark.parametrize(
    ("function", "purposes", "words"),
    [
        (lambda row: 1 - 10 * row["x"], {}, "That is 8 lower"),  # and not 800%
        (lambda row: 5 + 4 * row["x"], {"target": {"ph": 9.4}}, "89% nearer to the target"),
    ],
)
def test_a_gain_is_put_so_that_it_makes_sense(function, purposes, words):
    run = Run(Problem.over({"x": Real(0, 1)}, function, **purposes), initial=np.array([[0.0], [0.05], [0.1]]))
    run.step()
    run.evaluate([[0.9 if not purposes else 0.99]])
    assert words in text_of(report_page(run), "summary")


def test_under_noise_the_answer_is_an_estimate():
    run = Run(get_problem("branin").noisy(5), initial=25, noise="fit").until(25)
    assert re.search(r"is expected to give f = \S+ ± ", text_of(report_page(run), "summary"))


def test_the_model_of_a_band_is_checked():
    def solve(row):
        return {"drag": row["a"] ** 2, "lift": row["a"] + row["b"]}

    variables = {"a": Real(0, 1), "b": Real(0, 1)}
    run = Run(Problem.over(variables, solve, minimise="drag", constraints=["lift = 0.8 ± 0.1"])).until(8)
    assert "cannot be checked" not in text_of(report_page(run), "trust")


def test_a_model_that_cannot_be_checked_is_said_to_be_so():
    run = Run(get_problem("g24"), "egocons", model=RandomForestRegressor(5)).until(10)
    assert "cannot be checked" in text_of(report_page(run), "trust")


@pytest.mark.parametrize(
    ("name", "choices", "message"), [("a.pdf", {}, "end in .html"), ("a.html", {"step": 2}, "whole")]
)
def test_what_a_report_cannot_be_is_refused(run, tmp_path, name, choices, message):
    with pytest.raises(ValueError, match=message):
        save(run, tmp_path / name, report=True, **choices)
