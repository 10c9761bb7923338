"""A criterion of one's own, as a formula or a Python function."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from ..algorithms import Algorithm, Decision, Situation
from ..algorithms.argument import ANY_CONSTRAINED
from ..algorithms.criterion import Criterion, feasibility
from ..algorithms.options import Option
from ..criteria import expected_improvement
from ..criteria.improvement import standardised
from ..grammar.formula import parse
from ..support import limits
from ..support.checks import Array, brief, one_of
from ..support.wording import count
from ..surrogate.belief import Belief

_TERMS: dict[str, Callable[[Belief, float], Any]] = {
    "m": lambda at, f_min: at.m,
    "s": lambda at, f_min: at.s,
    "f_min": lambda at, f_min: f_min,
    "z": lambda at, f_min: standardised(at.m, at.s, f_min)[2],
    "EI": lambda at, f_min: expected_improvement(at.m, at.s, f_min),
    "PF": lambda at, f_min: np.exp(feasibility().value(at)),
    "F": lambda at, f_min: np.exp(feasibility("socu").value(at)),
}
_TERMS |= {alias: _TERMS[name] for alias, name in {"mean": "m", "sigma": "s", "σ": "s", "feasibility": "PF"}.items()}
_COLUMNS = {f"x{j + 1}": j for j in range(limits.VARIABLES)}  # a formula has these in the place of x


def propose(now: Situation) -> Decision:
    """Maximise the user's criterion, which is given only the terms that it names."""
    names, function = _read(now.options["criterion"])
    reference = now.reference()
    beyond = [name for name in names if _COLUMNS.get(name, 0) >= now.space.d]
    if beyond:
        raise ValueError(f"Your criterion uses {beyond[0]}, but the problem has {count(now.space.d, 'variable')}.")

    def term(name: str, at: Belief) -> Any:
        if name in _TERMS:
            return np.array(_TERMS[name](at, reference.level))
        if name == "n":
            return len(now.data)
        x = now.space.from_unit(at.unit)
        return x if name == "x" else x[:, _COLUMNS[name]]

    def value(at: Belief) -> Array:
        try:
            with np.errstate(all="ignore"):
                result = function({name: term(name, at) for name in names})
            values = np.broadcast_to(np.asarray(result, dtype=float), len(at.unit))
        except Exception as error:
            raise ValueError(
                f"Your criterion must give one number per design, but raised {type(error).__name__}: {error}"
            ) from error
        return np.where(np.isnan(values), -np.inf, values)

    criterion = Criterion("your criterion", r"\text{your formula}", value, reference=reference)
    return Decision([now.maximise(criterion)], criterion)


def _read(criterion: Any) -> tuple[list[str], Callable[[dict[str, Any]], Any]]:
    """The terms that a criterion uses, and a function of them. A Python function names them as arguments."""
    if isinstance(criterion, str):
        formula = parse(criterion, [*_TERMS, "n", *_COLUMNS])
        return sorted(formula.variables), formula
    if not callable(criterion):
        raise ValueError(f"criterion must be a formula or a function, not {brief(criterion)}.")
    wanted = inspect.signature(criterion).parameters.values()
    plain = [p for p in wanted if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)]
    known = [*_TERMS, "x", "n"]
    names = [
        one_of(p.name, known, "argument of a criterion") for p in plain if p.default is p.empty or p.name in _TERMS
    ]
    return names, lambda terms: criterion(**terms)


ALGORITHM = Algorithm(
    name="custom",
    title="Your own criterion",
    source="you",
    idea="Maximises a formula in m, s, f_min, z, Φ, φ, EI and the feasibility PF or F.",
    propose=propose,
    argument=ANY_CONSTRAINED,
    constraints=True,
    family="Your own",
    own_options=(
        Option(
            "criterion",
            "formula",
            "((f_min - m)*Φ(z) + s*φ(z)) * PF",
            help="A formula in m, s, f_min, z, Φ (Phi), φ (phi), EI, PF, F, n and x1, x2, ...; larger is better.",
            validate=_read,
            label="Criterion",
        ),
    ),
)
