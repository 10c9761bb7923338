"""What a table means: its columns' roles, its variables and rules, and the state of each row.

It is worked out in this order: the columns' roles, the rows' states, the variables' values, the rules among them and
their ranges, and last the problem. `Reading.stored_in` puts all of it into the settings, so that nothing is guessed
twice.
"""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...grammar.goals import MAXIMISE, MINIMISE, TARGET, Goal
from ...grammar.meanings import Meaning, describe, read_meaning, spoken
from ...problems.problem import Problem
from ...problems.results import Result
from ...space.grid import Row
from ...space.pool import Columns
from ...space.variables import Choice, Plain, Variable, is_number
from ...storage.table_settings import ColumnRelation, Mixture, Proposal, Question, RowMark, TableSettings
from ...support import limits
from ...support.checks import Array, brief, one_of
from ...support.progress import checkpoint
from ...support.wording import count
from ..read.table import Table
from .awaited_formulas import with_awaited_formulas
from .candidates import read_candidates
from .column_role import CONTEXT, DERIVATIVE, FOLLOWS, ColumnRole, role_words
from .dependence import dependent_column, measured_roles, plain_relations, stated_relation
from .derivatives import with_derivatives
from .domain import Domain, find_condition, find_domain
from .goals import read_constraints
from .headings import description, is_result
from .libraries import EDBO, library_of, priority
from .marks import mark_of, marked_rows
from .mixtures import find_mixtures, mixture_rule
from .notes import column_notes, left_out_notes, outgrown_notes, row_notes
from .percents import as_fraction, in_percents
from .roles import LIMITED
from .statements import ColumnStatements
from .states import CANDIDATE, DONE, DROPPED, FAILED, LEFT_OUT, PENDING, row_states
from .values import column_values

_LONGEST_WORDS = 30_000  # characters; a workbook's cell holds little more


def _can_be_stored(words: str, choice: Choice) -> bool:
    """Whether these words fit into a cell, and give the same levels when they are read again."""
    return len(words) <= _LONGEST_WORDS and read_meaning("", words).levels == tuple(choice.levels)


