"""The pictures of `auto`'s phases."""

from dataclasses import replace

import numpy as np

from ...algorithms.criterion import Reference
from ...algorithms.picture import Mark, Picture, Series
from ...algorithms.pictures import reference_value
from ...algorithms.situation import Situation
from ...support.wording import figure, symbols
from ...surrogate import HasLengthScales
from .refining import Move, Neighbourhood
from .track_record import TrackRecord


def wide_picture(now: Situation, phase: str, reference: Reference | None) -> Picture:
    picture = reference_value(now, reference, phase)
    return replace(picture, caption=picture.caption + _choices(now))


def local_picture(local: Neighbourhood, move: Move, record: TrackRecord) -> Picture:
    """The local model along the line from the best design through the next one."""
    region, model, end = local.region, local.objective, move.path[-1]
    length, edge = float(np.linalg.norm(end - region.centre)), 1 / float(np.linalg.norm(region.in_ball(end)))
    along = np.linspace(-0.5, min(1.2 * edge, 3), 141)
    rise, sigma = model.predict(region.centre + along[:, None] * (end - region.centre))
    series = [
        Series("local mean", "line", along, rise),
        Series("± 2σ", "dashed", np.r_[along, np.nan, along], np.r_[rise - 2 * sigma, np.nan, rise + 2 * sigma]),
        Series("best", "star", [0], [0]),
        Series("next", "picks", [1], [-move.gain]),
    ]
    angles = np.linspace(0, 2 * np.pi, 97)
    ring = np.zeros((len(angles), len(region.radii)))  # through its longest and its shortest axis
    ring[:, -1] = np.sin(angles)
    ring[:, 0] = np.cos(angles)
    marks = [Mark("trust region and local search", "path", path) for path in (region.at(ring), move.path)]
    caption = (
        f"The local model, cut along this step, which is {figure(length, 2)} of the box long. It is trusted up to "
        f"{figure(record.radius, 2)}, and less where f curves more. By what each has been earning, refining gets "
        f"{record.refining_share:.0%} of the steps, and exploring the rest."
    )
    return Picture("Phase: refine", caption, "share of the step", "f − best f", series, marks)


def _choices(now: Situation) -> str:
    words = []
    for symbol, model in zip(symbols(5), now.fitted, strict=False):
        if not isinstance(model, HasLengthScales):
            return ""
        through = "" if model.transform.name == "none" else f" through {model.transform.name}"
        words.append(f"{symbol} {model.kernel}{through}")
    return f" The likeliest models: {', '.join(words)}."
