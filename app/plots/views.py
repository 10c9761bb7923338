"""The five views of a step. Each answers one question, with its plots in the order of its argument.

A view is a function from a step to a `Layout`, which is plain data. The page, the exported course and printed figures
all place their plots from that.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from ...core import Problem, Step
from ...core.explain.argument import argument_of
from ...core.frames.fields import maximises_plain_ei
from ...core.frames.limits import MODELS, OTHERS, PROBABILITIES, modelled_limits, places_for
from .registry import all_plots

USUAL_VIEW = "overview"  # of a link or an export that names none

_PLACES_IN_OVERVIEW = 8
_STATE = ("mean", "sigma", "ei", "log-ei", "feasibility", "criterion", "front", "ei-front")
_SPARE = ("method", "convergence", "truth", "peak")  # in this order, they take the free places
_WHOLE_DESIGN = ("profiles", "shape")
_BESIDE_OBJECTIVES = ("mean", "sigma", "feasibility", "criterion", "convergence", "method")
_PLACES_BESIDE_OBJECTIVES = 4
_SECOND_OPINION = ("our-mean", "difference")
_TRUTH = ("truth", "error")
_SEARCH = ("search", "peak", "peaks")
_WHOLE_RUN = (
    "convergence",
    "gap",
    "largest-ei",
    "balance",
    "surprise",
    "length-scales",
    "their-reference",
    "their-noise",
)
_MOST_FACTORS_AS_CURVES = 2  # more would leave no curve any height
_MOST_IN_AN_ARGUMENT = 4
_MOST_EQUAL_IN_A_ROW = 3  # more maps than these cannot all be large, so one of them leads


@dataclass(frozen=True)
class Layout:
    """Which plots stand where.

    Attributes
    ----------
    plots : their names, in reading order
    main : the one that is larger than the others; without it, all are of one size
    signs : for the name of a plot, the sign that stands before it, such as "×" or "="
    columns : how many of the others stand in a row, where that has a meaning; else the room decides
    small : whether all but the main plot are drawn with less detail, and are enlarged by a click anywhere on them
    foot : a chart that stands under the others, with its caption beside it
    merged : plots that are left out because another one shows the same
    """

    plots: tuple[str, ...]
    main: str = ""
    signs: dict[str, str] = field(default_factory=dict)
    columns: int = 0
    small: bool = False
    foot: str = ""
    merged: tuple[str, ...] = ()


@dataclass(frozen=True)
class Tab:
    """A view: what its tab says, the question that it answers, and its layout for a step of a problem."""

    title: str
    question: str
    layout: Callable[[Step, Problem], Layout]


def possible(names: Iterable[str], problem: Problem) -> tuple[str, ...]:
    """Those of the plots that this problem can have."""
    plots = all_plots()
    return tuple(name for name in names if name in plots and plots[name].possible(problem))


def telling(names: Iterable[str], step: Step, problem: Problem, truth: bool = False) -> tuple[str, ...]:
    """Those of the plots that have something to say at this step. `truth` is the wish to see the true function."""
    return tuple(name for name in possible(names, problem) if all_plots()[name].telling(step, problem, truth))


def _why_here(step: Step, problem: Problem) -> Layout:
    """The plots that the method declares as its argument."""
    argument = argument_of(step, problem)
    plots: list[str] = []
    for name in possible(argument.plots, problem):
        if name == MODELS[0]:  # it stands for the models of all limits
            plots += MODELS[: places_for(len(modelled_limits(step, problem)))]
        elif name != "method" or name == argument.lead or telling([name], step, problem):
            plots.append(name)
    if not plots:
        return _overview(step, problem)
    if len(plots) > _MOST_IN_AN_ARGUMENT and MODELS[0] in plots:  # the chart makes room for the limits
        plots = [name for name in plots if name != "method"]
    signs = {}
    for before, sign, name in zip(argument.plots, argument.signs, argument.plots[1:], strict=False):
        if sign and before in plots and name in plots:
            signs[name] = sign
    if argument.lead in plots:
        return Layout(tuple(plots), argument.lead, signs)
    if len(plots) <= _MOST_EQUAL_IN_A_ROW or problem.design_d == 1:
        return Layout(tuple(plots), signs=signs)
    if len(plots) == _MOST_EQUAL_IN_A_ROW + 1 and not all_plots()[plots[-1]].in_space:
        return Layout(tuple(plots), signs=signs, foot=plots[-1])
    main = next((name for name in ("criterion", "ei") if name in plots), plots[0])
    return Layout(tuple(plots), main, signs)


def _overview(step: Step, problem: Problem) -> Layout:
    """Eight plots of one size, and any that a user has registered. With several objectives, their space leads."""
    own = telling(_unlisted_plots(), step, problem)
    if problem.several:
        others = telling(_BESIDE_OBJECTIVES, step, problem)[:_PLACES_BESIDE_OBJECTIVES]
        return Layout(("objectives", *others, *own), main="objectives", small=True)
    merged = ("criterion",) if maximises_plain_ei(step) else ()
    wanted = [name for name in (*_STATE, *_SPARE) if name not in merged]
    second_opinion = telling(_SECOND_OPINION, step, problem)
    wanted[2:2] = second_opinion
    # Beyond two variables a map is only a slice, so the plots of the whole design always have a place.
    whole_design = telling(_WHOLE_DESIGN, step, problem)
    plots = (*telling(wanted, step, problem)[: _PLACES_IN_OVERVIEW - len(whole_design)], *whole_design)
    return Layout((*plots, *own), small=len(plots) > _MOST_EQUAL_IN_A_ROW, merged=merged)


def _unlisted_plots() -> list[str]:
    listed = {*_STATE, *_SPARE, *_WHOLE_DESIGN, *_SECOND_OPINION, *_TRUTH, *_SEARCH, *_WHOLE_RUN, "objectives"}
    return [name for name in all_plots() if name not in listed]


def _constraints(step: Step, problem: Problem) -> Layout:
    """Each limit's model in one row; under it their probabilities, which multiply to the feasibility."""
    count = len(modelled_limits(step, problem))
    places = places_for(count)
    can_fail = bool(step.models and step.models.success)
    models = list(MODELS[:places])
    if not (step.constraints or can_fail):
        return Layout(tuple(models or MODELS[:1]))
    factors = list(PROBABILITIES[:places])
    if can_fail or places < count:
        factors.append(OTHERS)
    if len(factors) == 1:
        return Layout((*models, "feasibility"))
    if len(factors) > len(models):
        models.append("chances")
    if problem.design_d == 1 and len(factors) > _MOST_FACTORS_AS_CURVES:
        return Layout((*models, "feasibility"))
    signs = dict.fromkeys(factors[1:], "×") | {"feasibility": "="}
    plots = (*models, *factors, "feasibility")
    if problem.design_d == 1:
        return Layout(plots, signs=signs)
    return Layout(plots, "feasibility", signs, columns=len(factors))


def _search(step: Step, problem: Problem) -> Layout:
    if not (step.modelled and step.criterion):
        return Layout(("peaks",))  # it says why there was no search
    plots = possible(_SEARCH, problem)
    if not (step.has_their_choice or any(pick.search for pick in step.decision.picks)):
        # No maximiser ran, so the charts of what chose instead take the last places.
        charts = [name for name in _why_here(step, problem).plots if not all_plots()[name].in_space][:2]
        plots = (*plots[: len(plots) - len(charts)], *charts)
    return Layout(plots, main=plots[0])


def _whole_run(step: Step, problem: Problem) -> Layout:
    return Layout(telling(_WHOLE_RUN, step, problem))


VIEWS = {
    "why": Tab("Why here", "Why does this method sample there?", _why_here),
    "overview": Tab("Overview", "What is the whole state?", _overview),
    "constraints": Tab("Constraints", "What does it believe of each limit?", _constraints),
    "search": Tab("Search", "Did the maximiser find the peak?", _search),
    "run": Tab("Whole run", "How did it behave over time?", _whole_run),
}
