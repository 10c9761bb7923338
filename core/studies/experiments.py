"""The five papers' experiments, by name."""

from ..support.checks import one_of
from .papers import bagheri, grobler, habib, parr, sekishiro
from .papers.experiment import Experiment

_PAPERS = {"bagheri": bagheri, "grobler": grobler, "habib": habib, "parr": parr, "sekishiro": sekishiro}
EXPERIMENTS: dict[str, Experiment] = {name: module.EXPERIMENT for name, module in _PAPERS.items()}
# Smaller ones, which set each paper's own model and maximiser beside our far faster ones.
OWN_EXPERIMENTS: dict[str, Experiment] = {name: module.OWN for name, module in _PAPERS.items()}


def get_experiment(name: str, *, own: bool = False) -> Experiment:
    """The experiment of the paper by this first author. With `own`, the small one with the paper's own maximiser."""
    one_of(name, EXPERIMENTS, "paper")
    if own:
        return OWN_EXPERIMENTS[name]
    return EXPERIMENTS[name]
