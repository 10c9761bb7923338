"""What each feature costs through Python, the command line and the page: python -m benchmarks.features [WORD ...]

Each is timed at its usual size and at ten times that. All of it runs in this process, so the commands' times leave out
their start, and the page's are those of the server, up to the message that a browser would get.
"""

import argparse
import contextlib
import io
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import Matern

from egoscope.app import cli, save
from egoscope.app.dashboard import Dashboard
from egoscope.app.ui.store import Store
from egoscope.core import Campaign, Recorder, Run, examine, health_checks, read_simulation
from egoscope.core.tables import to_csv
from tests.app.campaign.visitor import opened

from . import feature_problems
from .common import cpu_ms, print_table
from .encoding import sent

Ways = tuple[Callable[[], object] | None, ...]  # Python, the command line and the page; None where it has no such way
RESULTS = 30  # the usual size of a run
TABLE_ROWS = 100
_SOLVER = """command = ["echo", "loss = {{ a }}\\nspare = {{ b }}"]
goal = "min loss"
variables = { a = "0 to 1", b = "0 to 1" }
"""


def command(*words: object) -> Callable[[], None]:
    def carry_out() -> None:
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()) as errors:
            status = cli.main([str(word) for word in words])
        assert status == 0, errors.getvalue()

    return carry_out


def random_rows(count: int, seed: int = 0) -> list[dict[str, Any]]:
    space = feature_problems.plain.space
    return [space.row(x) for x in space.from_unit(np.random.default_rng(seed).random((count, space.d)))]


def run_of(name: str, results: int, steps: int = 3, **options: Any) -> Run:
    """Random results, and then a few steps of the method's own."""
    problem = getattr(feature_problems, name)
    run = Run(problem, **options)
    for number, row in enumerate(random_rows(results - steps)):
        if name == "levels":
            row["mesh"] = "coarse" if number % 3 else "fine"
        run.record(row, (feature_problems.with_slopes if name == "slopes" else feature_problems.heat_sink)(row))
    return run.until(results)


def saved(run: Run, folder: Path) -> Path:
    run.save(folder / "run.json")
    return folder / "run.json"


def press(run: Run, view: str = "why") -> Callable[[], None]:
    """The next step on the page, which is open at this view."""
    dashboard = Dashboard({}, run)
    page = dashboard.page
    page.worker.now(lambda: page.commands["view"](view))
    change = sent(dashboard.site)
    return lambda: change(lambda: page.worker.now(page.explorer.advance))


def opening(path: Path) -> Callable[[], object]:
    return lambda: sent(Dashboard({}, Run.load(path)).site)


def view(name: str, times: int, folder: Path) -> Ways:
    run = run_of("plain", RESULTS * times)
    path = saved(run, folder)
    picture = folder / "view.png"
    return (
        lambda: save(Run.load(path), picture, view=name),
        command("export", path, picture, "--view", name),
        press(run, name),
    )


def steps(name: str, times: int, folder: Path, **options: Any) -> Ways:
    """Three steps, as `auto` refines in some and explores in others."""
    size = RESULTS * times
    run = run_of(name, size, steps=0, **options)
    path = saved(run, folder)
    resume = command("run", f"{feature_problems.__file__}:{name}", "--out", path, "--evaluations", size + 3)
    once = press(Run.load(path, run.problem))
    return lambda: run.until(size + 3), resume, lambda: [once() for _ in range(3)]


def solver(times: int, folder: Path) -> Ways:
    """Cases that take no time, all from the initial design, so that only egoscope's own work on them counts."""
    size = RESULTS * times
    for name in ("python", "shell"):
        (folder / f"{name}.toml").write_text(_SOLVER)
    run = Run(read_simulation(folder / "python.toml"), initial=size)
    return (
        lambda: run.until(size, in_flight=2, out=folder / "python.json"),
        command("run", folder / "shell.toml", "--initial", size, "--evaluations", size, "--parallel", 2),
        opening(folder / "shell.json"),
    )


def report(times: int, folder: Path) -> Ways:
    path = saved(run_of("plain", RESULTS * times), folder)
    page = folder / "report.html"
    return lambda: save(Run.load(path), page, report=True), command("export", path, page, "--report"), None


def predict(times: int, folder: Path) -> Ways:
    run = run_of("plain", RESULTS * times)
    rows = random_rows(1000 * times, seed=1)
    return lambda: run.predict(rows), None, None


