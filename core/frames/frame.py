"""One step in one window, as plain arrays: its fields, its borders and its designs."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..drawing import Drawing
from ..drawing.ticks import bar_ticks
from ..explain.advice import advice, scatter
from ..explain.diagnosis import highest_peak, picture_of
from ..problems import Problem
from ..problems.evaluations import Evaluations
from ..runs.step import Step
from ..support.checks import Array, Indices
from ..support.lazy import cached_property
from ..support.threads import one_blas_thread
from ..support.wording import shortened
from ..surrogate import HasCovariance
from . import contours
from .fields import OF_LEVELS, OF_LIMITS, OURS, TITLES, Field, FieldValues
from .fronts import FrontView, front_views
from .mesh import Mesh
from .objective_space import ObjectiveSpace, objective_space
from .plane import Plane
from .product import comparable
from .restrictions import Restrictions, restrictions
from .view import View

FINE = 200  # nodes along each side of a refined map
BORDER_KINDS = ("predicted", "true")
_COARSE = 48  # nodes along each side of a small map, where they are three or four pixels apart
_PALEST_MARKER = 0.4  # the few markers must be found, however far they are from the slice
_ARROW = 0.22  # an arrow's length, as a share of the window
_MOST_BORDERS = 4  # of more constraints, only the border of the ground where all hold is drawn
_HUGE = 1e100
_WHOLE = View()


@dataclass(frozen=True, eq=False)
class Frame:
    """All that the plots of the design space need of one step.

    Points are in the plane's coordinates, with shape (k, 2). With one variable, the second coordinate is a height:
    the result, or else the predicted mean.

    Attributes
    ----------
    window : (drawn variables, 2) the low and high end along each axis
    slice : words on what is held fixed, if anything is
    fields : by name; their values have shape (len(ys), len(xs)), or (len(xs),) with one variable
    constraints : for each of the `BORDER_KINDS`, the constraints at the mesh's points, (constraints, points)
    borders : for each of the `BORDER_KINDS`, the lines where a constraint is 0
    markers : the designs that stand out, by the name of their marker, such as "next" and "best"
    designs : the evaluated ones
    states : of each design, "feasible", "infeasible", "partial", "cheap" or "failed"
    errors : the standard error of each design's result; 0 if it is exact
    nearness, marker_nearness : of each design and each marker to the slice, from 1 (in it) down
    picture : the method's own, with its marks in the plane's coordinates
    outline : the shape that the slice's design stands for, if the problem has one
    objectives : only with several
    paths : (count, len(xs)) functions drawn from the model, with one variable
    beside : the same fields, with the designs, the choice and the border of the step that is compared with this one
    rough : whether a recorded model was not kept on this slice, so that it is interpolated
    refinements : what `refinement.refined` has found, by field
    """

    plane: Plane
    window: Array
    mesh: Mesh
    slice: str
    fields: dict[str, Field]
    constraints: dict[str, Array]
    borders: dict[str, Array]
    restrictions: Restrictions
    markers: dict[str, Array]
    designs: Array
    states: list[str]
    errors: Array
    nearness: Array
    marker_nearness: dict[str, Array]
    fronts: dict[str, FrontView] = field(default_factory=dict)
    picture: Drawing | None = None
    outline: Array | None = None
    objectives: ObjectiveSpace | None = None
    paths: Array = field(default_factory=lambda: np.empty((0, 0)))
    beside: "Frame | None" = None
    rough: bool = False
    refinements: dict[str, dict[str, Any]] = field(default_factory=dict, repr=False)
    _bands: dict[tuple[str, bool], list[Array]] = field(default_factory=dict, repr=False)

    @property
    def xs(self) -> Array:
        """The mesh's nodes across."""
        return self.mesh.xs

    @property
    def ys(self) -> Array | None:
        """The mesh's nodes upwards; None with one variable."""
        return self.mesh.ys

    @property
    def labels(self) -> tuple[str, ...]:
        """The names of the axes."""
        return self.plane.labels

    def place(self, x: Array) -> Array:
        """(k, 2) the points at which the (k, d) designs are drawn."""
        return _with_heights(self.plane.place(x), self.xs, self.fields)

    @cached_property
    def violation(self) -> Array | None:
        """On the mesh, a number that is positive where the models believe a constraint broken; None without any."""
        predicted = self.constraints["predicted"]
        if len(predicted) == 0:
            return None
        return _worst(predicted).reshape(self.mesh.shape)

    @cached_property
    def veil(self) -> Array:
        """The outline of the ground of a map that is believed infeasible."""
        if self.violation is None or self.ys is None or not (self.violation > 0).any():
            return contours.NOTHING
        return contours.above_zero(self.xs, self.ys, self.violation)

    def bands(self, name: str, coarse: bool = False) -> list[Array]:
        """The filled contours of a map, worked out when first asked for. `coarse` ones suit a small map."""
        if (name, coarse) not in self._bands:
            self._bands[name, coarse] = self._contoured(self.fields[name], coarse)
        return self._bands[name, coarse]

    def readout(self, name: str) -> Array:
        """A map's values at evenly spaced nodes from edge to edge of the window, with NaN where there is no design."""
        values = self.fields[name].values
        assert values is not None
        if len(self.restrictions.surround):
            covered = self.plane.covers(self.mesh.points).reshape(values.shape)
            return np.where(covered, values, np.nan)
        across, up = self.mesh.evenly_spaced(self.window, FINE)
        return values[np.ix_(up, across)]

    def _contoured(self, one: Field, coarse: bool) -> list[Array]:
        values = one.on_scale
        if values is None or one.scale is None or self.ys is None:
            return []
        levels = one.scale.levels
        bar_ticks(one.scale)  # they are cached, and so are ready when the map is drawn
        if coarse and not any(self.mesh.tiled) and contours.has_long_cliff(values, levels):
            return contours.blurred_bands(self.xs, self.ys, values, levels)
        across, up = self.mesh.thinned(_COARSE if coarse else FINE)
        return contours.bands(self.xs[across], self.ys[up], values[np.ix_(up, across)], levels)


