"""The links of each release still open."""

from pathlib import Path
from urllib.parse import parse_qsl

import pytest

from egoscope.app.dashboard import Dashboard

HERE = Path(__file__).parent
LINKS = [line for path in sorted(HERE.glob("*-links.txt")) for line in path.read_text("utf-8").splitlines()]


@pytest.mark.parametrize(
    "link", [pytest.param(link, marks=[pytest.mark.slow] * ("page=plugin" in link), id=link[:30]) for link in LINKS]
)
def test_links_open_without_complaint(link, monkeypatch):
    monkeypatch.setattr("egoscope.app.plugin.page._SEEDS", range(1))  # each further seed is three whole runs
    page = Dashboard(dict(parse_qsl(link)))
    page.close()
    assert page.site.notice == "" and page.site.query
