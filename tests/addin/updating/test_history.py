"""Joining new history to old, through `lgp update`, read back with openpyxl."""

import re
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from lgp_addin.hosts.file import FileHost
from lgp_addin.importing.sorting import sort_files
from lgp_addin.reading import read_inputs
from lgp_addin.updating.overlap import Rescaling, rescaling
from tests.addin.books import Results
from tests.addin.updating.cases import (
    ASH,
    CLIENT,
    DAYS,
    ELM,
    OAK,
    client,
    filled,
    lgp,
    table,
    update,
    write_csv,
)

PAID = [["Asset", "Date", "Amount"], ["Oak", DAYS[2], 1.0], ["Elm", DAYS[7], 0.5]]


def times(factor, prices):
    return [round(factor * price, 4) for price in prices]


def test_new_dates_are_added_and_the_same_files_then_change_nothing(tmp_path, capsys):
    book = client(tmp_path)
    assert update(book, prices=table(slice(6, None))) == 0
    assert filled(book, "Prices") == table()
    assert "Prices: 3 new dates, 2024-10-28 to 2024-12-28." in capsys.readouterr().out
    once = book.read_bytes()
    assert update(book, prices=table(slice(6, None))) == 0
    assert book.read_bytes() == once and "nothing that is new" in capsys.readouterr().out


def test_a_price_that_contradicts_is_refused_by_its_cell(tmp_path, capsys):
    book = client(tmp_path)
    before = book.read_bytes()
    assert update(book, prices=table(slice(5, None), Oak=OAK, Elm=[*ELM[:7], 54.5, *ELM[8:]])) == 2
    assert (
        "Prices!C9: The price of Elm on 2024-08-28 is 54 here, but 54.5" in capsys.readouterr().err
    )
    assert book.read_bytes() == before


def test_a_split_rescales_prices_highs_and_dividends_and_leaves_the_holding_its_value(tmp_path):
    highs = table(slice(9), Oak=times(1.01, OAK), Elm=times(1.01, ELM))
    book = client(tmp_path, Dividends=PAID, Highs=highs)
    paid = [PAID[0], PAID[2], ["Oak", DAYS[10], 0.3]]
    assert (
        update(book, prices=table(slice(8, None), Oak=times(0.25, OAK), Elm=ELM), dividends=paid)
        == 0
    )
    assert filled(book, "Prices") == table(Oak=times(0.25, OAK), Elm=ELM)
    assert Results(book).column("Highs", "Oak")[DAYS[0]] == 25.25
    assert filled(book, "Dividends") == [PAID[0], ["Oak", DAYS[2], 0.25], *paid[1:]]
    # 100 shares of Oak have become 400, at 30. Elm's 100 are at 44, and the cash is still 500.
    assert filled(book, "Assets")[1:] == [["Oak", 0.002, 12_000, 30], ["Elm", 0.006, 4_400, 44]]
    assert Results(book).column("Settings", "Value")["Capital"] == 16_900


def test_adjusted_prices_follow_a_dividend_and_take_the_adjusted_column_of_a_file(tmp_path):
    book = client(tmp_path, Settings=[*CLIENT["Settings"], ["Adjusted prices", "Yes"]])
    adjusted = [*times(0.98, OAK[:10]), *OAK[10:]]
    file = table(slice(5, None), **{"Close": OAK, "Adj Close": adjusted})
    long = [["Ticker", *file[0]], *(["Oak", *row] for row in file[1:])]
    assert update(book, prices=long) == 0
    assert list(Results(book).column("Prices", "Oak").values()) == approx(adjusted)
    assert Results(book).column("Assets", "Current")["Oak"] == 12_000  # still 100 shares


