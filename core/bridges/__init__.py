"""Ways in from other optimisers, and ways out to them. No library is imported until its own objects turn up."""

from .examining import examine
from .minimising import minimize
from .opening import run_from

__all__ = ["examine", "minimize", "run_from"]
