"""EGO (Jones, Schonlau and Welch 1998; Grobler 2016, chapters 2 and 3), with a choice of criterion."""

from collections.abc import Mapping
from typing import Any

from ..criteria import (
    expected_improvement,
    log_generalised_improvement,
    log_probability_of_improvement,
    weighted_improvement,
)
from .criterion import HIGH_SIGMA, LOW_MEAN, Criterion, Reference, improvement
from .decision import Algorithm, Decision
from .options import Option
from .pictures import bell
from .situation import Situation


def propose(now: Situation) -> Decision:
    criterion = criteria(now.reference(), now.options)[now.options["criterion"]]
    pick = now.maximise(criterion, {"mean": "min mean", "sigma": "max sigma"}.get(now.options["criterion"], ""))
    return Decision([pick], criterion, picture=lambda: bell(now, pick, now.reference()))


def criteria(reference: Reference, options: Mapping[str, Any]) -> dict[str, Criterion]:
    f_min, epsilon, w, g, kappa = reference.level, *(options[key] for key in ("epsilon", "w", "g", "kappa"))
    return {
        "ei": improvement(reference),
        "pi": Criterion("PI", r"\Phi((f_{\min} - \varepsilon - m) / s)",
                        lambda at: log_probability_of_improvement(at.m, at.s, f_min - epsilon), True, reference),
        "wei": Criterion("WEI", "w T_1 + (1 - w) T_2",
                         lambda at: weighted_improvement(at.m, at.s, f_min, w), False, reference),
        "gei": Criterion("GEI", r"\mathrm{E}[\max(f_{\min} - Y, 0)^g]",
                         lambda at: log_generalised_improvement(at.m, at.s, f_min, g), True, reference),
        "wb2": Criterion("WB2", r"\mathrm{EI} - m",
                         lambda at: expected_improvement(at.m, at.s, f_min) - at.m, False, reference),
        "lcb": Criterion("−LCB", r"-(m - \kappa s)", lambda at: kappa * at.s - at.m),
        "mean": LOW_MEAN,
        "sigma": HIGH_SIGMA,
    }  # fmt: skip


ALGORITHM = Algorithm(
    "ego", "EGO", "Jones 1998; Grobler 2016",
    "Samples where the expected improvement, or another criterion of m and s, is largest.",
    propose, family="Unconstrained",
    own_options=(
        Option("criterion", "choice", "ei", "What is maximised.",
               choices=("ei", "pi", "wei", "gei", "wb2", "lcb", "mean", "sigma")),
        Option("epsilon", "number", 0.0, "The least gain that counts (Kushner).", 0, 1e150, when=("criterion", "pi")),
        Option("w", "number", 0.5, "The weight of EI's first term.", 0, 1, when=("criterion", "wei")),
        Option("g", "integer", 2, "The power of the gain; larger explores more.", 0, 10, when=("criterion", "gei")),
        Option("kappa", "number", 2.0, "Standard deviations below the mean.", 0, 10, when=("criterion", "lcb")),
    ),
)  # fmt: skip