@pytest.mark.parametrize("seed", range(5))
def test_rounded_prices_give_their_factor_and_a_stray_price_gives_none(seed):
    random = np.random.default_rng(seed)
    exact = 40 * np.exp(np.cumsum(random.normal(0, 0.01, 30)))
    old = exact.round(2)
    assert rescaling(old, exact.astype("float32").astype(float), False) == Rescaling()
    for split in (1 / 7, 2 / 3, 10):
        assert rescaling(old, (split * exact).round(2), False) == Rescaling(split, split)
        both = rescaling(old, (split * 0.99 * exact).round(2), True)
        assert (both.ratio, both.split) == (approx(0.99 * split, rel=1e-3), split)
    stray = old.copy()
    stray[random.integers(30)] += 0.05
    assert (
        rescaling(old, stray, True)
        is rescaling(old, stray / 2 + 0.2 * (stray > old), False)
        is None
    )
    assert rescaling(old[:1], 1.07 * old[:1], False) is None


def test_returns_that_are_written_as_percentages_stay_so(tmp_path, capsys):
    oak, elm = (
        [round(b - a, 2) for a, b in zip([p[0] + 3, *p], p, strict=False)] for p in (OAK, ELM)
    )
    settings = [*CLIENT["Settings"], ["Returns in", "Percent"]]
    book = client(
        tmp_path, Prices=None, Returns=table(slice(9), Oak=oak, Elm=elm), Settings=settings
    )
    assert (
        update(book, returns=table(slice(7, None), Oak=times(0.01, oak), Elm=times(0.01, elm))) == 0
    )
    assert filled(book, "Returns") == table(Oak=oak, Elm=elm)
    assert update(book, returns=table(Oak=times(0.02, oak), Elm=times(0.01, elm))) == 2
    assert "Returns!B2: The return of Oak" in capsys.readouterr().err


def test_a_long_table_and_one_with_the_newest_first_get_rows_at_their_end(tmp_path):
    def long(rows):
        return [[name, row[0], row[at]] for at, name in ((1, "Oak"), (2, "Elm")) for row in rows]

    header, *rows = table()
    for old, new in (
        ([["Ticker", "Date", "Close"], *long(rows[:9])], long(rows[9:])),
        ([header, *rows[8::-1]], rows[9:]),
    ):
        book = client(tmp_path, Prices=old)
        assert update(book, prices=table(slice(6, None))) == 0
        assert filled(book, "Prices") == old + new


def test_the_dividend_of_a_misspelt_asset_is_not_lost_in_silence(tmp_path, capsys):
    assert update(client(tmp_path, Dividends=PAID), dividends=[PAID[0], ["Oakk", DAYS[8], 1]]) == 0
    assert 'Oakk are left out: they have no prices. Did you mean "Oak"?' in capsys.readouterr().out


def test_a_month_that_two_vendors_date_a_day_apart_is_one_month(tmp_path):
    book = client(tmp_path)
    header, *rows = table(slice(6, None))
    assert update(book, prices=[header, *([day + timedelta(1), *rest] for day, *rest in rows)]) == 0
    assert list(Results(book).column("Prices", "Oak").values()) == OAK


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"prices": [["Date", "Oak"], *([datetime(2024, 10, d), 110 + d] for d in range(1, 9))]},
         "Prices is monthly, and the files are daily"),
        ({"prices": [["Date", "Oak"], *([datetime(2024, m, 15), 110 + m] for m in range(7, 12))]},
         "periods end on other days"),
        ({"dividends": [PAID[0], ["Oak", DAYS[2], 1.5]]},
         "Dividends!C2: The dividend of Oak on 2024-03-28 is 1 here, but 1.5"),
        ({"prices": [["Ticker", "Date", "Adj Close"], *(["Oak", *row[:2]] for row in table()[1:])]},
         "would count twice"),
        ({"returns": table(Oak=[0.01, -0.02] * 6)}, "add the table Returns first"),
        ({"assets": [["Asset", "Fee"], ["Oak", "about 1%"], ["Elm", 0.005]]},
         'assets.csv!A2: Fee of Oak is "about 1%"'),
        ({"positions": [["Symbol", "Quantity", "Market value"], ["Yew", 5, 50]]},
         "No position is in an asset of this workbook"),
    ],
)  # fmt: skip
def test_files_that_do_not_fit_are_refused(tmp_path, capsys, files, words):
    book = client(tmp_path, Dividends=PAID)
    before = book.read_bytes()
    assert update(book, **files) == 2
    assert words in capsys.readouterr().err and book.read_bytes() == before


