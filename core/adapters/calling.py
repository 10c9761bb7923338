"""Calling other people's code, and leaving it as it was."""

import copy
import random
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar

import cachetools
import numpy as np

from ..support import limits
from ..support.checks import Array, brief, floats
from ..surrogate.protocol import Predictor

T = TypeVar("T")

_CHUNK = 512  # designs at a time, as some models build the covariance of all that they are asked about
_lock = threading.RLock()  # their models cache as they predict, and were not written for threads


def comes_from(thing: Any, package: str) -> bool:
    """Whether an object or a class derives from a class of that package. The package is not imported for this."""
    own = thing if isinstance(thing, type) else type(thing)
    return any(kind.__module__.partition(".")[0] == package for kind in own.__mro__)


def plain_array(value: Any) -> Any:
    """A tensor as an array, and a list of tensors as a list of arrays. Anything else stays as it is."""
    if isinstance(value, list | tuple) and value and comes_from(value[0], "torch"):
        return [plain_array(one) for one in value]
    return value.detach().cpu().double().numpy() if comes_from(value, "torch") else value


@contextmanager
def undisturbed() -> Iterator[None]:
    """Whatever is drawn meanwhile from Python's, NumPy's or torch's global generator is put back."""
    with _lock, ExitStack() as stack, warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        stack.callback(random.setstate, random.getstate())
        stack.callback(np.random.set_state, np.random.get_state())
        torch = sys.modules.get("torch")
        if torch:
            devices: list[int] | None = None if torch.cuda.is_initialized() else []  # None would start CUDA
            stack.enter_context(torch.random.fork_rng(devices))
        yield


def private_copy(thing: T, *shared: Any) -> T:
    """A copy that its owner can neither change nor see changed. The `shared` parts are not copied."""
    with undisturbed(), ExitStack() as stack:
        if "torch" in sys.modules:
            stack.enter_context(_copying_any_tensor())
        try:
            return copy.deepcopy(thing, {id(part): part for part in shared})
        except Exception:  # such as an open file inside it; it is then called in place
            return thing


def _copying_any_tensor() -> Any:
    """torch refuses to copy a tensor that was computed from parameters, and fitted models cache such tensors."""
    import torch

    class Detaching(torch.overrides.TorchFunctionMode):
        def __torch_function__(self, func: Any, types: Any, args: Any = (), kwargs: Any = None) -> Any:
            if func is torch.Tensor.__deepcopy__ and not args[0].is_leaf:
                return args[0].detach().clone()
            return func(*args, **(kwargs or {}))

    return Detaching()


def checked_score(function: Callable[[Array], Any]) -> Callable[[Array], Array]:
    """Their criterion as a function from any (n, d) designs to n floats. Where it gives NaN, nothing could be worse."""

    def score(x: Array) -> Array:
        if not len(x):
            return np.zeros(0)
        return np.concatenate([_scores(function, chunk) for chunk in _chunks(x)])

    return score


def _scores(function: Callable[[Array], Any], x: Array) -> Array:
    values = floats(plain_array(_call(function, x, "criterion")), "What the criterion returns")
    if values.size != len(x):
        raise ValueError(
            f"The criterion must return one value per design, but for {len(x)} it returned shape {values.shape}."
        )
    return np.where(np.isnan(values), -np.inf, np.minimum(values, limits.MAGNITUDE)).ravel()


def checked_outputs(function: Callable[[Array], Any]) -> Predictor:
    """Their model as a function from any (n, d) designs to means and σ, each of shape (n, outputs).

    The latest answer is kept, as each of the outputs asks for it.
    """

    @cachetools.cached(cachetools.LRUCache(maxsize=1), key=lambda x: x.tobytes(), lock=threading.Lock())
    def predict(x: Array) -> tuple[Array, Array]:
        means, sigmas = zip(*(_predictions(function, chunk) for chunk in _chunks(x)), strict=True)
        return np.vstack(means), np.vstack(sigmas)

    return predict


def _predictions(function: Callable[[Array], Any], x: Array) -> tuple[Array, Array]:
    n = len(x)
    answer = _call(function, x, "model")
    is_a_sequence = isinstance(answer, tuple | list) or np.shape(answer)[:2] == (2, n)
    if not is_a_sequence or len(answer) != 2:
        raise ValueError(f"The model must return a pair, (mean, sigma), not {brief(answer)}.")
    mean = floats(plain_array(answer[0]), "What the model returns")
    sigma = floats(plain_array(answer[1]), "What the model returns")
    if mean.ndim > 2 or len(np.atleast_1d(mean)) != n or sigma.size not in (1, n, mean.size):
        raise ValueError(
            f"The model must return a mean and a sigma for each design, but for {n} it returned shapes "
            f"{mean.shape} and {sigma.shape}."
        )

    # One σ may stand for all designs, or for all outputs.
    mean = mean.reshape(n, -1)
    sigma = np.broadcast_to(sigma.reshape(min(sigma.size, n), -1), mean.shape)
    sigma = np.where(np.isnan(sigma), 0.0, sigma)  # the root of a variance that rounded below 0
    usable = ((np.abs(mean) < limits.MAGNITUDE) & (sigma >= 0) & (sigma < limits.MAGNITUDE)).all(axis=1)
    if not usable.all():
        row = usable.argmin()
        raise ValueError(
            f"The model must return a finite mean and a sigma of at least 0, but at {x[row].tolist()} it "
            f"returned {mean[row].tolist()} and {sigma[row].tolist()}."
        )
    return mean, sigma


def output(outputs: Predictor, column: int = 0) -> Predictor:
    """One of the `checked_outputs`, with a mean and a σ of shape (n,)."""

    def predict(x: Array) -> tuple[Array, Array]:
        means, sigmas = outputs(x)
        return means[:, column].copy(), sigmas[:, column].copy()

    return predict


def _chunks(x: Array) -> list[Array]:
    return [x[start : start + _CHUNK] for start in range(0, len(x), _CHUNK)]


def _call(function: Callable[[Array], Any], x: Array, what: str) -> Any:
    with told_briefly(f"The {what} could not be called on designs of shape {x.shape}."):
        return function(np.array(x))  # a copy, which they may change


@contextmanager
def told_briefly(failure: str, seed: int | None = None) -> Iterator[None]:
    """Whatever their code raises is told in one line, and stays attached as the cause.

    With a `seed`, the global generators start from it meanwhile, so that a step stays a function of its history.
    """
    try:
        with undisturbed():
            if seed is not None:
                random.seed(seed)
                np.random.seed(seed % 2**32)
                if "torch" in sys.modules:
                    sys.modules["torch"].manual_seed(seed)
            yield
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise ValueError(f"{failure} It raised {cause[:400]}") from error
