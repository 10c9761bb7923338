"""The plots of the limits: each one's own model and probability, and all their chances at the next design."""

from dataclasses import replace
from functools import partial

import numpy as np

from ...core import Problem
from ...core.drawing import Axis, Drawing, Stroke, Text, band, joined
from ...core.drawing.style import GREY, PALETTES
from ...core.frames.limits import MODELS, OTHERS, PROBABILITIES, log_chances_at, modelled_limits, short_name
from ...core.support.wording import percent
from .fields import field_plot, has_our_constraints
from .overlays import Overlay
from .registry import Help, Plot, never
from .snapshot import Snapshot

_MOST_BARS = 10
_BAR = 0.34  # half a bar's thickness, as a share of its row
_LETTER = 7  # pixels

_MODEL_HELP = Help(
    r"m_j(x) \pm 2\,s_j(x)",
    "What this limited quantity's own model predicts, in your units: green keeps the limit, and pink breaks it. "
    "The border is uncertain by 2σ, which is the band round a curve, and the strip between the dotted lines on a map.",
)
_PROBABILITY_HELP = Help(
    r"P_j = \Phi\left(\frac{\mathrm{limit}_j - m_j}{s_j}\right), \quad F_j = \min(2 P_j, 1)",
    "The chance that this one limit holds, from its model's mean m and doubt s. It is one half on the predicted "
    "border, where SOCU's F is still 1, and the product over all limits is the feasibility.",
)
_OTHERS_HELP = Help(
    r"\prod_{j \text{ not shown}} P_j",
    "The product of the factors that have no plot of their own: the other limits, and the chance that an evaluation "
    "succeeds, if some have failed. The menu above the plots gives any limit a place.",
)


def _draw_chances(snapshot: Snapshot) -> Drawing:
    """A bar for each limit's probability at the design that the maps pass through, the least likely on top."""
    step = snapshot.step.stage(snapshot.view.stage)
    title = f"Chances at the {snapshot.view.passes_through(step)}"
    if not step.constraints:
        return Drawing(title, blank="No limit has a model with a σ.")
    limits = modelled_limits(step, snapshot.problem)
    logs = log_chances_at(step, snapshot.problem, snapshot.view.anchor(step), "schonlau")
    order = np.argsort(logs, kind="stable")
    names = [short_name(limits[place]) for place in order[:_MOST_BARS]]
    chances = np.exp(logs[order[:_MOST_BARS]]).tolist()
    if len(order) > _MOST_BARS:
        names.append(f"{len(order) - _MOST_BARS} others")
        chances.append(float(np.exp(logs[order[_MOST_BARS:]].sum())))

    rows = -np.arange(len(names), dtype=float)
    tracks = []
    bars = []
    texts = []
    for row, chance in zip(rows, chances, strict=True):
        tracks.append(band([0, 1], row - _BAR, row + _BAR))
        bars.append(band([0, chance], row - _BAR, row + _BAR))
        texts.append(Text((1, row), percent(chance), "center_right", colour="ink", size=11, shift=(-4, 0)))
    strokes = [
        Stroke("", joined(tracks), GREY, filled=True, opacity=0.15),
        Stroke("", joined(bars), PALETTES["feasibility"][-1], filled=True, opacity=0.55),
    ]
    ticks = sorted(zip(rows.tolist(), names, strict=True))
    up = Axis("", (rows[-1] - 0.6, 0.6), ticks, room=10 + _LETTER * max(map(len, names)))
    return Drawing(title, Axis("probability", (0, 1), tick_count=2), up, strokes, texts=texts)


def _has_limits(least: int, problem: Problem) -> bool:
    return len(problem.limited) >= least


def _of_a_limit(name: str, help: Help, least: int) -> Plot:
    """The plot of a field, for problems with at `least` so many limits."""
    plot = field_plot(name, help, Overlay(("true", "predicted")))
    possible = partial(_has_limits, least)
    return replace(plot, possible=possible, telling=never, rare=True, shows_stand_in=has_our_constraints)


PLOTS = (
    _of_a_limit(MODELS[0], _MODEL_HELP, least=0),  # without any limit, it says so
    *(_of_a_limit(name, _MODEL_HELP, least) for least, name in enumerate(MODELS[1:], start=2)),
    *(_of_a_limit(name, _PROBABILITY_HELP, least) for least, name in enumerate(PROBABILITIES, start=1)),
    _of_a_limit(OTHERS, _OTHERS_HELP, least=1),
    Plot(
        name="chances",
        draw=_draw_chances,
        help=Help(
            r"P_j(x_{\mathrm{next}})",
            "The chance that each limit holds at the marked design, the least likely first. "
            "The short bars are the limits that shape the search there.",
        ),
        possible=partial(_has_limits, 1),
        telling=never,
        rare=True,
        shows_stand_in=has_our_constraints,
    ),
)
