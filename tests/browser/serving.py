"""A server on loopback and a Chromium to drive it, for benchmarks and browser tests."""

import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, NamedTuple

import psutil

ROOT = Path(__file__).parents[2]
_QUIET = ["--disable-gpu", "--disable-background-networking", "--disable-component-update", "--disable-sync"]


class Server(NamedTuple):
    url: str
    pid: int


def chromium_path() -> str | None:
    """The headless shell is the same engine without a window, and needs about half the CPU."""
    names = "chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium() -> Iterator[Any]:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=_QUIET)
        yield browser
        browser.close()


@contextmanager
def serving(
    *command: str,
    log: IO | int = subprocess.DEVNULL,
    cwd: Path = ROOT,
    env: dict[str, str] | None = None,
    flag: tuple[str, ...] = ("--port",),
) -> Iterator[Server]:
    """Run `python -m COMMAND --port N` until the block ends."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    process = psutil.Popen([sys.executable, "-m", *command, *flag, str(port)], cwd=cwd, env=env, stdout=log, stderr=log)
    try:
        for _ in range(600):
            with socket.socket() as knock:
                if knock.connect_ex(("127.0.0.1", port)) == 0 or process.poll() is not None:
                    break
            time.sleep(0.1)
        yield Server(f"http://localhost:{port}", process.pid)
    finally:
        with suppress(psutil.NoSuchProcess):
            for member in (process, *process.children(recursive=True)):
                member.kill()
        process.wait()


def panel_serve(path: str, **options: Any) -> Any:
    return serving("panel", "serve", path, "--address", "127.0.0.1", **options)
