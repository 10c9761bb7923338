"""The `egoscope` command."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib.metadata import version

from ..core.support.checks import one_of
from .commands import export, listing, run, serve, study, suggest

COMMANDS = {"serve": serve, "list": listing, "run": run, "suggest": suggest, "study": study, "export": export}


def main(arguments: Sequence[str] | None = None) -> int:
    """Carry out a command line, by default that of this process, and return its exit status."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    if _names_no_command(words):
        words.insert(0, "serve")
    if hasattr(sys.stdout, "reconfigure"):  # a console that lacks σ must not stop a run
        sys.stdout.reconfigure(errors="replace")
    try:
        if not words[0].startswith("-"):
            one_of(words[0], COMMANDS, "command")
        chosen = _parser().parse_args(words)
        COMMANDS[chosen.command].main(chosen)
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


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="egoscope", description="See, teach and debug Kriging-based optimisation.")
    parser.add_argument("--version", action="version", version=f"egoscope {version('egoscope')}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name, module in COMMANDS.items():
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__, allow_abbrev=False)
        module.declare(command)
    return parser


if __name__ == "__main__":
    sys.exit(main())
