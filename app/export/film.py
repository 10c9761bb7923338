"""A whole run, step by step: as one HTML file with a slider, or as a GIF."""

import base64
import html
import io
from collections.abc import Iterator
from string import Template

import numpy as np
from PIL import Image

from ...core import Run
from ...core.bridges.runs import opening_step
from ...core.frames import View
from ...core.runs.settings import Settings
from ..plots.arrangement import Display
from ..ui.components import asset
from .sheet import image, snapshot_of

MOST_FRAMES = 200


def _steps(run: Run) -> list[int]:
    """From the first model on; evenly thinned if the run is very long."""
    first, last = min(1, len(run.rounds)), len(run.rounds)
    return np.unique(np.linspace(first, last, MOST_FRAMES).round().astype(int)).tolist()


def _settings(run: Run) -> Settings:
    """Those of the step that the run opens at."""
    return (*(one.settings for one in run.rounds), run.settings)[opening_step(run)]


def replay(run: Run, view: View, display: Display) -> Iterator[float | bytes]:
    steps, frames = _steps(run), []
    for step in steps:
        snapshot = snapshot_of(run, step, view, display)
        picture = base64.b64encode(image(snapshot, "webp", 105, pil_kwargs={"quality": 82, "method": 2})).decode()
        frames.append(
            f'<img hidden data-step="{step}" alt="{html.escape(snapshot.sentence)}" '
            f'src="data:image/webp;base64,{picture}">'
        )
        yield len(frames) / len(steps)
    title = html.escape(f"{_settings(run).algorithm.title} on {run.problem.about.title}")
    yield (
        Template(asset("web/replay.html"))
        .substitute(title=title, last=len(frames) - 1, frames="\n".join(frames))
        .encode()
    )


def animation(run: Run, view: View, display: Display) -> Iterator[float | bytes]:
    steps = _steps(run)
    frames: list[Image.Image] = []
    for step in steps:
        picture = Image.open(io.BytesIO(image(snapshot_of(run, step, view, display), "png", 75)))
        frames.append(picture.convert("RGB").quantize(255, Image.Quantize.MAXCOVERAGE))
        yield len(frames) / len(steps)
    content = io.BytesIO()
    pauses = [800] * (len(frames) - 1) + [2500]
    frames[0].save(content, "GIF", save_all=True, append_images=frames[1:], duration=pauses, loop=0)
    yield content.getvalue()
