import json
from xml.etree import ElementTree

import pytest

from egoscope.app.dashboard import Dashboard
from egoscope.app.explorer.gallery import SHOWN_WELL_ON, Gallery, method_cards, problem_cards
from egoscope.core import algorithm_names, get_problem, problem_names


def cards(content):
    return {card["name"]: card for group in json.loads(content)["groups"] for card in group["cards"]}


@pytest.mark.slow
def test_every_problem_has_a_picture_of_its_own_function():
    found = cards(problem_cards())
    assert set(found) == set(problem_names(extras=True, several=True))
    for name, card in found.items():
        assert ElementTree.fromstring(card["picture"]).findall(".//{*}path"), name


@pytest.mark.slow
def test_every_method_has_a_card():
    assert set(cards(method_cards())) == set(algorithm_names(several=True))


def test_each_method_can_run_its_example():
    for method, problem in SHOWN_WELL_ON.items():
        assert method in algorithm_names(get_problem(problem))


def test_the_first_screen_comes_without_the_cards():
    galleries = Dashboard({}).page.stepper.controls.select(Gallery)
    assert [gallery.content for gallery in galleries] == ["", ""]
