"""What a study adds to each run file in its folder, under the key "study"."""

import msgspec


class StoredCase(msgspec.Struct):
    """Which run of the study this is. The fields are those of `studies.case.Case`."""

    problem: str
    algorithm: str
    seed: int
    evaluations: int
    initial: int | None = None
    within: float | None = None
    solved: float | None = None


class StudyEntry(msgspec.Struct):
    """`error` says why the run failed, if it did. It is not `final` if the cause lay with the machine."""

    case: StoredCase
    error: str
    final: bool
