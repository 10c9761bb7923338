"""The state of Explore as the parameters of a link, and back. docs/formats/links.md lists them."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import msgspec
import numpy as np

from ...core import Problem, Run, algorithm_names, get_algorithm
from ...core.frames import View
from ...core.runs.arguments import initial_argument
from ...core.runs.rounds import Line
from ...core.search.design import usual_size
from ...core.storage.descriptions import describe, rebuild
from ...core.studies.case import parsed_options, problem_from
from ...core.support import limits
from ...core.support.checks import brief, floats, integer, one_of
from ..plots.arrangement import Display
from ..plots.registry import all_plots
from ..plots.views import VIEWS
from ..ui.page import encode
from .following import is_watching
from .replaying import Branch, Edits, branches_of, edits_of, first_settings, replay, replay_branches
from .state import Explorer
from .typed_results import is_typed

LONGEST = 4000  # characters that we write; browsers and proxies allow more, but chat and mail programs may not
LONGEST_READ = 4 * LONGEST
FARTHEST_STEP = 1000  # that a link may ask a server to work out, over all branches
DEFAULT_PROBLEM = "branin-product"
_MOST_PATHS = 20
_LAST = "last"  # as a step: the end of a run that may still grow
_TOO_LARGE = "This state is too large for a link."

_OF_PROBLEM = {"problem", "recipe", "d", "phi"}
_OF_RUN = {"id", "algorithm", "seed", "initial", "budget", "step", "edits", "length", "branches", "branch"}
_OF_VIEW = ("window", "axes", "through", "constraint", "rule", "stage", "paths", "criteria", "objective")
_OF_DISPLAY = {"view", "truth", "brief", "plots", "large"}
_NO_OPTIONS = {*_OF_PROBLEM, *_OF_RUN, *_OF_VIEW, *_OF_DISPLAY}  # any other parameter is an option of the algorithm


class _DoesNotFit(Exception):
    """No link can hold the run. The message says why."""


def problem_label(problem: Problem) -> str:
    """A problem of the catalogue with its parameters, such as "rosenbrock:d=3"."""
    parameters = dict(problem.recipe["parameters"])
    if problem.noise:
        parameters["noise"] = problem.noise
    if problem.noise_seed:
        parameters["noise_seed"] = problem.noise_seed
    return ":".join([problem.name, *(f"{key}={value!r}" for key, value in parameters.items())])


def usual_algorithm(problem: Problem) -> str:
    """What a visitor sees first: the classic method for this kind of problem."""
    if problem.space.fidelity:  # no other chooses the level
        return "auto"
    able = algorithm_names(problem)
    return next(name for name in ("ego", "socu", "ehvi", "auto") if name in able)


def _usual_initial(problem: Problem) -> int | str:
    """The initial design of a link that states none. It is the same for every algorithm."""
    return "small" if problem.space.fidelity else usual_size(problem.d)


def teaching_size(problem: Problem) -> int | None:
    """The initial size when a problem is picked on the page. In 1D the usual ten would leave nothing to find."""
    return 4 if problem.d == 1 else None


# Writing


def write(explorer: Explorer) -> tuple[dict[str, str], str]:
    """The parameters of a link to what is on show; or none, and the reason why no link can hold it.

    A stored run is named by its `id`. If there is room, its steps up to the one on show are spelt out too, so that the
    link also opens on another server.
    """
    run = explorer.run
    step = {"step": str(explorer.cursor)}
    look = _write_view(explorer.view) | _write_display(explorer.display)
    if is_watching(explorer):  # the server has this run, and a reload must keep up with it
        return look | ({"step": _LAST} if explorer.at_end else step), ""
    if run.problem.about.foreign:  # the server has this run, and no link could
        return (step, "") if run.line == 0 else ({}, "A link cannot hold this branch.")
    key = explorer.stored.key(run) if explorer.stored else ""
    identity = {"id": key} if key else {}
    try:
        link = identity | _write_run(run, explorer.cursor, whole=not key) | look
        if len(encode(link)) > LONGEST:
            raise _DoesNotFit(_TOO_LARGE)
    except _DoesNotFit as reason:
        if key:
            return identity | step | look, ""
        return {}, str(reason)
    return link, ""


def _write_run(run: Run, cursor: int, whole: bool) -> dict[str, str]:
    """With `whole`, it has every branch and every edit. Without, it only has the way to the step `cursor`."""
    _check_fit(run, run.lines if whole else (run.lines[run.line],))
    line = run.lines[0 if whole else run.line]
    length = len(line.rounds) if whole else cursor
    settings = first_settings(line, length)

    problem = run.problem
    if problem.recipe["kind"] == "catalogue":
        link = {"problem": problem_label(problem)}
    else:
        link = {"recipe": _json(describe(problem))}
    link |= {"algorithm": settings.name, "seed": str(run.seed), "step": str(cursor)}
    for name, value in settings.chosen.items():
        link[name] = settings.algorithm.options[name].text(value)
    initial = initial_argument(run.initial)
    if initial != _usual_initial(problem):
        link["initial"] = _json(initial)
    if run.budget:
        link["budget"] = str(run.budget)

    edits = edits_of(run, line, 0, length, settings)
    branches = branches_of(run) if whole else []
    if edits:
        link["edits"] = _json(edits)
    if branches or any(int(index) > cursor for index in edits):
        link["length"] = str(length)
    if branches:
        link["branches"] = _json(msgspec.to_builtins(branches))
        link["branch"] = str(run.line)
    return link


def _check_fit(run: Run, lines: tuple[Line, ...]) -> None:
    """Find out quickly what cannot fit, before it is written. A number takes at least two characters."""
    if run.problem.recipe["kind"] == "python":
        raise _DoesNotFit("A link cannot hold a Python function.")
    pool = run.problem.space.pool
    if pool and 2 * pool.x.size > LONGEST:
        raise _DoesNotFit("This pool is too large for a link.")
    rounds = set().union(*(line.rounds for line in lines))
    numbers = sum(done.x.size for done in rounds if done.spelt_out)
    if len(rounds) > FARTHEST_STEP or 2 * numbers > LONGEST:
        raise _DoesNotFit(_TOO_LARGE)
    for settings in [done.settings for done in rounds] + [line.settings for line in lines]:
        if any(callable(value) for _, value in settings.values):
            raise _DoesNotFit("A link cannot hold a Python function.")


def _write_view(view: View) -> dict[str, str]:
    link = {}
    usual = View()
    for name in _OF_VIEW:
        value = getattr(view, name)
        if value == getattr(usual, name):
            continue
        if value is True:
            link[name] = "1"
        else:
            link[name] = ",".join(str(part) for part in np.ravel(value).tolist())
    return link


def _write_display(display: Display) -> dict[str, str]:
    link = {}
    if display.view and not display.plots:
        link["view"] = display.view
    if display.truth:
        link["truth"] = "1"
    if display.brief:
        link["brief"] = "1"
    if display.plots:
        link["plots"] = ",".join(display.plots)
    if display.large:
        link["large"] = display.large
    return link


def _json(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"))


# Reading


def read(explorer: Explorer, link: Mapping[str, str], start: Run | None = None) -> None:
    """Open a link. A wrong parameter raises a ValueError at once, before anything changes.

    A stored run, which `id` names, comes first. Next comes the run that the link spells out, and then `start`.
    """
    if len(encode(link)) > LONGEST_READ:
        raise ValueError(f"The link is longer than the limit of {LONGEST_READ:,} characters.")
    names_a_problem = "problem" in link or "recipe" in link
    run = start
    extras = None
    if explorer.stored and "id" in link:
        try:
            run, extras = explorer.stored.load(link["id"], start)
        except ValueError:
            if not names_a_problem:  # else the id is of another server, and the rest of the link serves
                raise

    journey = None
    goal = 0
    step = None
    if run is None or (names_a_problem and extras is None):
        run = new_run(link)
        journey = _journey(explorer, run, link)
        goal = whole(link, "length", whole(link, "step", 1, FARTHEST_STEP), FARTHEST_STEP)
    elif link.get("step", _LAST) != _LAST and not (extras and is_typed(run)):  # results are typed in at the latest step
        step = whole(link, "step", 1, limits.RESULTS)
    view = _read_view(link, run.problem)
    display = _read_display(link)

    if extras:
        explorer.reopen(run, extras)
    else:
        explorer.open(run, journey)
        explorer.goal = goal
    if step is not None:
        explorer.go(min(step, max(len(run.rounds), 1)))
    explorer.view = view
    explorer.display = display
    explorer.revision += 1


def new_run(link: Mapping[str, str]) -> Run:
    """The run that a link spells out, before its first step."""
    if "recipe" in link:
        problem = rebuild(loads(link, "recipe", ""))
    else:
        parameters = [f"{name}={link[name]}" for name in ("d", "phi") if name in link]
        problem = problem_from(":".join([link.get("problem", DEFAULT_PROBLEM), *parameters]))
    algorithm = get_algorithm(link.get("algorithm", usual_algorithm(problem)), problem).name
    options = parsed_options(algorithm, {name: text for name, text in link.items() if name not in _NO_OPTIONS})
    initial = loads(link, "initial", json.dumps(_usual_initial(problem)))
    run = Run(problem, algorithm, whole(link, "seed", 0, limits.SEED), initial, **options)
    run.budget = whole(link, "budget", 0, limits.EVALUATIONS) or None
    return run


def _journey(explorer: Explorer, run: Run, link: Mapping[str, str]) -> Iterator[None]:
    """The replay of the link's steps on a new `run`. The link is checked now, and the steps are taken later."""
    step = whole(link, "step", 1, FARTHEST_STEP)
    length = whole(link, "length", step, FARTHEST_STEP)
    try:
        edits = msgspec.convert(loads(link, "edits", "{}"), Edits)
        branches = msgspec.convert(loads(link, "branches", "[]"), list[Branch])
    except msgspec.ValidationError as error:
        raise ValueError(f"The link's edits or branches are malformed: {error}.") from None
    line = whole(link, "branch", 0, len(branches))
    in_all = length + sum(max(branch.length - branch.fork, 1) for branch in branches)
    integer(in_all, "The number of steps in a link", 0, FARTHEST_STEP + len(branches))

    def steps() -> Iterator[None]:
        yield from replay(run, length, edits)
        yield from replay_branches(run, branches)
        run.switch(line)
        explorer.cursor = min(step, len(run.rounds))

    return steps()


