"""The pictures of "Run a lab campaign", taken by following it."""

from PIL import ImageOps

from tests.browser.tab import Tab

from .studio import Studio, save, screenshot

RESULTS = ["32.1", "29.4", "31.6", "failed"]  # as the guide has them
FIRST_NEW_ROW = 24
RESULT_COLUMN = (450, 230, 1280, 1335)  # pixels: from the recommendation to the first row of effects


def take(studio: Studio) -> None:
    studio.egoscope("example", "coating")
    tab = studio.tab(size=(1280, 760)).open("page=campaign", ".campaign[data-answer='1']")
    tab.field("Choose a table").set_input_files(studio.folder / "coating.csv")
    tab.sees("What was understood")
    save(screenshot(tab), "campaign-reading")

    press(tab, "Yes, maximise strength (MPa)")
    press(tab, "Suggest")
    tab.page.get_by_text("Why these?").click()
    save(ImageOps.expand(screenshot(tab, "section.experiments"), 12, "white"), "campaign-batch")

    for row, result in enumerate(RESULTS, start=FIRST_NEW_ROW):
        tab.type(f"strength (MPa) of row {row}", result)
    press(tab, "Record the results")
    tab.page.set_viewport_size({"width": 1280, "height": 1700})
    save(screenshot(tab).crop(RESULT_COLUMN), "campaign-result")


def press(tab: Tab, name: str) -> None:
    """Press a button, and wait for the page's answer."""
    page = tab.page.locator(".campaign")
    before = page.get_attribute("data-answer")
    tab.button(name).click()
    tab.until(lambda: page.get_attribute("data-answer") != before)
