"""A study on the page: set it up, watch it fill in, and open any run."""

import time
from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import panel as pn
from bokeh.events import Tap

from ...core import Study, algorithm_names, problem_names
from ...core.drawing import Drawing
from ...core.drawing.style import Look
from ...core.studies.case import FinishedCase
from ...core.support.checks import integer, one_of
from ...core.support.wording import count
from ..explorer.state import Explorer
from ..plots.render.composed import rendered
from ..plots.study import study_plots
from ..ui.components import TextTable, Whole
from ..ui.page import Page, Visit
from ..ui.widgets import column, on_edit, press, prose, row, styled, tag
from .job import StudyJob

MOST_RUNS = 1000
MOST_EVALUATIONS = 300
_REDRAW = 3.0  # seconds between plots while results come in
_POLL = 0.3  # seconds between looks at a running study
_NO_RUN = -1  # in the menu of runs
_GUIDE = (
    "Choose problems and algorithms above, and run the study. The one that is set up takes a few seconds.",
    "You get the median error with its quartiles, final errors, the share of feasible designs, the probability of "
    "success, a data profile and paired tests. Click any run to step through it in Explore.",
)


class _Findings(NamedTuple):
    """What the page shows of the runs that have finished. The figures, runs and tests are those of one `problem`."""

    problem: str
    problems: list[str]
    figures: list[Any]
    runs: list[FinishedCase]
    summary: list[list[Any]]
    tests: list[list[Any]]


