"""Plain arrays for one step and one window."""

from collections.abc import Iterator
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
from .fields import TITLES, Field, Quantities
from .fronts import FrontView, front_views
from .view import View

FINE = 200  # nodes along each side of a refined map
_COARSE = 48  # and of a small one, where they are three or four pixels apart
_NODES_PER_PIECE = 2_000_000  # times designs; a piece of a refinement then takes some hundredths of a second
_CURVE_NODES = 6  # a curve gets this many times the nodes along a map's side
_FADING = 0.2  # the distance from a slice, on the unit cube, at which a marker is about a third as strong
_PALEST = 0.15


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
    marker_nearness: dict[str, Array]
    fronts: dict[str, FrontView] = field(default_factory=dict)
    picture: Picture | None = None  # its marks in drawn coordinates
    outline: Array | None = None
    paths: Array = field(default_factory=lambda: np.empty((0, 0)))  # (count, len(xs))
    _bands: dict[tuple[str, bool], list[Array]] = field(default_factory=dict, repr=False)

    @property
    def window(self) -> Array:
        """Shape (drawn variables, 2)."""
        return np.array([axis[[0, -1]] for axis in (self.xs, self.ys) if axis is not None])

    def place(self, x: Array, drawn: list[int]) -> Array:
        """Designs in drawn coordinates."""
        return _placed(x, drawn, self.xs, self.fields)

    def bands(self, name: str, coarse: bool = False) -> list[Array]:
        """The filled contours of a 2D field, worked out when first asked for. `coarse` ones suit a small map."""
        one = self.fields[name]
        if one.values is None or one.scale is None or self.ys is None:
            return []
        if (name, coarse) not in self._bands:
            side = len(self.xs)
            kept = np.linspace(0, side - 1, min(side, _COARSE) if coarse else side).round().astype(int)
            values = one.values[np.ix_(kept, kept)]
            self._bands[name, coarse] = contours.bands(self.xs[kept], self.ys[kept], values, one.scale.levels)
        return self._bands[name, coarse]


def make_frame(step: Step, problem: Problem, view: View = View()) -> Frame:  # noqa: B008  (View is immutable)
    with one_blas_thread():
        frame, staged, drawn = bare_frame(step, problem, view), step.stage(view.stage), view.drawn(problem)
        fronts = front_views(staged, problem.maximise, view.criteria)
        paths = np.empty((0, len(frame.xs)))
        if view.paths and problem.d == 1 and staged.objective:
            paths = problem.sign * staged.objective.sample_paths(frame.xs[:, None], view.paths)
        return replace(
            frame,
            fronts={name: replace(front, dots=frame.place(front.dots, drawn)) for name, front in fronts.items()},
            picture=step.picture and _with_placed_marks(step.picture, frame, problem, drawn),
            outline=problem.about.outline(view.anchor(staged)) if problem.about.outline else None,
            paths=paths,
        )


def bare_frame(whole: Step, problem: Problem, view: View) -> Frame:
    """The fields, borders and markers alone."""
    step, box, drawn = whole.stage(view.stage), problem.box, view.drawn(problem)
    data, anchor, points = step.data, view.anchor(step), _marked_designs(whole, problem, view)
    xs, ys = _nodes(view.limits(problem), view.resolution, np.concatenate([data.x, *points.values()]))
    shape = xs.shape if ys is None else (len(ys), len(xs))
    at = Quantities(step, problem, view, _grid(xs, ys, anchor, drawn))
    named = {name: at.field(name) for name in TITLES}
    named = {name: f if f.values is None else replace(f, values=f.values.reshape(shape)) for name, f in named.items()}

    markers = {name: _placed(x, drawn, xs, named) for name, x in points.items()}
    designs = _placed(data.x, drawn, xs, named)
    if problem.d == 1:
        designs[:, 1] = np.where(np.isnan(data.f), designs[:, 1], problem.sign * data.f)
        if data.best:
            markers["best"] = designs[[data.best.index]]
        if "optimum" in markers:
            markers["optimum"][:, 1] = problem.about.f_opt
    hidden = [i for i in range(problem.d) if i not in drawn]
    fixed = ", ".join(f"{problem.names[i]} = {figure(anchor[i])}" for i in hidden)

    def nearness(x: Array) -> Array:
        distance = np.linalg.norm((box.to_unit(x) - box.to_unit(anchor))[:, hidden], axis=1)
        return np.maximum(np.exp(-np.square(distance / _FADING)), _PALEST)

    return Frame(
        xs=xs,
        ys=ys,
        labels=tuple(problem.names[i] for i in drawn),
        slice=fixed and f"Slice through the {view.through} design: {fixed}",
        fields=named,
        borders=_borders(xs, ys, at.predicted_g, at.true_g),
        markers=markers,
        designs=designs,
        states=np.where(data.failed, "failed", np.where(data.feasible, "feasible", "infeasible")).tolist(),
        nearness=nearness(data.x),
        marker_nearness={name: nearness(x) for name, x in points.items()},
    )


