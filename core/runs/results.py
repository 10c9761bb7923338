"""MOVING: to problems.results and problems.results_table."""

from typing import Any

from ..problems import results_table
from ..problems.results import Result
from .rounds import results_after

Entry = Result


class ResultsTable:
    @staticmethod
    def of(problem: Any, rounds: Any = ()) -> results_table.ResultsTable:
        return results_after(results_table.ResultsTable.empty(problem), rounds)
