"""The plots of how a run behaved, step by step. A click on one goes to that step."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ...core import Problem, Step
from ...core.drawing import Axis, Dots, Drawing, Marker, Stroke, band, draw, joined, line, uprights
from ...core.drawing.log_axes import logarithmic, ten_to_the
from ...core.drawing.style import DASHES, GREY, NONE, RED, SERIES, curve_colour
from ...core.drawing.ticks import readable
from ...core.explain.result import SURPRISE
from ...core.frames.course import Measures, measures_of
from ...core.support.checks import Array
from ...core.support.wording import count, shortened
from .fields import has_one_objective
from .registry import Help, Plot, always
from .snapshot import Snapshot

_AT_ONCE = 6  # so many steps are measured before the plots are first shown; more are left until the page is at rest
_BETWEEN_DRAWINGS = 15  # steps
_MOST_PRINTED = 100  # steps; each needs its models fitted again, and a figure has no room to tell more apart
_MOST_KEYED = 8  # variables; with more, the lines have no colours of their own
_DEEPEST = 16  # powers of ten below the largest EI of all; a smaller one is rounding error, and lies on the floor
_DOT = Marker("", "circle", 6, SERIES[0], NONE)

ByStep = dict[int, Measures]
Chart = Callable[[ByStep, Problem], Drawing]


def _draw(chart: Chart, snapshot: Snapshot) -> Drawing:
    """A chart of the steps that are measured, on the axis that all these plots share."""
    course = snapshot.progress.course
    last = len(course.history.rounds)
    stride = 1
    if snapshot.display.printed:
        stride = max(math.ceil(last / _MOST_PRINTED), 1)
    missing = [index for index in course.missing() if index % stride == 0]
    if len(missing) <= _AT_ONCE or snapshot.display.printed:
        while missing:
            course.measure(missing.pop(0))
    by_step = {index: measures for index, measures in course.known().items() if index % stride == 0}
    step = snapshot.step
    if step.index == last and len(step.designs) and not snapshot.display.conceal:  # also if it stopped the run
        by_step[last] = measures_of(step)

    drawing = chart(by_step, snapshot.problem)
    note = drawing.note
    if missing:
        note = f"working out {count(len(missing), 'more step')}"
    elif stride > 1:
        note = "; ".join(filter(None, [f"one step in {stride}", note]))
    end = 10 * (last // 10 + 1)  # so that the axis stays put for ten steps
    here = Stroke("this step", uprights([step.index], *drawing.y.limits), f"{RED}88", width=1.2)
    steps = np.arange(last + 1)
    return replace(
        drawing,
        x=Axis("step", (0, end)),
        strokes=[here, *drawing.strokes],
        legend=[here],
        timeline=line(steps, steps),
        note=note,
    )


def _refine(chart: Chart, snapshot: Snapshot) -> Iterator[Drawing | None]:
    """Measure the missing steps one at a time. The first of these plots does the work for all."""
    course = snapshot.progress.course
    for done, index in enumerate(course.missing(), start=1):
        course.measure(index)
        yield _draw(chart, snapshot) if done % _BETWEEN_DRAWINGS == 0 else None
    yield _draw(chart, snapshot)


def _points(values: dict[int, Array]) -> Array:
    """(n, 2) a point for each of each step's values."""
    pieces = [line(np.full(len(own), step), own) for step, own in sorted(values.items())]
    points = np.vstack([np.empty((0, 2)), *pieces])
    return points[np.isfinite(points[:, 1])]


def _largest_gain(by_step: ByStep, problem: Problem) -> Drawing:
    name = "EHVI" if problem.several else "EI"
    title = f"Largest {name}·PF" if problem.n_constraints else f"Largest {name}"
    points = _points({step: np.array([one.log_gain / math.log(10)]) for step, one in by_step.items()})
    floor = points[:, 1].max(initial=-np.inf) - _DEEPEST
    note = ""
    if (points[:, 1] < floor).any():
        note = f"clipped at {ten_to_the(round(floor))}"
        points[:, 1] = points[:, 1].clip(round(floor))
    colour = curve_colour("ei")
    strokes = [Stroke("", points, colour, width=1.4)]
    dots = [Dots(points, _DOT._replace(fill=colour))]
    return Drawing(title, y=logarithmic("", points[:, 1]), strokes=strokes, dots=dots, note=note)


def _balance(by_step: ByStep, problem: Problem) -> Drawing:
    points = _points({step: one.places for step, one in by_step.items()})
    up = Axis("", (-0.06, 1.06), [(0, "exploit"), (0.5, ""), (1, "explore")], room=54)
    stems = Stroke("", uprights(points[:, 0], 0, points[:, 1]), f"{GREY}66", width=1)
    dots = [Dots(points, _DOT._replace(fill=curve_colour("sigma")))]
    return Drawing("Between exploit and explore", y=up, strokes=[stems], dots=dots)


def _surprise(by_step: ByStep, problem: Problem) -> Drawing:
    """Heights are squeezed, as one result may miss by 1,000σ while the rest lie within ±3."""
    dots = []
    for j, objective in enumerate(problem.objectives):
        points = _points({step: one.surprises[:, j] for step, one in by_step.items() if one.surprises.size})
        points[:, 1] = np.arcsinh(points[:, 1])
        label = shortened(objective.name, 14) if problem.several else ""
        dots.append(Dots(points, _DOT._replace(label=label, fill=SERIES[j % len(SERIES)])))
    heights = np.concatenate([group.points[:, 1] for group in dots])
    sound = math.asinh(SURPRISE)
    reach = 1.08 * np.abs(heights).max(initial=1.2 * sound)
    ticks = [(0.0, "0")]
    for size in (SURPRISE, 30, 1e3, 1e6):
        ticks += [(math.asinh(sign * size), readable(sign * size)) for sign in (-1, 1) if math.asinh(size) < reach]
    all_steps = np.array([0, max(by_step, default=0) + 20])
    within = Stroke("", band(all_steps, -sound, sound), GREY, filled=True, opacity=0.16)
    note = f"{(np.abs(heights) > sound).sum()} of {len(heights)} beyond 3σ" if len(heights) else ""
    up = Axis("result − prediction, in σ", (-reach, reach), sorted(ticks))
    return Drawing("Surprise of each result", y=up, strokes=[within], dots=dots, keys=dots, note=note)


