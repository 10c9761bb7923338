"""Options, declared once. Widgets, flags, links, run files and the manual's tables all come from these."""

import contextlib
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal

import numpy as np

from ..adapters.models import own_model
from ..search.classic import SEARCHES
from ..support import limits
from ..support.checks import brief, floats, integer, number, one_of
from ..surrogate.kernels import KERNELS
from ..surrogate.likelihood import THETA_RANGE, VARIANCE_RANGE
from ..surrogate.registry import MODEL_NAMES
from ..surrogate.selection import BY_EVIDENCE, KRIGING
from ..surrogate.transforms import TRANSFORMS

Objectives = Literal["one", "several", "any"]


@dataclass(frozen=True)
class Option:
    """One setting of an algorithm.

    Attributes
    ----------
    kind : str
        "choice" of `choices`; "integer" or "number" from `low` to `high`, or one of the words in
        `choices`; "numbers", one per variable; "flag"; or "formula", checked by `validate`.
    default : Any
        None means that the option is off unless it is set.
    when : (name, value), optional
        The option matters only while another one has this value.
    label : str, optional
        What the page calls it; by default its name.
    objectives : "one", "several" or "any"
        The problems that it means something for.
    """

    name: str
    kind: Literal["choice", "integer", "number", "numbers", "flag", "formula"]
    default: Any
    help: str
    low: float = -math.inf
    high: float = math.inf
    choices: Sequence[str] = field(default=(), hash=False)
    group: str = "Method"
    when: tuple[str, str] | None = None
    validate: Callable[[Any], Any] | None = None
    label: str = ""
    objectives: Objectives = "any"

    def check(self, value: Any) -> Any:
        """The value as it is stored, or a ValueError that says what fits."""
        if value is None and self.default is None:
            return None
        if self.validate:
            self.validate(value)
            return value
        if self.kind == "choice" or (isinstance(value, str) and value in self.choices):
            return one_of(value, self.choices, self.name)
        if self.kind == "flag":
            if not isinstance(value, bool | np.bool_):
                raise ValueError(f"{self.name} must be true or false, not {brief(value)}.")
            return bool(value)
        if self.kind == "numbers":
            return tuple(number(v, self.name, self.low, self.high) for v in floats(value, self.name).reshape(-1))
        label = self.name + "".join(f", unless {word!r}," for word in self.choices)
        if self.kind == "integer":
            return integer(value, label, self.low, self.high)
        return number(value, label, self.low, self.high)

    def parse(self, text: str) -> Any:
        """The value that `text` stands for in a flag, a link or a field."""
        text = text.strip()
        if not text:
            return self.default
        value: Any = text
        with contextlib.suppress(ValueError):  # check() words the error
            if self.kind == "flag":
                value = {"true": True, "1": True, "false": False, "0": False}.get(text.lower(), text)
            elif self.kind == "numbers":
                value = [float(part) for part in text.replace(",", " ").split()]
            elif self.kind in ("integer", "number"):
                value = int(text) if self.kind == "integer" else float(text)
        return self.check(value)

    def text(self, value: Any) -> str:
        """The inverse of `parse`."""
        if isinstance(value, tuple):
            return ", ".join(map(repr, value))
        if callable(value):
            return getattr(value, "__name__", "function")
        if isinstance(value, bool):
            return str(value).lower()
        return "" if value is None else str(value)

    def row(self) -> list[str]:
        """Name, default, allowed values and help, for a table."""
        if self.high < 1e100:
            span = f"{self.low:g} to {self.high:g}"
        else:
            span = f"from {self.low:g}" if self.low > -1e100 else "any number"
        values = {"choice": [], "flag": ["true", "false"], "formula": ["a formula"]}.get(self.kind, [span])
        return [self.name, self.text(self.default) or "unset", ", ".join([*values, *self.choices]), self.help]


class _ModelOption(Option):
    """Beside a name, it takes another library's model or a fitting function."""

    def check(self, value: Any) -> Any:
        return super().check(value) if isinstance(value, str) else own_model(value)


def batch(default: int = 3, least: int = 1) -> Option:
    """The option `batch`, for a method that can choose several designs in a step."""
    return Option("batch", "integer", default, "Designs per step.", low=least, high=limits.BATCH, label="Batch size")


