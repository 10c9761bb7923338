"""What a table means: its columns' roles, its variables and rules, and the state of each row."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...grammar.goals import MAXIMISE, MINIMISE, TARGET, Goal
from ...grammar.meanings import Meaning, describe, read_meaning, split, spoken
from ...grammar.names import matches
from ...problems.outcomes import Outcome
from ...problems.problem import Problem
from ...space.grid import Row
from ...space.pool import Columns
from ...space.variables import Plain, Variable, is_number
from ...support import limits
from ...support.checks import Array, brief, floats, instance, one_of, texts
from ...support.wording import count
from ..read.table import Table
from .domain import column_values, find_domain
from .goals import read_constraints
from .headings import is_block, is_result
from .libraries import EDBO, library_of, priority
from .marks import RowMark, mark_of, marked_rows
from .measured import with_awaited_formulas
from .notes import column_notes, left_out_notes, row_notes
from .roles import ColumnRole, assign_roles
from .sizes import check_levels, check_variables
from .states import CANDIDATE, DONE, DROPPED, FAILED, LEFT_OUT, PENDING, row_states


class Reading:
    """The keywords are those of `Campaign`. `notes` are what was assumed before."""

    def __init__(
        self,
        table: Table,
        objectives: Mapping[int, Goal],
        *,
        variables: Sequence[str] | None = None,
        constraints: Sequence[str] = (),
        bounds: Mapping[str, Sequence[float]] | None = None,
        columns: Mapping[str, Any] | None = None,
        candidates: Any = None,
        empty: str = PENDING,
        infer_rules: bool = True,
        leave_out: Sequence[RowMark | int] = (),
        notes: Sequence[str] = (),
    ) -> None:
        self.table, self.library, self._notes = table, library_of(table), [*table.notes, *notes]
        self.objectives, self.constraints = dict(objectives), read_constraints(table, constraints)
        self._said: dict[int, str] = {}
        self.stated = self._stated(variables, bounds, columns)
        limited = [one.columns[0] for one in self.constraints if one.simple]
        self.roles = assign_roles(table, list(objectives), limited, self.stated, variables is not None, infer_rules)
        self.results = self._needed_results()
        self._note_rules(limited)
        self.table = table = with_awaited_formulas(
            table, self.results, self.having("variable"), set(self.measured), self._notes
        )
        self.status = next(iter(self.having("status")), None)
        empty = one_of(empty, [PENDING, FAILED], "meaning of an empty result")
        # A cost that is worked out from the settings is there before the experiment is.
        awaited = [j for j in self.results if j not in table.formulas or table.formulas[j] & set(self.measured)]
        self.states = row_states(table, self.results, awaited, self.status, empty, bool(self.library))
        for i in marked_rows(table, leave_out):
            self.states[i] = LEFT_OUT
        self.values = self._values()
        self.pool = self._pool(candidates)
        counted = [i for i, state in enumerate(self.states) if state not in (DROPPED, LEFT_OUT)]
        known = {
            name: [values[i] for i in counted] + (self.pool.get(name, []) if self.pool else [])
            for name, values in self.values.items()
        }
        stated = {table.names[j]: one for j, one in self.stated.items() if one.role == "variable"}
        for name in filter(is_block, self.values):
            if self.roles[table.names.index(name)].why == "context" and counted:
                stated[name] = Meaning(kind="choice", levels=(self.values[name][counted[-1]],))
            if name in stated and len(stated[name].levels) == 1:
                stated[name] = replace(stated[name], ordered=False)
        check_levels(known)
        self.domain = find_domain(known, stated, rules=infer_rules, pooled=bool(self.pool), gaps=bool(self.library))
        self._fill_shares()
        self.problem = self._problem()
        self.designs = self._designs()

    def having(self, kind: str) -> list[int]:
        """The columns in this role."""
        return [j for j, role in enumerate(self.roles) if role.kind == kind]

    def rows_in(self, *states: str) -> list[int]:
        return [i for i, state in enumerate(self.states) if state in states]

    @property
    def evaluated(self) -> list[int]:
        """The rows that the run is told, in the order of its `x`."""
        return self.rows_in(DONE, FAILED)

    def row(self, i: int) -> Row:
        return {name: values[i] for name, values in self.values.items()}

    def mark(self, i: int) -> RowMark:
        typed = [j for j in self.results if j not in self.table.formulas] + self.measured
        return mark_of(self.table, i, {*self.having("variable"), *typed})

    @property
    def measured(self) -> list[int]:
        """The columns from which a workbook's formulas work out the results."""
        inputs = {j for result in self.results for j in self.table.formulas.get(result, ())}
        return [j for j in sorted(inputs) if self.roles[j].kind in ("outcome", "objective")]

    @property
    def meanings(self) -> dict[str, str]:
        """What was stated of each column, in words that say the same when they are read again."""
        found = {}
        for j, role in enumerate(self.roles):
            name = self.table.names[j]
            if j in self._said and j not in self.objectives:
                found[name] = self._said[j]
            elif j in self.stated and role.kind == "variable":
                is_bare = self.stated[j] == Meaning()
                found[name] = "variable" if is_bare else describe(self.domain.words[name], exact=True)
            elif role.why == "not among the variables that you named":
                found[name] = "ignore"
        return found

    def completed(self, row: Row) -> Row:
        """A design in the table's order, with the columns that follow from it."""
        for name, follower in self.domain.followers.items():
            row = row | {name: follower.value(row)}
        return {name: row[name] for name in self.values} | row

    def outcomes(self) -> tuple[Array, tuple[Outcome, ...]]:
        """The designs and results of the rows that are done or have failed."""
        rows, problem, names = self.evaluated, self.problem, self.table.names
        results = {names[j]: self.table.column(j)[rows] for j in self.results}
        errors = {names[self.roles[j].of]: self._errors(j)[rows] for j in self.having("error")}
        errors = {name: values for name, values in errors.items() if name in results}
        x = np.reshape([self.designs[i] for i in rows], (-1, problem.d))
        # A row that failed by its status has no result to trust.
        complete = np.isfinite(sum(results.values()))
        failed = np.array([self.states[i] == FAILED for i in rows], bool)
        void = complete & failed
        for values in results.values():
            values[void] = np.nan
        return x, problem.quantities.outcomes(x, results, errors, failed)

    @property
    def rules(self) -> list[str]:
        stated = [one.text for one in self.constraints]
        return [text.replace("`", "") for text in [mixture.rule for mixture in self.domain.mixtures] + stated]

    @property
    def tally(self) -> str:
        states, done = Counter(self.states), self.rows_in(DONE)
        distinct = len({bytes(self.designs[i]) for i in done})
        text = count(len(done), "result") + (f" of {count(distinct, 'design')}" if distinct < len(done) else "")
        parts = [text, *(f"{states[state]:,} {state}" for state in (FAILED, PENDING) if states[state])]
        return ", ".join(
            parts + ([count(len(self.problem.space.pool.x), CANDIDATE)] if self.problem.space.pool else [])
        )

    @property
    def in_percent(self) -> list[str]:
        return [self.table.names[j] for j in self.table.percent]

    def shown(self, name: str, value: Any) -> str:
        """As the table would show it."""
        if is_number(value) and name in self.table.names:
            return self.table.shown(self.table.names.index(name), value)
        return "" if value is None else spoken(value)

    def words(self, j: int, most: int | None = None) -> str:
        """What a column was taken for."""
        name, role = self.table.names[j], self.roles[j]
        if name in self.domain.followers and role.kind == "variable":
            return f"follows {' and '.join(self.domain.followers[name].parents)}"
        if role.kind == "variable":
            return describe(self.domain.words[name], most)
        if role.kind == "error":
            return f"the noise of {self.table.names[role.of]}"
        return self.objectives[j].words if role.kind == "objective" else role.why

    @property
    def left_out(self) -> list[int]:
        used = self.results + self.measured + [j for j in self.having("error") if self.roles[j].of in self.results]
        return [j for j, role in enumerate(self.roles) if role.kind != "variable" and j not in used]

    @property
    def notes(self) -> list[str]:
        """What was left out or assumed, each with the way to say otherwise."""
        notes = left_out_notes(self.table, self.roles, self.left_out)
        notes += column_notes(self.table, self.roles, self.domain, self.stated, self.pool)
        return list(dict.fromkeys(notes + self.plain_notes))

    @property
    def plain_notes(self) -> list[str]:
        """The notes that are not about one column."""
        return [*self._notes, *row_notes(self.table, self.states, self.results), *self.domain.notes]

    def summary(self) -> str:
        """What was understood, in a few lines."""
        shown = [j for j in range(len(self.roles)) if j not in self.left_out]
        width = min(max(len(self.table.names[j]) for j in shown), 32)
        lines = [f"  {self.table.names[j]:{width}}  {self.words(j, 70)}" for j in shown]
        head = f"Read {self.tally}" + (f", as {self.library} writes them." if self.library else ".")
        return "\n".join([head, *lines, *(f"Rule: {rule}" for rule in self.rules), *self.notes])

    def _stated(self, variables: Any, bounds: Any, columns: Any) -> dict[int, Meaning]:
        instance(bounds, Mapping, "bounds", "a mapping from a column's name to (lower, upper)", optional=True)
        instance(columns, Mapping, "columns", "a mapping from a column's name to its meaning", optional=True)
        table = self.table
        listed = [] if variables is None else [table.find(name) for name in texts(variables, "variables")]
        stated = dict.fromkeys(listed, Meaning())
        for names in texts(columns or (), "columns"):
            meaning = read_meaning(names, columns[names], self._notes)
            for j in map(table.find, [names] if matches(names, table.names) else split(names, ",")):
                if meaning.doubt and j in table.numeric and set(map(type, meaning.levels)) == {str}:
                    raise ValueError(f"{brief(names)} holds numbers, so {brief(columns[names])} is not understood.")
                stated[j], self._said[j] = meaning, columns[names]
                if not isinstance(columns[names], str):
                    del self._said[j]
        for name in texts(bounds or (), "bounds"):
            j, pair = table.find(name), floats(bounds[name], "bounds")
            if pair.shape != (2,) or not pair[0] < pair[1]:
                raise ValueError(f"The bounds of {brief(name)} are equal or reversed: give a lower and an upper one.")
            if j in self.objectives or (variables is not None and j not in stated):
                raise ValueError(f"Bounds were given for {brief(table.names[j])}, which is not a variable.")
            stated[j] = replace(stated.get(j, Meaning()), ends=(float(pair[0]), float(pair[1])))
            self._said.pop(j, None)
        for j in stated.keys() & self.objectives:
            if stated[j].role != "outcome":
                raise ValueError(f"{brief(table.names[j])} cannot be both the objective and {stated[j].role!r}.")
        return stated

    def _needed_results(self) -> list[int]:
        named = [j for one in self.constraints for j in one.columns if self.roles[j].kind != "variable"]
        for j in set(named) - set(self.objectives):
            self.roles[j] = ColumnRole("outcome", "an outcome, limited by a constraint")
        return list(dict.fromkeys([*self.objectives, *named]))

    def _note_rules(self, limited: list[int]) -> None:
        for j in dict.fromkeys(j for j in limited if j not in self.stated and j not in self.objectives):
            name = self.table.names[j]
            if self.roles[j].kind == "variable":
                self._notes.append(
                    f"{name} is a setting, so its limit is a rule. If it is measured, say '{name}: outcome'."
                )
            elif not is_result(self.table, j) and min(self.having("variable"), default=j) < j < min(self.objectives):
                self._notes.append(f"{name} is taken for a measured result. If you set it, say '{name}: variable'.")

    def _values(self) -> dict[str, list[Plain]]:
        """Of each variable. Rows that hold no design at all are dropped."""
        table, values = self.table, {}
        for j in self.having("variable"):
            name = table.names[table.find(table.names[j])]  # which refuses a repeated name
            values[name] = column_values(table, j, self.stated.get(j, Meaning()))
            if j not in self.stated and all(value is None for value in values[name]):
                self.roles[j] = ColumnRole("ignore", "empty")
                del values[name]
        if not values:
            cause = "No column was taken for a variable" if table.rows else "The table has no rows yet"
            raise ValueError(f"{cause}. State the variables, as in 'temperature: 60 to 120'.")
        for i, design in enumerate(zip(*values.values(), strict=True)):
            if self.states[i] not in (DONE, LEFT_OUT) and all(value is None for value in design):
                self.states[i] = DROPPED
        return values

    def _pool(self, candidates: Any) -> Columns | None:
        if candidates is None:
            waiting = self.rows_in(PENDING)
            if self.library == EDBO:  # its table lists all that could be tried, and the rows to try next
                ranks = self.table.column(priority(self.table))
                offered = [i for i in waiting if ranks[i] < 1]
            elif offered := waiting if len(waiting) > limits.PENDING else []:
                self._notes.append(
                    f"{len(waiting):,} rows have no result: too many to be pending, so they are candidates."
                )
            for i in offered:
                self.states[i] = CANDIDATE
            return (
                Columns({name: [values[i] for i in offered] for name, values in self.values.items()})
                if offered
                else None
            )
        varied = [name for name, values in self.values.items() if len(set(values)) > 1]
        try:
            offer = Table.of(candidates, self.table.decimal, (varied or list(self.values))[0])
            pool, used = Columns(), []
            for name, values in self.values.items():
                try:
                    used.append(offer.find(name))
                except ValueError:
                    if len(fixed := self.stated.get(self.table.find(name), Meaning()).levels) == 1:
                        pool[name] = list(fixed) * len(offer.rows)
                        continue
                    if name in varied or not values:
                        raise
                    pool[name] = values[:1] * len(offer.rows)
                    continue
                levels = tuple(dict.fromkeys(value for value in values if isinstance(value, str)))
                pool[name] = column_values(offer, used[-1], Meaning(levels=levels))
        except ValueError as error:
            raise ValueError(f"In the candidates: {error}") from None
        results = [self.table.names[j] for j, role in enumerate(self.roles) if role.kind != "ignore"]
        for j, name in enumerate(offer.names):
            if j not in used and name not in results:  # such as a catalogue number, which rides along
                pool[name] = [cell[: limits.LEVEL_LENGTH] for cell in offer.cells(j)]
        return pool

    def _fill_shares(self) -> None:
        """An empty share is none of that part, if the others make up the whole."""
        for mixture in self.domain.mixtures:
            columns: list[list[Any]] = [self.values[name] for name in mixture.names]
            for i, shares in enumerate(zip(*columns, strict=True)):
                if None in shares and sum(filter(None, shares)) > 0.98 * mixture.total:
                    for column in columns:
                        column[i] = column[i] or 0

    def _problem(self) -> Problem:
        names, domain = self.table.names, self.domain
        if not any(isinstance(one, Variable) for one in domain.variables.values()):
            name = next(iter(domain.variables))
            raise ValueError(f"No variable has more than one value. Give one a range, as in '{name}: 1 to 9'.")
        for name in (names[j] for one in self.constraints for j in one.columns if names[j] in domain.followers):
            parents = " and ".join(domain.followers[name].parents)
            raise ValueError(f"{name} follows {parents}, so state its limit in terms of {parents}.")
        check_variables([name for name, one in domain.variables.items() if isinstance(one, Variable)])
        return Problem.over(
            domain.variables,
            maximise=[names[j] for j, goal in self.objectives.items() if goal.direction == MAXIMISE],
            minimise=[names[j] for j, goal in self.objectives.items() if goal.direction == MINIMISE],
            target={names[j]: goal.value for j, goal in self.objectives.items() if goal.direction == TARGET},
            constraints=[one.text for one in self.constraints] + [m.rule for m in domain.mixtures] + domain.exclusions,
            outcomes=[names[j] for j in self.results if j not in self.objectives],
            candidates=self.pool,
        )

    def _designs(self) -> dict[int, Array]:
        """Of each row that counts. An unfinished row that lacks part of its design is dropped."""
        space, designs = self.problem.space, {}
        known: dict[tuple[Plain, ...], Array] = {}
        keys = list(zip(*(self.values[name] for name in space.names), strict=True))
        for i in self.rows_in(DONE, FAILED, PENDING):
            try:
                if keys[i] not in known:
                    known[keys[i]] = space.design(dict(zip(space.names, keys[i], strict=True)))
                designs[i] = known[keys[i]]
            except ValueError as error:
                gaps = [name for name, value in zip(space.names, keys[i], strict=True) if value is None]
                if not (gap := next((name for name in gaps if brief(name) in str(error)), None)):
                    raise ValueError(f"Row {self.table.lines[i]}: {error}") from None
                if self.states[i] == DONE:
                    problem = "is not a value, and every variable needs one. Fill it in, or ignore the column"
                    raise self.table.error(i, self.table.find(gap), problem) from None
                self.states[i] = DROPPED
        for j in space.logs:
            for i in (i for i, x in designs.items() if x[j] <= 0):
                raise self.table.error(i, self.table.find(space.names[j]), "is not positive, as a log scale needs")
        return designs

    def _errors(self, j: int) -> Array:
        errors = self.table.column(j)
        for i in np.flatnonzero(errors < 0):
            raise self.table.error(int(i), j, "is negative, which a standard error cannot be")
        if self.roles[j].why == "standard deviation" and j + 1 in self.having("count"):
            errors /= np.sqrt(np.fmax(self.table.column(j + 1), 1))
        return errors
