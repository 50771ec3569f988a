import numpy as np
import pandas as pd
import pytest
from pytest import approx

from lgp_engine import Goal, History, InputError, Limit, Problem
from lgp_engine.analysis import backtest, breakdown, risk_shares, standing, suitability
from lgp_engine.analysis.hindsight import deepest_fall, past_values, worst_year
from tests import retiree

NAMES = list("ABCD")


def problem(covariance=None, **given):
    columns = {name: given.pop(name) for name in list(given) if name[0].isupper()}
    assets = pd.DataFrame({"Return": [0.02, 0.04, 0.06, 0.08], **columns}, NAMES)
    matrix = None if covariance is None else pd.DataFrame(covariance, NAMES, NAMES)
    return Problem(assets, [Goal("Return", "at least", 0.05, 1)], matrix, **given)


def weights(*shares):
    return pd.Series(shares, NAMES, dtype=float)


def said(posed, *shares):
    return [(note.text, note.warning) for note in suitability(posed, weights(*shares))]


def test_groups_add_up_whatever_their_spelling_and_names_are_no_groups():
    posed = problem(
        Name=list("wxyz"),
        ISIN=list("1234"),
        Sector=["Oil", "oil ", None, "Gas"],
        Current=[0.5, 0, 0, 0.3],
    )
    assert breakdown(posed, weights(0.1, 0.2, 0.7, 0)).round(9).to_numpy().tolist() == [
        ["Sector", "Not stated", 0.7, 0],
        ["Sector", "Oil", 0.3, 0.5],
        ["Sector", "Gas", 0, 0.3],
        ["Sector", "Not invested", 0, 0.2],
    ]
    assert standing(posed, posed.current).iloc[0].tolist() == ["Return", approx(0.034), False]


def test_a_share_of_risk_is_the_elasticity_of_volatility():
    factors = np.random.default_rng(1).normal(size=(4, 6)) / 10
    posed, held = problem(factors @ factors.T), weights(0.4, 0.35, 0.25, 0)
    shares = risk_shares(posed, held)["Share of risk"]
    for name, share in shares.items():
        more = held.where(held.index != name, held * (1 + 1e-7))
        rise = posed.value("Volatility", more) / posed.value("Volatility", held) - 1
        assert share == approx(rise / 1e-7, abs=1e-6)
    assert sorted(shares.index) == list("ABC")
    assert shares.is_monotonic_decreasing


def test_without_risk_there_are_no_shares_of_it():
    riskless = risk_shares(problem(np.diag([0, 1, 1, 1.0])), weights(1, 0, 0, 0))
    assert riskless["Share of risk"].isna().all()
    with pytest.raises(InputError, match="need a Covariance"):
        risk_shares(problem(), weights(1, 0, 0, 0))


def test_only_what_is_sold_and_replaced_is_a_large_change():
    [(text, warning)] = said(problem(Current=[60, 40, 0, 0]), 0, 0.4, 0.3, 0.3)
    assert text.startswith("60% of today's portfolio is sold") and warning
    assert said(problem(Current=[50, 50, 0, 0]), 0, 0.5, 0.25, 0.25) == []
    assert said(problem(Current=[0.2, 0, 0, 0]), 0, 0.4, 0.3, 0.3) == []
    assert said(problem(Current=[900, 100, 0, 0], withdrawal=800), 0, 0.5, 0.25, 0.25) == []


def test_one_holdings_risk_is_a_warning_only_with_money_at_stake():
    covariance = np.diag([0.01, 0.01, 0.01, 0.03])
    text = "D is 25% of the money, and brings 50% of the risk."
    assert said(problem(covariance), *[0.25] * 4) == [(text, False)]
    assert said(problem(covariance, capital=1e5), *[0.25] * 4) == [(text, True)]
    assert said(problem(np.eye(4) / 100, capital=1e5), *[0.25] * 4) == []


def test_a_large_group_is_named_unless_the_analyst_has_limited_it():
    given = {"Sector": ["Oil", "Gas", "Coal", "Wind"], "Class": list("xxxy"), "capital": 1e5}
    shares = 0.6, 0.2, 0.1, 0.1
    assert said(problem(**given), *shares) == [("60% of the money is in one group: Oil.", True)]
    assert said(problem(**given, limits=[Limit("Sector", "Oil", max=0.6)]), *shares) == []


def test_two_share_classes_are_found_although_shrinkage_hides_them(data):
    posed = retiree.problem(data)
    pair = posed.covariance.loc[["ALBAX", "ALBCX"], ["ALBAX", "ALBCX"]].to_numpy()
    assert pair[0, 1] / np.sqrt(pair[0, 0] * pair[1, 1]) < 0.98

    def twins(share):
        held = pd.Series({"ALBAX": share, "ALBCX": share, "BAGSX": 1 - 2 * share})
        notes = suitability(posed, held.reindex(posed.assets.index, fill_value=0.0))
        return [note.text for note in notes if "Max of 0" in note.text]

    assert twins(0.15) == [
        "ALBAX and ALBCX move almost as one, and together make up 30.0%: more than the 20% "
        "allowed for one holding. To do without one, give it a Max of 0 in Assets."
    ]
    (small,) = twins(0.05)
    assert small.startswith("ALBAX and ALBCX move so alike that they may be share classes")
    assert not any("Max of 0" in note.text for note in suitability(posed, posed.current))


def test_the_past_of_a_portfolio_starts_when_all_its_holdings_have_prices():
    days = pd.date_range("2020-01-31", periods=16, freq="ME")
    a = [np.nan, 100, 120, 60, 90, *[90] * 11]
    prices = pd.DataFrame({"A": a, "B": 10.0, "Young": [np.nan] * 12 + [1, 2, 3, 4]}, days)
    held = pd.DataFrame({"Mix": [0.5, 0.3, 0, 0.2]}, ["A", "B", "Young", "Cash"])
    values = past_values(History(prices), held)["Mix"]
    assert values.tolist()[:4] == approx([1, 1.1, 0.825, 1.03125])
    fall, year = deepest_fall(values), worst_year(values)
    assert (fall.loss, fall.start, fall.end) == (approx(0.25), days[2], days[3])
    assert (year.loss, year.start, year.end) == (approx(0.0625), days[2], days[14])
    assert worst_year(values[:12]) is None


def test_todays_portfolio_is_a_line_of_the_backtest():
    days = pd.date_range("2018-03-31", periods=30, freq="QE")
    returns = pd.DataFrame(np.random.default_rng(2).normal(0.01, 0.05, (30, 4)), days, NAMES)
    found = backtest(problem(Current=[0.6, 0, 0.2, 0]), History(returns=returns))
    lived = returns.loc[found.growth.index[1:]] @ [0.75, 0, 0.25, 0]
    assert found.growth["Today's portfolio"].tolist() == approx([1, *(1 + lived).cumprod()])
    returns.loc[:"2024-12-31", "C"] = np.nan
    late = backtest(problem(Current=[0.6, 0, 0.2, 0]), History(returns=returns))
    assert "Today's portfolio" not in late.growth
    assert "the history of C starts too late" in late.notes[-1].text
