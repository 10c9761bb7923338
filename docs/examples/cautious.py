"""A new algorithm: EI times the probability of feasibility, raised to a power."""

from egoscope.core.algorithms import Algorithm, Criterion, Decision, Option, Situation, feasibility, improvement


def propose(now: Situation) -> Decision:
    power, pf = now.options["power"], feasibility()
    wary = Criterion("PFᵖ", r"\mathrm{PF}^p", lambda belief: power * pf.value(belief), log=True, rule=pf.rule)
    criterion = improvement(now.reference()) * wary
    return Decision([now.maximise(criterion)], criterion)


ALGORITHM = Algorithm(
    "cautious",
    "Cautious EI",
    "the manual",
    "Weighs feasibility more heavily than Schonlau does.",
    propose,
    constraints=True,
    own_options=(Option("power", "number", 3.0, "1 is Schonlau's criterion.", 1, 20),),
)
