"""Each paper's own settings: initial size, model, maximiser and budget."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ..algorithms import get_algorithm
from ..methods.parts.plugin_picture import CHAPTER_MODEL
from ..problems import Problem
from ..support.checks import one_of


@dataclass(frozen=True)
class Paper:
    """The size of the initial design and the budget, as functions of the problem, and the methods' options."""

    title: str
    initial: Callable[[Problem], int]
    budget: Callable[[Problem], int]
    options: Mapping[str, Any]
    exceptions: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # further options, by problem

    def options_for(self, algorithm: str, problem: Problem) -> dict[str, Any]:
        """The paper's options for this problem, as far as the algorithm has them."""
        declared = get_algorithm(algorithm).options
        options = {**self.options, **self.exceptions.get(problem.name, {})}
        return {key: value for key, value in options.items() if key in declared}


# The initial size and the budget, where a paper states them for one problem.
_PARR = {"branin-product": (8, 28)}
_SEKISHIRO = {"venter-noise": (11, 51), "two-spring": (21, 36), "branin": (21, 43), "wood": (41, 103)}
_SEKISHIRO |= {"hartman6-log": (51, 163), "box-design": (33, 46)}

PAPERS = {
    "bagheri": Paper(
        "Bagheri 2020",
        lambda p: 5 * p.d,
        lambda p: max(100, 10 * p.d),
        {**CHAPTER_MODEL, "search": "annealing"},
    ),
    "grobler": Paper(
        "Grobler 2016",
        lambda p: {1: 10, 2: 10, 3: 32, 4: 43}.get(p.d, 11 * p.d - 1),
        lambda p: 160 * min(p.d, 30),
        {"nugget": 1e-12, "search": "two-step-de", "front": "nsga2"},
    ),
    "habib": Paper("Habib 2016", lambda p: 11 * p.d - 1, lambda p: min(100 * p.d + 20, 5000), {"search": "genetic"}),
    "parr": Paper(
        "Parr 2010",
        lambda p: _PARR.get(p.name, (5 * p.d, 0))[0],
        lambda p: _PARR.get(p.name, (0, 20 * p.d))[1],
        {"kernel": "power-exponential", "search": "genetic-climb"},
    ),
    "sekishiro": Paper(
        "Sekishiro 2006",
        lambda p: _SEKISHIRO.get(p.name, (10 * p.d + 1, 0))[0],
        lambda p: _SEKISHIRO.get(p.name, (0, 25 * p.d))[1],
        {"search": "swarm"},
        {"wood": {"transform": "log"}},
    ),
}


def get_paper(name: str) -> Paper:
    return PAPERS[one_of(name, PAPERS, "paper")]