@pytest.mark.parametrize(
    ("ranges", "prices", "words"),
    [
        ({}, table(slice(10, None)), "nothing between 2024-09-28 and 2024-11-28"),
        ({}, table(slice(9, None), Oak=times(0.5, OAK), Elm=ELM), "The price of Oak jumps"),
        ({}, table(Oak=OAK), "no prices up to 2024-12-28 for Elm"),
        ({"Dividends": PAID}, table(), "say nothing of dividends"),
        ({"Covariance": [[None, "Oak", "Elm"], ["Oak", 0.01, 0], ["Elm", 0, 0.04]]}, table(),
         "Risk comes from Covariance, which these files have not changed"),
        ({"Settings": [*CLIENT["Settings"], ["As of", DAYS[8]]]}, table(), "As of is 2024-09-28"),
        ({"Assets": [["Asset", "Yield"], ["Oak", 0.01], ["Elm", 0.03]],
          "Goals": [CLIENT["Goals"][0], ["Yield", "at least", 0.02, 1]]}, table(),
         "its own figures for Yield"),
        ({}, table(), "No positions were given"),
    ],
)  # fmt: skip
def test_what_an_update_leaves_stale_or_unchecked_is_a_warning(
    tmp_path, capsys, ranges, prices, words
):
    assert update(client(tmp_path, **ranges), prices=prices) == 0
    assert re.search(f"(?m)^Warning: .*{words}", capsys.readouterr().out)


@pytest.mark.parametrize("empty", [False, True])
def test_a_workbook_without_a_history_gets_one(tmp_path, empty):
    book = client(tmp_path, Prices=None)
    for name in ("Prices", "Dividends") if empty else ():
        assert lgp("add", book, name) == 0
    assert update(book, prices=table(Oak=OAK, Elm=ELM, Ash=ASH), dividends=PAID) == 0
    assert (filled(book, "Prices"), filled(book, "Dividends")) == (table(), PAID)
    assert lgp("check", book) == 0


def test_real_prices_joined_after_a_split_read_as_if_imported_whole(tmp_path, data):
    """The old files are as they were before Apple's split of 7 for 1, on 9 June 2014."""
    files = {name: data / f"us48/{name}.csv" for name in ("prices", "highs", "dividends")}
    old, new = {}, {}
    for name, path in files.items():
        frame = pd.read_csv(path, index_col=int(name == "dividends")).iloc[:, :8]
        if name == "dividends":
            frame = frame[frame["ticker"].isin(["AAPL", "ABBV", "ABT", "AMGN", "BA", "BAC"])]
            frame = frame[["ticker", "dividend"]]
        early = frame[frame.index < "2014-06-01"].copy()
        if name == "dividends":
            early.loc[early["ticker"] == "AAPL", "dividend"] *= 7
        else:
            early["AAPL"] = (7 * early["AAPL"]).round(2)
        files[name], old[name], new[name] = (tmp_path / f"{age}-{name}.csv" for age in "won")
        frame.to_csv(files[name])
        early.to_csv(old[name])
        frame[frame.index > "2014-05-01"].to_csv(new[name])
    for book, given in (("whole.xlsx", files), ("joined.xlsx", old)):
        assert (
            lgp("new", tmp_path / book, *(w for k, p in given.items() for w in (f"--{k}", p))) == 0
        )
    assert update(tmp_path / "joined.xlsx", **new) == 0
    whole, joined = (
        read_inputs(FileHost(tmp_path / b)).history for b in ("whole.xlsx", "joined.xlsx")
    )
    pd.testing.assert_frame_equal(joined.prices, whole.prices, atol=0.001)
    pd.testing.assert_frame_equal(joined.highs, whole.highs, atol=0.001)
    paid = (
        sorted(map(tuple, one.dividends.round({"Amount": 5}).to_numpy().tolist()))
        for one in (whole, joined)
    )
    assert next(paid) == next(paid)


