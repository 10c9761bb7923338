"""The README's moving picture, and the pictures of the page Explore."""

from egoscope.app.export.film import in_gif_colours

from .studio import IMAGES, Studio, save, screenshot

RUN = "problem=branin-product&algorithm=socu"
FILM_STEPS = 9
PAUSE = 1500  # milliseconds
LAST_PAUSE = 3000


def take(studio: Studio) -> None:
    film(studio)
    tab = studio.tab(size=(1440, 900))
    save(screenshot(tab.open(f"{RUN}&step=2&view=overview").at(2)), "explore-overview")


def film(studio: Studio) -> None:
    """The run's first steps, as a GIF."""
    tab = studio.tab().open(f"{RUN}&step=1&view=why").at(1)
    frames = []
    for _ in range(FILM_STEPS):
        frames.append(in_gif_colours(screenshot(tab.refined("criterion"))))
        tab.key("ArrowRight")
    first, *others = frames
    pauses = [PAUSE] * len(others) + [LAST_PAUSE]
    first.save(IMAGES / "run.gif", save_all=True, append_images=others, duration=pauses, loop=0)
