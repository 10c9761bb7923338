"""A study on the page: set it up, watch it fill in, and open any run."""

import time
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import panel as pn
from bokeh.events import Tap

from ...core import algorithm_names, problem_names
from ...core.drawing import Drawing
from ...core.drawing.style import Look
from ...core.studies.case import FinishedCase
from ...core.support.checks import integer, one_of
from ..explorer.state import Explorer
from ..plots.render.cards import keys
from ..plots.render.composed import rendered
from ..plots.study import study_plots
from ..ui.components import TextTable, Whole
from ..ui.page import Page, Visit
from ..ui.widgets import column, on_edit, press, prose, row, styled, tag
from . import words
from .job import StudyJob
from .shelf import Plan, Shelf, ShelvedStudy

MOST_RUNS = 1000
MOST_EVALUATIONS = 300
_REDRAW = 3.0  # seconds between plots while results come in
_POLL = 0.3  # seconds between looks at a running study
_NO_RUN = -1  # in the menu of runs
_ROOMY = {"min-width": "min(100%, 26em)"}  # Panel's own `min_width` would widen the whole page
_PLOT_HEIGHT = 275  # pixels at the usual size of type, of which the data get over 200


class _Card(NamedTuple):
    """A plot, and the HTML above and under it."""

    above: str
    figure: Any
    under: str


class _Findings(NamedTuple):
    """What the page shows of the runs that have finished. All but the summary is of one `problem`."""

    problem: str
    problems: list[str]
    verdict: str
    cards: list[_Card]
    runs: list[FinishedCase]
    summary: list[list[Any]]
    tests: list[list[Any]]


class _StudyScreen(NamedTuple):
    """Each part is None if what is on show still holds. `earlier` has the keys of stored studies, by their titles."""

    findings: _Findings | None
    earlier: dict[str, str] | None


def _wrapping(*objects: Any, **params: Any) -> pn.Row:
    """Objects side by side, which go on in a further line where the screen is narrow."""
    for item in objects:
        item.align = ("start", "end")
    styles = {"flex-wrap": "wrap", "gap": "0 0.7em"}
    return pn.Row(*objects, styles=styles, sizing_mode="stretch_width", margin=0, **params)


def _grid(*objects: Any, least: float) -> pn.Row:
    """As many equal columns as fit, each at least so many em wide."""
    columns = f"repeat(auto-fit, minmax(min(100%, max({least}em, 26%)), 1fr))"
    styles = {"display": "grid", "grid-template-columns": columns, "gap": "0.8em 2em"}
    return pn.Row(*objects, styles=styles, sizing_mode="stretch_width", margin=0)


def _key_html(drawing: Drawing) -> str:
    """A plot's key, which stands above it so that it covers no curve."""
    entries = []
    for key in keys(drawing.keys):
        look = f'stroke="{key["stroke"]}" stroke-dasharray="{key["dash"] or 0}" stroke-width="2.4"'
        icon = f'<svg viewBox="0 5 20 10" width="1.5em" stroke-linecap="round" {look}><path d="{key["path"]}" /></svg>'
        entries.append(f'<span style="margin-right:0.8em;white-space:nowrap">{icon} {tag("span", key["label"])}</span>')
    return f'<p style="min-height:1.5em;margin:0">{" ".join(entries)}</p>'


