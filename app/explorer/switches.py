"""The switches above Explore's plots: which of them a step has, and what each does."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ...core import Step
from ...core.frames.limits import modelled_limits, places_for, short_name
from ...core.runs.authorship import Origin
from ...core.support.checks import Array, integer, one_of
from ...core.support.wording import figure
from ...core.surrogate.protocol import HasLengthScales
from ..plots.arrangement import SIDE_BY_SIDE, arrange, is_sliced, possible_plots
from ..plots.registry import all_plots
from ..plots.snapshot import Snapshot
from ..ui.components import button, select, slider, toggle
from . import stepping
from .state import Explorer

Switch = dict[str, Any]

POINTER_MODES = {"probe": "probes", "evaluate": "evaluates", "drag": "drags a design", "delete": "deletes a design"}
_RULES = {"": "own", "schonlau": "Schonlau", "socu": "SOCU"}  # for the probability of feasibility
_PRESENTER_SLOTS = 4  # plots that a lecturer can show side by side
_FURTHER_PLOTS = {"profiles": "Profiles", "shape": "Shape"}
_LOG_THETAS = np.linspace(-3, 3, 61)  # the notches of the slider for θ
_THETA_RANGE = 1e-4, 1e4  # that of the likelihood's plot
_LONGEST_NAME = 24  # characters of a variable's name in a menu


def commands(explorer: Explorer) -> dict[str, Callable[[Any], Any]]:
    """What each switch does with the value that the browser sends, by the switch's name."""
    actions: dict[str, Callable[[Any], Any]] = {
        "set theta": lambda size: explorer.try_out(theta=_scaled_theta(explorer.step, float(size))),
        "fix theta": lambda size: explorer.change(theta=_scaled_theta(explorer.step, float(size))),
        "undo": lambda _: explorer.undo(),
        "redo": lambda _: explorer.redo(),
        "offer": lambda _: _take_offer(explorer),
        "more": lambda _: explorer.show(brief=False, large="", view="overview"),
        "truth": lambda on: explorer.show(truth=bool(on), brief=False),
        "beside": lambda on: explorer.show(large="", plots=SIDE_BY_SIDE if on else ()),
        "rule": lambda rule: explorer.look(rule=one_of(rule, _RULES, "rule")),
        "constraint": lambda j: explorer.look(constraint=abs(int(j)) if j else None),
        "through": lambda design: explorer.look(through=one_of(design, ["next", "best"], "design")),
    }
    for name in _FURTHER_PLOTS:
        actions[name] = partial(_enlarge_or_not, explorer, name)
    for axis in range(2):
        actions[f"axis{axis}"] = partial(_turn_slice, explorer, axis)
    for slot in range(_PRESENTER_SLOTS):
        actions[f"plot{slot}"] = partial(_choose_plot, explorer, slot)
    return actions


def for_presenter(explorer: Explorer) -> list[Switch]:
    """A lecturer chooses the plots, and needs nothing that changes the run."""
    names = {"": "none"} | {name: name for name in possible_plots(explorer.run.problem)}
    menus = [select(f"plot{slot}", f"Plot {slot + 1}", name, names) for slot, name in enumerate(_slots(explorer))]
    return _for_everyone(explorer) + menus


def for_visitor(explorer: Explorer, snapshot: Snapshot, pointer_mode: str) -> list[Switch]:
    """All the switches that mean something at the step on show."""
    step = snapshot.step
    switches = _for_everyone(explorer)
    if step.settings.options.get("reference_point") is not None:
        switches.append(button("reference", "Infer the reference point", "Let it follow the front again"))
    switches += _beside_switch(explorer)
    if explorer.run.problem.cheap and step.models:
        switches.append(toggle("truth", "Truth and error", explorer.display.truth))
    switches.append(button("undo", "Undo", "Nothing evaluated is lost", disabled=not explorer.can_undo))
    if explorer.can_redo:
        switches.append(button("redo", "Redo", "Bring back what was undone"))
    switches.append(select("click", "Pointer", pointer_mode, POINTER_MODES))
    return switches + _feasibility_switches(explorer, snapshot) + _further_plots(explorer) + _slice_switches(explorer)


def theta_slider(step: Step) -> list[Switch]:
    """A slider for the geometric mean of the objective's θ, if its model has one."""
    theta = _theta(step)
    if theta is None or "theta" not in step.settings.options:
        return []
    place = int(np.abs(_LOG_THETAS - np.log10(theta).mean()).argmin())
    notches = {size: figure(size, 2) for size in (10**_LOG_THETAS).tolist()}
    return [slider("set theta", "θ", place, notches) | {"released": "fix theta"}]