def refined(frame: Frame, name: str, whole: Step, problem: Problem, view: View) -> Iterator[Frame | None]:
    """One map of `frame` again on a fine grid, with the same colours. It yields None after each piece of the work."""
    step, (xs, ys) = whole.stage(view.stage), (np.linspace(low, high, FINE) for low, high in frame.window)
    grid = _grid(xs, ys, view.anchor(step), view.drawn(problem))
    pieces = []
    for x in np.array_split(grid, 1 + len(grid) * len(step.data) * (1 + len(step.constraints)) // _NODES_PER_PIECE):
        with one_blas_thread():
            at = Quantities(step, problem, view, x)
            pieces.append((at.values(name), at.predicted_g, at.true_g))
        yield None
    values, predicted_g, true_g = (np.concatenate(parts, axis=-1) for parts in zip(*pieces, strict=True))
    fields = {name: replace(frame.fields[name], values=values.reshape(FINE, FINE))}
    fine = replace(frame, xs=xs, ys=ys, fields=fields, borders=_borders(xs, ys, predicted_g, true_g), _bands={})
    fine.bands(name)
    yield fine


def _marked_designs(whole: Step, problem: Problem, view: View) -> dict[str, Array]:
    step = whole.stage(view.stage)
    points = {"next": step.designs}
    if step.data.best:
        points["best"] = step.data.best.x[None]
    if problem.about.x_opt is not None:
        points["optimum"] = problem.about.x_opt
    if step.landscape:
        points |= {role: problem.box.from_unit(unit[None]) for role, unit in step.landscape.landmarks.items()}
    if step.settings.options.get("search", "fast") != "fast" and (known := peaks(whole)):
        points["highest"] = known.where[None]
    if step.objective and step is not whole:
        points["pretended"] = whole.designs[: view.stage]
    return points


def _nodes(limits: Array, resolution: int, marked: Array) -> tuple[Array, Array | None]:
    """In 1D the marked designs join the grid, so that no peak falls between its nodes."""
    (left, right), (bottom, top) = limits[0], limits[-1]
    if len(limits) == 2:
        return np.linspace(left, right, resolution), np.linspace(bottom, top, resolution)
    exact = marked[(marked[:, 0] > left) & (marked[:, 0] < right), 0]
    return np.union1d(np.linspace(left, right, _CURVE_NODES * resolution), exact), None


def _grid(xs: Array, ys: Array | None, anchor: Array, drawn: list[int]) -> Array:
    if ys is None:
        return xs[:, None]
    grid = np.tile(anchor, (len(xs) * len(ys), 1))
    grid[:, drawn] = np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2)
    return grid


def _borders(xs: Array, ys: Array | None, predicted_g: Array, true_g: Array) -> dict[str, Array]:
    shape = xs.shape if ys is None else (len(ys), len(xs))
    return {
        "predicted": contours.borders(xs, ys, predicted_g.reshape(-1, *shape)),
        "true": contours.borders(xs, ys, true_g.reshape(-1, *shape)),
    }


def _placed(x: Array, drawn: list[int], xs: Array, named: dict[str, Field]) -> Array:
    if len(drawn) == 2:
        return x[:, drawn]
    curve = named["truth"].values if named["mean"].values is None else named["mean"].values
    return np.column_stack([x[:, 0], np.zeros(len(x)) if curve is None else np.interp(x[:, 0], xs, curve)])


def _with_placed_marks(picture: Picture, frame: Frame, problem: Problem, drawn: list[int]) -> Picture:
    box = problem.box
    corners = np.tile(box.lower, (2, 1))
    corners[:, drawn] = frame.window.T
    share = float(np.diff(box.to_unit(corners), axis=0)[0, drawn].min())
    marks = []
    for mark in picture.marks:
        unit = _arrow(mark.unit, share, drawn) if mark.kind == "arrow" else mark.unit
        marks.append(mark._replace(unit=frame.place(box.from_unit(unit), drawn)))
    return replace(picture, marks=marks)


def _arrow(unit: Array, window: float, drawn: list[int]) -> Array:
    """A point and a direction become a shaft and head of a fixed share of the window."""
    start, along = unit[0], unit[1] * 0.22 * window
    across = np.zeros_like(along)
    if len(drawn) == 1:  # many points, so that it follows the curve
        return np.linspace(start, start + along / 2, 20)
    across[drawn] = along[drawn][::-1] * [-1, 1]
    tip = start + along
    return np.array([start, tip, tip - 0.25 * along + 0.13 * across, tip, tip - 0.25 * along - 0.13 * across])
