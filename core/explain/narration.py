"""One sentence on what a step does and why, from its own numbers."""

from ..algorithms.filling import FARTHEST
from ..algorithms.vocabulary import Role
from ..problems.outcomes import Response
from ..problems.problem import Problem
from ..runs.history import INITIAL, YOURS
from ..runs.step import Step
from ..support.wording import count, digits_to_part, figure, percent, shortened
from .advice import under_noise
from .compromise import expectation
from .examined import narrate_examined
from .health import peaks
from .motive import NEAR, Motive, motive, nearest_row
from .naming import by_symbol, design_words, listed

_MOTIVES = {
    "exploiting": "It exploits a good mean",
    "exploring": "It explores, betting on uncertainty",
    "long shot": "Even this is a long shot",
}
_MOST_NAMED = 7
_LONGEST_TITLE = 28  # characters; a longer one would crowd out the reasons


def narrate(step: Step, problem: Problem) -> str:
    if not step.author.is_egoscope and not (step.settled or step.dropped or YOURS in step.roles):
        return narrate_examined(step, problem)
    q, title = len(step.designs), step.settings.algorithm.title
    where = design_words(problem, step.designs[0]) if q == 1 else count(q, "design")
    if step.settled:
        return _settling(step, problem, where)
    if step.confirmed:
        return f"You confirm the result of design {', '.join(str(row + 1) for row in step.confirmed[:5])}."
    if step.dropped or YOURS in step.roles:
        return _by_hand(step, problem, where)
    if not q:
        return step.decision.picks[-1].note
    if INITIAL in step.roles:
        opening = "The initial design goes on" if len(step.data) else "The run starts"
        return f"{opening} with {where}, placed {step.decision.summary}."
    verb = step.settings.algorithm.verb
    choice = f"{title if len(title) <= _LONGEST_TITLE else 'The method'} {verb} {where}{_grounds(step)}"
    if not (step.objective and step.criterion):
        return f"{choice}{_nothing_feasible(step)}."
    found = motive(step)
    if found.kind == "converged":
        return f"{choice}. {_converged(step, found)}."
    if step.decision.summary or step.roles[0] == Role.SPACE_FILLING or q > 1:
        return f"{choice}{_nothing_feasible(step)}."
    if problem.several and step.data.best:
        return f"{choice}. {expectation(step, problem, found.chance)}."
    if step.reference is None and step.criterion.rule:
        return f"{choice}: its chance of being feasible is {percent(found.chance)}{_nothing_feasible(step)}."
    lead = _MOTIVES.get(found.kind)
    if step.roles[0] == Role.REPLICATE:
        lead = f"It repeats design {nearest_row(step) + 1}, as one noisy result settles little"
    elif found.kind == "refining":
        lead = (
            f"It refines the {'most promising' if under_noise(step) else 'best'} design, {_share(found.distance)} away"
        )
    opening = f"{lead}: the model" if lead else "The model"
    return f"{choice}. {opening} expects {_beliefs(step, problem, found)}{_nothing_feasible(step)}."


def pending_words(step: Step) -> str:
    if not (len(step.pending) and step.models and step.models.before) or step.settled:
        return ""
    return f"{count(len(step.pending), 'design')} pending: the models take the mean there as known."


def notes_told(step: Step) -> list[str]:
    """Those of the step's notes that its sentence tells in full."""
    first = step.decision.picks[0]
    if not (len(step.designs) or step.dropped or step.settled):
        return [step.decision.picks[-1].note]
    told = len(step.designs) == 1 and step.roles[0] == first.role != Role.SPACE_FILLING and first.note
    return [first.note] if told else []


