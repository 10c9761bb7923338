"""The plots of a cheaper level of fidelity: what it predicts, and how the last level differs from it."""

from ...core import Problem
from .fields import field_plot
from .overlays import Overlay
from .registry import Help, never


def _has_levels(problem: Problem) -> bool:
    return problem.space.fidelity is not None


PLOTS = (
    field_plot(
        "cheap-mean",
        Help(
            r"m_{\mathrm{cheap}}(x)",
            "The model's best guess of what the cheaper level would give. Its many results show the shape of the "
            "ground, but none of them can be the best design.",
        ),
        Overlay(),
        possible=_has_levels,
        telling=never,
        rare=True,
    ),
    field_plot(
        "level-difference",
        Help(
            r"f_{\mathrm{last}}(x) = \rho \, f_{\mathrm{cheap}}(x) + \delta(x)",
            "The last level's mean minus the cheaper one's. Co-Kriging takes it for a multiple of the cheaper level "
            "plus a smooth δ, which few results of the last level are enough to learn.",
        ),
        Overlay(),
        possible=_has_levels,
        telling=never,
        rare=True,
    ),
)
