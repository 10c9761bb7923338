"""What can be read from a run. `Run` adds what changes it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..algorithms.trade_off import TradeOff
from ..problems.evaluations import Evaluations, Suspect
from ..problems.problem import Problem
from ..problems.results import Result
from ..problems.results_table import ResultsTable
from ..space.grid import Row
from ..support.checks import Array
from .conditions import Conditions
from .history import History
from .predictions import OutcomePredictions, predict
from .recommendation import Recommendation, recommend
from .replay import Steps
from .rounds import Line, Round, Timing, step_starts
from .settings import Settings
from .step import Step
from .stopping import Stop, stopping_reason


class RunView:
    """The results, steps and answers that follow from a `history`. Nothing here changes it."""

    history: History

    @property
    def problem(self) -> Problem:
        return self.history.problem

    @property
    def seed(self) -> int:
        return self.history.replay.seed

    @property
    def initial(self) -> int | Array:
        """The size of the initial design, or the user's own initial designs."""
        return self.history.replay.initial

    @property
    def lines(self) -> tuple[Line, ...]:
        """The run's branches."""
        return self.history.lines

    @property
    def line(self) -> int:
        """The place of the current branch among `lines`."""
        return self.history.line

    @property
    def settings(self) -> Settings:
        """The method and its options, for the steps to come."""
        return self.history.settings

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
        return self.history.rounds

    @property
    def results(self) -> ResultsTable:
        """Every row so far, with its identity and its state. `data`, `x`, `f`, `g` and `rows()` are views of it."""
        return self.history.results

    def results_before(self, step: int) -> ResultsTable:
        """The table as it was before this step."""
        return self.history.results_after(self.rounds[:step])

    @property
    def data(self) -> Evaluations:
        return self.results.data

    @property
    def x(self) -> Array:
        """The evaluated designs, shape (n, d)."""
        return self.data.x

    @property
    def f(self) -> Array:
        """Each result, as it is minimised: shape (n,), or (n, k) with several objectives."""
        return self.data.objectives if self.problem.several else self.data.f

    @property
    def g(self) -> Array:
        """The constraints at each design, shape (n, m)."""
        return self.data.g

    @property
    def cost(self) -> float:
        """What the evaluations have cost, by their levels of fidelity. Without levels, each costs 1."""
        return self.results.cost

    @property
    def best(self) -> Result | None:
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
    def least_violation(self) -> Result | None:
        """The best design if any is feasible, else the one whose largest g is smallest."""
        return self.data.leader

    @property
    def errors(self) -> dict[int, str]:
        """Why evaluations failed, by row of `x`."""
        errors = {crash.row: f"{crash.outcome} = {crash.value:g} stands for a crash" for crash in self.data.suspects}
        errors |= {place: row.error for place, row in enumerate(self.results.evaluated) if row.error}
        return dict(sorted(errors.items()))

    @property
    def suspects(self) -> tuple[Suspect, ...]:
        """Results that look like slips, or stand for a crash. The models do without them until they are confirmed."""
        return self.history.replay.believed(self.rounds).suspects

    @property
    def steps(self) -> Sequence[Step]:
        """The steps taken. Old ones are worked out again when read, which keeps a long run small."""
        return Steps(self.history.replay, self.rounds)

    @property
    def timings(self) -> Mapping[int, Timing]:
        """When each row's evaluation began and ended, by id. They are kept by `until` with `in_flight` or `out`."""
        return self.history.timings

    @property
    def pending(self) -> list[Row]:
        """The rows that were suggested, and are neither recorded nor withdrawn."""
        return [self.problem.space.row(one.x) for one in self.results.pending]

    def rows(self) -> list[Row]:
        """Every evaluation, variables and outcomes together. An outcome that failed or is missing is None."""
        return [self.problem.space.row(row.x) | row.reported for row in self.results.evaluated]

    @property
    def recommended(self) -> Recommendation | None:
        """What to use, by the model; None while nothing looks feasible. Without noise it is the best design.

        It is for the values that were last `given` to `suggest`, if any.
        """
        for one in reversed(self.rounds):
            if one.conditions.given:
                return self.recommend(dict(one.conditions.given))
        return self.recommend()

    def recommend(self, given: Mapping[str, Any] | None = None) -> Recommendation | None:
        """What to use when these variables have these values."""
        self._require_one_objective("design to recommend")
        step = self.ask()
        now = Conditions.of(self.problem.space, given).in_context(step.situation)
        return recommend(self.problem, now)

    def predict(self, rows: Any) -> OutcomePredictions:
        """What the models of all results so far expect of each outcome, in its own units and sign.

        Parameters
        ----------
        rows : dict, list of dicts, data frame, or (n, d) array
            The designs. Entries that are no variables, such as results, are passed over. A row that names no level
            of fidelity is at the last.

        Returns
        -------
        dict of name to (mean, sigma)
            Two (n,) arrays for each outcome that an objective or a constraint names. `sigma` leaves out the noise of
            a single measurement.

        Examples
        --------
        >>> from egoscope.core import Problem, Run
        >>> problem = Problem.over({"heat": (0, 10)}, lambda row: 50 - (row["heat"] - 6) ** 2, maximise="gain")
        >>> mean, sigma = Run(problem).until(evaluations=8).predict([{"heat": 5}, {"heat": 8}])["gain"]
        >>> mean.round()
        array([49., 46.])
        """
        return predict(self.problem, self.history.replay.decided(self.rounds, self.settings), rows)

    @property
    def stopped(self) -> Stop | None:
        """The stopping rule that fires now, if any; its name is "exhausted" when no design is left."""
        if self.history.interrupted:
            return None
        if not self.problem.space.is_box and len(self.ask().designs) == 0:
            return Stop("exhausted", self.ask().decision.picks[-1].note)
        if not any(key.startswith("stop_") for key in self.settings.chosen):
            return None
        return stopping_reason(self.steps, step_starts(self.rounds, self.problem.space), self.ask())

    def ask(self) -> Step:
        """The next decision. It changes nothing, so asking twice gives the same."""
        if self.history.interrupted:
            last = self.rounds[-1]
            rest = [place for place, row in enumerate(last.rows) if not row.has_result]
            return replace(self.steps[-1], designs=last.x[rest], roles=tuple(last.roles[place] for place in rest))
        return self.history.replay.decided(self.rounds, self.settings)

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
