"""A visitor of the Campaign page, who sends what its scripts send and reads what they are sent."""

import base64
import csv
import io
import json

from egoscope.app.campaign.page import CampaignPage
from egoscope.app.ui.components import SiteLayout
from egoscope.app.ui.page import Visit
from egoscope.app.ui.store import Store


class Visitor:
    def __init__(self, store, key="", browser=""):
        self.store = store
        visit = Visit(SiteLayout(page="campaign", browser=browser))
        visit.remember(store)
        self.page = CampaignPage(visit, {"id": key} if key else {})

    def reloaded(self):
        """The same campaign in a new tab."""
        return Visitor(Store(self.store.folder), self.key)

    @property
    def key(self):
        return self.page.layout.status["key"]

    @property
    def notice(self):
        return self.page.site.notice

    @property
    def content(self):
        return json.loads(self.page.layout.content)

    @property
    def campaign(self):
        return self.page.tab.editor.sheet.campaign

    @property
    def roles(self):
        return {column["name"]: column["role"] for column in self.content["reading"]["columns"]}

    @property
    def meanings(self):
        return {column["name"]: column["words"] for column in self.content["reading"]["columns"]}

    @property
    def conflicts(self):
        return [(one["subject"], one["page"], one["sheet"]) for one in self.content["conflicts"]]

    def _tables(self):
        return [json.loads(table.content) for table in (self.page.results, self.page.experiments)]

    @property
    def rows(self):
        """Each row of both tables, by its number."""
        results, experiments = self._tables()
        return {row["number"]: row for row in results["rows"] + experiments["rows"]}

    @property
    def awaited(self):
        return [row["number"] for row in self._tables()[1]["rows"]]

    @property
    def typed(self):
        """What the fields hold that is not recorded."""
        return self.page.tab.editor.state.typed

    def text(self, row, column):
        return self.rows[row]["texts"].get(column, "")

    def send(self, name, value=None):
        self.page.layout._handle_msg({"name": name, "value": value})
        return self

    def command(self, kind, **fields):
        self.page.results._handle_msg({"type": kind, **fields})
        return self

    def drop(self, files):
        return self.send("open", [{"name": name, "content": base64.b64encode(one)} for name, one in files.items()])

    def define(self, column, words):
        return self.send("define", {"column": column, "words": words})

    def constrain(self, text):
        return self.send("setting", {"field": "constraints", "value": text})

    def type(self, row, column, text):
        was = self.typed.get(row, {}).get(column, self.text(row, column))
        return self.command("Type", row=row, column=column, text=text, was=was, keystroke=1)

    def record(self):
        return self.command("Record", texts={str(row): texts for row, texts in self.typed.items()})

    def enter(self, row, **texts):
        for column, text in texts.items():
            self.type(row, column, text)
        return self.record()

    def add(self, **texts):
        return self.command("Add", row=self._tables()[1]["nextNumber"], texts=texts)

    def settle(self, take_sheets):
        conflicts = [one["conflict"] for one in self.content["conflicts"]]
        return self.send("settle", {"conflicts": conflicts, "takeSheets": take_sheets})

    def download(self, command="download"):
        """The content of the file that the browser is told to save."""
        saved = []
        self.page.site.download = lambda name, content: saved.append(content)
        self.send(command)
        return saved[0]


def opened(store, content, name="lab.csv", browser=""):
    return Visitor(store, browser=browser).drop({name: content})


def csv_rows(content):
    """A CSV file's rows as dicts, by their line."""
    return dict(enumerate(csv.DictReader(io.StringIO(content.decode())), start=2))


def csv_file(rows):
    rows = list(rows)
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()


def filled_in(content, changes):
    """A CSV file after somebody has changed these cells, by line and column."""
    return csv_file(row | changes.get(line, {}) for line, row in csv_rows(content).items())
