"""From the models, the criterion and the findings of another optimiser's step to their stored form, and back."""

import math
from collections.abc import Sequence
from typing import Any, cast

import msgspec
import numpy as np

from ..adapters.tabulated import CODINGS, Patch, Tabulated
from ..drawing import Drawing, draw
from ..problems import Problem
from ..space import Space
from ..storage.recording_arrays import pack_floats, pack_levels, unpack_floats, unpack_levels
from ..storage.recording_step import (
    Designs,
    SeriesKind,
    StoredCriterion,
    StoredEvidence,
    StoredFinding,
    StoredFunction,
    StoredGrid,
    StoredModel,
    StoredPatch,
    StoredSeries,
    StoredSetup,
    StoredStanding,
    StoredStep,
    StoredValues,
)
from ..support import limits
from ..support.checks import Array, brief, designs, frozen, integer, number
from ..support.threads import one_blas_thread
from ..support.wording import percent
from ..surrogate.protocol import Predictor
from .step import Step
from .step_findings import Finding, Peaks, Recorded, Standing
from .step_reasons import Reasons, Score
from .step_setup import Setup
from .step_standing import standing
from .step_tables import tabulate

_WORTH_SAYING = 0.01  # the error of a recorded mean or σ, as a share of its range
# A file with more than these was not written by egoscope, and could fill the memory.
_MOST_PATCHES = 2 * (limits.VARIABLES + 6)
_MOST_NODES = 70_000
_LARGEST = 1e305  # so that the difference of two values is finite


def write_values(step: Step, reasons: Reasons, findings: Sequence[Finding]) -> StoredValues:
    """Record those of the step's models, and its criterion, that come from the `reasons`."""
    model_count = len(reasons.predictors)
    with one_blas_thread():
        functions, error = tabulate(step, model_count, with_criterion=reasons.score is not None)
    stored = [_write_function(function) for function in functions]
    criterion = None
    if reasons.score and step.criterion:
        criterion = StoredCriterion(step.criterion.label, step.criterion.log, reasons.score.library, stored[-1])

    caveats = []
    if error > _WORTH_SAYING:
        caveats.append(f"Your model was recorded on a grid, which is off by up to {percent(error)} of its range.")
    if step.situation.space.d > 2:
        caveats.append("Away from the recorded slices, the values are interpolated from a sample, and are rough.")

    rank = standing(step)
    return StoredValues(
        point_count=len(functions[0].points),
        points=pack_floats(functions[0].points),
        patches=[_write_patch(patch) for patch in functions[0].patches],
        models=[StoredModel(mean=stored[2 * j], sigma=stored[2 * j + 1]) for j in range(model_count)],
        criterion=criterion,
        seen=None if reasons.seen is None else reasons.seen.tolist(),
        findings=[_write_finding(finding) for finding in findings],
        standing=None if rank is None else _write_standing(rank),
        caveats=caveats,
        setup=msgspec.convert(step.author.setup, StoredSetup, from_attributes=True),
    )


def read_reasons(problem: Problem, stored: StoredStep) -> Reasons:
    """The reasons for a stored step, with its recorded values as its models and its criterion."""
    values = stored.values
    if values is None:
        return Reasons(notes=tuple(stored.notes), chosen=stored.chosen)

    space = problem.space
    objective_count = len(problem.objectives)
    if len(values.models) not in (0, objective_count, objective_count + problem.n_constraints):
        raise ValueError("A step's models do not match the problem.")
    if not values.models and values.criterion is None:
        raise ValueError("A step's values are of neither a model nor a criterion.")
    integer(values.point_count, "The number of points", 1, 2 * limits.EVALUATIONS)
    integer(len(values.patches), "The number of patches", 1, _MOST_PATCHES if space.d > 2 else 2)
    points = unpack_floats(values.points, (values.point_count, space.d))
    patches = [_read_patch(space, patch) for patch in values.patches]
    functions = []

    def read(function: StoredFunction) -> Tabulated:
        functions.append(_read_function(space, function, points, patches))
        return functions[-1]

    predictors = [_predictor(read(model.mean), read(model.sigma)) for model in values.models]
    score = None
    if values.criterion:
        criterion = values.criterion
        score = Score(read(criterion.values), criterion.label, criterion.log, criterion.library)
    recorded = Recorded(
        findings=tuple(_read_finding(space, finding) for finding in values.findings),
        standing=None if values.standing is None else _read_standing(space, values.standing, len(stored.designs)),
        covers=functions[0].covers,
        caveats=tuple(values.caveats),
    )
    return Reasons(
        objectives=predictors[:objective_count],
        constraints=predictors[objective_count:],
        score=score,
        seen=None if values.seen is None else read_designs(space, values.seen),
        notes=tuple(stored.notes),
        chosen=stored.chosen,
        setup=_read_setup(problem, values.setup),
        recorded=recorded,
    )


def _read_setup(problem: Problem, stored: StoredSetup) -> Setup:
    heeded = stored.criterion.heeded
    if heeded is not None and len(heeded) != problem.n_constraints:
        raise ValueError("A step's criterion does not match the problem's constraints.")
    if any(len(model.length_scales) not in (0, problem.d) for model in stored.models):
        raise ValueError("A step's length scales do not match the problem's variables.")
    return msgspec.convert(stored, Setup, from_attributes=True)


