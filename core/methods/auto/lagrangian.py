"""The local model of f beside borders, made by way of the Lagrangian.

There f and the constraints change steeply across a border and nearly cancel along it. Modelled one by one, their
errors would swamp the little that is left. So f + Σ λ g gets a model of its own, and Σ λ g is taken off again.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from ...support.checks import Array, Indices
from .local_model import LocalModel


@dataclass(frozen=True, eq=False)
class LagrangianModel:
    """It goes through f's `value` at the centre. With every λ at 0, `lagrangian` is that of f."""

    value: float
    lagrangian: LocalModel
    multiplied: Sequence[tuple[float, LocalModel]]  # each λ above 0, with its constraint's model
    offset: float  # Σ λ g at the centre, less that sum over the values which those models go through

    @classmethod
    def fit(
        cls,
        unit: Array,
        f: Array,
        g: Array,
        row: int,
        borders: Sequence[LocalModel],
        free: Indices,
        radius: float,
        slopes: Array | None = None,
    ) -> "LagrangianModel":
        """Round the design in this `row`. `borders` are the models of the columns of `g`.

        `slopes`, shape (n, 1 + m, d), are the stated gradients of f and each g, with NaN where one is missing.
        """
        centre = unit[row]
        gradients = None if slopes is None else slopes[:, 0]
        multipliers = _multipliers(unit, f, row, borders, free, radius, gradients)
        sums = f + g @ multipliers
        if slopes is not None:
            active = np.flatnonzero(multipliers)
            summed = slopes[:, 0] + multipliers[active] @ slopes[:, 1 + active]
            if np.isnan(summed[row]).sum() > np.isnan(slopes[row, 0]).sum():  # f's own derivatives are worth more
                multipliers = np.zeros(len(borders))
                sums = f
            else:
                gradients = summed
        multiplied = [
            (float(multiplier), model) for multiplier, model in zip(multipliers, borders, strict=True) if multiplier
        ]
        offset = float(multipliers @ (g[row] - [model.value for model in borders]))
        lagrangian = LocalModel.fit(unit, sums, centre, float(sums[row]), gradients=gradients)
        return cls(float(f[row]), lagrangian, multiplied, offset)

    def rise(self, unit: Array) -> tuple[float, Array]:
        """The mean less `value`, and its gradient, at one point."""
        rise, slope = self.lagrangian.rise(unit)
        for multiplier, model in self.multiplied:
            own_rise, own_slope = model.rise(unit)
            rise = rise - multiplier * own_rise
            slope = slope - multiplier * own_slope
        return rise + self.offset, slope

    def predict(self, unit: Array) -> tuple[Array, Array]:
        """The mean less `value`, and σ where the constraints are as predicted, at (n, d) points."""
        rise, sigma = self.lagrangian.predict(unit)
        borders_rise = sum(multiplier * model.predict(unit)[0] for multiplier, model in self.multiplied)
        return rise + self.offset - borders_rise, sigma


def _multipliers(
    unit: Array,
    f: Array,
    row: int,
    borders: Sequence[LocalModel],
    free: Indices,
    radius: float,
    gradients: Array | None,
) -> Array:
    """The λ ≥ 0 with which the borders within `radius` best cancel f's slope, in variables off their bounds."""
    centre = unit[row]
    multipliers = np.zeros(len(borders))
    inner = free[(centre[free] > 0) & (centre[free] < 1)]
    if not borders or not len(inner):
        return multipliers
    rises, slopes = map(np.array, zip(*(model.rise(centre) for model in borders), strict=True))
    sizes = np.linalg.norm(slopes[:, inner], axis=1)
    near = (sizes > 0) & (rises + [model.value for model in borders] + radius * sizes > 0)
    if not near.any():
        return multipliers
    # Any λ gives a sound model, so a rough one will do.
    rough = LocalModel.fit(unit, f, centre, float(f[row]), metrics=1, gradients=gradients)
    downhill = -rough.rise(centre)[1][inner]
    steepness = np.linalg.norm(downhill)
    if steepness > 0:
        normals = slopes[near][:, inner] / sizes[near, None]
        multipliers[near] = scipy.optimize.nnls(normals.T, downhill / steepness)[0] * steepness / sizes[near]
    return multipliers
