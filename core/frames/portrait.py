"""A small picture of a problem itself, by which it can be told from others. No model has a part in it."""

import numpy as np

from ..drawing import Axis, Dots, Drawing, Shading, Stroke, line, padded, scales
from ..drawing.style import DARK, GREY, MARKERS, VEIL, curve_colour, palette
from ..problems import Problem
from ..support.checks import Array
from . import contours
from .mesh import Mesh
from .plane import plane_through

_NODES = 56  # along a side, which is about two pixels apart
_CLOUD_NODES = 22
_SOLVER_NODES = 8
_INFEASIBLE = "#ffffffb0"
_OPTIMUM = MARKERS["best"]._replace(
    size=34, width=2
)  # sizes are for a picture that is then shown at under half its own


def portrait(problem: Problem) -> Drawing:
    """The true function, on a slice through the optimum if need be; or, with several objectives, their trade-off.

    A user's function is never evaluated for this. A solver of the catalogue gets the shape that a design stands for,
    or else a coarse grid.
    """
    space = problem.space
    about = problem.about
    middle = space.nearest(space.from_unit(np.full(space.d, 0.5)))
    if not problem.cheap and about.outline:
        return _shape(about.outline(middle))
    if not problem.cheap and problem.recipe["kind"] != "catalogue":
        return Drawing(about.title)

    anchor = middle if about.x_opt is None else about.x_opt[0]
    plane = plane_through(space, space.design_columns[:2], anchor)
    nodes = _CLOUD_NODES if problem.several else _NODES
    mesh = Mesh.over(plane, plane.whole, nodes if problem.cheap else _SOLVER_NODES)
    designs = plane.designs(mesh.points)
    f, g = _true_values(problem, designs)
    violation = g.max(axis=1, initial=-1.0)
    if problem.several:
        return _trade_off(problem, designs[violation <= 0])

    heights = problem.sign * f
    optima = np.empty((0, len(plane.whole))) if about.x_opt is None else plane.place(about.x_opt)
    if problem.design_d > 2:
        optima = optima[:1]  # the others are not on this slice
    if mesh.ys is None:
        return _curve(problem, mesh.xs, heights, violation > 0, optima[:, 0])

    if space.rules:
        heights = np.where(plane.covers(mesh.points), heights, np.nan)
    outlines = contours.bands(mesh.xs, mesh.ys, mesh.laid_out(heights), scales.robust(heights).levels)
    colours = palette("truth", problem.sign < 0)
    covers = [(violation, _INFEASIBLE)]
    if space.rules:
        covers.append((plane.trespass(mesh.points), VEIL))
    for excess, colour in covers:
        if (excess > 0).any():
            outlines.append(contours.above_zero(mesh.xs, mesh.ys, excess.reshape(mesh.shape)))
            colours.append(colour)
    border = contours.borders(mesh.xs, mesh.ys, violation.reshape(1, *mesh.shape))
    across, up = (Axis("", ends) for ends in plane.whole)
    strokes = [Stroke("", border, DARK, width=1.6)]
    dots = [Dots(optima, _OPTIMUM)]
    return Drawing(about.title, across, up, strokes, dots, shading=Shading(outlines, colours))


def _true_values(problem: Problem, designs: Array) -> tuple[Array, Array]:
    """f, shape (n,), and g, shape (n, m), at these designs."""
    if problem.cheap:
        return problem.truth(designs)
    results = [problem.evaluate(x) for x in designs]
    return np.array([result.f for result in results]), np.array([result.g for result in results])


def _curve(problem: Problem, xs: Array, heights: Array, infeasible: Array, optima: Array) -> Drawing:
    strokes = [
        Stroke("", line(xs, np.where(infeasible, heights, np.nan)), GREY, width=2),
        Stroke("", line(xs, np.where(infeasible, np.nan, heights)), curve_colour("mean"), width=5),
    ]
    dots = [Dots(line(optima, np.interp(optima, xs, heights)), _OPTIMUM)]
    return Drawing(problem.about.title, Axis("", padded(xs)), Axis("", padded(heights, 0.12)), strokes, dots)


def _trade_off(problem: Problem, feasible: Array) -> Drawing:
    """The first two objectives of the feasible designs, and of the true front where that is known."""
    cloud = problem.true_objectives(feasible)[:, :2]
    best = problem.about.pareto_x
    front = cloud[:0] if best is None else problem.true_objectives(best)[:, :2]
    across, up = (Axis("", padded(values, 0.08)) for values in np.vstack([cloud, front]).T)
    dot = MARKERS["feasible"]._replace(size=8, width=0, fill=curve_colour("mean"))
    return Drawing(
        problem.about.title,
        across,
        up,
        dots=[Dots(cloud, dot._replace(size=5, fill=GREY), alphas=0.5), Dots(front, dot)],
    )


def _shape(outline: Array) -> Drawing:
    """On axes of one scale."""
    reach = 0.55 * np.ptp(outline, axis=0).max()
    across, up = (Axis("", (middle - reach, middle + reach)) for middle in outline.mean(axis=0))
    return Drawing("", across, up, [Stroke("", outline, curve_colour("mean"), filled=True, opacity=0.8)])
