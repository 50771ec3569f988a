import numpy as np
import pandas as pd
import pytest
from pytest import approx

from lgp_engine import Goal, InfeasibleError, InputError, Limit, Options, Problem, solve
from lgp_engine.analysis import backtest
from lgp_engine.market import History

GOALS = [
    Goal("Dividend", "at least", 0.025, 1),
    Goal("Volatility", "at most", 0.13, 2),
    Goal("Return 1Y", "at least", 0.2, 3),
]


def warnings(found):
    return " ".join(note.text for note in found.notes if note.warning)


@pytest.mark.parametrize("options", [Options(), Options(use_goals="revised")])
def test_changing_the_future_changes_no_earlier_weight(stocks, from_history, options):
    prices, dividends = stocks
    day = pd.Timestamp("2015-09-08")
    noise = np.random.default_rng(0).uniform(0.7, 1.3, prices.shape)
    altered = prices.where(prices.index.to_series() <= day, prices * noise, axis=0)
    raised = dividends["dividend"].where(dividends["ex_date"] <= day, 5.0)
    real, other = (
        backtest(*from_history(*tables, GOALS, max_weight=0.3), options=options, months=6)
        for tables in ((prices, dividends), (altered, dividends.assign(dividend=raised)))
    )
    for name, weights in real.weights.items():
        assert weights.loc[:day].index[-1] == day
        assert weights.loc[:day].equals(other.weights[name].loc[:day])
        assert weights.equals(other.weights[name]) == (name == "Equal weights")
    assert real.growth.loc[:day].equals(other.growth.loc[:day])


def test_each_portfolio_is_the_one_that_its_day_would_have_given(stocks, from_history):
    prices, dividends = stocks
    found = backtest(*from_history(prices, dividends, GOALS, max_weight=0.3), months=12)
    for day, weights in found.weights["Your priorities"].iterrows():
        then = from_history(prices.loc[:day], dividends, GOALS, max_weight=0.3)[0]
        assert weights.to_numpy() == approx(solve(then).weights.to_numpy(), abs=1e-9)
        weighted = found.weights["Weighted goals"].loc[day]
        assert weighted.to_numpy() == approx(solve(then, "weighted").weights.to_numpy(), abs=1e-9)
        assert then.value("Variance", found.weights["Minimum variance"].loc[day]) < then.value(
            "Variance", weights
        )


def test_growth_agrees_with_a_ledger_of_shares_dividends_and_costs(stocks, from_history):
    prices, dividends = stocks
    found = backtest(*from_history(prices, dividends, GOALS, trading_cost=0.01), months=6)
    paid = (
        dividends.pivot_table("dividend", "ex_date", "ticker", "sum").reindex_like(prices).fillna(0)
    )
    targets = found.weights["Your priorities"]
    shares, ledger, turnover = np.zeros(prices.shape[1]), [], []
    for day in found.growth.index:
        price = prices.loc[day].to_numpy()
        shares = shares + shares * paid.loc[day].to_numpy() / price
        ledger.append(shares @ price if ledger else 1.0)
        if day in targets.index:
            target, worth = targets.loc[day].to_numpy(), ledger[-1]
            turnover.append(np.abs(target - shares * price / worth).sum() / 2)
            for _ in range(20):
                worth = ledger[-1] - 0.01 * np.abs(target * worth - shares * price).sum()
            shares = target * worth / price
    ledger, years = pd.Series(ledger), (prices.index[-1] - targets.index[0]).days / 365.25
    assert found.growth["Your priorities"].tolist() == approx(ledger.tolist())
    summed = ledger.pct_change().fillna(0).cumsum()
    fall = found.summary.loc["Your priorities", "Fall from peak"]
    assert fall == approx((1 - ledger / ledger.cummax()).max())
    assert found.summary.loc["Your priorities"].tolist()[1:5] == approx(
        [
            ledger.iloc[-1] ** (1 / years) - 1,
            ledger.pct_change().std() * 252**0.5,
            (summed.cummax() - summed).max(),
            sum(turnover[1:]) / years,
        ]
    )


def test_a_goal_comes_true_by_what_the_following_year_brought(stocks, from_history):
    prices, dividends = stocks
    goals = [Goal("Return 1Y", "at least", 0.1, 1), Goal("Volatility", "at most", 0.14, 2)]
    goals.append(Goal("Stars", "at least", 1, 3))
    found = backtest(*from_history(prices, dividends, goals, {"Stars": 3}, max_weight=0.3))
    for name, weights in found.weights.items():
        true = []
        for day, held in weights.loc[:"2016-06-30"].iterrows():
            year = prices.loc[day : day + pd.DateOffset(years=1)]
            volatility = (year.pct_change() @ held).std() * 252**0.5
            true.append([(year.iloc[-1] / year.iloc[0] - 1) @ held >= 0.1, volatility <= 0.14])
        assert found.goals[name].tolist()[:2] == approx(np.mean(true, axis=0).tolist())
    assert found.goals["Checked"].tolist() == [10, 10, 0]
    assert found.goals["Planned"].iloc[2] == 1
    assert "Stars are today's at every date, and so look ahead" in warnings(found)
    assert "Your own figures" not in warnings(found)


