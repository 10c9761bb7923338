"""Writing an export to a file."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from ...core import run_from
from ...core.support.checks import file_path, one_of, texts
from ...core.support.files import write_atomically
from ...core.tables.write.evaluations import FIRST_COLUMNS
from ..plots.registry import all_plots
from . import FORMATS, export
from .script import HEADING

_BEGINNINGS = {"py": HEADING.encode(), "csv": f"{','.join(FIRST_COLUMNS)},".encode("utf-8-sig")}


def kind_of(path: str | os.PathLike[str]) -> str:
    file_path(path)
    return one_of(Path(path).suffix[1:].lower(), FORMATS, "extension")


def save(
    source: Any,
    path: str | os.PathLike[str],
    *,
    step: int | None = None,
    plots: Sequence[str] = (),
    large: str = "",
    progress: Callable[[float], Any] | None = None,
) -> None:
    """Write a run, a step or another library's study as a file to attach to a report. No browser is needed.

    The extension picks the kind: a replay (.html), an animation (.gif), a figure (.png, .svg, .pdf), a run file
    (.json), a table (.csv) or a script (.py). A figure shows `step`, by default the one that the page opens at.
    `progress` is called with the share that is done.
    """
    kind = kind_of(path)
    plots = tuple(one_of(name, all_plots(), "plot") for name in texts(plots, "plots"))
    large = large and one_of(large, all_plots(), "plot")
    run = run_from(source)
    if not Path(path).resolve().parent.is_dir():
        raise ValueError(f"Cannot write {path}: its folder does not exist.")
    for news in export(run, kind, step, plots=plots, large=large):
        if isinstance(news, bytes):
            _spare_other_work(Path(path), kind, news)
            write_atomically(path, news)
        elif progress:
            progress(news)


def _spare_other_work(path: Path, kind: str, content: bytes) -> None:
    """An earlier export is replaced, but not the user's own code, table or other run, which begins otherwise."""
    beginning = content if kind == "json" else _BEGINNINGS.get(kind)
    if beginning and path.is_file() and path.stat().st_size:
        with path.open("rb") as file:
            if file.read(len(beginning)) != beginning:
                raise ValueError(f"{path} exists, and is not an earlier export. Choose another name, or delete it.")
