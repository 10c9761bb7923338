"""Where a criterion is largest: initial designs, maximisers and Pareto fronts. All points are on the unit cube."""

from .design import latin_hypercube
from .fronts import Front

__all__ = ["Front", "latin_hypercube"]
