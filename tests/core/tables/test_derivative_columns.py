"""Columns of derivatives in a table."""

import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der

from egoscope.core import Campaign


def table(path, header, factor=1.0, designs=16):
    x = np.random.default_rng(3).uniform(-2, 2, (designs, 2))
    rows = [[*one, rosen(one), *(rosen_der(one) * [factor, 1])] for one in x]
    lines = [header, *(",".join(f"{cell:.8f}" for cell in row) for row in rows)]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


@pytest.mark.parametrize(
    "header",
    [
        "x1,x2,f,df_dx1,df_dx2",
        "x1,x2,f,d(f)/d(x1),d(f)/d(x2)",
        "x1,x2,f,df/dx1,∂f/∂x2",
        "x1 (m),x2 (m),f [N],d(f)/d(x1) [N/m],df_dx2 (N/m)",
        "wing span,root_chord,f,df/dwing span,df_droot_chord",
    ],
)
@pytest.mark.parametrize("goal", ["min", "max"])
def test_columns_named_like_derivatives_are_used_as_such(tmp_path, header, goal):
    run = Campaign(table(tmp_path / "t.csv", header), f"{goal} f").run
    assert run.problem.sign * run.data.gradients[:, 0] == pytest.approx(
        np.array([rosen_der(x) for x in run.x]), rel=1e-4
    )


def test_any_column_can_be_said_to_be_a_derivative(tmp_path):
    campaign = Campaign(table(tmp_path / "t.csv", "x1,x2,f,a,b"), "min f", columns={"b": "derivative of f by x2"})
    assert campaign.run.results[0].derivatives.keys() == {"d(f)/d(x2)"}


def test_a_derivative_by_an_ignored_column_is_left_out_and_named(tmp_path):
    campaign = Campaign(table(tmp_path / "t.csv", "x1,x2,f,df_dx1,df_dx2"), "min f", columns={"x2": "ignore"})
    assert "df_dx2 (a derivative, but not" in campaign.reading.summary()


def test_a_rate_among_the_settings_stays_a_variable(tmp_path):
    rows = np.random.default_rng(0).integers(1, 9, (12, 4))
    path = tmp_path / "t.csv"
    path.write_text("T,t,dT/dt,yield\n" + "".join(",".join(map(str, row)) + "\n" for row in rows))
    assert Campaign(path, "max yield").run.problem.names == ("T", "t", "dT/dt")


def test_a_wrong_sign_is_named_once_among_the_notes(tmp_path):
    campaign = Campaign(table(tmp_path / "t.csv", "x1,x2,f,df_dx1,df_dx2", factor=-1), "min f")
    named = [note for note in campaign.suggest().notes if "set aside" in note]
    assert named == ["d(f)/d(x1) disagrees with the results, and is set aside: the sign looks wrong."]
