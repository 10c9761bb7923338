"""What is believed."""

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
