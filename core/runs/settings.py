"""An algorithm with a value for each of its options."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Protocol

from ..adapters.models import check_refit
from ..algorithms import Algorithm, Situation, get_algorithm
from ..algorithms.knowledge import LEAST_DESIGNS
from ..problems import Problem
from ..storage.recording_step import StoredStep
from ..support import limits
from ..support.checks import Array, one_of
from ..support.lazy import cached_property
from ..surrogate.estimation import checked_theta
from ..surrogate.protocol import CAPABILITIES
from ..surrogate.registry import model_kind
from ..surrogate.selection import MissingModel


@dataclass(frozen=True)
class MissingFunction:
    """Stands in for an option that was a Python function when its run was saved."""

    __name__: str

    def __call__(self, EI: Any, PF: Any) -> Any:
        return EI * PF  # something to draw; Run refuses to propose with it


class Source(Protocol):
    """Where a step comes from that no method of egoscope's works out, such as another optimiser's record of it."""

    @property
    def title(self) -> str:
        """Of whoever took it; "" if that is the settings' own algorithm."""

    def is_about(self, index: int, count: int) -> bool:
        """Whether it tells of this step of the run, and of `count` designs, where 0 stands for any number."""

    def step(self, settings: "Settings", now: Situation, problem: Problem) -> Any:
        """The `Step` that it tells of, in this situation."""

    def written(self, step: Callable[[], Any]) -> StoredStep | None:
        """As a run file holds it; None if the settings alone give the step again."""

    def __hash__(self) -> int: ...


@dataclass(frozen=True)
class Settings:
    """How steps are decided. It can be hashed, so that a step that has been worked out can be looked up.

    Attributes
    ----------
    name : the algorithm's
    values : the name and value of every option, defaults included
    source : set if the step is not worked out here. The options are then those of egoscope's stand-ins for what
        the source lacks, and of any branch that starts there.
    """

    name: str
    values: tuple[tuple[str, Any], ...]
    source: Source | None = None

    @classmethod
    def of(cls, problem: Problem, name: str, options: Mapping[str, Any]) -> "Settings":
        """The method `name` with these options and defaults for the rest, checked against the problem."""
        algorithm = get_algorithm(name, problem)
        declared = algorithm.options
        for key in options:
            one_of(key, declared, f"option of {name}:")
        values = {}
        for key, option in declared.items():
            values[key] = option.check(options[key]) if key in options else option.default
        _check_against_problem(algorithm, values, problem)
        _check_model(name, algorithm, values)
        return cls(name, tuple(values.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        """Without the algorithm that it has looked up, which may hold functions that cannot be pickled."""
        return Settings, (self.name, self.values, self.source)

    def changed(self, problem: Problem, name: str | None, options: Mapping[str, Any]) -> "Settings":
        """These settings with changes. Another algorithm inherits the chosen options that it shares."""
        name = self.name if name is None else name
        old = self.algorithm.options
        new = get_algorithm(name, problem).options
        kept = {key: value for key, value in self.chosen.items() if new.get(key) == old[key]}
        settings = Settings.of(problem, name, kept | dict(options))
        if "model" in options:
            settings.try_model(problem)
        return settings

    def try_model(self, problem: Problem, initial: int | Array = 0) -> None:
        """Raise ValueError if another library's model cannot be fitted to the `initial` designs, or to so many.

        Where results are told to the run, their number is not known yet, and plenty are assumed.
        """
        count = initial if isinstance(initial, int) else len(initial)
        if problem.f is None or count < LEAST_DESIGNS:
            count = limits.EVALUATIONS
        check_refit(self.options.get("model"), problem.space, count, constrained=problem.n_constraints > 0)

    @cached_property
    def algorithm(self) -> Algorithm:
        """The algorithm, under the title of whoever really took the step."""
        algorithm = get_algorithm(self.name)
        if self.source and self.source.title:
            idea = "Another optimiser took this step. Any change here asks what egoscope's own method would have done."
            return replace(algorithm, title=self.source.title, source="examined", idea=idea)
        return algorithm

    @property
    def own(self) -> "Settings":
        """The same settings without a source, so that egoscope's own method decides."""
        return replace(self, source=None) if self.source else self

    @property
    def options(self) -> dict[str, Any]:
        return dict(self.values)

    @property
    def chosen(self) -> dict[str, Any]:
        """The options that differ from their defaults."""
        declared = self.algorithm.options
        return {key: value for key, value in self.values if value != declared[key].default}

    @property
    def without_effect(self) -> list[str]:
        """The chosen options that are for another kind of model."""
        model = self.options.get("model")
        unused = []
        for key in self.chosen:
            when = self.algorithm.options[key].when  # the option that it depends on, and the value that this must have
            if when and when[0] == "model" and when[1] != model:
                unused.append(key)
        return unused

    @property
    def missing(self) -> list[str]:
        """The options that were Python objects when the run was saved, and have not been passed again."""
        return [key for key, value in self.values if isinstance(value, MissingFunction | MissingModel)]

    def require_functions(self) -> None:
        """Raise a ValueError if an option is `missing`."""
        if self.missing:
            raise ValueError(f"To carry on, pass the Python function {self.missing[0]}=... to Run.load.")

    def __str__(self) -> str:
        declared = self.algorithm.options
        options = [f"{key}={declared[key].text(value)}" for key, value in self.chosen.items()]
        return ", ".join([self.name, *options])


def _check_against_problem(algorithm: Algorithm, values: Mapping[str, Any], problem: Problem) -> None:
    """Refuse options that are valid in themselves, but do not fit this problem."""
    declared = algorithm.options
    for key in declared.keys() - algorithm.options_for(problem).keys():
        if values[key] != declared[key].default:
            kind = "several objectives" if problem.several else "one objective"
            raise ValueError(f"{key} means nothing for a problem with {kind}. Leave it unset.")
    point = values.get("reference_point")
    if point is not None and len(point) != len(problem.objectives):
        names = ", ".join(one.name for one in problem.objectives)
        raise ValueError(f"reference_point needs one number for each of {names}, not {len(point)}.")
    if values.get("theta") is not None:
        checked_theta(values["theta"], problem.d)
    if values.get("search", "fast") != "fast" and not problem.space.is_box:
        raise ValueError(f"search={values['search']} cannot keep to steps, levels, known rules or a pool. Use fast.")


def _check_model(name: str, algorithm: Algorithm, values: Mapping[str, Any]) -> None:
    """Refuse a kind of model that lacks something which the algorithm `name` needs, such as a covariance."""
    for capability in algorithm.needs:
        model = model_kind(values["model"])
        if not issubclass(model.makes, capability):
            raise ValueError(
                f"{name} needs a model's {CAPABILITIES[capability]}, and the {model.title} gives only a mean and "
                "a σ. Use model=kriging, or a method such as ego or schonlau."
            )
