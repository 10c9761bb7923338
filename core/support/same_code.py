"""Making sure that a cluster's workers run the user's code as it is now.

A pickle holds only the name of a function that comes from a module. A worker looks that name up in its own copy of
the module, which it may have imported before an edit, or from a file that was never brought up to date.
"""

import hashlib
import importlib
import os
import site
import socket
import sys
import sysconfig
from collections.abc import Callable, Mapping
from concurrent.futures import Executor, Future
from functools import partial
from pathlib import Path
from typing import Any

import cloudpickle

_MACHINERY = {"egoscope", "dask", "distributed", "cloudpickle", "__main__", "__mp_main__"}
_confirmed: set[tuple[str, str]] = set()  # in a worker: the names and digests of the modules that were found the same


def prepare_workers(client: Any) -> dict[str, str]:
    """Make a Dask client's workers import the user's modules afresh. It returns a digest of each of ours, by name."""
    client.run(_forget_users_modules, _this_process())
    return {name: _digest(file) for name, file in _users_modules().items()}


class SameCode(Executor):
    """The workers of a Dask client, each of which refuses to run a module that differs from ours."""

    def __init__(self, client: Any) -> None:
        self._digests = prepare_workers(client)
        self._executor: Executor = client.get_executor(pure=False)

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        parcel = cloudpickle.dumps(partial(function, *arguments, **keywords))
        return self._executor.submit(partial(call_packed, parcel, self._digests))


def call_packed(parcel: bytes, digests: Mapping[str, str]) -> Any:
    """Call a pickled function. Each module that it loads must have its digest, if one is given."""
    _require_same(digests)
    function = cloudpickle.loads(parcel)
    _require_same(digests)
    result = function()
    _require_same(digests)  # the function may have imported more
    return result


def _require_same(digests: Mapping[str, str]) -> None:
    for name, digest in digests.items():
        file = getattr(sys.modules.get(name), "__file__", None)
        if file is None or (name, digest) in _confirmed:
            continue
        if _digest(Path(file)) != digest:
            raise ValueError(
                f"The worker on {socket.gethostname()} has another version of the module {name}, in {file}. "
                "Copy yours there, and start again."
            )
        _confirmed.add((name, digest))


def _forget_users_modules(sender: tuple[str, int]) -> None:
    """Make a worker import them again. One that is a thread of the sender has the very same modules."""
    if sender == _this_process():
        return
    for name in _users_modules():
        del sys.modules[name]
    _confirmed.clear()
    importlib.invalidate_caches()


def _this_process() -> tuple[str, int]:
    return socket.gethostname(), os.getpid()


def _users_modules() -> dict[str, Path]:
    """The file of each loaded module that is neither Python's own nor installed, by name.

    A package with compiled parts is left out, as those cannot be imported twice.
    """
    installed = (sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages())
    files = {}
    for name, module in list(sys.modules.items()):
        file = getattr(module, "__dict__", {}).get("__file__")  # asking a lazy module itself would load it
        if isinstance(file, str) and not file.startswith(installed) and os.path.isfile(file):
            files[name] = Path(file)
    compiled = {_package(name) for name, file in files.items() if file.suffix != ".py"}
    return {name: file for name, file in files.items() if _package(name) not in compiled | _MACHINERY}


def _package(module: str) -> str:
    return module.partition(".")[0]


def _digest(file: Path) -> str:
    """Of a file's lines, however a system ends them."""
    return hashlib.sha256(b"\n".join(file.read_bytes().splitlines())).hexdigest()
