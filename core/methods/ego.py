"""EGO (Jones, Schonlau and Welch 1998; Grobler 2016, chapters 2 and 3): maximise EI."""

from ..algorithms import Algorithm, Decision, Situation, improvement
from ..algorithms.argument import IMPROVEMENT, PLAIN_CRITERION
from .parts.classic_criteria import CRITERION_OPTIONS, criteria
from .parts.pictures import bell


def propose(now: Situation) -> Decision:
    f_min = now.reference()  # the best result so far
    if now.options["criterion"] != "ei":
        other = criteria(f_min, now.options)[now.options["criterion"]]
        return Decision([now.maximise(other)], other, argument=PLAIN_CRITERION)
    ei = improvement(f_min)  # EI = (f_min - m) Φ(z) + s φ(z), with z = (f_min - m) / s
    pick = now.maximise(ei)
    return Decision([pick], ei, picture=lambda: bell(now, pick, f_min))


ALGORITHM = Algorithm(
    name="ego",
    title="EGO",
    source="Jones 1998; Grobler 2016",
    idea="Samples where the expected improvement, or another criterion of the mean and σ, is largest.",
    propose=propose,
    argument=IMPROVEMENT,
    family="Unconstrained",
    own_options=CRITERION_OPTIONS,
)