class StudyPage(Page):
    """A form for a study, and its findings, which are drawn again as its runs come in."""

    def __init__(self, visit: Visit, link: Mapping[str, str]) -> None:
        super().__init__(visit)
        self.problem = ""  # whose plots are on show
        self._runs: list[FinishedCase] = []  # of that problem
        self._drawn: Any = None  # the `_state` when the findings were last drawn
        self._drawn_at = 0.0

        self._panel = column(*self._form(), self._findings_panel(), margin=(6, 18))
        try:
            self._fill_form(visit.links.get("study", {}) | dict(link))
        except ValueError as error:
            self.site.tell(f"This link could not be followed. {error}")
        self.worker.submit()

    def _form(self) -> list[Any]:
        problems = problem_names(extras=True, several=True)
        algorithms = algorithm_names(several=True)
        choice = pn.widgets.MultiChoice
        self.fields: dict[str, Any] = {
            "problems": styled(choice, "Problems", options=problems, value=["branin-gomez", "g24"]),
            "algorithms": styled(choice, "Algorithms", options=algorithms, value=["socu", "ei-penalty", "random"]),
            "seeds": Whole("Seeds", 5, 1),
            "evaluations": Whole("Evaluations", 30, 1),
        }
        self.start = press("Run the study", self._start, primary=True, width=120)
        self.stop = press("Cancel", self._cancel, width=80, disabled=True)
        self.progress = styled(pn.indicators.Progress, value=0, max=100, width=160, height=8, margin=(10, 0))
        self.status = prose()
        heading = tag("h2", "One run shows how a method thinks; many show whether it is better")
        self.guide = prose(heading, *(tag("p", line, "lead") for line in _GUIDE))
        return [row(*self.fields.values(), self.start, self.stop), row(self.progress, self.status), self.guide]

    def _findings_panel(self) -> Any:
        problem_menu = styled(pn.widgets.Select, "Plots for", options=[], width=200)
        run_menu = styled(pn.widgets.Select, "Open a run", options=[], width=200)
        self._set_problem_menu = on_edit(problem_menu, self._choose_problem)
        self._set_run_menu = on_edit(run_menu, self._choose_run)
        self.plots = column()  # of rows: a GridBox throws in the browser when its plots are replaced quickly
        self.summary = TextTable("Summary")
        self.tests = TextTable("Paired tests")
        self.outcome = column(
            row(problem_menu, run_menu, press("Download CSV", self._download, width=130)),
            self.plots,
            row(self.summary, self.tests, level="start", gap=2),
            visible=False,
        )
        return self.outcome

    @property
    def job(self) -> StudyJob | None:
        """The visitor's latest study. It goes on while they are on other pages."""
        return self.visit.recall(StudyJob)

    def unfinished(self) -> bool:
        job = self.job
        if job is None:
            return False
        return job.running or self.start.disabled or self._drawn != self._state(job)

    def prepare(self) -> _Findings | bool:
        """New findings, or False if there are none or it is too soon to draw again."""
        job = self.job
        if job is None:
            return False
        if job.running:
            time.sleep(_POLL)
        state = self._state(job)
        too_soon = job.running and time.monotonic() < self._drawn_at + _REDRAW
        if state == self._drawn or too_soon:
            return False
        self._drawn = state
        results = job.results()
        if len(results) == 0:
            return False

        problem = self.problem if self.problem in results.problems else results.problems[0]
        algorithms = list(dict.fromkeys(case.algorithm for case in job.study.cases))
        runs = results.select(problem)
        figures = []
        for name, plot in study_plots(results, problem, algorithms).items():
            figure = rendered(plot, name, Look(self.site.theme, self.site.zoom))
            figure.on_event(Tap, partial(self._tapped, plot, runs))
            figures.append(figure)
        self._drawn_at = time.monotonic()
        return _Findings(problem, results.problems, figures, runs, results.summary(), results.comparisons(problem))

    def draw(self, prepared: _Findings | bool) -> None:
        job = self.job
        running = job is not None and job.running
        self.start.disabled = running
        self.stop.disabled = not running
        self.status.object = tag("p", _status(job), "muted")
        self.progress.value = 100 * len(job.finished) // len(job.study.cases) if job else 0
        self.visit.links["study"] = self._link()
        self.set_address(self._link())
        if job and not job.finished:  # whatever is on show is of an earlier study
            self.outcome.visible = False
            self._runs = []
        elif isinstance(prepared, _Findings):
            self._show(prepared)

    def _show(self, findings: _Findings) -> None:
        self._runs = findings.runs
        self._set_problem_menu(findings.problem, options=findings.problems)
        choices = {"choose…": _NO_RUN}
        for index, result in enumerate(findings.runs):
            choices[f"{result.case.algorithm}, seed {result.case.seed}"] = index
        self._set_run_menu(_NO_RUN, options=choices)

        panes = [pn.pane.Bokeh(figure, sizing_mode="stretch_width", margin=4) for figure in findings.figures]
        self.plots.objects = [row(*panes[:3]), row(*panes[3:])]
        self.summary.fill(findings.summary, "All problems", digits=3)
        self.tests.fill(findings.tests, f"Final errors on {findings.problem}, paired by seed", digits=2)
        self.outcome.visible = True
        self.guide.visible = False

    def _state(self, job: StudyJob) -> tuple[Any, ...]:
        """All that the findings depend on."""
        return job, len(job.finished), self.problem, self.site.theme, self.site.zoom

    def _start(self) -> None:
        form = {name: field.value for name, field in self.fields.items()}
        self.site.notice = ""
        self.worker.submit(partial(self._start_study, **form))

    def _start_study(self, problems: list[str], algorithms: list[str], seeds: int, evaluations: int) -> None:
        runs = len(problems) * len(algorithms) * integer(seeds, "Seeds", 1, MOST_RUNS)
        if runs > MOST_RUNS or integer(evaluations, "Evaluations", 1, 10**9) > MOST_EVALUATIONS:
            raise ValueError(
                f"The page takes {MOST_RUNS:,} runs of {MOST_EVALUATIONS} evaluations. For more, use: egoscope study"
            )
        study = Study(problems, algorithms, seeds, evaluations)
        self._cancel()
        job = self.visit.remember(StudyJob(study))
        self.visit.cleanup.callback(job.cancel.set)

    def _cancel(self) -> None:
        if self.job:
            self.job.cancel.set()

    def _choose_problem(self, name: str) -> None:
        self.worker.submit(partial(setattr, self, "problem", name))

    def _choose_run(self, index: int) -> None:
        if index != _NO_RUN:
            self._explore(self._runs[index])

    def _tapped(self, plot: Drawing, runs: list[FinishedCase], event: Any) -> None:
        """Open the run whose dot was clicked, if any was."""
        if plot.targets is None or event.x is None or event.y is None:
            return
        index = plot.nearest(plot.targets.points, (event.x, event.y))
        if index is not None:
            self._explore(runs[index])

    def _explore(self, result: FinishedCase) -> None:
        self.visit[Explorer].open(result.run.copy())
        self.site.page = "explore"

    def _download(self) -> None:
        if self.job and self.job.finished:
            self.site.download("study.csv", self.job.results().to_csv().encode())

    def _link(self) -> dict[str, str]:
        """The form as the parameters of a link."""
        link = {}
        for name, field in self.fields.items():
            link[name] = ",".join(field.value) if isinstance(field.value, list) else str(field.value)
        return link

    def _fill_form(self, link: Mapping[str, str]) -> None:
        for name, text in link.items():
            field = self.fields[one_of(name, self.fields, "parameter")]
            if isinstance(field.value, list):
                singular = name.removesuffix("s")
                field.value = [one_of(part, field.options, singular) for part in text.split(",") if part]
            else:
                is_small_number = text.isdecimal() and len(text) < 9
                field.value = integer(int(text) if is_small_number else text, name, 1, MOST_RUNS)

    def __panel__(self) -> Any:
        return self._panel


def _status(job: StudyJob | None) -> str:
    """The line beside the progress bar."""
    if job is None:
        return "Every algorithm starts from the same initial design for each seed. Results appear as they finish."
    if job.cancel.is_set():
        state = "Cancelled"
    elif not job.running:
        state = "Done"
    elif job.queued:
        state = "Waiting for other studies"
    else:
        state = "Running"
    status = f"{state}: {len(job.finished)} of {count(len(job.study.cases), 'run')}."
    failed = [result for result in job.finished if result.error]
    if failed:
        status += f" {count(len(failed), 'run')} failed, and still count: {failed[0].error}"
    return f"{status} {job.error}"
