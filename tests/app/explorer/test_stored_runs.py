import pytest

from egoscope.app.dashboard import Dashboard
from egoscope.app.explorer import links
from egoscope.app.explorer.tools.own import OwnProblemTool
from egoscope.app.export import export
from egoscope.app.ui.store import Store
from egoscope.core import Campaign


class Visitor:
    def __init__(self, store, link=None):
        self.app = Dashboard(link or {}, store=store)
        self.page, self.explorer = self.app.page, self.app.page.explorer
        if not self.page.open_tool:
            self.page.command(OwnProblemTool.title, None)
        self.results, self.form, _ = self.page._tools[OwnProblemTool.title].parts

    def state(self, **fields):
        stated = {"objective": "ph = 7", "variables": "heat: 60 to 120", "constraints": "", "elsewhere": True} | fields
        for name, value in stated.items():
            self.form.fields[name].value = value
        self.form.attempt(self.form._start)
        return self

    def type(self, text):
        self.results.values.param.update(value=text, value_input=text)

    def record(self, text):
        self.type(text)
        self.results.attempt(self.results._record)

    def reloaded(self):
        return Visitor(self.app.visit.store, links.write(self.explorer)[0])

    @property
    def held(self):
        return [row["ph"] for row in self.explorer.run.rows()]


@pytest.fixture
def visitor(tmp_path):
    return Visitor(Store(tmp_path)).state(noise="0.5")


def test_typed_results_outlast_a_reload_with_their_undo_and_redo_and_the_form(visitor):
    visitor.page.act(lambda: visitor.explorer.restart(seed=3, initial=3))
    visitor.record("6.5±0.5\n8")
    visitor.page.command("undo", None)
    visitor.type("7.2")
    again = visitor.reloaded()
    assert (again.held, again.results.values.value, again.explorer.run.seed) == ([], "7.2", 3)
    assert [again.form.fields[name].value for name in ("objective", "noise", "elsewhere")] == ["ph = 7", "0.5", True]
    again.page.command("redo", None)
    assert again.held == [6.5, 8] and again.explorer.run.options["noise"] == 0.25

    again.results.corrected.value = "6.6±0.5"
    again.results._revise(again.results._correct)
    again.page.act(lambda: again.explorer.edit(lambda run: run.suggest(1)))
    (table,) = export(again.explorer.run, "csv")
    run = Campaign(table, "ph = 7").run
    assert [row["ph"] for row in run.rows()] == [8, 6.6] and run.data.sem[1, 0] == 0.5 and len(run.pending) == 1


def test_a_second_tab_goes_on_in_a_copy_and_bad_noise_is_refused(visitor):
    visitor.record("6")
    other = visitor.reloaded()
    visitor.record("7")
    other.record("8")
    assert (visitor.reloaded().held, other.reloaded().held) == ([6, 7], [6, 8])
    assert "goes on in a copy" in other.results.stored.object
    assert "Noise" in visitor.state(noise="abc").form.said.object and visitor.held == [6, 7]


def test_typed_lines_stay_with_their_designs_through_undo_and_a_reload(visitor):
    visitor.record("6\n8")
    meant = visitor.explorer.step.designs[0]
    visitor.type("11")
    visitor.page.command("undo", None)
    again = visitor.reloaded()
    assert "are for these designs" in again.results.next.content
    again.results.attempt(again.results._record)
    assert again.held == [11] and again.explorer.run.x[0] == meant and "Evaluate next" in again.results.next.content


@pytest.mark.parametrize(
    ("meanwhile", "left"), [("6\n8\n9", "wait\nwait\n9"), ("6\n8.5", "wait\n8.5"), ("7", "7"), ("6\n8\n", ""), ("", "")]
)
def test_what_is_typed_while_record_runs_stays_and_nothing_is_offered_twice(visitor, monkeypatch, meanwhile, left):
    edit = visitor.explorer.edit

    def type_and_edit(*arguments, **keywords):
        visitor.results.values.value_input = meanwhile  # `value` follows only when the field loses the focus
        edit(*arguments, **keywords)

    monkeypatch.setattr(visitor.explorer, "edit", type_and_edit)
    visitor.record("6\n8")
    for one in (visitor, visitor.reloaded()):
        assert (one.held, one.results.values.value_input) == ([6, 8], left)
        assert ("are for these designs" in one.results.next.content) == bool(left)
