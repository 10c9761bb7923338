"""Turn a saved run into a replay, an animation, a figure, a table or a script."""

import argparse
from pathlib import Path

from tqdm import tqdm

from ...core import Run
from ...core.checks import one_of
from ...core.runfile import write_atomically
from ..export import FORMATS, export
from ..scene import PLOTS


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("run", metavar="RUN.json")
    parser.add_argument("out", metavar="OUT", help=f"its extension picks the kind: {', '.join(FORMATS)}")
    parser.add_argument("--step", type=int, help="the step that a figure shows; by default the last")
    parser.add_argument("--plots", nargs="+", default=[], metavar="NAME", help=f"any of: {', '.join(PLOTS)}")


def main(arguments: argparse.Namespace) -> None:
    kind = one_of(Path(arguments.out).suffix[1:].lower(), FORMATS, "extension")
    plots = tuple(one_of(name, PLOTS, "plot") for name in arguments.plots)
    run = Run.load(arguments.run)
    if not Path(arguments.out).resolve().parent.is_dir():
        raise ValueError(f"Cannot write {arguments.out}: its folder does not exist.")
    with tqdm(total=100, delay=1, leave=False, bar_format="{l_bar}{bar}| {elapsed}<{remaining}") as bar:
        for news in export(run, kind, arguments.step, plots=plots):
            if isinstance(news, bytes):
                write_atomically(arguments.out, news)
            else:
                bar.update(round(100 * news) - bar.n)
    print(f"Wrote {arguments.out}")
