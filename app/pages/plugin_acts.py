"""The plugin-control page's real step and whole runs, as words and finished figures."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ...core.frames import make_frame
from ...core.runs.step import Step
from ...core.studies import plugin_story as story
from ...core.studies.plugin_story import INITIAL, Example, Pair, weight
from ...core.studies.plugin_tip import tip_of
from ...core.support.wording import figure
from ..plots import plugin_runs
from ..plots.composed import LOCK, finished, rendered
from ..ui.style import DARK, WHITE

HEIGHT = 330
RUNS = {
    "socu-no-pc": ("without", "Without plugin control", plugin_runs.WITHOUT),
    "socu": ("with", "With plugin control", plugin_runs.WITH),
}


class Act(NamedTuple):
    sentence: str
    figures: list[Any]


class Look(NamedTuple):
    theme: str
    zoom: float

    def figure(self, plot: Any, name: str, **options: Any) -> Any:
        return rendered(finished(plot, name, height=HEIGHT, **options), self.theme, self.zoom)

    def map(self, plot: Any, name: str, xs: Any, ys: Any, **options: Any) -> Any:
        """A map is light in either theme, and so is its legend."""
        made = self.figure(plot, name, xlim=(xs[0], xs[-1]), ylim=(ys[0], ys[-1]), **options)
        for legend in made.legend:
            legend.update(label_text_color=DARK, background_fill_color=WHITE)
        return made


def real_step(example: Example, count: int, look: Look) -> Act:
    pair = example.pair(count)
    tip = tip_of(pair, example.problem)
    axes = {"xlabel": "from the best design outwards", "ylabel": "across, stretched", "legend_position": "top_left"}
    with LOCK:
        figures = [
            look.map(
                plugin_runs.real_step(tip, i), f"plugin-{key}", tip.xs, tip.ys, title=title, show_legend=not i, **axes
            )
            for i, (key, title, _) in enumerate(RUNS.values())
        ]
        if pair.controlled.reference and (picture := pair.controlled.picture):
            figures.append(
                look.figure(
                    plugin_runs.along_u(picture),
                    "plugin-cut",
                    title="A cut through both",
                    xlabel=picture.x_label,
                    ylabel=picture.y_label,
                    ylim=(-0.03, 1.05),
                    legend_position="top_right",
                )
            )
    return Act(_step_sentence(example, pair), figures)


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
    axes = {"xlabel": "x1", "ylabel": "x2", "legend_position": "bottom_left"}
    frames = {name: make_frame(example.bare_step(data), problem, view) for name, data in runs.items()}
    with LOCK:
        figures = [
            look.map(
                plugin_runs.landings(frames[name], colour),
                f"plugin-run-{key}",
                *frames[name].window,
                title=title,
                **axes,
            )
            for name, (key, title, colour) in RUNS.items()
        ]
        figures.append(
            look.figure(
                plugin_runs.violations({key: (runs[name], colour) for name, (key, _, colour) in RUNS.items()}),
                "plugin-violations",
                title="Every new design",
                xlabel="evaluation",
                ylabel="largest g (shaded: infeasible)",
                xlim=(INITIAL - 1, story.BUDGET + 2),
                legend_position="bottom_right",
            )
        )
    without, controlled = (story.feasible_share(data) for data in runs.values())
    errors = [
        figure(abs(data.best.f - problem.about.f_opt), 2) if data.best and problem.about.f_opt is not None else "∞"
        for data in runs.values()
    ]
    sentence = (
        f"Of {count - INITIAL} new designs, {without:.0%} are feasible without plugin control and {controlled:.0%} "
        f"with it. The errors of the best ones are {errors[0]} and {errors[1]}."
    )
    return Act(sentence, figures)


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
