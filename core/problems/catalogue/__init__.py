"""The built-in problems, by name."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

from ...support.checks import one_of
from ..problem import Problem
from . import airfoil, bagheri, derivatives, experiments, grobler, habib, levels, parr, sekishiro, teaching, trade_offs

_ANALYTIC: list[Callable[..., Problem]] = [
    teaching.forrester, teaching.gramacy_lee, teaching.forrester_constrained, teaching.ramp_1d,
    bagheri.g02, bagheri.g03mod, bagheri.g05mod, bagheri.g06, bagheri.g08, bagheri.g11mod, bagheri.g15mod,
    bagheri.g24, bagheri.sphere4,
    grobler.rosenbrock, grobler.styblinski_tang, grobler.styblinski_tang_1d, grobler.rastrigin_mod,
    grobler.rastrigin_mod_1d,
    sekishiro.branin, sekishiro.two_spring, sekishiro.venter_noise, sekishiro.wood, sekishiro.hartman6_log,
    sekishiro.box_design,
    parr.branin_mod, parr.branin_product, parr.branin_gomez,
    habib.shcbc, habib.newbranin_5, habib.newbranin_2, habib.goldstein_price_c, habib.gomez3,
    habib.six_hump_camel, habib.sasena, habib.mystery, habib.reverse_mystery, habib.haupt_schwefel,
    habib.hs100, habib.qcp4,
    experiments.forrester_steps, experiments.gears, experiments.two_rates, experiments.solvents, experiments.blend,
    experiments.oven,
    derivatives.forrester_gradients, derivatives.camel_gradients, derivatives.rosenbrock_gradients,
]  # fmt: skip
_WITH_LEVELS: list[Callable[..., Problem]] = [levels.forrester_levels, levels.misleading_levels, levels.wing_meshes]
_SEVERAL: list[Callable[..., Problem]] = [
    trade_offs.schaffer, trade_offs.schaffer_broken, trade_offs.fonseca_fleming, trade_offs.zdt3, trade_offs.constr,
    trade_offs.three_towns,
]  # fmt: skip
_BUILDERS = {
    build.__name__.replace("_", "-"): build for build in [*_ANALYTIC, airfoil.airfoil, *_WITH_LEVELS, *_SEVERAL]
}


def problem_names(*, extras: bool = False, several: bool = False) -> list[str]:
    """The analytic problems with one objective.

    With `extras`, also those with levels of fidelity, and those whose optional solver is installed. With `several`,
    also those with more objectives.
    """
    listed = [
        *_ANALYTIC,
        *([airfoil.airfoil] if extras and airfoil.installed() else []),
        *(_WITH_LEVELS if extras else []),
        *(_SEVERAL if several else []),
    ]
    return [name for name, build in _BUILDERS.items() if build in listed]


def problem_parameters(name: str) -> dict[str, Any]:
    """A problem's own parameters, such as `d` or `phi`, with their defaults."""
    build = _BUILDERS[one_of(name, _BUILDERS, "problem")]
    return {key: parameter.default for key, parameter in inspect.signature(build).parameters.items()}


def get_problem(name: str, *, noise: float = 0.0, noise_seed: int = 0, **parameters: Any) -> Problem:
    """A catalogue problem.

    Parameters
    ----------
    name : str
    noise, noise_seed
        Standard deviation and seed of normal noise on the objective.
    **parameters
        `d` for the scalable problems, `phi` for sphere4.

    Examples
    --------
    >>> get_problem("rosenbrock", d=3).d
    3
    """
    known = problem_parameters(name)
    for key in parameters:
        one_of(key, [*known, "noise", "noise_seed"], f"parameter of {name}:")
    problem = _BUILDERS[name](**parameters)
    plain = {key: type(known[key])(value) for key, value in parameters.items() if value != known[key]}
    recipe = {"kind": "catalogue", "name": name, "parameters": plain}
    return problem.having(recipe=recipe, maker=partial(get_problem, name, **plain)).noisy(noise, noise_seed)
