"""What a larger batch costs: python -m benchmarks.large_batch.

`run.suggest` for 100 and for 1,000 designs after 30 results, and `egoscope suggest` on a short and on a long table,
where a batch has at most 50.
Each is a process of its own. Its start is not counted, as that would flatter the ratio.
"""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from egoscope.core.tables import to_csv

from .common import print_table, process_cost

PROBLEMS = {"hartman6-log": "six variables", "g24": "two constraints", "constr": "two objectives"}
_SUGGEST = """
import sys
from egoscope.core import Run, get_problem
Run(get_problem(sys.argv[1]), initial=30).until(30).suggest(int(sys.argv[2]))
"""


def compared(name: str, arguments: list[Any], few: int, many: int, start: float) -> list[Any]:
    """A row of the table, for a program whose last argument is the size of the batch."""
    short, _ = process_cost(*arguments, few)
    long, megabytes = process_cost(*arguments, many)
    return [
        name,
        f"{few} and {many:,}",
        short - start,
        long - start,
        (long - start) / (short - start),
        round(megabytes),
    ]


def suggesting(path: Path, rows: int) -> list[Any]:
    """The command for a noisy table of five variables."""
    rng = np.random.default_rng(0)
    x = rng.random((rows, 5)).round(3)
    y = np.sin(5 * x[:, 0]) + 4 * (x[:, 1] - 0.4) ** 2 + x[:, 2] * x[:, 3] + rng.normal(0, 0.1, rows)
    path.write_text(to_csv([[*"abcde", "loss"], *np.column_stack([x, y.round(5)]).tolist()]))
    return ["-m", "egoscope.app.cli", "suggest", path, "--objective", "min loss", "--json", "--batch"]


def main() -> None:
    rows = []
    start, _ = process_cost("-c", _SUGGEST, "g24", 1)
    for problem, words in PROBLEMS.items():
        rows.append(compared(f"`run.suggest`, {words}", ["-c", _SUGGEST, problem], 100, 1000, start))
    start, _ = process_cost("-m", "egoscope.app.cli", "suggest", "--help")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        rows.append(compared("`egoscope suggest`, 50 rows", suggesting(path, 50), 5, 50, start))
        rows.append(compared("`egoscope suggest`, 2,000 rows", suggesting(path, 2000), 4, 40, start))
    print_table(["", "Designs", "CPU s for few", "for many", "ratio", "MB for many"], rows)


if __name__ == "__main__":
    main()