def read_designs(space: Space, rows: Designs) -> Array:
    given = rows or np.empty((0, space.d))
    return frozen(space.within_reach(designs(given, space.d)))


def _predictor(mean: Tabulated, sigma: Tabulated) -> Predictor:
    return lambda x: (mean(x), sigma(x))


def _write_function(function: Tabulated) -> StoredFunction:
    coding = CODINGS[function.quantity]
    grids = []
    for grid in function.grids:
        values = coding.forward(grid)
        low = float(values.min())
        high = float(values.max())
        shares = (values - low) / ((high - low) or 1.0)
        grids.append(StoredGrid(low, high, pack_levels(np.rint(shares * coding.levels))))
    return StoredFunction(function.quantity, pack_floats(function.exact), grids)


def _read_function(space: Space, stored: StoredFunction, points: Array, patches: Sequence[Patch]) -> Tabulated:
    coding = CODINGS[stored.coding]
    grids = []
    for patch, grid in zip(patches, stored.grids, strict=True):
        low = number(grid.low, "A grid's low", -_LARGEST, _LARGEST)
        high = number(grid.high, "A grid's high", -_LARGEST, _LARGEST)
        shares = np.clip(unpack_levels(grid.levels, patch.shape) / coding.levels, 0, 1)
        grids.append(coding.backward(low + (high - low) * shares))
    exact = unpack_floats(stored.exact, (len(points),))
    return Tabulated(space, stored.coding, points, exact, patches, grids)


def _write_patch(patch: Patch) -> StoredPatch:
    return StoredPatch(patch.columns, patch.low.tolist(), patch.high.tolist(), patch.shape)


def _read_patch(space: Space, stored: StoredPatch) -> Patch:
    columns = [integer(j, "A patch's column", 0, space.d - 1) for j in stored.columns]
    shape = [integer(side, "A patch's side", 2, _MOST_NODES) for side in stored.shape]
    is_well_formed = (
        len(set(columns)) == len(columns) == len(shape) in (1, 2)
        and math.prod(shape) <= _MOST_NODES
        and len(stored.low) == len(stored.high) == space.d
        and all(stored.low[j] < stored.high[j] for j in columns)
    )
    if not is_well_formed:
        raise ValueError(f"The patch {brief(stored)} is malformed.")
    return Patch(stored.columns, np.array(stored.low), np.array(stored.high), stored.shape)


def _write_standing(rank: Standing) -> StoredStanding:
    peaks = rank.peaks
    return StoredStanding(
        found=_finite_or_none(peaks.found),
        highest=_finite_or_none(peaks.highest),
        where=peaks.where.tolist(),
        missed=peaks.missed,
        row=rank.row,
        height=rank.height,
        beaten_by=rank.beaten_by,
    )


def _read_standing(space: Space, stored: StoredStanding, design_count: int) -> Standing:
    peaks = Peaks(
        found=-math.inf if stored.found is None else stored.found,
        highest=-math.inf if stored.highest is None else stored.highest,
        where=read_designs(space, [stored.where])[0],
        missed=stored.missed,
    )
    row = integer(stored.row, "A chosen design", 0, design_count - 1)
    return Standing(peaks, row, stored.height, stored.beaten_by)


def _write_finding(finding: Finding) -> StoredFinding:
    return StoredFinding(
        name=finding.name,
        title=finding.title,
        cause=finding.cause,
        remedy=finding.remedy,
        under=finding.under,
        cost=finding.cost,
        marks=finding.marks.tolist(),
        evidence=None if finding.evidence is None else _write_evidence(finding.evidence),
    )


def _read_finding(space: Space, stored: StoredFinding) -> Finding:
    return Finding(
        name=stored.name,
        title=stored.title,
        cause=stored.cause,
        remedy=stored.remedy,
        under=stored.under,
        cost=stored.cost,
        marks=read_designs(space, stored.marks),
        evidence=None if stored.evidence is None else _read_evidence(stored.evidence),
    )


def _write_evidence(drawing: Drawing) -> StoredEvidence:
    series = []
    for layer in drawing.layers:
        x, y = layer.points.T
        series.append(StoredSeries(layer.label, cast(SeriesKind, layer.kind), _rounded(x), _rounded(y)))
    return StoredEvidence(drawing.title, drawing.caption, drawing.x.label, drawing.y.label, series)


def _read_evidence(stored: StoredEvidence) -> Drawing:
    layers = []
    for one in stored.series:
        if len(one.x) != len(one.y):
            raise ValueError("The coordinates of a finding's evidence do not match.")
        layers.append(draw.KINDS[one.kind](one.label, np.array(one.x, dtype=float), np.array(one.y, dtype=float)))
    return draw.chart(stored.title, stored.caption, stored.x_label, stored.y_label, layers)


def _rounded(values: Any) -> list[float | None]:
    """To seven digits, which is more than a plot can show."""
    return [_finite_or_none(float(f"{value:.7g}")) for value in np.ravel(values).astype(float)]


def _finite_or_none(value: float) -> float | None:
    return value if math.isfinite(value) else None
