"""What can be set on the plugin-control page. Each setting has one name, in a link and in the browser alike."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from ...core.studies.plugin_story import BUDGET, INITIAL, NOISES
from ...core.support.checks import one_of

Settings = dict[str, Any]

_PROBLEMS = {name: name for name in ("g06", "g03mod", "g24", "g02", "g11mod", "sphere4")}
_NOISES = dict(zip(NOISES, ["0.01 in every model", "0.01 in the objective's", "none"], strict=True))
_SEEDS = {str(seed): str(seed) for seed in range(30)}


class Slider(NamedTuple):
    """A number from `least` to `most`. One without a `usual` value is chosen by the page, until the visitor does."""

    label: str
    usual: float | None
    least: float
    most: float
    step: float

    def read(self, name: str, text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not self.least <= value <= self.most:
            raise ValueError(f"{name} must be a number from {self.least} to {self.most}.")
        if isinstance(self.step, int):
            return int(value)
        return value


class Menu(NamedTuple):
    """One of `options`, which are the labels by their values."""

    label: str
    usual: str
    options: dict[str, str]

    def read(self, name: str, text: str) -> str:
        return one_of(text, self.options, name)


CONTROLS: dict[str, Slider | Menu] = {
    "act": Slider("Act", 1, 1, 3, 1),
    "a": Slider("$a$, the slope of EI", -1, -2, -0.1, 0.05),
    "b": Slider("$b$, EI on the border", 0.15, 0, 2, 0.01),
    "k": Slider("$k$, how fast F falls", 2, 1, 8, 0.1),
    "problem": Menu("Problem", "g06", _PROBLEMS),
    "evaluations": Slider("Evaluations so far", None, INITIAL, BUDGET - 1, 1),
    "runs": Menu("Problem", "g03mod", _PROBLEMS),
    "length": Slider("Evaluations so far", BUDGET, INITIAL + 1, BUDGET, 1),
    "noise": Menu("Noise variance", "0.01", _NOISES),
    "seed": Menu("Seed", "0", _SEEDS),
}
USUAL: Settings = {name: control.usual for name, control in CONTROLS.items()}


def read_link(link: Mapping[str, str]) -> Settings:
    """Every setting, as the link gives it or else as usual. A ValueError names what is wrong with the link."""
    settings = dict(USUAL)
    for name, text in link.items():
        settings[name] = CONTROLS[one_of(name, CONTROLS, "parameter")].read(name, text)
    return settings


def write_link(settings: Settings) -> dict[str, str]:
    """The act, and the settings that are not as usual."""
    return {name: str(value) for name, value in settings.items() if name == "act" or value != USUAL[name]}
