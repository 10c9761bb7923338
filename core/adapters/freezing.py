"""Users' functions as they stand now, though a loop goes on to rebind and refit what they call."""

import dis
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from types import CellType, CodeType, FunctionType, MethodType
from typing import Any

import numpy as np

from .calling import comes_from, private_copy
from .models import library_of

_MOST_ITEMS = 10_000  # of a list or a dict that is looked into
_MOST_BYTES = 10**7  # of an array that is copied at every step


def as_they_stand(things: list[Any]) -> list[Any]:
    """Copies of these models and functions, and of the models, arrays and helpers that the functions name."""
    copies: dict[int, Any] = {}
    libraries = [one for one in things if library_of(one)]
    copies.update(zip(map(id, libraries), private_copy(libraries), strict=True))  # together, as they share parts
    return [_frozen(one, copies) for one in things]


def _frozen(thing: Any, copies: dict[int, Any], module: str | None = None) -> Any:
    """Helpers are followed only within the `module` of the function that names them."""
    if id(thing) in copies:
        return copies[id(thing)]
    if isinstance(thing, FunctionType):
        return _function(thing, copies) if module in (None, thing.__module__) else thing
    copies[id(thing)] = twin = thing  # in case it holds itself
    if isinstance(thing, MethodType):
        twin = MethodType(thing.__func__, _frozen(thing.__self__, copies, module))
    elif type(thing) is partial:
        keywords = {name: _frozen(one, copies, module) for name, one in thing.keywords.items()}
        function, *arguments = (_frozen(one, copies, module) for one in (thing.func, *thing.args))
        twin = partial(function, *arguments, **keywords)
    elif type(thing) in (list, tuple) and len(thing) <= _MOST_ITEMS:
        twin = type(thing)(_frozen(one, copies, module) for one in thing)
    elif type(thing) is dict and len(thing) <= _MOST_ITEMS:
        twin = {key: _frozen(one, copies, module) for key, one in thing.items()}
    elif _changes_in_place(thing):
        twin = private_copy(thing)
    copies[id(thing)] = twin
    return twin


def _changes_in_place(thing: Any) -> bool:
    if isinstance(thing, type) or comes_from(thing, "egoscope"):
        return False
    is_model = library_of(thing) or any(hasattr(type(thing), name) for name in ("fit", "predict"))
    is_array = isinstance(thing, np.ndarray) or comes_from(thing, "torch")
    return bool(is_model or (is_array and getattr(thing, "nbytes", 0) <= _MOST_BYTES))


def _function(function: FunctionType, copies: dict[int, Any]) -> FunctionType:
    code, own = function.__code__, function.__globals__
    steps = (one for inner in nested_code(code) for one in dis.get_instructions(inner))
    operations = {(one.opname, one.argval if isinstance(one.argval, str) else "") for one in steps}
    if any(name == "STORE_GLOBAL" or (name == "STORE_DEREF" and what in code.co_freevars) for name, what in operations):
        return function  # it counts or caches in its owner's variables, which a copy would not reach
    takes_notes = any(name == "STORE_SUBSCR" or what in ("append", "extend") for name, what in operations)

    def kept(value: Any) -> Any:
        is_notebook = takes_notes and isinstance(value, list | dict)
        return value if is_notebook else _frozen(value, copies, function.__module__)

    cells = tuple(CellType() for _ in code.co_freevars)
    twin = copies[id(function)] = FunctionType(code, dict(own), function.__name__, None, cells)
    for name in {what for name, what in operations if name == "LOAD_GLOBAL"} & own.keys():
        twin.__globals__[name] = kept(own[name])
    for cell, original in zip(cells, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # it has no value yet
            cell.cell_contents = kept(original.cell_contents)
    twin.__defaults__ = tuple(map(kept, function.__defaults__ or ()))
    twin.__kwdefaults__ = {name: kept(one) for name, one in (function.__kwdefaults__ or {}).items()}
    return twin


def nested_code(code: CodeType) -> Iterator[CodeType]:
    """A function's code, and that of the functions and comprehensions inside it."""
    yield code
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from nested_code(inner)
