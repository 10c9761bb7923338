"""What app/ui/internals.py relies on. A failure here after an upgrade means work in that file."""

import inspect
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import panel as pn
import pytest
from bokeh.application import Application
from bokeh.core.properties import field, validate
from bokeh.core.property import bases
from bokeh.document import Document
from bokeh.models import Plot, Scatter, Title
from bokeh.server.connection import ServerConnection
from bokeh.server.contexts import ApplicationContext, BokehSessionContext, _RequestProxy
from bokeh.server.session import ServerSession
from panel.custom import JSComponent
from panel.io import resources
from panel.io.location import Location
from tornado.httputil import HTTPHeaders, HTTPServerRequest, RequestStartLine

from egoscope.app.dashboard import Dashboard
from egoscope.app.ui import internals
from egoscope.app.ui.typeset import typeset
from egoscope.core.explain.symbols import SYMBOLS


def test_panels_tagging_is_replaced_exactly_where_it_searches_the_whole_page():
    source = inspect.getsource(JSComponent._patch_datamodel_ref)
    assert "__ref:" in source
    assert ("_patch_datamodel_ref" in vars(internals.QuickComponent)) == (".select(" in source)


def test_bokeh_still_leads_from_a_document_to_its_sockets():
    assert hasattr(BokehSessionContext, "session") and hasattr(ServerSession, "connection_count")
    assert "self._subscribed_connections" in inspect.getsource(ServerSession)
    assert "self._socket" in inspect.getsource(ServerConnection)


def test_another_threads_change_is_queued_by_the_loop_unless_the_visitor_has_left():
    queued, doc, session = [], Document(), internals.Session()
    application = ApplicationContext(Application(), SimpleNamespace(add_callback=queued.append))
    context = BokehSessionContext("visitor", application.server_context, doc)
    session._doc, doc._session_context = doc, lambda: context
    session.soon(print)
    session.soon(print)
    assert doc.session_callbacks == []
    queued[0]()
    doc._session_context = None
    queued[1]()
    assert len(doc.session_callbacks) == 1


def test_the_undocumented_names_are_still_there():
    doc = Document()
    with internals._optional("panel.io.state", "set_curdoc")(doc):
        assert pn.state.curdoc is doc
    internals.use_local_styles(doc)
    assert doc.template_variables["dist_url"] == resources.LOCAL_DIST and "dist_url" in inspect.getsource(resources)


@pytest.mark.parametrize("served", [True, False])
def test_one_threads_render_damages_anothers_plots_unless_they_are_served(served, monkeypatch):
    for owner, name in ((validate, "__init__"), (validate, "__exit__"), (bases, "validation_on")):
        monkeypatch.setattr(owner, name, getattr(owner, name))  # to be put back
    monkeypatch.setattr(internals.Session, "served", served)
    internals.Session()

    def are_whole():
        sent = Scatter(fill_color=field("fill")).properties_with_values()
        return [isinstance(Plot(title="EI").title, Title), sent["fill_color"] == field("fill")]

    with ThreadPoolExecutor(1) as other, validate(False):  # as HoloViews does
        assert other.submit(are_whole).result() == [served, served]
        assert not bases.validation_on()
    assert are_whole() == [True, True]


def test_the_page_steps_when_they_are_gone(monkeypatch):
    monkeypatch.setattr(internals, "_optional", lambda module, name: None)
    monkeypatch.setattr(internals.QuickComponent, "_patch_datamodel_ref", JSComponent._patch_datamodel_ref)
    dashboard, doc = Dashboard({"problem": "forrester"}), Document()
    root = dashboard.site.get_root(doc)
    internals._check_each_thread_apart()
    internals.use_local_styles(doc)
    internals.send_at_once(SimpleNamespace(session_context=SimpleNamespace(session=object())))
    dashboard.page.command("next", None)
    assert root.data.body.children[0].data.position["step"] == 2 and dashboard.site.notice == ""


def test_without_a_count_of_connections_drawing_waits_for_the_page():
    session = internals.Session()
    session._doc = doc = Document()
    context = SimpleNamespace(session=object())
    doc._session_context = lambda: context
    assert session.loading
    context.session = SimpleNamespace(connection_count=0)
    assert not session.loading


def test_every_symbol_can_be_typeset_without_mathjax():
    for tex in (symbol.tex for symbol in SYMBOLS.values()):
        assert "<path" in typeset(tex), tex
    assert typeset(r"\frac{") == ""


@pytest.mark.parametrize(
    ("host", "uri", "hostname", "search"),
    [("[::1]:5006", "/app", "::1", ""), ("lab:5006", "/app?title=Why?&step=2", "lab", "?title=Why?&step=2")],
)
def test_any_address_is_read(host, uri, hostname, search, monkeypatch):
    monkeypatch.setattr(Location, "_sync_pathname", lambda self: None)  # it needs a server
    request = HTTPServerRequest(start_line=RequestStartLine("GET", uri, "HTTP/1.1"), headers=HTTPHeaders(Host=host))
    location = Location.from_request(_RequestProxy(request))
    assert (location.hostname, location.search) == (hostname, search)
