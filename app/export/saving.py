"""Writing an export to a file."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from ...core import run_from
from ...core.support.checks import file_path, one_of, texts
from ...core.support.files import write_atomically
from ...core.tables.write.evaluations import FIRST_COLUMNS
from ..plots.arrangement import Display
from ..plots.registry import all_plots
from ..plots.views import VIEWS
from . import FORMATS, export
from .report import report_page
from .script import HEADING

# How an export of these kinds begins, whatever its run.
_BEGINNINGS = {"py": HEADING.encode(), "csv": f"{','.join(FIRST_COLUMNS)},".encode("utf-8-sig")}


def kind_of(path: str | os.PathLike[str]) -> str:
    """The kind of export that a path's extension asks for."""
    file_path(path)
    return one_of(Path(path).suffix[1:].lower(), FORMATS, "extension")


def save(
    source: Any,
    path: str | os.PathLike[str],
    *,
    step: int | None = None,
    view: str = "",
    plots: Sequence[str] = (),
    large: str = "",
    report: bool = False,
    progress: Callable[[float], Any] | None = None,
) -> None:
    """Write a run, a step or another library's study as a file to attach to a report. No browser is needed.

    The extension picks the kind: a replay (.html), an animation (.gif), a figure (.png, .svg, .pdf), a run file
    (.json), a table (.csv) or a script (.py). A figure shows `step`, by default the one that the page opens at.
    It has the plots of a `view` (why, overview, constraints, search or run), or else the `plots` that are named.
    With `report`, an .html file is not the replay, but one page with the result for somebody who did not run it.
    `progress` is called with the share that is done.
    """
    kind = kind_of(path)
    if report and kind != "html":
        raise ValueError("A report is a web page, so its name must end in .html. A browser can print it as a PDF.")
    if report and (step is not None or view or plots or large):
        raise ValueError("A report is of the whole run, and takes no step, view or plots.")
    plots = tuple(one_of(name, all_plots(), "plot") for name in texts(plots, "plots"))
    if large:
        one_of(large, all_plots(), "plot")
    if view:
        one_of(view, VIEWS, "view")
    run = run_from(source)
    if not Path(path).resolve().parent.is_dir():
        raise ValueError(f"Cannot write {path}: its folder does not exist.")
    if report:
        name = Path(source).stem if isinstance(source, str | os.PathLike) else ""
        write_atomically(path, report_page(run, name))
        return
    for news in export(run, kind, step, display=Display(view=view, plots=plots, large=large)):
        if isinstance(news, bytes):
            _spare_other_work(Path(path), kind, news)
            write_atomically(path, news)
        elif progress:
            progress(news)


def _spare_other_work(path: Path, kind: str, content: bytes) -> None:
    """Refuse to write over the user's own code or table, or over another run. An earlier export may be replaced."""
    beginning = content if kind == "json" else _BEGINNINGS.get(kind)
    if not (beginning and path.is_file()):
        return
    with path.open("rb") as file:
        found = file.read(len(beginning))
    if found and found != beginning:
        raise ValueError(f"{path} exists, and is not an earlier export. Choose another name, or delete it.")
