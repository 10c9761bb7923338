"""The views give their plots room, and clip no label."""

from pathlib import Path

import pytest

from egoscope.core import algorithm_names, get_algorithm, get_problem

PLOT_AREAS = (Path(__file__).parent / "plot_areas.js").read_text(encoding="utf-8")
PROBLEMS = ("g24", "branin", "fonseca-fleming")  # each method runs the first of these that it can


def measured(tab, view):
    """The side of each plot's data area, and the faults, once the view has come to rest."""
    tab.key(str(1 + ["why", "overview", "constraints", "search", "run"].index(view)))
    found = tab.page.evaluate(PLOT_AREAS)
    while (again := tab.painted().page.evaluate(PLOT_AREAS)) != found:
        found = again
    return found["areas"], found["faults"]


@pytest.mark.slow
@pytest.mark.parametrize("problem", PROBLEMS)
def test_every_methods_views_are_large_enough_to_read(tab, problem):
    earlier = PROBLEMS[: PROBLEMS.index(problem)]
    tried = {name for other in earlier for name in algorithm_names(get_problem(other))}
    algorithms = sorted(set(algorithm_names(get_problem(problem))) - tried)
    tab.open(f"problem={problem}&algorithm={algorithms[-1]}&view=why").at(1)
    all_faults = []
    for algorithm in algorithms:
        tab.choose("Algorithm", get_algorithm(algorithm).title)
        for view, judged, least in (("overview", min, 240), ("search", max, 380), ("why", max, 380)):
            areas, faults = measured(tab, view)
            if judged(areas.values()) < least:
                faults.append(f"too small: {areas}")
            all_faults += [f"{algorithm}, {view}: {fault}" for fault in faults]
    assert not all_faults, "\n".join(all_faults)


@pytest.mark.slow
@pytest.mark.parametrize("size", [(1024, 768), (1920, 1080), (820, 1180), (390, 844)])
def test_no_view_is_clipped_on_other_screens(new_tab, size):
    tab = new_tab(width=size[0], height=size[1]).open("problem=g24&algorithm=schonlau&step=2&plots=mean").at(2)
    for view in ("why", "overview", "constraints", "search", "run"):
        areas, faults = measured(tab, view)
        assert min(areas.values()) >= 95, (view, areas)
        assert faults == [], view


@pytest.mark.slow
def test_on_a_laptop_curves_are_high_enough_and_the_switches_keep_to_one_line(tab):
    tab.open("problem=forrester&algorithm=ego&step=2&plots=mean").at(2)
    areas, _ = measured(tab, "why")
    assert min(areas.values()) >= 200
    tab.open("problem=g06&algorithm=socu&step=2&view=constraints").at(2)
    assert tab.page.locator(".switches").bounding_box()["height"] < 1.5 * tab.field("Rule").bounding_box()["height"]
