"""The files that stored.py wrote at a release hold today what they held then."""

import json
import shutil
import tomllib
from pathlib import Path

import pytest

from egoscope.core import Study
from tests.released.stored import CONTENTS, read

HERE = Path(__file__).parent
EXPECTED = {}
for listing in sorted(HERE.glob(f"*/{CONTENTS}")):
    for line in listing.read_text("utf-8").splitlines():
        name, _, contents = line.partition(": ")
        EXPECTED[f"{listing.parent.name}/{name}"] = json.loads(contents)


def test_this_version_has_its_files():
    version = tomllib.loads((HERE.parents[1] / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    assert (HERE / version / CONTENTS).exists()


@pytest.mark.parametrize("name", EXPECTED)
def test_a_file_holds_what_it_held(name):
    assert read(HERE / name) == EXPECTED[name]


@pytest.mark.parametrize("release", sorted({name.partition("/")[0] for name in EXPECTED}))
def test_a_study_finds_its_finished_run(release, tmp_path):
    folder = shutil.copytree(HERE / release / "study", tmp_path / "study")
    assert [len(result.run.x) for result in Study(["forrester"], ["ego"], 1, 11).finished(folder)] == [11]
