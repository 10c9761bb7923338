"""A tab whose server is killed goes on by itself, once there is a server again."""

from contextlib import ExitStack
from urllib.parse import parse_qsl, urlsplit

import pytest

from tests.browser.serving import serving
from tests.browser.test_campaign import READY, around, drop, held

LOST = "This page will go on from here as soon as the server is back."


@pytest.fixture
def restartable(tmp_path):
    """A server's address, and a function that kills it, waits for a tab to notice, and starts another in its place."""
    command = "egoscope.app.cli", "serve", "--no-browser", "--data", str(tmp_path)
    with ExitStack() as running:
        url = running.enter_context(serving(*command)).url

        def restart(*tabs, meanwhile=lambda: None):
            running.close()
            for tab in tabs:
                tab.sees(LOST)
                tab.page.evaluate("window.isOld = true")
            meanwhile()
            running.enter_context(serving(*command, port=urlsplit(url).port))
            for tab in tabs:
                tab.page.wait_for_function("!window.isOld && window.Bokeh?.documents.length", polling=100)
                tab.faults[:] = [fault for fault in tab.faults if "ERR_CONNECTION" not in fault]

        yield url, restart


def address(tab):
    return dict(parse_qsl(tab.query))


@pytest.mark.slow
def test_every_page_goes_on_where_it_was_after_a_restart(restartable, new_tab):
    url, restart = restartable
    explore = new_tab(url).open("problem=forrester&plots=mean").at(1).key("ArrowRight").at(2).tool("Options")
    compare = new_tab(url).open("page=compare&problem=forrester-constrained").at(1).key("ArrowRight").at(2)
    campaign = new_tab(url).open("page=campaign", READY)
    drop(campaign, around() + b"0.9,0.9,\n")
    campaign.field("loss of row 14").fill("0.25")
    campaign.until(lambda: not campaign.page.get_by_text("Storing…").count())
    tabs = [explore, compare, campaign]
    addresses = list(map(address, tabs))
    sentence = explore.sentence

    restart(*tabs)

    explore.page.wait_for_selector('[data-name="Options"][aria-pressed="true"]')
    assert explore.at(2).sentence == sentence
    compare.page.wait_for_selector(".sentence:not(:empty)")
    compare.at(2)
    assert held(campaign, "loss of row 14") == ["0.25"]
    assert list(map(address, tabs)) == addresses
    explore.key("ArrowRight").at(3)


@pytest.mark.slow
def test_what_is_done_in_the_sandbox_without_a_server_is_kept(restartable, new_tab):
    url, restart = restartable
    tab = new_tab(url).open("page=sandbox&theme=dark", "canvas")
    tab.sees("This is the prior")
    changed = []

    def add_an_observation():
        before = tab.page.url
        tab.page.locator("canvas").first.click()
        tab.until(lambda: tab.page.url != before)
        changed.append(dict(parse_qsl(urlsplit(tab.page.url).query)))

    restart(tab, meanwhile=add_an_observation)
    tab.page.wait_for_selector("canvas")
    assert [address(tab)] == changed and changed[0]["theme"] == "dark"
