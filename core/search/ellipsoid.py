"""A trust region in the shape of an ellipsoid, and a gradient search inside it."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from ..support.checks import Array, Mask
from .descent import Smooth, evaluate_all

_ITERATIONS = 30
_SETTLED = 1e-7  # a move below this share of the way so far ends the search


@dataclass(frozen=True, eq=False)
class Ellipsoid:
    """A region of the unit cube. It is the unit ball, stretched along its axes and moved to its centre.

    Attributes
    ----------
    centre : (d,) array
    axes : (k, d) array
        Orthogonal rows of unit length. With k < d, the region is flat in the other directions.
    radii : (k,) array
        How far it reaches along each axis.
    scales : (k,) array
        Lengths along the same axes over which the function to be searched curves about equally.
    """

    centre: Array
    axes: Array
    radii: Array
    scales: Array

    def at(self, ball: Array) -> Array:
        """(n, k) points of the unit ball as (n, d) points of the ellipsoid, cut off at the cube's walls."""
        return np.asarray(np.clip(self.centre + (ball * self.radii) @ self.axes, 0, 1))

    def in_ball(self, unit: Array) -> Array:
        """The inverse of `at`."""
        return np.asarray((unit - self.centre) @ self.axes.T / self.radii)

    def covers(self, unit: Array) -> Mask:
        """Which of these (n, d) points lie in the region, but for rounding error."""
        within = np.linalg.norm(self.in_ball(unit), axis=1) <= 1 + 1e-6 + 1e-15 / self.radii.min()
        held_variables = ~self.axes.any(axis=0)
        sideways = (unit - self.centre)[:, held_variables]
        return np.asarray(within & (np.abs(sideways) < 1e-9).all(axis=1))

    def descend(
        self, objective: Smooth, walls: Sequence[Smooth], equalities: Sequence[Smooth] = (), start: Array | None = None
    ) -> Array:
        """Minimise by SLSQP inside the region and the cube, with every wall at most 0 and every equality 0.

        It starts from `start`, or else from the centre, and returns its path, shape (n, d).
        """
        return _RegionSearch(self, objective, walls, equalities).run(start)


class _RegionSearch:
    """One run of SLSQP in a region. Its coordinates t stand for the point centre + t · basis."""

    def __init__(
        self, region: Ellipsoid, objective: Smooth, walls: Sequence[Smooth], equalities: Sequence[Smooth]
    ) -> None:
        self.region = region
        self.functions = [objective, *walls, *equalities]
        self.wall_rows = slice(1, 1 + len(walls))
        self.equality_rows = slice(1 + len(walls), None)
        self.has_equalities = bool(equalities)
        self.is_constrained = bool(walls or equalities)

        scales = region.scales
        if not self.is_constrained:
            scales = scales * _share_to_minimum(region, objective)
        self.basis = region.axes * scales[:, None]
        self.to_ball = scales / region.radii
        self.face_distances, self.face_normals = _faces_touched(region, self.basis)

        # Each function is divided by its slope at the centre, which frees the search from their units.
        slopes = [np.linalg.norm(self.basis @ function(region.centre)[1]) for function in self.functions]
        self.sizes = np.array([slope or 1.0 for slope in slopes])

        self.path: list[Array] = []
        self.latest_key = b""

    def run(self, start: Array | None) -> Array:
        if start is None:
            self.path.append(np.zeros(len(self.basis)))
        else:
            self.path.append(self.region.in_ball(start) / self.to_ball)

        conditions = [{"type": "ineq", "fun": self.slack, "jac": self.slack_gradients}]
        if self.has_equalities:
            conditions.append({"type": "eq", "fun": self.misses, "jac": self.miss_gradients})
        # On a border the last digits decide whether a design is feasible.
        tolerance = 1e-13 if self.is_constrained else 1e-7
        with np.errstate(all="ignore"), contextlib.suppress(StopIteration):
            result = scipy.optimize.minimize(
                self.value,
                self.path[0],
                jac=self.gradient,
                method="SLSQP",
                constraints=conditions,
                options={"maxiter": _ITERATIONS, "ftol": tolerance},
            )
            self.path.append(result.x)

        ball = np.array(self.path) * self.to_ball
        ball = ball[np.isfinite(ball).all(axis=1)]
        overshoot = np.maximum(np.linalg.norm(ball, axis=1, keepdims=True), 1)
        return self.region.at(ball / overshoot)

    def move_to(self, t: Array) -> None:
        """Set `values` and `gradients` to those of all functions at t. SLSQP asks about one point many times."""
        key = t.tobytes()
        if key != self.latest_key:
            values, gradients = evaluate_all(self.functions, self.region.centre + t @ self.basis)
            self.values = values / self.sizes
            self.gradients = gradients @ self.basis.T / self.sizes[:, None]
            self.latest_key = key

    def value(self, t: Array) -> float:
        self.move_to(t)
        return self.values[0]

    def gradient(self, t: Array) -> Array:
        """The objective's gradient. SLSQP asks for it only at points that it accepts, so those make the path."""
        self.path.append(t.copy())
        if len(self.path) > 3 and np.abs(t - self.path[-2]).max() <= _SETTLED * np.abs(t).max():
            raise StopIteration
        self.move_to(t)
        return self.gradients[0]

    def slack(self, t: Array) -> Array:
        """What must stay at least 0: the room to the region's surface, to the cube's faces and to the walls."""
        self.move_to(t)
        to_surface = 1 - np.square(t * self.to_ball).sum()
        to_faces = self.face_distances + self.face_normals @ t
        return np.concatenate([[to_surface], to_faces, -self.values[self.wall_rows]])

    def slack_gradients(self, t: Array) -> Array:
        self.move_to(t)
        return np.concatenate([[-2 * t * self.to_ball**2], self.face_normals, -self.gradients[self.wall_rows]])

    def misses(self, t: Array) -> Array:
        """How far each equality is from 0."""
        self.move_to(t)
        return self.values[self.equality_rows]

    def miss_gradients(self, t: Array) -> Array:
        self.move_to(t)
        return self.gradients[self.equality_rows]


def _share_to_minimum(region: Ellipsoid, objective: Smooth) -> float:
    """About how much of the region's `scales` lies between its centre and the minimum.

    In units of that distance, SLSQP's first step is about Newton's: the slope divided by the curvature.
    """
    basis = region.axes * region.scales[:, None]
    slope = basis @ objective(region.centre)[1]
    steepness = np.linalg.norm(slope)
    if steepness == 0:
        return 1.0
    one_step_down = region.centre - slope @ basis / steepness
    curvature = np.linalg.norm(basis @ objective(one_step_down)[1] - slope)
    return max(float(steepness / np.maximum(curvature, steepness)), 1e-12)


def _faces_touched(region: Ellipsoid, basis: Array) -> tuple[Array, Array]:
    """The faces of the cube that a region touches, as a and b of a + b t >= 0, for the point centre + t · basis."""
    reach = np.linalg.norm(region.axes.T * region.radii, axis=1)
    distances = np.append(region.centre, 1 - region.centre)
    normals = np.vstack([basis.T, -basis.T])
    touched = distances < np.tile(reach, 2)
    lengths = np.linalg.norm(normals[touched], axis=1)
    return distances[touched] / lengths, normals[touched] / lengths[:, None]
