"""What is drawn: plain arrays for a step and a window, computed on demand."""

from .closeup import CloseUp, close_up
from .frame import Frame, make_frame
from .likelihood import Surface, likelihood_surface
from .profiles import Profiles, profiles
from .progress import Progress, progress
from .view import View

__all__ = [
    "CloseUp",
    "Frame",
    "Profiles",
    "Progress",
    "Surface",
    "View",
    "close_up",
    "likelihood_surface",
    "make_frame",
    "profiles",
    "progress",
]
