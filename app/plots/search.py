"""The plots of the search for the criterion's peak: its map, and the peaks by height."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from string import ascii_uppercase

import numpy as np

from ...core import Step
from ...core.drawing import Axis, Dots, Drawing, KeyEntry, Linked, Marker, Stroke, Text, joined, line, padded, uprights
from ...core.drawing.log_axes import shares_of_highest
from ...core.drawing.style import DARK, GREY, MARKERS, NONE, PINK, WHITE
from ...core.frames.search import LocalPeak, Search, search_of
from ...core.support.checks import Array
from ...core.support.wording import count, figure, from_log
from .field_drawing import field_drawing, finer
from .fields import maximisation
from .overlays import FieldPlot, Overlay
from .registry import Help, Plot, never
from .snapshot import Snapshot

_ORANGE = "#f28e00"
_START = Marker("start of a climb", "circle", 6, _ORANGE, DARK, 0.6)
_CANDIDATE = Marker("candidate", "circle", 3.2, "#4a5568", f"{WHITE}90", 0.5)
_LATER = Marker("tried later", "circle", 3.2, PINK, NONE, 0)
_PEAK = Marker("peak found", "circle", 15, "#fff3d6", DARK, 1)
_GIVEN_UP = _PEAK._replace(label="climb given up", fill="#cfd4dc")
_NOT_FOUND = _PEAK._replace(label="peak not found", fill="#d9c2ff")

_PROJECTED = " The map shows all of it projected onto two variables."
_MAXIMISERS = {
    "de": "Differential evolution",
    "two-step-de": "Differential evolution, over the box and then round the lowest mean,",
    "annealing": "Simulated annealing",
    "swarm": "A particle swarm",
    "genetic": "A genetic algorithm",
    "genetic-climb": "A genetic algorithm, and then hill climbing,",
}


def _criterion_plot(snapshot: Snapshot) -> FieldPlot:
    """Where no maximiser chose the design, the method's own marks and its front show what did."""
    overlay = Overlay(("predicted",))
    if snapshot.parts["search"] is None:
        front = next(iter(snapshot.frame.fronts), "")
        overlay = overlay._replace(front=front, method=True)
    return FieldPlot(snapshot, "search", snapshot.frame, "criterion", overlay)


def _draw_search(snapshot: Snapshot) -> Drawing:
    plot = _criterion_plot(snapshot)
    drawing = with_search(field_drawing(plot), plot)
    scale = plot.frame.fields["criterion"].scale
    if scale and scale.log:
        return replace(drawing, title=f"{drawing.title}, log scale")
    return drawing


def _refine_search(snapshot: Snapshot) -> Iterator[Drawing | None]:
    plot = _criterion_plot(snapshot)
    for fine in finer(plot, snapshot.view):
        yield fine and with_search(fine, plot)


def with_search(drawing: Drawing, plot: FieldPlot) -> Drawing:
    """The criterion's drawing, with the search on it."""
    snapshot = plot.snapshot
    search: Search | None = snapshot.parts["search"]
    if search is None:
        return replace(drawing, caption=_why_no_search(snapshot.step))
    if "next" not in snapshot.markers:  # the search would give the next design away
        return drawing

    def placed(unit: Array) -> Array:
        return plot.lifted(plot.frame.place(snapshot.problem.space.from_unit(unit)))

    strokes, starts = _climbs(search, placed)
    dots = [Dots(placed(search.later), _LATER), Dots(placed(search.candidates), _CANDIDATE), *starts]
    summits = placed(np.reshape([peak.unit for peak in search.peaks], (-1, snapshot.problem.d)))
    key: list[KeyEntry] = [*(group for group in dots if len(group.points)), *_kinds_of_peak(search), *strokes]
    return replace(
        drawing,
        strokes=[*drawing.strokes, *strokes],
        dots=[*dots, *drawing.dots, _as_dots(search, summits)],
        linked=Linked("peaks", _as_dots(search, summits)),
        texts=[*drawing.texts, *_letters(summits, drawing)],
        legend=[*drawing.legend, *key],
    )


def _climbs(search: Search, placed: Callable[[Array], Array]) -> tuple[list[Stroke], list[Dots]]:
    """The paths, each with a dark rim so that it shows on any colour; and their starts."""
    if not search.paths:
        return [], []
    ways = joined(placed(path.points) for path in search.paths)
    starts = placed(np.array([path.points[0] for path in search.paths]))
    label = "climb" if search.maximiser == "fast" else "way of its best point"
    strokes = [Stroke("", ways, f"{DARK}90", width=3), Stroke(label, ways, _ORANGE, width=1.8)]
    return strokes, [Dots(starts, _START)]


