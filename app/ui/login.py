"""Who may open a served page: the server's own account, or whoever knows one password.

Panel's own form redirects to absolute paths, which are wrong behind a proxy's prefix, and it forgets the link that
was being opened. Here the link stays in the form's own address, and every redirect is relative.
"""

import os
import secrets
from collections.abc import Callable
from http import HTTPStatus
from importlib.resources import files
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import jinja2
from bokeh.server.auth_provider import AuthProvider
from tornado.web import RequestHandler

_COOKIE = "egoscope_login"
_SOCKET_TABLES = Path("/proc/net/tcp"), Path("/proc/net/tcp6")  # where Linux says who owns each connection
_ROOT = 0  # it can read the owner's files anyway, and relays connections for containers and for Windows' WSL


def password_options(password: str) -> dict[str, Any]:
    """The options of Panel's server that make it ask for this password."""
    form = type("LoginForm", (_LoginForm,), {"password": password})
    return {"auth_provider": _Gate(_knows_password, form), "cookie_secret": secrets.token_urlsafe(32)}


def own_account_options() -> dict[str, Any]:
    """The options that keep a Linux machine's other accounts out of a server on its loopback address."""
    if not _SOCKET_TABLES[0].exists():
        return {}
    return {"auth_provider": _Gate(_is_own_account, _Refusal)}


class _Gate(AuthProvider):
    """Lets in the requests that `admits` accepts, and leads the others to the page of `for_strangers`."""

    def __init__(self, admits: Callable[[RequestHandler], bool], for_strangers: type[RequestHandler]) -> None:
        self._admits = admits
        self._for_strangers = for_strangers
        super().__init__()

    @property
    def get_user_async(self) -> Any:
        """Unlike `get_user`, this is asked before a WebSocket takes over the request's connection."""

        async def user(handler: RequestHandler) -> str | None:
            return "visitor" if self._admits(handler) else None

        return user

    @property
    def login_url(self) -> str:
        return "/login"

    @property
    def login_handler(self) -> type[RequestHandler]:
        return self._for_strangers


class _LoginForm(RequestHandler):
    """Asks for `password`, and then leads to the link that Tornado has put into the argument `next`."""

    password: str

    def get(self) -> None:
        self._show_form(is_wrong=False)

    def post(self) -> None:
        attempt = self.get_body_argument("password", "")
        if not secrets.compare_digest(attempt.encode(), self.password.encode()):
            self._show_form(is_wrong=True)
            return
        self.set_signed_cookie(_COOKIE, "visitor", httponly=True, samesite="Lax")
        query = urlsplit(self.get_query_argument("next", "")).query
        self.redirect(f"app?{query}" if query else "app", status=HTTPStatus.SEE_OTHER)

    def _show_form(self, is_wrong: bool) -> None:
        form = files("egoscope.assets").joinpath("web/login.html").read_text(encoding="utf-8")
        self.write(jinja2.Template(form).render(is_wrong=is_wrong))


def _knows_password(handler: RequestHandler) -> bool:
    return handler.get_signed_cookie(_COOKIE) is not None


class _Refusal(RequestHandler):
    def get(self) -> None:
        self.set_status(HTTPStatus.FORBIDDEN)
        self.write("This egoscope belongs to another account. Its owner can let others in with --password-file.")


def _is_own_account(handler: RequestHandler) -> bool:
    """False if another account of this machine holds the far end of the request's connection."""
    connection = handler.request.connection.stream.socket  # type: ignore[union-attr]
    ports = (connection.getpeername()[1], connection.getsockname()[1])
    return _owners_of_sockets(ports) <= {os.getuid(), _ROOT}


def _owners_of_sockets(ports: tuple[int, int]) -> set[int]:
    """The user ids of the sockets that lead from the first of these ports to the second."""
    endings = tuple(f":{port:04X}" for port in ports)
    owners = set()
    for table in filter(Path.exists, _SOCKET_TABLES):
        for line in table.read_text().splitlines()[1:]:
            _, source, target, _, _, _, _, owner, *_ = line.split()
            if source.endswith(endings[0]) and target.endswith(endings[1]):
                owners.add(int(owner))
    return owners
