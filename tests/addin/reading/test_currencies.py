"""Exchange_Rates and Base currency."""

import gzip
from datetime import date

import numpy as np
import pandas as pd
import pytest

from lgp_addin.errors import Refusal
from lgp_addin.functions import call
from lgp_addin.reading import read_grids
from lgp_addin.spreadsheet.grid import Grid

DAYS = [date(2024, 1, day) for day in (2, 3, 4, 5)]
RANGES = {
    "Assets": [["Asset", "Currency", "Shares held"], ["US", "$", 10], ["UK", "GBp", 100]],
    "Goals": [["Objective", "Type", "Goal"], ["Volatility", "minimise"]],
    "Prices": [
        ["Date", "US", "UK"],
        *zip(DAYS, [100, 101, 99, 110], [400, 404, 401, 440], strict=True),
    ],
    "Exchange_Rates": [
        ["Date", "USD", "GBP", "CYP", None],
        ["2024-01-05", 1.1, 0.88, "N/A"],
        ["2024-01-02", "1.08", 0.86, "N/A"],
    ],
    "Settings": [["Setting", "Value"], ["Base currency", "eur"]],
}


def grids(**changes):
    return {name: Grid(name, rows) for name, rows in (RANGES | changes).items() if rows}


def warnings(inputs):
    return " ".join(note.text for note in inputs.notes if note.warning)


def test_shares_are_valued_in_the_base_and_priced_in_their_own_currency():
    inputs = read_grids(grids())
    assert inputs.problem.worth == pytest.approx(10 * 110 / 1.1 + 100 * 4.40 / 0.88)
    assert inputs.problem.assets["Price"].tolist() == [110, 440]
    assert inputs.history.prices["US"].tolist() == pytest.approx(
        [100 / 1.08, 101 / 1.08, 99 / 1.08, 100]
    )
    assert any("1 USD = 0.909091 EUR" in note.text for note in inputs.notes)
    assert "currenc" not in warnings(inputs)


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"Assets": [["Asset", "Currency"], ["US", "USD"], ["UK", "CHF"]]}, 'Assets!B3: .*"CHF"'),
        ({"Assets": [["Asset", "Currency"], ["US", "CYP"], ["UK", "GBX"]]}, 'Assets!B2: .*"CYP"'),
        ({"Settings": [["Setting", "Value"], ["Base currency", "YEN"]]}, 'Settings!B2: .*"YEN"'),
        ({"Exchange_Rates": [["Date", "USD", "GBP"], [DAYS[0], 0, 1]]}, "Rates!B2: .*above 0"),
        (
            {"Exchange_Rates": [["Date", "USD", "GBP"], ["soon", 1.1, 0.9]]},
            "Rates!A2: .*not a date",
        ),
        ({"Exchange_Rates": [["Date", "USD", "GBP"], [DAYS[0], "x", 1]]}, "Rates!B2: .*USD"),
        ({"Exchange_Rates": [["Date", "USD", "GBP"], ["2025-01-02", 1.1, 0.9]]}, "do not cover"),
    ],
)
def test_what_cannot_be_converted_is_refused_by_cell(changes, fault):
    with pytest.raises(Refusal, match=fault):
        read_grids(grids(**changes))


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"Assets": [["Asset", "Currency"], ["US", "USD"], ["UK"]]}, "No Currency is given for UK"),
        ({"Settings": None}, "not used without the setting Base currency"),
        ({"Exchange_Rates": [["Pair", "Rate"], ["EURUSD", 1.1]]}, "header is not LGP's"),
        ({"Covariance": [[None, "US", "UK"], ["US", 0.04, 0], ["UK", 0, 0.04]]}, "not converted"),
        ({"Exchange_Rates": [*RANGES["Exchange_Rates"], [DAYS[1], 10.8, 0.86]]}, "1.08 to 10.8"),
    ],
)
def test_what_is_not_converted_is_warned_of(changes, warning):
    assets = [row[:2] for row in RANGES["Assets"]]
    assert warning in warnings(read_grids(grids(**{"Assets": assets} | changes)))


def test_us48_in_euros_has_the_returns_and_covariance_that_pandas_gives(data):
    closes = pd.read_csv(data / "us48/prices.csv", index_col=0, parse_dates=True)
    file = data / "rates/ecb_eurofxref-hist.csv.gz"
    dollar = pd.read_csv(file, index_col=0, parse_dates=True)["USD"].sort_index()
    euros = closes.div(dollar.reindex(closes.index, method="ffill"), axis=0)
    given = grids(
        Assets=[["Asset", "Currency"], *([name, "USD"] for name in closes)],
        Goals=[["Objective", "Type", "Goal"], ["Return 1Y", "maximise"], ["Return 3Y", "maximise"]],
        Prices=[["Date", *closes], *closes.itertuples()],
        Exchange_Rates=[[line] for line in gzip.decompress(file.read_bytes()).decode().split()],
    )
    problem = read_grids(given, ordered=False).problem
    for name, start in (("Return 1Y", "2016-06-30"), ("Return 3Y", "2014-06-30")):
        expected = euros.iloc[-1] / euros.loc[start] - 1
        np.testing.assert_allclose(problem.assets[name], expected, rtol=0, atol=1e-13)
    expected = euros.loc["2014-06-30":].pct_change().cov() * 252
    np.testing.assert_allclose(problem.covariance, expected, rtol=1e-11)

    passed = [given[name] for name in ("Prices", "Settings", "Exchange_Rates", "Assets")]
    formula = [row[1:49] for row in call("LGP_COVARIANCE", passed)[1:]]
    np.testing.assert_allclose(formula, expected, rtol=1e-11)


@pytest.mark.parametrize(
    ("header", "rates", "odd"),
    [(["USD", "GBP"], [1.1, 0.88], False),
     (["USD", "GBP", "EUR"], [1, 0.8, 0.91], False),
     (["USD", "GBP"], [0.91, 1.14], True),
     (["USD", "GBP", "EUR", "SEK"], [10.2, 12.9, 11.2, 1], True),
     (["USD", "GBP"], [110, 88], True)],
)  # fmt: skip
def test_rates_that_are_the_other_way_round_or_for_100_are_warned_of(header, rates, odd):
    inputs = read_grids(grids(Exchange_Rates=[["Date", *header], [DAYS[0], *rates]]))
    assert ("which is unlikely" in warnings(inputs)) == odd
