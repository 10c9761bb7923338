"""A problem as the form holds it: the text of each field."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from .....core import Problem
from .....core.grammar.declarations import lines, read_variables, write_variables
from .....core.grammar.formula import read_number
from .....core.grammar.goals import is_maximised, split_direction, split_goals, split_target, target_value
from .....core.grammar.names import read_constraint
from .....core.grammar.numbers import typed
from .....core.space.pool import variables_of
from .....core.support.checks import brief, number, unknown_name
from .pool import read_pool, write_pool

_TOLERANCE = 1e-6  # by which a constraint's formula may be broken, as a search ends on a border only to rounding
_LOUDEST_NOISE = 1e70  # a standard deviation whose square can still be squared


@dataclass(frozen=True)
class Statement:
    """The text of each field. If it is evaluated `elsewhere`, objectives and constraints name results, not formulas."""

    objective: str
    variables: str
    constraints: str = ""
    rules: str = ""
    pool: str = ""
    noise: str = ""
    maximise: bool = False
    elsewhere: bool = False

    @classmethod
    def of(cls, problem: Problem, options: Mapping[str, Any] | None = None) -> "Statement | None":
        """The statement of a problem that was stated by formulas or by names, else None. `options` are its run's."""
        recipe = problem.recipe
        space = problem.space
        if recipe["kind"] == "formulas":
            own: dict[str, Any] = {
                "objective": "\n".join(recipe["objective"]) if problem.several else recipe["objective"],
                "constraints": "\n".join(recipe["constraints"]),
                "noise": repr(problem.noise) if problem.noise else "",
                "maximise": problem.maximise and not problem.several,
            }
        elif recipe["kind"] == "external" and "statements" in recipe:
            variance = (options or {}).get("noise")
            own = {
                "objective": "\n".join(_goals_of(problem)),
                "constraints": "\n".join(text for text in recipe["statements"] if text not in space.rule_texts),
                "noise": f"{variance**0.5:.10g}" if isinstance(variance, float) else "",
                "elsewhere": True,
            }
        else:
            return None
        rules = "\n".join(space.rule_texts)
        return cls(variables=write_variables(space.declared), rules=rules, pool=write_pool(space), **own)

    def options(self) -> dict[str, Any]:
        """Its run's options. The noise of results that are typed in is not added to them, but told to the model."""
        if not (self.elsewhere and self.noise.strip()):
            return {}
        deviation = number(read_number(self.noise, "Noise"), "Noise", 0, _LOUDEST_NOISE)
        return {"noise": deviation**2}

    def problem(self, notes: list[str] | None = None) -> Problem:
        """The problem that is stated. `notes` gets a line for each text that could have been read in another way."""
        if notes is None:
            notes = []
        goals = []
        for line in lines(self.objective) or [""]:
            goals += split_goals(line, notes, formula=not self.elsewhere)
        variables = read_variables(self.variables, notes)
        pool = read_pool(self.pool)
        if pool and not variables:
            variables = variables_of(pool, [])
        rules = [_read_rule(text, list(variables), notes) for text in lines(self.rules)]
        constraints = lines(self.constraints)

        if not self.elsewhere:
            problem = Problem.from_formulas(
                goals, variables, constraints, _TOLERANCE, maximise=self.maximise, rules=rules, candidates=pool
            )
            if self.noise.strip():
                return problem.noisy(read_number(self.noise, "Noise"))
            return problem

        minimise, maximise, target = self._outcomes_by_purpose(goals, variables)
        names = [*variables, *minimise, *maximise, *target]
        limits = [read_constraint(text, names, notes)[0] for text in constraints]
        return Problem.over(
            variables, minimise=minimise, maximise=maximise, target=target, constraints=limits + rules, candidates=pool
        )

    def _outcomes_by_purpose(
        self, goals: list[str], variables: Mapping[str, Any]
    ) -> tuple[list[str], list[str], dict[str, float]]:
        """The names to minimise, those to maximise, and the target of each that has one."""
        minimise = []
        maximise = []
        target = {}
        for goal in goals:
            name, value = split_target(goal)
            if value:
                target[name] = target_value(value)
                continue
            name, said = split_direction(goal, variables)
            if is_maximised(goal, said, self.maximise):
                maximise.append(name)
            else:
                minimise.append(name)
        return minimise, maximise, target


def directions_said(objective: str) -> set[bool | None]:
    """What the goals in the field Objective say: True for max, False for min, and None for neither."""
    return {split_direction(goal, formula=True)[1] for goal in _goals_in(objective)}


def with_direction(objective: str, maximise: bool) -> str:
    """The field Objective, in which every goal that says max or min now says this direction."""
    word = "max" if maximise else "min"
    goals = []
    for goal in _goals_in(objective):
        name, said = split_direction(goal, formula=True)
        goals.append(goal if said is None else f"{word} {name}")
    return "\n".join(goals)


def _goals_in(objective: str) -> list[str]:
    """Of a text that is still being typed, and so may be faulty."""
    goals = []
    for line in lines(objective):
        try:
            goals += split_goals(line, formula=True)
        except ValueError:
            goals.append(line)
    return goals


def _goals_of(problem: Problem) -> list[str]:
    """Each objective of a problem that is evaluated elsewhere, as it would be typed."""
    goals = []
    for objective, target in zip_longest(problem.objectives, problem.quantities.targets):
        if target:
            goals.append(f"{target.outcome} = {typed(target.value)}")
        elif objective.sign < 0:
            goals.append(f"max {objective.name}")
        else:
            goals.append(f"min {objective.name}")
    return goals


def _read_rule(text: str, variables: list[str], notes: list[str]) -> str:
    """A known rule may only name variables, so that a misspelt one never becomes a result."""
    rule, unknown = read_constraint(text, variables, notes)
    if unknown:
        cause = unknown_name(unknown[0], variables, "variable")
        raise ValueError(f"In the rule {brief(text)}: {cause} A limit on a result goes under Constraints.")
    return rule


EXAMPLES = {
    "a constraint": Statement("(x - 1)^2 + 3 sin(x y) + y^2", "x: -2 to 3\ny: -2 to 2", "x + y >= 1"),
    "a log scale and whole numbers": Statement(
        "(log10(rate) + 3)^2 + (layers - 5)^2 / 6", "rate: 1e-6 to 1 log\nlayers: integer 1 to 8"
    ),
    "steps and a choice": Statement(
        "max 80 - (heat - 70 - 20 solvent[oil])^2 / 40 - 9 solvent[water]",
        "heat: 40 to 120 step 5\nsolvent: water, alcohol, oil",
    ),
    "a blend": Statement(
        "(sand - 50)^2 + 2 (clay - 20)^2", "sand, clay, silt: 0 to 100", rules="sand + clay + silt = 100\nsilt <= 60"
    ),
    "noise": Statement("x^2 + sin(5 x)", "x: -2 to 2", noise="0.4"),
    "a pool": Statement(
        "(width - 4)^2 + (depth - 7)^2",
        "",
        pool="part, width, depth\n" + "\n".join(f"P{n}, {n * 7 % 10 + 0.5}, {n * 0.4:.1f}" for n in range(1, 25)),
    ),
    "two objectives": Statement("max x y\nmin x^2 + 2 y", "x, y: 0 to 2"),
    "results typed in": Statement(
        "max yield", "heat: 60 to 120 step 5\nsolvent: water, alcohol", "purity >= 0.95", elsewhere=True
    ),
}
