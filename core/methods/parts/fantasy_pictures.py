"""The pictures of the methods that draw from the model."""

from dataclasses import replace

import numpy as np

from ...algorithms.criterion import Criterion
from ...algorithms.decision import Pick
from ...algorithms.situation import Situation
from ...drawing import Axis, Drawing, Layer, Mark, draw, joined, line
from ...support.checks import Array
from ...support.wording import count, figure
from ...surrogate import HasCovariance, HasLengthScales
from ...surrogate.conditioning import Fantasies
from .pictures import cut
from .trust_box import LARGEST, LEAST, TrustBox

_DRAWS = 400
_ALONG = "distance from the next design"


def _through_both(now: Situation, pick: Pick) -> tuple[Array, Array]:
    """A cut through the best design and the chosen one; in 1D, from left to right.

    It reaches at least the model's length scale each way, since a result moves the mean as far as that.
    """
    offset = pick.unit - now.unit[now.leader.index]
    length = float(np.linalg.norm(offset))
    direction = np.eye(now.space.d)[0]
    if length and now.space.d > 1:
        direction = offset / length
    reach = 2.5 * length
    model = now.models.objective
    if isinstance(model, HasLengthScales):
        length_scale = (model.theta @ direction**2) ** -0.5
        reach = max(reach, min(length_scale, 1.0))
    return cut(now, pick.unit, direction, reach or 0.2)


def _several(label: str, t: Array, curves: Array) -> Layer:
    """Curves, one a row, as one line with gaps."""
    with_gaps = joined(line(t, curve) for curve in curves)
    return draw.line(label, *with_gaps.T)


def sample_picture(now: Situation, pick: Pick, sample: Criterion) -> Drawing:
    """Thompson sampling: the function that was drawn from the model, beside the model's mean."""
    t, points = _through_both(now, pick)
    at = now.belief(points)
    here = sample.value(now.belief(pick.unit[None]))
    values = sample.value(at)
    layers = [
        draw.line("drawn function", t, np.where(values > sample.cliff, -values, np.nan)),
        draw.dashed("mean", t, at.m),
    ]
    if here[0] > sample.cliff:
        layers.append(draw.picks("next", [0], -here))
    caption = "One function that fits the results, cut through the best design and the next. Each step draws another."
    if now.models.constraints:
        caption += " It has gaps where a drawn constraint is broken."
    return draw.chart("The drawn function", caption, _ALONG, "f", layers)


def fantasy_picture(now: Situation, pick: Pick) -> Drawing:
    """The knowledge gradient: how the mean would move after each of four results at the chosen design."""
    t, points = _through_both(now, pick)
    model = now.models.objective.able(HasCovariance)
    mean = now.belief(points).m
    (sigma,) = now.belief(pick.unit[None]).s
    # The mean's move for a result that is one standard deviation above its prediction.
    move = model.covariance(points, pick.unit[None])[:, 0] / np.sqrt(sigma**2 + model.noise)
    means = mean + np.outer([-2, -1, 1, 2], move)
    layers = [
        _several("means afterwards", t, means),
        draw.dashed("mean now", t, mean),
        draw.points("their lowest", t[means.argmin(axis=1)], means.min(axis=1)),
    ]
    caption = "The mean after a result 1 or 2 σ to either side. KG is how far its lowest point falls, on average."
    return draw.chart("What the result could do", caption, _ALONG, "mean", layers)


def _spread_of_least(now: Situation, values: Array, label: str) -> tuple[list[Layer], Array]:
    """Layers that show drawn minima, sorted, beside the best result; and the ends of their central 90%."""
    values = np.sort(now.models.objective.transform.backward(values))
    shares = (np.arange(len(values)) + 0.5) / len(values)
    layers = [draw.line(label, shares, values - now.leader.f), draw.dashed("best result", [0, 1], [0, 0])]
    return layers, np.quantile(values - now.leader.f, [0.05, 0.95])


def minima_picture(now: Situation, minima: Array) -> Drawing:
    """Max-value entropy search: the (n,) minima of functions that were drawn from the model."""
    layers, (low, high) = _spread_of_least(now, minima, "possible minimum")
    caption = (
        f"The minima of {len(minima)} drawn functions, sorted. Nine in ten lie {figure(-high, 2)} to {figure(-low, 2)} "
        "below the best result. The next design is the one expected to narrow that most."
    )
    return draw.chart("How low the minimum may be", caption, "share of the draws", "minimum − best result", layers)


def incumbent_picture(now: Situation, world: Fantasies) -> Drawing:
    """Noisy EI: what the best of the evaluated designs may truly be worth."""
    title = "The uncertain value to beat"
    axes = ("share of the draws", "true best − best result")
    if not world.model.noise:  # the draws would differ from the results by rounding error alone
        caption = "The model finds no noise in the results, so the value to beat is certain, and this is plain EI."
        return draw.chart(title, caption, *axes, [draw.line("true best", [0, 1], [0, 0])], idle=True)
    values = world.values_at_knots(world.draw(_DRAWS, now.rng("picture")))
    layers, _ = _spread_of_least(now, values.min(axis=0), "true best")
    winners = np.flatnonzero(np.bincount(values.argmin(axis=0)) >= _DRAWS / 20)
    caption = (
        f"What the best of the designs may truly be worth, in {_DRAWS} draws, sorted. EI is averaged over such draws. "
        f"{count(len(winners), 'design')} won at least one draw in twenty."
    )
    return draw.chart(title, caption, *axes, layers, [Mark("may be the best", "ring", world.knots[winners])])


def box_picture(now: Situation, box: TrustBox) -> Drawing:
    """TuRBO: the side of the trust region at each step, and the region itself for the maps."""
    steps = np.arange(1, len(box.sides) + 1)
    marks = []
    layers = [draw.line("side", steps, np.log2(box.sides)), draw.points("", steps, np.log2(box.sides))]
    if box.leader is not None:
        low, high = box.bounds(now)
        odd = np.arange(now.space.d) % 2 == 1  # a map of an even and an odd variable then shows a rectangle
        corners = np.array([low, np.where(odd, low, high), high, np.where(odd, high, low), low])
        marks.append(Mark("trust region", "path", corners))
    caption = (
        "It doubles after three successes in a row, and halves after a row of failures. Below 1/128 it starts again."
    )
    chart = draw.chart("The trust region's side", caption, "", "", layers, marks)
    ticks = [(float(np.log2(side)), figure(side)) for side in LARGEST * 2.0 ** np.arange(-7, 1)]
    up = Axis("share of the box", (np.log2(LEAST), np.log2(LARGEST) + 0.5), ticks)
    last = 10 * (len(steps) // 10 + 1)  # so that the axis stays put for ten steps
    return replace(chart, x=Axis("step", (0, last)), y=up)
