"""The controls that a stop can put beside its text: sample paths, or any option of its algorithm."""

from typing import Any

import numpy as np

from ...core.algorithms import Option
from ...core.algorithms.options import STOPPING
from ...core.support.checks import integer
from ...core.support.wording import figure
from ..explorer.state import Explorer
from ..ui.components import select, slider, toggle

PATHS = "paths"
OF_A_STEP = ("stage", "objective")  # the menus Pick and Maps of, which a step brings by itself
_MOST_PATHS = 12
_MOST_WHOLE = 16  # notches of a slider for whole numbers
_LONGEST_RUN = 60  # steps, if a stopping rule never fires
_WIDEST_EVEN = 100  # a wider range of numbers gets no evenly spaced slider
_NOTCHES: dict[str, list[Any]] = {  # of options whose range is too wide for an even slider
    "theta": [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000],
    "noise": [0, 1e-4, 1e-3, 0.01, 0.1, 1, 10, "fit"],
    "nugget": [1e-12, 1e-9, 1e-6, 1e-3, 0.1],
    "stop_ei": [1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.1],
}


def control_names(options: dict[str, Option]) -> list[str]:
    """The controls that a stop may ask for, if its algorithm has these options."""
    names = [PATHS]
    for name, option in options.items():
        if option.kind in ("choice", "flag") or _notches(option):
            names.append(name)
    return names


def settings_of(name: str, options: dict[str, Option]) -> list[str]:
    """The texts that a control can send. The empty one leaves the option to the model."""
    if name == PATHS:
        return [str(count) for count in range(_MOST_PATHS + 1)]
    option = options[name]
    if option.kind == "choice":
        return list(option.choices)
    if option.kind == "flag":
        return ["true", "false"]
    return list(_slider_texts(option))


def control(name: str, explorer: Explorer) -> dict[str, Any]:
    """The description of a menu, switch or slider, set as the explorer is. It sends the command "set NAME"."""
    command = f"set {name}"
    if name == PATHS:
        counts = {count: str(count) for count in range(_MOST_PATHS + 1)}
        return slider(command, "Plausible functions", min(explorer.view.paths, _MOST_PATHS), counts)

    settings = explorer.step.settings
    option = settings.algorithm.options[name]
    value = settings.options[name]
    label = option.label or name
    if option.kind == "choice":
        return select(command, label, value, {choice: choice for choice in option.choices})
    if option.kind == "flag":
        return toggle(command, label, bool(value))

    notches = _slider_texts(option)
    return slider(command, label, _nearest(list(notches), value), notches)


def set_control(name: str, explorer: Explorer, value: Any) -> None:
    """Carry out the command of a control. It acts on the step on show, but a stopping rule acts on the whole run."""
    if name == PATHS:
        explorer.look(paths=integer(int(value), "paths", 0, _MOST_PATHS))
        return
    option = explorer.step.settings.algorithm.options[name]
    checked = option.parse(value) if isinstance(value, str) else option.check(value)
    if option in STOPPING:
        explorer.restart(**{name: checked})
        explorer.go(_LONGEST_RUN)
    else:
        explorer.change(**{name: checked})


def _slider_texts(option: Option) -> dict[str, str]:
    """For each notch of an option's slider, from the text that it sends to the text that it shows."""
    texts = {}
    if option.default is None and option not in STOPPING:
        texts[""] = "automatic"
    for notch in _notches(option):
        texts[str(notch)] = notch if isinstance(notch, str) else figure(notch)
    return texts


def _notches(option: Option) -> list[Any]:
    """The values at which an option's slider stops; none if it can have no slider."""
    if option.name in _NOTCHES:
        return _NOTCHES[option.name]
    if option.kind == "integer":
        highest = min(option.high, option.low + _MOST_WHOLE - 1)
        return list(range(int(option.low), int(highest) + 1))
    if option.kind == "number" and option.high - option.low <= _WIDEST_EVEN:
        return np.linspace(option.low, option.high, 21).round(6).tolist()
    return []


def _nearest(notches: list[str], value: Any) -> int:
    """The place of the notch that is nearest to a value. Of a θ for each variable, the first counts."""
    if value is None or isinstance(value, str):
        return notches.index(value) if value in notches else 0
    number = np.ravel(value)[0]
    gaps = [abs(float(notch) - number) if notch[:1].isdigit() else np.inf for notch in notches]
    return int(np.argmin(gaps))
