"""One step of a run as a picture, arranged as on the page."""

from dataclasses import replace
from functools import partial
from typing import Any

from ...core import Run
from ...core.explain.beside import ours_beside
from ...core.explain.diagnosis import diagnosis_words
from ...core.frames import View
from ...core.frames.fields import OURS
from ...core.support.progress import in_one_go
from ..plots.arrangement import Display
from ..plots.legend import legend
from ..plots.snapshot import Snapshot, SnapshotMaker

_PRINTING = 1e10  # arithmetic operations that take about as long as Matplotlib does for a sheet


def snapshot_of(run: Run, index: int, view: View, display: Display) -> Snapshot:
    """The snapshot of a run's step of this number. The number after the last is that of the step to come."""
    step = run.steps[index] if index < len(run.rounds) else run.ask()
    if set(display.plots) & set(OURS):
        view = replace(view, beside=ours_beside(step))
    return SnapshotMaker().make(run, step, view, display)


def image(snapshot: Snapshot, kind: str, dpi: int, **options: Any) -> bytes:
    """The content of a file of this `kind`, such as "png". The `options` go to Matplotlib's `savefig`."""
    news = diagnosis_words(snapshot.step)
    if not news and snapshot.result:
        news = snapshot.result.text
    printing = partial(
        _printed,
        arrangement=snapshot.arrangement,
        drawings=snapshot.drawings,
        insets={name: snapshot.inset(name) for name in snapshot.arrangement.insets},
        legend=list(legend(snapshot)),
        sentence=f"Step {snapshot.step.index}. {snapshot.sentence}",
        remarks=" ".join(filter(None, [snapshot.advice, news, snapshot.frame.slice])),
    )
    return in_one_go(partial(printing, kind, dpi, options), _PRINTING)


def _printed(kind: str, dpi: int, options: dict[str, Any], **contents: Any) -> bytes:
    from .printing import filled_sheet  # only the process that prints needs Matplotlib, which is slow to import

    return filled_sheet(**contents).content(kind, dpi, **options)
