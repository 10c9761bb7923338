import pytest

from egoscope.app.state.campaign import OpenCampaign
from egoscope.app.state.campaign_content import batch_content, reading_content
from tests.core.tables.sheets import LOSS, A, B, around, csv_of


def test_a_table_that_is_not_understood_can_be_corrected():
    state = OpenCampaign()
    state.open("lab.csv", around({"haze": [0.3, "", *A[2:]]}))
    assert "Row 3, column 'haze'" in reading_content(state)["fault"] and batch_content(state) is None
    state.define("haze", "ignore")
    assert state.campaign.run.problem.names == ("a", "b")
    state.open("later.csv", around({"haze": [0.3, "", *A[2:]]}) + b",0.5,0.5,1\n")
    assert len(state.campaign.run.x) == 13


def test_a_bad_result_changes_nothing_and_a_good_one_ends_a_running_status():
    state = OpenCampaign()
    state.open(
        "lab.csv", csv_of({"a": A, "b": B, "loss": [*LOSS[:10], "", ""], "status": ["ok"] * 10 + ["running"] * 2})
    )
    before, (first, second) = state.content, state.experiments
    for text in ("1,250", "=1+1", "about 3", "1e999"):
        with pytest.raises(ValueError, match="Experiment 2, loss"):
            state.record({first.key: {"loss": "1"}, second.key: {"loss": text}}, keep=True)
    assert state.content == before
    state.record({first.key: {"loss": "0,25"}}, keep=True)
    state.withdraw(second.key)
    assert state.content.endswith(f"\n{A[10]},{B[10]},0.25,\n".encode()) and not state.experiments
