"""SOCU's picture: its criterion along u, with and without plugin control."""

import numpy as np

from ...algorithms.criterion import Criterion, feasibility, improvement
from ...algorithms.decision import Pick
from ...algorithms.situation import Situation
from ...criteria.plugin import Control
from ...drawing import Drawing, Mark, Offer, draw
from ...support.checks import Array
from ...support.wording import figure
from .pictures import cut, profile

# The chapter's noise variance, with the defaults of R's DiceKriging 1.6, which it used: length scales of at most twice
# the box, and σ² of at most about ten times var(y).
CHAPTER_MODEL = {"noise": 0.01, "kernel": "matern52", "least_theta": 0.25, "largest_variance": 10.0}
_HIGHER = 0.01  # of log EI·F: the maximiser does not tell closer peaks apart
_VISIBLE = 1e-5  # of the box: a smaller move is below what a map can show


def plugin_picture(now: Situation, pick: Pick, control: Control, controlled: bool) -> Drawing:
    """EI·F along u, from the best design outwards. `controlled` says whether this step raised f_min by b_crit."""
    raised = improvement(now.reference(b_crit=control.b_crit)) * feasibility("socu")
    plain = improvement(now.reference(b_crit=0.0)) * feasibility("socu")
    if control.direction is None:
        return _without_border(now, pick, plain)
    best = np.clip(now.unit[now.leader.index], 0, 1)  # a rounded figure may lie just outside
    u = control.direction
    t, points = cut(now, best, u, _reach(now, raised, best, u))
    belief = now.belief(points)
    with_control = raised(belief)
    without = plain(belief)
    layers = [
        draw.line("with b_crit", t, np.exp(with_control - with_control.max())),
        draw.line("without", t, np.exp(without - without.max())),
        draw.dashed("F", t, np.exp(feasibility("socu")(belief))),
    ]
    marks = [Mark("direction u", "arrow", np.array([best, u]))]
    own = raised if controlled else plain
    other = plain if controlled else raised
    elsewhere = _other_peak(now, pick, own, other, points) if control.b_crit else None
    if elsewhere is None:
        caption = _why_idle(now, control.b_crit)
    else:
        marks.append(Mark(f"peak {'without' if controlled else 'with'} plugin control", "ring", elsewhere[None]))
        caption = _effect(now, control.b_crit, pick.unit, elsewhere, controlled)
    return draw.chart(
        title=f"b_crit = {figure(control.b_crit, 2)}",
        caption=f"{caption} The curves are EI·F along u, which leads from the best design out of the feasible region.",
        x_label="distance along u",
        y_label="share of its peak",
        layers=layers,
        marks=marks,
        offer=_offer(now) if elsewhere is None or _is_tiny(now, control.b_crit) else None,
        idle=elsewhere is None,
    )


def _without_border(now: Situation, pick: Pick, plain: Criterion) -> Drawing:
    along = profile(now, pick, {"EI·F": plain, "F": feasibility("socu")})
    cause = "No border is near the best design" if now.models.constraints else "There are no constraints"
    return draw.chart(
        title="Plugin control: idle",
        caption=f"{cause}, so b_crit = 0 and f_min stays as it is. {along.caption}",
        x_label=along.x.label,
        y_label="share of its peak",
        layers=along.layers,
        offer=_offer(now),
        idle=True,
    )


def _reach(now: Situation, criterion: Criterion, best: Array, u: Array) -> float:
    """How far the cut must go to hold its peak, which late in a run is minute."""
    far = np.geomspace(1e-9, 1, 200)
    t = np.concatenate([-far[::-1], far])
    t = t[(np.abs(best + t[:, None] * u - 0.5) <= 0.5 + 2e-9).all(axis=1)]  # the nearest always stay
    values = criterion(now.belief(np.clip(best + t[:, None] * u, 0, 1)))
    return float(1.3 * np.abs(t[values >= values.max() - 3]).max())


def _other_peak(now: Situation, pick: Pick, own: Criterion, other: Criterion, nearby: Array) -> Array | None:
    """The peak of `other`, if b_crit is what sets it apart from the pick: each criterion must prefer its own.

    Two searches can also end on different peaks by chance, which b_crit must not be credited with.
    """
    there = now.belief(pick.unit[None])
    if 0 < own(there)[0] - other(there)[0] <= 2 * _HIGHER:  # `other` is nowhere above `own`, so no point can do that
        return None
    known = np.vstack([now.peak(other, quick=True), nearby])
    both = now.belief(np.vstack([pick.unit, known[other(now.belief(known)).argmax()]]))
    own_at_pick, own_at_rival = own(both)
    other_at_pick, other_at_rival = other(both)
    each_prefers_its_own = own_at_pick - own_at_rival > _HIGHER and other_at_rival - other_at_pick > _HIGHER
    rival = both.unit[1]
    if each_prefers_its_own and np.linalg.norm(rival - pick.unit) > _VISIBLE:
        return rival
    return None


def _is_tiny(now: Situation, b_crit: float) -> bool:
    """Whether it is less than f changes over a move that a map can just show."""
    model = now.models.objective
    return bool(b_crit < _VISIBLE * np.ptp(model.transform.forward(model.y)))


def _why_idle(now: Situation, b_crit: float) -> str:
    if not b_crit:
        return "f does not fall towards the border, so b_crit = 0."
    if _is_tiny(now, b_crit):
        return f"b_crit = {figure(b_crit, 2)} is negligible: the models are all but sure where the border is."
    return f"With or without b_crit = {figure(b_crit, 3)}, the peak is in the same place."


def _effect(now: Situation, b_crit: float, picked: Array, elsewhere: Array, controlled: bool) -> str:
    verb = "is" if controlled else "would be"
    moves = "moves" if controlled else "would move"
    raised = f"f_min {verb} raised by b_crit = {figure(b_crit, 3)}"
    distance = figure(np.linalg.norm(elsewhere - picked), 2)
    if _is_tiny(now, b_crit):
        return f"{raised}. That is tiny, but so is EI everywhere, so it {moves} the peak by {distance} of the box."
    return f"{raised}; that {moves} the peak by {distance} of the box."


def _offer(now: Situation) -> Offer | None:
    """b_crit grows with a constraint's σ at the best design, and only noise keeps that above 0."""
    constraints = now.models.constraints
    if not constraints or any(model.noise for model in constraints):
        return None
    return Offer("Use Bagheri's noisy models", {**CHAPTER_MODEL, "constraint_noise": None})
