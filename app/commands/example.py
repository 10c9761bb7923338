"""Copy an example from the manual into the working folder."""

import argparse
from importlib.resources import files
from pathlib import Path

from ...core.support.checks import one_of

# Each example's files under assets/examples, and the command to try next.
_EXAMPLES = {
    "wing": (["wing/solver.py", "wing/wing.in", "wing/wing.toml"], "egoscope run wing.toml --check"),
    "coating": (["coating.csv"], 'egoscope suggest coating.csv --objective "max strength" --batch 4'),
}


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", help="wing, a solver with its input deck; or coating, a made-up table of experiments")


def main(arguments: argparse.Namespace) -> None:
    sources, next_command = _EXAMPLES[one_of(arguments.name, _EXAMPLES, "example")]
    copies = {source: Path(Path(source).name) for source in sources}
    for copy in copies.values():
        if copy.exists():
            raise ValueError(f"{copy} exists, so nothing was written. Run this in an empty folder.")
    for source, copy in copies.items():
        copy.write_bytes(files("egoscope.assets").joinpath(f"examples/{source}").read_bytes())
    print(f"Wrote {', '.join(map(str, copies.values()))}. Try: {next_command}")
