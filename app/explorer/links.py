"""The state of Explore as a query string, and back. docs/files.md lists the parameters."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ...core import Problem, Run, algorithm_names, get_algorithm
from ...core.frames import View
from ...core.problems.recipe import describe, rebuild
from ...core.runs.arguments import initial_argument
from ...core.runs.history import INITIAL
from ...core.search.design import usual_size
from ...core.studies.case import parsed_options, problem_from
from ...core.support import limits
from ...core.support.checks import brief, floats, integer, one_of
from ..plots.arrangement import Display
from ..plots.registry import all_plots
from ..ui.page import encode
from . import edits
from .state import Explorer

LONGEST = 4000  # characters; browsers and proxies allow more, but chat and mail programs may not
FARTHEST_STEP = 1000
DEFAULT_PROBLEM = "branin-product"
_OWN = {"problem", "recipe", "d", "phi", "algorithm", "seed", "initial", "budget", "step", "edits"}
_OWN |= {"window", "axes", "through", "constraint", "rule", "stage", "paths", "criteria", "truth", "plots", "large"}
_OWN |= {"brief", "objective", "id"}


def problem_label(problem: Problem) -> str:
    parameters = problem.recipe["parameters"] | {k: v for k in ("noise", "noise_seed") if (v := getattr(problem, k))}
    return ":".join([problem.name, *(f"{key}={value!r}" for key, value in parameters.items())])


def usual_algorithm(problem: Problem) -> str:
    """What a visitor sees first: the classic method for this kind of problem."""
    able = algorithm_names(problem)
    return next(name for name in ("ego", "socu", "ehvi", "auto") if name in able)


def teaching_size(problem: Problem) -> int | None:
    """The initial size when a problem is picked on the page. In 1D the usual ten would leave nothing to find."""
    return 4 if problem.d == 1 else None


def write(explorer: Explorer) -> tuple[dict[str, str], str]:
    """The link's parameters; or none, and the reason why this state does not fit in a link."""
    link, obstacle = _spelt_out(explorer)
    key = explorer.kept.key(explorer.run) if explorer.kept else ""
    return ({"id": key} | link, "") if key else (link, obstacle)


def _spelt_out(explorer: Explorer) -> tuple[dict[str, str], str]:
    run, view, display = explorer.run, explorer.view, explorer.display
    problem, shown = run.problem, explorer.step.settings
    history = run.rounds[: explorer.cursor]
    used = [one.settings for one in history if set(one.roles) != {INITIAL}] + [shown]
    if problem.about.foreign:  # the server has this run, and no link could
        return ({"step": str(explorer.cursor)}, "") if not run.line else ({}, "A link cannot hold this branch.")
    if problem.recipe["kind"] == "python" or any(callable(value) for s in used for _, value in s.values):
        return {}, "A link cannot hold a Python function."
    if explorer.cursor > FARTHEST_STEP or sum(one.x.size for one in history if one.spelt_out) > LONGEST / 3:
        return {}, "This state is too large for a link."
    pool = problem.space.pool
    if pool and pool.x.size > LONGEST / 2:
        return {}, "This pool is too large for a link."
    link = (
        {"problem": problem_label(problem)}
        if problem.recipe["kind"] == "catalogue"
        else {"recipe": _json(describe(problem))}
    )
    link |= {"algorithm": used[0].name, "seed": str(run.seed), "step": str(explorer.cursor)}
    link |= {key: used[0].algorithm.options[key].text(value) for key, value in used[0].chosen.items()}
    if (initial := initial_argument(run.initial)) != usual_size(problem.d):
        link["initial"] = _json(initial)
    if run.budget:
        link["budget"] = str(run.budget)
    if changes := _edits(explorer, used[0]):
        link["edits"] = _json(changes)
    for key in ("window", "axes", "through", "constraint", "rule", "stage", "paths", "criteria", "objective"):
        if (value := getattr(view, key)) != getattr(View(), key):
            link[key] = ",".join(map(str, np.ravel(int(value) if isinstance(value, bool) else value).tolist()))
    link |= {"truth": "1"} if display.truth else {}
    link |= {"brief": "1"} if display.brief else {}
    link |= {"plots": ",".join(display.plots)} if display.plots else {}
    link |= {"large": display.large} if display.large else {}
    return (link, "") if len(encode(link)) <= LONGEST else ({}, "This state is too large for a link.")


def _edits(explorer: Explorer, settings: Any) -> dict[str, dict[str, Any]]:
    """By step, whatever a plain replay of the algorithm would not do."""
    run = explorer.run
    changes: dict[str, dict[str, Any]] = {}
    for index in range(explorer.cursor + 1):
        done = run.rounds[index] if index < len(run.rounds) else None
        edit: dict[str, Any] = {}
        now, initial = done.settings if done else run.settings, bool(done and set(done.roles) == {INITIAL})
        if now != settings and not (initial and index < explorer.cursor):
            edit, settings = {"algorithm": now.name, "options": now.chosen}, now
        if done and (done.spelt_out or done.asked or run.problem.f is None):
            edit |= edits.write(done, told=run.problem.f is None)
        elif done and done.short(run.initial_size):
            edit["count"] = len(done.x)
        changes |= {str(index): edit} if edit else {}
    return changes


