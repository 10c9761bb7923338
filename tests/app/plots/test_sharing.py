import gc
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import MagicMock

import numpy as np
import pytest

from egoscope.app import cli
from egoscope.app.explorer import links
from egoscope.app.explorer.state import Explorer
from egoscope.app.ui.worker import Worker
from egoscope.core.drawing.style import MARKERS
from tests.helpers import started


def visitor(**link):
    explorer = Explorer(links.new_run({"problem": "forrester", "initial": "4", "seed": "77"} | link), sharing=True)
    explorer.travel(np.inf)
    return explorer


def test_visitors_share_equal_steps_and_no_others_until_they_leave():
    first, second = visitor(), visitor()
    assert first.step is second.step and first.snapshot().frame.fields is second.snapshot().frame.fields
    for link in ({"seed": "78"}, {"initial": "5"}, {"problem": "forrester:noise=1"}, {"criterion": "sigma"}):
        assert visitor(**link).step.designs != first.step.designs
    second.evaluate([[0.5]])
    first.advance()
    np.testing.assert_array_equal(first.step.designs, started("forrester", "ego", 5, 4, seed=77).ask().designs)
    assert second.run.x[-1] == 0.5 and second.snapshot().sentence != first.snapshot().sentence
    step = weakref.ref(first.step)
    del first, second
    gc.collect()
    gc.collect()  # the first lets go of the shared cache's key
    assert step() is None


def test_visitors_who_want_one_step_at_once_work_out_its_frame_once():
    visitors = [visitor(seed="79") for _ in range(4)]
    with ThreadPoolExecutor(4) as pool:
        snapshots = list(pool.map(lambda one: one.snapshot(), visitors))
    assert len({id(snapshot.frame.fields) for snapshot in snapshots}) == 1


def test_serve_evaluates_the_initial_design_once(monkeypatch, tmp_path, capsys):
    own = "from egoscope.core import Problem\nbowl = Problem(lambda x: print('paid') or x @ x, [(-1, 2)] * 2)"
    (tmp_path / "own.py").write_text(own)
    monkeypatch.setattr("panel.io.server.get_server", server := MagicMock())
    cli.main(["serve", "--no-browser", "--port", "0", "--problem", f"{tmp_path / 'own.py'}:bowl"])
    pages = [server.call_args.args[0]["app"]().page for _ in range(2)]
    assert [len(page.explorer.run.x) for page in pages] == [10, 10] and capsys.readouterr().out.count("paid") == 10


def test_kept_maps_are_those_of_the_same_step_view_and_probe():
    first, second = visitor(), visitor()
    plain = first.snapshot().drawings["mean"]
    assert second.snapshot().drawings["mean"] is plain
    for x in (0.3, 0.6):
        second.probe = np.array([x])
        (probe,) = (dots for dots in second.snapshot().drawings["mean"].dots if dots.marker == MARKERS["probe"])
        assert probe.points[0, 0] == x
    second.probe = None
    second.zoom("best")
    assert second.snapshot().drawings["mean"].x.limits != plain.x.limits
    assert first.snapshot().drawings["mean"] is plain


@pytest.mark.parametrize("loading", [True, False])
def test_finer_detail_is_not_drawn_while_the_page_loads_as_it_would_be_lost(loading):
    changed, handed_over = [], threading.Event()
    connection = MagicMock(loading=loading, when_loaded=lambda action: None)
    connection.soon = lambda action: (action(), handed_over.set())
    worker = Worker(connection, bool, print, print, idle=tuple, refine=lambda: [lambda: changed.append("marks")])
    worker.start_idle()
    assert handed_over.wait(30) and changed == ([] if loading else ["marks"])
    worker.close()


def reopened(explorer, sharing=True):
    link, _ = links.write(explorer)
    again = Explorer(links.new_run({}), sharing=sharing)
    links.read(again, link)
    again.travel(np.inf)
    return again


def wandering(seed, **link):
    """A visitor who has stepped, evaluated by hand, changed the method on a branch, and stepped on."""
    explorer = visitor(seed=str(seed), **link)
    explorer.advance()
    explorer.advance()
    explorer.evaluate([[0.31]])
    explorer.advance()
    explorer.go(2)
    explorer.change("kriging-believer", batch=2)
    explorer.advance()
    explorer.advance()
    return explorer


@pytest.mark.parametrize("problem", ["forrester", "forrester:noise=0.5"])
def test_a_link_whose_steps_are_remembered_gives_the_run_that_a_replay_would(problem):
    first = wandering(901, problem=problem)
    assert reopened(first).run.to_json() == reopened(first, sharing=False).run.to_json()


def test_a_reload_decides_no_step_again_though_the_visitor_has_left(monkeypatch):
    link, _ = links.write(wandering(902))
    gc.collect()
    again = Explorer(links.new_run({}), sharing=True)
    monkeypatch.setattr("egoscope.core.runs.replay.decide", None)
    links.read(again, link)
    again.travel(np.inf)
    assert links.write(again)[0] == link


def test_remembered_steps_keep_to_a_smaller_budget():
    for budget, evaluations in (("0", 8), ("7", 7)):
        explorer = visitor(seed="903", algorithm="kriging-believer", batch="2", budget=budget)
        explorer.advance()
        explorer.advance()
        assert len(explorer.run.x) == evaluations
