"""The Study page keeps its studies, within bounds, and shows each only to whom it may."""

import stat
import time
from urllib.parse import parse_qsl

import pytest

from egoscope.app.dashboard import Dashboard
from egoscope.app.study import job, shelf
from egoscope.app.study.shelf import KEPT_STUDIES, Plan, Shelf
from egoscope.app.ui.store import Quota, Store

PLAN = Plan(("forrester",), ("random",), seeds=3, evaluations=6)
FORM = {"page": "study", "problems": "forrester", "algorithms": "random", "seeds": "3", "evaluations": "6"}


@pytest.fixture(autouse=True)
def quickly(monkeypatch):
    monkeypatch.setattr(job, "_WORKERS", 0)
    monkeypatch.setattr("egoscope.app.study.page._POLL", 0.01)
    monkeypatch.setattr("egoscope.app.study.page.study_plots", lambda *_: {})


def visit(folder, link, quota=None):
    return Dashboard(link, store=Store(folder, quota))


def run_study(folder, quota=None):
    dashboard = visit(folder, FORM, quota)
    dashboard.page.start.clicks += 1
    return dashboard


def link_of(dashboard):
    return dict(parse_qsl(dashboard.site.query))


def run_files(folder):
    return {file: file.stat().st_mtime_ns for file in folder.glob("page-studies/*/runs/*.json")}


def filled(studies, browser, megabytes):
    study = studies.add(PLAN, browser)
    study.runs.mkdir()
    (study.runs / "run.json").write_bytes(b" " * int(1e6 * megabytes))
    return study


def test_the_address_brings_a_study_back_without_running_anything(tmp_path):
    first = run_study(tmp_path)
    files = run_files(tmp_path)
    again = visit(tmp_path, {"page": "study", "id": link_of(first)["id"]})
    assert again.page.job.results().to_csv() == first.page.job.results().to_csv()
    assert link_of(again) == link_of(first) and run_files(tmp_path) == files and len(files) == 3


@pytest.mark.parametrize("damage", [lambda file: file.unlink(), lambda file: file.write_text("{")])
def test_an_interrupted_study_goes_on_with_the_missing_run_alone(tmp_path, damage):
    link = link_of(run_study(tmp_path))
    lost, *kept = run_files(tmp_path).items()
    damage(lost[0])
    assert visit(tmp_path, link).page.job.is_complete
    assert set(kept) < set(run_files(tmp_path).items())


def test_a_cancelled_study_waits_until_it_is_run_again(tmp_path):
    first = run_study(tmp_path)
    first.page.job.shelved.mark(cancelled=True)
    next(iter(run_files(tmp_path))).unlink()
    again = visit(tmp_path, link_of(first))
    assert "stopped after 2 of 3 runs" in again.page.status.object
    again.page.start.clicks += 1
    assert again.page.job.is_complete and link_of(again)["id"] == link_of(first)["id"]


@pytest.mark.parametrize("key", ["0" * 32, "..", "x"])
def test_a_study_that_is_gone_leaves_its_form(tmp_path, key):
    dashboard = visit(tmp_path, FORM | {"id": key})
    assert "not kept on this server" in dashboard.site.notice and link_of(dashboard) == FORM


def test_a_study_runs_where_nothing_can_be_written(tmp_path):
    (tmp_path / "file").touch()
    page = run_study(tmp_path / "file").page
    assert page.job.is_complete and "cannot be written" in page.status.object


def test_a_study_stops_when_it_has_no_room_left(tmp_path):
    page = run_study(tmp_path, Quota(megabytes=1e-4)).page
    assert len(run_files(tmp_path)) == 1 and "no room" in page.status.object


def test_only_this_account_can_read_the_studies(tmp_path):
    studies = Shelf(Store(tmp_path / "data"))
    folders = (studies.add(PLAN, "mine").folder, studies.folder, tmp_path / "data")
    assert {stat.S_IMODE(folder.stat().st_mode) for folder in folders} == {0o700}


@pytest.mark.parametrize(("quota", "browser", "count"), [(None, "", 2), (Quota(), "mine", 1), (Quota(), "", 0)])
def test_an_open_server_lists_a_study_only_to_its_own_browser(tmp_path, quota, browser, count):
    studies = Shelf(Store(tmp_path, quota))
    studies.add(PLAN, "mine")
    studies.add(PLAN, "")
    assert len(studies.listed(browser)) == count


def test_the_oldest_study_gives_way(tmp_path):
    studies = Shelf(Store(tmp_path))
    added = [studies.add(PLAN, "mine") for _ in range(KEPT_STUDIES + 1)]
    studies.make_room(added[-1])
    assert studies.listed("mine") == added[:0:-1]


def test_a_browsers_earlier_studies_keep_half_of_its_room(tmp_path):
    studies = Shelf(Store(tmp_path, Quota(megabytes=1)))
    _, newer = (filled(studies, "mine", 0.3) for _ in range(2))
    new = studies.add(PLAN, "mine")
    assert studies.make_room(new) == pytest.approx(0.7) and studies.listed("mine") == [new, newer]


@pytest.mark.parametrize(("days", "room"), [(1, 0.1), (8, 1)])
def test_another_browsers_study_gives_way_only_when_it_is_old(tmp_path, monkeypatch, days, room):
    studies = Shelf(Store(tmp_path, Quota(megabytes=1, all_megabytes=1)))
    filled(studies, "theirs", 0.9)
    later = time.time() + days * 24 * 3600
    monkeypatch.setattr(shelf.time, "time", lambda: later)
    assert studies.make_room(studies.add(PLAN, "mine")) == pytest.approx(room)


def test_a_visitor_who_leaves_ends_their_study(tmp_path):
    dashboard = visit(tmp_path, FORM)
    dashboard.page._begin(Plan(("g24",), ("socu",), seeds=500, evaluations=12), None)
    started = dashboard.page.job
    dashboard.close()
    for _ in range(600):
        time.sleep(0.1 * started.running)
    assert not started.running
    assert not started.is_complete