def read(explorer: Explorer, link: Mapping[str, str], start: Run | None = None) -> None:
    """Open a link. A wrong parameter raises a ValueError at once, before anything changes.

    `start` is the run for a link that names no problem. A stored run, which `id` names, comes before both.
    """
    stored = _stored(explorer, link)
    if stored:
        start, link = stored, {key: text for key, text in link.items() if key not in ("problem", "recipe", "step")}
    if len(encode(link)) > 4 * LONGEST:
        raise ValueError(f"The link is longer than the limit of {4 * LONGEST:,} characters.")
    goal = whole(link, "step", 1, FARTHEST_STEP)
    run = start if start and not link.keys() & {"problem", "recipe"} else new_run(link)
    changes = loads(link, "edits", "{}")
    if not (isinstance(changes, dict) and all(isinstance(edit, dict) for edit in changes.values())):
        raise ValueError("The link's edits are malformed.")
    view, plots = _view(link, run.problem), link.get("plots", "")
    display = Display(
        truth=link.get("truth") == "1",
        brief=link.get("brief") == "1",
        plots=tuple(dict.fromkeys(one_of(p, all_plots(), "plot") for p in plots.split(",") if plots)),
        large=one_of(link["large"], all_plots(), "plot") if "large" in link else "",
    )
    explorer.open(run, None if run is start else _replay(explorer, run, goal, changes))
    if run is start and "step" in link:
        explorer.go(min(goal, max(len(run.rounds), 1)))
    if stored:
        explorer.recall()
    explorer.view, explorer.display = view, display
    explorer.revision += 1


def _stored(explorer: Explorer, link: Mapping[str, str]) -> Run | None:
    """On another server the id means nothing, and the rest of the link serves."""
    try:
        return explorer.kept.load(link["id"]) if explorer.kept and "id" in link else None
    except ValueError:
        if link.keys() & {"problem", "recipe"}:
            return None
        raise


def new_run(link: Mapping[str, str]) -> Run:
    if "recipe" in link:
        problem = rebuild(loads(link, "recipe", ""))
    else:
        problem = problem_from(
            ":".join([link.get("problem", DEFAULT_PROBLEM), *(f"{k}={link[k]}" for k in ("d", "phi") if k in link)])
        )
    algorithm = get_algorithm(link.get("algorithm", usual_algorithm(problem)), problem).name
    options = parsed_options(algorithm, {key: text for key, text in link.items() if key not in _OWN})
    initial = loads(link, "initial", str(usual_size(problem.d)))  # the same for every algorithm
    run = Run(problem, algorithm, whole(link, "seed", 0, limits.SEED), initial, **options)
    run.budget = whole(link, "budget", 0, limits.EVALUATIONS) or None
    return run


def _replay(explorer: Explorer, run: Run, goal: int, changes: dict[str, dict[str, Any]]) -> Iterator[None]:
    for index in range(goal + 1):
        edit = changes.get(str(index), {})
        try:
            if "algorithm" in edit:
                defaults = {name: option.default for name, option in get_algorithm(edit["algorithm"]).options.items()}
                run.branch(None, edit["algorithm"], **defaults | edit["options"])
            if "x" in edit:
                edits.carry_out(run, edit)
            elif (index == goal and "count" not in edit) or explorer.obstacle:
                return
            else:
                count = integer(edit.get("count", len(run.ask().designs)), "count", 1, limits.EVALUATIONS)
                run.until(min(len(run.x) + min(count, len(run.ask().designs)), run.budget or limits.EVALUATIONS))
        except (KeyError, TypeError, IndexError):
            raise ValueError(f"The link's edit of step {index} is malformed.") from None
        if index < goal:
            yield
    explorer.cursor = goal


def _view(link: Mapping[str, str], problem: Problem) -> View:
    d, window, axes = problem.d, None, (0, 1)
    if "window" in link:
        ends = floats(link["window"].split(","), "window")
        if len(ends) != 2 * min(d, 2) or not (np.isfinite(ends).all() and (ends[::2] < ends[1::2]).all()):
            raise ValueError("window must be a lower and an upper end for each axis.")
        window = tuple((low, high) for low, high in ends.reshape(-1, 2).tolist())
    if "axes" in link:
        chosen = [whole({"axes": part}, "axes", 0, d - 1) for part in link["axes"].split(",")]
        if len(chosen) != 2 or chosen[0] == chosen[1]:
            raise ValueError("axes must be two different variables, counted from 0.")
        axes = chosen[0], chosen[1]
    return View(
        window,
        axes,
        one_of(link.get("through", "next"), ["next", "best"], "slice"),
        whole(link, "constraint", 0, problem.n_constraints - 1) if "constraint" in link else None,
        one_of(link["rule"], ["schonlau", "socu"], "rule") if "rule" in link else "",
        whole(link, "stage", 0, limits.BATCH),
        paths=whole(link, "paths", 0, 20),
        criteria=link.get("criteria") == "1",
        objective=whole(link, "objective", 0, len(problem.objectives) - 1),
    )


def whole(link: Mapping[str, str], key: str, default: int, most: int) -> int:
    text = link.get(key, str(default))
    return integer(int(text) if text.isdecimal() and len(text) < 25 else text, key, 0, max(most, default))


def _json(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"))


def loads(link: Mapping[str, str], key: str, default: str) -> Any:
    try:
        return json.loads(link.get(key, default))
    except (ValueError, RecursionError):
        raise ValueError(f"The link's {key}, {brief(link[key])}, is cut off or malformed.") from None
