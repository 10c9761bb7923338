"""Open the dashboard."""

import argparse
import contextlib
import errno
import socket
import webbrowser
from importlib.resources import files
from pathlib import Path
from typing import Any

from ...core import Run
from ...core.bridges.following import GrowingFile, is_recording_file
from ...core.bridges.optuna_file import StudyFile, is_study_file
from ...core.explain.beside import check_comparable
from ...core.support.checks import brief, integer
from .shared import PROBLEM_HELP, find_problem

USUAL_PORT = 5006
_LOOPBACK = "127.0.0.1", "localhost", "::1"


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("run", nargs="?", metavar="RUN.json", help="a saved run, a recording, or Optuna's file")
    parser.add_argument("--beside", metavar="OTHER.json", help="a second run or recording, to step together with it")
    parser.add_argument("--study", metavar="NAME", help="of several in Optuna's file; by default the newest")
    parser.add_argument("--problem", help=PROBLEM_HELP)
    parser.add_argument("--lessons", metavar="FOLDER", type=Path, help="a folder of your own lessons")
    parser.add_argument("--data", metavar="FOLDER", help="where campaigns are stored; by default in your data folder")
    parser.add_argument("--port", type=int, help=f"by default {USUAL_PORT}, or any free one if that is taken")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.add_argument("--address", default="127.0.0.1", help="0.0.0.0 lets other machines in")
    parser.add_argument("--allow-origin", action="append", default=[], metavar="HOST:PORT", help="as visitors type it")
    parser.add_argument("--processes", type=int, default=1, help="server processes, for a class (not on Windows)")
    parser.add_argument("--password-file", metavar="FILE", help="ask visitors for the password in this file")


def main(arguments: argparse.Namespace) -> None:
    import secrets

    from panel.io.server import get_server
    from tornado.web import RedirectHandler

    from ..dashboard import create_app
    from ..lessons.library import library
    from ..ui.store import Quota, Store

    start = _start(arguments)
    beside = _beside(start, arguments.beside)
    library(arguments.lessons)  # a faulty lesson is reported now, and not in front of the class
    address, processes = arguments.address, integer(arguments.processes, "--processes", 1, 256)
    port = _free_port(address, arguments.port)
    is_private = address in _LOOPBACK and not arguments.allow_origin  # which tells of a proxy in front
    store = Store(arguments.data, None if is_private else Quota())
    login: dict[str, Any] = {}
    if arguments.password_file:
        if not (password := Path(arguments.password_file).read_text(encoding="utf-8-sig").strip()):
            raise ValueError(f"{arguments.password_file} is empty.")
        form = str(files("egoscope.assets").joinpath("web/login.html"))  # Panel's own needs the web
        login = {"basic_auth": password, "cookie_secret": secrets.token_urlsafe(32), "login_template": form}
    host = "localhost" if address in ("127.0.0.1", "0.0.0.0") else address
    print(f"egoscope is at http://{host}:{port}/app (Ctrl-C stops it)", flush=True)
    origins = [f"{name}:{port}" for name in {host, "localhost", "127.0.0.1"}] + arguments.allow_origin
    server = get_server(
        {"app": lambda: create_app(start, arguments.lessons, store, beside)},
        port=port, address=address, title="egoscope",
        websocket_origin=[*map(_origin, origins)],
        extra_patterns=[("/", RedirectHandler, {"url": "app", "permanent": False})],  # Bokeh's own drops the query
        verbose=False, num_procs=processes, check_unused_sessions_milliseconds=3000, **login,
    )  # fmt: skip
    server.start()
    if not arguments.no_browser and processes == 1:
        server.io_loop.add_callback(webbrowser.open, f"http://{host}:{port}/app")
    with contextlib.suppress(KeyboardInterrupt):
        server.io_loop.start()


def _origin(typed: str) -> str:
    """As a browser sends it: in small letters, and without what stands round it in an address."""
    return typed.strip().lower().rpartition("://")[2].partition("/")[0]


def _start(arguments: argparse.Namespace) -> Run | GrowingFile | None:
    from ..explorer.links import usual_algorithm

    path = arguments.run and arguments.run.removeprefix("sqlite:///")
    if path and "://" in path:
        raise ValueError("Only files are opened. For a database server, pass optuna.load_study(...) to explore.")
    if path and is_study_file(path):
        if arguments.problem:
            raise ValueError("--problem is for a saved run. An Optuna study brings its own.")
        study = StudyFile(path, arguments.study)
        others = ", ".join(brief(name) for name in study.names[-10:] if name != study.name)
        print(f"Following the study {brief(study.name)}." + (f" --study opens another: {others}" if others else ""))
        return study
    if arguments.study:
        raise ValueError("--study needs Optuna's SQLite or journal file, as in: egoscope serve optuna.db --study NAME")
    problem = find_problem(arguments.problem) if arguments.problem else None
    if path and is_recording_file(path) and problem is None:
        return GrowingFile(path)
    if path:
        return Run.load(path, problem)
    if problem is None:
        return None
    run = Run(problem, usual_algorithm(problem))
    if problem.f:  # now, or every visitor would pay for it
        print(f"Evaluating the {run.initial_size} initial designs…", flush=True)
        run.step()
    return run


def _beside(start: Run | GrowingFile | None, path: str | None) -> Run | None:
    if path is None:
        return None
    if start is None:
        raise ValueError("--beside needs a first run, as in: egoscope serve after.json --beside before.json")
    other = StudyFile(path).known if is_study_file(path) else Run.load(path)
    check_comparable(start if isinstance(start, Run) else start.known, other)
    return other


def _free_port(address: str, wanted: int | None) -> int:
    try:
        with socket.create_server(
            (address, USUAL_PORT if wanted is None else integer(wanted, "--port", 0, 65535))
        ) as probe:
            return int(probe.getsockname()[1])
    except OSError as error:
        if wanted is None and error.errno == errno.EADDRINUSE:
            return _free_port(address, 0)
        cause = "the port is in use; choose another with --port" if error.errno == errno.EADDRINUSE else error.strerror
        raise ValueError(f"Cannot listen on {address}:{wanted or USUAL_PORT}: {cause}.") from None
