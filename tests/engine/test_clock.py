"""One time limit for a whole action, progress, and cancelling. No test here depends on speed."""

import threading
from dataclasses import replace
from itertools import count

import pytest

from lgp_engine import advise, allocate, analysis, solve, verify
from lgp_engine import clock as clocks
from lgp_engine.clock import Clock
from tests.engine.histories import random_problem


@pytest.fixture
def ticking(monkeypatch):
    """Each look at the time finds it a millisecond later."""
    ticks = count()
    monkeypatch.setattr(clocks, "monotonic", lambda: next(ticks) / 1000)


@pytest.fixture
def hard():
    problem = random_problem(7, 24, 41)
    assets = problem.assets.drop(columns="Min", errors="ignore")
    goals = [replace(g, value=0.0) if g.type == "at most" else g for g in problem.goals]
    goals = [replace(goal, priority=1) for goal in goals]
    covariance = 252 * problem.returns.cov()
    goals.append(replace(goals[0], objective="Volatility", type="at most", value=0.01))
    settings = {"limits": (), "max_weight": 0.3, "max_holdings": 5, "time_limit": 0.1}
    return replace(problem, assets=assets, goals=goals, covariance=covariance, **settings)


def test_only_searching_counts_and_an_inner_limit_cannot_outlast_an_outer(ticking):
    with Clock().limited(1.0) as clock:
        for _ in range(5000):
            clocks.monotonic()
        assert clock.left == 1.0
        with clock.shared(0.25), clock.limited(9.0), clock.searching():
            while not clock.is_late():
                pass
        assert clock.left == pytest.approx(0.75, abs=0.005)


@pytest.mark.parametrize("action", [advise, analysis.explain])
def test_all_the_searches_of_an_action_share_one_limit(ticking, hard, action):
    with Clock().limited(1000) as clock:
        action(hard)
    assert 0.05 < clock.spent < 0.1 + 0.4  # the rest is one first portfolio for each late search


def test_the_investors_portfolio_is_searched_for_once_in_an_action(ticking, hard):
    with Clock().limited(hard.time_limit):
        solution = advise(hard).solution
        assert allocate(hard) is solution


def test_with_no_time_at_all_there_is_still_a_portfolio_within_the_limits(hard):
    advice = advise(replace(hard, time_limit=1e-9))
    assert not advice.solution.proved
    for portfolio in advice.portfolios.values():
        assert 4 <= (portfolio.weights > 0).sum() <= 5


@pytest.mark.parametrize("action", [solve, advise, verify, analysis.trade_offs])
def test_progress_comes_from_the_callers_thread_and_can_cancel(ticking, hard, action):
    threads = []

    def progress(text):
        threads.append(threading.current_thread())
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), Clock(progress).limited(1000):
        action(replace(hard, time_limit=100))
    assert threads == [threading.current_thread()]


def test_a_long_call_into_a_solver_is_told_to_stop_and_not_waited_for(ticking):
    def progress(text):
        raise KeyboardInterrupt

    clock, stopped = Clock(progress), threading.Event()
    for _ in range(500):
        clocks.monotonic()
    with pytest.raises(KeyboardInterrupt):
        clock.wait_for(stopped.wait, stopped.set)
    assert stopped.is_set()
    assert Clock().wait_for(lambda: 3) == 3
    with pytest.raises(ZeroDivisionError):
        Clock().wait_for(lambda: 1 / 0)
