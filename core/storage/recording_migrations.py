"""From the recordings of earlier releases to today's."""

import math
from typing import Any


def step_from_version_1(old: dict[str, Any]) -> dict[str, Any]:
    """Another optimiser's step as release 0.3.0 wrote it, in recordings and in run files."""
    step = {key: old[key] for key in ("library", "designs", "chosen", "notes")}
    step["pending"] = old.get("pending")
    if "functions" not in old:
        return step

    # The functions were one list: each model's mean and σ, and last any criterion.
    functions = old["functions"]
    if len(functions) != 2 * old["models"] + bool(old["criterion"]):
        raise ValueError("A step's models do not match its functions.")
    models = [{"mean": functions[2 * j], "sigma": functions[2 * j + 1]} for j in range(old["models"])]
    criterion = None
    if old["criterion"]:
        criterion = dict(zip(("label", "log", "library"), old["criterion"], strict=True))
        criterion["values"] = functions[-1]

    point_count, points = old["points"]
    step["values"] = {
        "point_count": point_count,
        "points": points,
        "patches": old["patches"],
        "models": models,
        "criterion": criterion,
        "seen": old["seen"],
        "findings": [_finding_from_version_1(finding) for finding in old["findings"]],
        "standing": _standing_from_version_1(old["standing"]),
    }
    return step


def _finding_from_version_1(old: dict[str, Any]) -> dict[str, Any]:
    if "evidence" not in old:
        return old
    evidence = dict(zip(("title", "caption", "x_label", "y_label", "series"), old["evidence"], strict=True))
    evidence["series"] = [dict(zip(("label", "kind", "x", "y"), one, strict=True)) for one in evidence["series"]]
    return old | {"evidence": evidence}


def _standing_from_version_1(old: list[Any] | None) -> dict[str, Any] | None:
    if not old:
        return None
    standing = dict(zip(("found", "highest", "where", "missed", "row", "height", "beaten_by"), old, strict=True))
    for key in ("found", "highest"):  # these were texts, such as "-inf"
        score = float(standing[key])
        standing[key] = score if math.isfinite(score) else None
    return standing
