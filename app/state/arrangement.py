"""Which plots are on show, and where: one large, and the rest round it in the order of the argument."""

from dataclasses import dataclass

from ...core import Problem, Step
from ...core.frames.blends import is_triangle
from ...core.frames.fields import OURS, maximises_plain_ei
from ...core.runs.foreign import has_foreign_model, origin_of

FIELDS = ("mean", "sigma", *OURS, "feasibility", "truth", "error", "ei", "log-ei", "criterion")
FRONTS = ("front", "ei-front")
PLOTS = (*FIELDS, *FRONTS, "peak", "method", "convergence", "profiles", "shape", "objectives")
RARE_PLOTS = ("truth", "error", "profiles", "shape", "objectives", *OURS)
SIDE_BY_SIDE = ("mean", "our-mean", "difference", "sigma", "our-sigma", "criterion")
_OF_ONE_OBJECTIVE = ("ei", "log-ei", *FRONTS)

BELIEFS = "What the model believes"
WORTH = "What a design is worth"
CHOICE = "What was chosen, and what came of it"
_BELIEF_PLOTS = ("profiles", "mean", "sigma", *OURS, "feasibility", "truth", "error")
_WORTH_PLOTS = ("ei", "log-ei", "criterion")
_CHOICE_PLOTS = ("peak", "shape", "method", "convergence")


@dataclass(frozen=True)
class Display:
    """What the visitor has asked to see.

    Attributes
    ----------
    plots : these instead of the usual ones, equal in size unless one is `large`
    conceal : hide the next design and all that gives it away
    inset : add the close-up to chosen plots that lack it, when the peak is too narrow to see
    """

    truth: bool = False
    plots: tuple[str, ...] = ()
    conceal: bool = False
    large: str = ""
    inset: bool = False


@dataclass(frozen=True)
class Arrangement:
    """`merged` are plots that another one stands for. `inset` is the plot that has the close-up in a corner."""

    plots: tuple[str, ...]
    large: str = ""
    curves: bool = False
    merged: tuple[str, ...] = ()
    inset: str = ""

    @property
    def stacked(self) -> list[str]:
        """In 1D, the curves that share an x axis."""
        if not self.curves or self.large not in ("", *FIELDS):
            return []
        return [name for name in self.plots if name in FIELDS]

    def is_prominent(self, name: str) -> bool:
        if name not in self.plots or (name == "peak" and self.inset):
            return False
        return self.large in ("", name) or name in self.stacked

    @property
    def beside(self) -> list[str]:
        """The small plots to the left of the large one."""
        return self._small(_BELIEF_PLOTS)

    @property
    def rows(self) -> list[tuple[str, list[str]]]:
        """The small plots to its right, with a heading wherever the subject changes."""
        worth, fronts, choice = (
            self._small(_WORTH_PLOTS),
            self._small((*FRONTS, "objectives")),
            self._small(_CHOICE_PLOTS),
        )
        if "peak" in choice and (self.stacked or 0 < len(worth) < 3) and (worth or fronts) and fronts != ["objectives"]:
            worth.append(choice.pop(0))
        rows = [(WORTH, worth), ("" if worth else WORTH, fronts), (CHOICE, choice)]
        return [(heading, names) for heading, names in rows if names]

    def _small(self, names: tuple[str, ...]) -> list[str]:
        return [name for name in names if name in self.plots and not self.is_prominent(name)]


def is_sliced(problem: Problem) -> bool:
    """Whether one map cannot show the whole space."""
    return problem.d > 2 and not is_triangle(problem.space)


def possible_plots(problem: Problem) -> list[str]:
    lacking = {"shape": not problem.about.outline, "profiles": not is_sliced(problem)}
    lacking |= dict.fromkeys(_OF_ONE_OBJECTIVE if problem.more else ["objectives"], True)
    lacking |= dict.fromkeys(OURS, not problem.about.foreign)
    return [name for name in PLOTS if not lacking.get(name)]


def arrange(step: Step, problem: Problem, display: Display) -> Arrangement:
    possible, curves = possible_plots(problem), problem.d == 1
    if chosen := tuple(name for name in display.plots if name in possible):
        return Arrangement(chosen, display.large if display.large in chosen else "", curves)
    merged = ("criterion",) if maximises_plain_ei(step) else ()
    telling = _telling_plots(step, problem, display.truth).difference(merged)
    plots = tuple(name for name in possible if name in telling)
    wanted = "log-ei" if display.large in merged else display.large
    usual = ("mean", "truth", "objectives") if curves else ("objectives", "profiles", "mean", "truth")
    large = next(name for name in (wanted, *usual) if name in plots)
    return Arrangement(plots, large, curves, merged)


def _telling_plots(step: Step, problem: Problem, truth: bool) -> set[str]:
    """The plots that have something to say about this step."""
    drawable = problem.cheap and problem.d > 1  # in 1D the truth is drawn with the mean
    plots = {"convergence", "shape", "objectives"}
    if step.picture and not step.picture.idle and (len(step.designs) or step.dropped or step.settled):
        plots.add("method")
    if step.models is None:
        if step.decision.surrogate or not drawable:
            plots.add("mean")
        return plots | {"truth"} if drawable else plots
    plots |= {"profiles", "mean", "sigma", "ei", "log-ei", *FRONTS}
    if origin_of(step):  # one criterion only, so that none is taken for theirs which is not
        plots -= {"ei", "log-ei", "ei-front"}
    if has_foreign_model(step):
        plots |= {"our-mean", "difference"}
    if step.criterion:
        plots |= {"criterion", "peak"} if len(step.designs) and not problem.space.is_finite else {"criterion"}
    if step.constraints or step.models.success:
        plots.add("feasibility")
    if drawable and (truth or ("feasibility" not in plots and not is_sliced(problem))):
        plots.add("truth")
    return plots | {"error"} if truth else plots
