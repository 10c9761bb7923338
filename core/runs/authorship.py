"""Whose a step is, and how much of what it shows is what really decided it."""

from dataclasses import dataclass

from ..surrogate.protocol import OWN

OPTUNA, AX, SKOPT, BAYES_OPT = "Optuna", "Ax", "scikit-optimize", "BayesianOptimization"


@dataclass(frozen=True)
class Authorship:
    """By default, all of a step is egoscope's.

    Attributes
    ----------
    chooser : str
        Another optimiser that took the step, as a sentence names it.
    library, criterion_library : str
        Whose terms a remedy must be in; "" for any.
    true_model, true_criterion : bool
        Whether the models on show are those that decided, and the criterion the one that was maximised.
        Otherwise they are egoscope's stand-ins.
    unseen : int
        The newest results that their model is known not to have been fitted to.
    """

    chooser: str = ""
    library: str = OWN
    criterion_library: str = OWN
    true_model: bool = True
    true_criterion: bool = True
    unseen: int = 0

    @property
    def title(self) -> str:
        return f"Y{self.chooser[1:]}" if self.chooser.startswith("your") else self.chooser
