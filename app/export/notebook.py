"""Results as HTML for a notebook. Plots are plain pictures, so they also show in one that was saved or published."""

import base64
import html
from collections.abc import Sequence
from dataclasses import replace
from functools import singledispatch
from typing import Any

from ...core import Campaign, Problem, Run, Step, run_from
from ...core.bridges.runs import opening_step
from ...core.drawing import Drawing
from ...core.frames import View
from ...core.grammar.meanings import describe
from ...core.studies.results import Results
from ...core.support.wording import count, figure
from ...core.tables import evaluation_rows
from ..plots.arrangement import Display
from ..plots.render.printed import Area, Sheet
from ..plots.study import study_plots
from .sheet import image, snapshot_of

_MOST_ROWS = 10
_MOST_DRAWN = 300  # designs; a model of more takes too long for a glance
_MOST_PROBLEMS = 6
_CELL = 3.6, 3.0  # inches
_DPI = 130


@singledispatch
def as_html(result: Any) -> str:
    raise TypeError(f"{type(result).__name__} has no picture.")


@as_html.register
def _problem(problem: Problem) -> str:
    """Its function is called only if that is known to be cheap."""
    about = problem.about
    rows = [[name, "variable", describe(one, _MOST_ROWS)] for name, one in problem.space.declared.items()]
    rows += [[one.name, "objective", "minimise" if one.sign > 0 else "maximise"] for one in problem.objectives]
    rows += [[one.name, "constraint", f"{'≤' if one.sign > 0 else '≥'} {figure(one.limit)}"] for one in problem.limits]
    rows += [["", "known rule", text] for text in problem.space.rule_texts]
    parts = [_words(about.title, about.teaches), _table([["name", "is a", "with"], *rows])]
    if problem.cheap and problem.d <= 2 and not problem.space.is_finite:
        name = "truth" if problem.d == 2 else "mean"
        display = Display(plots=(name,), conceal=True, printed=True)
        parts.append(_row_of_plots([snapshot_of(Run(problem), 0, View(), display).drawings[name]], about.title))
    return "".join(parts)


@as_html.register
def _run(run: Run) -> str:
    title = f"{run.settings.algorithm.title} on {run.problem.about.title}"
    standing = count(len(run.x), "evaluation") + (f", {len(run.pending)} pending" if run.pending else "")
    return _words(title, standing) + _standing(run)


@as_html.register
def _campaign(campaign: Campaign) -> str:
    return f"<pre style=white-space:pre-wrap>{html.escape(campaign.summary())}</pre>{_standing(campaign.run)}"


@as_html.register
def _step(step: Step) -> str:
    run = run_from(step)
    snapshot = snapshot_of(run, opening_step(run), View(), Display(printed=True))
    return _picture(image(snapshot, "png", _DPI), snapshot.sentence, 1100)


@as_html.register
def _study(results: Results) -> str:
    parts = [_words("Study", count(len(results), "run")), _table(results.summary())]
    for problem in [name for name in results.problems if results.traces(name)][:_MOST_PROBLEMS]:
        plots = study_plots(results, problem, list(results.algorithms))
        progress = replace(plots["study-evaluations"], title=f"{problem}: median error and quartiles")
        parts.append(_row_of_plots([progress, replace(plots["study-final"], title="Final errors")], problem))
    return "".join(parts)


def _standing(run: Run) -> str:
    """The best evaluations, and the model beside the run's progress."""
    if not len(run.x):
        return ""
    (header, *rows), data = evaluation_rows(run), run.data
    places, title = (data.pareto, "On the front") if data.several else (data.ranking, "The best observed")
    table = _table([header, *(rows[place] for place in places[:_MOST_ROWS])], title)
    if len(run.x) > _MOST_DRAWN:
        return table
    plots = ("objectives" if data.several else "profiles" if run.problem.d > 2 else "mean", "convergence")
    snapshot = snapshot_of(run, opening_step(run), View(), Display(plots=plots, printed=True))
    return _picture(image(snapshot, "png", _DPI), snapshot.sentence, 760) + table


def _words(title: str, text: str) -> str:
    return f"<p><b>{html.escape(title)}</b>{': ' if text else ''}{html.escape(text)}</p>"


def _table(rows: Sequence[Sequence[Any]], caption: str = "") -> str:
    def cells(row: Sequence[Any], tag: str) -> str:
        texts = (figure(value, 6) if isinstance(value, float) else str(value) for value in row)
        return f"<tr>{''.join(f'<{tag}>{html.escape(text)}</{tag}>' for text in texts)}</tr>"

    body = cells(rows[0], "th") + "".join(cells(row, "td") for row in rows[1:])
    # Jupyter would take what is between two dollar signs for a formula.
    return f'<table class="tex2jax_ignore mathjax_ignore"><caption>{caption}</caption>{body}</table>'


def _row_of_plots(drawings: Sequence[Drawing], words: str) -> str:
    sheet = Sheet(_CELL[0] * len(drawings) + 0.3, _CELL[1])
    areas = Area(0.1, 0.05, sheet.width - 0.3, sheet.height - 0.1).cells(1, len(drawings))
    for area, drawing in zip(areas, drawings, strict=True):
        sheet.draw(area, drawing)
    return _picture(sheet.content("png", _DPI), words, round(100 * sheet.width))


def _picture(png: bytes, words: str, width: int) -> str:
    source = f"data:image/png;base64,{base64.b64encode(png).decode()}"
    return f'<p><img alt="{html.escape(words)}" width="{width}" style="max-width:100%" src="{source}"></p>'
