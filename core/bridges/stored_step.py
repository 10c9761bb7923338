"""Another optimiser's step as plain data, and back: numbers and words, never code. docs/files.md has the keys."""

from typing import Any, get_args, get_type_hints

import numpy as np

from ..adapters.tabulated import Tabulated, pack_floats, read_patch, unpack_floats, write_patch
from ..algorithms.picture import Picture, Series
from ..algorithms.vocabulary import Role
from ..explain.health import Finding, health_checks
from ..explain.health.peak import Peaks, Standing, standing
from ..problems import Problem
from ..runs.step import Kept, Step
from ..space import Space
from ..support import limits
from ..support.checks import Array, designs, floats, frozen, integer, one_of
from ..support.threads import one_blas_thread
from ..support.wording import percent
from ..surrogate.protocol import Predictor
from .reasons import Reasons, Score
from .tabulating import tabulate

_KINDS = get_args(get_type_hints(Series)["kind"])
_WORTH_SAYING = 0.01  # of its range: the error of a recorded mean or σ
_MOST_PATCHES = 2 * (limits.VARIABLES + 6)


def write_step(step: Step, reasons: Reasons) -> dict[str, Any]:
    """What decided it. Where the library kept nothing, there is nothing to ask, and stand-ins are fitted again."""
    models, score = len(reasons.objectives) + len(reasons.constraints), reasons.score
    entry: dict[str, Any] = {"designs": step.designs.tolist(), "chosen": Role.THEIRS in step.roles}
    if not (step.modelled and (models or score)):
        return entry | {"notes": list(reasons.notes)}
    with one_blas_thread():
        functions, error = tabulate(step, models, score is not None)
    notes = list(reasons.notes)
    if error > _WORTH_SAYING:
        notes.append(f"Their model was recorded on a grid, which is off by up to {percent(error)} of its range.")
    if step.situation.space.d > 2:
        notes.append("Away from the recorded slices, their values are interpolated from a sample, and are rough.")
    points, ranked = functions[0].points, standing(step)
    return entry | {
        "notes": notes,
        "seen": None if reasons.seen is None else reasons.seen.tolist(),
        "models": models,
        "criterion": score and step.criterion and [step.criterion.label, step.criterion.log, score.library],
        "points": [len(points), pack_floats(points)],
        "patches": list(map(write_patch, functions[0].patches)),
        "functions": [one.written() for one in functions],
        "findings": list(map(_write_finding, health_checks(step))),
        "standing": ranked
        and [*_texts(ranked.peaks[:2]), ranked.peaks.where.tolist(), ranked.peaks.missed, *ranked[1:]],
    }


def read_step(problem: Problem, entry: Any) -> tuple[Array, Reasons]:
    """The designs, and the reasons for them."""
    space, k = problem.space, len(problem.objectives)
    x, notes = checked_designs(space, entry["designs"]), tuple(map(str, entry["notes"]))
    integer(len(x), "The number of chosen designs", 1, limits.EVALUATIONS)
    if "functions" not in entry:
        return x, Reasons(notes=notes, chosen=bool(entry["chosen"]))
    models = integer(entry["models"], "The number of models", 0, k + problem.n_constraints)
    size = integer(entry["points"][0], "The number of points", 1, 2 * limits.EVALUATIONS)
    integer(len(entry["patches"]), "The number of patches", 1, _MOST_PATCHES if space.d > 2 else 2)
    if models not in (0, k, k + problem.n_constraints) or len(entry["functions"]) != 2 * models + bool(
        entry["criterion"]
    ):
        raise ValueError("A step's models do not match the problem.")
    points, patches = (
        unpack_floats(entry["points"][1], (size, space.d)),
        [read_patch(space, p) for p in entry["patches"]],
    )
    functions = [Tabulated.read(space, one, points, patches) for one in entry["functions"]]
    predictors, score = [_predictor(*functions[2 * j : 2 * j + 2]) for j in range(models)], None
    if entry["criterion"]:
        label, log, library = entry["criterion"]
        score = Score(functions[-1], str(label), bool(log), str(library))
    findings = tuple(_read_finding(space, one) for one in entry["findings"])
    kept = Kept(findings, entry["standing"] and _read_standing(space, entry["standing"], len(x)), functions[0].covers)
    seen = None if entry["seen"] is None else checked_designs(space, entry["seen"])
    return x, Reasons(
        predictors[:k], predictors[k:], score, seen=seen, notes=notes, chosen=bool(entry["chosen"]), kept=kept
    )


def _predictor(mean: Tabulated, sigma: Tabulated) -> Predictor:
    return lambda x: (mean(x), sigma(x))


def checked_designs(space: Space, given: Any) -> Array:
    return frozen(space.within_reach(designs(given or np.empty((0, space.d)), space.d)))


def _texts(numbers: Any) -> list[str]:
    """JSON has no infinity."""
    return [repr(float(one)) for one in numbers]


def _read_standing(space: Space, entry: Any, size: int) -> Standing:
    found, highest, where, missed, row, height, beaten_by = entry
    peaks = Peaks(float(found), float(highest), checked_designs(space, [where])[0], bool(missed))
    return Standing(peaks, integer(row, "A chosen design", 0, size - 1), float(height), float(beaten_by))


def _write_finding(finding: Finding) -> dict[str, Any]:
    def rounded(values: Any) -> list[float | None]:
        return [float(f"{one:.7g}") if np.isfinite(one) else None for one in np.ravel(values).astype(float).tolist()]

    entry: dict[str, Any] = finding._asdict() | {"under": finding.under, "marks": finding.marks.tolist()}
    if picture := finding.evidence:
        series = [[one.label, one.kind, rounded(one.x), rounded(one.y)] for one in picture.series]
        entry["evidence"] = [picture.title, picture.caption, picture.x_label, picture.y_label, series]
    return entry


def _read_finding(space: Space, entry: Any) -> Finding:
    finding = Finding(*(str(entry[key]) for key in Finding._fields))
    finding.under, finding.marks = str(entry["under"]), checked_designs(space, entry["marks"])
    if "evidence" in entry:
        title, caption, across, up, listed = entry["evidence"]
        series = []
        for label, kind, *both in listed:
            x, y = floats(both, "A picture's points").reshape(2, -1)
            series.append(Series(str(label), one_of(kind, _KINDS, "kind of series"), x, y))  # type: ignore[arg-type]
        finding.evidence = Picture(str(title), str(caption), str(across), str(up), series)
    return finding
