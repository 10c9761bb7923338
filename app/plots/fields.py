"""The plots of the frame's fields: what the model believes, and what a design is worth."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ...core import Problem, Step
from ...core.drawing import Drawing
from ...core.frames.fields import maximises_plain_ei
from ...core.frames.limits import condition
from ...core.runs.authorship import Origin
from ...core.surrogate import HasCovariance
from ...core.surrogate.protocol import OWN
from .arrangement import is_sliced
from .curves import band_round
from .field_drawing import field_drawing, finer
from .overlays import FieldPlot, Overlay
from .registry import Help, Plot, has_models, never
from .snapshot import Snapshot

_CAPTIONS = {
    "mean": "The model's best guess of each design's result: darker is better.",
    "cheap-mean": "What the cheaper level would give, from its many results.",
    "level-difference": "What the last level adds to that, from its few.",
    "sigma": "How far that guess may be off. It grows away from the evaluated designs.",
    "ei": "EI is the gain to be expected, if there were no limits to keep.",
    "feasibility": "How far the models trust a design to keep all limits, from 0 to 1.",
}


def has_own_ei(step: Step, *_: Any) -> bool:
    """Whether EI is shown unasked. In another optimiser's step it is not, lest it be taken for their criterion."""
    return has_models(step) and step.author.is_egoscope


def has_one_objective(problem: Problem) -> bool:
    """Whether the plots of EI and of its fronts make sense."""
    return not problem.several


def maximisation(step: Step) -> str:
    """What this step did, as TeX."""
    if not step.criterion:
        return r"\text{no criterion}"
    return rf"x_{{\mathrm{{next}}}} = \arg\max_x \; {step.criterion.tex}"


def field_plot(name: str, help: Help | Callable[[Step], Help], overlay: Overlay, **conditions: Any) -> Plot:
    """The plot of the field of this name. By default it is about belief, and is shown once there are models."""

    def plot_of(snapshot: Snapshot) -> FieldPlot:
        frame = snapshot.frame
        if name in ("our-mean", "our-sigma") and frame.beside:
            frame = frame.beside
        return FieldPlot(snapshot, name, frame, name, overlay)

    def draw(snapshot: Snapshot) -> Drawing:
        drawing = field_drawing(plot_of(snapshot))
        return replace(drawing, title=_title(snapshot, name), caption=drawing.caption or _caption(snapshot, name))

    usual = Plot(
        name=name,
        draw=draw,
        help=help,
        telling=has_models,
        refine=lambda snapshot: finer(plot_of(snapshot), snapshot.view),
        in_space=True,
    )
    return replace(usual, **conditions)


def _title(snapshot: Snapshot, name: str) -> str:
    frame = snapshot.frame
    arrangement = snapshot.arrangement
    field = frame.fields[name]
    is_curve = frame.ys is None
    if name == "mean" and field.values is None:
        has_true_curve = is_curve and frame.fields["truth"].values is not None
        return "True function" if has_true_curve else "Designs"
    title = field.title
    if not arrangement.is_prominent(name) or (field.scale and field.scale.log):
        title = title.replace("Expected improvement", "EI")
    is_maximised = (name == "log-ei" and arrangement.merged) or (name == "ei" and _stands_for_criterion(snapshot))
    if is_maximised:
        title = f"Maximised: {title.replace('Expected', 'expected')}"
    is_mean = name == "mean" or field.limit
    if is_curve and is_mean and band_round(frame, name) is not None:
        return f"{title} ± 2σ"
    if field.scale is None or is_mean:
        return title
    if field.scale.log:
        return f"{title}, log scale"
    if name in arrangement.stacked and (field.scale.below or field.scale.above):
        return f"{title} (clipped)"
    return title


def _caption(snapshot: Snapshot, name: str) -> str:
    """In the view that argues, a line on the part that a map plays in the argument."""
    field = snapshot.frame.fields[name]
    if snapshot.display.tab != "why" or snapshot.frame.ys is None or field.values is None:
        return ""
    if field.limit:
        return f"The model's best guess. In green it keeps to {condition(field.limit.limited)}."
    peak = "" if snapshot.display.conceal else " The red ring marks the design that was chosen."
    if name == "ei" and _stands_for_criterion(snapshot):
        return f"EI is the gain to be expected, from a good mean or from doubt.{peak}"
    if name == "criterion" and snapshot.arrangement.signs.get(name) == "=":
        return f"It is high only where both factors are.{peak}"
    if name == "criterion":
        return f"What each design is worth to the method: darker is more.{peak}"
    return _CAPTIONS.get(name, "")


