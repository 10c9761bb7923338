"""A trust region, and a gradient search inside it."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.optimize import minimize

from ..support.checks import Array, Mask
from .descent import Smooth

_ITERATIONS = 30
_SETTLED = 1e-7  # a move below this share of the way so far ends the search


@dataclass(frozen=True, eq=False)
class Ellipsoid:
    """Its `axes`, shape (k, d), are orthogonal rows of unit length, and `radii` says how far it reaches along each.

    `scales` are lengths along the same axes over which the function to be searched curves about equally.
    """

    centre: Array
    axes: Array
    radii: Array
    scales: Array

    def at(self, ball: Array) -> Array:
        """Points of the unit ball as points of the ellipsoid, cut off at the cube's walls."""
        return np.asarray(np.clip(self.centre + (ball * self.radii) @ self.axes, 0, 1))

    def in_ball(self, unit: Array) -> Array:
        return np.asarray((unit - self.centre) @ self.axes.T / self.radii)

    def covers(self, unit: Array) -> Mask:
        within = np.linalg.norm(self.in_ball(unit), axis=1) <= 1 + 1e-6 + 1e-15 / self.radii.min()
        across = (unit - self.centre)[:, ~self.axes.any(axis=0)]
        return np.asarray(within & (np.abs(across) < 1e-9).all(axis=1))

    def descend(
        self, objective: Smooth, walls: Sequence[Smooth], equalities: Sequence[Smooth] = (), start: Array | None = None
    ) -> Array:
        """The path of SLSQP to the lowest point in the region and the cube with every wall at most 0."""
        scales = self.scales * (1.0 if walls or equalities else self._newton_share(objective))
        basis, squeeze, functions = self.axes * scales[:, None], scales / self.radii, [objective, *walls, *equalities]
        sizes = np.array([np.linalg.norm(basis @ function(self.centre)[1]) or 1.0 for function in functions])
        room, sides = self._cube_walls(basis)
        path = [np.zeros(len(basis)) if start is None else self.in_ball(start) / squeeze]
        latest: dict[bytes, tuple[Array, Array]] = {}

        def scaled(t: Array) -> tuple[Array, Array]:
            if (key := t.tobytes()) not in latest:
                point = self.centre + t @ basis
                values, slopes = zip(*(function(point) for function in functions), strict=True)
                latest.clear()
                latest[key] = np.divide(values, sizes), np.array(slopes) @ basis.T / sizes[:, None]
            return latest[key]

        def gradient(t: Array) -> Array:  # SLSQP asks for it at accepted points only
            path.append(t.copy())
            if len(path) > 3 and np.abs(t - path[-2]).max() <= _SETTLED * np.abs(t).max():
                raise StopIteration
            return scaled(t)[1][0]

        def slack(t: Array) -> Array:
            return np.concatenate([[1 - np.square(t * squeeze).sum()], room + sides @ t, -scaled(t)[0][below]])

        def slack_slopes(t: Array) -> Array:
            return np.concatenate([[-2 * t * squeeze**2], sides, -scaled(t)[1][below]])

        below, equal = slice(1, 1 + len(walls)), slice(1 + len(walls), None)
        conditions = [{"type": "ineq", "fun": slack, "jac": slack_slopes}]
        if equalities:
            conditions += [{"type": "eq", "fun": lambda t: scaled(t)[0][equal], "jac": lambda t: scaled(t)[1][equal]}]
        options = {"maxiter": _ITERATIONS, "ftol": 1e-13 if walls or equalities else 1e-7}
        with np.errstate(all="ignore"), contextlib.suppress(StopIteration):
            search = partial(minimize, jac=gradient, method="SLSQP", constraints=conditions, options=options)
            path.append(search(lambda t: scaled(t)[0][0], path[0]).x)
        ball = np.array(path) * squeeze
        ball = ball[np.isfinite(ball).all(axis=1)]
        return self.at(ball / np.maximum(np.linalg.norm(ball, axis=1, keepdims=True), 1))

    def _newton_share(self, objective: Smooth) -> float:
        """About how much of `scales` lies between the centre and the minimum. SLSQP's first step is then right."""
        basis = self.axes * self.scales[:, None]
        slope = basis @ objective(self.centre)[1]
        if not (steepness := np.linalg.norm(slope)):
            return 1.0
        change = np.linalg.norm(basis @ objective(self.centre - slope @ basis / steepness)[1] - slope)
        return max(float(steepness / np.maximum(change, steepness)), 1e-12)

    def _cube_walls(self, basis: Array) -> tuple[Array, Array]:
        """Those that the region touches, as a + b t >= 0 for the point centre + t · basis."""
        reach = np.linalg.norm(self.axes.T * self.radii, axis=1)
        room, sides = np.append(self.centre, 1 - self.centre), np.vstack([basis.T, -basis.T])
        touched = room < np.tile(reach, 2)
        lengths = np.linalg.norm(sides[touched], axis=1)
        return room[touched] / lengths, sides[touched] / lengths[:, None]
