"""MOVING: to storage.descriptions, and for a study's file names to storage.migrations.problem_as_version_3."""

from typing import Any

from ..storage.descriptions import rebuild as rebuild
from ..storage.migrations import problem_as_version_3
from ..storage.problems import _write_pool

describe: Any = problem_as_version_3
pool_columns: Any = _write_pool
