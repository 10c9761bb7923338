"""egoscope's limits, in a table's own terms."""

from collections.abc import Mapping, Sequence

from ...space.variables import Plain
from ...support import limits
from ...support.checks import brief


def check_levels(columns: Mapping[str, list[Plain]]) -> None:
    for name, values in columns.items():
        if (levels := len({value for value in values if isinstance(value, str)})) > limits.LEVELS:
            raise ValueError(
                f"The column {brief(name)} has {levels:,} different texts, and a choice can have "
                f"{limits.LEVELS:,}. If they are only labels, say '{name}: ignore'."
            )


def check_variables(names: Sequence[str]) -> None:
    if len(names) > limits.VARIABLES:
        raise ValueError(
            f"{len(names)} columns of the table vary, from {brief(names[0])} to {brief(names[-1])}, and the limit is "
            f"{limits.VARIABLES}. Name those that you set (--variables), or leave some out: '{names[-1]}: ignore'."
        )


def check_designs(different: int) -> None:
    if different > limits.EVALUATIONS:
        raise ValueError(
            f"The table has {different:,} different experiments, and the limit is {limits.EVALUATIONS:,}. "
            "Keep the latest or the best of them."
        )
