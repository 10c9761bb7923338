"""Where one may look: variables, known rules, pools, and the map to the unit cube."""

from .space import Space
from .variables import Choice, Fidelity, Integer, Real

__all__ = ["Choice", "Fidelity", "Integer", "Real", "Space"]
