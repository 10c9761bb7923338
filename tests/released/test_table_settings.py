"""Tables that 0.3.0 wrote, with their settings. as-read.json has what that release made of each."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from egoscope.core import Campaign

FOLDER = Path(__file__).parent / "0.3.0" / "tables"
AS_READ = json.loads((FOLDER / "as-read.json").read_text())


@pytest.fixture(params=["as released", "written again"])
def opened(request, tmp_path):
    def opened(name):
        shutil.copytree(FOLDER, tmp_path, dirs_exist_ok=True)
        if request.param == "written again":
            Campaign(tmp_path / name).write(tmp_path / name, [])
        return Campaign(tmp_path / name)

    return opened


@pytest.mark.parametrize("name", AS_READ)
def test_a_table_opens_whole(opened, name):
    campaign = opened(name)
    run = campaign.run
    space = run.problem.space
    expected = dict(AS_READ[name])
    np.testing.assert_allclose(np.nan_to_num(run.f, nan=-999), expected.pop("f"), atol=1e-12)
    np.testing.assert_allclose(run.g, expected.pop("g"), atol=1e-12)
    assert expected == {
        "variables": {key: repr(variable) for key, variable in space.declared.items()},
        "given": campaign.given,
        "x": run.x.tolist(),
        "outside": space.outside(run.x).tolist(),
        "pending": run.pending,
        "same": list(campaign.settings.same),
        "confirmed": campaign.confirmed,
        "seed": run.seed,
        "algorithm": campaign.settings.algorithm,
        "options": campaign.settings.options,
    }


def test_fractions_become_percents(opened):
    settings = opened("percents.xlsx").settings
    assert settings.goals["Yield"].value == 75
    assert settings.columns["Additive"] == "0% to 25% step 1%"
    assert settings.constraints[0] == "Impurity <= 2%"
