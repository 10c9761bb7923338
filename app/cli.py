"""The `egoscope` command."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version

# Each command's module in `commands`, and its line in the help. Only the module that is asked for is loaded.
COMMANDS = {
    "serve": ("serve", "Open the dashboard."),
    "list": ("listing", "List the problems and the algorithms."),
    "example": ("example", "Copy an example from the manual into the working folder."),
    "run": ("run", "Optimise a solver, a Python function, or a problem of the catalogue."),
    "suggest": ("suggest", "Suggest the next designs from a table of results."),
    "study": ("study", "Compare algorithms over problems and seeds, or repeat a paper's experiment."),
    "export": ("export", "Turn a saved run into a report, a figure or a script; or the course into a static site."),
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Carry out a command line, by default that of this process, and return its exit status."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    if _names_no_command(words):
        words.insert(0, "serve")
    if hasattr(sys.stdout, "reconfigure"):  # a console that lacks σ must not stop a run
        sys.stdout.reconfigure(errors="replace")
    try:
        if not words[0].startswith("-"):
            from ..core.support.checks import one_of  # here, so that --help does not wait for NumPy

            one_of(words[0], COMMANDS, "command")
        chosen = _parser(words[0]).parse_args(words)
        chosen.carry_out(chosen)
        sys.stdout.flush()
    except BrokenPipeError:  # as in: egoscope list | head
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (ValueError, OSError) as error:
        print(f"egoscope: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("egoscope: interrupted. Whatever was saved can be resumed.", file=sys.stderr)
        return 130
    return 0


def _names_no_command(words: list[str]) -> bool:
    if not words:
        return True
    return words[0].startswith("-") and words[0] not in ("-h", "--help", "--version")


def _parser(wanted: str) -> argparse.ArgumentParser:
    """A parser that lists every command, and knows the arguments of the `wanted` one."""
    parser = argparse.ArgumentParser(prog="egoscope", description="See, teach and debug Kriging-based optimisation.")
    parser.add_argument("--version", action="version", version=f"egoscope {version('egoscope')}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name, (module_name, summary) in COMMANDS.items():
        command = commands.add_parser(name, help=summary, allow_abbrev=False)
        if name == wanted:
            module = import_module(f"egoscope.app.commands.{module_name}")
            command.description = module.__doc__
            command.set_defaults(carry_out=module.main)
            module.declare(command)
    return parser


if __name__ == "__main__":
    sys.exit(main())
