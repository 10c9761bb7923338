"""One sentence on what a step does and why, from its own numbers."""

from ..problems.outcomes import Response
from ..problems.problem import Problem
from ..runs.history import YOURS
from ..runs.step import Step
from ..support.wording import count, digits_to_part, figure, percent, point, symbols
from .health import peaks
from .motive import NEAR, Motive, motive

_MOTIVES = {
    "exploiting": "It exploits a good mean",
    "exploring": "It explores, betting on uncertainty",
    "long shot": "Even this is a long shot",
}
_MOST_NAMED = 7


def narrate(step: Step, problem: Problem) -> str:
    q, title = len(step.designs), step.settings.algorithm.title
    where = point(step.designs[0]) if q == 1 else count(q, "design")
    if step.dropped or YOURS in step.roles:
        return _by_hand(step, problem, where)
    if step.data.spent < step.situation.initial:
        return f"The run starts with {where}, placed {step.decision.summary}."
    choice = f"{title} samples {where}{_grounds(step)}"
    if not (step.objective and step.criterion):
        return f"{choice}{_nothing_feasible(step)}."
    found = motive(step)
    if found.kind == "converged":
        return f"{choice}. {_converged(step, found)}."
    if step.decision.summary or step.roles[0] == "space filling" or q > 1:
        return f"{choice}{_nothing_feasible(step)}."
    if step.reference is None and step.criterion.rule:
        return f"{choice}: its chance of being feasible is {percent(found.chance)}{_nothing_feasible(step)}."
    lead = _MOTIVES.get(found.kind)
    if found.kind == "refining":
        lead = f"It refines the best design, {_share(found.distance)} away"
    opening = f"{lead}: the model" if lead else "The model"
    return f"{choice}. {opening} expects {_beliefs(step, problem, found)}{_nothing_feasible(step)}."


def notes_told(step: Step) -> list[str]:
    """Those of the step's notes that its sentence tells in full."""
    first = step.decision.picks[0]
    told = len(step.designs) == 1 and step.roles[0] == first.role != "space filling" and first.note
    return [first.note] if told else []


def glossary(problem: Problem) -> str:
    """What f and each g stand for, where the user has their own names or maximises."""

    def meaning(response: Response) -> str:
        name, sign, limit = response
        if not limit:
            return f"−{name}" if sign < 0 else name
        return f"{figure(limit)} − {name}" if sign < 0 else f"{name} {'−' if limit > 0 else '+'} {figure(abs(limit))}"

    pairs = zip(symbols(problem.n_constraints), problem.responses, strict=True)
    named = [f"{symbol} is {meaning(response)}" for symbol, response in pairs if response.name != symbol]
    sentences = [f"{'; '.join(named[:_MOST_NAMED])}."] if named else []
    if problem.maximise:
        sentences.append(
            "To maximise, the models minimise minus your objective: the fronts, Probe and f_min have that sign."
        )
    return " ".join(sentences)


def _by_hand(step: Step, problem: Problem, where: str) -> str:
    acts = []
    if step.dropped:
        acts.append(f"set design {', '.join(str(row + 1) for row in step.dropped[:5])} aside")
    if len(step.designs):
        acts.append(f"evaluate {where}")
    own = point(problem.box.from_unit(step.decision.picks[0].unit))
    ending = f"; {step.settings.algorithm.title} would have sampled {own}." if len(step.data) else "."
    return f"You {' and '.join(acts)}{ending}"


def _grounds(step: Step) -> str:
    """The words after the design. A second choice never claims the first one's reason."""
    picks, summary = step.decision.picks[: len(step.designs)], step.decision.summary
    replaced = sum(bool(pick.note) for pick in picks)
    if all(pick.role == "space filling" for pick in picks):
        return ", as far as can be from all other designs"
    if len(picks) == 1 and replaced:
        if step.criterion and not summary:
            return f", the next best place, as the peak of {step.criterion.label} is already taken"
        return ", a second choice, as its first is already taken"
    but = f", with {count(replaced, 'second choice')} among them" if replaced else ""
    if summary or not (step.criterion and step.objective):
        return f", {summary}{but}" if summary else but
    first = "the first " if len(picks) > 1 else ""
    if (known := peaks(step)) and known.missed:
        return f", {first}on a lesser peak of {step.criterion.label}, as the maximiser missed the highest{but}"
    return f", {first}where {step.criterion.label} is largest{but}"


def _converged(step: Step, found: Motive) -> str:
    gain = f"a gain of only {figure(found.gain, 2)}" if found.gain > 1e-99 else "no gain"
    if found.distance < NEAR:
        doing = f"polishes the best design, {_share(found.distance)} away"
    else:
        doing = f"checks another place, where σ is {figure(found.sigma, 2)}"
    subject = "this step" if len(step.designs) == 1 else "the first design"
    return f"The run has converged: the models expect {gain}, and {subject} just {doing}"


def _share(distance: float) -> str:
    return f"{figure(100 * distance, 2)}% of the box" if distance >= 1e-4 else f"{figure(distance, 1)} of the box"


def _nothing_feasible(step: Step) -> str:
    leader = step.data.leader
    if leader is None or step.data.best:
        return ""
    return f"; nothing is feasible yet, and the least violation is {figure(leader.violation, 3)}"


def _beliefs(step: Step, problem: Problem, found: Motive) -> str:
    reference = step.reference
    digits = digits_to_part(found.mean, reference.value, found.sigma) if reference else 3
    text = f"{figure(problem.sign * found.mean, digits)} ± {figure(2 * found.sigma, 2)} (2σ)"
    if reference:
        text += f" against {figure(problem.sign * reference.value, digits)} to beat"
    if step.constraints:
        text += f", and rates it {percent(found.chance)} likely to be feasible"
    return text
