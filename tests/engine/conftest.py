from itertools import count

import pytest

from lgp_engine import clock as clocks


@pytest.fixture
def ticking(monkeypatch):
    """Each look at the time finds it a millisecond later."""
    ticks = count()
    monkeypatch.setattr(clocks, "monotonic", lambda: next(ticks) / 1000)
