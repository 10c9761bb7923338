"""A problem as plain JSON data, for links and for comparing two problems."""

from typing import Any

import msgspec

from ..problems import Problem
from .migrations import is_old_problem, problem_of_version_3
from .problems import StoredProblem, read_problem, write_problem


def describe(problem: Problem) -> dict[str, Any]:
    """The problem's stored form, as dicts and lists."""
    return msgspec.to_builtins(write_problem(problem))


def rebuild(description: Any) -> Problem:
    """The problem that `describe` wrote, in this release or an earlier one."""
    try:
        if is_old_problem(description):
            stored = problem_of_version_3(description)
        else:
            stored = msgspec.convert(description, StoredProblem)
    except (ValueError, msgspec.ValidationError) as error:
        raise ValueError(f"The problem's description is malformed: {error}") from None
    return read_problem(stored)
