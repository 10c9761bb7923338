"""The command that takes the manual's pictures."""

import argparse
import importlib
from pathlib import Path

from .studio import open_studio

HELPERS = {"__init__", "__main__", "studio"}


def main() -> None:
    names = sorted(file.stem for file in Path(__file__).parent.glob("*.py") if file.stem not in HELPERS)
    parser = argparse.ArgumentParser(prog="python -m docs.pictures", description=__doc__)
    parser.add_argument("name", nargs="?", choices=names, help="whose pictures to take; by default all")
    chosen = parser.parse_args().name
    for name in names:
        if chosen in (None, name):
            with open_studio() as studio:
                importlib.import_module(f"docs.pictures.{name}").take(studio)


main()
