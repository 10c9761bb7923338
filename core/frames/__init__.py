"""What is drawn: plain arrays for a step and a window, computed on demand."""

from .frame import Frame, make_frame
from .likelihood import Surface, likelihood_surface
from .progress import Progress, progress
from .view import View

__all__ = ["Frame", "Progress", "Surface", "View", "likelihood_surface", "make_frame", "progress"]
