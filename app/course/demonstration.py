"""The plugin-control page as three stops of the exported course."""

import itertools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ...core.studies.plugin_story import BUDGET, NOISES, Example
from ...core.support.wording import figure
from ..plots.render.cards import plain_content
from ..plugin import acts as acts
from ..ui.components import slider
from ..ui.typeset import typeset
from ..ui.widgets import tag
from .recording import RecordedStop

NAME, TITLE = "plugin", "Plugin control"
Sliders = dict[str, tuple[Sequence[float], float]]  # by label: its notches, and the one that it starts at


def record(number: int) -> RecordedStop:
    if number == 0:
        intercepts = np.linspace(0, 1.5, 31).round(2).tolist()
        notches = ([-1.5, -1, -0.5], -1), (intercepts, 0.15), ([1, 2, 3, 5], 2)
        formulas = "".join(f'<span class="formula">{typeset(tex)}</span>' for tex in acts.FORMULAS[:3])
        return _lattice(number, dict(zip(acts.SLIDERS.values(), notches, strict=True)), acts.model, formulas)
    if number == 1:
        example = Example(acts.STEP_PROBLEM, next(iter(NOISES)), 0)
        first = example.first_slip() or acts.FALLBACK
        counts = sorted({first, *range(20, BUDGET, 15)})
        return _lattice(number, {"Evaluations so far": (counts, first)}, lambda count: acts.real_step(example, count))
    whole = Example(acts.RUNS_PROBLEM, next(iter(NOISES)), 0)
    lengths = {"Evaluations": (range(20, BUDGET + 1, 20), BUDGET)}
    return _lattice(number, dict(lengths), lambda count: acts.whole_runs(whole, count))


def _lattice(number: int, sliders: Sliders, act_at: Callable[..., acts.Act], more: str = "") -> RecordedStop:
    """A screen for every setting of the sliders."""
    recording, (title, words) = RecordedStop(), list(acts.TEXTS.items())[number]
    html = f'{tag("h2", title)}<div class="lead">{tag("p", words)}{more}</div>'
    text = {"html": html, "lesson": NAME, "stops": [number + 1, len(acts.TEXTS)], "onward": "Continue", "first": False}
    start = tuple(usual for _, usual in sliders.values())
    settings = dict.fromkeys([start, *itertools.product(*(notches for notches, _ in sliders.values()))])
    places = {setting: place for place, setting in enumerate(settings)}
    for setting in settings:
        switches: list[Any] = []
        moves = {}
        for i, (label, (notches, _)) in enumerate(sliders.items()):
            switches.append(slider(label, label, notches.index(setting[i]), {one: figure(one) for one in notches}))
            moves[label] = {str(one): places[(*setting[:i], one, *setting[i + 1 :])] for one in notches}
        sentence, drawings = act_at(*setting)
        stepper = {"sentence": sentence, "switches": switches, "transport": False}
        recording.add(drawings, moves, stepper=stepper, text=text, grid=plain_content(drawings))
    return recording
