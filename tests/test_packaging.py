import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from collections import Counter
from pathlib import Path

import pytest

from egoscope.core import Run, get_problem

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))


def test_the_conda_environment_agrees_with_pyproject():
    """It names the same Python, and leaves every other requirement to pip, which reads pyproject.toml."""
    entries = re.findall(r"^ +- (.+)$", (ROOT / "environment.yml").read_text("utf-8").split("dependencies:")[1], re.M)
    assert entries == [f"python{PROJECT['project']['requires-python']}", "pip", "pip:", "-e ."]


def test_every_requirement_has_a_lowest_version():
    assert all(">=" in requirement for requirement in PROJECT["project"]["dependencies"])


def test_every_requirement_is_imported_or_has_its_reason_beside_it():
    source = "".join(path.read_text("utf-8") for top in ("core", "app") for path in (ROOT / top).rglob("*.py"))
    renamed = {"pillow": "PIL", "markdown-it-py": "markdown_it"}
    for requirement in PROJECT["project"]["dependencies"]:
        module = renamed.get(name := requirement.split(">")[0], name.replace("-", "_"))
        explained = re.search(rf'"{name}>.*# never imported', (ROOT / "pyproject.toml").read_text("utf-8"))
        assert explained or re.search(rf"(from|import) {module}\b", source), name


def test_a_maximiser_of_the_papers_names_its_extra(monkeypatch):
    monkeypatch.setattr("egoscope.core.search.classic.find_spec", lambda name: None)
    with pytest.raises(ValueError, match=r"search=swarm needs pymoo.*\[papers\]"):
        Run(get_problem("forrester"), "ego", search="swarm").until(11)


@pytest.mark.slow
def test_a_wheel_holds_every_file_of_the_source(tmp_path):
    copy = tmp_path / "copy"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "__pycache__", "node_modules", "build", "site"))
    subprocess.run([sys.executable, "-m", "build", "--wheel", "-o", tmp_path, copy], check=True, capture_output=True)
    held = set(zipfile.ZipFile(next(tmp_path.glob("*.whl"))).namelist())
    files = (path for top in ("core", "app", "assets") for path in (copy / top).rglob("*") if path.is_file())
    assert {f"egoscope/{path.relative_to(copy).as_posix()}" for path in files} <= held


def test_no_name_serves_two_classes():
    source = "".join(path.read_text("utf-8") for top in ("core", "app") for path in (ROOT / top).rglob("*.py"))
    assert [name for name, count in Counter(re.findall(r"^class (\w+)", source, re.M)).items() if count > 1] == []
