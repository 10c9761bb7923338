"""The five views, and what they show of constraints."""

import numpy as np
import pytest
from matplotlib.path import Path
from scipy.stats import norm

from egoscope.app.dashboard import Dashboard
from egoscope.app.export.sheet import snapshot_of
from egoscope.app.plots.arrangement import Display
from egoscope.app.plots.render.themed import in_theme
from egoscope.core import Problem, Run, get_problem
from egoscope.core.drawing.style import INFEASIBLE_VEIL, THEMES
from egoscope.core.frames import View, contours
from tests.helpers import started


def shown(run, looking=None, **display):
    return snapshot_of(run, len(run.rounds), looking or View(), Display(**display))


def limited_by(*constraints, d=2):
    formula = "sin(3 x) + y" if d == 2 else "sin(3 x)"
    return Run(Problem.from_formulas(formula, [(0, 1)] * d, constraints), "schonlau", initial=8).until(8)


def inside(outline, points):
    """By the even-odd rule, over the pieces of an outline."""
    pieces = np.split(outline, np.flatnonzero(np.isnan(outline[:, 0])))
    crossings = sum(Path(piece[~np.isnan(piece[:, 0])]).contains_points(points).astype(int) for piece in pieces)
    return crossings % 2 == 1


@pytest.fixture(scope="module")
def gomez():
    return started("branin-gomez", "schonlau")


def test_a_link_that_names_no_view_opens_eight_plots_of_one_size():
    arrangement = Dashboard({"problem": "g24"}).page.plots.shown.arrangement
    assert arrangement.plots == ("mean", "sigma", "ei", "log-ei", "feasibility", "criterion", "front", "ei-front")
    assert arrangement.main == ""


def test_an_old_brief_link_keeps_its_three_plots(gomez):
    assert shown(gomez, brief=True).plots == ("mean", "sigma", "criterion")


def test_an_enlarged_plot_joins_a_view_that_lacks_it(gomez):
    assert shown(gomez, view="why", large="front").arrangement.main == "front"


def test_a_products_factors_and_result_have_bands_of_one_width():
    for run in (started("branin-gomez", "schonlau", 14), started("branin-product", "socu")):
        snapshot = shown(run, view="why")
        fields = snapshot.frame.fields
        assert snapshot.arrangement.signs == {"feasibility": "×", "criterion": "="}
        np.testing.assert_allclose(fields["ei"].scale.levels, fields["criterion"].scale.levels)
        assert fields["ei"].scale.log == fields["feasibility"].scale.log


@pytest.mark.parametrize("count", [2, 4, 5, 38])
def test_the_factors_on_show_multiply_to_the_feasibility(count):
    run = limited_by(*(f"sin({3 + j} x) + cos({2 + j} y) <= 1.5" for j in range(count)))
    snapshot = shown(run, View(resolution=10), view="constraints")
    fields = snapshot.frame.fields
    factors = [fields[name].values for name in snapshot.plots if name.startswith("probability")]
    assert len(factors) == min(count, 4)
    np.testing.assert_allclose(np.prod(factors, axis=0), fields["feasibility"].values, atol=1e-12)


def test_a_limits_curve_is_in_the_users_units_and_gives_its_probability():
    snapshot = shown(limited_by("100 + 10 sin(19 x) >= 103", d=1), view="constraints")
    model = snapshot.frame.fields["constraint"]
    x = snapshot.frame.designs[:, 0]
    limit = model.limit.limited.low
    np.testing.assert_allclose(model.limit.results - limit, 10 * np.sin(19 * x) - 3, atol=1e-9)
    between = model.limit.sigma > 1e-3
    chance = norm.sf(limit, model.values[between], model.limit.sigma[between])
    np.testing.assert_allclose(snapshot.frame.fields["feasibility"].values[between], chance, atol=1e-9)


def test_every_map_of_the_overview_veils_the_infeasible_side():
    snapshot = shown(limited_by("x + y <= 1"))
    shadings = [drawing.shading for drawing in snapshot.drawings.values() if drawing.shading]
    assert len(shadings) == 6
    for shading in shadings:
        veil = shading.outlines[shading.colours.index(INFEASIBLE_VEIL)]
        assert inside(veil, [[0.7, 0.5], [0.3, 0.5]]).tolist() == [True, False]


@pytest.mark.parametrize("sign", [1, -1])
def test_a_true_borders_teeth_are_on_its_infeasible_side(sign):
    xs = np.linspace(-2, 2, 60)
    g = sign * (np.hypot(*np.meshgrid(xs, xs)) - 1)
    tips = contours.comb(contours.borders(xs, xs, g[None]), np.array([[-2.0, 2], [-2, 2]]))[1::3]
    assert len(tips) > 20
    assert (sign * (np.hypot(*tips.T) - 1) > 0).all()


def test_a_sliver_of_feasible_ground_gets_an_inset_in_which_it_can_be_seen():
    run = Run(get_problem("g06"), "socu", seed=1, initial=10).until(14)
    snapshot = shown(run)
    assert snapshot.arrangement.insets == {"feasible-region": "feasibility"}
    assert np.mean(snapshot.parts["feasible-region"].frame.violation <= 0) > 0.01


def test_a_feasible_design_on_a_curve_is_solid_in_the_dark_theme_too():
    dark = THEMES["dark"]
    drawing = in_theme(shown(limited_by("x <= 0.5", d=1)).drawings["mean"], dark)
    fills = {group.label: group.marker.fill for group in drawing.dots}
    assert (fills["evaluated"], fills["infeasible"]) == (dark.ink, dark.paper)


def test_a_product_that_is_a_narrow_spike_leaves_its_factors_their_own_scales():
    fields = shown(started("newbranin-5", "egocons", 19), view="why").frame.fields
    assert fields["feasibility"].scale.levels[[0, -1]].tolist() == [0, 1]


def test_the_veil_leaves_the_criterions_darkest_colour_clear():
    drawing = shown(limited_by("x + y <= 1")).drawings["criterion"]
    colours = drawing.shading.colours
    assert colours.index(INFEASIBLE_VEIL) < colours.index(drawing.bar.colours[-1])


def test_a_log_map_is_read_out_as_the_quantity_itself():
    drawings = shown(limited_by("x + y <= 1")).drawings
    read_out = {}
    for name in ("ei", "log-ei"):
        shading = drawings[name].shading
        read_out[name] = 10**shading.values if shading.log else shading.values
    np.testing.assert_allclose(read_out["log-ei"], read_out["ei"], atol=1e-300)


def test_where_no_maximiser_ran_the_search_shows_the_front_that_chose():
    snapshot = shown(started("branin", "ego-mo"), view="search")
    assert snapshot.arrangement.plots == ("search", "ei-front", "method")
    assert snapshot.drawings["search"].linked.shown


def test_the_search_for_a_feasible_design_among_three_limits_has_four_plots():
    run = limited_by("x >= 0.98", "y >= 0.98", "x + y >= 1.97")
    snapshot = shown(Run(run.problem, "egocons", initial=8).until(8), view="why")
    arrangement = snapshot.arrangement
    beside_each_other = [name for name in arrangement.plots if name not in arrangement.insets]
    assert beside_each_other == ["constraint", "constraint-2", "constraint-3", "criterion"]
