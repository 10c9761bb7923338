"""A study on the page: set it up, watch it fill in, and open any run."""

import time
from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import panel as pn
from bokeh.events import Tap

from ...core import Study, algorithm_names, problem_names
from ...core.studies.case import Result
from ...core.support.checks import integer, one_of
from ...core.support.wording import count
from ..explorer.state import Explorer
from ..plots.drawing import Drawing
from ..plots.render.composed import rendered
from ..plots.study import study_plots
from ..ui.components import TextTable, Whole
from ..ui.page import Page, Visit
from ..ui.style import Look
from ..ui.widgets import column, on_edit, press, prose, row, styled, tag
from .job import StudyJob

MOST_RUNS, MOST_EVALUATIONS = 1000, 300
_REDRAW = 3.0  # seconds between plots while results come in
_GUIDE = (
    "Choose problems and algorithms above, and run the study. The one that is set up takes a few seconds.",
    "You get the median error with its quartiles, final errors, the share of feasible designs, the probability of "
    "success, a data profile and paired tests. Click any run to step through it in Explore.",
)


class _StudyView(NamedTuple):
    figures: list[Any]
    problems: list[str]
    runs: list[Result]
    summary: list[list[Any]]
    tests: list[list[Any]]


class StudyPage(Page):
    def __init__(self, visit: Visit, link: Mapping[str, str]) -> None:
        super().__init__(visit)
        choice = pn.widgets.MultiChoice
        self.fields: dict[str, Any] = {
            "problems": styled(
                choice, "Problems", options=problem_names(extras=True, several=True), value=["branin-gomez", "g24"]
            ),
            "algorithms": styled(
                choice, "Algorithms", options=algorithm_names(several=True), value=["socu", "ei-penalty", "random"]
            ),
            "seeds": Whole("Seeds", 5, 1),
            "evaluations": Whole("Evaluations", 30, 1),
        }
        try:
            self._follow(visit.links.get("study", {}) | dict(link))
        except ValueError as error:
            self.site.tell(f"This link could not be followed. {error}")
        self.start = press("Run the study", self._start, primary=True, width=120)
        self.stop = press("Cancel", lambda: visit.close(), width=80, disabled=True)
        self.progress = styled(pn.indicators.Progress, value=0, max=100, width=160, height=8, margin=(10, 0))
        self.status, self.problem = prose(), ""
        self.guide = prose(tag("h2", "One run shows how a method thinks; many show whether it is better"),
                           *(tag("p", line, "lead") for line in _GUIDE))  # fmt: skip
        shown, run = (styled(pn.widgets.Select, label, options=[], width=200) for label in ("Plots for", "Open a run"))
        self._show_problem = on_edit(shown, lambda name: self.worker.submit(lambda: setattr(self, "problem", name)))
        self._show_run = on_edit(run, lambda index: self._open([self._runs[index]] * (index >= 0)))
        self.plots = column()  # of rows: a GridBox throws in the browser when its plots are replaced quickly
        self.summary, self.tests = TextTable("Summary"), TextTable("Paired tests")
        self.outcome = column(
            row(shown, run, press("Download CSV", self._download, width=130)), self.plots,
            row(self.summary, self.tests, level="start", gap=2), visible=False,
        )  # fmt: skip
        self._panel = column(
            row(*self.fields.values(), self.start, self.stop),
            row(self.progress, self.status),
            self.guide,
            self.outcome,
            margin=(6, 18),
        )
        self._runs: list[Result] = []
        self._drawn: Any = None
        self._drawn_at = 0.0
        self.worker.submit()

    def unfinished(self) -> bool:
        job = self.visit.recall(StudyJob)
        return bool(job and (job.running or self.start.disabled or self._drawn != self._state(job)))

    def prepare(self) -> _StudyView | bool:
        job = self.visit.recall(StudyJob)
        if job is None:
            return False
        if job.running:
            time.sleep(0.3)
        state = self._state(job)
        if state == self._drawn or (job.running and time.monotonic() < self._drawn_at + _REDRAW):
            return False
        self._drawn, results = state, job.results()
        if not len(results):
            return False
        problem = self.problem if self.problem in results.problems else results.problems[0]
        plots = study_plots(results, problem, list(dict.fromkeys(case.algorithm for case in job.study.cases)))
        figures = [rendered(plot, name, Look(self.site.theme, self.site.zoom)) for name, plot in plots.items()]
        runs = results.select(problem)
        for figure, plot in zip(figures, plots.values(), strict=True):
            figure.on_event(Tap, partial(self._tapped, plot, runs))
        self._drawn_at = time.monotonic()
        return _StudyView(figures, [problem, *results.problems], runs, results.summary(), results.comparisons(problem))

    def draw(self, prepared: _StudyView | bool) -> None:
        job = self.visit.recall(StudyJob)
        self.start.disabled, self.stop.disabled = bool(job and job.running), not (job and job.running)
        self.status.object = tag("p", _status(job), "muted")
        self.progress.value = 100 * len(job.finished) // len(job.study.cases) if job else 0
        self.visit.links["study"] = {
            k: ",".join(f.value) if isinstance(f.value, list) else str(f.value) for k, f in self.fields.items()
        }
        self.set_address(self.visit.links["study"])
        if job and not job.finished:  # whatever is on show is of an earlier study
            self.outcome.visible, self._runs = False, []
        elif isinstance(prepared, _StudyView):
            self._runs = prepared.runs
            self._show_problem(prepared.problems[0], options=prepared.problems[1:])
            runs = {f"{r.case.algorithm}, seed {r.case.seed}": i for i, r in enumerate(prepared.runs)}
            self._show_run(-1, options={"choose…": -1} | runs)
            panes = [pn.pane.Bokeh(f, sizing_mode="stretch_width", margin=4) for f in prepared.figures]
            self.plots.objects = [row(*panes[:3]), row(*panes[3:])]
            self.summary.fill(prepared.summary, "All problems", digits=3)
            self.tests.fill(prepared.tests, f"Final errors on {prepared.problems[0]}, paired by seed", digits=2)
            self.outcome.visible, self.guide.visible = True, False

    def _state(self, job: StudyJob) -> tuple[Any, ...]:
        return job, len(job.finished), self.problem, self.site.theme, self.site.zoom

    def _start(self) -> None:
        problems, algorithms, seeds, evaluations = (field.value for field in self.fields.values())

        def start() -> None:
            runs = len(problems) * len(algorithms) * integer(seeds, "Seeds", 1, MOST_RUNS)
            if runs > MOST_RUNS or integer(evaluations, "Evaluations", 1, 10**9) > MOST_EVALUATIONS:
                raise ValueError(
                    f"The page takes {MOST_RUNS:,} runs of {MOST_EVALUATIONS} evaluations. "
                    "For more, use: egoscope study"
                )
            study = Study(problems, algorithms, seeds, evaluations)
            self.visit.close()
            job = self.visit.remember(StudyJob(study))
            self.visit.cleanup.callback(job.cancel.set)

        self.site.notice = ""
        self.worker.submit(start)

    def _tapped(self, plot: Drawing, runs: list[Result], event: Any) -> None:
        if plot.targets and event.x is not None and event.y is not None:
            row = plot.nearest(plot.targets.points, (event.x, event.y))
            self._open([] if row is None else [runs[row]])

    def _open(self, chosen: list[Result]) -> None:
        if chosen:
            self.visit[Explorer].open(chosen[0].run.copy())
            self.site.page = "explore"

    def _download(self) -> None:
        job = self.visit.recall(StudyJob)
        if job and job.finished:
            self.site.download("study.csv", job.results().to_csv().encode())

    def _follow(self, link: Mapping[str, str]) -> None:
        for name, text in link.items():
            field = self.fields[one_of(name, self.fields, "parameter")]
            if isinstance(field.value, list):
                field.value = [one_of(part, field.options, name[:-1]) for part in text.split(",") if part]
            else:
                field.value = integer(int(text) if text.isdecimal() and len(text) < 9 else text, name, 1, MOST_RUNS)

    def __panel__(self) -> Any:
        return self._panel


def _status(job: StudyJob | None) -> str:
    if job is None:
        return "Every algorithm starts from the same initial design for each seed. Results appear as they finish."
    failed = [result for result in job.finished if result.error]
    state = (
        "Cancelled"
        if job.cancel.is_set()
        else "Done"
        if not job.running
        else "Waiting for other studies"
        if job.queued
        else "Running"
    )
    trouble = f" {count(len(failed), 'run')} failed, and still count: {failed[0].error}" if failed else ""
    return f"{state}: {len(job.finished)} of {count(len(job.study.cases), 'run')}.{trouble} {job.error}"
