import time

import pytest


@pytest.fixture
def clock(clock, monkeypatch):
    """The stand-in clock, also under the two further names by which a run reads the time."""
    monkeypatch.setattr(time, "perf_counter", clock.monotonic)
    monkeypatch.setattr(time, "monotonic_ns", lambda: round(clock.monotonic() * 1e9))
    return clock
