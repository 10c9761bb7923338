"""The derivatives that came with a run's results, without those that the results contradict."""

import math
from dataclasses import dataclass

import numpy as np

from ..grammar.derivatives import derivative_name
from ..problems.evaluations import Evaluations, numbered
from ..space import Space
from ..support.checks import Array, Indices, frozen
from ..support.threads import one_blas_thread
from ..support.wording import figure
from ..surrogate.derivative_check import Disagreement, disagreements
from ..surrogate.derivatives import on_unit_cube
from ..surrogate.stray_gradients import stray_gradients

_SAME_SIZE = 1.8  # factors that differ by less are told as one, and one this near to -1 as a wrong sign
_NAMES_LISTED = 4  # in a note


@dataclass(frozen=True, eq=False)
class StatedDerivatives:
    """Those of n results, for k objectives and m constraints, by d variables. NaN is one that is missing or set aside.

    Attributes
    ----------
    gradients : (n, k + m, d) array
        By the variables in the user's units, in the order of `Evaluations.values`.
    slopes : (n, k + m, d) array
        The same by the coordinates of the unit cube.
    notes : tuple of str
        Sentences that name what was set aside.
    """

    gradients: Array
    slopes: Array
    notes: tuple[str, ...]

    @classmethod
    def checked(cls, space: Space, data: Evaluations) -> "StatedDerivatives | None":
        """Hold each outcome's derivatives against its results. None if no result has any."""
        if data.gradients is None:
            return None
        gradients = np.array(data.gradients)
        values = np.array(data.values)
        names = [response.name for response in data.quantities.columns]
        for j, target in enumerate(data.quantities.targets):
            if target and data.aimed is not None:
                values[:, j] = data.aimed[:, j]
                names[j] = target.outcome
        gradients[np.isnan(values)] = np.nan

        verdicts: dict[str, list[Disagreement]] = {}  # a quantity may have two columns, as the sides of a band do
        for j, name in enumerate(names):
            known = ~np.isnan(values[:, j])
            if name not in verdicts:
                with one_blas_thread():
                    verdicts[name] = disagreements(space, data.x[known], values[known, j], gradients[known, j])
            gradients[:, j, [one.variable for one in verdicts[name]]] = np.nan

        strays: dict[str, Indices] = {}
        for j, name in enumerate(names):
            if name not in strays:
                own = on_unit_cube(space, data.x, gradients[:, j])
                strays[name] = stray_gradients(space.to_unit(data.x), values[:, j], own)
            gradients[strays[name], j] = np.nan

        slopes = [on_unit_cube(space, data.x, gradients[:, j]) for j in range(len(names))]
        notes = [note for name, found in verdicts.items() for note in _notes(name, space.names, found)]
        notes += [_stray_note(name, data.numbers[rows].tolist()) for name, rows in strays.items() if len(rows)]
        return cls(frozen(gradients), frozen(np.stack(slopes, axis=1)), tuple(notes))

    def lacking(self, row: int, variables: Indices) -> int:
        """Along how many of these variables the result in this row lacks a derivative of some outcome."""
        return int(np.isnan(self.slopes[row][:, variables]).any(axis=0).sum())


def _notes(outcome: str, variables: tuple[str, ...], found: list[Disagreement]) -> list[str]:
    """One sentence for each way in which some of an outcome's derivatives are wrong."""
    names_by_cause: dict[str, list[str]] = {}
    for one in found:
        names_by_cause.setdefault(_cause(one.factor), []).append(derivative_name(outcome, variables[one.variable]))
    notes = []
    for cause, names in names_by_cause.items():
        listed = ", ".join(names[:_NAMES_LISTED])
        if len(names) > _NAMES_LISTED:
            listed += f" and {len(names) - _NAMES_LISTED} more"
        verbs = "disagrees with the results, and is" if len(names) == 1 else "disagree with the results, and are"
        notes.append(f"{listed} {verbs} set aside: {cause}.")
    return notes


def _stray_note(outcome: str, numbers: list[int]) -> str:
    """The sentence on single gradients that are wrong among right ones."""
    where = numbered("design", numbers)
    return f"The gradient of {outcome} at {where} disagrees with the results and gradients round it, and is set aside."


def _cause(factor: float) -> str:
    """What derivatives that are `factor` times too large suggest."""
    if math.isnan(factor):
        return "the solver's derivatives may be poor, or the results may have ripples between the designs"
    if -_SAME_SIZE < factor < -1 / _SAME_SIZE:
        return "the sign looks wrong"
    size = f"the size is about {figure(abs(factor), 1)} times what they show, as with a wrong unit"
    return size if factor > 0 else f"the sign looks wrong, and {size}"
