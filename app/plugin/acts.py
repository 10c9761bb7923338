"""The plugin-control page's three acts: their words, and the plots and captions of those that need runs.

SOCU maximises EI × F, where F weighs feasibility. Its plugin control raises the value to beat by b_crit, so that the
peak stays on a constraint's border (Bagheri 2020, section 5.4.3). The acts show this in one variable, in a `real_step`,
and over `whole_runs`. In all words, $b$ is a variable and $b_crit$ one with a subscript.
"""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ...core import Problem, critical_intercept
from ...core.criteria.plugin import ramp, ramp_peak
from ...core.drawing import Drawing
from ...core.drawing.ticks import readable
from ...core.problems.evaluations import Evaluations
from ...core.studies import plugin_story as story
from ...core.studies.plugin_maps import runs_map, step_map
from ...core.studies.plugin_story import BUDGET, INITIAL, Example, Pair, feasible_count, weight
from ..plots.render.packing import pack
from ..ui.typeset import typeset
from . import plots
from .settings import Menu, Settings, Slider

ALGORITHMS = {"without": "socu-no-pc", "with": "socu"}
FALLBACK = 30  # the evaluations on show if plugin control matters at no step of the run
SOURCE = "After S. Bagheri's thesis (Leiden, 2020), chapter 5, “SOCU: EGO-based Constrained Optimization”"


class Act(NamedTuple):
    """What an act says, whatever its settings.

    Attributes
    ----------
    controls : the names of its settings; the first is the one to drag
    source : the place in Bagheri's chapter
    formulas : each as TeX, with what it says in words
    """

    title: str
    words: str
    controls: tuple[str, ...]
    source: str
    formulas: Sequence[tuple[str, str]] = ()


ACTS = (
    Act(
        "Why the peak leaves the border",
        "The best design often lies on a border, beyond which designs break a constraint and are infeasible. The "
        "optimiser SOCU looks for it where EI × F peaks: EI is the improvement that it expects, and the weight F "
        "falls from 1 beyond the border. If $b$, the EI on the border, is small, the peak slips outside. Plugin "
        "control raises the value to beat (the “plugin”), which lifts EI by $b_crit$. Drag $b$, and watch the "
        "orange peak.",
        ("b", "a", "k"),
        "section 5.4.3 and Figure 5.3",
        (
            (r"\mathrm{EI} = \max(a x + b,\ 0)", "a ramp along the variable $x$"),
            (r"\mathrm{F} = \min(2\Phi(k x),\ 1)", "Φ is the normal distribution"),
            (r"b_\mathrm{crit} = |a| \sqrt{2\pi}\ /\ (2k)", "the least $b$ that holds the peak"),
        ),
    ),
    Act(
        "The same in a real step",
        "Here SOCU is part-way through a problem with two variables, and decides one step twice from the same "
        "results. Each map shows EI × F close to the best design so far, in stronger colour where it is higher. "
        "A design is feasible if its constraint value $g$ is not above 0, but SOCU has only its models' prediction of "
        "$g$. Distances are shares of a variable's range.",
        ("evaluations", "problem", "noise", "seed"),
        "Figure 5.2",
    ),
    Act(
        "Where two whole runs land",
        f"Two runs start from the same {INITIAL} designs, and only one has plugin control. The maps close in on the "
        "optimum, and the last plot shows every new design. Only a feasible design can become the answer, and its "
        "error is how far its result is from the optimal one. Drag the evaluations to replay both runs.",
        ("length", "runs", "noise", "seed"),
        "section 5.6",
    ),
)


class CaptionedDrawing(NamedTuple):
    """A drawing, and the sentence under it."""

    drawing: Drawing
    caption: str


class ActScreen(NamedTuple):
    """What an act shows after so many evaluations: its three plots by name, and a remark on how it was chosen."""

    evaluations: int
    plots: dict[str, CaptionedDrawing]
    remark: str = ""

    def packed(self, asked: Settings) -> dict[str, Any]:
        """As plain data for plugin.js. `asked` has the settings that it answers."""
        shown = []
        for name, (drawing, caption) in self.plots.items():
            shown.append({"name": name, "title": drawing.title, "caption": caption, "drawing": pack(drawing)})
        return {"asked": asked, "evaluations": self.evaluations, "plots": shown, "remark": self.remark}


def outline(controls: Mapping[str, Slider | Menu]) -> dict[str, Any]:
    """All that plugin.js needs before any run. An act has those of its controls that are among `controls`."""
    acts = []
    for act in ACTS:
        own = {
            "source": f"{SOURCE}, {act.source}.",
            "controls": [name for name in act.controls if name in controls],
            "formulas": [(typeset(tex), words) for tex, words in act.formulas],
        }
        acts.append(act._asdict() | own)
    described = {name: control._asdict() for name, control in controls.items()}
    return {"acts": acts, "controls": described, "titles": plots.TITLES, "ramp": _unit_ramp()}


