import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=100, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _own_data_folder(tmp_path_factory):
    """No test, and no server that one starts, touches the campaigns of whoever runs it."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("EGOSCOPE_DATA", str(tmp_path_factory.mktemp("data")))
        yield
