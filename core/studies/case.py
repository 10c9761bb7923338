"""One run of a study: what to run, and what came of it."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..algorithms import get_algorithm
from ..problems import Problem, get_problem, problem_parameters
from ..runs.run import Run
from ..search.design import usual_size
from ..support.checks import brief, one_of
from ..support.lazy import cached_property
from .entrants import Entrant


def assignments(pairs: list[str]) -> dict[str, str]:
    """["a=1", "b=2"] as {"a": "1", "b": "2"}."""
    texts = {}
    for pair in pairs:
        name, equals, text = pair.partition("=")
        if not equals:
            raise ValueError(f"Write {brief(pair)} as name=value.")
        texts[name.strip().replace("-", "_")] = text
    return texts


def problem_from(label: str) -> Problem:
    """A catalogue problem from a label such as "rosenbrock:d=3" or "branin:noise=0.5"."""
    name, *pairs = label.split(":")
    parameters: dict[str, Any] = {}
    for key, text in assignments(pairs).items():
        one_of(key, [*problem_parameters(name), "noise", "noise_seed"], f"parameter of {name}:")
        try:
            parameters[key] = int(text) if text.strip().isdigit() else float(text)
        except ValueError:
            raise ValueError(f"{key} must be a number, not {brief(text)}.") from None
    return get_problem(name, **parameters)


def parsed_options(algorithm: str, texts: dict[str, str]) -> dict[str, Any]:
    """The values of an algorithm's options, from the texts that were typed for them."""
    declared = get_algorithm(algorithm).options
    values = {}
    for name, text in texts.items():
        one_of(name, declared, f"option of {algorithm}:")
        values[name] = declared[name].parse(text)
    return values


@dataclass(frozen=True)
class Case:
    """One run of a study, in plain values.

    Attributes
    ----------
    problem, algorithm : str
        Labels, such as "rosenbrock:d=3" and "ego-mo:batch=10", or the user's names for objects of their own.
    initial : int, optional
        The size of the initial design. By default it is the same for every algorithm, or else the paper's.
    within : float, optional
        The run ends early once its best design is within this distance of an optimum.
    solved : float, optional
        The run ends early once its error is at most this share of max(1, |f*|).
    """

    problem: str
    algorithm: str
    seed: int
    evaluations: int
    initial: int | None = None
    within: float | None = None
    solved: float | None = None

    def reached(self, run: Run) -> bool:
        """Whether the run may end early."""
        about = run.problem.about
        best = run.data.best
        if best is None or about.f_opt is None or about.x_opt is None:
            return False
        if self.within is not None and np.linalg.norm(about.x_opt - best.x, axis=1).min() <= self.within:
            return True
        return self.solved is not None and best.f - about.f_opt <= self.solved * max(1, abs(about.f_opt))


class Job(NamedTuple):
    """A case, with the user's own problem and method where its labels do not say what those are.

    `earlier` holds the texts of saved runs that may be this job's, if the user's code has not been edited since.
    """

    case: Case
    problem: Problem | None = None
    entrant: Entrant | None = None
    earlier: tuple[str, ...] = ()

    def start(self) -> Run:
        """Its run, before any evaluation."""
        entrant = self.entrant or Entrant(self.case.algorithm)
        name, *pairs = entrant.name.split(":")
        texts = assignments(pairs)
        paper = texts.pop("paper", None)
        options = parsed_options(name, texts) | dict(entrant.options)
        problem = self.problem or problem_from(self.case.problem)
        initial = self.case.initial
        if initial is None and paper is None and not problem.space.fidelity:
            initial = usual_size(problem.d)
        return Run(problem, name, self.case.seed, initial, paper=paper, **options)


class Ending(NamedTuple):
    """A job's run file, and any error. One that is not `final` came from the machine, so is worth another try."""

    text: str
    error: str = ""
    final: bool = True


def carry_out(job: Job) -> Ending:
    """Run a job to its end, or as far as it gets."""
    run = job.start()
    budget = job.case.evaluations
    try:
        if run.problem.space.fidelity:
            run.until(cost=budget * float(run.problem.space.level_costs[-1]))
            return Ending(run.to_json())
        while len(run.x) < budget and not run.stopped and not job.case.reached(run):
            after_next_step = len(run.x) + len(run.ask().designs)
            run.until(min(budget, after_next_step))
    except Exception as error:  # a study records a failure and goes on
        return Ending(run.to_json(), f"{type(error).__name__}: {error}")
    return Ending(run.to_json())


@dataclass(frozen=True)
class FinishedCase:
    """A finished case. `text` is its run file; if it failed, `error` says why and the run is as far as it got."""

    job: Job
    text: str
    error: str = ""

    @property
    def case(self) -> Case:
        return self.job.case

    @cached_property
    def run(self) -> Run:
        functions = self.job.entrant.functions if self.job.entrant else {}
        return Run.from_json(self.text, self.job.problem, **functions)
