"""Ax's tables, as Ax itself writes them."""

import pytest

from egoscope.core import Campaign

ax = pytest.importorskip("ax")


def test_the_summary_of_a_client():
    client = ax.Client(random_seed=0)
    client.configure_experiment(
        parameters=[
            ax.RangeParameterConfig(name="rate", bounds=(1e-5, 1), parameter_type="float", scaling="log"),
            ax.RangeParameterConfig(name="depth", bounds=(1, 6), parameter_type="int"),
            ax.ChoiceParameterConfig(name="kind", values=["p", "q"], parameter_type="str", is_ordered=False),
        ]
    )
    client.configure_optimization(objective="-haze", outcome_constraints=["bulk <= 5"])
    client.configure_generation_strategy(method="random_search")
    for index, row in client.get_next_trials(14).items():
        if index == 2:
            client.mark_trial_failed(index, failed_reason="no signal")
        elif index == 3:
            client.mark_trial_abandoned(index)
        elif index < 12:
            client.complete_trial(index, {"haze": row["rate"] + row["depth"], "bulk": 2.5 * row["rate"]})
    for table in (client.summarize(), client.summarize().to_csv().encode()):
        for objective in ("haze", "bulk"):
            run = Campaign(table, objective).run
            assert set(run.problem.names) == {"rate", "depth", "kind"}
            assert (len(run.x), len(run.errors), len(run.pending)) == (11, 1, 2)
            assert run.problem.space.declared["rate"].log
