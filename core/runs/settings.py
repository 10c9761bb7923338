"""An algorithm with a value for each of its options."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..algorithms import Algorithm, get_algorithm
from ..problems import Problem
from ..support.checks import one_of
from ..surrogate.estimation import checked_theta


@dataclass(frozen=True)
class MissingFunction:
    """Stands in for an option that was a Python function when its run was saved."""

    __name__: str

    def __call__(self, EI: Any, PF: Any) -> Any:
        return EI * PF  # something to draw; Run refuses to propose with it


@dataclass(frozen=True)
class Settings:
    name: str
    values: tuple[tuple[str, Any], ...]

    @classmethod
    def of(cls, problem: Problem, name: str, options: Mapping[str, Any]) -> "Settings":
        algorithm = get_algorithm(name, problem)
        declared = algorithm.options
        for key in options:
            one_of(key, declared, f"option of {name}:")
        values = {key: o.check(options[key]) if key in options else o.default for key, o in declared.items()}
        for key in declared.keys() - algorithm.options_for(problem).keys():
            if values[key] != declared[key].default:
                kind = "several objectives" if problem.more else "one objective"
                raise ValueError(f"{key} means nothing for a problem with {kind}. Leave it unset.")
        if (point := values.get("reference_point")) is not None and len(point) != len(problem.objectives):
            names = ", ".join(one.name for one in problem.objectives)
            raise ValueError(f"reference_point needs one number for each of {names}, not {len(point)}.")
        if values.get("theta") is not None:
            checked_theta(values["theta"], problem.d)
        if values.get("search", "fast") != "fast" and not problem.space.is_box:
            raise ValueError(
                f"search={values['search']} cannot keep to steps, levels, known rules or a pool. Use fast."
            )
        return cls(name, tuple(values.items()))

    def changed(self, problem: Problem, name: str | None, options: Mapping[str, Any]) -> "Settings":
        """These settings with changes. Another algorithm inherits the chosen options that it shares."""
        name = self.name if name is None else name
        old, new = self.algorithm.options, get_algorithm(name, problem).options
        kept = {key: value for key, value in self.chosen.items() if new.get(key) == old[key]}
        return Settings.of(problem, name, kept | dict(options))

    @property
    def algorithm(self) -> Algorithm:
        return get_algorithm(self.name)

    @property
    def options(self) -> dict[str, Any]:
        return dict(self.values)

    @property
    def chosen(self) -> dict[str, Any]:
        """The options that differ from their defaults."""
        declared = self.algorithm.options
        return {key: value for key, value in self.values if value != declared[key].default}

    @property
    def missing(self) -> list[str]:
        return [key for key, value in self.values if isinstance(value, MissingFunction)]

    def require_functions(self) -> None:
        if self.missing:
            raise ValueError(f"To carry on, pass the Python function {self.missing[0]}=... to Run.load.")

    def __str__(self) -> str:
        declared = self.algorithm.options
        return ", ".join([self.name, *(f"{key}={declared[key].text(value)}" for key, value in self.chosen.items())])
