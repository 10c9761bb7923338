"""Take the README's moving picture and the manual's picture of Explore from the real page.

Run `python -m docs.pictures` in the project's folder. It needs Chromium, as the browser tests do.
"""

import io
from pathlib import Path

from PIL import Image

from egoscope.app.export.film import in_gif_colours
from tests.browser.serving import chromium, panel_serve
from tests.browser.tab import Tab

IMAGES = Path(__file__).parent / "images"
STILL = "problem=branin-product&algorithm=socu&step=2&view=overview"
FILM = "problem=branin-product&algorithm=socu&step=1&view=why"
STEPS = 9
FILM_SIZE = (1280, 720)  # pixels: one row of maps fills this window
PAUSE = 1500  # milliseconds
LAST_PAUSE = 3000


def screenshot(tab: Tab) -> Image.Image:
    """The page, once it has stopped changing: at rest, its maps are redrawn on a finer grid."""
    before = None
    png = tab.page.screenshot()
    while png != before:
        tab.page.wait_for_timeout(500)
        before = png
        png = tab.page.screenshot()
    return Image.open(io.BytesIO(png)).convert("RGB")


def film(tab: Tab) -> list[Image.Image]:
    """A picture of each of the run's first steps."""
    frames = []
    tab.open(FILM).at(1)
    for _ in range(STEPS):
        frame = screenshot(tab.refined("criterion"))
        frames.append(in_gif_colours(frame))
        tab.key("ArrowRight")
    return frames


def main() -> None:
    with panel_serve("app") as server, chromium() as browser:
        first, *others = film(Tab(browser, server.url, *FILM_SIZE))
        pauses = [PAUSE] * len(others) + [LAST_PAUSE]
        first.save(IMAGES / "run.gif", save_all=True, append_images=others, duration=pauses, loop=0)
        screenshot(Tab(browser, server.url).open(STILL).at(2)).save(IMAGES / "explore.png", optimize=True)


if __name__ == "__main__":
    main()
