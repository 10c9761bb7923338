"""The pictures of "Optimise a solver", taken by following it."""

from .studio import Studio, save, screenshot


def take(studio: Studio) -> None:
    studio.egoscope("example", "wing")
    studio.egoscope("run", "wing.toml", "--evaluations", "60", "--parallel", "4")
    studio.egoscope("export", "wing.json", "report.html", "--report")

    tab = studio.tab(studio.serve("wing.json"), size=(1440, 810)).open()
    tab.key("5")
    tab.sees("Length scales")
    tab.until(lambda: not tab.page.locator(".note:visible", has_text="working out").count())
    save(screenshot(tab), "solver-watching")

    tab.page.set_viewport_size({"width": 960, "height": 935})
    tab.page.goto((studio.folder / "report.html").as_uri())
    save(screenshot(tab), "solver-report")
