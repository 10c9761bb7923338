"""What is believed: models that predict a mean and a standard deviation from the results so far.

Read `protocol.py` for what every model can do, and then `kriging.py`. Its hyperparameters are found by
`likelihood.py`, and `selection.py` chooses its kernel and decides whether there is noise. `co_kriging.py` joins
several levels of fidelity.
"""

from . import forest, rbf
from .kriging import Kriging
from .protocol import HasCovariance, HasEvidence, HasLeaveOneOut, HasLengthScales, Predictor, Surrogate
from .registry import ModelKind, register_model
from .selection import KRIGING

register_model(KRIGING)
register_model(forest.MODEL)
register_model(rbf.MODEL)

__all__ = [
    "HasCovariance",
    "HasEvidence",
    "HasLeaveOneOut",
    "HasLengthScales",
    "Kriging",
    "ModelKind",
    "Predictor",
    "Surrogate",
    "register_model",
]
