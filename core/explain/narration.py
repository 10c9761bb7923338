"""One sentence on what a step does and why, from its own numbers."""

from itertools import groupby

import numpy as np

from ..algorithms.vocabulary import Role
from ..methods.parts.filling import FARTHEST
from ..problems.outcomes import Response
from ..problems.problem import Problem
from ..runs.step import Step
from ..support.wording import count, digits_to_part, figure, percent, shortened
from .advice import under_noise
from .examined import narrate_examined
from .front import expectation_words
from .health import peaks
from .motive import NEAR, Aim, Motive, motive
from .naming import by_symbol, design_numbers, design_words, listed

_AIMS = {
    Aim.EXPLOITING: "It exploits a good mean",
    Aim.EXPLORING: "It explores, betting on uncertainty",
    Aim.LONG_SHOT: "Even this is a long shot",
}
_PLACES_ON_A_FRONT: dict[str, str] = {
    Role.MAX_EI: "where EI is largest",
    Role.MIN_MEAN: "where the mean is lowest",
    Role.MAX_SIGMA: "where σ is largest",
    Role.MAX_T1: "at its end that exploits",
    Role.MAX_T2: "at its end that explores",
    Role.CLUSTER: "from the clusters of the rest",
    Role.ON_THE_FRONT: "along the rest of it",
    Role.SPACE_FILLING: "off it, in the widest gaps",
}
_MOST_GLOSSED = 7  # symbols
_LONGEST_TITLE = 28  # characters; a longer one would crowd out the reasons


def narrate(step: Step, problem: Problem) -> str:
    """What a step does and why, in the names and signs of the `problem`."""
    is_single = len(step.designs) == 1
    where = design_words(problem, step.designs[0]) if is_single else count(len(step.designs), "design")
    by_hand = _by_hand(step, problem, where)
    if by_hand:
        return by_hand
    if not step.author.is_egoscope:
        return narrate_examined(step, problem)
    if not len(step.designs):  # every design has been tried
        return step.decision.picks[-1].note
    if Role.INITIAL in step.roles:
        opening = "The initial design goes on" if len(step.data) else "The run starts"
        return f"{opening} with {where}, placed {step.decision.summary}."
    algorithm = step.settings.algorithm
    title = algorithm.title if len(algorithm.title) <= _LONGEST_TITLE else "The method"
    return f"{title} {algorithm.verb} {where}{_grounds(step)}{_outlook(step, problem)}."


def pending_words(step: Step) -> str:
    """That the models take pending designs as known, if they do."""
    if not (len(step.pending) and step.models and step.models.before) or step.settled:
        return ""
    return f"{count(len(step.pending), 'design')} pending: the models take the mean there as known."


def notes_told(step: Step) -> list[str]:
    """Those of the step's notes that its sentence tells in full, and that need not be shown again."""
    if not (len(step.designs) or step.dropped or step.settled):
        return [step.decision.picks[-1].note]
    first = step.decision.picks[0]
    is_second_choice = len(step.designs) == 1 and step.roles[0] == first.role != Role.SPACE_FILLING
    return [first.note] if is_second_choice and first.note else []


def glossary(problem: Problem) -> str:
    """What f and each g stand for, where the user has their own names or maximises."""
    meanings = []
    for symbol, response in by_symbol(problem).items():
        if response.name != symbol:
            meanings.append(f"{symbol} is {_meaning(response, is_limit=symbol.startswith('g'))}")
    sentences = []
    if meanings:
        sentences.append(f"In the formulas, {'; '.join(meanings[:_MOST_GLOSSED])}.")
    if problem.maximise and not problem.several:
        sentences.append("The methods minimise, so their own pictures and f_min have the opposite sign.")
    return " ".join(sentences)


def _meaning(response: Response, is_limit: bool) -> str:
    """The quantity that is minimised, or kept at most 0, as in "how far lift lies below 0.8"."""
    if is_limit:
        side = "below" if response.sign < 0 else "above"
        return f"how far {response.name} lies {side} {figure(response.limit)}"
    return f"−{response.name}" if response.sign < 0 else response.name


def _by_hand(step: Step, problem: Problem, where: str) -> str:
    """The sentence for a step that the user took, or else ""."""
    if step.settled and len(step.designs):
        return f"Results come in for {where}, of {count(len(step.pending), 'pending one')}."
    if step.settled:
        return f"You withdraw the pending design {design_words(problem, step.pending[step.settled[0]])}."
    if step.corrected:
        return f"You correct design {_numbers_of_ids(step.corrected)}."
    if step.brought_back:
        return f"You bring design {_numbers_of_ids(step.brought_back)} back."
    if step.confirmed:
        return f"You confirm the result of design {design_numbers(step.data, step.confirmed)}."
    if not (step.dropped or Role.YOURS in step.roles):
        return ""

    acts = []
    if step.dropped:
        acts.append(f"set design {design_numbers(step.data, step.dropped)} aside")
    if len(step.designs):
        acts.append(f"evaluate {where}")
    sentence = f"You {' and '.join(acts)}"
    pick = step.decision.picks[0]
    if len(step.data) and pick.role != Role.EXHAUSTED:
        instead = design_words(problem, problem.space.designs(pick.unit[None])[0])
        sentence += f"; {step.settings.algorithm.title} would have sampled {instead}"
    return f"{sentence}."


def _numbers_of_ids(ids: tuple[int, ...]) -> str:
    return ", ".join(str(one + 1) for one in ids[:5])


