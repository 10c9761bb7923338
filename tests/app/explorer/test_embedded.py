"""`explore(run)` shows that run to its owner, and nothing else to anybody."""

import asyncio
import ipaddress

import panel as pn
import pytest
from panel.io.server import Server
from tornado.ioloop import IOLoop

from egoscope.app import explore
from egoscope.app.explorer.page import ExplorePage
from egoscope.app.ui.store import Store
from tests.helpers import started


@pytest.fixture(scope="module")
def embedded():
    return explore(started("forrester", "ego"))


@pytest.mark.parametrize("wrap", [lambda page: page, pn.panel], ids=["itself", "through pn.panel"])
def test_show_listens_on_loopback_alone(embedded, wrap, monkeypatch):
    monkeypatch.setattr(Server, "start", lambda server: None)

    async def bound_addresses():
        loop = IOLoop.current()
        monkeypatch.setattr(loop, "start", lambda: None)
        server = wrap(embedded).show(open=False, verbose=False, loop=loop)
        addresses = [socket.getsockname()[0] for socket in server._http._sockets.values()]
        server.unlisten()
        return addresses

    addresses = asyncio.run(bound_addresses())
    assert {ipaddress.ip_address(address).is_loopback for address in addresses} == {True}


def test_it_has_no_store(embedded):
    assert embedded.visit.recall(Store) is None


def test_no_other_page_can_be_opened(embedded):
    embedded.site.page = "campaign"
    assert isinstance(embedded.page, ExplorePage)
