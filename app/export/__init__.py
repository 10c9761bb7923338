"""A run as a file to keep or to show. None of this needs a browser."""

from collections.abc import Iterator
from dataclasses import replace

from ...core import Run
from ...core.bridges.runs import opening_step
from ...core.frames import View
from ...core.support.checks import integer, one_of
from ...core.tables import evaluation_rows, to_csv
from ..plots.arrangement import Display
from .script import python_lines

FORMATS = {
    "json": "Run file",
    "html": "Replay with a step slider",
    "gif": "Animation",
    "svg": "Figure of this step",
    "pdf": "Figure of this step",
    "png": "Figure of this step",
    "csv": "Evaluations",
    "py": "Python that reproduces the run",
}
_FIGURE_DPI = 200


def export(
    run: Run,
    kind: str,
    step: int | None = None,
    view: View | None = None,
    display: Display | None = None,
) -> Iterator[float | bytes]:
    """Make a file of one of the `FORMATS`. It yields the share that is done so far, and last the file's content.

    Parameters
    ----------
    step : the step that a figure shows, and at which a table ends; by default the one that the page opens at
    view : the window and slice of the plots
    display : which plots are shown; by default Overview's
    """
    one_of(kind, FORMATS, "kind of file")
    shown_step = integer(opening_step(run) if step is None else step, "step", 0, len(run.rounds))
    if kind == "json":
        yield run.to_json().encode()
    elif kind == "csv":
        until = None if step == len(run.rounds) else step
        yield to_csv(evaluation_rows(run, until)).encode("utf-8-sig")  # the mark tells Excel that it is UTF-8
    elif kind == "py":
        yield python_lines(run).encode()
    else:
        display = replace(display or Display(), printed=True)
        yield from _pictures(run, kind, shown_step, view or View(), display)


def _pictures(run: Run, kind: str, step: int, view: View, display: Display) -> Iterator[float | bytes]:
    from . import film, sheet  # the other formats need no plots

    yield 0.0
    if kind == "html":
        yield from film.replay(run, view, display)
    elif kind == "gif":
        yield from film.animation(run, view, display)
    else:
        yield sheet.image(sheet.snapshot_of(run, step, view, display), kind, _FIGURE_DPI)
