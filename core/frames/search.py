"""The search that chose a step's design, as it is drawn: what it tried, how it climbed, and the peaks that it found.

A step keeps none of this. Its search is a pure function, and is simply run again.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..algorithms import Criterion
from ..explain.health import peaks as highest_known
from ..problems import Problem
from ..runs.step import Step
from ..search.trace import Path, SearchTrace
from ..support.checks import Array
from ..support.threads import one_blas_thread
from .view import View

_SAME_PEAK = 0.01  # on the unit cube: climbs that end this close to each other have found one peak
_MOST_PEAKS = 10
_MOST_DRAWN = 800  # of the first points, and of the later ones


class LocalPeak(NamedTuple):
    """Where one or more climbs ended.

    Attributes
    ----------
    unit : (d,) its point of the unit cube
    height : the criterion there
    found : whether the step's own search came here; if not, egoscope's check of that search did
    given_up : whether every climb to it was ended short of the top, as it could not overtake the leader
    """

    unit: Array
    height: float
    found: bool = True
    given_up: bool = False


@dataclass(frozen=True, eq=False)
class Search:
    """One search for the peak of a criterion. Points are on the unit cube.

    Attributes
    ----------
    maximiser : its name, as the option `search` gives it
    decided : whether it chose the design; another library's search cannot be seen, so egoscope's own stands in
    candidates : (n, d) a sample of the points that it scored first
    later : (n, d) a sample of the points that a paper's maximiser tried after those, such as its later generations
    count : how many points there were of both kinds
    paths : its climbs
    peaks : from the highest down
    missed : whether a peak that it did not find is clearly higher than its own
    """

    criterion: Criterion
    maximiser: str
    decided: bool
    candidates: Array
    later: Array
    count: int
    paths: list[Path]
    peaks: list[LocalPeak]
    missed: bool


def search_of(step: Step, problem: Problem, view: View) -> Search | None:
    """The search for the design of the view's stage; None if that was not found by a search of a criterion."""
    staged = step.stage(view.stage)
    criterion = staged.criterion
    pick = step.decision.picks[0 if staged is step else view.stage]
    if not (criterion and staged.modelled):
        return None
    trace = SearchTrace()
    with one_blas_thread():
        if pick.search:
            pick.search(trace)
        elif step.has_their_choice:
            staged.situation.peak(criterion, trace=trace)
        if not trace.batches:
            return None
        maximiser = "fast"
        if pick.search and problem.space.is_box and trace.paths:
            maximiser = step.situation.options.get("search", "fast")

        paths = trace.paths or [Path(pick.unit[None])]  # without a climb, the best candidate is the peak
        ends = _ends(staged, criterion, paths, found=True)
        if maximiser != "fast":
            check = SearchTrace()
            staged.situation.peak(criterion, trace=check)
            ends += _ends(staged, criterion, check.paths, found=False)
        peaks = _merged(ends)
        known = highest_known(step) if staged is step and pick.search else None
    missed = bool(known and known.missed)
    if known and missed:
        highest = LocalPeak(problem.space.to_unit(known.where), known.highest, found=False)
        others = [peak for peak in peaks if peak.found or not _is_beside(peak, highest)]
        peaks = [highest, *others]

    first = trace.batches[0]
    later = first[:0]
    if maximiser != "fast":
        later = np.vstack([later, *trace.batches[1:]])
    return Search(
        criterion=criterion,
        maximiser=maximiser,
        decided=pick.search is not None,
        candidates=_sample(first),
        later=_sample(later),
        count=len(first) + len(later),
        paths=trace.paths,
        peaks=_highest(peaks),
        missed=missed,
    )


def _sample(points: Array) -> Array:
    """As many of the points as can be drawn. They are taken at random: every fourth Sobol point lies in a few cells."""
    return np.random.default_rng(0).permutation(points)[:_MOST_DRAWN]


def _ends(step: Step, criterion: Criterion, paths: list[Path], found: bool) -> list[LocalPeak]:
    """The end of each path, from the highest down, without those that the criterion rules out."""
    now = step.situation
    points, allowed = now.space.repaired(np.array([path.points[-1] for path in paths]))
    heights = criterion(now.belief(points))
    counts = allowed & np.isfinite(heights) & (heights > criterion.cliff)
    rows = [row for row in np.argsort(-heights, kind="stable") if counts[row]]
    return [LocalPeak(points[row], float(heights[row]), found, paths[row].given_up) for row in rows]


def _merged(ends: list[LocalPeak]) -> list[LocalPeak]:
    """One peak for all the ends in one place: the first of them."""
    peaks: list[LocalPeak] = []
    for end in ends:
        if not any(_is_beside(end, peak) for peak in peaks):
            peaks.append(end)
    return peaks


def _is_beside(one: LocalPeak, other: LocalPeak) -> bool:
    return bool(np.linalg.norm(one.unit - other.unit) < _SAME_PEAK)


def _highest(peaks: list[LocalPeak]) -> list[LocalPeak]:
    """The highest few. The best one that the search found is among them, however many it missed."""
    ranked = sorted(peaks, key=lambda peak: -peak.height)
    kept = ranked[:_MOST_PEAKS]
    found = [peak for peak in ranked if peak.found]
    if found and not any(peak.found for peak in kept):
        kept[-1] = found[0]
    return kept
