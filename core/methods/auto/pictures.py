"""The pictures of `auto`'s phases."""

from dataclasses import replace

import numpy as np

from ...algorithms.criterion import Reference
from ...algorithms.situation import Situation
from ...drawing import Drawing, Mark, draw, joined, line
from ...support.wording import figure, symbols
from ...surrogate import HasLengthScales
from ..parts.pictures import reference_value
from .refining import Move, Neighbourhood
from .track_record import TrackRecord


def wide_picture(now: Situation, phase: str, reference: Reference | None) -> Drawing:
    """The picture of a search over the whole box: the value to beat, and which models were chosen."""
    picture = reference_value(now, reference, phase)
    return replace(picture, caption=picture.caption + _model_choices(now))


def local_picture(local: Neighbourhood, move: Move, record: TrackRecord) -> Drawing:
    """The local model along the line from the best design through the next one."""
    region = local.region
    end = move.path[-1]
    length = float(np.linalg.norm(end - region.centre))
    edge = 1 / float(np.linalg.norm(region.in_ball(end)))  # where the trust region ends, in lengths of the step
    along = np.linspace(-0.5, min(1.2 * edge, 3), 141)
    rise, sigma = local.objective.predict(region.centre + along[:, None] * (end - region.centre))
    both_edges = joined([line(along, rise - 2 * sigma), line(along, rise + 2 * sigma)])[:-1]
    layers = [
        draw.line("local mean", along, rise),
        draw.dashed("± 2σ", *both_edges.T),
        draw.star("best", [0], [0]),
        draw.picks("next", [1], [-move.gain]),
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
    return draw.chart("Phase: refine", caption, "share of the step", "f − best f", layers, marks)


def repair_picture(local: Neighbourhood, move: Move) -> Drawing:
    """The broken limits' local models, along the line from a near miss through its repair."""
    miss = local.region.centre
    step = move.path[-1] - miss
    along = np.linspace(-0.25, 1.5, 71)
    layers = [draw.dashed("the limit", along[[0, -1]], [0, 0])]
    for model in local.constraints:
        if model.value > local.now.data.tolerance:
            rise, _ = model.predict(miss + along[:, None] * step)
            layers.append(draw.line("", along, 1 + rise / model.value))
    layers.append(draw.star("near miss", [0], [1]))
    layers.append(draw.picks("next", [1], [0]))
    caption = (
        "Each line is the local model of a limit that the near miss breaks, cut along this step. The step is "
        f"{figure(float(np.linalg.norm(step)), 2)} of the box long, and is the shortest that meets them all."
    )
    marks = [Mark("repair", "path", np.array([miss, move.path[-1]]))]
    return draw.chart("Phase: repair", caption, "share of the step", "share of the violation left", layers, marks)


def _model_choices(now: Situation) -> str:
    """A sentence on each outcome's kernel and transform; "" if the models are not Kriging."""
    words = []
    for symbol, model in zip(symbols(5), now.fitted, strict=False):
        if not isinstance(model, HasLengthScales):
            return ""
        through = "" if model.transform.name == "none" else f" and a {model.transform.name} transform"
        words.append(f"the {model.kernel} kernel{through} for {symbol}")
    return f" The results favour {'; '.join(words)}."
