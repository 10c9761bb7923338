import os

import pytest

from benchmarks.serving import chromium, chromium_path, panel_serve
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


@pytest.fixture
def new_tab(browser, server):
    """Opens tabs, each in a fresh context. A console error, an outside request or a traceback fails the test."""
    (url, log), tabs = server, []
    seen = len(log.read_text())

    def new_tab(url=url, **options):
        tabs.append(Tab(browser, url, **options))
        return tabs[-1]

    yield new_tab
    for tab in tabs:
        tab.context.close()
    assert [fault for tab in tabs for fault in tab.faults] == []
    assert "Traceback" not in log.read_text()[seen:]


@pytest.fixture
def tab(new_tab):
    return new_tab()
