"""The Compare page remembers its scene."""

from urllib.parse import parse_qsl

import pytest

from egoscope.app.dashboard import Dashboard
from egoscope.core import get_problem, problem_names

TWO_OBJECTIVES = min(
    set(problem_names(several=True)) - set(problem_names()), key=lambda name: (get_problem(name).d, name)
)
SCENES = {
    "zoomed and enlarged": ("problem=g24&first=socu&second=random", [("next", 0), ("best", 0), ("large", "mean")]),
    "a dragged reference point": (
        f"problem={TWO_OBJECTIVES}&first=ehvi&second=parego",
        [("next", 0), ("next", 0), ("back", 0), ("reference", (400.0, 90.0)), ("objective", 1), ("next", 0)],
    ),
}


def scene(dashboard):
    page = dashboard.page
    sides = [(one.run.x.tolist(), one.cursor, one.view, one.display) for one in page.explorers]
    return sides, page.stepper.sentence, dashboard.site.notice


@pytest.mark.parametrize("name", SCENES)
def test_a_reload_and_a_visit_to_another_page_keep_the_scene(name):
    query, commands = SCENES[name]
    dashboard = Dashboard(dict(parse_qsl(f"page=compare&{query}")))
    for command, value in commands:
        dashboard.page.stepper._handle_msg({"name": command, "value": value})
    before = scene(dashboard)
    assert scene(Dashboard(dict(parse_qsl(dashboard.site.query)))) == before
    dashboard.site.page = "sandbox"
    dashboard.site.page = "compare"
    assert scene(dashboard) == before
