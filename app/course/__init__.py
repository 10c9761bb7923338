"""The course as a static site. It works from disk and from any host, and asks nothing of any other."""

import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from loky import ProcessPoolExecutor, as_completed, cpu_count

from ...core.explain.symbols import SYMBOLS
from ...core.support.checks import integer
from ...core.support.files import write_atomically
from ..lessons.library import library
from ..plugin.acts import TEXTS
from ..ui.typeset import typeset
from . import demonstration, pages
from .recording import StopRecorder, loader

USUAL_REACH = 5
_MOST_WORKERS = 8


def write_course(
    folder: str | os.PathLike[str],
    lessons: Path | None = None,
    reach: int = USUAL_REACH,
    progress: Callable[[float], Any] = bool,
) -> list[str]:
    """Of a lecturer's `lessons`, or else of the built-in ones. Returns what the lessons could not show or uphold.

    A stop can be stepped `reach` steps each way. `progress` is called with the share that is done.
    """
    site, reach = Path(folder), integer(reach, "--reach", 0, 100)
    course = {name: one for name, one in library(lessons).items() if lessons is None or one.stops[0].folder}
    _spare_other_work(site)
    listed: list[dict[str, Any]] = [
        {"name": name, "label": one.label, "title": f"{one.label}. {one.title}", "stops": len(one.stops)}
        for name, one in course.items()
    ]
    titles = {"lessons": "Lessons", "sandbox": "Sandbox"}
    if demonstration.NAME not in course:
        listed.append({"name": demonstration.NAME, "title": demonstration.TITLE, "stops": len(TEXTS)})
        titles[demonstration.NAME] = demonstration.TITLE
    jobs = [
        (f"{place}-{number}", lessons, one["name"] if one["name"] in course else "", number, reach)
        for place, one in enumerate(listed)
        for number in range(one["stops"])
    ]
    scripts, formulas, faults = {}, {symbol.tex for symbol in SYMBOLS.values()}, []
    with ProcessPoolExecutor(min(cpu_count(), _MOST_WORKERS), env={"OMP_NUM_THREADS": "1"}) as pool:
        try:
            for done in as_completed([pool.submit(_record, *job) for job in reversed(jobs)]):
                name, scripts[name], own_formulas, own_faults = done.result()
                formulas |= own_formulas
                faults += own_faults
                progress(len(scripts) / len(jobs))
        finally:
            pool.shutdown(kill_workers=True)
    scripts["formulas"] = loader("formulas", json.dumps({tex: typeset(tex) for tex in sorted(formulas) if tex}))

    (site / "stops").mkdir(parents=True, exist_ok=True)
    for earlier in (site / "stops").glob("*.js"):
        if earlier.stem not in scripts and _begins_with(earlier, "egoscopeLoaded("):
            earlier.unlink()
    for name, script in scripts.items():
        write_atomically(site / "stops" / f"{name}.js", script)
    write_atomically(site / "sandbox.html", pages.sandbox_page())
    write_atomically(site / "index.html", pages.index_page(listed, titles))
    return sorted(faults)


def _record(
    name: str, folder: Path | None, lesson: str, number: int, reach: int
) -> tuple[str, bytes, set[str], list[str]]:
    recording = StopRecorder(folder, lesson, number, reach).record() if lesson else demonstration.record(number)
    faults = [f"Lesson {lesson}, stop {number + 1}: {fault}" for fault in recording.faults]
    return name, recording.script(name), recording.formulas, faults


def _spare_other_work(site: Path) -> None:
    if site.exists() and not site.is_dir():
        raise ValueError(f"{site} is a file. The course needs a folder.")
    for path in (site / "index.html", site / "sandbox.html"):
        if path.exists() and not _begins_with(path, pages.MARK):
            raise ValueError(f"{path} exists, and is not an earlier export. Choose another folder, or delete it.")


def _begins_with(path: Path, text: str) -> bool:
    with path.open("rb") as file:
        return file.read(len(text) + 1).replace(b"\r", b"").startswith(text.encode())