def model_options(*, automatic: bool = False) -> tuple[Option, ...]:
    """The options of every method that has a model. With `automatic`, the evidence chooses what is not set."""
    first = ("auto",) if automatic else ()
    kernels = (*first, *KERNELS)
    transforms = (*first, *TRANSFORMS)
    huge = limits.MAGNITUDE
    model = partial(Option, group="Model", when=("model", KRIGING.name))
    search = partial(Option, kind="choice", default="fast", group="Search")
    return (
        _ModelOption(
            "model", "choice", KRIGING.name, "The kind of surrogate.", choices=MODEL_NAMES, group="Model", label="Model"
        ),
        model("kernel", "choice", kernels[0], "How correlation falls with distance.", choices=kernels, label="Kernel"),
        model(
            "transform",
            "choice",
            transforms[0],
            "Model f through this map.",
            choices=transforms,
            label="Transform of f",
        ),
        model(
            "noise",
            "number",
            "auto" if automatic else 0.0,
            "Noise variance of each response, or 'fit'; 'auto' looks for noise, and 'measured' expects some.",
            low=0,
            high=huge,
            choices=("fit", *BY_EVIDENCE),
            label="Noise variance",
        ),
        model(
            "constraint_noise",
            "number",
            None,
            "Noise variance of each constraint, or 'fit'; follows noise unless set.",
            low=0,
            high=huge,
            choices=("fit", *BY_EVIDENCE),
            label="Noise variance of constraints",
        ),
        model(
            "nugget",
            "number",
            None,
            "Least λ in R + λI; by default just above rounding.",
            low=0,
            high=1,
            label="Nugget λ",
        ),
        model(
            "theta", "numbers", None, "Fix the objective's θ, on the unit cube.", low=1e-8, high=1e8, label="Fixed θ"
        ),
        model(
            "least_theta",
            "number",
            None,
            "Lower bound on a fitted θ; 0.25 keeps length scales within twice the box.",
            *THETA_RANGE,
            label="Least θ",
        ),
        model(
            "largest_variance",
            "number",
            None,
            "With a stated noise, upper bound on σ² as a multiple of the response's variance.",
            *VARIANCE_RANGE,
            label="Largest σ² / var(y)",
        ),
        model(
            "f_min",
            "number",
            None,
            "Fix the value to beat; minus it, when maximising.",
            low=-huge,
            high=huge,
            label="Value to beat",
            when=None,
            objectives="one",
        ),
        Option(
            "reference_point",
            "numbers",
            None,
            "The worst value worth having of each objective, in its own units; by default just beyond the front.",
            low=-huge,
            high=huge,
            label="Reference point",
            objectives="several",
        ),
        search("search", help="The maximiser of the criterion.", choices=SEARCHES, label="Maximiser"),
        search("front", help="The solver of the fronts.", choices=("fast", "nsga2"), label="Solver of the fronts"),
    )


def _stop(name: str, label: str, text: str, kind: Any = "number", objectives: Objectives = "one") -> Option:
    low, high = (0, math.inf) if kind == "number" else (1, 1000)
    return Option(name, kind, None, text, low, high, group="Stopping", label=label, objectives=objectives)


STOPPING = (
    Option(
        "stop_converged",
        "flag",
        False,
        "Recommended: stop when results have stopped improving, and the models expect no more.",
        group="Stopping",
        label="Converged",
    ),
    _stop("stop_ei", "Small EI", "Stop when max EI is below this share of the range of f (Jones: 0.01)."),
    _stop("stop_ei_change", "Steady EI", "Stop when max EI changes by less than this in a step."),
    _stop(
        "stop_ei_change_relative",
        "Steady EI, as a share",
        "Stop when max EI changes by less than this share in a step.",
    ),
    _stop("stop_improvement", "Small gain", "Stop when a new best gains less than this."),
    _stop(
        "stop_improvement_relative", "Small gain, as a share", "Stop when a new best gains less than this share of |f|."
    ),
    _stop(
        "stop_stall",
        "Steps without a new best",
        "Stop after this many steps without a new best, or a new point on the front.",
        "integer",
        "any",
    ),
    _stop(
        "stop_still",
        "Steps at a standstill",
        "Stop when the gradient search ends at one place for this many steps.",
        "integer",
    ),
)
