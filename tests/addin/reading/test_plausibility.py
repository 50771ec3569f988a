"""Input in the wrong unit or shape that would otherwise give a wrong figure in silence."""

from datetime import date

import numpy as np
import pytest

from tests.addin.reading.cases import (
    faults,
    goals,
    market,
    notes,
    read,
    sample_covariance,
    settings,
    walk,
    weekdays,
    wide,
)

DAYS, PRICES = weekdays(300), walk(300)
HISTORY = wide(DAYS, PRICES)


def square(matrix):
    return [[None, "A", "B"], ["A", *matrix[0].tolist()], ["B", *matrix[1].tolist()]]


def warnings(**ranges):
    return notes(read(**ranges), warnings=True)


@pytest.mark.parametrize(
    ("factor", "said"),
    [(1 / 252, "above 1.9% a year"), (1e4, "is 2,000% a year"), (1, None), (1 / 25, None)],
)
def test_a_covariance_too_small_or_large_for_a_year_is_warned_of(factor, said):
    found = warnings(Covariance=square(np.diag([0.01, 0.09]) * factor))
    assert said in found if said else not found


@pytest.mark.parametrize("periods", [1, 21, 63, 200, 252])
def test_a_history_shows_that_a_covariance_is_a_months_or_a_quarters(periods):
    found = warnings(Covariance=square(sample_covariance(PRICES, periods)), Prices=HISTORY)
    assert ("a year by the history" in found) == (periods < 200)


@pytest.mark.parametrize("times", [1.1, 100, 0.5])
def test_a_price_far_from_the_last_close_is_warned_of(times):
    assets = [["Asset", "Price"], ["A", PRICES[-1, 0]], ["B", PRICES[-1, 1] * times]]
    found = warnings(Assets=assets, Prices=HISTORY, Covariance=None)
    assert ("The Price of B (" in found) == (times != 1.1)


@pytest.mark.parametrize("held", [0.3, 300, 0])
def test_a_weight_among_holdings_in_money_is_warned_of(held):
    assets = [["Asset", "Current"], ["A", 50_000], ["B", held]]
    assert ("held of B" in warnings(Assets=assets, Settings=settings(Capital=1e5))) == (held == 0.3)


@pytest.mark.parametrize("divisor", [1, 100, 500])
def test_low_prices_as_a_formulas_risk_are_prices(divisor):
    inputs = read(Covariance=None, Risk=wide(DAYS, PRICES / divisor))
    assert inputs.problem.covariance.to_numpy() == pytest.approx(sample_covariance(PRICES, 252))


def test_one_plus_each_return_is_not_taken_for_prices_in_silence():
    factors = wide(DAYS[1:], PRICES[1:] / PRICES[:-1])
    assert "look like 1 plus" in warnings(Covariance=None, Prices=factors)
    assert not warnings(Covariance=None, Prices=wide(DAYS, PRICES / 100))
    assert faults(read, Covariance=None, Risk=factors)


@pytest.mark.parametrize("day", [date(2021, 1, 4), 44200, 20210104])
def test_one_whole_dividend_without_a_header_is_read(day):
    paid = market(HISTORY, Dividends=[["A", day, 2]]).history.dividends
    assert (paid["Date"].dt.date.tolist(), paid["Amount"].tolist()) == ([date(2021, 1, 4)], [2])


def test_one_dividend_without_its_date_is_refused():
    assert faults(market, HISTORY, Dividends=[["A", None, 2]])


def test_a_header_alone_lists_no_dividends():
    for header in (["Asset", "Date", "Amount"], ["Date", 7203, 6758]):
        assert market(HISTORY, Dividends=[header]).history.dividends is None


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"Risk window": 36}, '"36 months"'),
        ({"Half-life": 60, "Covariance method": "Exponentially weighted"}, '"60 days"'),
        ({"Half-life": 0.5}, "Half-life is not used"),
    ],
)
def test_a_span_that_has_no_effect_is_warned_of(given, said):
    base = {"Covariance": None, "Prices": HISTORY, "Goals": goals(["Volatility", "at most", 0.1])}
    assert said in warnings(**base, Settings=settings(**given))
    assert not warnings(**base)
