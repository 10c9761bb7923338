"""The controls that a stop can put beside its text: sample paths, or any option of its algorithm."""

from typing import Any

import numpy as np

from ...core.algorithms import Option
from ...core.support.checks import integer
from ...core.support.wording import figure
from ..explorer.state import Explorer
from ..ui.components import select, slider, toggle

PATHS = "paths"
_MOST_PATHS = 12
_MOST_WHOLE = 16
_NOTCHES: dict[str, list[Any]] = {  # of options whose range is too wide for an even slider
    "theta": [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000],
    "noise": [0, 1e-4, 1e-3, 0.01, 0.1, 1, 10, "fit"],
    "nugget": [1e-12, 1e-9, 1e-6, 1e-3, 0.1],
    "stop_ei": [1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.1],
}


def control_names(options: dict[str, Option]) -> list[str]:
    """What a stop with these options may ask for."""
    return [PATHS, *(name for name, one in options.items() if one.kind in ("choice", "flag") or _notches(one))]


def control(name: str, explorer: Explorer) -> dict[str, Any]:
    """It sends the command "set NAME"."""
    if name == PATHS:
        counts = {count: str(count) for count in range(_MOST_PATHS + 1)}
        return slider(f"set {name}", "Plausible functions", min(explorer.view.paths, _MOST_PATHS), counts)
    settings = explorer.step.settings
    option, value = settings.algorithm.options[name], settings.options[name]
    label = option.label or name
    if option.kind == "choice":
        return select(f"set {name}", label, value, {choice: choice for choice in option.choices})
    if option.kind == "flag":
        return toggle(f"set {name}", label, bool(value))
    notches = {str(notch): notch if isinstance(notch, str) else figure(notch) for notch in _notches(option)}
    if option.default is None:
        notches = {"": "automatic"} | notches
    return slider(f"set {name}", label, _nearest(list(notches), value), notches)


def set_control(name: str, explorer: Explorer, value: Any) -> None:
    if name == PATHS:
        explorer.look(paths=integer(int(value), "paths", 0, _MOST_PATHS))
        return
    option = explorer.step.settings.algorithm.options[name]
    explorer.change(**{name: option.parse(value) if isinstance(value, str) else option.check(value)})


def _notches(option: Option) -> list[Any]:
    if option.name in _NOTCHES:
        return _NOTCHES[option.name]
    if option.kind == "integer":
        return list(range(int(option.low), int(min(option.high, option.low + _MOST_WHOLE - 1)) + 1))
    if option.kind == "number" and option.high - option.low <= 100:
        return np.linspace(option.low, option.high, 21).round(6).tolist()
    return []


def _nearest(notches: list[str], value: Any) -> int:
    if value is None or isinstance(value, str):
        return notches.index(value) if value in notches else 0
    gaps = [abs(float(notch) - np.ravel(value)[0]) if notch[:1].isdigit() else np.inf for notch in notches]
    return int(np.argmin(gaps))
