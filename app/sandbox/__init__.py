"""The one-variable model that runs in the browser: its link, its script and its component."""

import json
import re
from collections.abc import Callable, Mapping
from typing import Any, ClassVar

import param

from ...core.drawing.style import FRONT_COLOURS, MARKERS, PALETTES, SERIES, curve_colour
from ...core.support.checks import brief, number, one_of
from ..ui.components import asset, beside, styles
from ..ui.internals import QuickComponent

# The parameters of a link. state.js reads them by this table too.
SETTINGS: dict[str, dict[str, Any]] = {
    "points": {"usual": "", "most": 40, "range": (-100, 100)},
    "theta": {"usual": "30", "range": (1, 2000), "choices": ["fit"]},
    "noise": {"usual": "0", "range": (0, 1)},
    "kernel": {"usual": "gaussian", "choices": ["gaussian", "matern52", "matern32"]},
    "prior": {"usual": "learnt", "choices": ["learnt", "fixed"]},
    "criterion": {"usual": "ei", "choices": ["ei", "log-ei", "pi", "lcb"]},
    "rule": {"usual": "schonlau", "choices": ["schonlau", "socu", "control"]},
    "show": {
        "usual": "band,samples,criterion",
        "choices": ["band", "samples", "kernel", "likelihood", "criterion", "front", "constraint", "truth"],
        "several": True,
    },
    "cursor": {"usual": "0.5", "range": (0, 1)},
    "seed": {"usual": "0", "range": (0, 10_000)},
}
CONTROLS = (
    "theta",
    "fit",
    "noise",
    "kernel",
    "prior",
    "criterion",
    "rule",
    "step",
    "undo",
    "clear",
    "another",
    "layers",
)
_MODULES = ("model", "state", "hidden", "scene", "drawings", "controls", "sandbox", "component")
# The map whose colours each curve takes.
_COLOURED = {"mean": "mean", "sigma": "sigma", "worth": "ei", "feasibility": "feasibility"}


def check_link(link: Mapping[str, str]) -> None:
    """Raise a ValueError that names the cause if the sandbox cannot follow this link."""
    for name, text in link.items():
        setting = SETTINGS[one_of(name, SETTINGS, "parameter")]
        choices = setting.get("choices", [])
        parts = [part for part in text.split(",") if part]
        if name == "points":
            _check_points(parts)
        elif "range" in setting and text not in choices:
            _number(text, name, *setting["range"])
        elif "several" in setting:
            for part in parts:
                one_of(part, choices, f"value of {name}:")
        else:
            one_of(text, choices, f"value of {name}:")


def _check_points(parts: list[str]) -> None:
    """Each point is "x:y", or just "x" for the hidden function's value there."""
    setting = SETTINGS["points"]
    if len(parts) > setting["most"]:
        raise ValueError(f"There can be {setting['most']} points at most.")
    places = set()
    for part in parts:
        x, placed, y = part.partition(":")
        places.add(round(_number(x, "A point's x", 0, 1), 4))
        if placed:
            _number(y, "A point's y", *setting["range"])
    if len(places) < len(parts):
        raise ValueError("Two points have the same x.")


def _number(text: str, name: str, low: float, high: float) -> float:
    """A number within its range, written in a form that JavaScript reads as Python does."""
    if not re.fullmatch(r"\s*[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?\s*", text, re.ASCII):
        raise ValueError(f"{name} must be a number, not {brief(text)}.")
    return number(float(text), name, low, high)


def script(*modules: str) -> str:
    """These modules, or all, as one script. They share no name, so their imports can simply go."""
    markers = {name: marker._asdict() for name, marker in MARKERS.items()}
    colours = {  # of each quantity's map; a paler one on a dark ground
        "light": {name: curve_colour(own) for name, own in _COLOURED.items()},
        "dark": {name: PALETTES[own][5] for name, own in _COLOURED.items()},
    }
    style = {
        "markers": markers,
        "colours": colours,
        "front": FRONT_COLOURS["front"],
        "paths": SERIES[1:6],
        "gain": SERIES[4],
    }
    text = beside(__package__, *(f"{name}.js" for name in modules or _MODULES))
    text = re.sub(r"^import .*\n|^export (?!function render)", "", text, flags=re.MULTILINE)
    return f"const SETTINGS = {json.dumps(SETTINGS)}\nconst STYLE = {json.dumps(style)}\n{text}"


class SandboxView(QuickComponent):
    """The sandbox as a part of a page.

    `on_command` gets "link" with each state that comes to rest, and "guess" with a tap while a lesson asks.
    """

    scene = param.Dict({"link": ""}, doc="The arguments of `open` in sandbox.js.")
    theme = param.String(doc="It paints itself again whenever this changes.")
    has_explore = param.Boolean(True, doc="Whether there is an Explore page to link to. An export has none.")

    _esm = asset("web/dom.js") + asset("web/canvas.js") + script()
    _stylesheets: ClassVar[list[str]] = [*styles(), beside(__package__, "sandbox.css")]

    def __init__(self, on_command: Callable[[str, Any], None], **params: Any) -> None:
        super().__init__(margin=0, **params)
        self._on_command = on_command

    def _handle_msg(self, data: Any) -> None:
        self._on_command(str(data["name"]), data["value"])
