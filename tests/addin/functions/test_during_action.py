"""A formula that the host recalculates while an action is running."""

from pytest import approx

from lgp_addin.functions import call
from lgp_addin.spreadsheet.grid import Grid
from lgp_engine.clock import Clock, clock
from tests import worked_example as example


def test_it_keeps_off_the_actions_clock_whose_progress_would_pass_for_its_result(monkeypatch):
    ticked = []
    monkeypatch.setattr(Clock, "tick", lambda self, *_: ticked.append(self))
    tables = example.ASSETS, example.GOALS, example.COVARIANCE, example.COMPARISONS
    with clock().limited(60):
        actions = clock()
        rows = call("LGP_ALLOCATE", [Grid("", rows) for rows in tables])
    assert {row[0]: row[1] for row in rows[1:]} == approx(example.PORTFOLIO)
    assert ticked and actions not in ticked