def foreign_loop(results: int) -> tuple[np.ndarray, np.ndarray, list[tuple[float, float]], Any]:
    space = feature_problems.plain.space
    rows = random_rows(results)
    x = space.to_unit(np.array([space.design(row) for row in rows]))
    y = np.array([feature_problems.heat_sink(row)["resistance"] for row in rows])
    model = GaussianProcessRegressor(Matern(nu=2.5), alpha=1e-6, normalize_y=True, optimizer=None)
    return x, y, [(0, 1)] * space.d, model.fit(x, y)


def diagnosis(times: int, folder: Path) -> Ways:
    x, y, bounds, model = foreign_loop(RESULTS * times)
    return lambda: health_checks(examine(x, y, bounds, model=model)), None, None


def plain_function(times: int, folder: Path) -> Ways:
    x, y, bounds, model = foreign_loop(RESULTS * times)
    return lambda: health_checks(examine(x, y, bounds, model=partial(model.predict, return_std=True))), None, None


def recording(times: int, folder: Path) -> Ways:
    x, y, bounds, model = foreign_loop(RESULTS * times)
    path = folder / "loop.json"

    def record() -> None:
        with Recorder(path, bounds) as log:
            log.step(x, y, model=model)

    return record, command("export", path, folder / "step.png", "--view", "why"), opening(path)


def table(rows: int, folder: Path) -> Path:
    """Measurements with 2% of noise."""
    rng = np.random.default_rng(0)
    lines: list[list[Any]] = [[*feature_problems.VARIABLES, "resistance"]]
    for row in random_rows(rows):
        result = feature_problems.heat_sink(row)["resistance"] * rng.normal(1, 0.02)
        lines.append(np.round([*row.values(), result], 3).tolist())
    (folder / "sinks.csv").write_text(to_csv(lines))
    return folder / "sinks.csv"


def reading(times: int, folder: Path) -> Ways:
    """From a file to a suggestion."""
    path = table(TABLE_ROWS * times, folder)

    def on_page() -> None:
        visitor = opened(Store(folder / "store"), path.read_bytes()).define("resistance", "minimise")
        assert visitor.send("suggest", 1).awaited, visitor.notice

    suggest = command("suggest", path, "--objective", "min resistance")
    return lambda: Campaign(path.read_bytes(), "min resistance").suggest(), suggest, on_page


def edits(times: int, folder: Path) -> Ways:
    """A result is corrected or left out, and the recommendation is made anew."""
    path = table(TABLE_ROWS * times, folder)
    run = Campaign(path.read_bytes(), "min resistance").run
    visitor = opened(Store(folder / "store"), path.read_bytes()).define("resistance", "minimise")

    def correct() -> object:
        run.correct(3, 1.01 * run.f[3])
        return run.to_json(), run.recommended

    leave_out = command("suggest", path, "--objective", "min resistance", "--leave-out", 5)
    return correct, leave_out, lambda: visitor.enter(len(run.f) + 1, resistance=f"{1.01 * run.f[-1]:.3f}")


FEATURES: dict[str, Callable[[int, Path], Ways]] = {
    "Why here": partial(view, "why"),
    "Overview": partial(view, "overview"),
    "Constraints": partial(view, "constraints"),
    "Search": partial(view, "search"),
    "Whole run": partial(view, "run"),
    "Three plain steps": partial(steps, "plain"),
    "with a band and a function rule": partial(steps, "banded"),
    "with stop_converged": partial(steps, "plain", stop_converged=True),
    "with two levels": partial(steps, "levels"),
    "with derivatives": partial(steps, "slopes"),
    "A solver's cases": solver,
    "The report": report,
    "predict, at 1,000 rows": predict,
    "Diagnosis of a library's model": diagnosis,
    "Diagnosis of a plain function": plain_function,
    "A recorded step": recording,
    "From a table to a suggestion": reading,
    "A correction": edits,
}


def times_of(feature: Callable[[int, Path], Ways], times: int) -> list[float | None]:
    with tempfile.TemporaryDirectory() as folder:
        return [way and cpu_ms(way) for way in feature(times, Path(folder))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="only the features whose names have one of these")
    words = parser.parse_args().words or [""]

    def row(name: str) -> list[str]:
        times_of(FEATURES[name], 1)  # loads what it needs
        cells = [name]
        for usual, large in zip(times_of(FEATURES[name], 1), times_of(FEATURES[name], 10), strict=True):
            cells.append(f"{usual:,.0f} × {large / usual:.1f}" if usual and large else "")
        return cells

    names = [name for name in FEATURES if any(word in name for word in words)]
    print_table(["CPU ms × growth at ten times the size", "Python", "Command line", "Page"], map(row, names))


if __name__ == "__main__":
    main()
