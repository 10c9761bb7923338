"""Turn a saved run, or Optuna's file, into a report, a replay, an animation, a figure, a table or a script; or the
course into a static site."""

import argparse
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tqdm import tqdm

from ...core import Run
from ...core.bridges.optuna_file import StudyFile, is_study_file
from ..export import FORMATS
from ..export.saving import kind_of, save
from ..plots.registry import all_plots
from ..plots.views import VIEWS


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("run", nargs="?", metavar="RUN.json")
    parser.add_argument("out", nargs="?", metavar="OUT", help=f"its extension picks the kind: {', '.join(FORMATS)}")
    parser.add_argument("--report", action="store_true", help="write OUT.html as one page with the run's result")
    parser.add_argument("--step", type=int, help="the step that a figure shows; by default the last")
    parser.add_argument("--view", default="", choices=list(VIEWS), help="the plots to show; by default overview")
    parser.add_argument("--plots", nargs="+", default=[], metavar="NAME", help=f"any of: {', '.join(all_plots())}")
    parser.add_argument("--large", default="", metavar="NAME", help="the plot that gets the large place")
    parser.add_argument("--study", metavar="NAME", help="of several in Optuna's file; by default the newest")
    parser.add_argument("--course", metavar="FOLDER", help="write the lessons and the sandbox there, as a static site")
    parser.add_argument("--lessons", metavar="FOLDER", type=Path, help="with --course: your own lessons instead")
    parser.add_argument(
        "--reach", type=int, metavar="N", help="with --course: steps each way from a stop; by default 5"
    )


def main(arguments: argparse.Namespace) -> None:
    if arguments.course is not None:
        _write_course(arguments)
        return
    if arguments.lessons or arguments.reach is not None:
        raise ValueError("--lessons and --reach go with --course FOLDER.")
    if not arguments.out:
        raise ValueError("Name a run and a file, as in: egoscope export run.json replay.html; or use --course FOLDER.")
    kind_of(arguments.out)  # before a long file is read
    path = arguments.run
    source: Run | str
    if is_study_file(path):
        source = StudyFile(path, arguments.study).latest()
    elif arguments.report and Path(path).is_file():
        source = path  # a report is headed by the name of the file
    else:
        source = Run.load(path)
    with _progress() as progress:
        choices = {"step": arguments.step, "plots": arguments.plots, "large": arguments.large}
        save(source, arguments.out, view=arguments.view, report=arguments.report, **choices, progress=progress)
    print(f"Wrote {arguments.out}")


def _write_course(arguments: argparse.Namespace) -> None:
    from ..course import USUAL_REACH, write_course

    if arguments.report:
        raise ValueError("--report is for a run, as in: egoscope export run.json report.html --report")
    if arguments.run or arguments.view or arguments.plots or arguments.large or arguments.step is not None:
        raise ValueError("--course writes the lessons, and takes no run, step or plots.")
    reach = USUAL_REACH if arguments.reach is None else arguments.reach
    with _progress() as progress:
        faults = write_course(arguments.course, arguments.lessons, reach, progress)
    print(*faults, f"Wrote the course. Open {Path(arguments.course) / 'index.html'}", sep="\n")


@contextmanager
def _progress() -> Iterator[Callable[[float], Any]]:
    """A progress bar, as a function that is told the share of the work that is done."""
    with tqdm(total=100, delay=1, leave=False, bar_format="{l_bar}{bar}| {elapsed}<{remaining}") as bar:
        yield lambda share: bar.update(round(100 * share) - bar.n)
