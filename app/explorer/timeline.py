"""The marks on the timeline: improvements, surprises, phases and health findings."""

from collections.abc import Iterator
from typing import NamedTuple
from weakref import WeakKeyDictionary

from ...core import Run, health_checks
from ...core.explain.result import result
from ...core.runs import history
from ...core.support.wording import figure, point

_MOST_DESIGNS = 300  # beyond this, deciding old steps again only for their marks takes too long


class Milestone(NamedTuple):
    """`step` is the one at which the page tells of it: for a result, the step after the evaluation."""

    step: int
    kind: str
    text: str
    last: int = 0  # of a finding: the last step, without a break, at which it still holds


class _Review(NamedTuple):
    phase: str
    findings: tuple[str, ...]
    surprise: str


class Timeline:
    """Improvements follow from the data at once. The rest needs each step's models, and is filled in by `review`."""

    def __init__(self) -> None:
        self._reviews: WeakKeyDictionary[history.Round, _Review] = WeakKeyDictionary()

    def marks(self, run: Run) -> list[Milestone]:
        marks, before = list(_improvements(run)), _Review("", (), "")
        begun: dict[str, int] = {}  # each finding's latest place among the marks
        for index, one in enumerate(run.rounds):
            if review := self._reviews.get(one):
                if review.phase and review.phase != before.phase:
                    marks.append(Milestone(index, "phase", f"a new phase: {review.phase}"))
                for title in review.findings:
                    if title not in before.findings:
                        begun[title] = len(marks)
                        marks.append(Milestone(index, "health", title))
                    marks[begun[title]] = marks[begun[title]]._replace(last=index)
                if review.surprise:
                    marks.append(Milestone(index + 1, "surprise", review.surprise))
                before = review
        return sorted(marks)

    def review(self, run: Run) -> Iterator[None]:
        """Look at the steps that are new to it, latest first, and yield after each."""
        rounds, steps = run.rounds, run.steps
        for index in reversed(range(len(rounds))) if len(run.x) <= _MOST_DESIGNS else ():
            if rounds[index] not in self._reviews:
                step = steps[index]
                came = result(step, run.results_before(index + 1).data, run.problem)
                surprise = f"a surprise, {figure(abs(came.miss), 2)}σ off" if came and came.surprising else ""
                findings = tuple(finding.title for finding in health_checks(step, run.problem) if not finding.under)
                self._reviews[rounds[index]] = _Review(step.phase, findings, surprise)
                yield None


def _improvements(run: Run) -> Iterator[Milestone]:
    data, rows = run.data, run.results.evaluated
    gains = {rows[row].step: point(data.objectives[row] * data.signs, 7) for row, _ in data.fronts_so_far()}
    for index, text in gains.items():
        if index:
            yield Milestone(
                index + 1, "improvement", f"{text} joined the front" if data.several else f"the best improved to {text}"
            )
