"""The plugin-control page for the exported course: its usual examples, at every tenth number of evaluations."""

import json
from typing import Any

from ...core.studies.plugin_story import BUDGET, INITIAL, Example
from ..plugin import acts
from ..plugin.settings import CONTROLS, USUAL, Slider
from .recording import loader

_APART = 10  # evaluations between two screens


def record() -> tuple[dict[str, Any], dict[str, bytes]]:
    """The page's outline, and by name the scripts that hold the screens of the two acts that need runs."""
    step_example = Example(USUAL["problem"], USUAL["noise"], int(USUAL["seed"]))
    telling = acts.first_telling_step(step_example)
    earliest = INITIAL + (telling.evaluations - INITIAL) % _APART
    steps = {count: acts.real_step(step_example, count) for count in range(earliest, BUDGET, _APART)}
    steps[telling.evaluations] = telling

    runs_example = Example(USUAL["runs"], USUAL["noise"], int(USUAL["seed"]))
    runs = {count: acts.whole_runs(runs_example, count) for count in range(INITIAL + _APART, BUDGET + 1, _APART)}

    controls = {name: CONTROLS[name] for name in ("act", *acts.ACTS[0].controls)}
    controls["evaluations"] = Slider(CONTROLS["evaluations"].label, telling.evaluations, min(steps), max(steps), _APART)
    controls["length"] = Slider(CONTROLS["length"].label, BUDGET, min(runs), max(runs), _APART)
    scripts = {
        "plugin-step": _script("plugin-step", "evaluations", steps),
        "plugin-runs": _script("plugin-runs", "length", runs),
    }
    return acts.outline(controls), scripts


def _script(file: str, slider: str, screens: dict[int, acts.ActScreen]) -> bytes:
    """A file with a screen for each value of this slider."""
    content = {count: screen.packed({slider: count}) for count, screen in screens.items()}
    return loader(file, json.dumps(content, separators=(",", ":")))
