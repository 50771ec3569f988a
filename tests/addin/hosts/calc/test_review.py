"""A retiree's first advice and the review a quarter later, by the menu of a real Calc alone."""

import csv

import pandas as pd
from pytest import approx

from tests import retiree
from tests.addin.updating.cases import statement
from tests.real_calc.book import Book
from tests.real_calc.fixtures import in_calc

pytestmark = in_calc
FUNDS = 40  # of the 684, to be quick. With None, it takes them all


def records(book, name):
    header, *rows = book.values(name)
    return [dict(zip(header, row, strict=True)) for row in rows if row[0] != ""]


def type_into(book, name, row, values):
    """Type along a row of a range, which is counted from its header."""
    cells = book.cells(name).getCellRangeByPosition(0, row, len(values) - 1, row)
    cells.setDataArray((tuple(values),))


def type_goals(book, goals):
    for row, goal in enumerate([*goals, *[[""] * 4] * 3], 1):  # over the examples
        type_into(book, "Goals", row, goal)


def run(book, key, files=()):
    told = book.run(key, files)
    assert [message for message, problem in told if problem] == []
    return "\n".join(message for message, _ in told)


def test_from_the_funds_files_to_orders_and_a_report_and_a_review(office, empty, data, tmp_path):
    funds, returns = retiree.assets(data, FUNDS), retiree.returns(data, FUNDS)
    prices = funds["Price"]
    funds.drop(columns="Current").to_csv(tmp_path / "one.csv")
    returns[:-1].to_csv(tmp_path / "two.csv")
    shares = (funds["Current"] / prices).dropna().round(3)
    statement(tmp_path / "three.csv", **{name: (n, prices[name]) for name, n in shares.items()})

    empty.document.storeAsURL((tmp_path / "blank.ods").as_uri(), ())
    told = run(empty, "import", tmp_path.glob("*.csv"))
    assert "Read as returns: two.csv" in told and "Read as positions: three.csv" in told
    (document,) = [d for d in office.documents() if d.URL.endswith("Portfolio%201.xlsx")]
    book = Book(office, document)
    type_goals(book, retiree.EASY_GOALS)
    run(book, "solve")
    held = {
        row["Asset"]: row["Weight"] for row in records(book, "Result_Allocations") if row["Weight"]
    }
    assert held == approx(
        {name: value / 850_000 for name, value in retiree.HOLDINGS.items()}, abs=1e-6
    )

    type_goals(book, retiree.GOALS)
    book.click("Limits", inside="Add a table")
    assert book.document.CurrentController.ActiveSheet.Name == "Limits"
    type_into(book, "Limits", 1, ["Equity", "", 0.4, 0.6])
    settings = [row[0] for row in book.values("Settings")]
    type_into(book, "Settings", settings.index("Max holdings"), ["Max holdings", 10])
    for key in ("solve", "orders", "report"):
        run(book, key)
    assert sum(row["Current"] or 0 for row in records(book, "Assets")) == approx(850_000, abs=1)
    assert [row["Result"] for row in records(book, "Result_Deviations")][:3] == ["✓ Met"] * 3
    assert "850,000" in (tmp_path / "Portfolio 1-report.html").read_text("utf-8")

    # The orders are placed, and the funds have their last quarter.
    with (tmp_path / "Portfolio 1-orders.csv").open(encoding="utf-8-sig") as file:
        orders = list(csv.DictReader(file))
    signed = {o["Asset"]: float(o["Quantity"]) * (1 if o["Order"] == "Buy" else -1) for o in orders}
    shares = shares.add(pd.Series(signed), fill_value=0).round(3)
    shares = shares[shares != 0]
    assert len(shares) <= 10 and shares.min() > 0
    later = (prices * (1 + returns.iloc[-1])).round(2)
    (folder := tmp_path / "next quarter").mkdir()
    returns[-4:].to_csv(folder / "one.csv")
    later.rename("Price").to_csv(folder / "two.csv")
    statement(folder / "three.csv", 1_500, **{name: (n, later[name]) for name, n in shares.items()})

    kept = ("Goals", "Comparisons", "Limits")
    before = [book.cells(name).FormulaArray for name in kept]
    assert "Returns: 1 new date" in run(book, "update", folder.iterdir())
    assert "Out of date" in book.values("LGP Portfolio!B3")[0][0]
    run(book, "solve")
    assert book.values("LGP Portfolio!B4")[0][0].startswith("Today's holdings meet")
    assert [book.cells(name).FormulaArray for name in kept] == before
    assert len(records(book, "Returns")) == len(returns)
    worth = (shares * later).dropna()
    now = {row["Objective"]: row["Now"] for row in records(book, "Result_Deviations")}
    assert now["Yield"] == approx(worth @ funds["Yield"][worth.index] / (worth.sum() + 1_500))
