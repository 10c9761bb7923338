"""What a design is worth: pure functions of arrays."""

from .feasibility import log_band_probability, log_feasibility
from .hypervolume import log_expected_hypervolume_improvement
from .improvement import (
    expected_improvement,
    improvement_terms,
    log_expected_improvement,
    log_generalised_improvement,
    log_probability_of_improvement,
    weighted_improvement,
)
from .plugin import critical_intercept

__all__ = [
    "critical_intercept",
    "expected_improvement",
    "improvement_terms",
    "log_band_probability",
    "log_expected_hypervolume_improvement",
    "log_expected_improvement",
    "log_feasibility",
    "log_generalised_improvement",
    "log_probability_of_improvement",
    "weighted_improvement",
]
