"""What every set of pictures needs: an empty folder, a dashboard, a browser, and a way to save a small file."""

import io
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from PIL import Image

from egoscope.core.support.lazy import cached_property
from tests.browser.serving import chromium, serving
from tests.browser.tab import Tab

DOCS = Path(__file__).parents[1]
IMAGES = DOCS / "images"
WINDOW = (1280, 720)  # pixels: one row of maps fills it, and its words can still be read in the manual's column
QUALITY = 85  # of WebP: text stays sharp, and a whole window takes about 70 kB
REST = 500  # milliseconds without a change, after which a page counts as drawn
MOST_RESTS = 40  # a page with a clock on it never rests


@dataclass
class Studio:
    """An empty `folder` to work in, and a `browser`. All that is started here ends with the studio."""

    folder: Path
    browser: Any
    stack: ExitStack

    def egoscope(self, *arguments: str) -> None:
        """Run `egoscope ARGUMENTS` in the folder."""
        subprocess.run([sys.executable, "-m", "egoscope.app.cli", *arguments], cwd=self.folder, check=True)

    def serve(self, *arguments: str) -> str:
        """Start `egoscope serve ARGUMENTS` in the folder, with nothing stored yet, and return its address."""
        environment = os.environ | {"EGOSCOPE_DATA": str(self.folder / ".stored")}
        server = serving("egoscope.app.cli", "serve", *arguments, "--no-browser", cwd=self.folder, env=environment)
        return self.stack.enter_context(server).url

    @cached_property
    def dashboard(self) -> str:
        """The address of the plain dashboard."""
        return self.serve()

    def tab(self, url: str | None = None, size: tuple[int, int] = WINDOW) -> Tab:
        """A new tab of this width and height, for the server at `url` or else the plain dashboard."""
        return Tab(self.browser, url or self.dashboard, *size)


@contextmanager
def open_studio() -> Iterator[Studio]:
    with tempfile.TemporaryDirectory() as folder, chromium() as browser, ExitStack() as stack:
        yield Studio(Path(folder), browser, stack)


def screenshot(tab: Tab, selector: str | None = None) -> Image.Image:
    """The window, or the element that a CSS selector names, once it has stopped changing."""
    subject = tab.page
    if selector:
        subject = tab.page.locator(selector).first
    png = subject.screenshot()
    for _ in range(MOST_RESTS):
        tab.page.wait_for_timeout(REST)
        before = png
        png = subject.screenshot()
        if png == before:
            break
    return Image.open(io.BytesIO(png)).convert("RGB")


def save(picture: Image.Image, name: str) -> None:
    """Write docs/images/NAME.webp."""
    path = IMAGES / f"{name}.webp"
    path.parent.mkdir(exist_ok=True)
    picture.save(path, quality=QUALITY, method=6)
    print(f"{path.relative_to(DOCS)}: {path.stat().st_size // 1000} kB")
