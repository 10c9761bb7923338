"""The galleries from which a problem or a method is chosen. Each is worked out when it is first opened."""

import asyncio
import re
from collections.abc import Callable
from functools import cache
from typing import Any, ClassVar

import panel as pn
import param

from ...core import algorithm_names, get_algorithm, get_problem
from ...core.drawing.svg import as_thumbnail
from ...core.frames.portrait import portrait
from ...core.support.wording import count
from ..ui.components import beside, packed, shared_script, styles
from ..ui.internals import QuickComponent
from ..ui.pickers import problem_groups

# For each method, a problem on which what sets it apart can be seen within a few steps.
SHOWN_WELL_ON = {
    "auto": "rosenbrock",
    "ego": "forrester",
    "socu": "g24",
    "socu-no-pc": "sphere4",
    "egocons": "newbranin-2",
    "schonlau": "branin-gomez",
    "forrester": "newbranin-5",
    "mean-penalty": "branin-product",
    "ei-penalty": "branin-gomez",
    "simple-ego-exploit": "styblinski-tang",
    "simple-ego-explore": "rastrigin-mod",
    "simple-ego-unwise": "styblinski-tang",
    "ego-mo": "six-hump-camel",
    "kriging-believer": "branin",
    "ei-pf-pareto": "branin-gomez",
    "kriging-grad": "two-spring",
    "thompson": "forrester",
    "knowledge-gradient": "forrester",
    "mes": "gramacy-lee",
    "noisy-ei": "venter-noise",
    "turbo": "rosenbrock",
    "scbo": "mystery",
    "ehvi": "fonseca-fleming",
    "parego": "zdt3",
    "custom": "forrester",
    "random": "branin",
    "bfgs": "rosenbrock",
    "cg": "rosenbrock",
    "slsqp": "branin-product",
    "direct": "six-hump-camel",
    "annealing": "rastrigin-mod",
    "rsa": "venter-noise",
    "sacobra": "g06",
}
_HEADINGS = {"you": "Yours"}  # for a source that is no heading as it stands
_LATER_THAN_ANY_PAPER = 10_000


class Gallery(QuickComponent):
    """A button that opens a sheet of cards. `on_pick` gets the card's name, and the name of its example or ""."""

    label = param.String()
    current = param.String(doc="The name of the card that is in use.")
    unfit = param.List(doc="The names of the cards that cannot be used with the present problem.")
    content = param.String(doc="The groups of cards as JSON, once they have been asked for.")

    _esm = shared_script() + beside(__package__, "gallery.js")
    _stylesheets: ClassVar[list[str]] = [*styles(), beside(__package__, "gallery.css")]

    def __init__(self, label: str, cards: Callable[[], str], on_pick: Callable[[str, str], None]) -> None:
        super().__init__(label=label, margin=(3, 0), styles={"margin-left": "-0.45em"})
        self._cards = cards
        self._on_pick = on_pick

    def _handle_msg(self, data: Any) -> None:
        if data["name"] == "open":
            pn.state.execute(self._fill)
        else:
            self._on_pick(str(data["value"]), str(data["example"]))

    async def _fill(self) -> None:
        self.content = await asyncio.to_thread(self._cards)


@cache
def problem_cards() -> str:
    """The catalogue's problems in the groups of the menu, each with its picture and what it teaches."""
    groups = []
    for heading, names in problem_groups().items():
        groups.append({"heading": heading, "cards": [_problem_card(name) for name in names]})
    return packed(groups=groups, pictures=True)


def method_cards() -> str:
    """The registered methods by their first paper, oldest first, each with its idea and a problem that shows it."""
    by_paper: dict[str, list[dict[str, Any]]] = {}
    for name in algorithm_names(several=True):
        paper = re.split("[;,]", get_algorithm(name).source)[0]
        by_paper.setdefault(paper, []).append(_method_card(name))
    groups = [
        {"heading": _HEADINGS.get(paper, paper), "cards": by_paper[paper]} for paper in sorted(by_paper, key=_year)
    ]
    return packed(groups=groups, pictures=False)


def _year(paper: str) -> int:
    """egoscope's own methods come first, and others without a paper last."""
    if paper == "egoscope":
        return 0
    year = re.search(r"\d{4}", paper)
    return int(year[0]) if year else _LATER_THAN_ANY_PAPER


@cache
def _picture(problem_name: str) -> str:
    return as_thumbnail(portrait(get_problem(problem_name)))


def _problem_card(name: str) -> dict[str, Any]:
    problem = get_problem(name)
    facts = [name, count(problem.d, "variable")]
    if problem.n_constraints:
        facts.append(count(problem.n_constraints, "constraint"))
    about = problem.about
    return {
        "name": name,
        "title": about.title,
        "facts": " · ".join(facts),
        "text": about.teaches,
        "picture": _picture(name),
    }


def _method_card(name: str) -> dict[str, Any]:
    algorithm = get_algorithm(name)
    card: dict[str, Any] = {"name": name, "title": algorithm.title, "facts": algorithm.family, "text": algorithm.idea}
    example = SHOWN_WELL_ON.get(name)
    if example:
        card["example"] = {"name": example, "title": get_problem(example).about.title, "picture": _picture(example)}
    return card
