"""What holds for all algorithms."""

from functools import cache

import numpy as np
import pytest

from egoscope.core import Run, Study, algorithm_names, get_algorithm, get_problem
from egoscope.core.explain.narration import narrate
from egoscope.core.frames import make_frame
from egoscope.core.studies.case import Case
from tests.helpers import all_distinct, inside, started

shared_start = cache(started)
BATCHED = [name for name in algorithm_names() if "batch" in get_algorithm(name).options]
PAIRS = [(p, a) for p in ("forrester", "forrester-constrained", "g08") for a in algorithm_names(get_problem(p))]


@pytest.mark.parametrize(("problem", "algorithm"), PAIRS)
def test_it_runs_without_repeating_and_can_be_drawn(problem, algorithm):
    run = started(problem, algorithm, 16, 6)
    assert len(run.x) == 16 and all_distinct(run.x) and inside(run.problem, run.x)
    step = run.ask()
    assert make_frame(step, run.problem).picture.layers
    assert narrate(step, run.problem).endswith(".")


@pytest.mark.parametrize("batch", [3, 10])
@pytest.mark.parametrize("algorithm", BATCHED)
def test_batches_are_whole_and_new_early_and_late(algorithm, batch):
    for name in ("forrester", "branin"):
        for evaluations in (10, 40):
            run = shared_start(name, "ego", evaluations).copy().branch(None, algorithm, batch=batch)
            designs = run.ask().designs
            assert designs.shape == (batch, run.problem.d)
            assert all_distinct(np.vstack([run.x, designs])) and inside(run.problem, designs)


@pytest.mark.parametrize("algorithm", [*BATCHED, "kriging-grad"])
def test_until_cuts_the_last_batch(algorithm):
    run = started("branin", algorithm, **{"batch": 4} if algorithm in BATCHED else {})
    first = run.ask().designs[0]
    assert len(run.until(11).x) == 11 and (run.x[-1] == first).all()


@pytest.mark.parametrize("algorithm", sorted({*algorithm_names()} - {*algorithm_names(get_problem("g06"))}))
def test_an_unsupported_pairing_names_those_that_work(algorithm):
    with pytest.raises(ValueError, match=r"cannot handle constraints.*socu, socu-no-pc, egocons"):
        Run(get_problem("g06"), algorithm)


@pytest.mark.parametrize("algorithm", algorithm_names())
def test_options_survive_being_written_as_text(algorithm):
    for option in get_algorithm(algorithm).options.values():
        assert option.parse(option.text(option.default)) == option.default


@pytest.mark.parametrize(
    ("algorithm", "name", "evaluations"),
    [("ego", "branin", 40), ("socu", "g06", 60), ("socu", "g24", 60), ("socu", "gomez3", 60),
     ("auto", "g06", 60), ("auto", "gomez3", 60), ("auto", "branin", 60), ("auto", "mystery", 80)],
)  # fmt: skip
@pytest.mark.slow
def test_the_median_run_is_solved(algorithm, name, evaluations):
    """A sample of benchmarks.solving and benchmarks.auto."""
    results = Study.of([Case(name, algorithm, seed, evaluations, 10, solved=1e-5) for seed in range(3)])
    assert np.median([trace.solved(1e-5)[-1] for trace in results.run(workers=0, progress=False).traces()])


@pytest.mark.parametrize(("name", "algorithm"), [("forrester", "ego"), ("g11mod", "socu")])
@pytest.mark.slow
def test_a_long_run_never_repeats_a_design(name, algorithm):
    """A sample of benchmarks.robustness."""
    assert all_distinct(started(name, algorithm, 100).x)
