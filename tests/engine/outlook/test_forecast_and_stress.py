from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from lgp_engine import (
    Goal,
    History,
    InputError,
    Problem,
    Shock,
    View,
    analysis,
    estimate_risk,
    solve,
)
from tests import retiree

NAMES = ["Bonds", "Home", "Abroad"]
ASSETS = pd.DataFrame({"Class": ["Debt", "Shares", "Shares"], "Market weight": [2, 1, 1]}, NAMES)
COVARIANCE = pd.DataFrame([[0.0025, 0.001, 0], [0.001, 0.04, 0.02], [0, 0.02, 0.04]], NAMES, NAMES)
MOST = [Goal("Expected return", "maximise")]


def means(assets=ASSETS, **given):
    return analysis.forecast(Problem(assets, MOST, COVARIANCE, **given)).table["Expected return"]


def from_history(history, goals=MOST, **given):
    risk = estimate_risk(history)
    return Problem(
        pd.DataFrame(index=history.assets),
        goals,
        risk.covariance,
        returns=risk.returns,
        periods_per_year=risk.periods_per_year,
        history=history,
        **given,
    )


def random_history(periods=60):
    dates = pd.date_range("2015-01-31", periods=periods, freq="ME")
    draws = np.random.default_rng(0).normal([0.002, 0.008, 0.012], [0.01, 0.04, 0.05], (periods, 3))
    return History(returns=pd.DataFrame(draws, dates, NAMES))


def test_in_equilibrium_the_market_earns_its_premium():
    market = np.array([0.5, 0.25, 0.25])
    assert means() @ market == approx(0.02 + 0.4 * (market @ COVARIANCE @ market) ** 0.5)
    assert means(risk_free_rate=-0.005, market_premium=0.03) @ market == approx(0.025)
    assert (
        means(ASSETS.rename(columns={"Market weight": "Model weight"})).tolist() == means().tolist()
    )


def test_a_lone_view_moves_its_forecast_by_its_confidence():
    prior = means()[1:].mean()
    for confidence in (0, 0.25, 1):
        moved = means(views=[View("shares", 0.12, confidence=confidence)])[1:].mean()
        assert moved == approx(prior + confidence * (0.12 - prior))


def test_a_typed_column_is_used_as_typed_and_moved_by_views():
    assets = ASSETS.assign(**{"Expected return": [0.03, 0.07, 0.07]})
    assert means(assets).tolist() == [0.03, 0.07, 0.07]
    problem = Problem(assets, MOST, COVARIANCE, views=[View("Abroad", 0.02, "Home", 1)])
    assert solve(problem).deviations["Achieved"][0] == approx(0.08)
    with pytest.raises(InputError, match="Did you mean 7%"):
        means(assets.assign(**{"Expected return": [3, 7, 7]}))


@pytest.mark.parametrize(
    "views",
    [
        [View("Home", 0.05, confidence=1), View("Home", 0.08, confidence=1)],
        [View("Home", 0.02, "Abroad"), View("Abroad", 0.01, "Home")],
        [View("Home", 0.02, "Abroad"), View("Abroad", 0.01, "Bonds"), View("Bonds", 0.01, "Home")],
    ],
)
def test_contradictory_views_are_refused_and_all_named(views):
    with pytest.raises(InputError, match="contradict") as refusal:
        means(views=views)
    assert {subject.row for subject in refusal.value.subjects} == set(range(len(views)))


def test_two_estimates_of_one_return_are_blended_with_a_warning():
    problem = Problem(ASSETS, MOST, COVARIANCE, views=[View("Home", 0.05), View("Home", 0.08)])
    assert analysis.forecast(problem).table.iloc[1, 0] == approx((means()["Home"] + 0.13) / 3)
    assert any(note.warning and "blended" in note.text for note in problem.notes)


def test_a_column_with_the_name_of_a_new_objective_still_wins():
    assets = ASSETS.assign(**{"Sharpe ratio": [1.0, 2.0, 3.0]})
    problem = Problem(assets, [Goal("Sharpe ratio", "exactly", 2.5)], COVARIANCE)
    assert solve(problem).weights @ [1, 2, 3] == approx(2.5)
    assert any(note.warning and "average" in note.text for note in problem.notes)


def test_historical_means_include_dividends_and_come_with_a_warning():
    dates = pd.date_range("2020-12-31", periods=37, freq="ME")
    prices = pd.DataFrame({"Payer": 100.0, "Grower": 100 * 1.01 ** np.arange(37)}, dates)
    paid = pd.DataFrame({"Asset": "Payer", "Date": dates[1:], "Amount": 0.5})
    problem = from_history(History(prices, dividends=paid), expected_returns="Historical")
    found = analysis.forecast(problem)
    assert found.table["Prior"].tolist() == approx([1.005**12 - 1, 1.01**12 - 1], abs=2e-4)
    assert any(note.warning and "noise" in note.text for note in found.notes)


