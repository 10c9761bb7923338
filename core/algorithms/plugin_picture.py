"""SOCU's picture: its criterion along u, with and without plugin control."""

import numpy as np

from ..criteria.plugin import Control
from ..support.wording import figure
from .criterion import feasibility, improvement
from .decision import Pick
from .picture import Mark, Picture, Series
from .pictures import cut, profile
from .situation import Situation


def plugin_picture(now: Situation, pick: Pick, control: Control, controlled: bool) -> Picture:
    raised, plain = (improvement(now.reference(b_crit=b)) * feasibility("socu") for b in (control.b_crit, 0.0))
    if control.direction is None:
        along = profile(now, pick, {"EI·F": plain, "F": feasibility("socu")})
        caption = "No border is near the best design, so b_crit = 0 and f_min stays as it is. " + along.caption
        return Picture("Plugin control: idle", caption, along.x_label, "share of its peak", along.series)

    best, u = np.clip(now.unit[now.leader.index], 0, 1), control.direction  # a rounded figure may lie just outside
    # Zoom in on the peak of the cut, which late in a run is minute.
    far = np.geomspace(1e-9, 1, 200)
    t = np.concatenate([-far[::-1], far])
    t = t[(np.abs(best + t[:, None] * u - 0.5) <= 0.5 + 2e-9).all(axis=1)]  # the nearest always stay
    values = raised(now.belief(np.clip(best + t[:, None] * u, 0, 1)))
    t, points = cut(now, best, u, 1.3 * np.abs(t[values > values.max() - 3]).max())
    belief = now.belief(points)
    with_control, without = raised(belief), plain(belief)
    series = [
        Series("with b_crit", "line", t, np.exp(with_control - with_control.max())),
        Series("without", "line", t, np.exp(without - without.max())),
        Series("F", "dashed", t, np.exp(feasibility("socu")(belief))),
    ]
    other = now.peak(plain if controlled else raised, quick=True) if control.b_crit else pick.unit
    marks = [
        Mark("direction u", "arrow", np.array([best, u])),
        Mark(f"peak {'without' if controlled else 'with'} plugin control", "ring", other[None]),
    ]
    caption = "EI·F along u, which leads from the best design out of the feasible region. " + (
        f"f_min {'is' if controlled else 'would be'} raised by b_crit = {figure(control.b_crit, 3)}; "
        f"that moves the peak by {figure(np.linalg.norm(other - pick.unit), 2)} of the box."
        if control.b_crit
        else "The peak needs no help here, so the curves coincide."
    )
    return Picture(
        f"b_crit = {figure(control.b_crit, 2)}",
        caption,
        "distance along u",
        "share of its peak",
        series,
        marks,
    )
