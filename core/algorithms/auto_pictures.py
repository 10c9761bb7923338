"""The pictures of `auto`'s phases."""

from dataclasses import replace

import numpy as np

from ..support.wording import symbols
from .criterion import Reference
from .finish import Finish
from .picture import Mark, Picture, Series
from .pictures import reference_value
from .situation import Situation


def wide_picture(now: Situation, phase: str, reference: Reference | None) -> Picture:
    picture = reference_value(now, reference, phase)
    return replace(picture, caption=picture.caption + _choices(now))


def local_picture(now: Situation, local: Finish) -> Picture:
    steps, low, high = np.arange(len(local.path)), local.region.lower, local.region.upper
    series = [Series("local mean", "line", steps, local.means), Series("", "points", steps, local.means)]
    odd = np.arange(now.box.d) % 2 == 1
    corners = np.array([low, np.where(odd, low, high), high, np.where(odd, high, low), low])
    marks = [Mark("trust region and local search", "path", path) for path in (corners, local.path)]
    caption = "A gradient search on local models, inside a box round the best design." + _choices(now)
    return Picture("Phase: refine", caption, "iteration", "local mean", series, marks)


def _choices(now: Situation) -> str:
    words = []
    for symbol, model in zip(symbols(5), [now.models.objective, *now.models.constraints], strict=False):
        through = "" if model.transform.name == "none" else f" through {model.transform.name}"
        words.append(f"{symbol} {model.kernel}{through}")
    return f" The likeliest models: {', '.join(words)}."
