import pytest

from egoscope.app.campaign.model_view import Figures, ModelView
from egoscope.app.ui.store import Store


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "data")


@pytest.fixture(autouse=True)
def no_figures(monkeypatch):
    """They take most of a redrawing's time, and tests/browser looks at them."""
    monkeypatch.setattr(ModelView, "prepare", lambda *_: Figures())
