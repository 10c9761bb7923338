"""Open the dashboard."""

import argparse
import contextlib
import errno
import socket
import webbrowser
from pathlib import Path
from urllib.parse import urlsplit

from ...core import Command, Run
from ...core.bridges.following import GrowingFile
from ...core.bridges.optuna_file import StudyFile, is_study_file
from ...core.explain.beside import check_comparable
from ...core.support.checks import brief, integer
from ...core.support.files import text_of
from .shared import PROBLEM_HELP, find_problem

USUAL_PORT = 5006
_LOOPBACK = "127.0.0.1", "localhost", "::1"
_USUAL_WEB_PORTS = 80, 443
_MOST_PROCESSES = 256
_CLOSED_TABS_MS = 3000  # how often the server looks for tabs that were closed, to stop their work
_STUDIES_NAMED = 10  # of the others in Optuna's file


def declare(parser: argparse.ArgumentParser) -> None:
    """The arguments of `egoscope serve`."""
    parser.add_argument("run", nargs="?", metavar="RUN.json", help="a run, a recording or Optuna's file, to follow")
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
    """Serve until Ctrl-C. All that can be wrong with the arguments is found before the server starts."""
    from bokeh.settings import settings
    from panel.io.server import get_server
    from tornado.web import RedirectHandler

    from ..dashboard import create_app
    from ..lessons.library import library
    from ..ui.login import own_account_options, password_options
    from ..ui.store import Quota, Store

    start = _first_run(arguments)
    beside = _second_run(start, arguments.beside)
    library(arguments.lessons)  # a faulty lesson is reported now, and not in front of the class
    address = arguments.address.strip("[]")
    processes = integer(arguments.processes, "--processes", 1, _MOST_PROCESSES)
    port = _free_port(address, arguments.port)
    is_private = address in _LOOPBACK and not arguments.allow_origin  # another origin means a proxy in front
    store = Store(arguments.data, None if is_private else Quota())
    login = own_account_options() if is_private else {}
    if arguments.password_file:
        login = password_options(_password(arguments.password_file))

    host = "localhost" if address in ("127.0.0.1", "0.0.0.0", "::") else _in_url(address)
    url = f"http://{host}:{port}/app"
    own_origins = [f"{name}:{port}" for name in (host, "localhost", "127.0.0.1", "[::1]")]
    origins = []
    for origin in own_origins + arguments.allow_origin:
        origins += _origin_forms(origin)
    settings.allowed_ws_origin = origins  # the server's own argument for these takes no IPv6 address
    print(f"egoscope is at {url} (Ctrl-C stops it)", flush=True)
    server = get_server(
        {"app": lambda: create_app(start, arguments.lessons, store, beside)},
        port=port,
        address=address,
        title="egoscope",
        extra_patterns=[("/", RedirectHandler, {"url": "app", "permanent": False})],  # Bokeh's own drops the query
        verbose=False,
        num_procs=processes,
        check_unused_sessions_milliseconds=_CLOSED_TABS_MS,
        **login,
    )
    server.start()
    if not arguments.no_browser and processes == 1:
        server.io_loop.add_callback(webbrowser.open, url)
    with contextlib.suppress(KeyboardInterrupt):
        server.io_loop.start()


def _password(password_file: str) -> str:
    password = text_of(Path(password_file).read_bytes()).strip()
    if not password:
        raise ValueError(f"{password_file} is empty.")
    return password


def _in_url(host: str) -> str:
    """A host as a URL spells it, which for IPv6 is in brackets."""
    return f"[{host}]" if ":" in host else host


def _origin_forms(typed: str) -> list[str]:
    """The forms in which Bokeh may meet the host and port of an address that visitors type.

    A browser leaves out the usual port of HTTP or HTTPS, and Bokeh then takes a name to have port 80.
    """
    typed = typed.strip().lower()
    if typed == "*" or typed.endswith(":*"):  # Bokeh's wildcards
        return [typed]
    try:
        parts = urlsplit(typed if "://" in typed else f"//{typed}")
        port = parts.port
    except ValueError:
        parts = urlsplit("")
    if not parts.hostname:
        raise ValueError(f"--allow-origin needs a host and perhaps a port, as in lab-pc:5006, not {brief(typed)}.")
    host = _in_url(parts.hostname)
    if port in (None, *_USUAL_WEB_PORTS):
        forms = [f"{host}:{usual}" for usual in _USUAL_WEB_PORTS]
        if host.startswith("["):  # its colons hide from Bokeh that the port is missing
            forms.append(host)
        return forms
    return [f"{host}:{port}"]


def _first_run(arguments: argparse.Namespace) -> Run | GrowingFile | None:
    """What each visitor sees first, or None if the arguments name neither a file nor a problem."""
    from ..explorer.links import usual_algorithm

    path = arguments.run and arguments.run.removeprefix("sqlite:///")
    if path and "://" in path:
        raise ValueError("Only files are opened. For a database server, pass optuna.load_study(...) to explore.")
    if path and is_study_file(path):
        if arguments.problem:
            raise ValueError("--problem is for a saved run. An Optuna study brings its own.")
        return _followed_study(path, arguments.study)
    if arguments.study:
        raise ValueError("--study needs Optuna's SQLite or journal file, as in: egoscope serve optuna.db --study NAME")
    problem = find_problem(arguments.problem) if arguments.problem else None
    if problem and isinstance(problem.simulator, Command):
        raise ValueError(
            "No page starts a command. Start this problem with egoscope run --out RUN.json, and watch it with "
            "egoscope serve RUN.json."
        )
    if path:
        return GrowingFile(path, problem)
    if problem is None:
        return None
    run = Run(problem, usual_algorithm(problem))
    if problem.f:  # now, or every visitor would pay for it
        print(f"Evaluating the {run.initial_size} initial designs…", flush=True)
        run.step()
    return run


def _followed_study(path: str, name: str | None) -> StudyFile:
    study = StudyFile(path, name)
    message = f"Following the study {brief(study.name)}."
    others = [brief(other) for other in study.names[-_STUDIES_NAMED:] if other != study.name]
    if others:
        message += f" --study opens another: {', '.join(others)}"
    print(message)
    return study


def _second_run(start: Run | GrowingFile | None, path: str | None) -> Run | None:
    """The run of --beside, which must be on the same problem as the first."""
    if path is None:
        return None
    if start is None:
        raise ValueError("--beside needs a first run, as in: egoscope serve after.json --beside before.json")
    other = StudyFile(path).known if is_study_file(path) else Run.load(path)
    check_comparable(start if isinstance(start, Run) else start.known, other)
    return other


def _free_port(address: str, wanted: int | None) -> int:
    """The `wanted` port, if it is free. Without a wish: the usual one, or else any free one."""
    port = USUAL_PORT if wanted is None else integer(wanted, "--port", 0, 65535)
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    try:
        with socket.create_server((address, port), family=family) as probe:
            return int(probe.getsockname()[1])
    except OSError as error:
        is_taken = error.errno == errno.EADDRINUSE
        if is_taken and wanted is None:
            return _free_port(address, 0)
        cause = "the port is in use; choose another with --port" if is_taken else error.strerror
        raise ValueError(f"Cannot listen on {_in_url(address)}:{port}: {cause}.") from None
