"""The marks on the timeline: improvements, surprises, phases and health findings."""

from collections.abc import Iterator
from typing import NamedTuple
from weakref import WeakKeyDictionary

from ...core import Run, health_checks
from ...core.explain.result import result
from ...core.runs.rounds import Round
from ...core.support.wording import figure, point

_MOST_DESIGNS = 300  # beyond this, deciding old steps again only for their marks takes too long


class Milestone(NamedTuple):
    """A mark on the timeline.

    Attributes
    ----------
    step : the one at which the page tells of it. For a result, that is the step after the evaluation.
    kind : "improvement", "surprise", "phase" or "health"
    text : what happened, in words
    last : for a health finding, the last step, without a break, at which it still holds
    """

    step: int
    kind: str
    text: str
    last: int = 0


class _Review(NamedTuple):
    """What one step's models say: its phase, the titles of its findings, and any surprise in its result."""

    phase: str = ""
    findings: tuple[str, ...] = ()
    surprise: str = ""


class Timeline:
    """Improvements follow from the data at once. The rest needs each step's models, and is filled in by `review`."""

    def __init__(self) -> None:
        self._reviews: WeakKeyDictionary[Round, _Review] = WeakKeyDictionary()

    def marks(self, run: Run) -> list[Milestone]:
        """The marks of the run's current line, as far as they are known, in the order of their steps."""
        marks = _improvements(run)
        before = _Review()
        place_of_finding: dict[str, int] = {}  # by its title: its latest place in `marks`
        for index, done in enumerate(run.rounds):
            review = self._reviews.get(done)
            if review is None:
                continue
            if review.phase and review.phase != before.phase:
                marks.append(Milestone(index, "phase", f"a new phase: {review.phase}"))
            for title in review.findings:
                if title in before.findings:
                    place = place_of_finding[title]
                    marks[place] = marks[place]._replace(last=index)
                else:
                    place_of_finding[title] = len(marks)
                    marks.append(Milestone(index, "health", title, last=index))
            if review.surprise:
                marks.append(Milestone(index + 1, "surprise", review.surprise))
            before = review
        return sorted(marks)

    def review(self, run: Run) -> Iterator[None]:
        """Look at the steps that are new to it, latest first, and yield after each."""
        if len(run.x) > _MOST_DESIGNS:
            return
        run = run.copy()  # the visitor's own may change between two yields
        for index in reversed(range(len(run.rounds))):
            if run.rounds[index] not in self._reviews:
                self._reviews[run.rounds[index]] = _review(run, index)
                yield None


def _review(run: Run, index: int) -> _Review:
    step = run.steps[index]
    causes = [finding for finding in health_checks(step, run.problem) if not finding.under]
    came = result(step, run.results_before(index + 1).data, run.problem)
    surprise = ""
    if came and came.surprising:
        surprise = f"a surprise, {figure(abs(came.miss), 2)}σ off"
    return _Review(step.phase, tuple(finding.title for finding in causes), surprise)


def _improvements(run: Run) -> list[Milestone]:
    """A mark for each step after the initial design that improved the best design, or the front."""
    data = run.data
    reached = {}  # by step: the objectives of its last improvement
    for place, _ in data.fronts_so_far():
        reached[data.rows[place].step] = point(data.objectives[place] * data.signs, 7)
    marks = []
    for step, value in reached.items():
        if step > 0:
            text = f"{value} joined the front" if data.several else f"the best improved to {value}"
            marks.append(Milestone(step + 1, "improvement", text))
    return marks
