"""What tells an edited function or model from the one whose runs are in a study's folder."""

import dis
import hashlib
import inspect
from collections.abc import Mapping
from functools import partial
from types import FunctionType
from typing import Any

import numpy as np

from ..adapters.freezing import nested_code
from ..adapters.models import SMT, library_of
from ..problems import Problem


def problem_fingerprint(problem: Problem) -> str:
    """Of its Python functions. Any other problem is told by its description."""
    return fingerprint(problem.simulator or problem.functions) if problem.recipe["kind"] == "python" else ""


def fingerprint(value: Any, callers: tuple[FunctionType, ...] = ()) -> str:
    """Of a function, its code and what that reads; of a model, its settings."""
    of = partial(fingerprint, callers=callers)
    if inspect.isfunction(value):
        return "" if value in callers else fingerprint([value.__code__, *_read_by(value)], (*callers, value))
    if inspect.iscode(value):
        return repr([value.co_code, value.co_names, list(map(of, value.co_consts))])
    if isinstance(value, np.ndarray) and value.dtype != object:
        return hashlib.sha256(value.tobytes()).hexdigest()
    if isinstance(value, partial):
        return of([value.func, value.args, value.keywords])
    if isinstance(value, Mapping):
        return of(list(value.items()))
    if isinstance(value, list | tuple | frozenset):
        parts = sorted(map(of, value)) if isinstance(value, frozenset) else list(map(of, value))
        return hashlib.sha256(repr(parts).encode()).hexdigest()
    if library_of(value) == SMT and hasattr(value, "options"):
        return of([type(value), value.options._dict])
    if hasattr(value, "get_params") and not isinstance(value, type):  # scikit-learn's repr rounds and shortens
        return of([type(value), value.get_params(deep=False)])
    return type(value).__name__ if " at 0x" in repr(value) else repr(value)


def _read_by(function: FunctionType) -> list[Any]:
    """Its constants, and its helpers in the same module. Lists, and names that it assigns, may be logs or counters."""
    codes = list(nested_code(function.__code__))
    stores = (one for code in codes for one in dis.get_instructions(code))
    assigned = {one.argval for one in stores if one.opname in ("STORE_GLOBAL", "STORE_DEREF")}
    named = {name: function.__globals__.get(name) for code in codes for name in code.co_names}
    named |= inspect.getclosurevars(function).nonlocals
    values = [value for name, value in named.items() if name not in assigned]
    values += [*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()]
    return [
        one
        for one in values
        if isinstance(one, int | float | str | tuple | np.ndarray)
        or (inspect.isfunction(one) and one.__globals__ is function.__globals__)
    ]
