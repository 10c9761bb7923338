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
from .case import Result
from .measures import Comparison, Trace, bootstrap, first_time, quartiles, share_text, traces_of, wilcoxon, wilson

_TOLERANCES = (1e-3, 1e-5)


class Results(Displayable):
    """A failed run stays in every measure with the evaluations that it made."""

    def __init__(self, results: Iterable[Result]) -> None:
        self._results = list(results)
        self.problems = list(dict.fromkeys(result.case.problem for result in self))
        self.algorithms = list(dict.fromkeys(result.case.algorithm for result in self))

    def __len__(self) -> int:
        return len(self._results)

    def __iter__(self) -> Iterator[Result]:
        return iter(self._results)

    def __getitem__(self, index: int) -> Result:
        return self._results[index]

    @property
    def failures(self) -> list[Result]:
        return [result for result in self if result.error]

    def select(self, problem: str | None = None, algorithm: str | None = None) -> list[Result]:
        return [r for r in self if problem in (None, r.case.problem) and algorithm in (None, r.case.algorithm)]

    def trace(self, result: Result) -> Trace:
        return self._traces[result.case]

    def traces(self, problem: str | None = None, algorithm: str | None = None) -> list[Trace]:
        return [self.trace(result) for result in self.select(problem, algorithm)]

    def groups(self, problem: str | None = None) -> list[tuple[str, str, list[Trace]]]:
        """Each problem and algorithm that has runs, with their traces."""
        problems = self.problems if problem is None else [problem]
        return [(p, a, traces) for p in problems for a in self.algorithms if (traces := self.traces(p, a))]

    def pairs(self, first: str, second: str, problem: str | None = None) -> list[tuple[Trace, Trace]]:
        """The traces of two algorithms, wherever they share a problem and a seed."""
        a, b = (
            {(r.case.problem, r.case.seed): self.trace(r) for r in self.select(problem, name)}
            for name in (first, second)
        )
        return [(a[key], b[key]) for key in a if key in b]

    @cached_property
    def _traces(self) -> dict[Any, Trace]:
        traces: dict[Any, Trace] = {}
        for problem in self.problems:
            own = self.select(problem)
            measured = traces_of([r.run for r in own], max(r.case.evaluations for r in own))
            traces |= {r.case: trace for r, trace in zip(own, measured, strict=True)}
        return traces

    def data_profile(self, algorithm: str, budgets: Array, tolerance: float = 1e-3) -> Array:
        """The share of runs solved within each budget, which is counted in evaluations / (d + 1)."""
        one_of(algorithm, self.algorithms, "algorithm")
        tolerance = number(tolerance, "tolerance", 0)
        costs = [first_time(t.solved(tolerance)) / (t.run.problem.d + 1) for t in self.traces(None, algorithm)]
        return (np.array(costs)[:, None] <= floats(budgets, "budgets")).mean(axis=0)

    def compare(self, first: str, second: str, problem: str | None = None) -> Comparison:
        """Final errors, paired by problem and seed. `wins` counts pairs in which `first` is better."""
        if problem is not None:
            one_of(problem, self.problems, "problem")
        first, second = (one_of(name, self.algorithms, "algorithm") for name in (first, second))
        errors = np.array([(a.error[-1], b.error[-1]) for a, b in self.pairs(first, second, problem)]).reshape(-1, 2)
        return wilcoxon(errors[:, 0], errors[:, 1])

    def summary(self) -> list[list[Any]]:
        """A header, then one row per problem and algorithm."""
        rows: list[list[Any]] = [
            ["problem", "algorithm", "runs", "failed", "median error", "solved 1e-3", "solved 1e-5"]
        ]
        for problem, algorithm, traces in self.groups():
            failed = sum(bool(result.error) for result in self.select(problem, algorithm))
            median = float(quartiles(np.array([t.error[-1] for t in traces])).middle)
            solved = [f"{np.mean([t.solved(tolerance)[-1] for t in traces]):.0%}" for tolerance in _TOLERANCES]
            rows.append([problem, algorithm, len(traces), failed, median, *solved])
        return rows

    def shares(self) -> list[list[Any]]:
        """A header, then for each problem and algorithm the shares solved and feasible, with their 95% intervals."""
        rows: list[list[Any]] = [["problem", "algorithm", "solved 1e-3", "solved 1e-5", "new designs feasible"]]
        for problem, algorithm, traces in self.groups():
            solved = [wilson(np.array([t.solved(tolerance)[-1] for t in traces])) for tolerance in _TOLERANCES]
            known = [share for t in traces if not np.isnan(share := t.new_feasible_share)]
            feasible = share_text(bootstrap(np.array(known))) if known else ""
            rows.append([problem, algorithm, *map(share_text, solved), feasible])
        return rows

    def comparisons(self, problem: str | None = None) -> list[list[Any]]:
        """A header, then the paired Wilcoxon test of each two algorithms."""
        tests = [[a, b, *self.compare(a, b, problem)] for a, b in combinations(self.algorithms, 2)]
        return [
            ["first", "second", "pairs", "first better", "second better", "Wilcoxon p"],
            *(t for t in tests if t[2]),
        ]

    def to_csv(self) -> str:
        """Tidy: one row per evaluation. A run without any has one row, so that its failure is kept.

        Any objectives after the first come last, and `best_f` is then minus the share of the hypervolume.
        """
        more = max((len(result.run.problem.objectives) - 1 for result in self), default=0)
        rows: list[list[Any]] = [
            ["problem", "algorithm", "seed", "evaluation", "step", "f", "feasible", "best_f", "error", "failure"]
        ]
        rows[0] += objective_symbols(1 + more)[1:]
        for result in self:
            case, trace, data = result.case, self.trace(result), result.run.data
            head = [case.problem, case.algorithm, case.seed]
            best, error = (np.where(np.isinf(values), np.nan, values).tolist() for values in (trace.best, trace.error))
            rows += [
                [
                    *head,
                    i + 1,
                    int(trace.steps[i]),
                    float(data.f[i]),
                    bool(data.feasible[i]),
                    best[i],
                    error[i],
                    result.error,
                    *[*data.objectives[i, 1:].tolist(), *[np.nan] * more][:more],
                ]
                for i in range(len(data))
            ] or [[*head, 0, *[np.nan] * 5, result.error, *[np.nan] * more]]
        return to_csv(rows)