def _read_view(link: Mapping[str, str], problem: Problem) -> View:
    given: dict[str, Any] = {}
    if "window" in link:
        given["window"] = _read_window(link["window"], min(problem.d, 2))
    if "axes" in link:
        given["axes"] = _read_axes(link["axes"], problem.d)
    if "constraint" in link:
        given["constraint"] = whole(link, "constraint", 0, problem.n_constraints - 1)
    if "rule" in link:
        given["rule"] = one_of(link["rule"], ["schonlau", "socu"], "rule")
    return View(
        through=one_of(link.get("through", "next"), ["next", "best"], "slice"),
        stage=whole(link, "stage", 0, limits.BATCH),
        paths=whole(link, "paths", 0, _MOST_PATHS),
        criteria=link.get("criteria") == "1",
        objective=whole(link, "objective", 0, len(problem.objectives) - 1),
        **given,
    )


def _read_window(text: str, axes: int) -> tuple[tuple[float, float], ...]:
    ends = floats(text.split(","), "window")
    if len(ends) != 2 * axes or not np.isfinite(ends).all() or (ends[::2] >= ends[1::2]).any():
        raise ValueError("window must be a lower and an upper end for each axis.")
    return tuple((low, high) for low, high in ends.reshape(-1, 2).tolist())


def _read_axes(text: str, d: int) -> tuple[int, int]:
    variables = [_whole_number(part, "axes", d - 1) for part in text.split(",")]
    if len(variables) != 2 or variables[0] == variables[1]:
        raise ValueError("axes must be two different variables, counted from 0.")
    return variables[0], variables[1]


def _read_display(link: Mapping[str, str]) -> Display:
    plots = [one_of(name, all_plots(), "plot") for name in link.get("plots", "").split(",") if name]
    return Display(
        view=one_of(link["view"], VIEWS, "view") if "view" in link else "",
        truth=link.get("truth") == "1",
        brief=link.get("brief") == "1",
        plots=tuple(dict.fromkeys(plots)),
        large=one_of(link["large"], all_plots(), "plot") if "large" in link else "",
    )


def whole(link: Mapping[str, str], key: str, default: int, most: int) -> int:
    """The parameter `key` as a whole number from 0 to `most`, or `default` if the link has none."""
    if key not in link:
        return default
    return _whole_number(link[key], key, max(most, default))


def _whole_number(text: str, name: str, most: int) -> int:
    is_number = text.isdecimal() and len(text) < 25  # Python is slow to read a very long one
    return integer(int(text) if is_number else text, name, 0, most)


def loads(link: Mapping[str, str], key: str, default: str) -> Any:
    """The parameter `key`, or else the text `default`, read as JSON."""
    try:
        return json.loads(link.get(key, default))
    except (ValueError, RecursionError):
        raise ValueError(f"The link's {key}, {brief(link[key])}, is cut off or malformed.") from None
