"""What is on show: a view's layout, or the plots that were asked for by name, with the one that was enlarged."""

from dataclasses import dataclass, field, replace

from ...core import Problem, Step
from ...core.frames.blends import is_triangle
from ...core.frames.fields import maximises_plain_ei
from .registry import all_plots
from .views import USUAL_VIEW, VIEWS, Layout, possible, telling

SIDE_BY_SIDE = ("mean", "our-mean", "difference", "sigma", "our-sigma", "sigma-difference")

_MOST_WITH_AXES = 4  # maps beside an enlarged plot; more are thumbnails


@dataclass(frozen=True)
class Display:
    """What the visitor has asked to see.

    Attributes
    ----------
    view : the name of one of the `VIEWS`; by default Overview
    truth : add the true function and the model's error
    plots : these instead of a view's, equal in size
    large : the plot that is enlarged; it is added if the view lacks it
    conceal : hide the next design and all that gives it away
    inset : add the close-up to chosen plots that lack it, when the peak is too narrow to see
    brief : only the controls that a newcomer's first minute needs, and unless a view is named, only three plots
    printed : small plots too have all their detail
    """

    truth: bool = False
    plots: tuple[str, ...] = ()
    conceal: bool = False
    large: str = ""
    inset: bool = False
    printed: bool = False
    brief: bool = False
    view: str = ""

    @property
    def tab(self) -> str:
        """The name of the view on show; empty while plots are chosen by name."""
        if self.plots:
            return ""
        if self.brief:
            return self.view or "why"
        return self.view or USUAL_VIEW


@dataclass(frozen=True)
class Arrangement(Layout):
    """A layout as it is shown.

    Attributes
    ----------
    curves : whether the design space is a line, so that its plots are curves
    insets : for each close-up that covers a corner of another plot, the name of that plot
    """

    curves: bool = False
    insets: dict[str, str] = field(default_factory=dict)

    @property
    def stacked(self) -> list[str]:
        """In 1D, the curves that stand above each other on one x axis."""
        if not self.curves:
            return []
        return [name for name in self.plots if all_plots()[name].shares_window]

    def is_prominent(self, name: str) -> bool:
        """Whether a plot is drawn in full detail."""
        if name not in self.plots or name in self.insets:
            return False
        return name == self.main or not self.small or name in self.stacked

    def has_axes(self, name: str) -> bool:
        """Whether a map has room for its axes."""
        if self.is_prominent(name):
            return True
        if name in self.insets:
            return False
        return not self.main or len(self.plots) - len(self.insets) <= 1 + _MOST_WITH_AXES


def is_sliced(problem: Problem) -> bool:
    """Whether one map cannot show the whole space."""
    return problem.design_d > 2 and not is_triangle(problem.space)


def possible_plots(problem: Problem) -> list[str]:
    """The names of all the plots that this problem can have."""
    return list(possible(all_plots(), problem))


def arrange(step: Step, problem: Problem, display: Display) -> Arrangement:
    """The plots that a display shows of a step, and their places."""
    chosen = possible(display.plots, problem)
    if chosen:
        layout = Layout(chosen)
    elif display.brief and not display.view:
        layout = _first_three(step, problem)
    else:
        layout = VIEWS[display.view or USUAL_VIEW].layout(step, problem)
        if display.truth and display.tab in ("why", "overview"):
            layout = _with_truth(layout, step, problem)
    may_enlarge = chosen or possible_plots(problem)
    if display.large in may_enlarge:
        layout = _enlarged(layout, display.large)
    return Arrangement(**vars(layout), curves=problem.design_d == 1)


def _first_three(step: Step, problem: Problem) -> Layout:
    """What the model believes, how sure it is, and what was maximised."""
    belief = telling(("objectives", "profiles", "mean", "truth"), step, problem)[0]
    worth = "ei" if maximises_plain_ei(step) else "criterion"
    return Layout((belief, *telling(("sigma", worth), step, problem)))


def _with_truth(layout: Layout, step: Step, problem: Problem) -> Layout:
    added = [name for name in telling(("truth", "error"), step, problem, truth=True) if name not in layout.plots]
    return replace(layout, plots=(*layout.plots, *added), foot="")


def _enlarged(layout: Layout, name: str) -> Layout:
    """That plot comes first, and the others stand small beside it. The signs between them no longer hold."""
    if name in layout.merged:
        name = "log-ei"
    if name in layout.plots:
        return Layout(layout.plots, main=name, small=True, merged=layout.merged)
    return Layout((name, *layout.plots), main=name, small=True, merged=layout.merged)
