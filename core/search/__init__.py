"""Where a criterion is largest."""

from .design import latin_hypercube
from .fronts import Front, hypervolume

__all__ = ["Front", "hypervolume", "latin_hypercube"]
