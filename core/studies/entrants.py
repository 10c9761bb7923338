"""The problems and methods that a study is given, in any form, as labels and the objects that those stand for."""

import inspect
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from ..adapters.models import library_of, title_of
from ..algorithms import Algorithm, get_algorithm, register
from ..problems import Problem
from ..runs.settings import Settings
from ..support.checks import brief, instance
from ..surrogate.registry import ModelKind, model_kind, register_model

T = TypeVar("T")

# What people call the results in `fit(x, y)`: y, ys, train_Y, yt, results, targets, values or f.
_NAME_OF_RESULTS = re.compile("(^|_)y[st]?($|_)|result|target|value|^f$", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Entrant:
    """A method with its options. `name` may be a label such as "ego-mo:batch=10"."""

    name: str
    options: Mapping[str, Any] = field(default_factory=dict)

    @property
    def functions(self) -> dict[str, Any]:
        """The options that a run file cannot hold."""
        return {key: value for key, value in self.options.items() if callable(value) or library_of(value)}


def read_problems(given: Any) -> dict[str, Problem | None]:
    """Each label with its problem, or with None where the label names one of the catalogue."""
    return _read(given, "problems", _as_problem)


def read_algorithms(given: Any) -> dict[str, Entrant | None]:
    """Each label with its entrant, or with None where the label says all."""
    return _read(given, "algorithms", _as_entrant)


def registered_parts(settings: Settings) -> list[Algorithm | ModelKind]:
    """The method and the kind of model in these settings, if the user registered them. A fresh process lacks those."""
    parts: list[Algorithm | ModelKind] = []
    if not _is_ours(settings.algorithm.propose):
        parts.append(settings.algorithm)
    model = settings.options.get("model")
    if isinstance(model, str) and not _is_ours(model_kind(model).fit):
        parts.append(model_kind(model))
    return parts


def register_again(parts: list[Algorithm | ModelKind]) -> None:
    """Register these in a worker, which may have older ones of the same names from an earlier study."""
    for part in parts:
        if isinstance(part, Algorithm):
            register(part, replacing=True)
        else:
            register_model(part, replacing=True)


def _is_ours(function: Any) -> bool:
    unwrapped = getattr(function, "func", function)  # of a functools.partial
    return str(getattr(unwrapped, "__module__", "")).startswith("egoscope.")


def _read(given: Any, what: str, convert: Callable[[Any], T]) -> dict[str, T | None]:
    objects: dict[str, T | None] = {}
    for label, item in _labelled(given, what).items():
        is_its_own_label = isinstance(item, str) and item == label
        objects[label] = None if is_its_own_label else convert(item)
    return objects


def _labelled(given: Any, what: str) -> dict[str, Any]:
    """A mapping as it is, or a list with a label for each item. Objects of one name are told apart by primes."""
    if not isinstance(given, Collection) or isinstance(given, str | bytes) or len(given) == 0:
        raise ValueError(f"{what} must be a list of at least one name, not {brief(given)}.")
    if isinstance(given, Mapping):
        if not all(isinstance(label, str) and label for label in given):
            raise ValueError(f"The labels of {what} must be texts, not {brief(list(given))}.")
        return dict(given)
    labelled: dict[str, Any] = {}
    for item in given:
        label = _label(item)
        while label in labelled and not isinstance(item, str):
            label += "′"
        labelled[label] = item
    return labelled


def _label(item: Any) -> str:
    if isinstance(item, str):
        return item
    if isinstance(item, Problem | Algorithm):
        return item.name
    if isinstance(item, tuple) and item:
        if isinstance(item[0], str):  # a method with options is not the plain method
            return item[0] + "′"
        return _label(item[0])
    if library_of(item):
        return title_of(item)
    return str(getattr(item, "__name__", "own")).strip("<>")


def _as_problem(given: Any) -> Problem:
    if isinstance(given, Problem):
        return given
    if isinstance(given, tuple) and len(given) in (2, 3) and callable(given[0]):
        return Problem(*given)
    hint = " A function needs its bounds: (f, bounds)." if callable(given) else ""
    raise ValueError(f"Each of problems must be a name, a Problem or (f, bounds), not {brief(given)}.{hint}")


def _as_entrant(given: Any) -> Entrant:
    if isinstance(given, Algorithm):
        register(given)
        return Entrant(given.name)
    if isinstance(given, str):
        return Entrant(given)
    if isinstance(given, tuple) and len(given) == 2 and isinstance(given[1], Mapping):
        method, options = given
        return Entrant(_as_entrant(method).name, dict(options))
    if isinstance(given, Mapping):
        options = dict(given)
        name = options.pop("algorithm", "auto")
        instance(name, str, "algorithm", "a name")
        return Entrant(name, options)
    if library_of(given) or (callable(given) and _fits_a_model(given)):
        return Entrant("auto", {"model": given})
    if callable(given):
        get_algorithm("custom").options["criterion"].check(given)
        return Entrant("custom", {"criterion": given})
    raise ValueError(f"Each of algorithms must be a name, a criterion, a model or (name, options), not {brief(given)}.")


def _fits_a_model(function: Any) -> bool:
    """Whether it takes designs and results, as `fit(x, y)` does, and not the terms of a criterion."""
    names = list(inspect.signature(function).parameters)
    return len(names) > 1 and bool(_NAME_OF_RESULTS.search(names[1]))