def _stands_for_criterion(snapshot: Snapshot) -> bool:
    """Whether EI was maximised, and no other plot on show says so."""
    return maximises_plain_ei(snapshot.step) and not {"criterion", "log-ei"} & set(snapshot.plots)


def _has_their_model(step: Step, *_: Any) -> bool:
    return has_models(step) and step.model_origin is Origin.THEIRS


def _has_feasibility(step: Step, *_: Any) -> bool:
    return bool(step.models and (step.constraints or step.models.success))


def _has_criterion(step: Step, *_: Any) -> bool:
    return has_models(step) and step.criterion is not None


def _has_truth_map(problem: Problem) -> bool:
    """With one variable, the truth is drawn with the mean."""
    return problem.cheap and problem.design_d > 1


def _mean_tells(step: Step, problem: Problem, wanted: bool) -> bool:
    """Without any model, the mean's plot still shows the designs, unless the truth's map does."""
    return has_models(step) or step.decision.surrogate is not None or not _has_truth_map(problem)


def _truth_tells(step: Step, problem: Problem, wanted: bool) -> bool:
    is_crowded = has_models(step) and (_has_feasibility(step) or is_sliced(problem))
    return _has_truth_map(problem) and (wanted or not is_crowded)


def _error_tells(step: Step, problem: Problem, wanted: bool) -> bool:
    return wanted and has_models(step)


def _mean_help(step: Step) -> Help:
    if _has_their_model(step):
        return Help("m(x)", "The other library's best guess, called as it is. It should pass close to the results.")
    if step.objective and not isinstance(step.objective.of_outcome, HasCovariance):
        return Help("m(x)", f"The best guess of the {step.objective.title}. It should pass close to the results.")
    return Help(
        r"m(x) = \mu + r^\top R^{-1} (y - \mu)",
        "The model's best guess of f, from the values y, their correlations R, and their correlations r with x. "
        "It passes through the evaluated designs, and returns to the average μ far from them.",
    )


def _sigma_help(step: Step) -> Help:
    if _has_their_model(step):
        return Help("s(x)", "The other library's uncertainty, as one standard deviation. It should dip at the designs.")
    if step.objective and not isinstance(step.objective.of_outcome, HasCovariance):
        return Help("s(x)", f"The uncertainty of the {step.objective.title}. {step.objective.caveat}")
    return Help(
        r"s^2(x) = \sigma^2 \left[ 1 - r^\top R^{-1} r + \frac{(1 - 1^\top R^{-1} r)^2}{1^\top R^{-1} 1} \right]",
        "How far the model thinks that its guess may be off, as one standard deviation, written s or σ. "
        "It vanishes at evaluated designs and swells in the gaps between them.",
    )


def _criterion_help(step: Step) -> Help:
    if not step.criterion_origin.decided:
        text = "The optimiser's own criterion is not known, so this is egoscope's. Its choice need not be at the peak."
        return Help(maximisation(step), text)
    return Help(
        maximisation(step),
        "The very function that the algorithm maximised in this step. The next design is at its peak; "
        "that can be smaller than a pixel, so the close-up magnifies it.",
    )


def _replaces_users_model(step: Step) -> bool:
    """Whether the model stands in for the user's own. The title of a second opinion says what it is already."""
    return step.modelled and step.model_origin is Origin.STAND_IN


def has_our_constraints(step: Step) -> bool:
    """Whether a constraint's model is egoscope's, although egoscope's did not decide."""
    if step.model_origin is Origin.THEIRS:
        return any(model.library == OWN for model in step.constraints)
    return not step.model_origin.decided


_OF_SECOND_MODEL: dict[str, Any] = {"shows_stand_in": never, "rare": True}
_OF_EI: dict[str, Any] = {"possible": has_one_objective, "telling": has_own_ei}

