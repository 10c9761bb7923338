"""MOVING: to storage.descriptions, and for a study's file names to storage.migrations.problem_as_version_3."""

from typing import Any

from ..storage.descriptions import rebuild as rebuild
from ..storage.migrations import problem_as_version_3
from ..storage.problems import pool_columns as pool_columns

describe: Any = problem_as_version_3
