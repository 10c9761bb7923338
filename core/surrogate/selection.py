"""Choosing a kernel and a transform, and whether there is noise, by the evidence."""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from ..space import Space
from ..space.box import Box
from ..support.checks import Array
from .averaged import MOST_DESIGNS, AveragedKriging
from .estimation import is_constant
from .kriging import Kriging
from .protocol import HasEvidence, Surrogate
from .registry import ModelKind
from .transforms import Transform
from .twins import twins, twins_agree

BY_EVIDENCE = ("auto", "measured")  # values of the option `noise`
_SLIGHT = 0.05  # of the results' spread: noise that is surely smaller is dropped, if an exact model does better
_ROUNDING = 1e-3  # and noise that is surely smaller than this always is
_MARGIN = 2.0  # of log likelihood that a transform must win by, for the parameter that it adds
_NOISE_MARGIN = 2.0  # and that noise must win by, or may lose by against a model that only imitates it
_SHORT = 10  # a length scale is short only if at least so many fit into the box
_PLAINLY_CLEAN = 6.0  # of log likelihood a design: each is predicted from the others to a quarter of a percent


def fit_likeliest(
    x: Array,
    y: Array,
    box: Box,
    *,
    constraint: bool = False,
    kernel: str = "gaussian",
    transform: str = "none",
    noise: float | str = 0.0,
    **settings: Any,
) -> Kriging:
    """`Kriging.fit`, where `kernel`, `transform` and `noise` may also be "auto". The last also brings in priors.

    "auto" takes results for exact until they look noisy, and "measured" for noisy until they look exact. Under the
    latter, a model with noise is averaged over its θ and noise level.
    """
    kernels = ["gaussian", "matern52"] if kernel == "auto" else [kernel]
    plain, warp = ("none", _taming(y, constraint)) if transform == "auto" else (transform, None)
    priors = noise in BY_EVIDENCE or (noise == "fit" and kernel == "auto")

    @cache
    def fit(kernel: str, transform: str | Transform, noise: float | str) -> Kriging:
        return Kriging.fit(x, y, kernel, bounds=box, transform=transform, noise=noise, priors=priors, **settings)

    def likeliest(noise: float | str) -> Kriging:
        fits = [fit(name, plain, noise) for name in kernels]
        best = max(fits, key=lambda model: model.log_posterior) if len(fits) > 1 else fits[0]
        if warp and (warped := fit(kernels[-1], warp, noise)).log_posterior > best.log_posterior + _MARGIN:
            return warped
        return best

    def averaged(model: Kriging) -> Kriging:
        fixed = any(settings.get(key) is not None for key in ("theta", "least_theta", "largest_variance"))
        return model if fixed or noise != "measured" else AveragedKriging.round(model)

    if noise not in BY_EVIDENCE:
        return likeliest(noise)
    exact = likeliest(0.0)
    if exact.noise or "sem" in settings:
        return averaged(exact)
    if is_constant(y) or exact.log_likelihood / len(exact.sites.y) + np.log(y.std()) > _PLAINLY_CLEAN:
        return exact
    if twins_agree(unit := box.to_unit(x), y, twins(unit)):
        return exact
    if noise == "measured" and len(y) <= MOST_DESIGNS:
        noisy = averaged(replace(likeliest("fit"), noise_found=True))
        doubt = noisy.noise_range[1] if isinstance(noisy, HasEvidence) else noisy.noise_sigma
        looks_exact = exact.log_posterior > noisy.log_posterior + _NOISE_MARGIN
        return exact if doubt < (_SLIGHT if looks_exact else _ROUNDING) * y.std() else noisy
    to_beat = exact.log_posterior + (-_NOISE_MARGIN if _imitates_noise(exact) else _NOISE_MARGIN)
    same_with_noise = fit(exact.kernel, warp if warp and exact.transform is warp else plain, "fit")
    if same_with_noise.log_posterior < to_beat - _NOISE_MARGIN:  # no other kernel or transform would make up for that
        return exact
    noisy = likeliest("fit")
    return replace(noisy, noise_found=True) if noisy.log_posterior > to_beat else exact


def _imitates_noise(model: Kriging) -> bool:
    """Whether some variable's length scale is so short that it holds at most two of the designs, were they even."""
    return bool(model.theta.max() > max(len(model.sites.y) / 2, _SHORT) ** 2)


def _taming(y: Array, constraint: bool) -> Transform | None:
    """A signed log that tames far-out values, if there are any. For a constraint it keeps 0 in place."""
    distinct = np.unique(y)
    origin = 0.0 if constraint else float(np.quantile(distinct, 0.1))
    sizes = np.abs(distinct - origin)
    usual = float(np.quantile(sizes, 0.6))
    return Transform("signed-log", origin, usual) if 0 < 5 * usual < sizes.max() else None


class _KrigingKind(ModelKind):
    def __call__(
        self, x: Array, y: Array, space: Space, *, seed: int = 0, sign: float = 1, **settings: Any
    ) -> Surrogate:
        return self.fit(x, y, space, **settings)


KRIGING = _KrigingKind(name="kriging", title=Kriging.title, fit=fit_likeliest, makes=Kriging)


class MissingModel(_KrigingKind):
    """Kriging, in the place of a model that was a Python object when its run was saved."""

    @classmethod
    def named(cls, name: str) -> "MissingModel":
        return cls(name=name, title=KRIGING.title, fit=_stand_in, makes=Kriging)

    @property
    def __name__(self) -> str:
        return self.name


def _stand_in(x: Array, y: Array, box: Box, constraint: bool = False, **settings: Any) -> Kriging:
    return fit_likeliest(x, y, box, constraint=constraint, kernel="auto", noise="auto")
