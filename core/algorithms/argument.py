"""The few plots that show why a method samples where it does. The view "Why here" shows these and no others."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Argument:
    """A method's plots, in the order of its reasoning.

    Attributes
    ----------
    plots : tuple of str
        Their names, as in links. "method" is the picture that the method's Decision draws.
    signs : tuple of str
        What stands between the first plot and the second, the second and the third, and so on.
    lead : str
        The one plot that is larger than the others, if any is.
    unconstrained : Argument, optional
        What takes its place on a problem without constraints.
    """

    plots: tuple[str, ...]
    signs: tuple[str, ...] = ()
    lead: str = ""
    unconstrained: "Argument | None" = None


# A belief, and what it makes each design worth.
IMPROVEMENT = Argument(("mean", "sigma", "ei"))
PLAIN_CRITERION = Argument(("mean", "sigma", "criterion"))
ANY_CRITERION = Argument(("mean", "sigma", "criterion", "method"))

# The same, where the constraints have a say.
PRODUCT = Argument(("ei", "feasibility", "criterion", "method"), signs=("×", "="), unconstrained=IMPROVEMENT)
ANY_CONSTRAINED = Argument(("mean", "feasibility", "criterion", "method"), unconstrained=ANY_CRITERION)
FEASIBILITY_ALONE = Argument(("constraint", "criterion", "method"))

SEVERAL_OBJECTIVES = Argument(("objectives", "criterion", "method"), lead="objectives")

# What each level of fidelity shows, how they differ, and what each is worth for its cost.
LEVELS = Argument(("cheap-mean", "level-difference", "mean", "method"), signs=("+", "="))
LEVELS_AS_CURVES = Argument(("mean", "level-difference", "method"))  # one plot holds both means

# Without a σ there is a fitted surface at most, and otherwise only the way that the method took.
SURFACE = Argument(("mean", "method"))
TRAIL = Argument(("truth", "method"))
GAPS = Argument(("criterion", "sigma", "mean"))
