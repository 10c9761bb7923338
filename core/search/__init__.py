"""Where a criterion is largest."""

from ..support.dominance import hypervolume
from .design import latin_hypercube
from .fronts import Front

__all__ = ["Front", "hypervolume", "latin_hypercube"]
