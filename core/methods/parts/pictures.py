"""Pictures that several algorithms share."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...algorithms.criterion import Criterion, Reference
from ...algorithms.decision import Pick
from ...algorithms.situation import Situation
from ...criteria import expected_improvement
from ...drawing import Drawing, Mark, draw
from ...support.checks import Array
from ...support.wording import figure

_NARROW = 1e-3  # a belief narrower than this share of its mean would need long tick labels


def bell(now: Situation, pick: Pick, reference: Reference) -> Drawing:
    """The normal prediction at the chosen design, with the improvement shaded."""
    (m,), (s,) = now.belief(pick.unit[None]).objective
    level = reference.level
    z = (level - m) / s
    t = np.linspace(min(-4, max(z, -8) - 1), max(4, min(z, 8) + 1), 201)
    density = np.exp(-0.5 * t**2) / np.sqrt(2 * np.pi)
    gain = t <= z
    origin, label = 0.0, "possible f"
    if s < _NARROW * abs(m):
        origin, label = level, "possible f − f_min"
    layers = [
        draw.area("improvement", m - origin + s * t[gain], density[gain]),
        draw.line("prediction", m - origin + s * t, density),
    ]
    if abs(z) <= 8:
        layers.append(draw.dashed("f_min", [level - origin] * 2, [0, 0.42]))
    caption = (
        f"f at the next design is believed to be {figure(m)} ± {figure(2 * s, 2)} (2σ). The shaded part beats f_min = "
        f"{figure(level)}, and the mean gain over the whole curve is "
        f"EI = {figure(expected_improvement(m, s, level), 3)}."
    )
    return draw.chart("Belief at the next design", caption, label, "density per σ", layers)


def reference_value(now: Situation, reference: Reference | None, phase: str) -> Drawing:
    """Every design's f against its worst constraint, or else its number, with the one that sets f_min."""
    data = now.data
    worst = data.g.max(axis=1) if data.g.size else np.arange(1.0, len(data) + 1)
    infeasible = ~data.feasible & data.complete
    layers = [
        draw.points("feasible", worst[data.feasible], data.f[data.feasible]),
        draw.crosses("infeasible", worst[infeasible], data.f[infeasible]),
    ]
    marks, caption = [], "No design is feasible, so f is ignored for now and there is no f_min."
    if reference:
        span = [np.nanmin(worst), np.nanmax(worst)]
        layers.append(draw.dashed("f_min", span, [reference.value] * 2))
        caption = f"f_min = {figure(reference.value)} comes from {reference.origin}"
        if design := reference.design:
            layers.append(draw.star("its design", [worst[design.index]], [design.f]))
            marks.append(Mark("source of f_min", "ring", now.unit[[design.index]]))
            caption += f": number {design.index + 1}, which is {'' if data.feasible[design.index] else 'in'}feasible"
        caption += "."
    return draw.chart(
        f"Phase: {phase}", caption, "largest g" if data.g.size else "evaluation", "f", layers, marks, spiky=True
    )


def cut(now: Situation, origin: Array, direction: Array, reach: float) -> tuple[Array, Array]:
    """Distances and points along a line, as far as it stays in the box."""
    t = np.linspace(-reach, reach, 241)
    points = origin + t[:, None] * direction
    inside = ((points >= -1e-12) & (points <= 1 + 1e-12)).all(axis=1) | (t == 0)
    return t[inside], points[inside]


def profile(now: Situation, pick: Pick, curves: Mapping[str, Criterion], marks: Sequence[Mark] = ()) -> Drawing:
    """Criteria along the line from the leading design through the chosen one."""
    offset = pick.unit - now.unit[now.leader.index]
    length = float(np.linalg.norm(offset)) or 1.0
    t, points = cut(now, pick.unit, offset / length, 1.5 * length)
    belief, layers = now.belief(points), []
    for label, criterion in curves.items():
        values = criterion(belief)
        layers.append(draw.line(label, t, np.exp(values - values.max()) if criterion.log else values))
    caption = "A cut from the best design through the next one, which is at 0."
    return draw.chart("Along the step", caption, "distance from the next design", "criterion", layers, marks)


def cliff(now: Situation, pick: Pick, plain: Criterion, penalised: Criterion) -> Drawing:
    """A criterion with and without its penalty, across the constraint that is nearest to the chosen design."""
    if not now.models.constraints:
        return profile(now, pick, {plain.label: plain})
    slopes = [model.slope(pick.unit) for model in now.models.constraints]
    _, normal = min(slopes, key=lambda slope: abs(slope[0]) / (np.linalg.norm(slope[1]) or 1e-150))
    t, points = cut(now, pick.unit, normal / (np.linalg.norm(normal) or 1), 0.25)
    belief = now.belief(points)
    free, cut_off = plain.value(belief), penalised.value(belief)
    floor = free.min() - 0.4 * (np.ptp(free) or 1)
    layers = [
        draw.line("with penalty", t, np.maximum(cut_off, floor)),
        draw.dashed("without", t, free),
        draw.picks("next", [0], [max(penalised.value(now.belief(pick.unit[None]))[0], floor)]),
    ]
    caption = "Where a constraint's mean turns positive the criterion drops, far below the axis. Doubt plays no part."
    return draw.chart(
        "The penalty's cliff",
        caption,
        "distance across the border",
        plain.label,
        layers,
        [Mark("the cut", "path", points[[0, -1]])] if now.space.d > 1 else [],
    )


def trail(now: Situation, caption: str, marks: Sequence[Mark] = ()) -> Drawing:
    """For a method without σ: the values that it has seen, and its latest moves."""
    numbers, data = np.arange(1, len(now.data) + 1), now.data
    layers = [
        draw.points("feasible", numbers[data.feasible], data.f[data.feasible]),
        draw.crosses("infeasible", numbers[~data.feasible], data.f[~data.feasible]),
        draw.line("best so far", numbers, data.best_so_far),
    ]
    path = Mark("latest moves", "path", now.unit[max(now.initial - 1, len(data) - 30, 0) :])
    return draw.chart("What it has seen", caption, "evaluation", "f", layers, [path, *marks], spiky=True)
