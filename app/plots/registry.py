"""What a plot of a step declares, and every such plot by name. The package's `__init__` registers egoscope's own."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...core import Problem, Run, Step
from ...core.drawing import Drawing
from ...core.frames import View
from ...core.support.checks import instance


class Help(NamedTuple):
    """A formula in TeX, and two sentences on how to read the plot."""

    tex: str
    text: str


def always(*_: Any) -> bool:
    """A condition of a Plot that holds whatever it is asked about."""
    return True


def never(*_: Any) -> bool:
    """A condition of a Plot that holds for nothing."""
    return False


def has_models(step: Step, *_: Any) -> bool:
    """Whether a step has fitted models."""
    return step.models is not None


def models_did_not_decide(step: Step) -> bool:
    """Whether the step's models are egoscope's, in the place of others with which its designs were chosen."""
    return step.modelled and not step.model_origin.decided


@dataclass(frozen=True)
class Plot:
    """One plot of a step: how it is drawn, and when and where it is shown.

    Attributes
    ----------
    name : in links, on the command line, and of its Bokeh figure
    draw : from a Snapshot to a Drawing
    help : or a function that gives it for a step
    needs_fronts : the frame's two Pareto fronts are worked out for it
    needs : computes what `draw` needs beyond the frame; that is cached, and found in `snapshot.parts[name]`
    needs_of_run : the same from the whole run and the step on show; it is not cached
    possible : whether a problem can have this plot
    telling : whether a view shows it, for a step, a problem, and the wish to see the truth
    refine : from a Snapshot to a finer Drawing, for a view at rest; it yields None after each piece of the work
    in_space : its coordinates are the design space's, so a click on it points at a design
    magnifies : the plot of which it is a close-up; it then has a window of its own, and `needs` gives a CloseUp
    rare : its figure is not built until it is shown
    shows_stand_in : whether, for a step, its title must say that it draws a stand-in for the model that decided
    """

    name: str
    draw: Callable[[Any], Drawing]
    help: Help | Callable[[Step], Help]
    needs_fronts: bool = False
    needs: Callable[[Step, Problem, View], Any] | None = None
    possible: Callable[[Problem], Any] = always
    telling: Callable[[Step, Problem, bool], Any] = always
    refine: Callable[[Any], Iterator[Drawing | None]] | None = None
    in_space: bool = False
    magnifies: str = ""
    rare: bool = False
    shows_stand_in: Callable[[Step], Any] = models_did_not_decide
    needs_of_run: Callable[[Run, Step], Any] | None = None

    @property
    def shares_window(self) -> bool:
        """Whether it pans and zooms with the other maps."""
        return self.in_space and not self.magnifies

    def explain(self, step: Step) -> Help:
        """Its help for this step."""
        if isinstance(self.help, Help):
            return self.help
        return self.help(step)


_PLOTS: dict[str, Plot] = {}


def register(*plots: Plot) -> None:
    """Make plots available to the page, links, lessons and exports. One that no view lists joins Overview."""
    for plot in plots:
        instance(plot, Plot, "What is registered", "a Plot")
        if _PLOTS.setdefault(plot.name, plot) is not plot:
            raise ValueError(f"There is already a plot named {plot.name!r}.")


def all_plots() -> Mapping[str, Plot]:
    """Every registered plot, by name."""
    return _PLOTS
