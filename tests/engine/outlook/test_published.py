"""Published cases, against their printed figures."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.special import ndtr

from lgp_engine import Goal, Problem, View, analysis, solve
from lgp_engine.outlook.forecast import bayes_stein


@pytest.fixture(scope="module")
def cases(data):
    found = json.loads((data / "outlook_cases.json").read_text("utf-8"))
    return {case["id"].split("_")[0]: (case["inputs"], case["printed"]) for case in found}


def typed(means, covariance, goals, **settings):
    names = list("ABCD"[: len(covariance)])
    assets = pd.DataFrame({"Expected return": means}, names)
    return Problem(assets, goals, pd.DataFrame(covariance, names, names), **settings)


@pytest.mark.parametrize("table", ["table4", "table5", "table6", "table7"])
def test_he_and_littermans_returns_and_the_weights_that_they_imply(cases, table):
    given, printed = cases["he"]
    names, market, stated = (
        given["assets"],
        np.array(given["market_weights"]),
        given["views"][table],
    )
    correlation = np.eye(7)
    for row, figures in enumerate(given["correlation_lower_triangle"], 1):
        correlation[row, :row] = correlation[:row, row] = figures
    matrix = correlation * np.outer(given["volatility"], given["volatility"])
    sides = [("Germany", "France; UK"), ("Canada", "USA")]
    views = [
        View(asset, q, versus, 1 / (1 + multiple))
        for (asset, versus), q, multiple in zip(
            sides, stated["q"], stated["omega_multiple"], strict=False
        )
    ]
    problem = Problem(
        pd.DataFrame({"Market weight": 1000 * market}, names),
        [Goal("Expected return", "maximise")],
        pd.DataFrame(matrix, names, names),
        views=views,
        risk_free_rate=0.0,
        market_premium=2.5 * market @ matrix @ market,
    )
    found = analysis.forecast(problem).table
    assert (100 * found["Prior"]).round(1).tolist() == printed["equilibrium_pct"]
    assert (100 * found["Expected return"]).round(1).tolist() == printed[f"{table}_returns_pct"]
    # Their weights allow short sales, and add the uncertainty of the mean to the covariance.
    picks, prior = np.array(stated["P"]), given["tau"] * matrix
    noise = np.diag(stated["omega_multiple"] * np.diag(picks @ prior @ picks.T))
    doubt = np.linalg.inv(np.linalg.inv(prior) + picks.T @ np.linalg.inv(noise) @ picks)
    weights = np.linalg.solve(2.5 * (matrix + doubt), found["Expected return"])
    assert 100 * weights == approx(printed[f"{table}_weights_pct"], abs=0.07)


@pytest.mark.parametrize("account", [0, 1])
def test_the_mental_accounts_of_das_markowitz_scheid_and_statman(cases, account):
    given, printed = cases["das"]
    wish = given["accounts"][account]
    goals = [
        Goal("Value at risk", "at most", -wish["threshold"], 1),
        Goal("Expected return", "maximise", priority=2),
    ]
    problem = typed(
        given["mean"], given["covariance"], goals, var_level=1 - wish["max_probability"]
    )
    weights = solve(problem).weights
    mean, volatility = (problem.value(name, weights) for name in ("Expected return", "Volatility"))
    chances = ndtr((np.array(given["table2_thresholds"]) - mean) / volatility)
    assert chances.round(2).tolist() == [row[account] for row in printed["shortfall_probability"]]
    aversion = np.diff(given["mean"]) / np.diff(np.array(given["covariance"]) @ weights)
    assert aversion == approx(printed["risk_aversion"][account], abs=6e-5)


def test_kopman_and_lius_greatest_sharpe_ratio(cases):
    given, printed = cases["kopman"]
    goals = [Goal("Sharpe ratio", "maximise")]
    weights = solve(typed(given["mean"], given["covariance"], goals, risk_free_rate=0)).weights
    assert weights.round(4).tolist() == printed["weights"]


def test_jorions_grand_mean_and_shrinkage(cases):
    given, printed = cases["jorion"]
    means, matrix = np.array(given["mean_pct_a_month"]), np.array(given["covariance"])
    shrunk, share = bayes_stein(means, matrix, 100)
    assert (shrunk - (1 - share) * means) / share == approx(printed["grand_mean"], abs=5e-4)
    assert (9 / share - 9) / 100 == approx(printed["d"], abs=1e-4)

    random = np.random.default_rng(0)
    for size, expected in zip(given["sample_sizes"], printed["shrinkage_mean_and_sd"], strict=True):
        draws = random.multivariate_normal(means, matrix, (1000, size))
        shares = [
            bayes_stein(x.mean(0), np.cov(x.T) * (size - 1) / (size - 9), size)[1] for x in draws
        ]
        assert [np.mean(shares), np.std(shares)] == approx(expected, abs=0.015)  # two simulations


@pytest.mark.parametrize("case", [1, 2])
def test_maillards_portfolios_have_equal_shares_of_risk(cases, case):
    given, printed = cases["maillard"]
    problem = typed(0.05, given[f"covariance_{case}"], [Goal("Volatility", "minimise")])
    weights = pd.Series(printed[f"weights_{case}_pct"], problem.assets.index) / 100
    assert analysis.risk_shares(problem, weights)["Share of risk"].tolist() == approx(
        [0.25] * 4, abs=2e-3
    )