PLOTS = (
    field_plot(
        "mean",
        _mean_help,
        Overlay(("latest", "optimum", "recommended", "min mean", "true"), front="front", pareto=True, method=True),
        telling=_mean_tells,
        shows_stand_in=_replaces_users_model,
    ),
    field_plot(
        "sigma", _sigma_help, Overlay(("max sigma",), front="front", pareto=True), shows_stand_in=_replaces_users_model
    ),
    field_plot(
        "sigma-without",
        Help(
            r"s(x) \text{ from the values alone}",
            "The uncertainty that the same model would have if the results had come without their derivatives. "
            "A derivative fixes the mean's slope too, so σ stays small for longer on the way out from a design.",
        ),
        Overlay(),
        telling=never,
        rare=True,
    ),
    field_plot(
        "our-mean",
        Help(
            r"m_2(x)",
            "The second model, in the same colours as the first: another run's, or else egoscope's own of the same "
            "results. egoscope chooses its kernel, length scales and noise by the evidence.",
        ),
        Overlay(),
        telling=_has_their_model,
        **_OF_SECOND_MODEL,
    ),
    field_plot(
        "our-sigma",
        Help(
            r"s_2(x)",
            "The uncertainty of the second model, in the same colours as the first's. "
            "A model whose σ is far larger between the designs has learnt less from them.",
        ),
        Overlay(),
        telling=never,
        **_OF_SECOND_MODEL,
    ),
    field_plot(
        "difference",
        Help(
            r"m(x) - m_2(x)",
            "The first model's mean minus the second's; neither is the truth. "
            "Sound models agree near the designs, and may differ by their σ far from them.",
        ),
        Overlay(),
        telling=_has_their_model,
        **_OF_SECOND_MODEL,
    ),
    field_plot(
        "sigma-difference",
        Help(
            r"s(x) - s_2(x)",
            "The first model's σ minus the second's. Where it is negative, the first model is the surer one, "
            "and will explore less.",
        ),
        Overlay(),
        telling=never,
        **_OF_SECOND_MODEL,
    ),
    field_plot(
        "feasibility",
        Help(
            r"\mathrm{PF} = \prod_j \Phi\left(\frac{-m_j}{s_j}\right), \quad "
            r"F = \prod_j \min\left(2\,\Phi\left(\frac{-m_j}{s_j}\right), 1\right)",
            "Schonlau's PF is the chance that every constraint g is at most 0, by its own model with mean m and "
            "doubt s. It is one half on a predicted border, where SOCU's F is still 1.",
        ),
        Overlay(("true", "predicted"), pareto=True),
        telling=_has_feasibility,
        shows_stand_in=has_our_constraints,
    ),
    field_plot(
        "truth",
        Help(
            "f(x)",
            "The real function, which the algorithm sees only at the evaluated designs. "
            "Set it beside the predicted mean to see what the model has missed.",
        ),
        Overlay(("optimum", "recommended", "true"), pareto=True, method=True),
        telling=_truth_tells,
        shows_stand_in=never,
        rare=True,
    ),
    field_plot(
        "error",
        Help(
            "m(x) - f(x)",
            "How far the model is really off; it is negative where the model guesses too low. "
            "A sound model is seldom off by more than three times its σ.",
        ),
        Overlay(),
        telling=_error_tells,
        rare=True,
    ),
    field_plot(
        "ei",
        Help(
            r"\mathrm{EI} = (f_{\min} - m)\,\Phi(z) + s\,\varphi(z), \quad z = \frac{f_{\min} - m}{s}",
            "The average gain over f_min, the value to beat, where Φ and φ are the normal distribution and density. "
            "It is high where the mean is low, where σ is large, or both.",
        ),
        Overlay(("max EI",), front="ei-front"),
        **_OF_EI,
    ),
    field_plot(
        "log-ei",
        Help(
            r"\log_{10} \mathrm{EI} = \log_{10} s + \log_{10} \left( \varphi(z) + z\,\Phi(z) \right)",
            "EI in orders of magnitude, which keeps its shape where EI itself looks flat or rounds to zero. "
            "The bar is labelled with EI itself, and its pointed end means that values go on beyond it.",
        ),
        Overlay(("max EI",), front="ei-front"),
        **_OF_EI,
    ),
    field_plot(
        "criterion",
        _criterion_help,
        Overlay(("predicted",), pareto=True, method=True),
        telling=_has_criterion,
        shows_stand_in=_replaces_users_model,
    ),
)
