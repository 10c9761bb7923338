"""The course as a static site. It works from disk and from any host, and asks nothing of any other."""

import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from loky import ProcessPoolExecutor, as_completed, cpu_count

from ...core.explain.symbols import SYMBOLS
from ...core.support.checks import integer
from ...core.support.files import write_atomically
from ..lessons.library import library
from ..ui.typeset import typeset
from . import demonstration, pages
from .recording import StopRecorder, loader

USUAL_REACH = 5  # steps each way from a stop's own
_MOST_WORKERS = 8


class _Job(NamedTuple):
    """One stop to record, for the script stops/`file`.js."""

    file: str
    lesson: str
    number: int


class _Script(NamedTuple):
    """A recorded stop, with the TeX of the formulas that it shows, and what it could not show or uphold."""

    file: str
    content: bytes
    formulas: set[str]
    faults: list[str]


def write_course(
    folder: str | os.PathLike[str],
    lessons: Path | None = None,
    reach: int = USUAL_REACH,
    progress: Callable[[float], Any] = bool,
) -> list[str]:
    """Write the course into `folder`, and return what its lessons could not show or uphold, in sentences.

    Parameters
    ----------
    lessons : a folder with a lecturer's own lessons, which then take the place of the built-in ones
    reach : how many steps each way a stop can be stepped
    progress : called with the share that is done
    """
    site = Path(folder)
    reach = integer(reach, "--reach", 0, 100)
    course = library(lessons)
    if lessons is not None:  # only a lecturer's own stops have a folder
        course = {name: lesson for name, lesson in course.items() if lesson.stops[0].folder}
    _spare_other_work(site)

    listed: list[dict[str, Any]] = []
    jobs = []
    for place, (name, lesson) in enumerate(course.items()):
        title = f"{lesson.label}. {lesson.title}"
        listed.append({"name": name, "label": lesson.label, "title": title, "stops": len(lesson.stops)})
        jobs += [_Job(f"{place}-{number}", name, number) for number in range(len(lesson.stops))]

    recorded, plugin, scripts = _record_all(jobs, lessons, reach, progress)
    formulas = {symbol.tex for symbol in SYMBOLS.values()}
    faults = []
    for script in recorded:
        scripts[script.file] = script.content
        formulas |= script.formulas
        faults += script.faults
    outlines = {tex: typeset(tex) for tex in sorted(formulas) if tex}
    scripts["formulas"] = loader("formulas", json.dumps(outlines))

    _write_scripts(site / "stops", scripts)
    write_atomically(site / "sandbox.html", pages.sandbox_page())
    write_atomically(site / "index.html", pages.index_page(listed, plugin))
    return sorted(faults)


def _record_all(
    jobs: list[_Job], lessons: Path | None, reach: int, progress: Callable[[float], Any]
) -> tuple[list[_Script], dict[str, Any], dict[str, bytes]]:
    """Record in several processes, beginning with what takes longest: plugin control, and then the last stops.

    Returns the stops, and the two parts of `demonstration.record`.
    """
    scripts = []
    with ProcessPoolExecutor(min(cpu_count(), _MOST_WORKERS), env={"OMP_NUM_THREADS": "1"}) as pool:
        try:
            plugin = pool.submit(demonstration.record)
            futures = [pool.submit(_record, job, lessons, reach) for job in reversed(jobs)]
            for future in as_completed(futures):
                scripts.append(future.result())
                progress(len(scripts) / len(jobs))
            outline, plugin_scripts = plugin.result()
            return scripts, outline, plugin_scripts
        finally:
            pool.shutdown(kill_workers=True)


def _record(job: _Job, lessons: Path | None, reach: int) -> _Script:
    recording = StopRecorder(lessons, job.lesson, job.number, reach).record()
    faults = [f"Lesson {job.lesson}, stop {job.number + 1}: {fault}" for fault in recording.faults]
    return _Script(job.file, recording.script(job.file), recording.formulas, faults)


def _write_scripts(folder: Path, scripts: dict[str, bytes]) -> None:
    """Write the scripts by their names, and delete any others that an earlier export left."""
    folder.mkdir(parents=True, exist_ok=True)
    for earlier in folder.glob("*.js"):
        if earlier.stem not in scripts and _begins_with(earlier, "egoscopeLoaded("):
            earlier.unlink()
    for name, script in scripts.items():
        write_atomically(folder / f"{name}.js", script)


def _spare_other_work(site: Path) -> None:
    """Refuse to write over anything but an earlier export."""
    if site.exists() and not site.is_dir():
        raise ValueError(f"{site} is a file. The course needs a folder.")
    for path in (site / "index.html", site / "sandbox.html"):
        if path.exists() and not _begins_with(path, pages.MARK):
            raise ValueError(f"{path} exists, and is not an earlier export. Choose another folder, or delete it.")


def _begins_with(path: Path, text: str) -> bool:
    with path.open("rb") as file:
        return file.read(len(text) + 1).replace(b"\r", b"").startswith(text.encode())
