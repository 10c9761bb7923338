"""The plugin-control page's real step and whole runs, as words and finished figures."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ...core.frames import make_frame
from ...core.runs.step import Step
from ...core.studies import plugin_story as story
from ...core.studies.plugin_story import INITIAL, Example, Pair, weight
from ...core.studies.plugin_tip import tip_of
from ...core.support.wording import figure
from ..plots import plugin
from ..plots.composed import rendered
from ..plots.drawing import Drawing
from ..ui.style import Look

HEIGHT = 330
RUNS = {
    "socu-no-pc": ("without", "Without plugin control", plugin.WITHOUT),
    "socu": ("with", "With plugin control", plugin.WITH),
}


class Act(NamedTuple):
    sentence: str
    figures: list[Any]


def _act(sentence: str, plots: dict[str, Drawing], look: Look) -> Act:
    return Act(sentence, [rendered(plot, f"plugin-{name}", look, HEIGHT) for name, plot in plots.items()])


def real_step(example: Example, count: int, look: Look) -> Act:
    pair = example.pair(count)
    tip = tip_of(pair, example.problem)
    plots = {key: plugin.real_step(title, tip, i) for i, (key, title, _) in enumerate(RUNS.values())}
    if pair.controlled.reference and pair.controlled.picture:
        plots["cut"] = plugin.along_u(pair.controlled.picture)
    return _act(_step_sentence(example, pair), plots, look)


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


def whole_runs(example: Example, count: int, look: Look) -> Act:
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
    return _act(sentence, plots, look)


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
