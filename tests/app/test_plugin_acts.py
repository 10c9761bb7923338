"""The plugin-control page's acts can be shown for whatever its menus offer."""

import json

import pytest

from egoscope.app.plugin import acts
from egoscope.app.plugin.settings import CONTROLS, read_link, write_link
from egoscope.core.studies.plugin_story import INITIAL, NOISES, Example

EXAMPLES = [
    Example(name, noise, seed)
    for seed, (name, noise) in enumerate(zip(CONTROLS["problem"].options, [*NOISES] * 2, strict=True))
]


@pytest.mark.parametrize("act", [acts.real_step, acts.whole_runs])
@pytest.mark.parametrize("example", EXAMPLES, ids=str)
def test_the_earliest_screens_have_only_numbers_that_a_browser_reads(example, act):
    if act is acts.real_step:
        screen = act(example, INITIAL)
    else:
        screen = act(example, INITIAL + 1, known=INITIAL + 1)
    plots = json.loads(json.dumps(screen.packed({}), allow_nan=False))["plots"]
    assert [plot["name"] for plot in plots] == ["without", "with", "both"]


def test_a_link_holds_every_setting():
    link = {"act": "3", "b": "0.5", "evaluations": "12", "runs": "g24", "length": "40", "noise": "0", "seed": "7"}
    assert write_link(read_link(link)) == link
