"""Where a criterion is largest."""

from .design import latin_hypercube
from .fronts import Front

__all__ = ["Front", "latin_hypercube"]
