import gc
import threading
import time
import weakref
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import MagicMock

import numpy as np

from egoscope.app import cli
from egoscope.app.state import links
from egoscope.app.state.explorer import Explorer
from egoscope.core.frames import make_frame
from egoscope.core.frames.frame import refined
from egoscope.core.frames.view import View
from egoscope.core.support.cache import BoundedCache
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


def test_threads_that_want_one_item_make_it_once():
    cache, makers = BoundedCache(10), []

    def make():
        makers.append(threading.get_ident())
        time.sleep(0.05)
        return "it"

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda _: cache.made("key", make, len), range(4))) == ["it"] * 4
    assert len(makers) == 1


def test_a_refined_mean_has_the_borders_of_the_whole_fine_grid():
    run = started("gomez3", "socu", 14)
    step, frame = run.ask(), make_frame(run.ask(), run.problem)
    mean, whole = ([*refined(frame, name, step, run.problem, View())][-1] for name in ("mean", "feasibility"))
    for key, border in whole.borders.items():
        drawn, due = ({*map(tuple, line[~np.isnan(line[:, 0])].round(9))} for line in (mean.borders[key], border))
        assert len(due) > 20 and drawn == due


def test_serve_evaluates_the_initial_design_once(monkeypatch, tmp_path, capsys):
    own = "from egoscope.core import Problem\nbowl = Problem(lambda x: print('paid') or x @ x, [(-1, 2)] * 2)"
    (tmp_path / "own.py").write_text(own)
    monkeypatch.setattr("panel.io.server.get_server", server := MagicMock())
    cli.main(["serve", "--no-browser", "--port", "0", "--problem", f"{tmp_path / 'own.py'}:bowl"])
    pages = [server.call_args.args[0]["app"]().page for _ in range(2)]
    assert [len(page.explorer.run.x) for page in pages] == [10, 10] and capsys.readouterr().out.count("paid") == 10
