"""Plain arrays for one step and one window."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..algorithms import Picture
from ..explain.health import peaks
from ..problems import Problem
from ..runs.step import Step
from ..support.checks import Array
from ..support.threads import one_blas_thread
from ..support.wording import figure
from . import contours
from .fields import Field, fields
from .fronts import FrontView, front_views
from .view import View


@dataclass(frozen=True, eq=False)
class Frame:
    """Designs are given by their drawn coordinates, shape (k, 2); in 1D the second is f or the mean.

    A field's values have shape (len(ys), len(xs)), or (len(xs),) in 1D, where `ys` is None.
    """

    xs: Array
    ys: Array | None
    labels: tuple[str, ...]
    slice: str
    fields: dict[str, Field]
    borders: dict[str, Array]
    markers: dict[str, Array]
    designs: Array
    states: list[str]  # of each design: "feasible", "infeasible" or "failed"
    nearness: Array  # of each design to the slice, from 1 (in it) down
    fronts: dict[str, FrontView]
    picture: Picture | None  # its marks in drawn coordinates
    outline: Array | None
    paths: Array  # (count, len(xs))
    _bands: dict[str, list[Array]] = field(default_factory=dict, repr=False)

    def place(self, x: Array, drawn: list[int]) -> Array:
        """Designs in drawn coordinates."""
        return _placed(x, drawn, self.xs, self.fields)

    def bands(self, name: str) -> list[Array]:
        """The filled contours of a 2D field, worked out when first asked for."""
        one = self.fields[name]
        if one.values is None or one.scale is None or self.ys is None:
            return []
        if name not in self._bands:
            self._bands[name] = contours.bands(self.xs, self.ys, one.values, one.scale.levels)
        return self._bands[name]


def make_frame(step: Step, problem: Problem, view: View = View()) -> Frame:  # noqa: B008  (View is immutable)
    with one_blas_thread():
        return _frame(step, problem, view)


def _frame(whole: Step, problem: Problem, view: View) -> Frame:
    step, box, drawn = whole.stage(view.stage), problem.box, view.drawn(problem)
    data, anchor, limits = step.data, view.anchor(step), view.limits(problem)
    points = {"next": step.designs}
    if data.best:
        points["best"] = data.best.x[None]
    if problem.about.x_opt is not None:
        points["optimum"] = problem.about.x_opt
    if step.landscape:
        points |= {role: box.from_unit(unit[None]) for role, unit in step.landscape.landmarks.items()}
    if step.settings.options.get("search", "fast") != "fast" and (known := peaks(whole)):
        points["highest"] = known.where[None]
    if step.objective and step is not whole:
        points["pretended"] = whole.designs[: view.stage]

    (left, right), (bottom, top) = limits[0], limits[-1]
    xs, ys = np.linspace(left, right, view.resolution), None
    if problem.d == 1:  # the marked points join the grid, so that no peak falls between its nodes
        exact = np.concatenate([data.x, *points.values()])[:, 0]
        xs = np.union1d(np.linspace(left, right, 6 * view.resolution), exact[(exact > xs[0]) & (exact < xs[-1])])
        grid, shape = xs[:, None], xs.shape
    else:
        ys = np.linspace(bottom, top, view.resolution)
        grid, shape = np.tile(anchor, (len(xs) * len(ys), 1)), (len(ys), len(xs))
        grid[:, drawn] = np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2)
    named, predicted_g, true_g = fields(step, problem, view, grid)
    named = {name: f if f.values is None else replace(f, values=f.values.reshape(shape)) for name, f in named.items()}

    def flat(x: Array) -> Array:
        return _placed(x, drawn, xs, named)

    markers, designs = {name: flat(x) for name, x in points.items()}, flat(data.x)
    if problem.d == 1:
        designs[:, 1] = np.where(np.isnan(data.f), designs[:, 1], problem.sign * data.f)
        if data.best:
            markers["best"] = designs[[data.best.index]]
        if "optimum" in markers:
            markers["optimum"][:, 1] = problem.about.f_opt
    hidden = [i for i in range(problem.d) if i not in drawn]
    picture = whole.picture
    if picture:
        marks = [
            mark._replace(
                unit=flat(box.lower + box.width * _ends(mark.kind, mark.unit, limits, box.width[drawn], drawn))
            )
            for mark in picture.marks
        ]
        picture = replace(picture, marks=marks)
    sampled = view.paths and problem.d == 1
    fixed = ", ".join(f"{problem.names[i]} = {figure(anchor[i])}" for i in hidden)
    return Frame(
        xs,
        ys,
        tuple(problem.names[i] for i in drawn),
        fixed and f"Slice through the {view.through} design: {fixed}",
        named,
        {
            "predicted": contours.borders(xs, ys, predicted_g.reshape(-1, *shape)),
            "true": contours.borders(xs, ys, true_g.reshape(-1, *shape)),
        },
        markers,
        designs,
        np.where(data.failed, "failed", np.where(data.feasible, "feasible", "infeasible")).tolist(),
        np.clip(1 - 3 * np.linalg.norm(((data.x - anchor) / box.width)[:, hidden], axis=1), 0.25, 1),
        {
            name: replace(front, dots=flat(front.dots))
            for name, front in front_views(step, problem.maximise, view.criteria).items()
        },
        picture,
        problem.about.outline(anchor) if problem.about.outline else None,
        problem.sign * step.objective.sample_paths(grid, view.paths)
        if sampled and step.objective
        else np.empty((0, len(xs))),
    )


def _placed(x: Array, drawn: list[int], xs: Array, named: dict[str, Field]) -> Array:
    if len(drawn) == 2:
        return x[:, drawn]
    curve = named["truth"].values if named["mean"].values is None else named["mean"].values
    return np.column_stack([x[:, 0], np.zeros(len(x)) if curve is None else np.interp(x[:, 0], xs, curve)])


def _ends(kind: str, unit: Array, limits: Array, widths: Array, drawn: list[int]) -> Array:
    """An arrow, given as a point and a direction, becomes a shaft and head of a fixed share of the window."""
    if kind != "arrow":
        return unit
    start, along = unit[0], unit[1] * 0.22 * float((np.diff(limits)[:, 0] / widths).min())
    across = np.zeros_like(along)
    if len(drawn) == 1:  # many points, so that it follows the curve
        return np.linspace(start, start + along / 2, 20)
    across[drawn] = along[drawn][::-1] * [-1, 1]
    tip = start + along
    return np.array([start, tip, tip - 0.25 * along + 0.13 * across, tip, tip - 0.25 * along - 0.13 * across])
