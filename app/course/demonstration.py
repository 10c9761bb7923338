"""The plugin-control page as three stops of the exported course."""

import itertools
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...core.studies.plugin_story import BUDGET, NOISES, Example
from ...core.support.wording import figure
from ..plots.render.cards import plain_content
from ..plugin import acts
from ..ui.components import slider
from ..ui.typeset import typeset
from ..ui.widgets import tag
from .recording import RecordedStop

NAME = "plugin"
TITLE = "Plugin control"
_NOISE = next(iter(NOISES))  # the chapter's own: on every model


class _Slider(NamedTuple):
    """A slider that stops only at its `notches`, since a screen is computed for each. `start` is one of them."""

    label: str
    notches: Sequence[float]
    start: float


def record(number: int) -> RecordedStop:
    """The act with this number: 0 for the one-dimensional model, 1 for a real step, and 2 for two whole runs."""
    if number == 0:
        sliders = [
            _Slider(acts.SLIDERS["a"], [-1.5, -1, -0.5], start=-1),
            _Slider(acts.SLIDERS["b"], np.linspace(0, 1.5, 31).round(2).tolist(), start=0.15),
            _Slider(acts.SLIDERS["k"], [1, 2, 3, 5], start=2),
        ]
        formulas = "".join(f'<span class="formula">{typeset(tex)}</span>' for tex in acts.FORMULAS[:3])
        return _every_setting(number, sliders, acts.model, formulas)
    if number == 1:
        example = Example(acts.STEP_PROBLEM, _NOISE, seed=0)
        first = example.first_slip() or acts.FALLBACK
        counts = _Slider("Evaluations so far", sorted({first, *range(20, BUDGET, 15)}), start=first)
        return _every_setting(number, [counts], lambda count: acts.real_step(example, count))
    example = Example(acts.RUNS_PROBLEM, _NOISE, seed=0)
    lengths = _Slider("Evaluations", range(20, BUDGET + 1, 20), start=BUDGET)
    return _every_setting(number, [lengths], lambda count: acts.whole_runs(example, count))


def _every_setting(
    number: int, sliders: list[_Slider], act_at: Callable[..., acts.Act], more_html: str = ""
) -> RecordedStop:
    """A stop with a screen for every setting of the sliders. `act_at` takes a value for each slider."""
    title, words = list(acts.TEXTS.items())[number]
    html = f'{tag("h2", title)}<div class="lead">{tag("p", words)}{more_html}</div>'
    text = {"html": html, "lesson": NAME, "stops": [number + 1, len(acts.TEXTS)], "onward": "Continue", "first": False}

    start = tuple(one.start for one in sliders)
    combinations = itertools.product(*(one.notches for one in sliders))
    settings = dict.fromkeys([start, *combinations])  # each once, and the start as screen 0
    screen_of = {setting: screen for screen, setting in enumerate(settings)}

    recording = RecordedStop()
    for setting in settings:
        switches: list[Any] = []
        moves: dict[str, dict[str, int]] = {}
        for i, (label, notches, _) in enumerate(sliders):
            options = {notch: figure(notch) for notch in notches}
            switches.append(slider(label, label, notches.index(setting[i]), options))
            moves[label] = {}
            for notch in notches:
                moved = (*setting[:i], notch, *setting[i + 1 :])
                moves[label][str(notch)] = screen_of[moved]
        sentence, drawings = act_at(*setting)
        stepper = {"sentence": sentence, "switches": switches, "transport": False}
        recording.add(drawings, moves, stepper=stepper, text=text, grid=plain_content(drawings))
    return recording
