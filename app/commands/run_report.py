"""What `egoscope run` prints."""

import json
import sys
from typing import Any

from ...core import Run
from ...core.problems.results import Result
from ...core.runs.recommendation import Recommendation
from ...core.space.grid import Row


def report(run: Run, as_json: bool) -> None:
    if caveat := run.problem.about.caveat:
        print(f"Note: {caveat}", file=sys.stderr)
    if errors := run.errors:
        print(f"{len(errors)} evaluation(s) failed, the last because {list(errors.values())[-1]}", file=sys.stderr)
    print(json.dumps(_as_json(run)) if as_json else "\n".join(_lines(run)))


def _as_json(run: Run) -> dict[str, Any]:
    def plain(design: Result | None) -> dict[str, Any] | None:
        if design is None:
            return None
        return {"x": design.x.tolist(), "f": design.f, "g": design.g.tolist(), "row": run.rows()[design.index]}

    stop = run.stopped
    result = {"problem": run.problem.name, "algorithm": run.algorithm, "seed": run.seed, "evaluations": len(run.x)}
    result |= {"best": None if run.problem.several else plain(run.best), "least_violation": plain(run.least_violation)}
    if run.problem.several:
        result |= {"pareto": run.pareto, "hypervolume": run.hypervolume, "reference_point": run.reference_point}
    elif advice := _under_noise(run):
        result["recommended"] = {"x": advice.x.tolist(), "row": advice.row, "mean": advice.mean, "sigma": advice.sigma}
    return result | {"stopped": stop and stop.rule}


def _lines(run: Run) -> list[str]:
    problem, nearest = run.problem, run.least_violation
    lines = [f"{run.settings} on {problem.name}, seed {run.seed}: {len(run.x)} evaluations"]
    if stop := run.stopped:
        lines.append(f"Stopped by {stop.rule}: {stop.message}")
    if nearest and not run.data.best:
        where = _words(problem.space.row(nearest.x))
        lines.append(f"Nothing is feasible. The least violation is {nearest.violation:.4g} at {where}")
    elif nearest and problem.several:
        lines.append(f"Hypervolume {run.hypervolume:.6g}, up to {_words(run.reference_point, 4)}. On the front:")
        lines += [f"  {_words(row, 6)}" for row in run.pareto]
    elif nearest:
        name, advice = problem.objectives[0].name, _under_noise(run)
        if advice:
            lines.append(
                f"Recommended: {name} = {advice.mean:.6g} ± {2 * advice.sigma:.2g} (2σ) at {_words(advice.row)}"
            )
        best = f"{name} = {problem.sign * nearest.f:.10g} at {_words(problem.space.row(nearest.x))}"
        lines.append(f"Best observed: {best}" if advice else f"Best {best}")
    if problem.about.f_opt is not None:
        lines.append(f"Known optimum f = {problem.about.f_opt:.10g}")
    return lines


def _under_noise(run: Run) -> Recommendation | None:
    advice = run.recommended
    return advice if advice and advice.noisy else None


def _words(row: Row, digits: int = 8) -> str:
    return ", ".join(
        f"{name} = {value:.{digits}g}" if isinstance(value, float) else f"{name} = {value}"
        for name, value in row.items()
    )
