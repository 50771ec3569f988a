"""Telling files apart by what they hold."""

import shutil

import pytest

from lgp_addin.importing.sorting import sort_files
from tests.addin.books import write_book
from tests.addin.updating.cases import DAYS, OAK, client, lgp, table, write_csv

FUNDS = [
    ["Fund", "Launched", "Dividend", "Fee"],
    ["Oak", DAYS[0], 0.02, 0.001],
    ["Elm", DAYS[1], 0.03, 0.002],
    ["Ash", DAYS[2], 0.01, 0.004],
]
PAID = [["Ticker", "Ex-date", "Amount"], ["Oak", DAYS[2], 1.0], ["Elm", DAYS[7], 0.5]]


def kinds(path):
    return {kind for kind, paths in sort_files([path]).items() if paths}


@pytest.mark.parametrize(
    ("name", "rows", "kind"),
    [
        ("a", table(), "prices"),
        ("a", table(slice(1)), "prices"),
        ("High Yield", table(Close=OAK), "prices"),
        ("a", [["Ticker", "Date", "Close"], ["A", DAYS[0], 1.2], ["B", DAYS[0], 0.8]], "prices"),
        ("highs 2024", table(), "highs"),
        ("a", table(Oak=[0.01, -0.02] * 6), "returns"),
        ("Q4 returns", table(slice(2), Oak=[3.1, 4.2] * 6), "returns"),
        ("a", PAID, "dividends"),
        ("a", [["Asset", "Date", "Amount"], *PAID[1:]], "dividends"),
        ("a", [["Symbol", "Date", "Quantity", "Amount"], ["Oak", DAYS[0], 2, 240]], "positions"),
        ("a", [["Asset", "Date", "Amount", "Remark"], *(["Oak", day, 1, "ok"] for day in DAYS)],
         "dividends"),
        ("a", table(Dividends=[0.2] * 12), "dividends"),
        ("a", FUNDS, "assets"),
        ("a", [["Symbol", "Quantity"], ["Oak", 10], ["Elm", 5]], "positions"),
        ("a", [["Symbol", "Date acquired", "Quantity", "Market value"],
               *(["Oak", day, 1, 120] for day in DAYS)], "positions"),
    ],
)  # fmt: skip
def test_a_file_is_told_by_its_contents(tmp_path, name, rows, kind):
    assert kinds(write_csv(tmp_path / f"{name}.csv", rows)) == {kind}


def test_a_workbook_is_each_of_its_sheets_but_its_cover(tmp_path):
    sheets = {"About": [["Exported for you"], ["All rights reserved"]], "A": table(), "B": PAID}
    assert kinds(write_book(tmp_path / "a.xlsx", sheets)) == {"prices", "dividends"}


def test_real_exports_are_told_without_their_names(tmp_path, data):
    expected = dict.fromkeys([*(data / "exports").glob("*.*"), data / "us48/prices.csv"], "prices")
    expected |= {
        data / "us48/dividends.csv": "dividends",
        data / "us48/assets.csv": "assets",
        data / "funds/funds.csv": "assets",
        data / "funds/quarterly_returns30.csv": "returns",
    }
    found = {path: kinds(shutil.copy(path, tmp_path / f"a{path.suffix}")) for path in expected}
    assert found == {path: {kind} for path, kind in expected.items()}


def test_neither_a_solved_workbook_nor_its_orders_pass_for_positions(tmp_path, capsys):
    book = client(tmp_path, Goals=[["Objective", "Type", "Goal"], ["Fee", "at most", 0.002]])
    assert lgp("solve", book, "--in-place") == lgp("trades", book) == 0
    assert kinds(book) == {"assets", "prices"}
    (kind,) = kinds(orders := tmp_path / "client-orders.csv")
    assert lgp("update", book, f"--{kind}", orders) == 2
