"""The plugin-control page's three acts, as words and drawings.

SOCU maximises EI·F, where F weighs feasibility. Its plugin control raises the value to beat by b_crit, so that the peak
stays on a constraint's border (Bagheri 2020, chapter 5). The acts show this in a one-dimensional `model`, in a
`real_step`, and over `whole_runs`.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ...core import Problem, critical_intercept
from ...core.criteria.plugin import ramp_peak
from ...core.drawing import Drawing
from ...core.frames import make_frame
from ...core.problems.evaluations import Evaluations
from ...core.runs.step import Step
from ...core.studies import plugin_story as story
from ...core.studies.plugin_story import INITIAL, Example, Pair, weight
from ...core.studies.plugin_tip import tip_of
from ...core.support.wording import figure
from . import plots as plugin

STEP_PROBLEM = "g06"
RUNS_PROBLEM = "g03mod"
FALLBACK = 30  # the evaluations on show if plugin control matters at no step of the run
SLIDERS = {"a": "a, the slope of EI", "b": "b, EI on the border", "k": "k, how sharply F falls"}
FORMULAS = (
    r"\mathrm{EI} = \max(a x + b,\ 0)",
    r"F = \min(2\Phi(k x),\ 1)",
    r"b_\mathrm{crit} = \frac{|a| \sqrt{2\pi}}{2k}",
    r"f_\mathrm{min} \to f_\mathrm{min} + b_\mathrm{crit}",
)
_MODEL = (
    "SOCU maximises EI·F. At an active constraint EI keeps rising into the infeasible side, while F falls only "
    "gradually. The product peaks on the border only if b, the EI left there, is large enough. Plugin control raises "
    "the value to beat by that much. Drag b through the critical value."
)
_STEP = (
    "The chapter's Figure 5.2, from a run with its model. The maps show EI·F, darker where higher, in units of "
    "the box. It opens at the first step whose peak is outside the predicted border (F < 0.9) without plugin control, "
    "and is not with it."
)
_RUNS = (
    "Both start from the same designs, with the same noise and seed. Of the four problems on which the chapter "
    "credits plugin control, g03mod is where it changes this share most. The maps close in on most of the designs."
)
TEXTS = {"Why the peak leaves the border": _MODEL, "The same in a real step": _STEP, "Where two whole runs land": _RUNS}


class Variant(NamedTuple):
    """How a method is shown: a short `key` for legends and the names of plots, a title, and a colour."""

    key: str
    title: str
    colour: str


RUNS = {
    "socu-no-pc": Variant("without", "Without plugin control", plugin.WITHOUT),
    "socu": Variant("with", "With plugin control", plugin.WITH),
}


class Act(NamedTuple):
    """What an act shows: a sentence, and its drawings by name."""

    sentence: str
    drawings: dict[str, Drawing]


def model(a: float, b: float, k: float) -> Act:
    """The first act: EI = max(a x + b, 0) and F = min(2Φ(k x), 1), where x < 0 is infeasible."""
    drawings = {
        "product": plugin.product(a, b, k),
        "peak": plugin.peak_against_b(a, b, k),
        "rules": plugin.rules(a, b, k),
    }
    return Act(model_sentence(a, b, k), drawings)


def model_sentence(a: float, b: float, k: float) -> str:
    """Where the peak of that `model` is, and why."""
    b_crit = float(critical_intercept(a, k))
    peak = ramp_peak(a, b, k)
    if peak != 0:
        return f"b = {b:.2f} is below b_crit = {b_crit:.4f}, so the peak is infeasible, at x = {figure(peak, 3)}."
    return f"b = {b:.2f} has reached b_crit = {b_crit:.4f}, so the peak is on the border."


def real_step(example: Example, count: int) -> Act:
    """The second act: the step after `count` evaluations, decided without plugin control and with it."""
    pair = example.pair(count)
    tip = tip_of(pair, example.problem)  # both criteria, close to the best design
    drawings = {variant.key: plugin.real_step(variant.title, tip, i) for i, variant in enumerate(RUNS.values())}
    if pair.controlled.reference and pair.controlled.picture:
        drawings["cut"] = plugin.along_u(pair.controlled.picture)
    return Act(_step_sentence(example, pair), drawings)


def _step_sentence(example: Example, pair: Pair) -> str:
    def landing(step: Step) -> str:
        largest = figure(example.problem.evaluate(step.designs[0]).g.max(), 2)
        side = "within" if weight(step) > story.HELD else "outside"  # its weight is F at its design
        return f"{side} the predicted border (true g = {largest})"

    reference = pair.controlled.reference
    if reference is None:
        return "No design is feasible yet, so both only maximise F. Add evaluations."
    if not reference.b_crit:
        return "No border stands in the best design's way yet, so b_crit = 0 and both steps are the same."
    return (
        f"Here b_crit = {figure(reference.b_crit, 3)}. "
        f"Without it SOCU samples {landing(pair.plain)}; with it, {landing(pair.controlled)}."
    )


def whole_runs(example: Example, count: int) -> Act:
    """The third act: where the first `count` designs of a run land, without plugin control and with it."""
    problem = example.problem
    runs = {algorithm: example.evaluations(algorithm, count) for algorithm in RUNS}
    view = story.view_of(problem, story.crowd(problem, list(runs.values())))
    drawings = {}
    coloured_runs = {}
    for algorithm, variant in RUNS.items():
        frame = make_frame(example.bare_step(runs[algorithm]), problem, view)
        drawings[f"run-{variant.key}"] = plugin.landings(variant.title, frame, variant.colour)
        coloured_runs[variant.key] = (runs[algorithm], variant.colour)
    drawings["violations"] = plugin.violations(coloured_runs)

    plain, controlled = runs.values()
    sentence = (
        f"Of {count - INITIAL} new designs, {story.feasible_share(plain):.0%} are feasible without plugin control "
        f"and {story.feasible_share(controlled):.0%} with it. "
        f"The errors of the best ones are {_error(plain, problem)} and {_error(controlled, problem)}."
    )
    return Act(sentence, drawings)


def _error(data: Evaluations, problem: Problem) -> str:
    """|f - f*| of the best feasible design, as a text."""
    if not data.best or problem.about.f_opt is None:
        return "∞"
    return figure(abs(data.best.f - problem.about.f_opt), 2)


def typical_step(examples: Sequence[Example]) -> str:
    """A sentence on how many of these runs have a step at which only plugin control keeps the peak on the border."""
    slips = [example.first_slip() for example in examples]
    counts = sorted(count for count in slips if count is not None)
    found = f"Of {_seeds(examples)}, {len(counts)} have such a step"
    if not counts:
        return f"{found}."
    return f"{found}, first after {', '.join(map(str, counts))} evaluations."


def typical_runs(examples: Sequence[Example]) -> str:
    """A sentence with the share of feasible designs in each of these runs."""

    def listed(algorithm: str) -> str:
        shares = [story.feasible_share(example.evaluations(algorithm, story.BUDGET)) for example in examples]
        return ", ".join(f"{share:.0%}" for share in shares)

    return f"Over {_seeds(examples)}, the shares are {listed('socu-no-pc')} without, and {listed('socu')} with."


def _seeds(examples: Sequence[Example]) -> str:
    return f"seeds {examples[0].seed} to {examples[-1].seed}"
