"""SIMPLE-EGO (Grobler 2016, section 4.3): a batch from the (m, -s) front."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..algorithms import Algorithm, Argument, Decision, Pick, Situation
from ..algorithms.options import Option, batch
from ..algorithms.vocabulary import Peak, Role
from ..drawing import Drawing, draw
from ..search.fronts import evenly_spaced
from ..search.trace import SearchTrace
from ..support.checks import Array
from .parts.landscape import Landscape, mean_and_sigma

FRONT_DESIGNS = 200  # Grobler's count


def transfer(alpha: Array, a: float, b: float, unwise: bool) -> Array:
    """Eqs. 4.3.1 and 4.3.2: a place on the front, from 0 at max s to 1 at min m."""
    c = b / (1 - b)
    place = (np.log10(a * alpha + 1) / np.log10(a + 1) + c) / (1 + c)
    return 1 - place if unwise else place


def propose(now: Situation, unwise: bool = False) -> Decision:
    """Take max EI, min m and max s, and place the rest of the batch along the front by the transfer curve."""
    q = now.options["batch"]
    a = now.options["a"]
    b = now.options["b"]
    b = 1 / q if b is None else b
    land = Landscape.of(now, now.reference())
    front = land.front_unit[::-1]
    front = front[evenly_spaced(mean_and_sigma(now.belief(front)), FRONT_DESIGNS)]
    # Eq. 4.3.3 counts designs. By distance, all the places in a gap of the front would fall on its two ends.
    along = np.linspace(0, 1, len(front))

    picks: list[Pick] = []
    marks = dict(land.landmarks)
    search: Callable[[SearchTrace], object] = land.search_for_max_ei
    if now.options["search"] != "fast":  # a paper's own maximiser is shown with whatever it misses
        found = now.maximise(land.ei)
        marks[Role.MAX_EI] = found.unit
        search = found.search or search
    for role in (Role.MAX_EI, Role.MIN_MEAN, Role.MAX_SIGMA):
        nearest = np.argsort(np.linalg.norm(front - marks[role], axis=1))
        picks.append(now.first_new(np.vstack([marks[role], front[nearest]]), Peak(role), picks))
    picks[0] = picks[0]._replace(search=search)
    alphas = np.linspace(0, 1, q - 2)[:-1]  # the last would be an end of the front again
    for place in transfer(alphas, a, b, unwise):
        picks.append(now.first_new(front[np.argsort(np.abs(along - place))], Role.ON_THE_FRONT, picks))

    def picture() -> Drawing:
        line = np.linspace(0, 1, 101)
        layers = [
            draw.line("transfer curve", line, transfer(line, a, b, unwise)),
            draw.dashed("no bias", [0, 1], [0, 1]),
            draw.picks("picks", alphas, transfer(alphas, a, b, unwise), np.arange(3, q)),
        ]
        caption = "This curve turns evenly spaced α into places on the front. a bends it, and b lifts its start."
        return draw.chart(
            f"Transfer: a = {a:g}, b = {b:.2g}", caption, "α, from pick 4 on", "explore (0) to exploit (1)", layers
        )

    return Decision(picks, land.ei, "from the front of low mean against high σ", picture=picture)


def _variant(name: str, idea: str, a: float, b: float | None) -> Algorithm:
    options = (
        batch(6, least=3),
        Option(
            "a",
            "number",
            a,
            help="How strongly the picks crowd towards one end.",
            low=0.01,
            high=100,
            label="Crowding a",
        ),
        Option(
            "b",
            "number",
            b,
            help="The share of the front that is skipped" + ("." if b else "; 1 / batch if unset."),
            low=0,
            high=0.95,
            label="Skipped share b",
        ),
    )
    return Algorithm(
        name=f"simple-ego-{name}",
        title=f"SIMPLE-EGO, {name}",
        source="Grobler 2016",
        idea=idea,
        propose=partial(propose, unwise=name == "unwise"),
        argument=Argument(("front", "mean", "sigma", "method"), lead="front"),
        own_options=options,
        family="Several designs a step",
    )


EXPLOIT = _variant("exploit", "Takes a batch from the (m, −σ) front, crowded towards the lowest mean.", 60.0, 0.5)
EXPLORE = _variant("explore", "Takes a batch spread evenly over the (m, −σ) front.", 0.01, None)
UNWISE = _variant("unwise", "Takes a batch crowded towards the largest σ, which clusters in one spot.", 60.0, 0.5)
