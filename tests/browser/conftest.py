import os
from contextlib import ExitStack

import pytest

from tests.browser.serving import chromium, chromium_path, panel_serve, serving
from tests.browser.tab import Tab


@pytest.fixture(scope="session")
def browser():
    if not chromium_path():
        reason = "Browser tests need chromium on PATH."
        pytest.fail(reason) if os.environ.get("CI") == "true" else pytest.skip(reason)
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    log = tmp_path_factory.mktemp("server") / "log"
    with log.open("w") as file, panel_serve("app", log=file) as server:
        yield server.url, log


@pytest.fixture(scope="session")
def context(browser):
    """Tests share it for its cache: fetching and compiling the scripts is much of the cost of a page."""
    return browser.new_context()


@pytest.fixture
def serve():
    """Starts servers of a test's own, and gives each one's address."""
    with ExitStack() as servers:
        yield lambda *command, **options: servers.enter_context(serving(*command, **options)).url


@pytest.fixture
def new_tab(browser, context, server, serve):
    """Opens tabs, and leaves nothing stored. A console error, an outside request or a traceback fails the test.

    It asks for `serve` so that tabs close before their servers do: a page that outlives its server logs errors.
    """
    (url, log), tabs = server, []
    seen = len(log.read_text())

    def new_tab(url=url, width=1440, height=900, **own_context):
        tabs.append(Tab(browser.new_context(**own_context) if own_context else context, url, width, height))
        return tabs[-1]

    yield new_tab
    for tab in tabs:
        stored = {"origin": tab.url, "storageTypes": "cookies,local_storage,indexeddb"}
        tab.context.new_cdp_session(tab.page).send("Storage.clearDataForOrigin", stored)
        (tab.page if tab.context is context else tab.context).close()
    assert [fault for tab in tabs for fault in tab.faults] == []
    assert "Traceback" not in log.read_text()[seen:]


@pytest.fixture
def tab(new_tab):
    return new_tab()
