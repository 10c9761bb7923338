"""What is known of a problem beforehand."""

from collections.abc import Callable
from dataclasses import dataclass

from ..support.checks import Array


@dataclass(frozen=True, eq=False)
class About:
    """What is known of a problem beforehand. It is for plots and error measures; algorithms never see it."""

    title: str = "Your problem"
    source: str = ""
    teaches: str = ""
    caveat: str = ""
    x_opt: Array | None = None
    f_opt: float | None = None
    f_max: float | None = None
    pareto_x: Array | None = None  # with several objectives: designs all along the true front
    corner: Array | None = None  # and the reference point at which studies measure hypervolume
    outline: Callable[[Array], Array] | None = None  # design -> (k, 2) points of a shape to draw
    foreign: bool = False  # whether it was read from another optimiser
    lenient: bool = False  # as in Optuna: a result beyond the bounds, or without a constraint's value, can be the best
    doubt: float = 0.0  # as in Ax: a result meets a limit unless it misses by more than so many standard errors
