"""Vendors' own files. The expected figures are those that stand in the files."""

from datetime import date

import pytest

from lgp_addin.importing import import_files
from lgp_addin.reading import read_grids
from lgp_addin.spreadsheet.grid import Grid
from lgp_engine import allocate
from tests.addin.reading.cases import goals, notes

# Each file's assets, its number of dates, and its first asset's last date, close and high.
EXPORTS = {
    "ariva_german_SAP.csv": (["SAP"], 295, "2021-05-14", 114.04, 114.04),
    "bloomberg_small.xlsx": (["AMZN US Equity", "GOOG US Equity"], 20, "2024-06-28", 193.25, None),
    "investing_com_SP500.csv": (["SP500"], 249, "2025-08-29", 6460.26, 6491.76),
    "long_format_stocks.csv": (
        ["MSFT", "AMZN", "IBM", "GOOG", "AAPL"],
        123,
        "2010-03-01",
        28.8,
        None,
    ),
    "nasdaq_com_AAPL.csv": (["AAPL"], 2517, "2020-06-02", 323.34, 323.44),
    "stooq_qqq_us_d.csv": (["QQQ"], 105, "2026-06-18", 740.62, 741.82),
    "yahoo_AAPL.csv": (["AAPL"], 3379, "2018-01-19", 178.460007, 179.580002),
    "yfinance_fund_VWILX.csv": (["VWILX"], 502, "2026-01-09", 118.620003, 118.620003),
    "yfinance_multi_ticker.csv": (
        ["AAPL", "GOOGL", "TSLA"],
        717,
        "2025-11-10",
        269.429993,
        273.730011,
    ),
}


def inputs_of(imported):
    rows = goals(
        *([name, "<=" if name == "Volatility" else ">=", 0.1] for name in imported.objectives)
    )
    return read_grids(imported.grids() | {"Goals": Grid("Goals", rows)})


def test_every_export_is_listed_here(data):
    assert {path.name for path in (data / "exports").iterdir()} == set(EXPORTS)


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_is_read_as_it_is_and_solves(data, name):
    assets, count, last, close, high = EXPORTS[name]
    imported = import_files(data / "exports" / name)
    assert imported.assets.index.tolist() == imported.prices.columns.tolist() == assets
    assert len(imported.prices) == count
    assert imported.prices.index[-1].date() == date.fromisoformat(last)
    assert imported.prices.iloc[-1, 0] == pytest.approx(close)
    assert (
        imported.highs is None
        if high is None
        else imported.highs.iloc[-1, 0] == pytest.approx(high)
    )
    assert allocate(inputs_of(imported).problem).weights.sum() == pytest.approx(1)


def test_close_is_taken_and_not_adj_close(data):
    assert import_files(data / "exports/yahoo_AAPL.csv").prices.iloc[0, 0] == 2.193571


def test_capital_gains_that_the_dividends_include_are_not_added_again(data):
    imported = import_files(data / "exports/yfinance_fund_VWILX.csv")
    assert imported.dividends["Amount"].tolist() == [9.968, 7.857]
    assert "capital gains" in notes(imported, warnings=True)


def test_prices_that_yfinance_adjusted_are_marked_for_the_workbook(data):
    imported = import_files(data / "exports/yfinance_multi_ticker.csv")
    assert imported.settings == {"Adjusted prices": "Yes"}
    assert "adjusted for distributions" in notes(inputs_of(imported))


def test_the_whole_folder_gives_the_assets_that_reach_into_the_risk_window(data):
    imported = import_files(data / "exports")
    assert {"QQQ", "VWILX", "TSLA", "SP500"} <= set(imported.assets.index)
    assert "MSFT, AMZN, IBM, GOOG, SAP" in notes(imported, warnings=True)
    assert allocate(inputs_of(imported).problem).weights.sum() == pytest.approx(1)


def test_real_prices_highs_dividends_and_sectors_give_the_reference_statistics(data):
    files = {
        name: data / "us48" / f"{name}.csv" for name in ("prices", "highs", "dividends", "assets")
    }
    inputs = inputs_of(import_files(**files))
    found = inputs.problem.statistics()[["Return 1Y", "Return 3Y", "Dividend", "Volatility"]]
    assert found.loc["AAPL"].tolist() == pytest.approx(
        [0.506485, 0.549769, 0.0149378, 0.231677], abs=1e-6
    )
    assert found.loc["XOM"].tolist() == pytest.approx(
        [-0.138788, -0.198153, 0.0316065, 0.195437], abs=1e-6
    )
    assert inputs.problem.assets.loc["XOM", "sector"] == "Energy"


def test_real_funds_offer_their_own_columns_as_objectives(data):
    funds = data / "funds"
    imported = import_files(returns=funds / "quarterly_returns30.csv", assets=funds / "funds30.csv")
    assert {"stars", "yield", "Volatility"} <= set(imported.objectives)
    assert imported.returns.shape == (41, 30)
