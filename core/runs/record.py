"""What can be read from a run. `Run` adds what changes it."""

from collections.abc import Sequence
from typing import Any

from ..algorithms.trade_off import TradeOff
from ..problems.evaluations import Design, Evaluations, Suspect
from ..problems.problem import Problem
from ..space.grid import Row
from ..support.checks import Array
from .history import Line, Round
from .replay import Replay, Steps
from .results import ResultsTable
from .settings import Settings
from .step import Step


class Record:
    """A problem with lines of history, of which one is current."""

    problem: Problem
    initial: int | Array
    lines: tuple[Line, ...]
    line: int
    _replay: Replay

    @property
    def settings(self) -> Settings:
        return self.lines[self.line].settings

    @property
    def algorithm(self) -> str:
        return self.settings.name

    @property
    def options(self) -> dict[str, Any]:
        return self.settings.options

    @property
    def initial_size(self) -> int:
        return int(self.initial) if isinstance(self.initial, int) else len(self.initial)

    @property
    def rounds(self) -> tuple[Round, ...]:
        return self.lines[self.line].rounds

    @property
    def results(self) -> ResultsTable:
        """Every row so far, with its identity and its state. `data`, `x`, `f`, `g` and `rows()` are views of it."""
        return self._replay.results(self.rounds)

    def results_before(self, step: int) -> ResultsTable:
        return self._replay.results(self.rounds[:step])

    @property
    def data(self) -> Evaluations:
        return self.results.data

    @property
    def x(self) -> Array:
        return self.data.x

    @property
    def f(self) -> Array:
        """Each result, as it is minimised: shape (n,), or (n, k) with several objectives."""
        return self.data.objectives if self.problem.several else self.data.f

    @property
    def g(self) -> Array:
        return self.data.g

    @property
    def best(self) -> Design | None:
        """The best feasible design, or None."""
        self._require_one_objective("best design")
        return self.data.best

    @property
    def pareto(self) -> list[Row]:
        """The feasible rows that no other dominates, from the best in the first objective to the worst."""
        rows = self.rows()
        return [rows[i] for i in self.data.pareto]

    @property
    def hypervolume(self) -> float:
        """The volume that `pareto` dominates, up to `reference_point`."""
        return self._trade_off.hypervolume

    @property
    def reference_point(self) -> dict[str, float]:
        """The option of that name, or else a point just beyond the front; by objective, in the user's own signs."""
        pairs = zip(self.problem.objectives, self._trade_off.corner.tolist(), strict=True)
        return {one.name: one.outward(value) for one, value in pairs}

    @property
    def least_violation(self) -> Design | None:
        """The best design if any is feasible, else the one whose largest g is smallest."""
        return self.data.leader

    @property
    def errors(self) -> dict[int, str]:
        """Why evaluations failed, by row of `x`."""
        causes = (entry.outcome and entry.outcome.error for entry in self.results.evaluated)
        return {row: cause for row, cause in enumerate(causes) if cause}

    @property
    def suspects(self) -> tuple[Suspect, ...]:
        """Reported results that look like slips. The models do without them until they are confirmed or repeated."""
        return self._replay.believed(self.rounds).suspects

    @property
    def steps(self) -> Sequence[Step]:
        """The steps taken. Old ones are worked out again when read, which keeps a long run small."""
        return Steps(self._replay, self.rounds)

    @property
    def pending(self) -> list[Row]:
        """The rows that were suggested, and are neither recorded nor withdrawn."""
        return [self.problem.space.row(one.x) for one in self.results.pending]

    def rows(self) -> list[Row]:
        """Every evaluation, variables and outcomes together. An outcome that failed or is missing is None."""
        space, quantities = self.problem.space, self.problem.quantities
        return [space.row(one.x) | quantities.reported(one.outcome) for one in self.results.evaluated if one.outcome]

    def _require_one_objective(self, what: str) -> None:
        if self.problem.several:
            raise ValueError(
                f"With several objectives there is no one {what}. Use run.pareto: the rows that nothing dominates."
            )

    @property
    def _trade_off(self) -> TradeOff:
        if not self.problem.several:
            raise ValueError("A hypervolume and its reference point need several objectives. Use run.best.")
        return TradeOff.of(self.data, self.options.get("reference_point"))

    def __repr__(self) -> str:
        best = f"best f = {self.data.best.f:.6g}" if self.data.best else "none feasible"
        if self.problem.several and self.data.best:
            best = f"{len(self.data.pareto)} on the front"
        return f"<Run of {self.settings} on {self.problem.name}: {len(self.x)} evaluations, {best}>"
