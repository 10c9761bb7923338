"""Results as HTML. Their plots are plain pictures, so they also show in a notebook that was saved or published."""

import base64
from collections.abc import Sequence
from html import escape
from typing import Any

from ..bridges import run_from
from ..bridges.runs import opening_step
from ..drawing import Drawing
from ..drawing.svg import as_svg
from ..explain.advice import advice_words
from ..explain.diagnosis import diagnosis_words
from ..explain.narration import narrate
from ..frames import Frame, View, make_frame, progress
from ..grammar.meanings import describe
from ..problems import Problem
from ..runs.run import Run
from ..runs.step import Step
from ..studies.results import Results
from ..support.display import as_html
from ..support.wording import count, figure
from ..tables import Campaign, evaluation_rows
from .plots import errors_plot, field_plot, objectives_plot

_MOST_ROWS = 10
_MOST_DRAWN = 300  # designs; a model of more takes too long for a glance
_MOST_PROBLEMS = 6
_VIEW = View(fronts=False)
_NO_FORMULAS = 'class="tex2jax_ignore mathjax_ignore"'  # Jupyter would typeset what is between two dollar signs


@as_html.register
def _problem(problem: Problem) -> str:
    """What it is made of; and its function, if that is known to be cheap and one plot can show it."""
    rows = [["name", "is a", "with"]]
    for name, variable in problem.space.declared.items():
        rows.append([name, "variable", describe(variable, _MOST_ROWS)])
    for objective in problem.objectives:
        rows.append([objective.name, "objective", "minimise" if objective.sign > 0 else "maximise"])
    for constraint in problem.limits:
        relation = "≤" if constraint.sign > 0 else "≥"
        rows.append([constraint.name, "constraint", f"{relation} {figure(constraint.limit)}"])
    for text in problem.space.rule_texts:
        rows.append(["", "known rule", text])
    html = _heading(problem.about.title, problem.about.teaches) + _table(rows)
    if problem.cheap and problem.design_d <= 2 and not problem.space.is_finite:
        frame = make_frame(Run(problem).ask(), problem, _VIEW)
        html += _pictures([field_plot(frame, "truth", with_designs=False)])
    return html


@as_html.register
def _run(run: Run) -> str:
    title = f"{run.settings.algorithm.title} on {run.problem.about.title}"
    size = count(len(run.x), "evaluation")
    if len(run.pending):
        size += f", {len(run.pending)} pending"
    return _heading(title, size) + _standing(run)


@as_html.register
def _campaign(campaign: Campaign) -> str:
    return f'<pre style="white-space:pre-wrap">{escape(campaign.summary())}</pre>{_standing(campaign.run)}'


@as_html.register
def _step(step: Step) -> str:
    """Its argument: what the model believes, what was maximised, and the method's own picture."""
    problem = run_from(step).problem
    frame = make_frame(step, problem, _VIEW)
    drawings = [objectives_plot(frame.objectives)] if frame.objectives else []
    drawings.append(_belief(frame))
    for name in ("sigma", "criterion"):
        if frame.fields[name].values is not None:
            drawings.append(field_plot(frame, name))
    if frame.picture and not frame.picture.idle:
        drawings.append(frame.picture)
    captions = [drawing.caption for drawing in drawings]
    sentences = _words(narrate(step, problem), diagnosis_words(step), advice_words(step, problem))
    return sentences + _pictures(drawings) + _words(*captions, frame.slice)


@as_html.register
def _study(results: Results) -> str:
    begun = [problem for problem in results.problems if results.traces(problem)]
    drawings = [errors_plot(results, problem) for problem in begun[:_MOST_PROBLEMS]]
    return _heading("Study", count(len(results), "run")) + _table(results.summary()) + _pictures(drawings)


def _standing(run: Run) -> str:
    """The model beside the run's progress, and the best evaluations."""
    if len(run.x) == 0:
        return ""
    header, *rows = evaluation_rows(run)
    data = run.data
    best = data.pareto if data.several else data.ranking
    caption = "On the front" if data.several else "The best observed"
    table = _table([header, *(rows[place] for place in best[:_MOST_ROWS])], caption)
    if len(run.x) > _MOST_DRAWN:
        return table
    index = opening_step(run)
    step = run.steps[index] if index < len(run.rounds) else run.ask()
    frame = make_frame(step, run.problem, _VIEW)
    drawings = [objectives_plot(frame.objectives) if frame.objectives else _belief(frame)]
    drawings.append(progress(run, step).drawing("Progress"))
    return _pictures(drawings) + _words(advice_words(step, run.problem), frame.slice) + table


def _belief(frame: Frame) -> Drawing:
    """The plot of the predicted mean. Without a model it shows the true function, or failing that the designs alone."""
    has_model = frame.fields["mean"].values is not None
    return field_plot(frame, "mean" if has_model else "truth")


def _heading(title: str, text: str) -> str:
    rest = f": {escape(text)}" if text else ""
    return f"<p {_NO_FORMULAS}><b>{escape(title)}</b>{rest}</p>"


def _words(*sentences: str) -> str:
    text = " ".join(filter(None, sentences))
    return f"<p {_NO_FORMULAS}>{escape(text)}</p>" if text else ""


def _table(rows: Sequence[Sequence[Any]], caption: str = "") -> str:
    """The first row is the header."""
    body = _row(rows[0], "th") + "".join(_row(row, "td") for row in rows[1:])
    return f"<table {_NO_FORMULAS}><caption>{caption}</caption>{body}</table>"


def _row(values: Sequence[Any], tag: str) -> str:
    cells = []
    for value in values:
        text = figure(value, 6) if isinstance(value, float) else str(value)
        cells.append(f"<{tag}>{escape(text)}</{tag}>")
    return f"<tr>{''.join(cells)}</tr>"


def _pictures(drawings: Sequence[Drawing]) -> str:
    """They stand side by side, as far as there is room."""
    images = []
    for drawing in drawings:
        source = f"data:image/svg+xml;base64,{base64.b64encode(as_svg(drawing).encode()).decode()}"
        images.append(f'<img alt="{escape(drawing.title)}" style="display:inline;max-width:100%" src="{source}">')
    return f"<p>{''.join(images)}</p>" if images else ""
