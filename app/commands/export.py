"""Turn a saved run, or Optuna's file, into a replay, an animation, a figure, a table or a script."""

import argparse

from tqdm import tqdm

from ...core import Run
from ...core.bridges.optuna_file import StudyFile, is_study_file
from ..export import FORMATS
from ..export.saving import kind_of, save
from ..state.registry import all_plots


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("run", metavar="RUN.json")
    parser.add_argument("out", metavar="OUT", help=f"its extension picks the kind: {', '.join(FORMATS)}")
    parser.add_argument("--step", type=int, help="the step that a figure shows; by default the last")
    parser.add_argument("--plots", nargs="+", default=[], metavar="NAME", help=f"any of: {', '.join(all_plots())}")
    parser.add_argument("--large", default="", metavar="NAME", help="the plot that gets the large place")
    parser.add_argument("--study", metavar="NAME", help="of several in Optuna's file; by default the newest")


def main(arguments: argparse.Namespace) -> None:
    kind_of(arguments.out)  # before a long file is read
    path = arguments.run
    run = StudyFile(path, arguments.study).latest() if is_study_file(path) else Run.load(path)
    with tqdm(total=100, delay=1, leave=False, bar_format="{l_bar}{bar}| {elapsed}<{remaining}") as bar:
        choices = {"step": arguments.step, "plots": arguments.plots, "large": arguments.large}
        save(run, arguments.out, **choices, progress=lambda share: bar.update(round(100 * share) - bar.n))
    print(f"Wrote {arguments.out}")
