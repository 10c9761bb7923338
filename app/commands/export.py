"""Turn a saved run into a replay, an animation, a figure, a table or a script."""

import argparse
from pathlib import Path

from tqdm import tqdm

from ...core import Run
from ...core.support.checks import one_of
from ...core.support.files import write_atomically
from ...core.tables.writing import FIRST_COLUMNS
from ..export import FORMATS, export
from ..export.script import HEADING
from ..state.arrangement import PLOTS

_BEGINNINGS = {"py": HEADING.encode(), "csv": f"{','.join(FIRST_COLUMNS)},".encode("utf-8-sig")}


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("run", metavar="RUN.json")
    parser.add_argument("out", metavar="OUT", help=f"its extension picks the kind: {', '.join(FORMATS)}")
    parser.add_argument("--step", type=int, help="the step that a figure shows; by default the last")
    parser.add_argument("--plots", nargs="+", default=[], metavar="NAME", help=f"any of: {', '.join(PLOTS)}")
    parser.add_argument("--large", default="", metavar="NAME", help="the plot that gets the large place")


def main(arguments: argparse.Namespace) -> None:
    kind = one_of(Path(arguments.out).suffix[1:].lower(), FORMATS, "extension")
    plots = tuple(one_of(name, PLOTS, "plot") for name in arguments.plots)
    large = arguments.large and one_of(arguments.large, PLOTS, "plot")
    run = Run.load(arguments.run)
    if not Path(arguments.out).resolve().parent.is_dir():
        raise ValueError(f"Cannot write {arguments.out}: its folder does not exist.")
    with tqdm(total=100, delay=1, leave=False, bar_format="{l_bar}{bar}| {elapsed}<{remaining}") as bar:
        for news in export(run, kind, arguments.step, plots=plots, large=large):
            if isinstance(news, bytes):
                _spare_other_work(Path(arguments.out), kind, news)
                write_atomically(arguments.out, news)
            else:
                bar.update(round(100 * news) - bar.n)
    print(f"Wrote {arguments.out}")


def _spare_other_work(path: Path, kind: str, content: bytes) -> None:
    """An earlier export is replaced, but not the user's own code, table or other run, which begins otherwise."""
    beginning = content if kind == "json" else _BEGINNINGS.get(kind)
    if beginning and path.is_file() and path.stat().st_size:
        with path.open("rb") as file:
            if file.read(len(beginning)) != beginning:
                raise ValueError(f"{path} exists, and is not an earlier export. Choose another name, or delete it.")