@cache
def _unit_ramp() -> dict[str, Any]:
    """The first act's model for a = −1 and k = 1, as tables. ramp.js stretches them to any other."""
    b_crit = float(critical_intercept(-1, 1))
    xs = np.linspace(-5, 0, 251)
    _, weights = ramp(xs, -1, 0, 1)
    peaks = [ramp_peak(-1, b, 1) for b in np.linspace(0, b_crit, 101)]
    return {
        "critical": b_crit,
        "reach": -xs[0],
        "weights": weights.round(6).tolist(),
        "peaks": np.round(peaks, 6).tolist(),
    }


def real_step(example: Example, count: int) -> ActScreen:
    """The second act: the step after `count` evaluations, decided without plugin control and with it."""
    pair = example.pair(count)
    both = step_map(pair, example.problem)
    shown = {}
    for side, step in zip(ALGORITHMS, pair, strict=True):
        true_g = float(example.problem.evaluate(step.designs[0]).g.max())
        drawing = plots.criterion_map(both, side, true_g)
        shown[side] = CaptionedDrawing(drawing, _landing(weight(step), true_g <= example.problem.tolerance))
    reference = pair.controlled.reference
    b_crit = reference.b_crit if reference else 0.0
    shown["both"] = CaptionedDrawing(plots.cut_through_both(both.cut, b_crit), _effect(pair, b_crit))
    return ActScreen(count, shown)


def _landing(weight_there: float, is_feasible: bool) -> str:
    """Where a peak is, by the models and in truth."""
    if weight_there > story.HELD:
        truth = "and the design proves feasible" if is_feasible else "though the design proves infeasible"
        return f"The peak is on or inside the predicted border, {truth}."
    truth = "though the design proves feasible" if is_feasible else "and the design proves infeasible"
    return f"The peak is outside the predicted border, {truth}."


def _effect(pair: Pair, b_crit: float) -> str:
    """What plugin control did to this step."""
    if pair.controlled.reference is None:
        return "No design is feasible yet, so both only maximise F. Add evaluations."
    if not b_crit:
        return "No border stands in the best design's way, so plugin control adds nothing."
    plain, controlled = (readable(weight(step), 2) for step in pair)
    if plain == controlled:
        return f"F is {plain} at both peaks, so $b_crit$ makes no difference to feasibility here."
    return f"F is {plain} at the orange peak, and {controlled} at the blue one, whose EI is lifted by $b_crit$."


def first_telling_step(example: Example) -> ActScreen:
    """The second act, at the first step where only plugin control holds the peak."""
    first = example.first_slip()
    if first is None:
        return real_step(example, FALLBACK)._replace(
            remark="At no step of this run does plugin control hold a slipping peak."
        )
    return real_step(example, first)._replace(
        remark="This is the run's first step where plugin control holds a slipping peak."
    )


def whole_runs(example: Example, count: int, known: int = BUDGET) -> ActScreen:
    """The third act: where the first `count` designs of a run land, without plugin control and with it.

    The maps fit the first `known` designs, so that they stand still while the runs are replayed.
    """
    problem = example.problem
    longest = [example.evaluations(algorithm, known).x[INITIAL:] for algorithm in ALGORITHMS.values()]
    both = runs_map(longest, problem)
    both = both._replace(places=[places[: count - INITIAL] for places in both.places])
    runs = {side: example.evaluations(algorithm, count) for side, algorithm in ALGORITHMS.items()}
    shown = {}
    for side, data in runs.items():
        error = _error(data, problem)
        caption = "No design is feasible so far."
        if error is not None:
            caption = f"The best feasible design has an error of {readable(error, 2)}."
        shown[side] = CaptionedDrawing(plots.landings(both, side, data, error), caption)
    plain, controlled = map(feasible_count, runs.values())
    tally = f"Of {count - INITIAL} new designs, the orange run has {plain} feasible, and the blue run has {controlled}."
    shown["both"] = CaptionedDrawing(plots.every_design(runs, problem.tolerance), tally)
    return ActScreen(count, shown, "The effect differs widely between problems.")


def _error(data: Evaluations, problem: Problem) -> float | None:
    """|f − f*| of the best feasible design, if there is one."""
    if not data.best or problem.about.f_opt is None:
        return None
    return abs(data.best.f - problem.about.f_opt)


def typical_step(examples: Sequence[Example]) -> str:
    """A sentence on how many of these runs have a step at which only plugin control keeps the peak on the border."""
    telling = sum(example.first_slip() is not None for example in examples)
    return f"With {_seeds(examples)}, plugin control holds a slipping peak in {telling} of the {len(examples)} runs."


def typical_runs(examples: Sequence[Example]) -> str:
    """A sentence with the number of feasible designs in each of these runs."""

    def listed(side: str) -> str:
        counts = [feasible_count(example.evaluations(ALGORITHMS[side], BUDGET)) for example in examples]
        return ", ".join(map(str, counts))

    return (
        f"With {_seeds(examples)}, the feasible designs among {BUDGET - INITIAL} number "
        f"{listed('without')} without it, and {listed('with')} with it."
    )


def _seeds(examples: Sequence[Example]) -> str:
    return f"seeds {examples[0].seed} to {examples[-1].seed}"
