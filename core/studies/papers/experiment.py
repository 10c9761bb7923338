"""What a paper's experiment is made of."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...drawing import Drawing
from ...runs.papers import PAPERS
from ...support.checks import integer
from ..case import Case, problem_from
from ..measures import quartiles, share_text, wilson
from ..results import Results, Table
from ..study import MOST_RUNS, Study

Tables = dict[str, Table]  # by their titles

_MOST_CASES_PER_SEED = 200


@dataclass(frozen=True)
class Experiment:
    """A paper's runs, and what it reports of them.

    Attributes
    ----------
    seeds : how many there are by default
    cases : gives the runs for one seed
    report : gives its tables, also of a study that is only partly done
    charts : likewise gives the panels of its main figure
    """

    seeds: int
    cases: Callable[[int], list[Case]]
    report: Callable[[Results], Tables]
    charts: Callable[[Results], list[Drawing]] | None = None

    def study(self, seeds: int | None = None) -> Study:
        """The study of its cases over so many seeds."""
        if seeds is None:
            seeds = self.seeds
        cases = []
        for seed in range(integer(seeds, "seeds", 1, MOST_RUNS // _MOST_CASES_PER_SEED)):
            cases += self.cases(seed)
        return Study.of(cases)


def papers_case(paper: str, problem: str, algorithm: str, seed: int, solved: float | None = None) -> Case:
    """A case with the budget and the initial size that this paper uses on this problem."""
    built = problem_from(problem)
    return Case(problem, algorithm, seed, PAPERS[paper].budget(built), PAPERS[paper].initial(built), solved=solved)


def median(values: Sequence[float]) -> float:
    """The median of values that may be infinite, or NaN if there are none."""
    if len(values) == 0:
        return np.nan
    return float(quartiles(np.array(values, dtype=float)).middle)


def success_rate(successes: Sequence[bool]) -> str:
    """The share of runs that succeed, with Wilson's interval, as in "80% (63–90)"."""
    return share_text(wilson(successes))
