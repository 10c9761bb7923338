"""Somebody who uses Explore's page as a browser would: by its widgets, and by the messages of its table."""

import html
import json
import re
from urllib.parse import parse_qsl

from egoscope.app.dashboard import Dashboard
from egoscope.app.explorer.tools.own import OwnProblemTool

LIGHT = {"plots": "convergence"}  # the quickest page to draw


class Visitor:
    def __init__(self, store, link=LIGHT, start=None):
        self.store = store
        self.start = start
        self.app = Dashboard(link, start and start.copy(), store=store)
        self.page = self.app.page
        self.explorer = self.page.explorer
        self.page.worker._refine = lambda: ()  # the finer maps and the timeline's marks

    def tool(self, title):
        if self.page.open_tool != title:
            self.page.command(title, None)
        return self.page._tools[title]

    @property
    def results(self):
        return self.tool(OwnProblemTool.title).parts[0]

    @property
    def form(self):
        return self.tool(OwnProblemTool.title).parts[1]

    def state(self, **fields):
        """Change fields of the form, and press its button."""
        for name, value in fields.items():
            self.form.fields[name].value = value
        self.form.start.clicks += 1
        return self

    def send(self, kind, **message):
        self.results.table._handle_msg(json.loads(json.dumps({"type": kind, **message})))

    def type(self, number, **texts):
        for column, text in texts.items():
            self.send("Type", row=number, column=column, text=text, keystroke=1)

    def record(self, times=1):
        """Press the table's button, which sends all that is typed."""
        texts = self.typed
        for _ in range(times):
            self.send("Record", texts=texts)

    def enter(self, number, **texts):
        self.type(number, **texts)
        self.record()

    def reloaded(self):
        return Visitor(self.store, dict(parse_qsl(self.app.site.query)), self.start)

    @property
    def typed(self):
        return {number: dict(texts) for number, texts in self.results.table._typed.items()}

    @property
    def rows(self):
        """The table's rows, by number."""
        return {row["number"]: row for row in json.loads(self.results.table.content)["rows"]}

    def column(self, name):
        """The recorded texts of one column, by the row's number."""
        return {number: row["texts"][name] for number, row in self.rows.items() if name in row["texts"]}

    @property
    def complaints(self):
        """All that the page says is wrong."""
        parts = self.page._tools[OwnProblemTool.title].parts if OwnProblemTool.title in self.page._tools else []
        warnings = [text for part in parts for text in re.findall('class="warn">(.*?)</', part.said.object)]
        return html.unescape(" ".join([self.app.site.notice, *warnings]).strip())