def glossary(problem: Problem) -> str:
    """What f and each g stand for, where the user has their own names or maximises."""

    def meaning(response: Response) -> str:
        name, sign, limit = response
        if not limit:
            return f"−{name}" if sign < 0 else name
        return f"{figure(limit)} − {name}" if sign < 0 else f"{name} {'−' if limit > 0 else '+'} {figure(abs(limit))}"

    pairs = by_symbol(problem).items()
    named = [f"{symbol} is {meaning(response)}" for symbol, response in pairs if response.name != symbol]
    sentences = [f"{'; '.join(named[:_MOST_NAMED])}."] if named else []
    if problem.maximise and not problem.several:
        sentences.append("The methods minimise, so their own pictures and f_min have the opposite sign.")
    return " ".join(sentences)


def _by_hand(step: Step, problem: Problem, where: str) -> str:
    acts = []
    if step.dropped:
        acts.append(f"set design {', '.join(str(row + 1) for row in step.dropped[:5])} aside")
    if len(step.designs):
        acts.append(f"evaluate {where}")
    pick, ending = step.decision.picks[0], "."
    if len(step.data) and pick.role != Role.EXHAUSTED:
        own = design_words(problem, problem.space.designs(pick.unit[None])[0])
        ending = f"; {step.settings.algorithm.title} would have sampled {own}."
    return f"You {' and '.join(acts)}{ending}"


def _settling(step: Step, problem: Problem, where: str) -> str:
    if len(step.designs):
        return f"Results come in for {where}, of {count(len(step.pending), 'pending one')}."
    return f"You withdraw the pending design {design_words(problem, step.pending[step.settled[0]])}."


def _grounds(step: Step) -> str:
    """The words after the design. A second choice never claims the first one's reason."""
    picks, summary = step.decision.picks[: len(step.designs)], step.decision.summary
    replaced = sum(bool(pick.note) for pick in picks)
    if all(pick.role == Role.SPACE_FILLING for pick in picks):
        return f", {FARTHEST}"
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
    label = step.criterion.label
    return f", {first}where {step.criterion.peak_words or f'{label} is largest'}{_among(step)}{but}"


def _among(step: Step) -> str:
    """What the choice was limited to, where a map could show a higher value."""
    space = step.situation.space
    if space.held:
        return f" at that {listed([shortened(space.names[j], 20) for j in space.held])}"
    if space.pool:
        return " in the pool" if step.situation.may_repeat else " among the pool's untried rows"
    return " within the rules" if any(rule.relation != "=" for rule in space.rules) else ""


def _converged(step: Step, found: Motive) -> str:
    gain = f"a gain of only {figure(found.gain, 2)}" if found.gain > 1e-99 else "no gain"
    if found.distance < NEAR:
        doing = f"polishes the best design, {_share(found.distance)} away"
    else:
        doing = f"checks another place, where σ is {figure(found.sigma, 2)}"
    subject = "this step" if len(step.designs) == 1 else "the first design"
    if step.criterion and step.criterion.local:  # its own local model has already said what there is to gain
        return f"The run has converged, and {subject} just {doing}"
    return f"The run has converged: the models expect {gain}, and {subject} just {doing}"


def _share(distance: float) -> str:
    return f"{figure(100 * distance, 2)}% of the box" if distance >= 1e-4 else f"{figure(distance, 1)} of the box"


def _nothing_feasible(step: Step) -> str:
    leader = step.data.leader
    if leader is None or step.data.best or not step.data.complete[leader.index]:
        return ""
    return f"; nothing is feasible yet, and the least violation is {figure(leader.violation, 3)}"


def _beliefs(step: Step, problem: Problem, found: Motive) -> str:
    reference = step.reference
    digits = digits_to_part(found.mean, reference.value, found.sigma) if reference else 3
    name = problem.objectives[0].name
    text = "" if name == "f" else f"{shortened(name, 30)} = "
    text += f"{figure(problem.sign * found.mean, digits)} ± {figure(2 * found.sigma, 2)} (2σ)"
    if reference:
        text += f" against {figure(problem.sign * reference.value, digits)} to beat"
        if reference.design and reference.value < reference.design.f and not under_noise(step):
            text += f", set {figure(reference.design.f - reference.value, 2)} beyond the best"
    if step.constraints:
        text += f", and rates it {percent(found.chance)} likely to be feasible"
    return text
