import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))


def test_the_conda_environment_agrees_with_pyproject():
    """It names the same Python, and leaves every other requirement to pip, which reads pyproject.toml."""
    entries = re.findall(r"^ +- (.+)$", (ROOT / "environment.yml").read_text("utf-8").split("dependencies:")[1], re.M)
    assert entries == [f"python{PROJECT['project']['requires-python']}", "pip", "pip:", "-e ."]


def test_every_requirement_has_a_lowest_version():
    assert all(">=" in requirement for requirement in PROJECT["project"]["dependencies"])


def test_every_package_is_installed():
    folders = (path.parent.relative_to(ROOT) for top in ("core", "app") for path in (ROOT / top).rglob("__init__.py"))
    assert {".".join(("egoscope", *folder.parts)) for folder in folders} <= {*PROJECT["tool"]["setuptools"]["packages"]}