def make_frame(step: Step, problem: Problem, view: View = _WHOLE) -> Frame:
    """The frame of a step of this problem, in the window and on the slice that `view` chooses."""
    with one_blas_thread():
        frame = bare_frame(step, problem, view)
        staged = step.stage(view.stage)
        fronts = {}
        if view.fronts and not problem.several:
            for name, front in front_views(staged, problem, view.criteria).items():
                fronts[name] = replace(front, dots=frame.place(front.dots))
        picture = picture_of(step)
        if picture:
            picture = _in_own_terms(_with_placed_marks(picture, frame), problem)
        outline_of = problem.about.outline
        return replace(
            frame,
            fronts=fronts,
            picture=picture,
            outline=outline_of(view.anchor(staged)) if outline_of else None,
            objectives=objective_space(staged, problem),
            paths=_sample_paths(staged, problem, view, frame),
        )


def bare_frame(step: Step, problem: Problem, view: View, names: Sequence[str] = ()) -> Frame:
    """A frame of the fields, borders and designs alone: all fields, or those with these `names`."""
    staged = step.stage(view.stage)
    marked = _marked_designs(step, problem, view)
    plane = view.plane(staged, problem)
    window = view.limits(plane)
    all_designs = np.concatenate([staged.data.x, *marked.values()])
    mesh = Mesh.over(plane, window, view.resolution, plane.place(all_designs)[:, 0])

    if not names:
        has_second_model = problem.about.foreign or view.beside
        names = [name for name in TITLES if has_second_model or name not in OURS]
        names = [name for name in names if problem.space.fidelity or name not in OF_LEVELS]
        if view.each_limit:
            names += OF_LIMITS
    at_nodes = FieldValues(staged, problem, view, plane.designs(mesh.points))
    fields = _fields_on(mesh, plane, at_nodes, names)
    if view.comparable and {"criterion", "log-ei"} <= fields.keys() and staged.criterion:
        is_product = staged.criterion.is_ei and bool(staged.criterion.rule and staged.constraints)
        fields |= comparable(fields, is_product and not view.rule and view.constraint is None)
    if len(window) == 2:
        fields |= _overtopped(fields, FieldValues(staged, problem, view, plane.anchor[None]), plane, window)
    constraints = {kind: at_nodes.constraints(kind) for kind in BORDER_KINDS}

    frame = Frame(
        plane=plane,
        window=window,
        mesh=mesh,
        slice=plane.words(view.passes_through(staged)),
        fields=fields,
        constraints=constraints,
        borders=borders_on(mesh, constraints),
        restrictions=restrictions(staged, plane, window, mesh),
        rough=staged.is_rough(at_nodes.belief.unit),
        **_designs_on(plane, mesh, fields, staged, problem, view, marked),
    )
    if view.beside:
        frame = replace(frame, beside=_frame_beside(frame, view.beside.step, problem, view))
    return frame


