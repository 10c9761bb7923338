"""What a study is given, in any form, as labels and the objects that those stand for."""

import inspect
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from ..adapters.models import library_of, title_of
from ..algorithms import Algorithm, get_algorithm, register
from ..problems import Problem
from ..support.checks import brief, instance
from ..support.lazy import cached_property
from ..surrogate.registry import ModelKind, model_kind, register_model
from .fingerprints import fingerprint


@dataclass(frozen=True, eq=False)
class Entrant:
    """A method with its options. `name` may be a label such as "ego-mo:batch=10"."""

    name: str
    options: Mapping[str, Any] = field(default_factory=dict)

    @property
    def functions(self) -> dict[str, Any]:
        """The options that a run file cannot hold."""
        return {key: value for key, value in self.options.items() if callable(value) or library_of(value)}

    @cached_property
    def identity(self) -> Any:
        """What tells its runs from others of the same label, in a study's folder."""
        return [self.name, {key: fingerprint(value) for key, value in self.options.items()}]


def read_problems(given: Any) -> tuple[list[str], dict[str, Problem]]:
    """The labels, and the problems of those that are not the catalogue's."""
    labelled = _labelled(given, "problems")
    own = {label: _problem(one) for label, one in labelled.items() if not (isinstance(one, str) and one == label)}
    return list(labelled), own


def read_algorithms(given: Any) -> tuple[list[str], dict[str, Entrant]]:
    """The labels, and the entrants of those that do not say all themselves."""
    labelled = _labelled(given, "algorithms")
    own = {label: _entrant(one) for label, one in labelled.items() if not (isinstance(one, str) and one == label)}
    return list(labelled), own


def registered_parts(options: Mapping[str, Any], algorithm: Algorithm) -> list[Algorithm | ModelKind]:
    """Those that the user registered, which a fresh process lacks."""
    model = [model_kind(name)] if isinstance(name := options.get("model"), str) else []
    parts: list[Algorithm | ModelKind] = [algorithm, *model]
    return [one for one in parts if not _is_ours(one.propose if isinstance(one, Algorithm) else one.fit)]


def adopt(parts: list[Algorithm | ModelKind]) -> None:
    """In a worker, which may have an older one of that name from an earlier study."""
    for part in parts:
        if isinstance(part, Algorithm):
            register(part, replacing=True)
        else:
            register_model(part, replacing=True)


def _is_ours(code: Any) -> bool:
    return str(getattr(getattr(code, "func", code), "__module__", "")).startswith("egoscope.")


def _labelled(given: Any, what: str) -> dict[str, Any]:
    if not isinstance(given, Collection) or isinstance(given, str | bytes) or not len(given):
        raise ValueError(f"{what} must be a list of at least one name, not {brief(given)}.")
    if isinstance(given, Mapping):
        if not all(isinstance(label, str) and label for label in given):
            raise ValueError(f"The labels of {what} must be texts, not {brief(list(given))}.")
        return dict(given)
    labelled: dict[str, Any] = {}
    for one in given:
        label = _label(one)
        while label in labelled and not isinstance(one, str):
            label += "′"
        labelled[label] = one
    return labelled


def _label(one: Any) -> str:
    if isinstance(one, str | Problem | Algorithm):
        return one if isinstance(one, str) else one.name
    if isinstance(one, tuple) and one:
        return _label(one[0]) + ("′" if isinstance(one[0], str) else "")
    return title_of(one) if library_of(one) else str(getattr(one, "__name__", "own")).strip("<>")


def _problem(given: Any) -> Problem:
    if isinstance(given, tuple) and len(given) in (2, 3) and callable(given[0]):
        return Problem(*given)
    if not isinstance(given, Problem):
        hint = " A function needs its bounds: (f, bounds)." if callable(given) else ""
        raise ValueError(f"Each of problems must be a name, a Problem or (f, bounds), not {brief(given)}.{hint}")
    return given


def _entrant(given: Any) -> Entrant:
    if isinstance(given, Algorithm):
        register(given)
        return Entrant(given.name)
    if isinstance(given, str):
        return Entrant(given)
    if isinstance(given, tuple) and len(given) == 2 and isinstance(given[1], Mapping):
        return Entrant(_entrant(given[0]).name, dict(given[1]))
    if isinstance(given, Mapping):
        instance(name := given.get("algorithm", "auto"), str, "algorithm", "a name")
        return Entrant(name, {key: one for key, one in given.items() if key != "algorithm"})
    if library_of(given) or (callable(given) and _fits(given)):
        return Entrant("auto", {"model": given})
    if callable(given):
        get_algorithm("custom").options["criterion"].check(given)
        return Entrant("custom", {"criterion": given})
    raise ValueError(f"Each of algorithms must be a name, a criterion, a model or (name, options), not {brief(given)}.")


def _fits(function: Any) -> bool:
    """Whether it takes designs and results, under whatever names, and not a criterion's terms."""
    names = list(inspect.signature(function).parameters)
    return len(names) > 1 and bool(re.search("(^|_)y[st]?($|_)|result|target|value|^f$", names[1].lower()))
