"""A study's finished runs, and what can be read from them."""

from collections.abc import Iterable, Iterator
from itertools import combinations
from typing import Any

import numpy as np

from ..support.checks import Array, floats, number, one_of
from ..support.display import Displayable
from ..support.lazy import cached_property
from ..support.wording import objective_symbols
from ..tables import to_csv
from .case import Case, FinishedCase
from .measures import PairedTest, Spread, Trace, bootstrap, quartiles, share_solved, share_text, traces_of, wilcoxon

Table = list[list[Any]]  # a header, and then the rows

_TOLERANCES = (1e-3, 1e-5)


class Results(Displayable):
    """The finished runs of a study, as a sequence. A failed run stays in every measure with what it evaluated."""

    def __init__(self, results: Iterable[FinishedCase]) -> None:
        self._results = list(results)
        self.problems = list(dict.fromkeys(result.case.problem for result in self))
        self.algorithms = list(dict.fromkeys(result.case.algorithm for result in self))

    def __len__(self) -> int:
        return len(self._results)

    def __iter__(self) -> Iterator[FinishedCase]:
        return iter(self._results)

    def __getitem__(self, index: int) -> FinishedCase:
        return self._results[index]

    @property
    def failures(self) -> list[FinishedCase]:
        """The runs that ended in an error."""
        return [result for result in self if result.error]

    def select(self, problem: str | None = None, algorithm: str | None = None) -> list[FinishedCase]:
        """The runs with these labels. None stands for any."""
        of_problem = [result for result in self if problem in (None, result.case.problem)]
        return [result for result in of_problem if algorithm in (None, result.case.algorithm)]

    def trace(self, result: FinishedCase) -> Trace:
        """One run's measures after each evaluation."""
        return self._traces[result.case]

    def traces(self, problem: str | None = None, algorithm: str | None = None) -> list[Trace]:
        """The traces of the runs with these labels."""
        return [self.trace(result) for result in self.select(problem, algorithm)]

    def groups(self, problem: str | None = None) -> list[tuple[str, str, list[Trace]]]:
        """Each problem and algorithm that has runs, with their traces."""
        groups = []
        for label in self.problems if problem is None else [problem]:
            for algorithm in self.algorithms:
                traces = self.traces(label, algorithm)
                if traces:
                    groups.append((label, algorithm, traces))
        return groups

    def pairs(self, first: str, second: str, problem: str | None = None) -> list[tuple[Trace, Trace]]:
        """The traces of two algorithms, wherever they share a problem and a seed."""
        firsts = self._by_problem_and_seed(problem, first)
        seconds = self._by_problem_and_seed(problem, second)
        return [(firsts[key], seconds[key]) for key in firsts if key in seconds]

    def _by_problem_and_seed(self, problem: str | None, algorithm: str) -> dict[tuple[str, int], Trace]:
        results = self.select(problem, algorithm)
        return {(result.case.problem, result.case.seed): self.trace(result) for result in results}

    @cached_property
    def _traces(self) -> dict[Case, Trace]:
        traces: dict[Case, Trace] = {}
        for problem in self.problems:
            results = self.select(problem)
            cases = [result.case for result in results]
            runs = [result.run for result in results]
            length = max(case.evaluations for case in cases)
            traces.update(zip(cases, traces_of(runs, length), strict=True))
        return traces

    def data_profile(self, algorithm: str, budgets: Array, tolerance: float = 1e-3) -> Array:
        """The share of runs solved within each budget, counted in evaluations / (d + 1) (Moré and Wild 2009)."""
        one_of(algorithm, self.algorithms, "algorithm")
        tolerance = number(tolerance, "tolerance", 0)
        costs = np.array([trace.cost_to_solve(tolerance) for trace in self.traces(None, algorithm)])
        return (costs[:, None] <= floats(budgets, "budgets")).mean(axis=0)

    def compare(self, first: str, second: str, problem: str | None = None) -> PairedTest:
        """Final errors, paired by problem and seed. `wins` counts pairs in which `first` is better."""
        if problem is not None:
            one_of(problem, self.problems, "problem")
        one_of(first, self.algorithms, "algorithm")
        one_of(second, self.algorithms, "algorithm")
        pairs = self.pairs(first, second, problem)
        first_errors = np.array([trace.error[-1] for trace, _ in pairs])
        second_errors = np.array([trace.error[-1] for _, trace in pairs])
        return wilcoxon(first_errors, second_errors)

    def summary(self) -> Table:
        """A header, then for each problem and algorithm its median error and the share of runs that it solved."""
        rows: Table = [["problem", "algorithm", "runs", "failed", "median error", "solved 1e-3", "solved 1e-5"]]
        for problem, algorithm, traces in self.groups():
            failed = sum(bool(result.error) for result in self.select(problem, algorithm))
            final_errors = np.array([trace.error[-1] for trace in traces])
            solved = [f"{share.middle:.0%}" for share in _shares_solved(traces)]
            rows.append([problem, algorithm, len(traces), failed, float(quartiles(final_errors).middle), *solved])
        return rows

    def shares(self) -> Table:
        """A header, then for each problem and algorithm the shares solved and feasible, with their 95% intervals."""
        rows: Table = [["problem", "algorithm", "solved 1e-3", "solved 1e-5", "new designs feasible"]]
        for problem, algorithm, traces in self.groups():
            solved = [share_text(share) for share in _shares_solved(traces)]
            feasible = np.array([trace.new_feasible_share for trace in traces])
            feasible = feasible[~np.isnan(feasible)]
            rows.append([problem, algorithm, *solved, share_text(bootstrap(feasible)) if len(feasible) else ""])
        return rows

    def comparisons(self, problem: str | None = None) -> Table:
        """A header, then the paired Wilcoxon test of each two algorithms."""
        rows: Table = [["first", "second", "pairs", "first better", "second better", "Wilcoxon p"]]
        for first, second in combinations(self.algorithms, 2):
            test = self.compare(first, second, problem)
            if test.pairs:
                rows.append([first, second, test.pairs, test.wins, test.losses, test.p])
        return rows

    def to_csv(self) -> str:
        """CSV with one row per evaluation. A run without any has one row, so that its failure is kept.

        Any objectives after the first come last, and `best_f` is then minus the share of the hypervolume.
        """
        most_objectives = max((len(result.run.problem.objectives) for result in self), default=1)
        header = ["problem", "algorithm", "seed", "evaluation", "step", "f", "feasible", "best_f", "error", "failure"]
        header += objective_symbols(most_objectives)[1:]
        rows: Table = [header]
        for result in self:
            for row in _evaluation_rows(result, self.trace(result)):
                rows.append(row + [np.nan] * (len(header) - len(row)))
        return to_csv(rows)


def _shares_solved(traces: list[Trace]) -> list[Spread]:
    """The share of these runs that end solved, to each of the two tolerances."""
    return [share_solved(traces, tolerance) for tolerance in _TOLERANCES]


def _evaluation_rows(result: FinishedCase, trace: Trace) -> Table:
    """One run's rows of `Results.to_csv`."""
    labels = [result.case.problem, result.case.algorithm, result.case.seed]
    data = result.run.data
    if len(data) == 0:
        return [[*labels, 0, *[np.nan] * 5, result.error]]

    best = np.where(np.isinf(trace.best), np.nan, trace.best).tolist()
    errors = np.where(np.isinf(trace.error), np.nan, trace.error).tolist()
    rows = []
    for i, (f, *other_objectives) in enumerate(data.objectives.tolist()):
        measures = [int(trace.steps[i]), f, bool(data.feasible[i]), best[i], errors[i]]
        rows.append([*labels, i + 1, *measures, result.error, *other_objectives])
    return rows
