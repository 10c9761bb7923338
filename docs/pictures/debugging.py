"""The pictures of the guide "Debug a loop", from the loop on that page."""

from contextlib import chdir

from tests.debugging_guide import FAULTY, MENDED

from .studio import Studio, save, screenshot

BESIDE = (1440, 860)  # pixels: two rows of maps fit under the words


def take(studio: Studio) -> None:
    with chdir(studio.folder):
        exec(FAULTY, {})
        exec(MENDED, {})

    tab = studio.tab(studio.serve("loop.1.json")).open("step=1&view=why").at(1)
    save(screenshot(tab), "debugging-step")
    tab.tool("Health")
    save(screenshot(tab), "debugging-health")

    tab = studio.tab(studio.serve("loop.json", "--beside", "loop.1.json"), size=BESIDE).open().at(5)
    save(screenshot(tab), "debugging-beside")
