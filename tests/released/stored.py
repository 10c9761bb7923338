"""One file of each stored format, and what is read from it. At a release: python -m tests.released.stored VERSION"""

import json
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np

from egoscope.app.campaign.opening import CampaignTab
from egoscope.app.explorer.stored_runs import StoredRuns
from egoscope.app.study.shelf import Plan, Shelf
from egoscope.app.ui.store import Store
from egoscope.core import (
    Campaign,
    Choice,
    Fidelity,
    Integer,
    Problem,
    Real,
    Recorder,
    Run,
    Study,
    get_problem,
    health_checks,
)
from tests.app.campaign.visitor import filled_in, opened
from tests.app.explorer.visitor import Visitor

CONTENTS = "contents.txt"
TABLE = """heat,solvent,yield,purity
60,water,41.2,0.97
70,ethanol,55.0,0.96
80,water,62.5,0.93
90,ethanol,71.3,0.95
100,water,failed,
110,ethanol,58.1,
75,water,57.9,0.98
"""


def write_runs(folder):
    def wing(row):
        bias = 0.1 * (row["mesh"] == "coarse")
        drag = (row["span"] - 11) ** 2 + bias
        return {"drag": drag, "d(drag)/d(span)": 2 * (row["span"] - 11), "lift": row["span"] * row["chord"] / 30}

    variables = {"span": Real(8, 14), "chord": Real(1, 3), "mesh": Fidelity({"coarse": 1, "fine": 20})}
    rules = ["span * chord <= 35"]
    problem = Problem.over(variables, wing, minimise="drag", constraints=["lift = 0.8 ± 0.05"], rules=rules)
    Run(problem, stop_converged=True).until(cost=150).save(folder / "wing.json")

    variables = {"heat": Real(60, 120, step=5), "stirs": Integer(1, 4), "solvent": Choice(["water", "éthanol"])}
    lab = Run(Problem.over(variables, maximise="yield", constraints=["purity >= 0.9"]))
    rows = lab.suggest(7)
    for number, row in enumerate(rows[:4]):
        lab.record(row, {"yield": 50 + 3 * number, "purity": 0.88 + 0.02 * number})
    lab.record(rows[4], None)
    lab.record(rows[5], {"yield": 44})
    lab.correct(2, {"yield": 57.5, "purity": 0.91})
    lab.leave_out(3)
    lab.save(folder / "lab.json")

    candidates = [{"a": a / 4, "b": b / 4} for a in range(5) for b in range(5)]
    pool = Run(Problem.among(candidates, minimise="loss"))
    for row in pool.suggest(5):
        pool.record(row, row["a"] + row["b"] ** 2)
    pool.suggest(2)
    pool.save(folder / "pool.json")

    branched = Run(get_problem("g24"), "socu", initial=6).until(9)
    branched.branch(2, algorithm="egocons").until(9).save(folder / "branches.json")
    Run(Problem.from_formulas(["(x - 2)^2", "max x"], [(0, 3)]), initial=4).until(6).save(folder / "two.json")
    Study(["forrester"], ["ego"], 1, 11).run(folder / "study", workers=0, progress=False)


def write_recording(folder):
    """Its model never learns, so that it has findings."""

    def bowl(x):
        return ((x - 0.3) ** 2).sum(axis=1)

    def model(x):
        return bowl(x), 0.1 + 0.1 * x[:, 0]

    x = np.random.default_rng(0).random((9, 2))
    with Recorder(folder / "recording.json", [(0, 1), (0, 1)], names=["a", "b"]) as log:
        for n in (6, 7, 8):
            log.step(x[:n], bowl(x[:n]), model=model, criterion=lambda at: -bowl(at), chosen=x[n], reference=0.5)


def write_tables(folder):
    campaign = Campaign(
        TABLE.encode(), "max yield", constraints=["purity >= 0.95"], columns={"heat": "50 to 120 step 5"}
    )
    rows = [one.row for one in campaign.suggest(2).suggestions]
    campaign.write(folder / "lab.csv", rows)
    campaign.write(folder / "lab.xlsx", rows)