def _theta(step: Step) -> Array | None:
    """(d,) the θ of the first objective's model."""
    model = next(iter(step.fitted_models.values()), None)
    return model.theta if isinstance(model, HasLengthScales) else None


def _scaled_theta(step: Step, size: float) -> list[float]:
    """The step's θ with this geometric mean, to three figures. The variables keep their proportions."""
    theta = _theta(step)
    if theta is None:
        raise ValueError("This step's model has no θ.")
    scaled = np.clip(size * theta / np.exp(np.log(theta).mean()), *_THETA_RANGE)
    return [float(f"{value:.3g}") for value in scaled]


def _for_everyone(explorer: Explorer) -> list[Switch]:
    return stepping.zoom_buttons(explorer) + stepping.objective_switch(explorer) + stepping.stage_switch(explorer)


def _beside_switch(explorer: Explorer) -> list[Switch]:
    """It sets a second model beside the step's own, if there is one to compare."""
    step = explorer.step
    is_on = explorer.display.plots == SIDE_BY_SIDE
    if explorer.other:
        return [toggle("beside", "Beside the other run", is_on)]
    if "model" in step.settings.chosen and step.model_origin.decided:
        return [toggle("beside", "Beside Kriging", is_on)]
    if is_on or step.model_origin is Origin.THEIRS:
        return [toggle("beside", "Beside egoscope's", is_on)]
    return []


def _feasibility_switches(explorer: Explorer, snapshot: Snapshot) -> list[Switch]:
    """They are shown in the view of the constraints, with an enlarged feasibility, or once they have been used."""
    view = explorer.view
    display = explorer.display
    is_changed = bool(view.rule) or view.constraint is not None
    is_asked_for = "feasibility" in (display.large, *display.plots)
    has_each_limit = snapshot.view.each_limit and display.tab != "why"
    if not snapshot.step.constraints or not (is_changed or is_asked_for or has_each_limit):
        return []
    limits = modelled_limits(snapshot.step, explorer.run.problem)
    names: dict[Any, str] = {limited.columns[0]: short_name(limited) for limited in limits}
    chosen = "" if view.constraint is None else view.constraint
    if not snapshot.view.each_limit:
        which = select("constraint", "Feasibility of", chosen, {"": "all"} | names)
        return [which, select("rule", "Rule", view.rule, _RULES)]
    rule = select("rule", "Rule", view.rule, _RULES)
    if places_for(len(limits)) == len(limits):
        return [rule]
    return [select("constraint", "Show", chosen, {"": "the least likely"} | names), rule]


def _further_plots(explorer: Explorer) -> list[Switch]:
    """The plots that only some problems have, and for which a view may have no room."""
    names = possible_plots(explorer.run.problem)
    large = explorer.display.large
    return [toggle(name, label, large == name) for name, label in _FURTHER_PLOTS.items() if name in names]


def _slice_switches(explorer: Explorer) -> list[Switch]:
    problem = explorer.run.problem
    if not is_sliced(problem):
        return []
    variables = {j: problem.names[j][:_LONGEST_NAME] for j in problem.space.design_columns}
    across, up = explorer.view.drawn(problem)
    switches = [select("axis0", "Across", across, variables), select("axis1", "up", up, variables)]
    if not problem.several:
        switches.append(select("through", "through", explorer.view.through, {"next": "next", "best": "best"}))
    return switches


def _enlarge_or_not(explorer: Explorer, name: str, on: bool) -> None:
    explorer.show(large=name if on else "", plots=())


def _take_offer(explorer: Explorer) -> None:
    """A method's own picture may offer other settings to try."""
    picture = explorer.step.picture
    if picture and picture.offer:
        explorer.change(**picture.offer.options)


def _turn_slice(explorer: Explorer, axis: int, value: str) -> None:
    """Put a variable on an axis. If the other axis has it, the two change places."""
    variable = integer(int(value), "variable", 0, explorer.run.problem.d - 1)
    axes = explorer.view.drawn(explorer.run.problem)
    other = 1 - axis
    if axes[other] == variable:
        axes[other] = axes[axis]
    axes[axis] = variable
    explorer.look(axes=tuple(axes), window=None)


def _slots(explorer: Explorer) -> list[str]:
    """The plot in each of the presenter's slots; "" for none. At first they hold the view's own."""
    on_show = arrange(explorer.step, explorer.run.problem, explorer.display).plots
    padded = [*on_show] + [""] * _PRESENTER_SLOTS
    return padded[:_PRESENTER_SLOTS]


def _choose_plot(explorer: Explorer, slot: int, name: str) -> None:
    slots = _slots(explorer)
    slots[slot] = one_of(name, all_plots(), "plot") if name else ""
    plots = tuple(dict.fromkeys(plot for plot in slots if plot))
    explorer.show(large="", plots=plots or ("mean",))
