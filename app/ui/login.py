"""One password for all visitors.

Panel's own form redirects to absolute paths, which are wrong behind a proxy's prefix, and it forgets the link that
was being opened. Here the link stays in the form's own address, and every redirect is relative.
"""

import secrets
from http import HTTPStatus
from typing import Any
from urllib.parse import urlsplit

import jinja2
from bokeh.server.auth_provider import AuthProvider
from tornado.web import RequestHandler

from .components import asset

_COOKIE = "egoscope_login"


def password_options(password: str) -> dict[str, Any]:
    """The options of Panel's server that make it ask for this password."""
    return {"auth_provider": _PasswordProvider(password), "cookie_secret": secrets.token_urlsafe(32)}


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
        self.write(jinja2.Template(asset("web/login.html")).render(is_wrong=is_wrong))


class _PasswordProvider(AuthProvider):
    """What Bokeh's server asks about each request: who it is from, and where strangers go."""

    def __init__(self, password: str) -> None:
        self._form = type("LoginForm", (_LoginForm,), {"password": password})
        super().__init__()

    @property
    def get_user(self) -> Any:
        return _visitor

    @property
    def login_url(self) -> str:
        return "/login"

    @property
    def login_handler(self) -> type[RequestHandler]:
        return self._form


def _visitor(handler: RequestHandler) -> str | None:
    """A name for somebody who has given the password, or else None."""
    name = handler.get_signed_cookie(_COOKIE)
    return name.decode() if name else None
