"""What earlier releases stored of a run in Explore, in today's form. The run's own file is migrated by core."""

import re

import numpy as np

from ...core import Run
from .typed_results import Draft, Drafts, begin_new_rows, designs_of

_PLUS_MINUS = re.compile(r"\s*(?:±|\+/?-)\s*")
_BETWEEN_RESULTS = re.compile(r",? [ ;]*|;[ ;]*")


def drafts_of_typed_lines(run: Run, text: str, designs: list[list[float]]) -> Drafts:
    """0.3.0 stored unrecorded results as one `text`, with a line for each of the `designs`.

    A design that the run no longer awaits becomes a pending row of `run`, so that its result has a place.
    """
    names = run.problem.quantities.names
    lines = [" ".join(line.split()) for line in text.splitlines() if line.strip()]
    drafts: dict[int, Draft] = {}
    for line, design in zip(lines, designs, strict=False):
        if line.lower() == "wait":
            continue
        cells = _BETWEEN_RESULTS.split(_PLUS_MINUS.sub("±", line), maxsplit=len(names) - 1)
        if len(names) == 1:
            cells = [line]
        number = _awaited_number(run, design, taken=set(drafts))
        drafts[number] = Draft(design, dict(zip(names, cells, strict=False)))
    return Drafts(drafts)


def _awaited_number(run: Run, design: list[float], taken: set[int]) -> int:
    """The number of a row that has this design and no result, and is not `taken`."""
    settled = {row.number for row in (*run.results.evaluated, *run.results.left_out)}
    for number, other in designs_of(run).items():
        if other == design and number not in settled | taken:
            return number
    if taken:
        begin_new_rows(run)
    run.await_rows([run.problem.space.row(np.array(design))])
    return len(run.results)