def _grounds(step: Step) -> str:
    """The words after the design, as in ", where EI is largest". A second choice gets a reason of its own."""
    picks = step.decision.picks[: len(step.designs)]
    summary = step.decision.summary
    criterion = step.criterion
    if all(pick.role == Role.SPACE_FILLING for pick in picks):
        return f", {FARTHEST}"

    second_choices = sum(bool(pick.note) for pick in picks)
    if len(picks) == 1 and second_choices:
        if criterion and not summary:
            return f", the next best place, as the peak of {criterion.label} is already taken"
        return ", a second choice, as its first is already taken"
    caveat = f", with {count(second_choices, 'second choice')} among them" if second_choices else ""
    if summary:
        return f", {summary}{_places_on_front(step)}{caveat}"
    if not (criterion and step.objective):
        return caveat

    the_first = "the first " if len(picks) > 1 else ""
    known = peaks(step)
    if known and known.missed:
        return f", {the_first}on a lesser peak of {criterion.label}, as the maximiser missed the highest{caveat}"
    condition = criterion.peak_words or f"{criterion.label} is largest"
    return f", {the_first}where {condition}{_limited_to(step)}{caveat}"


def _places_on_front(step: Step) -> str:
    """For a batch from a front, what each design is there for, by the numbers that the plots give them."""
    if not {Role.MAX_SIGMA, Role.MAX_T2, Role.ON_THE_FRONT}.intersection(step.roles):
        return ""
    clauses = []
    for role, members in groupby(enumerate(step.roles, start=1), key=lambda member: member[1]):
        numbers = [number for number, _ in members]
        which = str(numbers[0]) if len(numbers) == 1 else f"{numbers[0]}–{numbers[-1]}"
        clauses.append(f"{which} {_PLACES_ON_A_FRONT.get(role, f'at {role}')}")
    return f": number {listed(clauses)}"


def _limited_to(step: Step) -> str:
    """What the choice was limited to, where a map could show a higher value."""
    space = step.situation.space
    if space.held:
        return f" at that {listed([shortened(space.names[j], 20) for j in space.held])}"
    if space.pool:
        return " in the pool" if step.situation.may_repeat else " among the pool's untried rows"
    if any(rule.relation != "=" for rule in space.rules):
        return " within the rules"
    return ""


def _outlook(step: Step, problem: Problem) -> str:
    """The words after the grounds, without a full stop: what the models expect of the design."""
    if not (step.objective and step.criterion):
        return _nothing_feasible(step)
    why = motive(step)
    if why.aim is Aim.CONVERGED:
        return f". {_converged(step, why)}"
    if step.decision.summary or step.roles[0] == Role.SPACE_FILLING or len(step.designs) > 1:
        return _nothing_feasible(step)
    if problem.several and step.data.best:
        return f". {expectation_words(step, problem, why.chance)}"
    if step.reference is None and step.criterion.rule:  # it maximises feasibility alone
        return f": its chance of being feasible is {percent(why.chance)}{_nothing_feasible(step)}"
    aim = _aim_words(step, why)
    opening = f"{aim}: the model" if aim else "The model"
    return f". {opening} expects {_prediction_words(step, problem, why)}{_nothing_feasible(step)}"


def _aim_words(step: Step, why: Motive) -> str:
    if step.roles[0] == Role.REPLICATE:
        now = step.situation
        repeated = np.linalg.norm(now.unit - now.space.to_unit(step.designs[0]), axis=1).argmin()
        return f"It repeats design {step.data.numbers[repeated]}, as one noisy result settles little"
    if why.aim is Aim.REFINING:
        best = "most promising" if under_noise(step) else "best"
        return f"It refines the {best} design, {_distance_words(why.distance)} away"
    return _AIMS.get(why.aim, "")


def _converged(step: Step, why: Motive) -> str:
    subject = "this step" if len(step.designs) == 1 else "the first design"
    if why.distance < NEAR:
        doing = f"polishes the best design, {_distance_words(why.distance)} away"
    else:
        doing = f"checks another place, where σ is {figure(why.sigma, 2)}"
    if step.criterion and step.criterion.local:  # its own local model has already said what there is to gain
        return f"The run has converged, and {subject} just {doing}"
    gain = f"a gain of only {figure(why.gain, 2)}" if why.gain > 1e-99 else "no gain"
    return f"The run has converged: the models expect {gain}, and {subject} just {doing}"


def _distance_words(distance: float) -> str:
    if distance < 1e-4:
        return f"{figure(distance, 1)} of the box"
    return f"{figure(100 * distance, 2)}% of the box"


def _nothing_feasible(step: Step) -> str:
    leader = step.data.leader
    if leader is None or step.data.best or not step.data.complete[step.data.ranking[0]]:
        return ""
    return f"; nothing is feasible yet, and the least violation is {figure(leader.violation, 3)}"


def _prediction_words(step: Step, problem: Problem, why: Motive) -> str:
    """As in "drag = 3.1 ± 0.4 (2σ) against 3.3 to beat"."""
    reference = step.reference
    digits = digits_to_part(why.mean, reference.value, why.sigma) if reference else 3
    text = f"{figure(problem.sign * why.mean, digits)} ± {figure(2 * why.sigma, 2)} (2σ)"
    name = problem.objectives[0].name
    if name != "f":
        text = f"{shortened(name, 30)} = {text}"
    if reference and step.data.best is None:
        text += f", with EI counted from {figure(problem.sign * reference.value, digits)} for now"
    elif reference:
        text += f" against {figure(problem.sign * reference.value, digits)} to beat"
        if reference.design and reference.value < reference.design.f and not under_noise(step):
            text += f", set {figure(reference.design.f - reference.value, 2)} beyond the best"
        elif reference.design and not step.data.feasible[reference.design.index]:
            text += ", an infeasible design's value"
        if reference.b_crit:
            text += f", a bar that plugin control eases by {figure(reference.b_crit, 2)}"
    if step.constraints:
        text += f", and rates it {percent(why.chance)} likely to be feasible"
    return text
