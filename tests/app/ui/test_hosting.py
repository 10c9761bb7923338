import asyncio
import math
from concurrent.futures import ThreadPoolExecutor

import pytest

from egoscope.app.ui import hosting


@pytest.mark.parametrize(("latest", "looks_expected"), [(math.inf, 3), (0, 1)])
def test_memory_is_returned_once_nobody_would_wait_or_it_is_overdue(monkeypatch, latest, looks_expected):
    looks = []

    async def serve():
        returned = asyncio.Event()
        monkeypatch.setattr(hosting, "_TIDY_AFTER_SECONDS", 0)
        monkeypatch.setattr(hosting, "_return_memory", returned.set)
        monkeypatch.setattr(hosting, "is_anybody_present", lambda: looks.append(1) or len(looks) < 3)
        hosting._tidy_soon(latest)
        await returned.wait()

    with ThreadPoolExecutor(1) as own_thread:  # a browser test may have left an event loop running on this one
        own_thread.submit(asyncio.run, serve()).result()
    assert len(looks) == looks_expected
