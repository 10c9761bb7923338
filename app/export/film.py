"""A whole run, step by step: as one HTML file with a slider, or as a GIF.

Both functions yield the share that is done after each step, and last the file's content.
"""

import base64
import html
import io
from collections.abc import Iterator
from functools import partial
from string import Template

import numpy as np
from PIL import Image

from ...core import Run
from ...core.bridges.runs import opening_step
from ...core.frames import View
from ...core.support.progress import in_one_go
from ..plots.arrangement import Display
from ..ui.components import asset
from .sheet import image, snapshot_of

MOST_FRAMES = 200
_REPLAY_DPI = 105
_WEBP = {"quality": 82, "method": 2}  # a higher method takes longer for files that are hardly smaller
_GIF_DPI = 75
_PACKING = 5e8  # arithmetic operations that take about as long as Pillow does to pack a frame
_COLOURING = 5e9  # and to choose its colours
_PAUSE = 800  # milliseconds
_LAST_PAUSE = 2500
_SETTLED_PIXELS = 2000  # k-means stops once fewer than these change their colour


def replay(run: Run, view: View, display: Display) -> Iterator[float | bytes]:
    """An HTML file that needs nothing else, with a picture of each step."""
    steps = _steps(run)
    frames = []
    for step in steps:
        snapshot = snapshot_of(run, step, view, display)
        picture = base64.b64encode(image(snapshot, "webp", _REPLAY_DPI, pil_kwargs=dict(_WEBP))).decode()
        words = html.escape(snapshot.sentence)
        frames.append(f'<img hidden data-step="{step}" alt="{words}" src="data:image/webp;base64,{picture}">')
        yield len(frames) / len(steps)
    template = Template(asset("web/replay.html"))
    page = template.substitute(title=html.escape(_title(run)), last=len(frames) - 1, frames="\n".join(frames))
    yield page.encode()


def animation(run: Run, view: View, display: Display) -> Iterator[float | bytes]:
    """A GIF that loops, and rests on the last step."""
    steps = _steps(run)
    frames: list[Image.Image] = []
    for step in steps:
        png = image(snapshot_of(run, step, view, display), "png", _GIF_DPI)
        frames.append(in_one_go(partial(_frame, png), _COLOURING))
        yield len(frames) / len(steps)
    yield in_one_go(partial(_gif, frames), _PACKING * len(frames))


def _frame(png: bytes) -> Image.Image:
    return in_gif_colours(Image.open(io.BytesIO(png)))


def _gif(frames: list[Image.Image]) -> bytes:
    pauses = [_PAUSE] * (len(frames) - 1) + [_LAST_PAUSE]
    content = io.BytesIO()
    frames[0].save(content, "GIF", save_all=True, append_images=frames[1:], duration=pauses, loop=0)
    return content.getvalue()


def in_gif_colours(picture: Image.Image) -> Image.Image:
    """The picture in 255 colours. They are spread to cover small markers, then moved by k-means to suit large areas."""
    return picture.convert("RGB").quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=_SETTLED_PIXELS)


def _steps(run: Run) -> list[int]:
    """The numbers of the steps from the first model on; evenly thinned if the run is very long."""
    last = len(run.rounds)
    return np.unique(np.linspace(min(1, last), last, MOST_FRAMES).round().astype(int)).tolist()


def _title(run: Run) -> str:
    """It names the method of the step that the run opens at."""
    index = opening_step(run)
    settings = run.rounds[index].settings if index < len(run.rounds) else run.settings
    return f"{settings.algorithm.title} on {run.problem.about.title}"
