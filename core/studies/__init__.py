"""Many runs, compared."""

from .results import Results
from .study import Study

__all__ = ["Results", "Study"]
