"""EI and its classic rivals, each a function of m and s, with the options that choose among them."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from ...algorithms.criterion import HIGH_SIGMA, LOW_MEAN, Criterion, Reference, improvement
from ...algorithms.options import Option
from ...criteria import (
    expected_improvement,
    log_generalised_improvement,
    log_probability_of_improvement,
    weighted_improvement,
)
from ...support.checks import Array
from ...surrogate.belief import Belief


def criteria(reference: Reference, options: Mapping[str, Any]) -> dict[str, Criterion]:
    """Each criterion by the name that the option `criterion` gives it. `reference` holds the value to beat, f_min.

    They are expected improvement, the probability of improvement, weighted and generalised EI, Watson and Barnes's
    criterion, the lower confidence bound, and the mean or σ alone. All are maximised.
    """
    f_min = reference.level
    against = partial(Criterion, reference=reference)

    def pi(at: Belief) -> Array:
        return log_probability_of_improvement(at.m, at.s, f_min - options["epsilon"])

    def wei(at: Belief) -> Array:
        return weighted_improvement(at.m, at.s, f_min, options["w"])

    def gei(at: Belief) -> Array:
        return log_generalised_improvement(at.m, at.s, f_min, options["g"])

    def wb2(at: Belief) -> Array:
        return expected_improvement(at.m, at.s, f_min) - at.m

    def lcb(at: Belief) -> Array:
        return options["kappa"] * at.s - at.m

    return {
        "ei": improvement(reference),
        "pi": against("PI", r"\Phi((f_{\min} - \varepsilon - m) / s)", pi, log=True),
        "wei": against("WEI", "w T_1 + (1 - w) T_2", wei),
        "gei": against("GEI", r"\mathrm{E}[\max(f_{\min} - Y, 0)^g]", gei, log=True),
        "wb2": against("WB2", r"\mathrm{EI} - m", wb2),
        "lcb": Criterion("−LCB", r"-(m - \kappa s)", lcb),
        "mean": LOW_MEAN,
        "sigma": HIGH_SIGMA,
    }


CRITERION_OPTIONS = (
    Option(
        "criterion",
        "choice",
        "ei",
        help="The score whose peak is evaluated next. The usual one is ei, the expected improvement.",
        choices=("ei", "pi", "wei", "gei", "wb2", "lcb", "mean", "sigma"),
        label="Criterion",
    ),
    Option(
        "epsilon",
        "number",
        0.0,
        help="The least gain that counts (Kushner).",
        low=0,
        high=1e150,
        when=("criterion", "pi"),
        label="Least gain ε",
    ),
    Option(
        "w",
        "number",
        0.5,
        help="The weight of EI's first term.",
        low=0,
        high=1,
        when=("criterion", "wei"),
        label="Weight w",
    ),
    Option(
        "g",
        "integer",
        2,
        help="The power of the gain; larger explores more.",
        low=0,
        high=10,
        when=("criterion", "gei"),
        label="Power g",
    ),
    Option(
        "kappa",
        "number",
        2.0,
        help="Standard deviations below the mean.",
        low=0,
        high=10,
        when=("criterion", "lcb"),
        label="Optimism κ",
    ),
)
