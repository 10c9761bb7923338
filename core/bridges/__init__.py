"""Ways in from other optimisers, and ways out to them. No library is imported until its own objects turn up."""

from .examining import examine
from .minimising import minimize
from .opening import run_from
from .recorder import Recorder

__all__ = ["Recorder", "examine", "minimize", "run_from"]
