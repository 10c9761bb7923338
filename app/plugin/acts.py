"""The plugin-control page's three acts, as words and drawings."""

from collections.abc import Sequence
from typing import NamedTuple

from ...core import critical_intercept
from ...core.criteria.plugin import ramp_peak
from ...core.drawing import Drawing
from ...core.frames import make_frame
from ...core.runs.step import Step
from ...core.studies import plugin_story as story
from ...core.studies.plugin_story import INITIAL, Example, Pair, weight
from ...core.studies.plugin_tip import tip_of
from ...core.support.wording import figure
from . import plots as plugin

STEP_PROBLEM, RUNS_PROBLEM = "g06", "g03mod"
FALLBACK = 30  # the evaluations on show when the rule finds no step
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
RUNS = {
    "socu-no-pc": ("without", "Without plugin control", plugin.WITHOUT),
    "socu": ("with", "With plugin control", plugin.WITH),
}


class Act(NamedTuple):
    sentence: str
    drawings: dict[str, Drawing]


def model(a: float, b: float, k: float) -> Act:
    plots = {"product": plugin.product, "peak": plugin.peak_against_b, "rules": plugin.rules}
    return Act(model_sentence(a, b, k), {name: draw(a, b, k) for name, draw in plots.items()})


def model_sentence(a: float, b: float, k: float) -> str:
    b_crit, peak = float(critical_intercept(a, k)), ramp_peak(a, b, k)
    if peak:
        return f"b = {b:.2f} is below b_crit = {b_crit:.4f}, so the peak is infeasible, at x = {figure(peak, 3)}."
    return f"b = {b:.2f} has reached b_crit = {b_crit:.4f}, so the peak is on the border."


def real_step(example: Example, count: int) -> Act:
    pair = example.pair(count)
    tip = tip_of(pair, example.problem)
    plots = {key: plugin.real_step(title, tip, i) for i, (key, title, _) in enumerate(RUNS.values())}
    if pair.controlled.reference and pair.controlled.picture:
        plots["cut"] = plugin.along_u(pair.controlled.picture)
    return Act(_step_sentence(example, pair), plots)


def _step_sentence(example: Example, pair: Pair) -> str:
    def landing(step: Step) -> str:
        largest = figure(example.problem.evaluate(step.designs[0]).g.max(), 2)
        return f"{'within' if weight(step) > story.HELD else 'outside'} the predicted border (true g = {largest})"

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
    problem = example.problem
    runs = {algorithm: example.evaluations(algorithm, count) for algorithm in RUNS}
    view = story.view_of(problem, story.crowd(problem, list(runs.values())))
    frames = {name: make_frame(example.bare_step(data), problem, view) for name, data in runs.items()}
    plots = {f"run-{key}": plugin.landings(title, frames[name], colour) for name, (key, title, colour) in RUNS.items()}
    plots["violations"] = plugin.violations({key: (runs[name], colour) for name, (key, _, colour) in RUNS.items()})
    without, controlled = (story.feasible_share(data) for data in runs.values())
    errors = [
        figure(abs(data.best.f - problem.about.f_opt), 2) if data.best and problem.about.f_opt is not None else "∞"
        for data in runs.values()
    ]
    sentence = (
        f"Of {count - INITIAL} new designs, {without:.0%} are feasible without plugin control and {controlled:.0%} "
        f"with it. The errors of the best ones are {errors[0]} and {errors[1]}."
    )
    return Act(sentence, plots)


def typical_step(examples: Sequence[Example]) -> str:
    firsts = [first for example in examples if (first := example.first_slip()) is not None]
    found = f"Of {_seeds(examples)}, {len(firsts)} have such a step"
    return f"{found}, first after {', '.join(map(str, sorted(firsts)))} evaluations." if firsts else f"{found}."


def typical_runs(examples: Sequence[Example]) -> str:
    def listed(algorithm: str) -> str:
        shares = [story.feasible_share(example.evaluations(algorithm, story.BUDGET)) for example in examples]
        return ", ".join(f"{share:.0%}" for share in shares)

    return f"Over {_seeds(examples)}, the shares are {listed('socu-no-pc')} without, and {listed('socu')} with."


def _seeds(examples: Sequence[Example]) -> str:
    return f"seeds {examples[0].seed} to {examples[-1].seed}"
