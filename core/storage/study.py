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


def complete_study_entry(entry: dict) -> dict:
    """Before 0.3.0 an entry had no `final`: only its error told that a worker had died."""
    worker_died = str(entry.get("error")).startswith(("Its worker process died", "KilledWorker"))
    return {"final": not worker_died} | entry
