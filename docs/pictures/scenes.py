"""The pictures of scenes in Explore. A page asks for one by showing it with the scene's link straight after it:

    ![What it shows](images/scenes/NAME.webp)

    [Open this scene](http://localhost:5006/app?problem=branin&step=3&view=why). The red ring ...

So a picture and its link cannot disagree.
"""

import re
from urllib.parse import parse_qs

from PIL import Image, ImageOps

from tests.browser.tab import Tab

from .studio import DOCS, Studio, save, screenshot

_MARGIN = 10  # pixels
_SCENE = re.compile(r"images/(scenes/[\w-]+)\.webp\)\s+\[[^]]*\]\(http://localhost:5006/app\?([^)]*)\)")


def take(studio: Studio) -> None:
    tab = studio.tab()
    for page in sorted(DOCS.rglob("*.md")):
        for name, query in _SCENE.findall(page.read_text("utf-8")):
            save(scene(tab, query), name)


def scene(tab: Tab, query: str) -> Image.Image:
    """The sentence and the plots of a link, without the controls round them."""
    tab.open(query).at(int(parse_qs(query)["step"][0]))
    tab.page.wait_for_timeout(1000)  # at rest, the maps are drawn again on a finer grid
    window = screenshot(tab)
    story = tab.page.locator(".story").bounding_box()
    plots = tab.page.locator(".middle").bounding_box()
    cropped = window.crop((0, round(story["y"]), window.width, round(plots["y"] + plots["height"])))
    return ImageOps.expand(cropped, (0, _MARGIN), "white")
