"""A researcher's own loop round scikit-learn's Gaussian process. benchmarks/recording.py uses it too."""

import warnings

import numpy as np
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Matern

from egoscope.core import expected_improvement, get_problem


def sklearn_loop(name, steps, seed=0, **parameters):
    """Yields x, y and the other arguments of `Recorder.step`."""
    problem, rng = get_problem(name, **parameters), np.random.default_rng(seed)
    box = problem.space
    x = box.from_unit(rng.random((3 + 2 * box.d, box.d)))
    for _ in range(steps):
        y = problem.truth(x)[0]
        kernel = ConstantKernel() * Matern(0.3 * box.width, np.outer(box.width, [0.03, 10]), nu=2.5)
        with warnings.catch_warnings(action="ignore"):
            gp = GaussianProcessRegressor(kernel, alpha=1e-8, normalize_y=True).fit(x, y)

        def ei(points, gp=gp, y=y):
            with warnings.catch_warnings(action="ignore"):
                return expected_improvement(*gp.predict(points, return_std=True), y.min())

        candidates = box.from_unit(rng.random((2000, box.d)))
        chosen = candidates[ei(candidates).argmax()]
        yield x, y, {"model": gp, "criterion": ei, "chosen": chosen}
        x = np.vstack([x, chosen])