def borders_on(mesh: Mesh, constraints: dict[str, Array]) -> dict[str, Array]:
    """For each kind of border, the lines where its constraints, (constraints, points of the mesh), are 0."""
    borders = {}
    for kind, g in constraints.items():
        drawn = g if len(g) <= _MOST_BORDERS else _worst(g)
        borders[kind] = contours.borders(mesh.xs, mesh.ys, drawn.reshape(-1, *mesh.shape))
    return borders


def _worst(constraints: Array) -> Array:
    """(points,) the largest of the (constraints, points) values, each in units of its typical size."""
    finite = np.nan_to_num(constraints, posinf=_HUGE, neginf=-_HUGE)
    sizes = np.median(np.abs(finite[:, :: 1 + finite.shape[1] // 200]), axis=1, keepdims=True)
    return (finite / np.where(sizes > 0, sizes, 1)).max(axis=0)


def _fields_on(mesh: Mesh, plane: Plane, at_nodes: FieldValues, names: Sequence[str]) -> dict[str, Field]:
    allowed = None
    if plane.space.rules:
        allowed = plane.covers(mesh.points) & (plane.trespass(mesh.points) <= 0)
    fields = {}
    for name in names:
        one = at_nodes.field(name, allowed)
        if one.values is not None:
            one = replace(one, values=mesh.laid_out(one.values))
        fields[name] = one
    return fields


def _frame_beside(frame: Frame, other: Step, problem: Problem, view: View) -> Frame:
    """The frame with another step's predicted border and designs, which in 1D stand on that step's own mean."""
    marked = {"other": other.designs} | _leading_designs(other.data)
    fields = frame.fields | {"mean": frame.fields["our-mean"]}
    at_nodes = FieldValues(other, problem, view, frame.plane.designs(frame.mesh.points))
    constraints = frame.constraints | {"predicted": at_nodes.constraints("predicted")}
    return replace(
        frame,
        constraints=constraints,
        borders=borders_on(frame.mesh, constraints),
        **_designs_on(frame.plane, frame.mesh, fields, other, problem, view, marked),
    )


def _designs_on(
    plane: Plane,
    mesh: Mesh,
    fields: dict[str, Field],
    step: Step,
    problem: Problem,
    view: View,
    marked: dict[str, Array],
) -> dict[str, Any]:
    """The attributes of a Frame that are about a step's evaluated designs, and about the `marked` ones."""
    data = step.data
    markers = {name: _with_heights(plane.place(x), mesh.xs, fields) for name, x in marked.items()}
    designs = _with_heights(plane.place(data.x), mesh.xs, fields)
    if problem.design_d == 1:  # what has a known height stands there, and not on the curve
        results = problem.objectives[view.objective].outward(data.objectives[:, view.objective])
        designs[:, 1] = np.where(np.isnan(results), designs[:, 1], results)
        for name, rows in _leading_rows(data).items():
            markers[name] = designs[rows]
        recommended = advice(step, problem) if "recommended" in markers else None
        if recommended and not problem.quantities.targets:
            markers["recommended"][:, 1] = recommended.mean
        if "optimum" in markers:
            markers["optimum"][:, 1] = problem.about.f_opt
    masks = {"failed": data.failed, "cheap": data.cheap, "feasible": data.feasible, "partial": data.partial}
    states = np.select(list(masks.values()), list(masks), "infeasible")
    return {
        "markers": markers,
        "designs": designs,
        "states": states.tolist(),
        "errors": scatter(step, view.objective),
        "nearness": plane.nearness(data.x),
        "marker_nearness": {name: np.maximum(plane.nearness(x), _PALEST_MARKER) for name, x in marked.items()},
    }


def _leading_rows(data: Evaluations) -> dict[str, Indices]:
    """The place of the best design, or the places of the front's, under the name of their marker."""
    if not data.best:
        return {}
    if data.several:
        return {"pareto": data.pareto}
    return {"best": data.ranking[:1]}


def _leading_designs(data: Evaluations) -> dict[str, Array]:
    return {name: data.x[rows] for name, rows in _leading_rows(data).items()}


def _marked_designs(step: Step, problem: Problem, view: View) -> dict[str, Array]:
    """The (k, d) designs that get a marker, by its name."""
    staged = step.stage(view.stage)
    marked = {"next": staged.designs} | _leading_designs(staged.data)
    recommended = advice(step, problem)
    if recommended:
        marked["recommended"] = recommended.x[None]
    if len(step.pending):
        marked["pending"] = step.pending
    if problem.about.x_opt is not None:
        marked["optimum"] = problem.about.x_opt
    if staged.landscape and not problem.several:
        for role, unit in staged.landscape.landmarks.items():
            marked[role] = problem.space.from_unit(unit[None])
    peak = highest_peak(step)
    if peak:
        marked["highest"] = peak.where[None]
    if view.beside and len(view.beside.step.designs):
        marked["other"] = view.beside.step.designs
    if staged.objective and staged is not step:
        marked["pretended"] = step.designs[: view.stage]
    return marked


def _overtopped(fields: dict[str, Field], at_anchor: FieldValues, plane: Plane, window: Array) -> dict[str, Field]:
    """The criteria whose value at the slice's design is over a band above their scale, now marked as clipped.

    Late in a run a peak is so narrow that it falls between the nodes, from which the scale was made.
    """
    (anchor,) = plane.place(at_anchor.x)
    if not ((anchor >= window[:, 0]) & (anchor <= window[:, 1])).all():
        return {}
    clipped = {}
    for name in fields.keys() & {"ei", "log-ei", "criterion"}:
        scale = fields[name].scale
        value = replace(fields[name], values=at_anchor.values(name)).on_scale
        if scale is None or value is None:
            continue
        top_band = scale.levels[-1] - scale.levels[-2]
        if value[0] > scale.levels[-1] + top_band:
            clipped[name] = replace(fields[name], scale=scale._replace(above=True))
    return clipped


def _with_heights(coordinates: Array, xs: Array, fields: dict[str, Field]) -> Array:
    """(k, 2) points. With one variable, they get the height of the mean, or else of the true function."""
    if coordinates.shape[1] == 2:
        return coordinates
    across = coordinates[:, 0]
    for name in ("mean", "truth"):
        curve = fields[name].values
        if curve is not None:
            return np.column_stack([across, np.interp(across, xs, curve)])
    return np.column_stack([across, np.zeros(len(across))])


def _sample_paths(step: Step, problem: Problem, view: View, frame: Frame) -> Array:
    if not (view.paths and problem.design_d == 1 and isinstance(step.objective, HasCovariance)):
        return np.empty((0, len(frame.xs)))
    model = step.objectives[view.objective].able(HasCovariance)
    paths = model.sample_paths(frame.plane.designs(frame.mesh.points), view.paths)
    return problem.objectives[view.objective].sign * paths


def _with_placed_marks(picture: Drawing, frame: Frame) -> Drawing:
    """The picture with its marks moved from the unit cube to the frame's coordinates."""
    plane = frame.plane
    share_on_show = float((np.ptp(frame.window, axis=1) / np.ptp(plane.whole, axis=1)).min())
    marks = []
    for mark in picture.marks:
        unit = mark.unit
        if mark.kind == "arrow":
            start, direction = unit
            unit = _arrow(start, direction * _ARROW * share_on_show, plane.drawn)
        marks.append(mark._replace(unit=frame.place(plane.space.from_unit(unit))))
    return replace(picture, marks=marks)


def _arrow(start: Array, along: Array, drawn: list[int]) -> Array:
    """The points of an arrow's shaft and head. Over one variable it is a short line that can follow the curve."""
    if len(drawn) == 1:
        return np.linspace(start, start + along / 2, 20)
    across = np.zeros_like(along)
    across[drawn] = along[drawn][::-1] * [-1, 1]
    tip = start + along
    neck = tip - 0.25 * along
    return np.array([start, tip, neck + 0.13 * across, tip, neck - 0.13 * across])


def _in_own_terms(picture: Drawing, problem: Problem) -> Drawing:
    """A method's picture is of f as it is minimised, so its axes say what that is: "−lift", say."""
    objective = problem.objectives[0]
    own = shortened(objective.name, 16)
    if objective.sign < 0:
        own = f"−{own}"

    def renamed(label: str) -> str:
        return " ".join(own if word == "f" else word for word in label.split())

    across = picture.x._replace(label=renamed(picture.x.label))
    up = picture.y._replace(label=renamed(picture.y.label))
    return replace(picture, x=across, y=up)
