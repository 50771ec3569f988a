"""One time limit for a whole action, progress, and cancelling. No test here depends on speed."""

import threading
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from lgp_engine import (
    Goal,
    History,
    Problem,
    advise,
    allocate,
    analysis,
    estimate_risk,
    solve,
    verify,
)
from lgp_engine import clock as clocks
from lgp_engine.clock import Clock
from tests.engine.histories import history, random_problem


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


@pytest.fixture
def hurried(ticking, monkeypatch):
    """Three holdings of twelve, with a history, and time for some forty first portfolios."""
    monkeypatch.setattr(clocks, "_GRACE", 0.05)
    returns = 4 * history(np.random.default_rng(0), 12, 96)
    past = History(returns=returns.set_index(pd.date_range("2015", periods=96, freq="ME")))
    assets = pd.DataFrame({"Fee": np.linspace(0.001, 0.02, 12)}, returns.columns)
    goals = [Goal("Volatility", "at most", 0.01, 1), Goal("Fee", "at most", 0.002, 2)]
    covariance = estimate_risk(past).covariance
    return Problem(assets, goals, covariance, max_holdings=3, time_limit=0.3), past


def warned(found):
    return " ".join(note.text for note in found.notes if note.warning)


def test_how_firm_stops_resampling_when_the_time_is_up_and_says_so(hurried):
    problem, past = hurried
    with Clock().limited(problem.time_limit) as clock:
        found = analysis.firmness(problem, history=past)
    assert clock.spent < 0.3 + 0.05 + 0.02
    assert f"ran out after {found.samples} of 100 resamplings" in warned(found)
    found = analysis.firmness(replace(problem, time_limit=1e-9), history=past)
    assert found.weights.empty and "too few to show" in warned(found)


def test_a_backtest_ends_at_the_date_where_the_time_is_up_and_says_so(hurried):
    problem, past = hurried
    with Clock().limited(problem.time_limit) as clock:
        found = analysis.backtest(problem, past, months=1)
    assert clock.spent < 0.3 + 0.05 + 0.05
    end, dates = found.growth.index[-1], len(found.weights["Your priorities"])
    assert f"after {dates} of 71 rebalancings, so the test ends on {end:%Y-%m-%d}" in warned(found)
    lived = past.returns.loc[found.growth.index[1] : end].mean(axis=1)
    assert found.summary.loc["Equal weights", "Growth"] == pytest.approx((1 + lived).prod())


def test_a_trade_off_has_fewer_points_when_the_time_is_up_and_they_span_the_curve(hurried):
    problem = replace(hurried[0], time_limit=1e-9)
    found = analysis.trade_off(problem, "Volatility", "Fee", points=65)
    assert "The Time limit left Volatility against Fee only" in warned(found)
    fees = found.curve["Fee"]
    assert fees.is_monotonic_increasing and fees.diff().max() < np.ptp(fees) / 2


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
