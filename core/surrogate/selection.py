"""Choosing a kernel and a transform, and whether there is noise, by the evidence."""

from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from ..space import Space
from ..space.box import Box
from ..support.checks import Array
from .averaged import MOST_DESIGNS, SLIGHT_NOISE, AveragedKriging
from .estimation import is_constant
from .kriging import Kriging
from .protocol import HasEvidence, Surrogate
from .registry import ModelKind
from .transforms import Transform
from .twins import twins, twins_agree

BY_EVIDENCE = ("auto", "measured")  # values of the option `noise`
_ROUNDING = 1e-3  # of the results' spread: noise that is surely smaller than this is always dropped
_MARGIN = 2.0  # of log likelihood that a transform must win by, for the parameter that it adds
_NOISE_MARGIN = 2.0  # and that noise must win by, or may lose by against a model that only imitates it
_SHORT = 10  # a length scale is short only if at least so many fit into the box
_FAR_OUT = 5  # times the usual distance from the low end: results beyond this call for a transform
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
    if "gradients" in settings:
        settings["exact_gradients"] = False  # they are still interpolated, unless they clearly have errors
    rivals = _Rivals(x, y, box, constraint, kernel, transform, noise, settings)
    if noise not in BY_EVIDENCE:
        return rivals.likeliest(noise)
    is_bounded = any(settings.get(key) is not None for key in ("theta", "least_theta", "largest_variance"))
    averages = noise == "measured" and not is_bounded

    exact = rivals.likeliest(0.0)
    if exact.noise or "sem" in settings:  # replicates or standard errors have already settled the question
        return AveragedKriging.around(exact) if averages else exact
    if _is_plainly_exact(exact):
        return exact
    if noise == "measured" and len(y) <= MOST_DESIGNS:
        noisy = replace(rivals.likeliest("fit"), noise_found=True)
        if averages:
            noisy = AveragedKriging.around(noisy)
        return _noisy_unless_slight(exact, noisy)
    return _exact_unless_beaten(exact, rivals)


class _Rivals:
    """The fits that `fit_likeliest` chooses among. Each is made at most once."""

    def __init__(
        self,
        x: Array,
        y: Array,
        box: Box,
        constraint: bool,
        kernel: str,
        transform: str,
        noise: float | str,
        settings: dict[str, Any],
    ) -> None:
        self.kernels = ["gaussian", "matern52"] if kernel == "auto" else [kernel]
        self.transform = "none" if transform == "auto" else transform
        self.taming = _taming(y, constraint) if transform == "auto" else None
        priors = noise in BY_EVIDENCE or (noise == "fit" and kernel == "auto")
        self.fit = cache(partial(Kriging.fit, x, y, bounds=box, priors=priors, **settings))

    def likeliest(self, noise: float | str) -> Kriging:
        """The best kernel and transform for this noise."""
        fits = [self.fit(kernel, transform=self.transform, noise=noise) for kernel in self.kernels]
        best = fits[0] if len(fits) == 1 else max(fits, key=lambda model: model.log_posterior)
        if self.taming is None:
            return best
        tamed = self.fit(self.kernels[-1], transform=self.taming, noise=noise)
        if tamed.log_posterior > best.log_posterior + _MARGIN:
            return tamed
        return best

    def with_noise(self, model: Kriging) -> Kriging:
        """The fit with the same kernel and transform as `model`, and a fitted noise."""
        is_tamed = model.transform is self.taming
        return self.fit(model.kernel, transform=model.transform if is_tamed else self.transform, noise="fit")


def _is_plainly_exact(exact: Kriging) -> bool:
    """Whether a model with noise is not even worth fitting."""
    y = exact.y
    observations = len(exact.sites.y) + exact.derivative_count
    if is_constant(y) or exact.log_likelihood / observations + np.log(y.std()) > _PLAINLY_CLEAN:
        return True
    unit = exact.box.to_unit(exact.x)
    return twins_agree(unit, y, twins(unit))


def _noisy_unless_slight(exact: Kriging, noisy: Kriging) -> Kriging:
    """For measurements: noise is kept unless it is surely slight."""
    largest_noise = noisy.noise_range[1] if isinstance(noisy, HasEvidence) else noisy.noise_sigma
    looks_exact = exact.log_posterior > noisy.log_posterior + _NOISE_MARGIN
    slight = SLIGHT_NOISE if looks_exact else _ROUNDING
    if largest_noise < slight * exact.y.std():
        return exact
    if isinstance(noisy, AveragedKriging):
        return replace(noisy, exact_fits_as_well=exact.log_posterior >= noisy.log_posterior)
    return noisy


def _exact_unless_beaten(exact: Kriging, rivals: _Rivals) -> Kriging:
    """For computed results: noise has to explain them clearly better."""
    margin = -_NOISE_MARGIN if _imitates_noise(exact) else _NOISE_MARGIN
    to_beat = exact.log_posterior + margin
    if rivals.with_noise(exact).log_posterior < to_beat - _NOISE_MARGIN:
        return exact  # no other kernel or transform would make up for that
    noisy = rivals.likeliest("fit")
    if noisy.log_posterior > to_beat:
        return replace(noisy, noise_found=True)
    return exact


def _imitates_noise(model: Kriging) -> bool:
    """Whether some variable's length scale is so short that it holds at most two of the designs, were they even."""
    return bool(model.theta.max() > max(len(model.sites.y) / 2, _SHORT) ** 2)


def _taming(y: Array, constraint: bool) -> Transform | None:
    """A signed log that tames far-out values, if there are any. For a constraint it keeps 0 in place."""
    distinct = np.unique(y)
    origin = 0.0 if constraint else float(np.quantile(distinct, 0.1))
    sizes = np.abs(distinct - origin)
    usual = float(np.quantile(sizes, 0.6))
    if 0 < _FAR_OUT * usual < sizes.max():
        return Transform("signed-log", origin, usual)
    return None


class _KrigingKind(ModelKind):
    """Kriging takes designs and results as they are, and all of the run's options for models."""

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
