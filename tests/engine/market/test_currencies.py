import numpy as np
import pandas as pd
import pytest

from lgp_engine import ExchangeRates, Goal, History, InputError, Problem, solve, trade_list

DAYS = pd.to_datetime(["2024-01-02", "2024-01-03", "2024-01-04", "2024-01-05"])
TABLE = pd.DataFrame({"USD": [1.25, np.nan, 1.0, 1.1], "GBP": [0.8, 0.8, 0.9, 0.88]}, DAYS)[::-1]


def test_a_price_takes_the_last_rate_on_or_before_its_date():
    prices = pd.DataFrame({"US": 100.0, "UK": 400.0, "EU": 10.0}, DAYS)
    paid = pd.DataFrame([("US", DAYS[1], 2.5), ("UK", DAYS[2], 9.0)])
    history = History(prices, highs=prices * 2, dividends=paid)
    found = ExchangeRates(TABLE, "eur").convert(history, {"US": "USD", "UK": "GBp", "EU": "EUR"})
    assert found.prices["US"].tolist() == pytest.approx([80, 80, 100, 100 / 1.1])
    assert found.prices["UK"].tolist() == pytest.approx([5, 5, 4 / 0.9, 4 / 0.88])
    assert found.prices["EU"].tolist() == [10] * 4
    assert found.highs["US"].iloc[0] == pytest.approx(160)
    assert found.dividends["Amount"].tolist() == pytest.approx([2.0, 0.1])


def test_a_base_other_than_the_common_currency_crosses_the_rates():
    rates = ExchangeRates(TABLE, "USD")
    assert [rates.today(c) for c in ("GBP", "GBX", "EUR", "USD")] == pytest.approx(
        [1.25, 0.0125, 1.1, 1]
    )


def test_a_return_compounds_with_that_of_its_currency():
    returns = pd.DataFrame({"US": 0.1, "EU": 0.1}, DAYS)
    found = ExchangeRates(TABLE, "EUR").convert(
        History(returns=returns), {"US": "USD", "EU": "EUR"}
    )
    assert found.returns["US"].tolist() == pytest.approx([np.nan, 0.1, 0.375, 0], nan_ok=True)
    assert found.returns["EU"].tolist() == [0.1] * 4


def test_only_the_euro_needs_no_column():
    with pytest.raises(InputError, match='no exchange rates for "CHF"'):
        ExchangeRates(TABLE, "CHF")
    with pytest.raises(InputError, match='no exchange rates for "EUR"'):
        ExchangeRates(TABLE.assign(USD=1.0), "EUR")


@pytest.mark.parametrize(
    ("table", "cause"),
    [(TABLE.assign(USD=0.0), "must be above 0"), (pd.concat([TABLE, TABLE * 2]), "two rates")],
)
def test_impossible_rates_are_refused(table, cause):
    with pytest.raises(InputError, match=cause):
        ExchangeRates(table, "EUR")


def test_old_and_missing_rates_are_warned_of():
    dates = pd.to_datetime(["2023-12-01", "2024-02-04"])
    early, stale = ExchangeRates(TABLE, "EUR").notes_on("USD", dates)
    assert "begin on 2024-01-02" in early.text and "is 30 days old" in stale.text
    assert early.warning and stale.warning


def test_orders_are_in_their_own_currency_and_totals_in_the_base():
    assets = pd.DataFrame(
        {"Yield": [0.01, 0.02], "Price": [110, 440], "Currency": ["USD", "GBX"]}, ["US", "UK"]
    ).assign(**{"Shares held": [100, 0]})
    goals = [Goal("Yield", "maximise")]
    problem = Problem(assets, goals, max_weight=0.6, exchange_rates=ExchangeRates(TABLE, "EUR"))
    assert problem.worth == pytest.approx(10_000)
    orders = trade_list(problem, solve(problem).weights).orders
    assert orders["Shares"].tolist() == [-60, 1200]  # at 100 and at 5 euros
    assert orders["Amount"].tolist() == pytest.approx([-6000, 6000])
    assert orders[["Price", "Currency", "Value"]].to_numpy().tolist() == [
        [110, "USD", -6600],
        [440, "GBX", 528_000],
    ]