def _length_scales(by_step: ByStep, problem: Problem) -> Drawing:
    fitted = {step: one.length_scales for step, one in sorted(by_step.items()) if len(one.length_scales) == problem.d}
    heights = np.log10(np.reshape(list(fitted.values()), (-1, problem.d)))
    steps = np.array(list(fitted), float)
    lines = [line(steps, column) for column in heights.T]
    if problem.d > _MOST_KEYED:
        strokes = [Stroke("", joined(lines), f"{SERIES[0]}99", width=1)]
    else:
        strokes = []
        for j, name in enumerate(problem.space.names):
            strokes.append(Stroke(shortened(name, 12), lines[j], SERIES[j], DASHES[j % len(DASHES)]))
    dots = []
    if len(steps) == 1:  # a line through one point cannot be seen
        dots = [Dots(points, _DOT._replace(fill=SERIES[j % len(SERIES)])) for j, points in enumerate(lines)]
    up = logarithmic("share of the range", heights.ravel())
    return Drawing("Length scales", y=up, strokes=strokes, dots=dots, keys=strokes)


def _references(by_step: ByStep, problem: Problem) -> Drawing:
    theirs = _points({step: one.references[:1] for step, one in by_step.items()})
    best = _points({step: one.references[1:] for step, one in by_step.items()})
    label = "best feasible result" if problem.n_constraints else "best result"
    layers = [draw.line(label, *best.T), draw.points("your value to beat", *theirs.T)]
    return draw.chart("Your value to beat", "", "step", shortened(problem.objectives[0].name, 24), layers)


def _noise(by_step: ByStep, problem: Problem) -> Drawing:
    points = _points({step: np.log10([one.noise]) for step, one in by_step.items()})
    up = logarithmic("standard deviation", points[:, 1])
    strokes = [Stroke("", points, SERIES[0], width=1.4)]
    return Drawing("Noise in your model", y=up, strokes=strokes, dots=[Dots(points, _DOT)])


def _has_their_reference(step: Step, problem: Problem, truth: bool) -> bool:
    return step.author.setup.criterion.reference is not None


def _has_their_noise(step: Step, problem: Problem, truth: bool) -> bool:
    return bool(step.author.setup.of_model(0).noise)


def _has_sigma(step: Step, problem: Problem, truth: bool) -> bool:
    return not step.settings.algorithm.without_sigma


def _plot(
    name: str,
    chart: Chart,
    help: Help,
    possible: Callable[[Problem], object] = always,
    telling: Callable[[Step, Problem, bool], bool] = _has_sigma,
) -> Plot:
    return Plot(
        name=name,
        draw=partial(_draw, chart),
        help=help,
        possible=possible,
        telling=telling,
        refine=partial(_refine, chart),
        rare=True,
    )


PLOTS = (
    _plot(
        "largest-ei",
        _largest_gain,
        Help(
            r"\max_x \; \mathrm{EI}(x) \cdot \mathrm{PF}(x)",
            "The most that the models expected to gain in each step, among the chosen designs and the search's "
            "candidates. It falls as the run converges, and leaps up when a result changes the model's mind.",
        ),
    ),
    _plot(
        "balance",
        _balance,
        Help(
            r"0 \text{ at } \min_x m(x), \quad 1 \text{ at } \max_x s(x)",
            "The place of each chosen design along that step's front of low mean against high σ. "
            "A method that only exploits can stick in a lesser basin, and one that only explores never finishes.",
        ),
        has_one_objective,
    ),
    _plot(
        "surprise",
        _surprise,
        Help(
            r"\frac{y - m(x)}{\sqrt{s^2(x) + \text{noise variance}}}",
            "How far each result was from its prediction, in the σ that the model gave it beforehand. "
            "Nearly all of a sound model's lie in the grey band of ±3; many outside it mean that it is too sure.",
        ),
    ),
    _plot(
        "length-scales",
        _length_scales,
        Help(
            r"\ell_k = 1 / \sqrt{\theta_k}",
            "How far along each variable the model of the objective believes that a result has influence. "
            "They should settle as results come in; a very long one marks a variable that hardly matters. Another "
            "library's are drawn as it defines them.",
        ),
        lambda problem: problem.space.fidelity is None,  # co-Kriging has several sets of them
    ),
    _plot(
        "their-reference",
        _references,
        Help(
            r"f_{\min} = \min \{ f(x_i) : g(x_i) \le 0 \}",
            "The value that another optimiser's criterion improved on in each step, beside the best result then. "
            "The dots should lie on the line, or near it if the results are noisy.",
        ),
        has_one_objective,
        _has_their_reference,
    ),
    _plot(
        "their-noise",
        _noise,
        Help(
            r"\sqrt{\text{noise variance}}",
            "How much of each result another optimiser's model of the objective puts down to noise. "
            "A leap means that new results did not fit the earlier ones.",
        ),
        telling=_has_their_noise,
    ),
)
