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

_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Statement:
    """If it is evaluated `elsewhere`, the objectives and constraints name results, and are no formulas."""

    objective: str
    variables: str
    constraints: str = ""
    rules: str = ""
    pool: str = ""
    noise: str = ""
    maximise: bool = False
    elsewhere: bool = False

    @classmethod
    def of(cls, problem: Problem, options: Mapping[str, Any] = {}) -> "Statement | None":
        """None unless it was stated by formulas or by names. `options` are its run's."""
        recipe, space = problem.recipe, problem.space
        if recipe["kind"] == "external" and "statements" in recipe:
            pairs = zip_longest(problem.objectives, problem.quantities.targets)
            goals = [
                f"{aim.outcome} = {typed(aim.value)}" if aim else f"{'max' if one.sign < 0 else 'min'} {one.name}"
                for one, aim in pairs
            ]
            variance = options.get("noise")
            return cls(
                objective="\n".join(goals),
                variables=write_variables(space.declared),
                constraints="\n".join(text for text in recipe["statements"] if text not in space.rule_texts),
                rules="\n".join(space.rule_texts),
                pool=write_pool(space),
                noise=f"{variance**0.5:.10g}" if isinstance(variance, float) else "",
                elsewhere=True,
            )
        if recipe["kind"] != "formulas":
            return None
        return cls(
            objective="\n".join(recipe["objective"]) if problem.several else recipe["objective"],
            variables=write_variables(space.declared),
            constraints="\n".join(recipe["constraints"]),
            rules="\n".join(space.rule_texts),
            pool=write_pool(space),
            noise=repr(problem.noise) if problem.noise else "",
            maximise=problem.maximise and not problem.several,
        )

    def options(self) -> dict[str, Any]:
        """Of its run. The noise of results that are typed in is not added to them, but told to the model."""
        if not (self.elsewhere and self.noise.strip()):
            return {}
        return {"noise": number(read_number(self.noise, "Noise"), "Noise", 0, 1e70) ** 2}

    def problem(self, notes: list[str] | None = None) -> Problem:
        """The list `notes` receives a line for each text that could have been read in another way."""
        notes = [] if notes is None else notes
        goals = [
            one
            for line in lines(self.objective) or [""]
            for one in split_goals(line, notes, formula=not self.elsewhere)
        ]
        constraints, rules = lines(self.constraints), lines(self.rules)
        variables, pool = read_variables(self.variables, notes), read_pool(self.pool)
        if pool and not variables:
            variables = variables_of(pool, [])
        for i, rule in enumerate(rules):
            rules[i], others = read_constraint(rule, list(variables), notes)
            if others:
                cause = unknown_name(others[0], list(variables), "variable")
                raise ValueError(f"In the rule {brief(rule)}: {cause} A limit on a result goes under Constraints.")
        if self.elsewhere:
            named: dict[bool, list[str]] = {False: [], True: []}
            target = {name: target_value(value) for name, value in map(split_target, goals) if value}
            for goal in (goal for goal in goals if not split_target(goal)[1]):
                name, said = split_direction(goal, variables)
                named[is_maximised(goal, said, self.maximise)].append(name)
            names = [*variables, *named[False], *named[True], *target]
            constraints = [read_constraint(text, names, notes)[0] for text in constraints]
            return Problem.over(
                variables,
                minimise=named[False],
                maximise=named[True],
                target=target,
                constraints=constraints + rules,
                candidates=pool,
            )
        problem = Problem.from_formulas(
            goals, variables, constraints, _TOLERANCE, maximise=self.maximise, rules=rules, candidates=pool
        )
        return problem.noisy(read_number(self.noise, "Noise")) if self.noise.strip() else problem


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
