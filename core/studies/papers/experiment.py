"""What a paper's experiment is made of."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...runs.papers import PAPERS
from ...support.checks import Array, integer
from ..case import Case, problem_from
from ..measures import Band, quartiles
from ..results import Results
from ..study import MOST_RUNS, Study

Table = list[list[Any]]
Tables = dict[str, Table]


class Chart(NamedTuple):
    """One panel of a figure: labelled curves over `x`, each with a band round it."""

    title: str
    x_label: str
    y_label: str
    x: Array
    curves: Mapping[str, Band]


@dataclass(frozen=True)
class Experiment:
    """`report` and `charts` also take a study that is only partly done."""

    seeds: int  # by default
    cases: Callable[[int], list[Case]]  # for one seed
    report: Callable[[Results], Tables]
    charts: Callable[[Results], list[Chart]] | None = None

    def study(self, seeds: int | None = None) -> Study:
        count = integer(self.seeds if seeds is None else seeds, "seeds", 1, MOST_RUNS // 200)
        return Study.of([case for seed in range(count) for case in self.cases(seed)])


def median(values: Any) -> float:
    return float(quartiles(np.array(values, dtype=float)).middle) if len(values) else np.nan


def own_size(paper: str, label: str) -> tuple[int, int]:
    """The paper's budget and initial size on this problem."""
    problem = problem_from(label)
    return PAPERS[paper].budget(problem), PAPERS[paper].initial(problem)
