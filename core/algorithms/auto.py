"""egoscope's own method: EI with feasibility explores, and a local gradient search finishes."""

from dataclasses import replace

import numpy as np

from ..wording import figure, symbols
from .believer import believe
from .criterion import Reference, emptiness
from .decision import Algorithm, Decision, Mark, Pick, Picture, Series
from .finish import Finish, finish
from .options import batch, model_options
from .pictures import reference_value
from .situation import Situation

# As shares of the spread of f over the first designs:
CONVERGED = 1e-7  # a basin is finished when the local model promises less
EXHAUSTED = 1e-12  # less than this is not worth an evaluation
AMBITION = 1e-3  # after that, EI counts only gains larger than this
HOPELESS = -200  # ln(EI·PF / spread) below which the models see no better basin at all
_ELSEWHERE = "look for a better basin"


def propose(now: Situation) -> Decision:
    picks: list[Pick] = []
    phase, reference, local = "find a feasible design", None, None
    if now.best:
        phase, reference = "search by EI", now.reference()
    if now.best and not now.models.objective.noise:  # a local interpolant would chase noise
        local, spread = finish(now, now.best), _spread(now)
        converged = abs(local.gain) < CONVERGED * spread
        if converged and now.options["f_min"] is None:
            phase, reference = _ELSEWHERE, _lowered(now, AMBITION * spread)
        its_turn = now.options["batch"] > 1 or now.data.spent % (6 if converged else 2) == 0
        if its_turn and local.gain > EXHAUSTED * spread and now.is_new(local.path[-1]):
            phase, picks = "refine", [Pick(local.path[-1], "local search")]

    refining = local if picks else None
    stages, _ = believe(now, reference, picks)
    if phase == _ELSEWHERE and stages[0][1](now.belief(picks[0].unit[None]))[0] < HOPELESS + np.log(
        _spread(now, modelled=True)
    ):
        return _fill(now, reference)
    if refining is None:
        summary = "one after another, each time pretending that the mean was observed" * (len(picks) > 1)
        return Decision(picks, stages[0][1], summary, phase, lambda: _picture(now, phase, reference), stages=stages)
    summary = (
        f"{'the first ' * (len(picks) > 1)}to refine the best one: a model of its {refining.designs} nearest "
        f"designs promises a gain of {figure(refining.gain, 2)}"
    )
    stages = [(now.models, refining.criterion), *stages]
    return Decision(picks, refining.criterion, summary, phase, lambda: _local_picture(now, refining), stages=stages)


def _spread(now: Situation, *, modelled: bool = False) -> float:
    values = now.data.f[~now.data.failed]
    values = now.models.objective.transform.forward(values) if modelled else values
    first = values[: max(now.initial, 5 * now.box.d)]
    return float(np.median(np.abs(first - np.median(first))) or np.ptp(values))


def _fill(now: Situation, reference: Reference | None) -> Decision:
    picks: list[Pick] = []
    for _ in range(now.options["batch"]):
        picks.append(now.space_filling("The best basin is finished, and the models see no better one", picks))
    summary = "as far as can be from all other designs"
    return Decision(picks, emptiness(now.unit), summary, "fill gaps", lambda: _picture(now, "fill gaps", reference))


def _lowered(now: Situation, by: float) -> Reference:
    model, reference = now.models.objective, now.reference()
    value = reference.value - by
    origin = f"{figure(by, 2)} below the best design, as its basin is finished"
    return replace(reference, value=value, level=float(model.transform.forward(np.array(value))), origin=origin)


def _choices(now: Situation) -> str:
    models = [now.models.objective, *now.models.constraints]
    words = [
        f"{symbol} {model.kernel}" + f" through {model.transform.name}" * (model.transform.name != "none")
        for symbol, model in zip(symbols(5), models, strict=False)
    ]
    return f" The likeliest models: {', '.join(words)}."


def _picture(now: Situation, phase: str, reference: Reference | None) -> Picture:
    picture = reference_value(now, reference, phase)
    return replace(picture, caption=picture.caption + _choices(now))


def _local_picture(now: Situation, local: Finish) -> Picture:
    steps, low, high = np.arange(len(local.path)), local.region.lower, local.region.upper
    series = [Series("local mean", "line", steps, local.means), Series("", "points", steps, local.means)]
    odd = np.arange(now.box.d) % 2 == 1
    corners = np.array([low, np.where(odd, low, high), high, np.where(odd, high, low), low])
    marks = [Mark("trust region and local search", "path", path) for path in (corners, local.path)]
    caption = "A gradient search on local models, inside a box round the best design." + _choices(now)
    return Picture("Phase: refine", caption, "iteration", "local mean", series, marks)


ALGORITHM = Algorithm(
    "auto", "Auto", "egoscope",
    "The one to use when you just want the optimum: picks its models, explores with EI and finishes locally.",
    propose, constraints=True, family="Recommended", own_options=(batch(1), *model_options(automatic=True)),
)  # fmt: skip
