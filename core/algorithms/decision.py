"""What an algorithm is, and what it returns: its choice, its reasons, and the picture that shows them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from ..checks import Array
from ..surrogate.belief import Models
from .criterion import Criterion, Reference
from .options import STOPPING, Option, model_options

if TYPE_CHECKING:
    from .situation import Situation


class Pick(NamedTuple):
    """A chosen point of the unit cube, its role, and a note if it is a second choice."""

    unit: Array
    role: str
    note: str = ""


class Series(NamedTuple):
    """One layer of a picture's chart. Points of one group share a colour; "picks" are numbered."""

    label: str
    kind: Literal["line", "dashed", "area", "points", "crosses", "cloud", "picks", "star"]
    x: Any
    y: Any
    groups: Any = None


class Mark(NamedTuple):
    """One layer on the maps, as (k, d) points of the unit cube. An arrow is a point and a direction."""

    label: str
    kind: Literal["points", "crosses", "path", "ring", "arrow"]
    unit: Array
    groups: Any = None


@dataclass(frozen=True)
class Picture:
    """What sets a method apart, as plain arrays that any front end can draw."""

    title: str
    caption: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    marks: Sequence[Mark] = ()
    spiky: bool = False  # whether the chart may leave out heights far from the rest


@dataclass(frozen=True, eq=False)
class Decision:
    """An algorithm's answer.

    Attributes
    ----------
    criterion : Criterion or None
        What was maximised for the first pick.
    summary : str
        Why these designs, as words that follow "samples (1, 2)"; by default, that the criterion is largest.
    picture : callable, optional
        Called only if somebody looks.
    models : Models, optional
        Where they are not the situation's own.
    stages : sequence of (Models, Criterion)
        For a batch that is chosen one by one, what was maximised for each pick.
    surrogate : callable, optional
        For a method without Kriging: unit points -> predicted f and g, shape (n, 1 + m).
    """

    picks: Sequence[Pick]
    criterion: Criterion | None = None
    summary: str = ""
    phase: str = ""
    picture: Callable[[], Picture] | None = None
    models: Models | None = None
    stages: Sequence[tuple[Models, Criterion]] = ()
    surrogate: Callable[[Array], Array] | None = None
    notes: tuple[str, ...] = ()

    @property
    def reference(self) -> Reference | None:
        return self.criterion.reference if self.criterion else None


@dataclass(frozen=True)
class Algorithm:
    """A method, declared once.

    Attributes
    ----------
    propose : callable
        From a Situation to a Decision. It must be pure: all randomness comes from the situation.
    constraints : bool
        Whether it handles constraints.
    own_options : tuple of Option
        Stopping rules, and for a Kriging method the model's options, are added to these.
    without_sigma : str
        For a method without Kriging, why it has no σ.
    designs : int
        How many it takes a step, unless it has the option `batch`.
    """

    name: str
    title: str
    source: str
    idea: str
    propose: Callable[["Situation"], Decision]
    constraints: bool = False
    own_options: tuple[Option, ...] = ()
    family: str = "Other"
    without_sigma: str = ""
    designs: int = 1
    options: dict[str, Option] = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        options = {option.name: option for option in self.own_options}
        for option in (*(() if self.without_sigma else model_options()), *STOPPING):
            options.setdefault(option.name, option)
        object.__setattr__(self, "options", options)