class StudyPage(Page):
    """A form for a study, and its findings, which are drawn again as its runs come in.

    A study's `id` in the address brings it back with its finished runs, and it goes on with the others.
    """

    def __init__(self, visit: Visit, link: Mapping[str, str]) -> None:
        super().__init__(visit)
        self.shelf = Shelf(visit.store)
        self._runs: list[FinishedCase] = []  # of the problem on show
        self._drawn: Any = None  # the `_state` when the findings were last drawn
        self._drawn_at = 0.0
        self._listed_for: Any = None  # the browser and the job for which the earlier studies were last listed
        self._form_job = self.job  # the job whose plan the form last took

        self._panel = column(*self._form(), self._findings_panel(), margin=(6, 14, 20, 14))
        link = dict(link or visit.links.get("study", {}))
        self.problem = link.pop("problem", "")  # whose plots are on show
        self._opening = link.pop("id", "")  # the key of a study that the worker has still to open
        try:
            self._fill_form(link)
        except ValueError as error:
            self.site.tell(f"This link could not be followed. {error}")
        self._watcher = self.site.param.watch(lambda _: self.restyle(), "browser")
        self.worker.submit(partial(self._open, self._opening))

    def close(self) -> None:
        self._remember()
        self.site.param.unwatch(self._watcher)
        super().close()

    def _form(self) -> list[Any]:
        problems = problem_names(extras=True, several=True)
        algorithms = algorithm_names(several=True)
        choice = partial(styled, pn.widgets.MultiChoice, styles=_ROOMY)
        self.fields: dict[str, Any] = {
            "problems": choice("Problems", options=problems, value=["branin-gomez", "g24"]),
            "algorithms": choice("Methods", options=algorithms, value=["socu", "ei-penalty", "random"]),
            "seeds": Whole("Seeds", 5, 1),
            "evaluations": Whole("Evaluations", 30, 1),
        }
        self.start = press("Run the study", self._start, primary=True, width=120)
        self.stop = press("Cancel", self._cancel, width=120, visible=False)
        self.bar = styled(pn.indicators.Progress, value=0, max=100, width=160, height=8, margin=(10, 0), visible=False)
        self.status = prose()
        self.earlier = styled(pn.widgets.Select, "Your studies", options={}, width=250, visible=False)
        self._set_earlier_menu = on_edit(self.earlier, lambda key: self.worker.submit(partial(self._open, key)))
        heading = prose(tag("h2", words.HEADING), tag("p", words.INTRODUCTION))
        *pickers, seeds, evaluations = self.fields.values()
        return [
            heading,
            _wrapping(*pickers, row(seeds, evaluations, self.start, self.stop, sizing_mode=None)),
            _wrapping(self.bar, column(self.status, styles=_ROOMY), self.earlier),
        ]

    def _findings_panel(self) -> Any:
        problem_menu = styled(pn.widgets.Select, "Plots for", options=[], width=155)
        run_menu = styled(pn.widgets.Select, "Open a run", options=[], width=155)
        self._set_problem_menu = on_edit(problem_menu, self._choose_problem)
        self._set_run_menu = on_edit(run_menu, self._choose_run)
        self.verdict = prose()
        self.plots = _grid(least=22)
        self.summary = TextTable("Summary")
        self.tests = TextTable("Paired tests")
        tables = [
            column(self.summary, prose(tag("p", words.SUMMARY, "muted"))),
            column(self.tests, prose(tag("p", words.TESTS, "muted"))),
        ]
        self.outcome = column(
            self.verdict,
            _wrapping(problem_menu, run_menu, press("Download CSV", self._download, width=130)),
            self.plots,
            _grid(*tables, least=44),
            styles={
                "gap": "0.8em",
                "margin-top": "0.5em",
                "padding-top": "0.5em",
                "border-top": "1px solid var(--line)",
            },
            visible=False,
        )
        return self.outcome

    @property
    def job(self) -> StudyJob | None:
        """The visitor's latest study. It goes on while they are on other pages."""
        return self.visit.recall(StudyJob)

    # What is shown

    def activity(self) -> str:
        return "" if self.job and self.job.running else "Reading the study's runs"

    def unfinished(self) -> bool:
        job = self.job
        if job is None:
            return False
        return job.running or self.stop.visible or self._drawn != self._state(job)

    def prepare(self) -> _StudyScreen:
        job = self.job
        earlier = None
        if self._listed_for != (self.site.browser, job):
            self._listed_for = (self.site.browser, job)
            earlier = {words.title(study): study.key for study in self.shelf.listed(self.site.browser)}
        return _StudyScreen(self._new_findings(job) if job else None, earlier)

    def _new_findings(self, job: StudyJob) -> _Findings | None:
        """None if there are none, or it is too soon to draw again."""
        if job.running:
            time.sleep(_POLL)
        state = self._state(job)
        too_soon = job.running and time.monotonic() < self._drawn_at + _REDRAW
        if state == self._drawn or too_soon:
            return None
        self._drawn = state
        results = job.results()
        if len(results) == 0:
            return None

        problem = self.problem if self.problem in results.problems else results.problems[0]
        runs = results.select(problem)
        plots = study_plots(results, problem, list(job.plan.algorithms))
        cards = [self._card(name, plot, runs) for name, plot in plots.items()]
        self._drawn_at = time.monotonic()
        verdict = words.verdict(results, problem)
        return _Findings(
            problem, results.problems, verdict, cards, runs, results.summary(), results.comparisons(problem)
        )

    def _card(self, name: str, plot: Drawing, runs: list[FinishedCase]) -> _Card:
        look = Look(self.site.theme, self.site.zoom)
        figure = rendered(replace(plot, title="", keys=()), name, look, round(_PLOT_HEIGHT * look.zoom))
        figure.on_event(Tap, partial(self._tapped, plot, runs))
        return _Card(tag("h3", plot.title) + _key_html(plot), figure, tag("p", plot.caption, "muted"))

    def _state(self, job: StudyJob) -> tuple[Any, ...]:
        """All that the findings depend on."""
        return job, len(job.finished), self.problem, self.site.theme, self.site.zoom

    def draw(self, prepared: _StudyScreen) -> None:
        job = self.job
        running = job is not None and job.running
        self.start.visible = not running
        self.stop.visible = running
        self.bar.visible = running
        self.earlier.disabled = running
        self.status.object = tag("p", words.status(job), "muted")
        if job:
            self.bar.value = 100 * len(job.finished) // len(job.study.cases)
        if job and job is not self._form_job:
            self._form_job = job
            self._show_plan(job.plan)
        if prepared.earlier is not None:
            self._show_earlier(prepared.earlier, job.key if job else "")
        if job and not job.finished:  # whatever is on show is of an earlier study
            self.outcome.visible = False
            self._runs = []
        elif prepared.findings:
            self._show(prepared.findings)
        self.site.unlinked = False
        self.set_address(self._remember())

    def _show_plan(self, plan: Plan) -> None:
        for name, field in self.fields.items():
            value = getattr(plan, name)
            field.value = list(value) if isinstance(value, tuple) else value

    def _show_earlier(self, studies: dict[str, str], key: str) -> None:
        others = [other for other in studies.values() if other != key]
        if key in studies.values():
            self._set_earlier_menu(key, options=studies)
        else:
            self._set_earlier_menu("", options={"Choose one…": ""} | studies)
        self.earlier.visible = bool(others)

    def _show(self, findings: _Findings) -> None:
        self._runs = findings.runs
        self._set_problem_menu(findings.problem, options=findings.problems)
        choices = {"Choose one…": _NO_RUN}
        for index, result in enumerate(findings.runs):
            choices[f"{result.case.algorithm}, seed {result.case.seed}"] = index
        self._set_run_menu(_NO_RUN, options=choices)

        self.verdict.object = tag("p", findings.verdict, "lead")
        cards = []
        for above, figure, under in findings.cards:
            pane = pn.pane.Bokeh(figure, sizing_mode="stretch_width", margin=0)
            cards.append(column(prose(above), pane, prose(under)))
        self.plots.objects = cards
        self.summary.fill(findings.summary, "All problems", digits=3)
        self.tests.fill(findings.tests, f"Final errors on {findings.problem}, paired by seed", digits=2)
        self.outcome.visible = True

    # What the visitor asks for

    def _start(self) -> None:
        form = {name: field.value for name, field in self.fields.items()}
        self.site.notice = ""
        self.worker.submit(partial(self._start_study, **form))

    def _start_study(self, problems: list[str], algorithms: list[str], seeds: int, evaluations: int) -> None:
        """Go on with the study on show if it is this one and unfinished, and else begin a new one."""
        runs = len(problems) * len(algorithms) * integer(seeds, "Seeds", 1, MOST_RUNS)
        if runs > MOST_RUNS or integer(evaluations, "Evaluations", 1, 10**9) > MOST_EVALUATIONS:
            raise ValueError(
                f"The page takes {MOST_RUNS:,} runs of {MOST_EVALUATIONS} evaluations. For more, use: egoscope study"
            )
        plan = Plan(tuple(problems), tuple(algorithms), seeds, evaluations)
        plan.study()  # a wrong pairing is refused before anything is stored
        job = self.job
        is_the_same = job is not None and job.plan == plan
        if job and is_the_same and job.running and not job.halt.is_set():  # a double click
            return
        shelved: ShelvedStudy | None = None
        try:
            if job and is_the_same and job.shelved and not job.is_complete:
                job.shelved.mark(cancelled=False)
                shelved = job.shelved
            else:
                shelved = self.shelf.add(plan, self.site.browser)
        except OSError:  # the study runs all the same, and its status says that it is not kept
            shelved = None
        self._begin(plan, shelved)

    def _open(self, key: str) -> None:
        """Bring back the study with this key, unless it is on show."""
        try:
            if not key or (self.job and self.job.key == key):
                return
            shelved = self.shelf.find(key)
            if shelved is None:
                raise ValueError("This study's runs are not kept on this server. Run the study to make them again.")
            self._begin(shelved.stored.plan, shelved)
        finally:
            self._opening = ""

    def _begin(self, plan: Plan, shelved: ShelvedStudy | None) -> None:
        if self.job:
            self.job.halt.set()
        job = self.visit.remember(StudyJob(plan, self.shelf, shelved))
        self.visit.cleanup.callback(job.halt.set)

    def _cancel(self) -> None:
        if self.job:
            self.worker.submit(self.job.cancel)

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

    # The link

    def _remember(self) -> dict[str, str]:
        """The form, the study and the problem on show as the parameters of a link, to which this page comes back."""
        link = {}
        for name, field in self.fields.items():
            link[name] = ",".join(field.value) if isinstance(field.value, list) else str(field.value)
        key = self._opening or (self.job.key if self.job else "")
        if key:
            link["id"] = key
        if self.problem:
            link["problem"] = self.problem
        self.visit.links["study"] = link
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
