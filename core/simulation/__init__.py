"""A way in for solvers: a program with an input deck, run once for each design."""

from .command import Command
from .setup_file import read_simulation

__all__ = ["Command", "read_simulation"]