def write_store(folder):
    with tempfile.TemporaryDirectory() as draft:
        store = Store(draft)
        visitor = opened(store, TABLE.encode()).constrain("purity >= 0.95").send("suggest", 3)
        first, second, third = visitor.awaited
        sheet = visitor.download()
        visitor.enter(first, **{"yield": "66", "purity": "0.96"})
        visitor.drop({"lab.csv": filled_in(sheet, {first: {"yield": "67"}, second: {"yield": "70"}})})
        visitor.type(third, "yield", "6")

        explore = Visitor(store, start=Run(Problem.over({"heat": Real(60, 120)}, maximise="gain"), initial=3))
        explore.enter(1, gain="7 ± 0.2")
        explore.type(2, gain="8")
        shutil.copy(store.path, folder)


def write_page_study(folder):
    shelved = Shelf(Store(folder)).add(Plan(("forrester",), ("ego",), seeds=1, evaluations=11), "a browser")
    shelved.stored.plan.study().run(shelved.runs, workers=0, progress=False)


def read_page_study(path):
    data_folder = path.parents[2]
    shelved = Shelf(Store(data_folder)).find(path.parent.name)
    results = shelved.stored.plan.study().finished(shelved.runs)
    return {"browser": shelved.stored.browser, "runs": [result.run.rows() for result in results]}


def read_run(path):
    run = Run.load(path)
    lines = []
    for line in range(len(run.lines)):
        run.switch(line)
        states = [[row.id, row.state] for row in run.results]
        lines.append({"rows": run.rows(), "pending": run.pending, "states": states, "cost": run.cost})
    variables = {name: repr(variable) for name, variable in run.problem.space.declared.items()}
    outcomes = [list(response) for response in run.problem.quantities.columns]
    rules = [rule.text for rule in run.problem.space.rules]
    return {"variables": variables, "outcomes": outcomes, "rules": rules, "lines": lines}


def read_recording(path):
    steps = []
    for step in Run.load(path).steps[1:]:
        means, sigmas = step.objective.predict(step.data.x)
        steps.append(
            {
                "designs": step.designs.tolist(),
                "findings": [[finding.name, finding.cause] for finding in health_checks(step)],
                "values": np.round([means, sigmas, step.score(step.data.x)], 6).tolist(),
            }
        )
    return read_run(path) | {"steps": steps}


def read_campaign(campaign):
    settings = campaign.settings
    return {
        "cells": campaign.reading.table.rows,
        "states": campaign.reading.states,
        "columns": settings.columns,
        "goals": {name: goal.words for name, goal in settings.goals.items()},
        "constraints": settings.constraints,
        "rows": campaign.run.rows(),
        "pending": campaign.run.pending,
    }


def read_store(path):
    """A campaign at each of its steps of undo, and a run of Explore."""
    store = Store(path.parent)
    keys = {listed.page: listed.key for listed in store.listed("")}
    tab = CampaignTab(store)
    tab.load(keys["campaign"])
    versions = []
    while True:
        state = tab.editor.state
        versions.append(read_campaign(tab.editor.sheet.campaign) | {"typed": state.typed, "asks": len(state.conflicts)})
        if not tab.editor.now.undo:
            break
        tab.editor.move(-1)
    run, extras = StoredRuns(store).load(keys["explore"])
    return {"campaign": versions, "rows": run.rows(), "typed": [one.texts for one in extras.drafts.rows.values()]}


def read(path):
    """What a stored file holds, as plain JSON. It is read from a copy of its folder, as reading may change it."""
    if path.name == "study.json":
        return read_page_study(path)
    with tempfile.TemporaryDirectory() as draft:
        path = shutil.copytree(path.parent, Path(draft) / "copy") / path.name
        if path.suffix == ".sqlite":
            found = read_store(path)
        elif path.suffix in (".csv", ".xlsx"):
            found = read_campaign(Campaign(path))
        elif path.stem == "recording":
            found = read_recording(path)
        else:
            found = read_run(path)
    return json.loads(json.dumps(found).replace("NaN", "null"))


if __name__ == "__main__":
    release = Path(__file__).parent / sys.argv[1]
    release.mkdir()
    for write in (write_runs, write_recording, write_tables, write_store, write_page_study):
        write(release)
    files = sorted(path for path in release.rglob("*") if path.suffix in (".json", ".csv", ".xlsx", ".sqlite"))
    lines = [f"{path.relative_to(release).as_posix()}: {json.dumps(read(path))}\n" for path in files]
    (release / CONTENTS).write_text("".join(lines), encoding="utf-8")
