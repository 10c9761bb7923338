"""Which plots are on show, and where: one large, and the rest round it in the order of the argument."""

from dataclasses import dataclass

from ...core import Problem, Step
from ...core.frames.blends import is_triangle
from ...core.frames.fields import maximises_plain_ei
from .registry import Subject, all_plots

SIDE_BY_SIDE = ("mean", "our-mean", "difference", "sigma", "our-sigma", "sigma-difference")

BELIEFS = "What the model believes"
WORTH = "What a design is worth"
CHOICE = "What was chosen, and what came of it"


@dataclass(frozen=True)
class Display:
    """What the visitor has asked to see.

    Attributes
    ----------
    plots : these instead of the usual ones, equal in size unless one is `large`
    conceal : hide the next design and all that gives it away
    inset : add the close-up to chosen plots that lack it, when the peak is too narrow to see
    brief : only what a newcomer's first minute needs
    printed : small plots too have all their detail
    """

    truth: bool = False
    plots: tuple[str, ...] = ()
    conceal: bool = False
    large: str = ""
    inset: bool = False
    printed: bool = False
    brief: bool = False


@dataclass(frozen=True)
class Arrangement:
    """`merged` are plots that another one stands for. `inset` is a close-up that covers a corner of its plot."""

    plots: tuple[str, ...]
    large: str = ""
    curves: bool = False
    merged: tuple[str, ...] = ()
    inset: str = ""

    @property
    def stacked(self) -> list[str]:
        """In 1D, the curves that share an x axis."""
        fields = [name for name in self.plots if all_plots()[name].shares_window]
        return fields if self.curves and self.large in ("", *fields) else []

    def is_prominent(self, name: str) -> bool:
        if name not in self.plots or name == self.inset:
            return False
        return self.large in ("", name) or name in self.stacked

    @property
    def beside(self) -> list[str]:
        """The small plots to the left of the large one."""
        return self._small(Subject.BELIEF)

    @property
    def rows(self) -> list[tuple[str, list[str]]]:
        """The small plots to its right, with a heading wherever the subject changes."""
        worth, fronts, choice = map(self._small, (Subject.WORTH, Subject.TRADE_OFF, Subject.CHOICE))
        has_room = (self.stacked or 0 < len(worth) < 3) and (worth or fronts) and fronts != ["objectives"]
        if has_room and choice and all_plots()[choice[0]].magnifies:
            worth.append(choice.pop(0))
        rows = [(WORTH, worth), ("" if worth else WORTH, fronts), (CHOICE, choice)]
        return [(heading, names) for heading, names in rows if names]

    def _small(self, subject: Subject) -> list[str]:
        names = (name for name, plot in all_plots().items() if plot.subject is subject)
        return [name for name in names if name in self.plots and not self.is_prominent(name)]


def is_sliced(problem: Problem) -> bool:
    """Whether one map cannot show the whole space."""
    return problem.d > 2 and not is_triangle(problem.space)


def possible_plots(problem: Problem) -> list[str]:
    return [name for name, plot in all_plots().items() if plot.possible(problem)]


def arrange(step: Step, problem: Problem, display: Display) -> Arrangement:
    possible, curves = possible_plots(problem), problem.d == 1
    if chosen := tuple(name for name in display.plots if name in possible):
        return Arrangement(chosen, display.large if display.large in chosen else "", curves)
    merged = ("criterion",) if maximises_plain_ei(step) else ()
    telling = (name for name in possible if all_plots()[name].telling(step, problem, display.truth))
    plots = tuple(name for name in telling if name not in merged)
    if display.brief:
        first = next(name for name in ("objectives", "profiles", "mean", "truth") if name in plots)
        further = [name for name in ("sigma", "ei" if merged else "criterion") if name in plots]
        return Arrangement((first, *further), display.large if display.large in further else "", curves)
    wanted = "log-ei" if display.large in merged else display.large
    usual = ("mean", "truth", "objectives") if curves else ("objectives", "profiles", "mean", "truth")
    large = next(name for name in (wanted, *usual) if name in plots)
    return Arrangement(plots, large, curves, merged)
