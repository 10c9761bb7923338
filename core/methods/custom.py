"""A criterion of one's own, as a formula or a Python function."""

import inspect
from collections.abc import Callable
from typing import Any, NamedTuple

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

# Terms with a column for each variable or constraint. A formula takes one column at a time, as in x1 or m_g2.
_TABLES: dict[str, Callable[[Belief, Situation], Array]] = {
    "x": lambda at, now: now.space.from_unit(at.unit),
    "x_best": lambda at, now: now.leader.x,
    "m_g": lambda at, now: at.constraints[0].T,
    "s_g": lambda at, now: at.constraints[1].T,
}


class _Column(NamedTuple):
    table: str
    place: int
    subject: str  # what the table has a column for


def _columns(table: str, subject: str, most: int) -> dict[str, _Column]:
    return {f"{table}{j + 1}": _Column(table, j, subject) for j in range(most)}


_COLUMNS = {
    **_columns("x", "variable", limits.VARIABLES),
    **_columns("x_best", "variable", limits.VARIABLES),
    **_columns("m_g", "constraint", limits.CONSTRAINTS),
    **_columns("s_g", "constraint", limits.CONSTRAINTS),
}


def propose(now: Situation) -> Decision:
    """Maximise the user's criterion, which is given only the terms that it names."""
    names, function = _read(now.options["criterion"])
    reference = now.reference()
    sizes = {"variable": now.space.d, "constraint": now.data.g.shape[1]}
    for name in names:
        column = _COLUMNS.get(name)
        if column and column.place >= sizes[column.subject]:
            has = count(sizes[column.subject], column.subject)
            raise ValueError(f"Your criterion uses {name}, but the problem has {has}.")

    def term(name: str, at: Belief) -> Any:
        if name in _TERMS:
            return np.array(_TERMS[name](at, reference.level))
        if name in _TABLES:
            return np.array(_TABLES[name](at, now))
        if name == "n":
            return len(now.data)
        return term(_COLUMNS[name].table, at)[..., _COLUMNS[name].place]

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
        columns = [name for name, one in _COLUMNS.items() if one.place == 0 or name in criterion]  # errors list them
        formula = parse(criterion, [*_TERMS, "n", *columns])
        return sorted(formula.variables), formula
    if not callable(criterion):
        raise ValueError(f"criterion must be a formula or a function, not {brief(criterion)}.")
    wanted = inspect.signature(criterion).parameters.values()
    plain = [p for p in wanted if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)]
    known = [*_TERMS, *_TABLES, "n"]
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
            help=(
                "A formula in m, s, f_min, z, Φ (Phi), φ (phi), EI, PF, F, n, the design x1, x2, ..., the best design "
                "x_best1, ..., and each constraint's mean m_g1, ... and σ s_g1, ...; larger is better."
            ),
            validate=_read,
            label="Criterion",
        ),
    ),
)
