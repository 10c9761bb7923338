"""Why a design was taken, and what a method is doing. Logic compares these values; their words stand only here."""

from enum import StrEnum


class Words(StrEnum):
    """A value that is also its own wording, as steps and run files give it."""

    __repr__ = str.__repr__


class Role(Words):
    INITIAL = "initial"
    YOURS = "yours"
    OUR_GUESS = "the peak, as no choice was given"
    THEIRS = "theirs"  # another optimiser chose it
    EXHAUSTED = "exhausted"  # it stands for no design at all
    REPLICATE = "replicate"
    SPACE_FILLING = "space filling"
    MIN_MEAN = "min mean"
    MAX_SIGMA = "max sigma"
    MAX_EI = "max EI"
    MIN_SAMPLE = "min sample"
    MAX_T1 = "max T1"
    MAX_T2 = "max T2"
    CLUSTER = "cluster"
    ON_THE_FRONT = "on the front"
    GRADIENT_SEARCH = "gradient search"
    LOCAL_SEARCH = "local search"
    NOISE_CHECK = "noise check"
    LOWEST_IN_THE_BOX = "lowest in the box"
    RBF_MINIMUM = "RBF minimum"
    SURFACE_MINIMUM = "surface minimum"
    REQUESTED = "requested"
    RANDOM = "random"
    LEVEL_TEST = "test of a level"
    RIVAL_SEARCH = "search for a rival basin"
    RIVAL_CHECK = "check of a rival basin"


class Peak(str):
    """The role of a design that was taken as a criterion's peak, in whatever words that criterion has."""

    __slots__ = ()


class Phase(Words):
    FIND_FEASIBLE = "find a feasible design"
    IMPROVE = "improve"
    IMPROVE_UNFEASIBLE = "improve, with none feasible"
    BEAT_ALL = "beat every design"
    SEARCH = "search by EI"
    REFINE = "refine"
    REPAIR = "repair a near miss"
    LEAVE_BASIN = "look for a better basin"
    FILL_GAPS = "fill gaps"
    CHECK_NOISE = "check for noise"
    SEARCH_UNDER_NOISE = "search under noise"
    WIDEN_FRONT = "widen the front"
    IMPROVE_BLEND = "improve one blend"
    TRUST_REGION = "search the trust region"
    RESTART = "restart"
    TEST_LEVELS = "compare the levels"
