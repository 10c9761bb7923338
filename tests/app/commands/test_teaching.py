import base64
import gzip
import json
from unittest.mock import MagicMock

import pytest
from bokeh.server.util import check_allowlist
from bokeh.settings import settings

from egoscope.app import cli

LESSON = r"""# Beams </script>

## Bending

```scene
sandbox: points=0.2,0.7&theta=fit
```

$\sigma = M/W$ ![A beam](beam.svg) ![Another](../beam.svg)
"""


def export(*words):
    return cli.main(["export", *map(str, words)])


@pytest.mark.slow
def test_a_lecturers_course_holds_their_lessons_and_replaces_only_itself(tmp_path, capsys):
    site, stops = tmp_path / "site", tmp_path / "site" / "stops"
    stops.mkdir(parents=True)
    (stops / "mine.js").write_text("// mine")
    (stops / "7-0.js").write_text('egoscopeLoaded("7-0", "")')
    (tmp_path / "plugin.md").write_text(LESSON, "utf-8")  # the name of a page is a lesson's name like any other
    (tmp_path / "beam.svg").write_text("<svg/>")
    export("--course", site, "--lessons", tmp_path)
    assert "stop 1: The image ../beam.svg is not shown" in capsys.readouterr().out
    assert sorted(path.name for path in stops.iterdir()) == [
        "0-0.js",
        "formulas.js",
        "mine.js",
        "plugin-runs.js",
        "plugin-step.js",
    ]
    assert (site / "index.html").read_text("utf-8").count("</script>") == 1
    parts = json.loads(gzip.decompress(base64.b64decode((stops / "0-0.js").read_text().split('"')[3])))["parts"]
    (html,) = (part["html"] for part in parts if "html" in part)
    assert html.count("<svg") == html.count('src="data:image/svg+xml') == 1


def test_the_command_says_what_is_wrong(tmp_path, capsys):
    (tmp_path / "index.html").write_text("mine")
    for words, cause in (
        (["--course", tmp_path], "is not an earlier export"),
        (["--course", tmp_path / "index.html"], "needs a folder"),
        (["--course", tmp_path / "new", "--lessons", tmp_path], "not a folder with lessons"),
        (["run.json", "--course", tmp_path], "takes no run"),
        (["--lessons", tmp_path], "go with --course"),
        ([], "Name a run and a file"),
    ):
        assert export(*words) and cause in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["index.html"]


@pytest.mark.parametrize(
    ("typed", "sent", "is_allowed"),
    [
        ("Lab-PC:5006", "lab-pc:5006", True),
        ("Lab-PC:5006", "lab-pc", False),
        ("HTTP://Lab-2:80/app", "lab-2", True),
        ("lab.example:443", "lab.example", True),
        ("https://lab.example/ego/app", "lab.example", True),
        ("lab.example:443", "other.example", False),
        ("[fd00::7]:5006", "[fd00::7]:5006", True),
        ("[fd00::7]:443", "[fd00::7]", True),
    ],
)
def test_an_origin_is_allowed_however_it_is_typed(monkeypatch, typed, sent, is_allowed):
    monkeypatch.setattr("panel.io.server.get_server", MagicMock())
    cli.main(["serve", "--no-browser", "--port", "0", "--allow-origin", typed])
    allowed = settings.allowed_ws_origin()
    settings.allowed_ws_origin.unset_value()
    assert check_allowlist(sent, allowed) is is_allowed


def test_an_origin_that_is_no_address_is_refused(capsys):
    assert cli.main(["serve", "--no-browser", "--port", "0", "--allow-origin", "lab:pc"])
    assert "needs a host and perhaps a port" in capsys.readouterr().err
