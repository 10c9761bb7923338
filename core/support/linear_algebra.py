"""SciPy's linear algebra, under SciPy's names, for matrices that grow with the number of designs.

While one of these runs, it cannot be interrupted, and no other Python thread can go on. At 5,000 designs that is for
seconds. So a large call goes to the work's `supervisor`, if there is one, which can make it in another process.
Use what a call returns: an argument that it may overwrite can also be left as it was.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import scipy.linalg
from scipy.linalg import blas, lapack

from .progress import supervisor

_SMALL_SIDE = 100  # of a matrix whose factorisation is over in a tenth of a millisecond
_ORIGINALS: dict[str, Callable[..., Any]] = {}  # by name


def _supervised(module: Any, name: str) -> Callable[..., Any]:
    """The function of this name in one of SciPy's modules."""
    function = getattr(module, name)

    def call(*arguments: Any, **keywords: Any) -> Any:
        current = supervisor.get()
        if current is None:
            return function(*arguments, **keywords)
        operations = _operations(arguments)
        if operations < _SMALL_SIDE**3:
            return function(*arguments, **keywords)
        return current.call(partial(_unsupervised, name, arguments, keywords), operations)

    _ORIGINALS[name] = function
    return call


def _unsupervised(name: str, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
    """LAPACK's functions cannot be pickled, so they travel by name."""
    return _ORIGINALS[name](*arguments, **keywords)


def _operations(arguments: tuple[Any, ...]) -> int:
    """Roughly: n³ to factorise a matrix of side n, and n²k to solve with it for k columns."""
    cells = 0
    shortest_side = 0
    for one in arguments:
        if isinstance(one, np.ndarray):
            cells = max(cells, one.size)
            side = min(one.shape) if one.ndim > 1 else 1
            shortest_side = min(shortest_side or side, side)
    return cells * shortest_side


dpotrf = _supervised(lapack, "dpotrf")
dpotri = _supervised(lapack, "dpotri")
dpstrf = _supervised(lapack, "dpstrf")
dtrtri = _supervised(lapack, "dtrtri")
dtrtrs = _supervised(lapack, "dtrtrs")
dtrsm = _supervised(blas, "dtrsm")
eigh = _supervised(scipy.linalg, "eigh")
qr = _supervised(scipy.linalg, "qr")
solve_triangular = _supervised(scipy.linalg, "solve_triangular")
