"""A method, declared once."""

from collections.abc import Callable
from dataclasses import dataclass, field

from ..problems import Problem
from ..surrogate import Surrogate
from .argument import ANY_CONSTRAINED, Argument
from .decision import Decision
from .levels import LevelledSituation
from .options import STOPPING, Objectives, Option, model_options
from .situation import Situation


@dataclass(frozen=True)
class Algorithm:
    """A method, declared once.

    Attributes
    ----------
    name, title : str
        What programs and links call it, and what the page does.
    source, idea : str
        Its paper, and what it does in a sentence.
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
    box_only : str
        For a method that cannot keep to steps, levels, known rules or a pool, why not.
    objectives : "one", "several" or "any"
    small_start : bool
        Whether its default initial design is the small one.
    needs : tuple of capabilities
        What its models must have beyond a mean and a σ, such as `HasCovariance`.
    verb : str
        For sentences, between its title and a design.
    argument : Argument
        The plots that show why it samples where it does.
    on_levels : callable, optional
        For a method that also chooses the level of fidelity: its decision where there are levels. Any other method is
        shown the last level alone.
    """

    name: str
    title: str
    source: str
    idea: str
    propose: Callable[[Situation], Decision]
    constraints: bool = False
    own_options: tuple[Option, ...] = ()
    family: str = "Other"
    without_sigma: str = ""
    designs: int = 1
    box_only: str = ""
    objectives: Objectives = "one"
    small_start: bool = False
    needs: tuple[type[Surrogate], ...] = ()
    verb: str = "samples"
    argument: Argument = ANY_CONSTRAINED
    on_levels: Callable[[LevelledSituation], Decision] | None = None
    options: dict[str, Option] = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        options = {option.name: option for option in self.own_options}
        shared = STOPPING if self.without_sigma else (*model_options(), *STOPPING)
        for option in shared:
            if "any" in (option.objectives, self.objectives) or option.objectives == self.objectives:
                options.setdefault(option.name, option)
        object.__setattr__(self, "options", options)

    def refusal(self, problem: Problem) -> str:
        """Why it cannot run this problem, as words that follow its name; empty if it can."""
        if problem.n_constraints and not self.constraints:
            return "cannot handle constraints, and this problem has some"
        if self.box_only and not problem.space.of_last_level.is_box:
            return f"cannot keep to steps, levels, known rules or a pool, as {self.box_only}"
        if problem.quantities.targets and (self.needs or self.without_sigma):
            return "would have to model the distance from a target, and not the outcome"
        if problem.several and self.objectives == "one":
            return "takes one objective, and this problem has several"
        if not problem.several and self.objectives == "several":
            return "trades objectives off against each other, and this problem has only one"
        return ""

    def options_for(self, problem: Problem) -> dict[str, Option]:
        """The options that mean something with this problem's number of objectives."""
        kind = "several" if problem.several else "one"
        return {name: option for name, option in self.options.items() if option.objectives in (kind, "any")}
