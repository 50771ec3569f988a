import random
from datetime import date

import numpy as np
import pandas as pd
import pytest

from lgp_addin.spreadsheet.grid import CellError
from lgp_engine.trades import trade_list
from tests.addin.reading.cases import (
    BASE,
    NA,
    faults,
    goals,
    market,
    notes,
    read,
    sample_covariance,
    settings,
    walk,
    weekdays,
    weeks,
    wide,
)

DAYS, PRICES = weekdays(60), walk(60)
ROWS = wide(DAYS, PRICES)
HEADER, BODY = ROWS[0], ROWS[1:]
DAILY = pytest.approx(sample_covariance(PRICES, 252))
RETURNS = wide(DAYS[1:], PRICES[1:] / PRICES[:-1] - 1)


def from_prices(rows, **others):
    return read(**{"Covariance": None, "Prices": rows, **others})


def risk(rows, **others):
    return from_prices(rows, **others).problem.covariance.to_numpy()


def changed(row, column, cell, rows=ROWS):
    rows = [list(one) for one in rows]
    rows[row][column] = cell
    return rows


LAYOUTS = {
    "newest first": [HEADER, *BODY[::-1]],
    "shuffled": [HEADER, *random.Random(0).sample(BODY, 60)],
    "a repeated row": [*ROWS, BODY[7]],
    "a title and a footnote": [["Prices"], ["As of", DAYS[-1]], [], *ROWS, ["Source: a vendor"]],
    "no header over the dates": [[None, "A", "B"], *BODY],
    "a repeated header": [*ROWS[:30], HEADER, *ROWS[30:]],
    "a row of units": [HEADER, [None, "USD", "USD"], *BODY],
    "a row of averages": [*ROWS, ["Average", 100.5, 99.5]],
    "dates last": [row[::-1] for row in ROWS],
    "dates across": [list(row) for row in zip(*ROWS, strict=True)],
    "a counter first": [[None, *HEADER], *([at, *row] for at, row in enumerate(BODY))],
    "another asset, unreadable": [[*HEADER, "C"], *([*row, "x"] for row in BODY)],
    "long": [["Ticker", "Date", "Close"]]
    + [[name, row[0], row[at]] for row in BODY for at, name in ((1, "A"), (2, "b "))],
    "long, with other words": [["When", "Who", "Figure"]]
    + [[row[0], name, row[at]] for at, name in ((1, "A"), (2, "B")) for row in BODY],
    "fields over tickers": [
        ["Price", "Close", "Close", "Volume", "Volume"],
        ["Ticker", "A", "B", "A", "B"],
        ["Date"],
        *([*row, 0, 0] for row in BODY),
    ],
    "merged tickers over fields": [
        [None, "A", None, "B", None],
        ["Dates", "PX_OPEN", "PX_LAST", "PX_OPEN", "PX_LAST"],
        *([day, 1, a, 1, b] for day, a, b in BODY),
    ],
    "ticker and field in one header": [
        ["Index", "A.Close", "A.Volume", "B.Close", "B.Volume"],
        *([day, a, 0, b, 0] for day, a, b in BODY),
    ],
    "dates for each asset": [
        ["A", None, None, "B", None],
        ["Date", "PX_LAST", None, "Date", "PX_LAST"],
        *(
            [*one[:2], None, other[0], other[2]]
            for one, other in zip(BODY, BODY[::-1], strict=True)
        ),
    ],
    "a CSV file pasted into one column": [[",".join(map(str, row))] for row in ROWS],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_layout_of_the_same_prices_gives_the_same_risk(layout):
    assert risk(LAYOUTS[layout]) == DAILY
    if layout != "another asset, unreadable":
        assert market(LAYOUTS[layout]).covariance().sort_index().iloc[0, :].sum() == pytest.approx(
            sample_covariance(PRICES, 252)[0].sum()
        )


@pytest.mark.parametrize(
    "names", [["LOW", "OPEN"], ["Value", "Dividend"], [7203, 6758], ["NA", "DAY"]]
)
def test_assets_may_have_the_names_of_fields_or_look_like_dates(names):
    assets = [["Asset"], *([name] for name in names)]
    assert risk(wide(DAYS, PRICES, names), Assets=assets) == DAILY


def test_prices_as_large_as_serial_numbers_are_not_taken_for_dates():
    serials = [(day - date(1899, 12, 30)).days for day in DAYS]
    assert risk(wide(serials, 400 * PRICES)) == DAILY


def test_two_prices_for_one_date_are_refused_naming_both_cells():
    found = faults(risk, [*ROWS, [DAYS[3], 1.0, BODY[3][2]]])
    assert list(found) == ["Prices!B62"]
    assert "Prices!B5" in found["Prices!B62"]


def test_every_impossible_price_is_refused_at_once():
    rows = changed(
        3, 1, 0, changed(9, 2, -4, changed(11, 1, "x", changed(12, 1, CellError("#REF!"))))
    )
    assert set(faults(risk, rows)) == {"Prices!B4", "Prices!C10", "Prices!B12", "Prices!B13"}


def test_a_mistyped_year_does_not_move_the_date_of_the_statistics_in_silence():
    assert "Check its year" in faults(risk, changed(-1, 0, date(2030, 3, 27)))["Prices!B61"]
    assert "Check its year" in notes(from_prices(changed(-1, 0, date(2021, 3, 27))), warnings=True)


def test_a_figure_under_no_header_is_refused():
    assert "stray separator" in faults(risk, [*ROWS[:9], [*ROWS[9], 5], *ROWS[10:]])["Prices!D10"]


def test_an_asset_missing_from_the_history_is_refused_with_the_nearest_spelling():
    assets = [["Asset"], ["MSFT"], ["AAPL"]]
    found = faults(risk, wide(DAYS, PRICES, ["MSFT", "APPL"]), Assets=assets)
    assert 'Did you mean "APPL"' in found["Assets!A3"]


@pytest.mark.parametrize("gap", [None, "", NA, "null", "-", "#N/A N/A"])
def test_a_late_listing_has_its_own_variance_and_the_overlaps_correlation(gap):
    rows = [HEADER, *([day, a, gap] for day, a, _ in BODY[:25]), *BODY[25:]]
    whole, late = sample_covariance(PRICES, 252), sample_covariance(PRICES[25:], 252)
    correlation = late[0, 1] / np.sqrt(late[0, 0] * late[1, 1])
    shared = correlation * np.sqrt(whole[0, 0] * late[1, 1])
    assert risk(rows) == pytest.approx(np.array([[whole[0, 0], shared], [shared, late[1, 1]]]))
    assert "own history" in notes(from_prices(rows))


def test_different_holidays_leave_each_assets_variance_its_own():
    found = risk(changed(10, 1, None, changed(20, 2, None)))
    own = [np.delete(PRICES[:, at], row) for at, row in ((0, 9), (1, 19))]
    assert found.diagonal() == pytest.approx([sample_covariance(one, 252) for one in own], rel=0.02)


def test_a_short_overlap_is_warned_of():
    rows = [HEADER, *([day, a, None] for day, a, _ in BODY[:45]), *BODY[45:]]
    assert "overlap in only 14 periods" in notes(from_prices(rows), warnings=True)


def test_no_three_year_return_is_made_up_for_a_young_asset():
    rows = wide(weeks(170), walk(170))
    rows[1:66] = [[day, a, None] for day, a, _ in rows[1:66]]
    found = faults(from_prices, rows, Goals=goals(["Return 3Y", ">=", 0.1]))
    assert "cannot be computed for B" in found["Prices!C2"]


@pytest.mark.parametrize(
    ("frequency", "periods", "word"),
    [("W", 52, "weekly"), ("ME", 12, "monthly"), ("QE", 4, "quarterly")],
)
def test_risk_is_annualised_by_the_spacing_found(frequency, periods, word):
    rows = wide(pd.date_range("2005-01-01", periods=60, freq=frequency).date, PRICES)
    inputs = from_prices(rows, Settings=settings(risk_window="all"))
    assert inputs.problem.covariance.to_numpy() == pytest.approx(sample_covariance(PRICES, periods))
    assert word in notes(inputs)


def test_a_price_that_halves_and_stays_there_is_warned_of_at_its_cell():
    prices = PRICES.copy()
    prices[30:, 1] /= 2
    inputs = from_prices(wide(DAYS, prices))
    (warning,) = (note for note in inputs.notes if "split" in note.text and note.warning)
    assert str(inputs.place(warning.subject)) == "Prices!C32"
    assert inputs.quality["Suspected splits"].tolist() == [0, 1]


def test_more_assets_than_periods_get_shrinkage_and_never_zero_risk():
    names = [f"F{number}" for number in range(30)]
    rows = wide(DAYS[:12], walk(12, 30), names)
    inputs = from_prices(rows, Assets=[["Asset"], *zip(names)])
    assert "Ledoit-Wolf" in notes(inputs)
    assert np.linalg.eigvalsh(inputs.problem.covariance)[0] > 1e-4


@pytest.mark.parametrize(
    "ranges",
    [
        {"Assets": [["Asset", "Currency", "Price"], ["A", "usd", 10], ["B", "€", 10]]},
        {"Assets": [["Asset", "Price"], ["A", "$10"], ["B", "10 €"]]},
        {"Prices": [HEADER, *([day, f"${a}", f"{b} EUR"] for day, a, b in BODY)]},
    ],
)
def test_different_currencies_are_warned_of_and_get_no_trade_list(ranges):
    inputs = read(**{"Covariance": None, "Prices": ROWS, **ranges}, Settings=settings(Capital=1e4))
    assert "different currencies (EUR and USD)" in notes(inputs, warnings=True)
    assert trade_list(inputs.problem, pd.Series({"A": 0.5, "B": 0.5})).table.empty


def test_with_capital_the_last_prices_stand_in_for_a_price_column():
    inputs = from_prices(ROWS, Settings=settings(Capital=1e4, As_of=DAYS[40]))
    assert inputs.problem.assets["Price"].tolist() == PRICES[40].tolist()


# A year of A: from 100 to 110, by way of a high of 125, with a dividend of 5 at a price of 100.
YEAR = [
    date(2023, 1, 31),
    date(2023, 4, 30),
    date(2023, 7, 31),
    date(2023, 10, 31),
    date(2024, 1, 31),
]
CLOSES, TOPS, PAID = [100, 120, 100, 105, 110], [101, 125, 103, 106, 111], [0, 0, 5, 0, 0]
ADJUSTED = [100, 120, 105, 110.25, 115.5]
CRITERIA = pytest.approx({"Return 1Y": 0.1, "Dividend": 0.04, "Total return 1Y": 0.155})


def table(header, *columns):
    return [header, *map(list, zip(YEAR, *columns, strict=True))]


def test_close_is_used_beside_adj_close_with_highs_and_dividends_from_the_same_table():
    rows = table(["Date", "High", "Adj Close", "Close", "Dividends"], TOPS, ADJUSTED, CLOSES, PAID)
    assert market(rows).statistics().iloc[0].to_dict() == CRITERIA


@pytest.mark.parametrize(
    "dividends",
    [
        [["Asset", "Date", "Amount"], ["a", YEAR[2], 5], ["", "", ""]],
        [
            ["Pay date", "Ex-date", "Cash amount", "Symbol"],
            ["2025-01-01", "31 Jul 2023", "$5", "A"],
        ],
        [["Date", "Dividends"], [YEAR[2], 5]],
        [["A", YEAR[2], 5]],
        table(["Date", "A"], [None, 0, 5, "", NA]),
    ],
)
def test_objectives_that_assets_lacks_are_computed_from_the_history(dividends):
    inputs = from_prices(
        table(["Date", "A"], CLOSES),
        Assets=[["Asset"], ["A"]],
        Goals=goals(["return_1y", ">=", 0], ["Dividend", ">=", 0], ["Total return 1Y", ">=", 0]),
        Highs=table(["Date", "A"], TOPS),
        Dividends=dividends,
    )
    assert inputs.problem.assets.iloc[0].to_dict() == CRITERIA
    assert inputs.computed == ("Return 1Y", "Dividend", "Total return 1Y")


def test_a_column_of_assets_wins_over_the_history():
    assets = [["Asset", "Return 1Y"], ["A", 0.5], ["B", 0.6]]
    inputs = from_prices(ROWS, Assets=assets, Goals=goals(["Return 1Y", ">=", 0]))
    assert inputs.problem.assets["Return 1Y"].tolist() == [0.5, 0.6]


@pytest.mark.parametrize(("header", "choice"), [("Adj Close", "Auto"), ("A", "Yes"), ("A", "A")])
def test_dividends_are_not_counted_twice_in_adjusted_prices(header, choice):
    reading = market(
        table(["Date", header], ADJUSTED),
        Dividends=[["Date", "Dividends"], [YEAR[2], 5]],
        Settings=settings(adjusted_prices=choice),
    )
    assert reading.statistics()["Total return 1Y"].item() == pytest.approx(0.155)
    assert "adjusted" in notes(reading)
    assert "left out" not in notes(reading)


def test_dividends_of_an_unknown_asset_are_warned_of_and_incomplete_ones_refused():
    header = ["Asset", "Date", "Amount"]
    inputs = from_prices(ROWS, Dividends=[header, ["AA", DAYS[3], 1]])
    assert "dividends of AA are left out" in notes(inputs, warnings=True)
    rows = [header, ["A", DAYS[3], None], ["A", None, 1], [None, DAYS[4], 1], ["B", DAYS[4], -1]]
    assert set(faults(from_prices, ROWS, Dividends=rows)) == {
        f"Dividends!{cell}" for cell in ("C2", "B3", "A4", "C5")
    }


def test_risk_comes_from_covariance_else_returns_else_prices():
    doubled = wide(DAYS[1:], 2 * (PRICES[1:] / PRICES[:-1] - 1))
    assert risk(ROWS, Returns=doubled) / 4 == DAILY
    inputs = read(Prices=ROWS, Returns=doubled)
    assert inputs.problem.covariance.loc["A", "A"] == 0.01
    assert "Risk comes from Covariance, and not from Returns and Prices." in notes(inputs)


def test_empty_ranges_and_bare_headers_are_not_given():
    header = [["Asset", "Date", "Amount"], [None] * 3]
    inputs = from_prices(ROWS, Covariance=[[None, ""]] * 2, Dividends=header, Returns=[["Date"]])
    assert inputs.risk_source == "Prices"
    assert not notes(inputs, warnings=True)


def test_a_history_that_nothing_needs_is_no_reason_to_refuse():
    inputs = read(Prices=changed(3, 1, 0))
    assert inputs.history is None
    assert "Prices is not needed here" in notes(inputs, warnings=True)


@pytest.mark.parametrize(
    ("rows", "source"), [(BASE["Covariance"], "Covariance"), (RETURNS, "Returns"), (ROWS, "Prices")]
)
def test_the_risk_argument_is_a_covariance_or_a_dated_table(rows, source):
    inputs = read(Covariance=None, Risk=rows)
    assert inputs.risk_source == source
    assert source == "Covariance" or inputs.problem.covariance.to_numpy() == DAILY


def test_prices_given_as_returns_are_refused():
    found = faults(read, Covariance=None, Returns=wide(DAYS, PRICES))
    assert "look like prices, or like percentages" in next(iter(found.values()))


def test_tail_risk_and_tracking_error_use_the_history_beside_a_covariance():
    prices = walk(60, 3)
    returns = prices[1:] / prices[:-1] - 1
    ranges = {"Prices": wide(DAYS, prices, ["A", "B", "Index"])}
    ranges["Goals"] = goals(["Tracking error", "<=", 0.1], ["CVaR", "<=", 0.1])
    problem = read(**ranges, Settings=settings(Benchmark="index")).problem
    gap = (returns[:, 0] - returns[:, 2]).std(ddof=1) * 252**0.5
    assert problem.value("Tracking error", np.array([1.0, 0.0])) == pytest.approx(gap)
    found = faults(read, **ranges, Settings=settings(Benchmark="Indx"))
    assert 'Did you mean "Index"' in found["Settings!B2"]
