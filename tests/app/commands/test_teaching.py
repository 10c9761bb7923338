import base64
import gzip
import json
from unittest.mock import MagicMock

import pytest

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
    (tmp_path / "plugin.md").write_text(LESSON, "utf-8")  # by this name it takes the demonstration's place
    (tmp_path / "beam.svg").write_text("<svg/>")
    export("--course", site, "--lessons", tmp_path)
    assert "stop 1: The image ../beam.svg is not shown" in capsys.readouterr().out
    assert sorted(path.name for path in stops.iterdir()) == ["0-0.js", "formulas.js", "mine.js"]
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


def test_an_origin_is_allowed_however_it_is_typed(monkeypatch):
    monkeypatch.setattr("panel.io.server.get_server", server := MagicMock())
    origins = ["--allow-origin", "Lab-PC:5006", "--allow-origin", "HTTP://Lab-2:80/app"]
    cli.main(["serve", "--no-browser", "--port", "0", *origins])
    assert server.call_args.kwargs["websocket_origin"][-2:] == ["lab-pc:5006", "lab-2:80"]
