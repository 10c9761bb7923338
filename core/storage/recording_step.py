"""The stored form of a step that another optimiser took: numbers and words, never code.

Recordings and run files both hold it. docs/formats/recording.md describes it.
"""

from typing import Annotated, Literal

import msgspec

Designs = list[list[float]]  # a row for each design, in the user's units
SeriesKind = Literal["line", "dashed", "area", "points", "crosses", "cloud", "picks", "star"]


class StoredPatch(msgspec.Struct, frozen=True):
    """A grid along one or two variables, between two corners on the unit cube."""

    columns: tuple[int, ...]
    low: list[float]
    high: list[float]
    shape: tuple[int, ...]


class StoredGrid(msgspec.Struct, frozen=True):
    """A function's values on one patch, as whole numbers of levels from `low` to `high`."""

    low: float
    high: float
    levels: bytes  # see recording_arrays.pack_levels


class StoredFunction(msgspec.Struct, frozen=True):
    coding: Literal["mean", "sigma", "criterion", "log criterion"]
    exact: bytes  # its values at the step's points; see recording_arrays.pack_floats
    grids: list[StoredGrid]  # one for each of the step's patches


class StoredModel(msgspec.Struct, frozen=True):
    """In the units and the sign of its outcome."""

    mean: StoredFunction
    sigma: StoredFunction


class StoredCriterion(msgspec.Struct, frozen=True):
    label: str
    log: bool  # whether the values are the logarithm of what the label names
    library: str
    values: StoredFunction


class StoredSeries(msgspec.Struct, frozen=True):
    label: str
    kind: SeriesKind
    x: list[float | None]  # None where the value is not finite
    y: list[float | None]


class StoredEvidence(msgspec.Struct, frozen=True):
    title: str
    caption: str
    x_label: str
    y_label: str
    series: list[StoredSeries]


class StoredFinding(msgspec.Struct, frozen=True, omit_defaults=True):
    name: str
    title: str
    cause: str
    remedy: str
    under: str
    marks: Designs
    evidence: StoredEvidence | None = None
    cost: float | None = None


class StoredStanding(msgspec.Struct, frozen=True):
    """How the choice ranked on the criterion."""

    found: float | None  # None stands for minus infinity, which JSON lacks
    highest: float | None
    where: list[float]
    missed: bool
    row: int
    height: float
    beaten_by: float


class StoredModelSetup(msgspec.Struct, frozen=True, omit_defaults=True):
    """What was read from the model of one outcome."""

    kernel: str = ""
    length_scales: tuple[Annotated[float, msgspec.Meta(gt=0)], ...] = ()  # in shares of each variable's range
    noise: float | None = None  # a variance, in the outcome's squared units
    input_transforms: tuple[str, ...] = ()
    outcome_transforms: tuple[str, ...] = ()
    has_scaled_inputs: bool = False
    is_standardised: bool = False
    is_fitted: bool = False
    has_stated_noise: bool = False


class StoredCriterionSetup(msgspec.Struct, frozen=True, omit_defaults=True):
    """What was read from the criterion, or inferred from its values."""

    name: str = ""
    reference: float | None = None  # in the objective's own units and sign
    heeded: tuple[bool, ...] | None = None  # for each constraint
    is_inferred: bool = False
    is_double: bool = False


class StoredSetup(msgspec.Struct, frozen=True):
    models: tuple[StoredModelSetup, ...] = ()
    criterion: StoredCriterionSetup = StoredCriterionSetup()


class StoredValues(msgspec.Struct, frozen=True):
    """The values of a step's models and criterion, and what was found out with the true ones at hand."""

    point_count: int
    points: bytes  # on the unit cube, where the values are exact; see recording_arrays.pack_floats
    patches: list[StoredPatch]
    models: list[StoredModel]  # of the objectives, and then of the constraints
    criterion: StoredCriterion | None
    seen: Designs | None  # the designs that the models were fitted to, if not all
    findings: list[StoredFinding]
    standing: StoredStanding | None
    caveats: list[str] = []
    setup: StoredSetup = StoredSetup()


class StoredStep(msgspec.Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    library: str
    designs: Designs
    chosen: bool  # false if the designs are only where egoscope found the criterion largest
    notes: list[str]
    pending: Designs | None = None  # what was awaited, where the run's history does not say
    values: StoredValues | None = None  # None if the optimiser gave neither a model nor a criterion
