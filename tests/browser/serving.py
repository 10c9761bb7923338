"""A server on loopback and a Chromium to drive it, for benchmarks and browser tests."""

import re
import select
import shutil
import socket
import socketserver
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, NamedTuple
from urllib.parse import urlsplit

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
    port: int = 0,
) -> Iterator[Server]:
    """Run `python -m COMMAND --port N` until the block ends. By default N is any free port."""
    with socket.create_server(("127.0.0.1", port)) as probe:
        port = probe.getsockname()[1]
    process = psutil.Popen([sys.executable, "-m", *command, *flag, str(port)], cwd=cwd, env=env, stdout=log, stderr=log)
    try:
        for _ in range(600):
            if process.poll() is not None or _answers(port):
                break
            time.sleep(0.1)
        yield Server(f"http://localhost:{port}", process.pid)
    finally:
        with suppress(psutil.NoSuchProcess):
            for member in (process, *process.children(recursive=True)):
                member.kill()
        process.wait()


def _answers(port: int) -> bool:
    for loopback in ("127.0.0.1", "::1"):
        with suppress(OSError), socket.create_connection((loopback, port)):
            return True
    return False


@contextmanager
def prefix_proxy(url: str, prefix: str) -> Iterator[str]:
    """A proxy that shows the server at `url` under a path, as nginx would. Gives the address with that path."""
    port = urlsplit(url).port
    request_line = re.compile(rb"^(GET|POST) (/\S*)")

    def without_prefix(found: re.Match[bytes]) -> bytes:
        path = found[2].decode()
        inner = path.removeprefix(prefix) if path.startswith(prefix + "/") else "/outside-the-prefix"
        return found[1] + b" " + inner.encode()

    class Forwarder(socketserver.BaseRequestHandler):
        def handle(self) -> None:
            with socket.create_connection(("127.0.0.1", port)) as server, suppress(OSError):
                while True:
                    (source, *_), _, _ = select.select([self.request, server], [], [])
                    data = source.recv(1 << 16)
                    if not data:
                        return
                    if source is server:
                        self.request.sendall(data)
                    else:
                        server.sendall(request_line.sub(without_prefix, data))

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Forwarder) as proxy:
        proxy.daemon_threads = True
        threading.Thread(target=proxy.serve_forever, daemon=True).start()
        try:
            yield f"http://localhost:{proxy.server_address[1]}{prefix}"
        finally:
            proxy.shutdown()


def panel_serve(path: str, **options: Any) -> Any:
    return serving("panel", "serve", path, "--address", "127.0.0.1", **options)