def test_a_few_dates_of_many_funds_that_move_together_are_not_one_assets_bars(tmp_path):
    random = np.random.default_rng(0)
    moves = random.normal(0, 0.03, (12, 1)) + random.normal(0, 0.01, (12, 40))
    funds = {
        f"F{n}": own.tolist() for n, own in enumerate((50 * np.exp(moves.cumsum(0))).round(2).T)
    }
    assets = [["Asset", "Fee"], *([name, 0.001] for name in funds)]
    book = client(tmp_path, Assets=assets, Prices=table(slice(9), **funds))
    prices = write_csv(tmp_path / "new.csv", table(slice(6, None), **funds))
    assert sort_files([prices])["prices"] == [prices]
    assert update(book, prices=prices) == 0
    assert filled(book, "Prices") == table(**funds)


def test_a_table_of_years_by_months_is_not_extended_as_if_its_months_were_assets(tmp_path, capsys):
    months = [f"{day:%b}" for day in DAYS]
    rows = [["Year", "Fund", *months], [2023, "Oak", *OAK], [2023, "Elm", *ELM]]
    book = client(tmp_path, Prices=rows)
    before = book.read_bytes()
    assert update(book, prices=table()) != 0
    assert "An update extends a table" in capsys.readouterr().err
    assert book.read_bytes() == before


MONTHS = pd.date_range("2022-01-31", periods=30, freq="ME", name="Date")
MOVES = pd.DataFrame(np.random.default_rng(4).normal(0.007, 0.04, (30, 2)), MONTHS, ["Oak", "Elm"])


def rows_of(frame):
    dated = zip(frame.index.to_pydatetime(), frame.to_numpy().tolist(), strict=True)
    return [["Date", *frame], *([day, *row] for day, row in dated)]


@pytest.mark.parametrize(
    ("written", "meant"),
    [([2.1, 1.2], [0.021, 0.012]), ([0.021, 0.012], [0.021, 0.012]), ([0.21, 0.12], None)],
)
def test_the_workbooks_returns_tell_the_unit_of_one_new_row(tmp_path, capsys, written, meant):
    old = rows_of(MOVES.round(4))
    book, day = client(tmp_path, Prices=None, Returns=old), datetime(2024, 7, 31)
    assert update(book, returns=[old[0], [day, *written]]) == (0 if meant else 2)
    if meant:
        assert filled(book, "Returns")[-1][1:] == approx(meant)
    else:
        assert "percentages or fractions" in capsys.readouterr().err


@pytest.mark.parametrize("start", [24, 27])
@pytest.mark.parametrize("stamp", [MONTHS.to_period("M").start_time, MONTHS + pd.Timedelta(days=1)])
def test_closes_dated_the_first_join_the_month_that_they_are_of(tmp_path, capsys, start, stamp):
    prices = (100 * (1 + MOVES).cumprod()).round(2)
    book = client(tmp_path, Prices=rows_of(prices[:28]))
    assert update(book, prices=rows_of(prices.set_axis(stamp)[start:])) == 0
    assert [row[1:] for row in filled(book, "Prices")] == [row[1:] for row in rows_of(prices)]
    assert "have no prices" not in capsys.readouterr().out


def test_a_jump_that_is_rare_for_its_asset_is_warned_of_where_no_date_is_shared(tmp_path, capsys):
    prices = (100 * (1 + MOVES / 4).cumprod()).round(2)
    book = client(tmp_path, Prices=rows_of(prices[:28]))
    assert update(book, prices=rows_of(prices[28:] * [1.1, 1])) == 0
    assert "The price of Oak jumps" in capsys.readouterr().out


def test_a_few_rows_under_unknown_headers_add_no_assets(tmp_path, capsys):
    rows = [["Date", "Avamine", "Madalaim", "Sulgemine"], [DAYS[9], 110, 109, 112]]
    path = write_csv(tmp_path / "Oak.csv", rows)
    assert update(client(tmp_path), prices=path) == 2
    assert 'Head that one "Close"' in capsys.readouterr().err
