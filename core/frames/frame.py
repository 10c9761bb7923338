"""Plain arrays for one step and one window."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from operator import attrgetter
from typing import Any

import numpy as np

from ..drawing import Drawing
from ..drawing.ticks import bar_ticks
from ..explain.advice import advice, scatter
from ..explain.health import peaks
from ..problems import Problem
from ..problems.evaluations import Evaluations
from ..runs.step import Step
from ..support.checks import Array, Indices, Mask
from ..support.threads import one_blas_thread
from ..support.wording import shortened
from ..surrogate import HasCovariance
from . import contours
from .fields import OURS, TITLES, Field, FieldValues
from .fronts import FrontView, front_views
from .ground import Ground, ground
from .interpolation import interpolated
from .mesh import Mesh
from .objective_space import ObjectiveSpace, objective_space
from .plane import Plane
from .view import View

FINE = 200  # nodes along each side of a refined map
_COARSE = 48  # and of a small one, where they are three or four pixels apart
_CONSTRAINTS = {"predicted": attrgetter("predicted_g"), "true": attrgetter("true_g")}
_LEAST_TO_INTERPOLATE = 30  # nodes along a side
_OF_A_BAND, _OF_A_CELL = 1e-4, 1e-2  # by how much interpolation may move a value, and a border
_PALEST_MARK = 0.4  # of the few markers that must be found, however far from the slice
_NODES_PER_PIECE = 2_000_000  # times designs; a piece of a refinement then takes some hundredths of a second


@dataclass(frozen=True, eq=False)
class Frame:
    """Designs are given by their drawn coordinates, shape (k, 2); in 1D the second is f or the mean.

    A field's values have shape (len(ys), len(xs)), or (len(xs),) in 1D, where `ys` is None.
    """

    plane: Plane
    window: Array  # shape (drawn variables, 2)
    mesh: Mesh
    slice: str
    fields: dict[str, Field]
    borders: dict[str, Array]
    ground: Ground
    markers: dict[str, Array]
    designs: Array
    states: list[str]  # of each design: "feasible", "infeasible", "partial" or "failed"
    errors: Array  # the standard error of each design's result; 0 if it is exact
    nearness: Array  # of each design to the slice, from 1 (in it) down
    marker_nearness: dict[str, Array]
    fronts: dict[str, FrontView] = field(default_factory=dict)
    picture: Drawing | None = None  # its marks in drawn coordinates
    outline: Array | None = None
    objectives: ObjectiveSpace | None = None  # only with several
    paths: Array = field(default_factory=lambda: np.empty((0, 0)))  # (count, len(xs))
    beside: "Frame | None" = None  # the same fields, with the designs and the choice of the step beside
    rough: bool = False  # whether a recorded model was not kept on this slice, so that it is interpolated
    constraints: dict[str, Array] = field(default_factory=dict)  # at the nodes, for each kind of border
    _bands: dict[tuple[str, bool], list[Array]] = field(default_factory=dict, repr=False)
    _fine: dict[str, dict[str, Any]] = field(default_factory=dict, repr=False)  # what `refined` has found

    @property
    def xs(self) -> Array:
        return self.mesh.xs

    @property
    def ys(self) -> Array | None:
        return self.mesh.ys

    @property
    def labels(self) -> tuple[str, ...]:
        return self.plane.labels

    def place(self, x: Array) -> Array:
        """Designs in drawn coordinates."""
        return _placed(self.plane.place(x), self.xs, self.fields)

    def bands(self, name: str, coarse: bool = False) -> list[Array]:
        """The filled contours of a 2D field, worked out when first asked for. `coarse` ones suit a small map."""
        one = self.fields[name]
        if one.values is None or one.scale is None or self.ys is None:
            return []
        if (name, coarse) not in self._bands:
            across, up = self.mesh.thinned(_COARSE if coarse else FINE)
            values, levels = one.values[np.ix_(up, across)], one.scale.levels
            bar_ticks(levels)  # so that they too are ready when the map is drawn
            softened = coarse and not any(self.mesh.tiled) and contours.soft_bands(self.xs, self.ys, one.values, levels)
            self._bands[name, coarse] = softened or contours.bands(self.xs[across], self.ys[up], values, levels)
        return self._bands[name, coarse]

    def readout(self, name: str) -> Array:
        """A 2D field at evenly spaced nodes from edge to edge of the window, with NaN where there is no design."""
        values = self.fields[name].values
        assert values is not None and self.ys is not None
        if len(self.ground.surround):
            return np.where(self.plane.covers(self.mesh.points).reshape(values.shape), values, np.nan)
        across, up = (
            3 * (np.searchsorted(nodes[2:-1:3], np.linspace(ends[0], ends[1], FINE)))
            if tiled
            else np.arange(len(nodes))
            for nodes, ends, tiled in zip((self.xs, self.ys), self.window, self.mesh.tiled, strict=True)
        )
        return values[np.ix_(up, across)]


def make_frame(step: Step, problem: Problem, view: View = View()) -> Frame:  # noqa: B008  (View is immutable)
    with one_blas_thread():
        frame, staged = bare_frame(step, problem, view), step.stage(view.stage)
        fronts = front_views(staged, problem, view.criteria) if view.fronts and not problem.several else {}
        paths = np.empty((0, len(frame.xs)))
        if view.paths and problem.d == 1 and isinstance(staged.objective, HasCovariance):
            model, sign = staged.objectives[view.objective], problem.objectives[view.objective].sign
            paths = sign * model.able(HasCovariance).sample_paths(frame.plane.designs(frame.mesh.points), view.paths)
        return replace(
            frame,
            fronts={name: replace(front, dots=frame.place(front.dots)) for name, front in fronts.items()},
            picture=step.picture and _in_own_terms(_with_placed_marks(step.picture, frame), problem),
            outline=problem.about.outline(view.anchor(staged)) if problem.about.outline else None,
            objectives=objective_space(staged, problem),
            paths=paths,
        )


def bare_frame(whole: Step, problem: Problem, view: View, names: Sequence[str] = ()) -> Frame:
    """The fields, borders and markers alone: all fields, or those with these `names`."""
    step, points = whole.stage(view.stage), _marked_designs(whole, problem, view)
    data, plane = step.data, view.plane(step, problem)
    window = view.limits(plane)
    mesh = Mesh.over(plane, window, view.resolution, plane.place(np.concatenate([data.x, *points.values()]))[:, 0])
    allowed = plane.covers(mesh.points) & (plane.trespass(mesh.points) <= 0) if problem.space.rules else None
    at = FieldValues(step, problem, view, plane.designs(mesh.points))
    names = names or [name for name in TITLES if problem.about.foreign or view.beside or name not in OURS]
    named = {name: at.field(name, allowed) for name in names}
    named = {name: f if f.values is None else replace(f, values=mesh.laid_out(f.values)) for name, f in named.items()}

    if len(window) == 2:
        named |= _overtopped(named, FieldValues(step, problem, view, plane.anchor[None]), plane, window)

    constraints = {kind: values_of(at) for kind, values_of in _CONSTRAINTS.items()}
    frame = Frame(
        plane=plane,
        window=window,
        mesh=mesh,
        slice=plane.words(view.passes_through(step)),
        fields=named,
        borders=_borders(mesh, constraints),
        constraints=constraints,
        ground=ground(step, plane, window, mesh),
        rough=bool(step.kept and step.kept.covers(at.belief.unit).mean() < 0.9),
        **_designs_on(plane, mesh, named, step, problem, view, points),
    )
    if not view.beside:
        return frame
    other = view.beside.step
    points = {"other": other.designs} | {name: other.data.x[rows] for name, rows in _leading_rows(other.data).items()}
    theirs = _designs_on(plane, mesh, {**named, "mean": named["our-mean"]}, other, problem, view, points)
    return replace(frame, beside=replace(frame, **theirs))


def _designs_on(
    plane: Plane,
    mesh: Mesh,
    named: dict[str, Field],
    step: Step,
    problem: Problem,
    view: View,
    points: dict[str, Array],
) -> dict[str, Any]:
    """A frame's entries for a step's evaluated designs, and for the marked `points`."""
    data = step.data
    markers = {name: _placed(plane.place(x), mesh.xs, named) for name, x in points.items()}
    designs = _placed(plane.place(data.x), mesh.xs, named)
    if problem.d == 1:
        results = problem.objectives[view.objective].outward(data.objectives[:, view.objective])
        designs[:, 1] = np.where(np.isnan(results), designs[:, 1], results)
        markers |= {name: designs[rows] for name, rows in _leading_rows(data).items()}
        if "recommended" in markers and (found := advice(step, problem)) and not problem.quantities.targets:
            markers["recommended"][:, 1] = found.mean
        if "optimum" in markers:
            markers["optimum"][:, 1] = problem.about.f_opt
    states = np.select([data.failed, data.feasible, data.partial], ["failed", "feasible", "partial"], "infeasible")
    return {
        "markers": markers,
        "designs": designs,
        "states": states.tolist(),
        "errors": scatter(step, view.objective),
        "nearness": plane.nearness(data.x),
        "marker_nearness": {name: np.maximum(plane.nearness(x), _PALEST_MARK) for name, x in points.items()},
    }


def refined(frame: Frame, name: str, whole: Step, problem: Problem, view: View) -> Iterator[Frame | None]:
    """One map of `frame` again on a fine grid, with the same colours. It yields None after each piece of the work.

    The mean and the constraints are mostly smooth, so the models are asked only where interpolation is in doubt.
    """
    step, mesh, one = whole.stage(view.stage), Mesh.over(frame.plane, frame.window, FINE), frame.fields[name]
    assert one.values is not None and one.scale

    def guessed(coarse: Array, smooth: bool = True) -> tuple[Array, Array]:
        shape = len(coarse), len(mesh.points)
        if not smooth or any(mesh.tiled) or len(frame.xs) < _LEAST_TO_INTERPOLATE:
            return np.zeros(shape), np.full(shape, np.inf)
        with one_blas_thread():
            values, doubt = interpolated(coarse.reshape(-1, *frame.mesh.shape), FINE)
        return values.reshape(shape), doubt.reshape(shape)

    def mend(values: Array, unsure: Mask, exact: Callable[[FieldValues], Array | None]) -> Iterator[None]:
        nodes = np.flatnonzero(unsure.any(axis=0))
        work = len(nodes) * len(step.data) * len(values)
        for rows in np.array_split(nodes, 1 + work // _NODES_PER_PIECE) if len(nodes) else ():
            with one_blas_thread():
                values[:, rows] = exact(FieldValues(step, problem, view, frame.plane.designs(mesh.points[rows])))
            yield None

    if name not in frame._fine:
        values, doubt = guessed(one.values[None], smooth=name == "mean")
        yield from mend(values, doubt > _OF_A_BAND * np.diff(one.scale.levels).min(), lambda at: at.values(name))
        constraints = {}
        for kind, coarse in frame.constraints.items():
            constraints[kind], doubt = guessed(coarse)
            yield from mend(constraints[kind], doubt > _OF_A_CELL * np.abs(constraints[kind]), _CONSTRAINTS[kind])
        fields = {name: replace(one, values=mesh.laid_out(values[0]))}
        frame._fine[name] = {"mesh": mesh, "fields": fields, "borders": _borders(mesh, constraints), "_bands": {}}
    fine = replace(frame, **frame._fine[name])
    fine.bands(name)
    yield fine


def _leading_rows(data: Evaluations) -> dict[str, Indices]:
    if not data.best:
        return {}
    return {"pareto": data.pareto} if data.several else {"best": data.ranking[:1]}


def _marked_designs(whole: Step, problem: Problem, view: View) -> dict[str, Array]:
    step = whole.stage(view.stage)
    points = {"next": step.designs} | {name: step.data.x[rows] for name, rows in _leading_rows(step.data).items()}
    if found := advice(whole, problem):
        points["recommended"] = found.x[None]
    if len(whole.pending):
        points["pending"] = whole.pending
    if problem.about.x_opt is not None:
        points["optimum"] = problem.about.x_opt
    if step.landscape and not problem.several:
        points |= {role: problem.box.from_unit(unit[None]) for role, unit in step.landscape.landmarks.items()}
    if (step.settings.options.get("search", "fast") != "fast" or step.authorship.chooser) and (known := peaks(whole)):
        points["highest"] = known.where[None]
    if view.beside and len(view.beside.step.designs):
        points["other"] = view.beside.step.designs
    if step.objective and step is not whole:
        points["pretended"] = whole.designs[: view.stage]
    return points


def _overtopped(named: dict[str, Field], there: FieldValues, plane: Plane, window: Array) -> dict[str, Field]:
    """A late peak falls between the nodes. Its colour bar must then show that values go on beyond the end."""
    (at,) = plane.place(there.x)
    if not ((at >= window[:, 0]) & (at <= window[:, 1])).all():
        return {}
    changed = {}
    for name in named.keys() & {"ei", "log-ei", "criterion"}:
        scale, value = named[name].scale, there.values(name)
        if scale and value is not None and value[0] > 2 * scale.levels[-1] - scale.levels[-2]:
            changed[name] = replace(named[name], scale=scale._replace(above=True))
    return changed


def _borders(mesh: Mesh, constraints: dict[str, Array]) -> dict[str, Array]:
    return {kind: contours.borders(mesh.xs, mesh.ys, g.reshape(-1, *mesh.shape)) for kind, g in constraints.items()}


def _placed(at: Array, xs: Array, named: dict[str, Field]) -> Array:
    """In 1D, points of the plane get a height."""
    if at.shape[1] == 2:
        return at
    curve = named["truth"].values if named["mean"].values is None else named["mean"].values
    return np.column_stack([at[:, 0], np.zeros(len(at)) if curve is None else np.interp(at[:, 0], xs, curve)])


def _with_placed_marks(picture: Drawing, frame: Frame) -> Drawing:
    plane, marks = frame.plane, []
    share = float((np.ptp(frame.window, axis=1) / np.ptp(plane.whole, axis=1)).min())
    for mark in picture.marks:
        unit = _arrow(mark.unit, share, plane.drawn) if mark.kind == "arrow" else mark.unit
        marks.append(mark._replace(unit=frame.place(plane.space.from_unit(unit))))
    return replace(picture, marks=marks)


def _in_own_terms(picture: Drawing, problem: Problem) -> Drawing:
    """A method's picture is of f as it is minimised, so its axes say what that is."""
    name, sign, _ = problem.objectives[0]
    f = f"{'−' if sign < 0 else ''}{shortened(name, 16)}"
    across, up = (" ".join(f if w == "f" else w for w in text.split()) for text in (picture.x.label, picture.y.label))
    return replace(picture, x=picture.x._replace(label=across), y=picture.y._replace(label=up))


def _arrow(unit: Array, window: float, drawn: list[int]) -> Array:
    """A point and a direction become a shaft and head of a fixed share of the window."""
    start, along = unit[0], unit[1] * 0.22 * window
    across = np.zeros_like(along)
    if len(drawn) == 1:  # many points, so that it follows the curve
        return np.linspace(start, start + along / 2, 20)
    across[drawn] = along[drawn][::-1] * [-1, 1]
    tip = start + along
    return np.array([start, tip, tip - 0.25 * along + 0.13 * across, tip, tip - 0.25 * along - 0.13 * across])