def test_bayes_stein_shrinks_by_jorions_formula_and_warns_of_few_periods():
    history = random_history()
    returns = history.returns.to_numpy()
    inverse = np.linalg.inv(np.cov(returns.T) * 59 / 55)
    grand = inverse.sum(0) @ returns.mean(0) / inverse.sum()
    apart = returns.mean(0) - grand
    shrunk = grand + apart * (1 - 5 / (5 + 60 * apart @ inverse @ apart))
    found = analysis.forecast(from_history(history, expected_returns="Bayes-Stein"))
    assert found.table["Prior"].tolist() == approx((1 + shrunk) ** 12 - 1)
    short = from_history(random_history(5), expected_returns="Bayes-Stein")
    assert any(note.warning and "more periods than assets" in note.text for note in short.notes)


def test_the_backtest_and_the_bootstrap_forecast_afresh():
    history = random_history()
    problem = from_history(
        history, expected_returns="historical", views=[View("Bonds", 0.02, confidence=0.01)]
    )
    found = analysis.backtest(problem, history, months=12)
    for day, weights in found.weights["Your priorities"].iterrows():
        assert weights.idxmax() == history.returns[:day].mean().idxmax()
    assert any("today's knowledge of the views" in note.text for note in found.notes)
    spread = analysis.firmness(problem, history=history, samples=10).goals.iloc[0]
    assert spread["High"] - spread["Low"] > 0.02


def test_assets_without_a_shock_move_by_their_regression_and_a_loss_can_be_a_goal():
    goals = [
        Goal("Loss in crash", "at most", 0.1, 1),
        Goal("Expected return", "maximise", priority=2),
    ]
    problem = Problem(ASSETS, goals, COVARIANCE, stress=[Shock("Crash", "Home", -0.4)])
    found = analysis.stress_test(problem, solve(problem).weights)
    assert found.returns["Crash"].tolist() == approx([-0.01, -0.4, -0.2])
    assert found.table.loc["Crash", "Loss"] == approx(0.1)
    assert "no return for Bonds and Abroad" in found.notes[0].text


def test_a_row_for_an_asset_overrides_its_group_but_two_for_it_are_refused():
    rows = [Shock("X", "Home", -0.1), Shock("X", "Shares", -0.3), Shock("X", "Debt", 0.0)]
    problem = Problem(ASSETS, MOST, COVARIANCE, stress=rows)
    assert (-problem.model.measure("Loss in X").of_assets).tolist() == [0, -0.1, -0.3]
    with pytest.raises(InputError, match="Home two returns"):
        replace(problem, stress=[*rows, Shock("X", "Home", -0.2)])


def test_a_replay_and_the_worst_stretch_are_bought_and_held_outside_the_risk_window_too():
    history = replace(random_history(), risk_window=2)
    replay = Shock("Early", start="2014-12-31", end="2015-06-30")
    problem, weights = from_history(history, stress=[replay]), pd.Series([0.2, 0.3, 0.5], NAMES)
    values = np.vstack([np.ones(3), (1 + history.returns).cumprod()])
    worst = max(1 - weights @ (values[j] / values[i]) for j in range(61) for i in range(j))
    losses = analysis.stress_test(problem, weights).table["Loss"]
    assert losses.tolist() == approx([1 - weights @ values[6], worst])
    with pytest.raises(InputError, match="history runs from"):
        replace(problem, stress=[replace(replay, start="2008-09-01")])


def test_risk_held_out_is_that_of_each_block_with_the_portfolio_solved_without_it():
    history = random_history()
    problem = from_history(history, [Goal("Volatility", "minimise")])
    returns, lived = history.returns.to_numpy(), []
    for block in np.arange(60).reshape(5, 12):
        matrix = pd.DataFrame(np.cov(np.delete(returns, block, 0).T) * 12, NAMES, NAMES)
        lived += list(returns[block] @ solve(replace(problem, covariance=matrix)).weights)
    found = analysis.firmness(problem, history=history, samples=1).held_out.iloc[0]
    assert found["Held out"] == approx(np.std(lived, ddof=1) * 12**0.5)
    assert found["Fitted"] < found["Held out"]


def test_a_cvar_fitted_to_few_periods_flatters_and_the_notes_say_so(data):
    goals = [("Yield", "at least", 0.035, 1), ("CVaR", "at most", 0.0, 2)]
    problem = retiree.problem(data, 120, goals)
    texts = " ".join(note.text for note in solve(problem).notes)
    assert "CVaR rests on 41 quarterly periods" in texts
    assert "only 41 quarterly periods for 120 assets" in texts
    history = History(returns=retiree.returns(data, 120))
    found = analysis.firmness(problem, history=history, samples=1).held_out.iloc[0]
    assert found["Held out"] > 1.1 * found["Fitted"]