def test_an_asset_joins_when_it_has_the_history_and_leaves_when_it_ends(stocks):
    prices = stocks[0].iloc[:, :4].set_axis(list("ABCD"), axis=1).copy()
    prices.loc[:"2014-12-31", "A"] = prices.loc["2016-07-01":, "B"] = np.nan
    assets = pd.DataFrame({"Return 1Y": 0.1, "Kind": list("xyyy")}, prices.columns)
    problem = Problem(assets, GOALS[2:], limits=[Limit("Kind", "x", max=0.5)])
    found = backtest(problem, History(prices), months=12)
    held = found.weights["Equal weights"].to_numpy() > 0
    assert held.astype(int).tolist() == [[0, 1, 1, 1], [0, 1, 1, 1], [1, 1, 1, 1], [1, 0, 1, 1]]
    assert found.growth.notna().all().all()
    assert "no dividends" in warnings(found)
    assert "Your own figures for Return 1Y have no past" in warnings(found)


def test_a_turnover_limit_holds_against_the_drifted_weights(stocks, from_history):
    goals = [
        *GOALS,
        Goal("Turnover", "at most", 0.05, 4),
        Goal("Tracking error", "at most", 0.2, 5),
    ]
    posed = from_history(*stocks, goals, {"Current": 1 / 11}, "AAPL", max_turnover=0.05)
    found = backtest(*posed, months=12)
    assert found.goals["Your priorities"].tolist()[3] == 1
    assert found.goals["Checked"].tolist()[3:] == [3, 3]
    assert 0 < found.summary.loc["Your priorities", "Turnover"] <= 3 * 0.05 / 3.3


def test_a_history_of_quarterly_returns_can_be_walked(data, funds30):
    returns = pd.read_csv(data / "funds" / "quarterly_returns30.csv", index_col=0, parse_dates=True)
    found = backtest(funds30, History(returns=returns))
    assert found.weights["Equal weights"].index.tolist() == returns.index[24:-1].tolist()
    assert found.summary.loc["Equal weights", "Growth"] == approx(
        (1 + returns[25:].mean(axis=1)).prod()
    )


def test_too_short_a_history_is_refused_with_what_is_needed(stocks, from_history):
    goals = [Goal("Return 3Y", "at least", 0.2, 1)]
    problem, history = from_history(*stocks, goals)
    with pytest.raises(InputError, match=r"needs 3 years of history .* there are 2\.8 in all"):
        backtest(problem, history.until("2015-12-31"))


def test_a_date_without_a_portfolio_keeps_the_holdings_and_is_told(stocks, from_history):
    limits = [Limit("Return 1Y", min=0.3)]
    found = backtest(*from_history(*stocks, GOALS, limits=limits, max_weight=0.3), months=6)
    assert "Your priorities had no portfolio at" in warnings(found)
    assert found.weights["Your priorities"].sum(axis=1).to_numpy() == approx(1)
    with pytest.raises(InfeasibleError, match="No past date has a portfolio"):
        backtest(*from_history(*stocks, GOALS, limits=[Limit("Return 1Y", min=9)]), months=24)


def test_dividends_that_cover_today_but_not_the_test_are_warned_of(stocks, from_history):
    prices, dividends = stocks
    recent = dividends[dividends["ex_date"] > "2016-06-01"]
    for paid, doubted in ((dividends, False), (recent, True)):
        found = backtest(*from_history(prices, paid, GOALS[1:2]), months=12)
        assert ("dividends run from 2016-06" in warnings(found)) == doubted


@pytest.mark.parametrize("gap", ["none", "cell", "row"])
def test_bare_assets_are_tested_on_returns_and_a_missing_return_is_warned_of(gap):
    months = pd.date_range("2015-01-31", periods=40, freq="ME")
    returns = pd.DataFrame(np.random.default_rng(0).normal(0, 0.03, (40, 2)), months, ["A", "B"])
    if gap == "cell":
        returns.iloc[33, 1] = np.nan
    returns = returns.drop(months[[33]] if gap == "row" else [])
    goals = [Goal("Volatility", "at most", 0.1, 1)]
    problem = Problem(pd.DataFrame(index=["A", "B"]), goals, returns.cov() * 12)
    text = warnings(backtest(problem, History(returns=returns), months=12))
    said = {"none": "count as 0%", "cell": "no return for B", "row": "no return for all"}[gap]
    assert (said in text) == (gap != "none")
