"""What is known of a table's columns without looking at their cells, and the roles that follow from that.

A guess is made once. A column means what the user says now, or else what the settings hold. Only a column that has
neither is proposed from the table's rows.
"""

from collections.abc import Collection, Mapping, Sequence

from ...grammar.meanings import Meaning
from ...storage.table_settings import TableSettings
from ..read.table import Table
from .column_role import FOLLOWS, ColumnRole, DerivativeMeaning, column_meaning, role_of
from .roles import propose_roles


class ColumnStatements:
    """What the user and the settings say of each column, by its place.

    Attributes
    ----------
    said, stored
        The meanings that the user gives now, and those of the settings that still apply.
    stated
        The columns of which the user has spoken, now or earlier. The other stored meanings are proposals.
    promoted
        The columns that are variables only by the user's word. They are no evidence about other columns.
    """

    def __init__(self, table: Table, settings: TableSettings, said: Mapping[int, Meaning], notes: list[str]) -> None:
        self._table = table
        self._settings = settings
        self.said = dict(said)
        self.stored = self._stored_meanings(notes)
        earlier = [j for j in self.stored if table.names[j] not in settings.proposed]
        self.stated = {*said, *earlier}
        self.promoted: set[int] = set()
        self._free_converted_parents()

    def meaning(self, j: int) -> Meaning | None:
        """What column `j` means, or None if it has not been read yet."""
        said = self.said.get(j)
        stored = self.stored.get(j)
        if said == Meaning() and stored and stored.role == "variable":  # a bare "variable" adds nothing to that
            return stored
        return said or stored

    def roles(
        self, objectives: Sequence[int], limited: Sequence[int], only: Collection[int] | None
    ) -> list[ColumnRole]:
        """Every column's role. `limited` are those that a constraint limits. With `only`, no other is a variable."""
        places = range(len(self._table.names))
        roles = {j: role for j in places if (role := self._known_role(j))}
        roles |= dict.fromkeys(objectives, ColumnRole("objective"))
        if len(roles) < len(places):
            no_variables = {j: role for j, role in roles.items() if role.kind != "variable"}
            proposal = propose_roles(self._table, objectives, limited, no_variables, self._settings.infer_rules)
            self.promoted = {j for j in roles if proposal[j].kind != "variable"}
            roles = dict(enumerate(proposal)) | roles
        for j in places:
            is_unlisted = only is not None and j not in only and j not in self.said
            if is_unlisted and (roles[j].kind == "variable" or roles[j].answers):
                roles[j] = ColumnRole("ignore", "not among the variables that you named")
                self.stated.add(j)
        return [roles[j] for j in places]

    def _known_role(self, j: int) -> ColumnRole | None:
        meaning = self.meaning(j)
        if meaning is None:
            return None
        if j in self.stated:
            return role_of(self._table, meaning, "as you said")
        name = self._table.names[j]
        for question in self._settings.questions:
            if question.column == name:
                return ColumnRole(meaning.role, question.why, doubtful=True, answers=question.answers)
        proposal = self._settings.proposed[name]
        return role_of(self._table, meaning, proposal.why, proposal.doubtful)

    def _stored_meanings(self, notes: list[str]) -> dict[int, Meaning]:
        """A proposal lapses if it rests on a column that is gone, or on a rule when rules are switched off."""
        table = self._table
        settings = self._settings
        stored = {}
        for name, words in settings.columns.items():
            if name in settings.goals:
                continue
            j = table.find(name)
            meaning = column_meaning(table, j, words, notes)
            named = [*meaning.when, meaning.of]
            if isinstance(meaning, DerivativeMeaning):
                named.append(meaning.by)
            lacks_column = any(other and other not in table.names for other in named)
            lacks_rule = meaning.role == FOLLOWS and not settings.infer_rules
            if not (name in settings.proposed and (lacks_column or lacks_rule)):
                stored[j] = meaning
        return stored

    def _free_converted_parents(self) -> None:
        """A range for kelvin makes that the variable. °C is the same quantity, so it is read anew, and will follow."""
        for name, relation in self._settings.relations.items():
            meaning = self.meaning(self._table.find(name))
            parent = relation.parents[0]
            if meaning and meaning.ends and relation.form == "line" and parent in self._settings.proposed:
                self.stored.pop(self._table.find(parent), None)
