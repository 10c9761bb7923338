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


# By the problem's name, where a paper states a number for that one.
_PARR_INITIAL = {"branin-product": 8}
_PARR_BUDGET = {"branin-product": 28}
_SEKISHIRO_INITIAL = {
    "venter-noise": 11,
    "two-spring": 21,
    "branin": 21,
    "wood": 41,
    "hartman6-log": 51,
    "box-design": 33,
}
_SEKISHIRO_BUDGET = {
    "venter-noise": 51,
    "two-spring": 36,
    "branin": 43,
    "wood": 103,
    "hartman6-log": 163,
    "box-design": 46,
}
_GROBLER_INITIAL = {1: 10, 2: 10, 3: 32, 4: 43}  # by the number of variables

PAPERS = {
    "bagheri": Paper(
        "Bagheri 2020",
        initial=lambda problem: 5 * problem.d,
        budget=lambda problem: max(100, 10 * problem.d),
        options={**CHAPTER_MODEL, "search": "annealing"},
    ),
    "grobler": Paper(
        "Grobler 2016",
        initial=lambda problem: _GROBLER_INITIAL.get(problem.d, 11 * problem.d - 1),
        budget=lambda problem: 160 * min(problem.d, 30),
        options={"nugget": 1e-12, "search": "two-step-de", "front": "nsga2"},
    ),
    "habib": Paper(
        "Habib 2016",
        initial=lambda problem: 11 * problem.d - 1,
        budget=lambda problem: min(100 * problem.d + 20, 5000),
        options={"search": "genetic"},
    ),
    "parr": Paper(
        "Parr 2010",
        initial=lambda problem: _PARR_INITIAL.get(problem.name, 5 * problem.d),
        budget=lambda problem: _PARR_BUDGET.get(problem.name, 20 * problem.d),
        options={"kernel": "power-exponential", "search": "genetic-climb"},
    ),
    "sekishiro": Paper(
        "Sekishiro 2006",
        initial=lambda problem: _SEKISHIRO_INITIAL.get(problem.name, 10 * problem.d + 1),
        budget=lambda problem: _SEKISHIRO_BUDGET.get(problem.name, 25 * problem.d),
        options={"search": "swarm"},
        exceptions={"wood": {"transform": "log"}},
    ),
}


def get_paper(name: str) -> Paper:
    return PAPERS[one_of(name, PAPERS, "paper")]
