"""A run's result as one page, for somebody who did not run it. It needs no network, and has no script."""

from importlib.metadata import version
from importlib.resources import files

import jinja2

from ....core import Run
from ....core.frames.report import Report
from ....core.support.wording import count
from . import answer, history, limits, models


def report_page(run: Run, name: str = "") -> str:
    """The HTML of the report. `name` is what the run is called, such as the name of its file."""
    report = Report(run)
    own_files = files(__name__)
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    template = environment.from_string(own_files.joinpath("report.html").read_text("utf-8"))
    return template.render(
        style=own_files.joinpath("report.css").read_text("utf-8"),
        name=name or _problem_name(run),
        goal=answer.goal(run.problem),
        facts=_facts(run),
        formulas=_formulas(run),
        summary=answer.summary(report),
        design=answer.design_section(report),
        front=answer.front_section(report),
        limits=limits.section(report),
        drivers=models.drivers_section(report),
        trust=models.trust_section(report),
        convergence=history.convergence_section(report),
        failures=history.failures_section(report),
        version=version("egoscope"),
    )


def _problem_name(run: Run) -> str:
    return run.problem.about.title if run.problem.recipe["kind"] == "catalogue" else ""


def _facts(run: Run) -> list[str]:
    """How the result was come by."""
    facts = [count(len(run.x), "evaluation"), count(run.problem.design_d, "variable")]
    other_authors = [one.settings.source.title for one in run.rounds if one.settings.source]
    if other_authors:
        return [*facts, f"designs chosen by {other_authors[-1]}"]
    return [*facts, f"method {run.algorithm}", f"seed {run.seed}"]


def _formulas(run: Run) -> list[str]:
    """For a problem that was typed as formulas: what f and each g stand for."""
    problem = run.problem
    if problem.recipe["kind"] != "formulas":
        return []
    texts = [*problem.recipe["formulas"], *problem.recipe["constraints"]]
    return [
        f"{response.name} stands for {text}" for response, text in zip(problem.quantities.columns, texts, strict=False)
    ]
