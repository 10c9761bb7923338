"""One run of a study: what to run, and what came of it."""

import hashlib
import json
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ..algorithms import get_algorithm
from ..problems import Problem, get_problem, problem_parameters
from ..problems.recipe import describe
from ..runs.run import Run
from ..search.design import usual_size
from ..support.checks import brief, one_of
from ..support.lazy import cached_property
from .entrants import Entrant


def assignments(pairs: list[str]) -> dict[str, str]:
    """["a=1", "b=2"] as a mapping."""
    for pair in pairs:
        if "=" not in pair:
            raise ValueError(f"Write {brief(pair)} as name=value.")
    return {key.strip().replace("-", "_"): value for key, value in (pair.split("=", 1) for pair in pairs)}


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
    declared = get_algorithm(algorithm).options
    return {key: declared[one_of(key, declared, f"option of {algorithm}:")].parse(text) for key, text in texts.items()}


@dataclass(frozen=True)
class Case:
    """`algorithm` is a label such as "ego-mo:batch=10" or "socu:paper=bagheri". The run may end early, once its
    best design is `within` a distance of an optimum, or `solved` to a share of max(1, |f*|)."""

    problem: str
    algorithm: str
    seed: int
    evaluations: int
    initial: int | None = None
    within: float | None = None
    solved: float | None = None

    def start(self, problem: Problem | None = None, entrant: Entrant | None = None) -> Run:
        """With the problem and the method that its labels stand for, where they do not say it themselves."""
        entrant = entrant or Entrant(self.algorithm)
        name, *pairs = entrant.name.split(":")
        texts = assignments(pairs)
        paper = texts.pop("paper", None)
        options = parsed_options(name, texts) | dict(entrant.options)
        problem = problem or problem_from(self.problem)
        initial = usual_size(problem.d) if self.initial is None and paper is None else self.initial  # the same for all
        return Run(problem, name, self.seed, initial, paper=paper, **options)

    def file_name(self, problem: Problem | None = None, entrant: Entrant | None = None, code: str = "") -> str:
        """`code` is the fingerprint of the problem's Python functions."""
        own = filter(None, [entrant and entrant.identity, code])
        identity = json.dumps([asdict(self), problem and describe(problem), *own])
        readable = "".join(c if c.isalnum() or c in "-_" else "-" for c in f"{self.problem}_{self.algorithm}")[:80]
        readable = readable.encode()[:200].decode(errors="ignore")  # a file's name may have 255 bytes
        return f"{readable}_{self.seed}_{hashlib.sha256(identity.encode()).hexdigest()[:10]}.json"

    def reached(self, run: Run) -> bool:
        about, best = run.problem.about, run.data.best
        if best is None or about.f_opt is None or about.x_opt is None:
            return False
        near = self.within is not None and np.linalg.norm(about.x_opt - best.x, axis=1).min() <= self.within
        return bool(
            near or (self.solved is not None and best.f - about.f_opt <= self.solved * max(1, abs(about.f_opt)))
        )


@dataclass(frozen=True)
class Result:
    """A finished case. `text` is its run file; if it failed, `error` says why and the run is as far as it got."""

    case: Case
    text: str
    error: str = ""
    problem: Problem | None = None
    entrant: Entrant | None = None

    @cached_property
    def run(self) -> Run:
        return Run.from_json(self.text, self.problem, **(self.entrant.functions if self.entrant else {}))


def carry_out(case: Case, problem: Problem | None, entrant: Entrant | None = None) -> tuple[str, str]:
    """The run file and the error, if any."""
    run = case.start(problem, entrant)
    try:
        while len(run.x) < case.evaluations and not run.stopped and not case.reached(run):
            run.until(min(case.evaluations, len(run.x) + len(run.ask().designs)))
    except Exception as error:  # a study records a failure and goes on
        return run.to_json(), f"{type(error).__name__}: {error}"
    return run.to_json(), ""
