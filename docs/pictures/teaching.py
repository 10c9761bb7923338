"""The pictures of the guide "Give a lecture", taken by following it, and that of the sandbox."""

import re

from .studio import DOCS, Studio, save, screenshot

GUIDE = (DOCS / "teaching.md").read_text("utf-8")
SANDBOX = "page=sandbox&points=0.08,0.3,0.52,0.71,0.93&theta=fit&show=band,samples,likelihood,criterion,front"


def take(studio: Studio) -> None:
    scene, plugin = re.findall(r"localhost:5006/app\?([^)]*)\)", GUIDE)
    lessons = studio.folder / "lessons"
    lessons.mkdir()
    (lessons / "week-1.md").write_text(GUIDE.split("````")[1].removeprefix("markdown\n"), "utf-8")
    tab = studio.tab(studio.serve("--lessons", "lessons"))

    save(screenshot(tab.open(scene).at(2)), "teaching-presenter")
    save(screenshot(tab.open(plugin, ready=".caption:not(:empty)")), "teaching-plugin")
    save(screenshot(tab.open("page=lessons").at(2).click("mean", 0.55, 0)), "teaching-lesson")
    save(screenshot(tab.open(SANDBOX)), "teaching-sandbox")
