"""A table whose models take long, as a large one's do."""

import threading

import pytest

from egoscope.app.campaign import page as campaign_page
from egoscope.app.ui import page as any_page
from egoscope.app.ui import worker
from egoscope.app.ui.store import Store
from egoscope.core.support.progress import checkpoint
from tests.app.campaign.visitor import Visitor
from tests.app.served import connected, until


@pytest.fixture
def fitting(tmp_path, monkeypatch):
    """A visitor who has opened a table, and the event that lets its models be done."""
    may_end = threading.Event()
    listings_of = campaign_page.listings_of

    def slow_listings(*arguments):
        while not may_end.is_set():
            checkpoint()
        return listings_of(*arguments)

    monkeypatch.setattr(campaign_page, "listings_of", slow_listings)
    monkeypatch.setattr(worker, "_LONG", 0)
    with connected() as connection:
        monkeypatch.setattr(any_page, "Session", lambda: connection)
        visitor = Visitor(Store(tmp_path))
        connection.soon(lambda: visitor.page._on_command("example", None))
        until(lambda: "reading" in visitor.content)
        yield visitor, may_end
        may_end.set()
        visitor.page.close()


def test_the_reading_is_shown_first_and_the_page_says_what_it_is_doing(fitting):
    visitor, may_end = fitting
    assert visitor.roles and "advice" not in visitor.content
    until(lambda: visitor.page.site.activity.startswith("Fitting the models to"))
    may_end.set()
    until(lambda: "advice" in visitor.content and not visitor.page.site.activity)


def test_the_reading_can_be_corrected_without_waiting_for_the_models(fitting):
    visitor, _ = fitting
    name = next(name for name, role in visitor.roles.items() if role == "variable")
    visitor.page.session.soon(lambda: visitor.page._on_command("define", {"column": name, "words": "ignore"}))
    until(lambda: visitor.roles[name] == "ignore")
