"""A program written against a release keeps working. Each release adds its own files beside this one."""

import json
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
import pytest

from egoscope.app.pages.dashboard import Dashboard
from egoscope.core import search
from tests.released.interface import interface

HERE = Path(__file__).parent
RELEASES = {path.stem: json.loads(path.read_text("utf-8")) for path in sorted(HERE.glob("*.json"))}
LINKS = [line for path in sorted(HERE.glob("*-links.txt")) for line in path.read_text("utf-8").splitlines()]
TODAY = interface()


def broken_calls(before, now):
    """The arguments through which a call that worked before would fail, or mean something else."""
    own = {name: (place, kind, required, default) for place, (name, kind, required, default) in enumerate(now)}
    for place, (name, kind, required, default) in enumerate(before):
        if name not in own:
            yield name
            continue
        new_place, new_kind, new_required, new_default = own.pop(name)
        moved = kind == "POSITIONAL_OR_KEYWORD" and (new_place, new_kind) != (place, kind)
        if moved or (not required and (new_required or new_default != default)):
            yield name
    yield from (name for name, (_, kind, required, _) in own.items() if required and not kind.startswith("VAR"))


def test_the_check_sees_each_kind_of_break():
    x, y = ["x", "POSITIONAL_OR_KEYWORD", True, None], ["y", "POSITIONAL_OR_KEYWORD", False, 1]
    assert not list(broken_calls([x], [x, y]))
    for now in ([x], [y, x], [x, [*y[:3], 2]], [x, y, ["z", "KEYWORD_ONLY", True, None]]):
        assert list(broken_calls([x, y], now))


@pytest.mark.parametrize("release", RELEASES)
def test_names_and_their_arguments_stay(release):
    for name, before in RELEASES[release]["names"].items():
        assert name in TODAY["names"]
        built_inside = before and any(argument[0].startswith("_") for argument in before)  # as by Kriging.fit
        assert before is None or built_inside or not list(broken_calls(before, TODAY["names"][name])), name


@pytest.mark.parametrize("release", RELEASES)
def test_flags_options_and_problems_stay(release):
    before = RELEASES[release]
    for command, flags in before["flags"].items():
        assert set(flags) <= set(TODAY["flags"][command])
    for algorithm, options in before["options"].items():
        assert all(set(choices) <= set(TODAY["options"][algorithm][key]) for key, choices in options.items())
    assert before["problems"].items() <= TODAY["problems"].items()


def test_search_still_has_hypervolume():
    assert search.hypervolume(np.array([[0.0, 1.0], [1.0, 0.0], [3.0, -1.0]]), np.array([2.0, 2.0])) == 3


@pytest.mark.parametrize(
    "link", [pytest.param(link, marks=[pytest.mark.slow] * ("page=plugin" in link), id=link[:30]) for link in LINKS]
)
def test_links_open_without_complaint(link, monkeypatch):
    monkeypatch.setattr("egoscope.app.pages.plugin._SEEDS", range(1))  # each further seed is three whole runs
    page = Dashboard(dict(parse_qsl(link)))
    page.close()
    assert page.site.notice == "" and page.site.query
