"""The Campaign page under random use, beside a plain record of what was entered."""

import copy
import itertools
import tempfile

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from egoscope.app.ui.store import Store
from tests.app.campaign.visitor import Visitor, csv_rows, filled_in

RESULTS = ("gloss", "drying")
FIRST = b"heat,time,gloss,drying\n21.5,3.25,61,12\n48.25,1.5,75,41\n77.75,6.5,68,25\n35.5,8.75,,\n63.25,4.75,,\n"
ROLES = {"heat": "variable", "time": "variable", "gloss": "maximise", "drying": "outcome"}

picks = st.integers(0, 99)
clicks = st.sampled_from([1, 2])
some_results = st.sets(st.sampled_from(RESULTS), min_size=1).map(sorted)


class CampaignUse(RuleBasedStateMachine):
    """`rows` holds what each row should show, by its number. Every value that is entered is a new one."""

    def __init__(self):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory()
        self.values = (f"{20 + count / 8:g}" for count in itertools.count(1))
        self.rows = csv_rows(FIRST)
        self.typed = {}
        self.left_out = set()
        self.offered = set()
        self.copies = []  # each as its file, its side file, and the rows that it has
        self.stated = {}
        self.constraints = ""

    def teardown(self):
        self.folder.cleanup()

    @initialize()
    def open(self):
        self.visitor = Visitor(Store(self.folder.name)).drop({"lab.csv": FIRST})
        self.visitor.define("gloss", "maximise").define("drying", "outcome")
        self.stated = {name: self.visitor.meanings[name] for name in ("heat", "time")}

    def pick(self, choice):
        return sorted(self.rows)[choice % len(self.rows)]

    def note_recorded(self):
        for row, texts in self.typed.items():
            self.rows[row] |= texts
            self.offered = set()
        self.typed = {}

    def note_offer_dropped(self):
        if not self.offered & self.typed.keys():
            self.rows = {row: texts for row, texts in self.rows.items() if row not in self.offered}
        self.offered = set()

    @rule(choice=picks, columns=some_results)
    def type_results(self, choice, columns):
        row = self.pick(choice)
        for column in columns:
            self.typed.setdefault(row, {})[column] = next(self.values)
            self.visitor.type(row, column, self.typed[row][column])

    @rule(choice=picks)
    def type_a_setting(self, choice):
        row = self.pick(choice)
        self.typed.setdefault(row, {})["heat"] = next(self.values)
        self.visitor.type(row, "heat", self.typed[row]["heat"])

    @rule(times=clicks)
    def record(self, times):
        for _ in range(times):
            self.visitor.command("Record", texts={str(row): texts for row, texts in self.typed.items()})
        self.note_recorded()

    @precondition(lambda self: self.typed)
    @rule()
    def record_and_undo(self):
        self.visitor.record().send("undo")

    @rule(count=st.integers(1, 2))
    def suggest(self, count):
        self.visitor.send("suggest", count)
        self.note_recorded()
        self.note_offer_dropped()
        self.offered = set(range(max(self.rows) + 1, max(self.rows) + 1 + count))
        for row in self.offered:
            design = {name: self.visitor.text(row, name) for name in ("heat", "time")}
            self.rows[row] = design | dict.fromkeys(RESULTS, "")

    @rule(times=clicks, columns=st.sets(st.sampled_from(RESULTS)))
    def add_a_design(self, times, columns):
        row = max(self.rows) + 1
        self.rows[row] = {"heat": next(self.values), "time": "2"}
        self.rows[row] |= {name: next(self.values) if name in columns else "" for name in RESULTS}
        for _ in range(times):
            self.visitor.command("Add", row=row, texts=self.rows[row])
        self.offered = set()

    @rule(choice=picks, times=clicks)
    def leave_out_or_bring_back(self, choice, times):
        row = self.pick(choice)
        for _ in range(times):
            self.visitor.command("BringBack" if row in self.left_out else "LeaveOut", row=row)
        if row == max(self.rows) and row in self.offered and row not in self.typed:
            del self.rows[row]
            self.offered.remove(row)
        else:
            self.left_out ^= {row}
            self.offered = set()

    @rule(
        statement=st.sampled_from(
            [("heat", "10 to 90"), ("heat", "0 to 100"), ("time", "1 to 9"), ("time", "0.5 to 12")]
        )
    )
    def state_a_range(self, statement):
        name, words = statement
        self.visitor.define(name, words)
        if self.stated[name] != words:
            self.note_offer_dropped()
        self.stated[name] = words

    @rule(text=st.sampled_from(["", "drying <= 30", "drying <= 45\nheat <= 85"]))
    def state_limits(self, text):
        self.visitor.constrain(text)
        if self.constraints != text:
            self.note_offer_dropped()
        self.constraints = text

    @rule()
    def reload(self):
        self.visitor = self.visitor.reloaded()

    @rule()
    def download(self):
        sheet = self.visitor.download()
        self.note_recorded()
        self.offered = set()
        self.copies.append((sheet, self.visitor.download("download settings"), copy.deepcopy(self.rows)))
        assert csv_rows(sheet) == self.rows

    @precondition(lambda self: self.copies)
    @rule(
        which=picks,
        choices=st.lists(picks, min_size=1, max_size=3),
        columns=some_results,
        how=st.tuples(*[st.booleans()] * 3),
    )
    def bring_back_a_sheet(self, which, choices, columns, how):
        """Any earlier copy, with some gaps filled in. Where the page has a value by now, the user is asked."""
        with_settings, in_new_tab, takes_sheets = how
        sheet, side_file, rows = self.copies[which % len(self.copies)]
        changes = {}
        for choice in choices:
            row = sorted(rows)[choice % len(rows)]
            changes[row] = {column: next(self.values) for column in columns if not rows[row][column]}
        key = self.visitor.key
        if in_new_tab:
            self.visitor = Visitor(self.visitor.store)
        files = {"back.csv": filled_in(sheet, changes)}
        self.visitor.drop(files | {"back.csv.egoscope": side_file} if with_settings else files)
        assert self.visitor.key == key
        if self.visitor.page.tab.arrival.brought_news:
            self.note_recorded()

        shown = set(self.visitor.conflicts)
        for row, texts in changes.items():
            for column, text in texts.items():
                held = self.rows[row][column]
                if held:
                    assert (f"{column} in row {row}", held, text) in shown
                if not held or takes_sheets:
                    self.rows[row][column] = text
        # The page may also ask about a value of an older copy. The user keeps the newer one.
        for conflict in self.visitor.content["conflicts"]:
            about = conflict["conflict"]
            is_new = about["column"] in changes.get(about["row"], {})
            self.visitor.send("settle", {"conflicts": [about], "takeSheets": takes_sheets and is_new})
            if takes_sheets and is_new:
                self.offered = set()

    @invariant()
    def nothing_is_refused(self):
        assert (self.visitor.notice, self.visitor.content["reading"]["fault"]) == ("", "")

    @invariant()
    def no_role_or_range_changes_unasked(self):
        assert self.visitor.roles == ROLES
        assert {name: self.visitor.meanings[name] for name in self.stated} == self.stated
        assert self.visitor.content["reading"]["constraints"] == self.constraints

    @invariant()
    def the_page_holds_exactly_what_was_entered(self):
        shown = self.visitor.rows
        assert {row: dict.fromkeys(ROLES, "") | shown[row]["texts"] for row in shown} == self.rows
        assert {row for row in shown if shown[row]["state"] == "left out"} == self.left_out
        assert self.visitor.typed == self.typed

    @invariant()
    def the_model_is_told_exactly_those_results(self):
        told = [(row["heat"], row["gloss"]) for row in self.visitor.campaign.run.rows()]
        counted = [texts for row, texts in sorted(self.rows.items()) if row not in self.left_out and texts["gloss"]]
        assert [pair for pair in told if pair[1] is not None and pair[1] == pair[1]] == [
            (float(texts["heat"]), float(texts["gloss"])) for texts in counted
        ]


@pytest.mark.parametrize(("examples", "steps"), [(3, 15), pytest.param(10, 30, marks=pytest.mark.slow)])
def test_no_role_changes_unasked_and_the_results_held_are_exactly_those_entered(examples, steps):
    run_state_machine_as_test(CampaignUse, settings=settings(max_examples=examples, stateful_step_count=steps))