def _marker(peak: LocalPeak) -> Marker:
    if not peak.found:
        return _NOT_FOUND
    return _GIVEN_UP if peak.given_up else _PEAK


def _kinds_of_peak(search: Search) -> list[Marker]:
    return list(dict.fromkeys(map(_marker, search.peaks)))


def _as_dots(search: Search, points: Array) -> Dots:
    """The peaks at these points. They go from the lowest up, so that a higher one covers a lower one."""
    fills = [_marker(peak).fill for peak in search.peaks]
    return Dots(points[::-1], _PEAK, fills[::-1])


def _letters(points: Array, drawing: Drawing) -> list[Text]:
    """A letter on each peak that no higher one covers. Numbers would be taken for those of a batch."""
    places = points / np.ptp(drawing.window, axis=1)
    texts = []
    for row, letter in zip(range(len(points)), ascii_uppercase, strict=False):
        is_covered = (np.linalg.norm(places[:row] - places[row], axis=1) < 0.025).any()
        if not is_covered:
            texts.append(Text(points[row], letter, "center", strong=True, colour=DARK, size=10, shift=(0, 0.5)))
    return texts


def _account(search: Search) -> str:
    """What the search did, in a sentence or two."""
    if search.maximiser != "fast":
        words = f"{_MAXIMISERS[search.maximiser]} scored {count(search.count, 'point')}."
    elif search.paths:
        words = f"The search scored {count(search.count, 'candidate')}, and made {count(len(search.paths), 'climb')}."
    else:
        words = f"The search scored {count(search.count, 'candidate')}, and took the best."
    if not search.decided:
        return f"The other library's search cannot be seen, so this is egoscope's. {words}"
    if search.missed:
        return f"{words} It missed peak A, which is higher than its own."
    return f"{words} No clearly higher peak than its own is known."


def _why_no_search(step: Step) -> str:
    if not (step.modelled and step.criterion and len(step.designs)):
        return "No criterion was maximised in this step, so there was no search."
    return f"No maximiser chose this design ({step.roles[0]}). The view Why here shows what did."


def _draw_peaks(snapshot: Snapshot) -> Drawing:
    search: Search | None = snapshot.parts["peaks"]
    if search is None:
        return Drawing("Peaks by height", blank=_why_no_search(snapshot.step))
    if not search.peaks:
        return Drawing("Peaks by height", blank="The criterion rules out every place that the search reached.")
    criterion = search.criterion
    scores = np.array([peak.height for peak in search.peaks])
    heights, up = shares_of_highest(scores) if criterion.log else (scores, Axis(criterion.label, padded(scores, 0.2)))
    points = line(np.arange(len(scores)), heights)
    across = Axis("", (-0.7, max(len(scores), 4) - 0.3), ticks=[])
    highest = from_log(scores[0]) if criterion.log else figure(scores[0])
    drawing = Drawing("Peaks by height", across, up, note=f"A has {criterion.label} = {highest}")

    dots = [_as_dots(search, points)]
    own = [row for row, peak in enumerate(search.peaks) if peak.found]
    if search.decided and "next" in snapshot.markers:
        dots.append(Dots(points[own[:1]], MARKERS["next"]))
    return replace(
        drawing,
        strokes=[Stroke("", uprights(points[:, 0], up.limits[0], heights), GREY, width=2)],
        dots=dots,
        linked=Linked("peaks", dots[0]),
        texts=_letters(points, drawing),
        legend=_kinds_of_peak(search),
        caption=_account(search) + (_PROJECTED if snapshot.frame.plane.hidden else ""),
    )


PLOTS = (
    Plot(
        name="search",
        draw=_draw_search,
        help=lambda step: Help(
            maximisation(step),
            "The criterion, with the very search that chose the design: grey points were scored, and orange lines "
            "are climbs from the best of them. The letters rank the peaks at which they ended.",
        ),
        needs=search_of,
        telling=never,
        refine=_refine_search,
        in_space=True,
        rare=True,
    ),
    Plot(
        name="peaks",
        draw=_draw_peaks,
        help=Help(
            r"c(x_{\mathrm{peak}}) \, / \, c(x_{\mathrm{A}})",
            "The criterion c at each lettered peak of the map, from the highest down; the ring is the one taken. "
            "If several are nearly as high, a small change in the model would send the design elsewhere.",
        ),
        needs=search_of,
        telling=never,
        rare=True,
    ),
)
