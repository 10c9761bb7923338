"""A run as a file to keep or to show. None of this needs a browser."""

from collections.abc import Iterator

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


def export(
    run: Run,
    kind: str,
    step: int | None = None,
    view: View | None = None,
    plots: tuple[str, ...] = (),
    large: str = "",
    truth: bool = False,
    brief: bool = False,
) -> Iterator[float | bytes]:
    """Yields the share done so far, and last the file's content. `step` is the one that a figure shows,
    and where a table ends. The last four arguments are those of a `Display`.
    """
    until = None if step == len(run.rounds) else step
    step = integer(opening_step(run) if step is None else step, "step", 0, len(run.rounds))
    if one_of(kind, FORMATS, "kind of file") == "json":
        yield run.to_json().encode()
    elif kind == "csv":
        yield to_csv(evaluation_rows(run, until)).encode("utf-8-sig")  # the mark tells Excel that it is UTF-8
    elif kind == "py":
        yield python_lines(run).encode()
    else:
        from . import film, sheet

        yield 0.0
        display = Display(plots=plots, large=large, truth=truth, brief=brief, printed=True)
        if kind in ("html", "gif"):
            yield from (film.replay if kind == "html" else film.animation)(run, view or View(), display)
        else:
            yield sheet.image(sheet.snapshot_of(run, step, view or View(), display), kind, dpi=200)
