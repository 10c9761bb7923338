"""What `egoscope run` prints at its end."""

import json
import sys
import time
from concurrent.futures import Executor
from typing import Any

import numpy as np

from ...core import Command, Problem, Run
from ...core.problems.crashes import may_be_marker
from ...core.problems.results import Result
from ...core.runs.outages import evaluate_aside, failure_of
from ...core.runs.recommendation import Recommendation
from ...core.space.grid import Row
from ...core.support.wording import count


def report(run: Run, as_json: bool) -> None:
    """Print a run's result. Caveats and failures go to stderr."""
    if run.problem.about.caveat:
        print(f"Note: {run.problem.about.caveat}", file=sys.stderr)
    failed = [row for row in run.results.evaluated if row.failed]
    if failed:
        print(f"{count(len(failed), 'evaluation')} failed, most recently because {failed[-1].error}", file=sys.stderr)
    crashes = run.data.suspects
    for words in dict.fromkeys(crash.words() for crash in crashes):
        print(words, file=sys.stderr)
    if crashes:
        print(f"To confirm it, carry on the saved run with --confirm {crashes[0].id + 1}.", file=sys.stderr)
    if as_json:
        print(json.dumps(_as_json(run)))
    else:
        print("\n".join(_lines(run)))


def report_check(problem: Problem, executor: Executor | None) -> None:
    """Evaluate the design in the middle of the space, and print what was read of it."""
    run = Run(problem, initial="small")
    x = run.ask().designs[0]
    print(f"Design: {_words(problem.space.row(x))}", flush=True)
    solver = problem.simulator
    if isinstance(solver, Command):
        print(f"Folder: {solver.cases / solver.free_check_name()}", flush=True)

    start = time.monotonic()
    result = evaluate_aside(problem, x, executor).result
    print(f"It took {time.monotonic() - start:.3g} s.")
    failure = failure_of(run, result)
    if failure:
        raise ValueError(f"The check failed: {failure}")

    for name, value in result.measured.items():
        remark = ""
        if name not in problem.quantities.names:
            remark = "  (only noted)"
        elif isinstance(value, float) and may_be_marker(value):
            remark = "  (is that a result? Solvers also write such a number when they crash)"
        print(f"  {_words({name: value})}{remark}")
    for name, value in result.derivatives.items():
        print(f"  {_words({name: value})}")
    broken = [limit.name for limit, g in zip(problem.limits, result.g, strict=True) if g > problem.tolerance]
    if broken:
        print(f"Every outcome was read. This design misses the limits on {', '.join(dict.fromkeys(broken))}.")
    else:
        print("Every outcome was read.")


def _as_json(run: Run) -> dict[str, Any]:
    result: dict[str, Any] = {
        "problem": run.problem.name,
        "algorithm": run.algorithm,
        "seed": run.seed,
        "evaluations": len(run.x),
        "cost": run.cost,
        "best": None,
        "least_violation": _design_as_json(run, run.least_violation),
    }
    if run.problem.several:
        result |= {"pareto": run.pareto, "hypervolume": run.hypervolume, "reference_point": run.reference_point}
    else:
        result["best"] = _design_as_json(run, run.best)
        advice = _under_noise(run)
        if advice:
            design = {"x": advice.x.tolist(), "row": advice.row}
            result["recommended"] = design | {"mean": advice.mean, "sigma": advice.sigma}
    stop = run.stopped
    result["stopped"] = stop.rule if stop else None
    return result


def _design_as_json(run: Run, design: Result | None) -> dict[str, Any] | None:
    if design is None:
        return None
    return {"x": design.x.tolist(), "f": design.f, "g": design.g.tolist(), "row": run.rows()[design.index]}


def _lines(run: Run) -> list[str]:
    problem = run.problem
    name = "" if problem.name == "python" else f" on {problem.name}"
    lines = [f"{run.settings}{name}, seed {run.seed}: {len(run.x)} evaluations"]
    if problem.space.fidelity:
        last = problem.space.level_names_of_fidelity[-1]
        lines[0] += f", {np.sum(~run.data.cheap)} of them at {last}, for a cost of {run.cost:g}"
    stop = run.stopped
    if stop:
        lines.append(f"Stopped by {stop.rule}: {stop.message}")

    leader = run.least_violation
    if leader and not run.data.best:
        where = _words(problem.space.row(leader.x))
        lines.append(f"Nothing is feasible. The least violation is {leader.violation:.4g} at {where}")
    elif leader and problem.several:
        lines.append(f"Hypervolume {run.hypervolume:.6g}, up to {_words(run.reference_point, 4)}. On the front:")
        lines += [f"  {_words(row, 6)}" for row in run.pareto]
    elif leader:
        lines += _best_lines(run, leader)
    if problem.about.f_opt is not None:
        lines.append(f"Known optimum f = {problem.about.f_opt:.10g}")
    return lines


def _best_lines(run: Run, best: Result) -> list[str]:
    problem = run.problem
    objective = problem.objectives[0]
    observed = f"{objective.name} = {objective.outward(best.f):.10g} at {_words(problem.space.row(best.x))}"
    lines = [f"Best {observed}"]
    advice = _under_noise(run)
    if advice:
        expected = f"{objective.name} = {advice.mean:.6g} ± {2 * advice.sigma:.2g} (2σ)"
        lines = [f"Recommended: {expected} at {_words(advice.row)}", f"Best observed: {observed}"]
    others = {name: best.measured.get(name) for name in problem.quantities.names if name != objective.name}
    if others and problem.simulator is not None:
        lines.append(f"That is row {best.number}, with {_words(others, 6)}")
    return lines


def _under_noise(run: Run) -> Recommendation | None:
    """The model's recommendation, if the results are noisy."""
    advice = run.recommended
    return advice if advice and advice.noisy else None


def _words(row: Row, digits: int = 8) -> str:
    """Such as "span = 9.8, mesh = fine"."""
    texts = []
    for name, value in row.items():
        shown = f"{value:.{digits}g}" if isinstance(value, float | np.floating) else value
        texts.append(f"{name} = {shown}")
    return ", ".join(texts)