class Reading:
    """A table, understood. A column is known by its place `j`, and a row by its place `i`, both from 0.

    Parameters
    ----------
    table
        The cells.
    settings
        The goals, the constraints and all that was read before, in this table's spelling.
    stated
        What the user now says of columns, on top of the settings.
    only
        If given, no other column is a variable.
    candidates
        A table of the only designs that may be suggested.
    leave_out
        The rows that do not count, by number or by mark.
    notes
        What was assumed before the reading began.

    Attributes
    ----------
    roles, states
        What each column is for, and whether each row is done, failed, pending and so on.
    stated
        The columns of which the user has spoken, now or earlier.
    results
        The columns that are modelled: the objectives, and then the limited outcomes.
    values
        By name, each variable's value in every row.
    domain, problem
        Where suggestions may lie, and what is optimised.
    designs
        By row, the design of each that counts, as the problem's space has it.
    """

    def __init__(
        self,
        table: Table,
        settings: TableSettings,
        stated: Mapping[int, Meaning],
        *,
        only: Collection[int] | None = None,
        candidates: Any = None,
        leave_out: Sequence[RowMark | int] = (),
        notes: Sequence[str] = (),
    ) -> None:
        self.table = table
        self.library = library_of(table)
        self._settings = settings
        self._notes = [*table.notes, *notes]
        self.objectives = self._objectives()
        self.constraints = read_constraints(table, settings.constraints)
        self._statements = ColumnStatements(table, settings, stated, self._notes)

        limited = [one.columns[0] for one in self.constraints if one.simple]
        self.roles = self._statements.roles(list(self.objectives), limited, only)
        self.stated = self._statements.stated
        self.results = self._needed_results()
        self.table = with_awaited_formulas(
            table, self.results, self.having("variable"), set(self.measured), self._notes
        )
        self.status = next(iter(self.having("status")), None)
        self.states = self._states(leave_out)
        self.values = self._values()
        self.pool = self._pool(candidates)
        self.domain = self._domain()
        self._note_limits()
        self._fill_shares()
        self.problem = self._problem()
        self.designs = self._designs()

    def having(self, kind: str) -> list[int]:
        """The columns whose role is of this kind."""
        return [j for j, role in enumerate(self.roles) if role.kind == kind]

    def rows_in(self, *states: str) -> list[int]:
        """The rows that are in any of these states."""
        return [i for i, state in enumerate(self.states) if state in states]

    @property
    def evaluated(self) -> list[int]:
        """The rows that the run is told, in the order of its `x`."""
        return self.rows_in(DONE, FAILED)

    def row(self, i: int) -> Row:
        """The variables' values in row `i`."""
        return {name: values[i] for name, values in self.values.items()}

    def mark(self, i: int) -> RowMark:
        """What row `i` is known by: its design and the results that were typed for it."""
        typed = [j for j in self.results if j not in self.table.formulas] + self.measured
        return mark_of(self.table, i, {*self.having("variable"), *typed})

    @property
    def measured(self) -> list[int]:
        """The columns from which a workbook's formulas work out the results."""
        inputs = {j for result in self.results for j in self.table.formulas.get(result, ())}
        return [j for j in sorted(inputs) if self.roles[j].kind in ("outcome", "objective")]

    @property
    def questions(self) -> tuple[Question, ...]:
        """What the user must settle before anything is suggested."""
        named = zip(self.table.names, self.roles, strict=True)
        return tuple(Question(name, role.why, role.answers) for name, role in named if role.answers)

    def stored_in(self, settings: TableSettings, in_fractions: bool = False) -> TableSettings:
        """The settings with the whole of this reading, so that reading the table again proposes nothing anew.

        `in_fractions` is for a copy of the table that has lost the format of its percent columns.
        """
        names = self.table.names
        columns = {}
        proposed = {}
        for j, role in enumerate(self.roles):
            if j in self.objectives or names.count(names[j]) > 1:
                continue
            columns[names[j]] = self._exact_words(j, in_fractions)
            if j not in self.stated:
                proposed[names[j]] = Proposal("" if role.answers else role.why, role.doubtful)
        return settings.changed(
            goals={names[j]: goal for j, goal in self.objectives.items()} if in_fractions else settings.goals,
            columns=columns,
            proposed=proposed,
            questions=self.questions,
            mixtures=self._mixtures,
            relations=self._relations,
            constraints=tuple(one.text if in_fractions else one.words for one in self.constraints),
            left_out=tuple(map(self.mark, self.rows_in(LEFT_OUT))),
        )

    def completed(self, row: Row) -> Row:
        """A design in the table's order, with the columns that follow from it."""
        for name, follower in self.domain.followers.items():
            row = row | {name: follower.value(row)}
        return {name: row[name] for name in self.values} | row

    def result_rows(self) -> tuple[Result, ...]:
        """The rows that are done or have failed, as a run takes them."""
        rows = self.evaluated
        names = self.table.names
        results = {names[j]: self.table.column(j)[rows] for j in self.results}
        error_columns = [j for j in self.having("error") if self.roles[j].of in self.results]
        errors = {names[self.roles[j].of]: self._errors(j)[rows] for j in error_columns}
        x = np.reshape([self.designs[i] for i in rows], (-1, self.problem.d))
        # A row that has every result and yet failed, by its status, has none to trust.
        failed = np.array([self.states[i] == FAILED for i in rows], bool)
        untrusted = failed & np.isfinite(sum(results.values()))
        for values in results.values():
            values[untrusted] = np.nan
        found = self.problem.quantities.results(self.problem.space.within_reach(x), results, errors, failed)
        return with_derivatives(self.table, self.derivatives, rows, found) if self.derivatives else found

    @property
    def derivatives(self) -> dict[int, ColumnRole]:
        """The roles of the columns that hold a derivative of a modelled result by one of the problem's variables."""
        roles = {j: self.roles[j] for j in self.having(DERIVATIVE)}
        variables = self.problem.space.names
        return {
            j: role for j, role in roles.items() if role.of in self.results and self.table.names[role.by] in variables
        }

    @property
    def mixture_rules(self) -> list[str]:
        """The mixtures that were found, as people read them."""
        rules = []
        for mixture in self.domain.mixtures:
            shares, _, total = mixture_rule(mixture).replace("`", "").rpartition(" ")
            are_percents = set(mixture.names) <= set(self.in_percent)
            rules.append(f"{shares} {in_percents(total) if are_percents else total}")
        return rules

    @property
    def rules(self) -> list[str]:
        """The mixtures and the constraints, as people read them."""
        return self.mixture_rules + [one.words.replace("`", "") for one in self.constraints]

    @property
    def tally(self) -> str:
        """Such as "12 results of 10 designs, 2 pending"."""
        done = self.rows_in(DONE)
        different = len({bytes(self.designs[i]) for i in done})
        parts = [count(len(done), "result")]
        if different < len(done):
            parts[0] += f" of {count(different, 'design')}"
        states = Counter(self.states)
        parts += [f"{states[state]:,} {state}" for state in (FAILED, PENDING) if states[state]]
        pool = self.problem.space.of_last_level.pool
        if pool:
            parts.append(count(len(pool.x), CANDIDATE))
        return ", ".join(parts)

    @property
    def in_percent(self) -> list[str]:
        """The names of the columns that store 0.875 and show 87.5%."""
        return [self.table.names[j] for j in self.table.percent]

    def shown(self, name: str, value: Any) -> str:
        """A value of this column, as the table would show it."""
        if is_number(value) and name in self.table.names:
            return self.table.shown(self.table.names.index(name), value)
        return "" if value is None else spoken(value)

    def words(self, j: int, most: int | None = None) -> str:
        """What column `j` was taken for. A long list of levels is cut to `most` characters."""
        name = self.table.names[j]
        role = self.roles[j]
        if role.kind == "objective":
            words = self.objectives[j].words
        elif role.kind == "error":
            return f"the noise of {self.table.names[role.of]}"
        elif j in self.derivatives:
            return f"the {role_words(self.table, role)}"
        elif role.kind != "variable":
            return role.why
        elif name in self.domain.followers:
            return f"follows {' and '.join(self.domain.followers[name].parents)}"
        else:
            words = describe(self.domain.words[name], most)
        return in_percents(words) if j in self.table.percent else words

    @property
    def left_out(self) -> list[int]:
        """The columns that have no part in the model."""
        errors = [j for j in self.having("error") if self.roles[j].of in self.results]
        used = [*self.results, *self.measured, *errors, *self.derivatives]
        return [j for j, role in enumerate(self.roles) if role.kind != "variable" and j not in used]

    @property
    def notes(self) -> list[str]:
        """What was left out or assumed, each with the way to say otherwise."""
        notes = left_out_notes(self.table, self.roles, self.left_out)
        notes += column_notes(self.table, self.roles, self.domain, self.stated, bool(self.pool))
        return list(dict.fromkeys(notes + self.plain_notes))

    @property
    def plain_notes(self) -> list[str]:
        """The notes that are not about one column's role."""
        earlier = [j for j in self._statements.stored if j not in self.stated and not self.roles[j].manner]
        outgrown = outgrown_notes(self.table, self.domain, earlier, self.values)
        return [*self._notes, *row_notes(self.table, self.states, self.results), *self.domain.notes, *outgrown]

    def summary(self) -> str:
        """What was understood, in a few lines."""
        left_out = self.left_out
        labels = {}
        for j, name in enumerate(self.table.names):
            if j not in left_out:
                described = description(self.table, j)
                labels[j] = f"{name}, {described}" if described else name
        width = min(max(map(len, labels.values())), 40)
        lines = [f"Read {self.tally}, as {self.library} writes them." if self.library else f"Read {self.tally}."]
        lines += [f"  {label:{width}}  {self.words(j, 70)}" for j, label in labels.items()]
        lines += [f"Rule: {rule}" for rule in self.rules]
        if not (self.rules or self._settings.constraints):
            lines.append("No limit or rule applies.")
        return "\n".join(lines + self.notes)

    # The columns' roles

    def _objectives(self) -> dict[int, Goal]:
        """Each goal by its column, with a target as the column stores it."""
        objectives = {}
        for name, goal in self._settings.goals.items():
            j = self.table.find(name)
            if goal.direction == TARGET and j in self.table.percent:
                goal = Goal(TARGET, as_fraction(goal.value))
            objectives[j] = goal
        return objectives

    def _needed_results(self) -> list[int]:
        """The objectives, and then the outcomes that constraints name, which get that role."""
        results = list(self.objectives)
        for constraint in self.constraints:
            for j in constraint.columns:
                if j not in results and self.roles[j].kind != "variable":
                    results.append(j)
                    if not self.roles[j].answers:
                        self.roles[j] = LIMITED
        return results

    def _note_limits(self) -> None:
        """Say whether each limit that might be either is taken for a rule or for a result."""
        for j in (one.columns[0] for one in self.constraints if one.simple):
            name = self.table.names[j]
            if j in self.stated or j in self.objectives or self.roles[j].answers:
                continue
            if self.roles[j].kind == "variable":
                self._notes.append(
                    f"{name} is a setting, so its limit is a rule. If it is measured, say '{name}: outcome'."
                )
            elif not is_result(self.table, j) and self.having("variable")[0] < j < min(self.objectives):
                self._notes.append(f"{name} is taken for a measured result. If you set it, say '{name}: variable'.")

    # The rows

    def _states(self, leave_out: Sequence[RowMark | int]) -> list[str]:
        table = self.table
        empty = one_of(self._settings.empty, [PENDING, FAILED], "meaning of an empty result")
        # A cost that is worked out from the settings is there before the experiment is.
        awaited = [j for j in self.results if j not in table.formulas or table.formulas[j] & set(self.measured)]
        states = row_states(table, self.results, awaited, self.status, empty, bool(self.library))
        for i in marked_rows(table, leave_out):
            states[i] = LEFT_OUT
        return states

    def _values(self) -> dict[str, list[Plain]]:
        """Each variable's values. An unfinished row that holds no design at all is dropped."""
        table = self.table
        values = {}
        for j in self.having("variable"):
            table.find(table.names[j])  # which refuses a repeated name
            values[table.names[j]] = column_values(table, j, self._statements.meaning(j) or Meaning())
        for name in list(values):
            j = table.names.index(name)
            if self._statements.meaning(j) is None and (why := self._why_incomplete(name, values)):
                self.roles[j] = ColumnRole("outcome" if j in table.numeric else "ignore", why, doubtful=True)
                del values[name]
        if not values:
            cause = "No column was taken for a variable" if table.rows else "The table has no rows yet"
            raise ValueError(f"{cause}. State the variables, as in 'temperature: 60 to 120'.")
        for i, design in enumerate(zip(*values.values(), strict=True)):
            if self.states[i] not in (DONE, LEFT_OUT) and all(value is None for value in design):
                self.states[i] = DROPPED
        return values

    def _why_incomplete(self, name: str, values: Mapping[str, list[Plain]]) -> str:
        """Why a column cannot be proposed as a variable: it has no values, or it is new and earlier rows lack it."""
        if all(value is None for value in values[name]):
            return "empty when it was first read"
        is_new = bool(self._settings.proposed) or self._settings.mixtures is not None
        if is_new and any(values[name][i] is None for i in self.rows_in(DONE)) and not find_condition(name, values):
            return "new, and empty in some finished rows"
        return ""

    def _pool(self, candidates: Any) -> Columns | None:
        """The only designs that may be suggested, if there is such a list."""
        if candidates is not None:
            meanings = {name: self._statements.meaning(self.table.find(name)) or Meaning() for name in self.values}
            fixed = {name: meaning.levels[0] for name, meaning in meanings.items() if len(meaning.levels) == 1}
            for name, values in self.values.items():
                if self.roles[self.table.find(name)].manner == CONTEXT and values:
                    fixed[name] = values[-1]
                elif meanings[name].costs:  # each candidate can be run at every level of a fidelity
                    fixed[name] = meanings[name].levels[-1]
            results = [name for name, role in zip(self.table.names, self.roles, strict=True) if role.kind != "ignore"]
            return read_candidates(candidates, self.values, fixed, results, self.table.decimal)
        offered = self.rows_in(PENDING)
        if self.library == EDBO:  # its table lists all that could be tried, and ranks the rows to try next with 1
            ranks = self.table.column(priority(self.table))
            offered = [i for i in offered if ranks[i] < 1]
        elif len(offered) > limits.PENDING:
            self._notes.append(f"{len(offered):,} rows have no result: too many to be pending, so they are candidates.")
        else:
            return None
        for i in offered:
            self.states[i] = CANDIDATE
        return (
            Columns({name: [values[i] for i in offered] for name, values in self.values.items()}) if offered else None
        )

    # The variables and their rules

    def _domain(self) -> Domain:
        columns = self._different_designs()
        self._mixtures = self._known_mixtures(columns)
        mixtures = [] if self.pool else list(self._mixtures or ())
        shares = [name for mixture in mixtures for name in mixture.names]
        for name in shares:
            columns[name] = [value or 0 for value in columns[name]]
        self._relations = self._known_relations(columns, shares)
        relations = {} if self.pool else self._relations
        free = {name: own for name, own in columns.items() if name in self.values and name not in relations}

        stored = {}
        said = {}
        for name in free:
            j = self.table.names.index(name)
            gives_way_to_pool = self.pool and j not in self.stated
            if j in self._statements.stored and self._statements.stored[j].role == "variable" and not gives_way_to_pool:
                stored[name] = self._statements.stored[j]
            if self.roles[j].manner == CONTEXT:
                counted = [self.values[name][i] for i in self.rows_in(DONE, FAILED, PENDING)]
                latest = [value for value in counted if value is not None][-1:]
                said[name] = Meaning(kind="choice", levels=tuple(latest))
            elif j in self._statements.said:
                said[name] = replace(self._statements.said[j], role="variable")
        domain = find_domain(free, stored, said, mixtures, pooled=bool(self.pool), gaps=bool(self.library))
        domain.followers = {name: dependent_column(name, relation, columns) for name, relation in relations.items()}
        return domain

    def _different_designs(self) -> dict[str, list[Plain]]:
        """Each variable's values, once for each different design among the rows that count and the candidates."""
        counted = self.rows_in(DONE, FAILED, PENDING, CANDIDATE)
        designs = [tuple(self.row(i).values()) for i in counted]
        if self.pool:
            designs += zip(*(self.pool[name] for name in self.values), strict=True)
        different = dict.fromkeys(designs)
        return {name: [design[k] for design in different] for k, name in enumerate(self.values)}

    def _unread(self) -> list[str]:
        """The would-be variables of which neither the user nor the settings say anything."""
        unread = [
            j for j in self.having("variable") if self._statements.meaning(j) is None and not self.roles[j].manner
        ]
        return [self.table.names[j] for j in unread]

    def _known_mixtures(self, columns: Mapping[str, list[Plain]]) -> tuple[Mixture, ...] | None:
        """Those of the settings whose shares are all still variables, and any that a new column is a part of."""
        before = self._settings.mixtures
        if not self._settings.infer_rules:
            return None
        if self.pool:
            return before
        kept = []
        for mixture in before or ():
            if set(mixture.names) <= columns.keys():
                kept.append(mixture)
            else:
                self._notes.append(f"The rule {mixture_rule(mixture)} no longer applies, as not all of these are set.")
        new = set(columns) if before is None else {name for name in columns if name not in self._settings.columns}
        if not new:
            return tuple(kept)
        taken = {name for mixture in kept for name in mixture.names}
        found = find_mixtures({name: values for name, values in columns.items() if name not in taken})
        return (*kept, *(mixture for mixture in found if new & set(mixture.names)))

    def _known_relations(
        self, columns: Mapping[str, list[Plain]], shares: Collection[str]
    ) -> dict[str, ColumnRelation]:
        """How each column that follows from others does so, each after its parents."""
        following = [name for name in columns if self.roles[self.table.find(name)].manner == FOLLOWS]
        relations = {}
        if self._settings.infer_rules and not self.pool and self._unread():
            independent = {name: values for name, values in columns.items() if name not in {*following, *shares}}
            relations = self._propose_relations(independent)
        parents = {name: values for name, values in columns.items() if name in self.values and name not in following}
        for name in following:
            relation = self._settings.relations.get(name)
            if relation is None or not set(relation.parents) <= parents.keys():
                relation = self._relation_anew(name, parents | {name: columns[name]})
            if relation:
                relations[name] = relation
        return relations

    def _propose_relations(self, columns: Mapping[str, list[Plain]]) -> dict[str, ColumnRelation]:
        """Find the unread columns that plainly follow from others. One that may be measured stops being a variable."""
        table = self.table
        meanings = {name: self._statements.meaning(table.find(name)) for name in columns}
        # A bare "variable" says that a column is free, so nothing follows from it either.
        related = {name: values for name, values in columns.items() if meanings[name] != Meaning()}
        unread = [name for name in self._unread() if name in columns]
        ranged = [name for name, meaning in meanings.items() if meaning and meaning.ends]
        relations = plain_relations(related, unread, ranged)
        for name in relations:
            self.roles[table.find(name)] = ColumnRole("variable", manner=FOLLOWS)
        if self.library:  # whose layout says which columns are set
            return relations

        aside = {*relations, *(table.names[j] for j in self._statements.promoted)}
        free = {name: values for name, values in columns.items() if name not in aside}
        parents = {parent for relation in relations.values() for parent in relation.parents}
        unread = [name for name in unread if name not in parents]
        for j, role in measured_roles(table, free, unread, next(iter(self.objectives))).items():
            self.roles[j] = role
            del self.values[table.names[j]]
        self.results = self._needed_results()
        return relations

    def _relation_anew(self, name: str, columns: Mapping[str, list[Plain]]) -> ColumnRelation | None:
        """For a column that is said to follow, or whose parent is no variable any more. It may have none left."""
        j = self.table.names.index(name)
        try:
            return stated_relation(name, columns)
        except ValueError:
            if j in self.stated:
                raise
        self.roles[j] = ColumnRole("outcome", "followed from a column that is no variable now", doubtful=True)
        del self.values[name]
        return None

    def _exact_words(self, j: int, in_fractions: bool) -> str:
        """The meaning of column `j`, in words that say the same when they are read again."""
        name = self.table.names[j]
        role = self.roles[j]
        if role.kind != "variable" or role.manner:
            return role_words(self.table, role)
        if self.pool and j not in self.stated:  # the candidates tell its values, for as long as there are any
            return self._settings.columns.get(name, "variable")
        stored = self._statements.stored.get(j)
        if stored and stored.ends and j not in self._statements.said and j not in self.table.percent:
            return self._settings.columns[name]
        variable = self.domain.words[name]
        words = describe(variable, exact=True)
        if isinstance(variable, Choice) and not _can_be_stored(words, variable):
            return "choice"
        return in_percents(words) if j in self.table.percent and not in_fractions else words

    def _fill_shares(self) -> None:
        """An empty share is none of that part, if the others make up the whole."""
        for mixture in self.domain.mixtures:
            columns: list[list[Any]] = [self.values[name] for name in mixture.names]
            for i, shares in enumerate(zip(*columns, strict=True)):
                if None in shares and sum(filter(None, shares)) > 0.98 * mixture.total:
                    for column in columns:
                        column[i] = column[i] or 0

    # The problem

    def _problem(self) -> Problem:
        names = self.table.names
        domain = self.domain
        if not any(isinstance(one, Variable) for one in domain.variables.values()):
            name = next(iter(domain.variables))
            raise ValueError(f"No variable has more than one value. Give one a range, as in '{name}: 1 to 9'.")
        for constraint in self.constraints:
            for name in (names[j] for j in constraint.columns if names[j] in domain.followers):
                parents = " and ".join(domain.followers[name].parents)
                raise ValueError(f"{name} follows {parents}, so state its limit in terms of {parents}.")
        goals = {names[j]: goal for j, goal in self.objectives.items()}
        rules = [*map(mixture_rule, domain.mixtures), *domain.exclusions]
        return Problem.over(
            domain.variables,
            maximise=[name for name, goal in goals.items() if goal.direction == MAXIMISE],
            minimise=[name for name, goal in goals.items() if goal.direction == MINIMISE],
            target={name: goal.value for name, goal in goals.items() if goal.direction == TARGET},
            constraints=[one.text for one in self.constraints] + rules,
            outcomes=[names[j] for j in self.results if j not in self.objectives],
            candidates=self.pool,
        )

    def _designs(self) -> dict[int, Array]:
        """The design of each row that counts. An unfinished row that lacks part of its design is dropped."""
        space = self.problem.space
        designs = {}
        converted: dict[tuple[Plain, ...], Array] = {}  # so that a replicate costs nothing
        rows = list(zip(*(self.values[name] for name in space.names), strict=True))
        for i in self.rows_in(DONE, FAILED, PENDING):
            checkpoint()
            try:
                if rows[i] not in converted:
                    converted[rows[i]] = space.design(dict(zip(space.names, rows[i], strict=True)))
                designs[i] = converted[rows[i]]
            except ValueError as error:
                self._drop_or_refuse(i, error)
        for k in space.logs:
            for i, x in designs.items():
                if x[k] <= 0:
                    name = space.names[k]
                    problem = f"is not positive, as a log scale needs. Correct it, or say '{name}: linear'"
                    raise self.table.error(i, self.table.find(name), problem)
        return designs

    def _drop_or_refuse(self, i: int, error: ValueError) -> None:
        """Deal with row `i`, whose design the space has refused with this error."""
        gaps = [name for name, value in self.row(i).items() if value is None and brief(name) in str(error)]
        if not gaps:
            raise ValueError(f"Row {self.table.lines[i]}: {error}") from None
        if self.states[i] == DONE:
            problem = "is not a value, and every variable needs one. Fill it in, or ignore the column"
            raise self.table.error(i, self.table.find(gaps[0]), problem) from None
        self.states[i] = DROPPED

    def _errors(self, j: int) -> Array:
        """The standard errors that column `j` gives, in every row."""
        errors = self.table.column(j)
        negative = np.flatnonzero(errors < 0)
        if len(negative):
            raise self.table.error(int(negative[0]), j, "is negative, which a standard error cannot be")
        counts = [k for k in self.having("count") if self.roles[k].of == self.roles[j].of]
        if self.roles[j].is_deviation and counts:
            errors /= np.sqrt(np.fmax(self.table.column(counts[0]), 1))
        return errors
