"""Households in workbooks: from brokers' files to orders, and from one review to the next."""

import csv
from datetime import date, datetime

import openpyxl
import pytest

from lgp_addin.actions import analysing, workflows
from lgp_addin.errors import Refusal
from lgp_addin.functions import FUNCTIONS, call
from lgp_addin.hosts.file import FileHost
from lgp_addin.importing.sorting import sort_files
from lgp_addin.reading import read_grids, read_inputs
from lgp_addin.spreadsheet.grid import Grid
from tests.addin.books import Results, write_book
from tests.addin.updating.cases import filled, lgp, write_csv

FILES = {
    "Joint": """Symbol,Quantity,Price,Market Value,Cost/Share,Date Acquired
        AAPL,300,144.02,43206.00,56.00,2013-04-18
        AAPL,100,144.02,14402.00,132.07,2015-07-20
        AAPL,100,144.02,14402.00,116.15,2017-01-03
        AAPL,50,144.02,7201.00,156.10,2017-05-12
        KO,400,44.85,17940.00,40.00,2014-02-03
        Cash,,,2500.00,,""",
    "Rollover IRA": """Symbol,Quantity,Price,Market Value
        AAPL,200,144.02,28804.00
        T,500,37.73,18865.00
        Cash,,,1000.00""",
    "Roth IRA": """Symbol,Quantity,Price,Market Value
        KO,300,44.85,13455.00""",
}
RANGES = {
    "Assets": [["Asset", "Yield", "Price"], ["Oak", 0.01, 100], ["Elm", 0.05, 50]],
    "Goals": [
        ["Objective", "Type", "Goal", "Priority"],
        ["Realized gain", "at most", 1000, 1],
        ["Yield", "at least", 0.04, 2],
    ],
    "Accounts": [["Account", "Type", "Cash"], ["Joint", "taxable", 0], ["IRA", "Tax-deferred", 0]],
    "Holdings": [
        ["Account", "Asset", "Shares", "Cost", "Bought", "Remark"],
        ["Joint", "Oak", 100, 50, date(2020, 1, 6), "a gift"],
        ["Joint", "Oak", 50, 90, date(2024, 3, 1)],
        ["IRA", "Oak", 50],
    ],
    "Settings": [["Setting", "Value"], ["As of", date(2024, 6, 28)], ["Long-term tax", 0.2]],
}


def grids(**changes):
    return {name: Grid(name, rows) for name, rows in (RANGES | changes).items() if rows}


def lots(*rows):
    return {"Holdings": [RANGES["Holdings"][0], *rows]}


def records(book, name):
    header, *rows = Results(book).rows(name)
    return [dict(zip(header, row, strict=True)) for row in rows]


def type_in(book, name, rows):
    """Type rows over those under the header of a range, or beside the settings that they name."""
    saved = openpyxl.load_workbook(book)
    sheet, address = next(saved.defined_names[name].destinations)
    cells = list(saved[sheet][address])[1:]
    if name == "Settings":
        for label, value, *_ in cells:
            value.value = rows.get(label.value, value.value)
    else:
        for at, row in enumerate(cells):
            for column, cell in enumerate(row):
                cell.value = rows[at][column] if at < len(rows) and column < len(rows[at]) else None
    saved.save(book)


def test_a_us48_household_from_its_brokers_files_to_orders(data, tmp_path):
    for name, text in FILES.items():
        (tmp_path / f"{name} 2017-06-30.csv").write_text(text.replace("\n        ", "\n"))
    closes = list(csv.DictReader((data / "us48/prices.csv").read_text().split()))[-1]
    closes = {name: float(close) for name, close in list(closes.items())[1:]}
    facts = [["Asset", "Apple"], *([name, int(name == "AAPL")] for name in closes)]
    book, positions = tmp_path / "smith.xlsx", sorted(tmp_path.glob("*.csv"))
    files = (
        "--prices",
        data / "us48/prices.csv",
        "--assets",
        write_csv(tmp_path / "facts.csv", facts),
    )
    assert lgp("new", book, *files, "--positions", *positions) == 0
    assert filled(book, "Accounts")[1:] == [
        ["Joint", "taxable", 2500], ["Rollover IRA", "deferred", 1000], ["Roth IRA", "exempt", 0]
    ]  # fmt: skip
    type_in(book, "Goals", [["Tax on gains", "at most", 1500, 1], ["Apple", "minimise", None, 2]])
    type_in(book, "Comparisons", [])
    settings = {"Long-term tax": 0.15, "Short-term tax": 0.35, "Trading cost": 0.001}
    settings |= {"Max weight": 0.3, "Withdrawal": 5000, "Withdrawal from": "Joint"}
    type_in(book, "Settings", settings)
    assert lgp("solve", book, "--in-place") == 0

    # The tax on a share: none at a loss, 11.95 x 15%, 27.87 x 35% and 88.02 x 15%. The first three
    # lots bear 1,154.70, which leaves 345.30 / 13.203 = 26 shares of the oldest.
    sold = [
        (row["Account"], row["Bought"].date(), row["Shares"], row["Gain"], row["Term"], row["Tax"])
        for row in records(book, "Result_Lots")
    ]
    assert sold == [
        ("Joint", date(2017, 5, 12), 50, 0, "Short", 0),
        ("Joint", date(2015, 7, 20), 100, pytest.approx(1195), "Long", pytest.approx(179.25)),
        ("Joint", date(2017, 1, 3), 100, pytest.approx(2787), "Short", pytest.approx(975.45)),
        ("Joint", date(2013, 4, 18), 26, pytest.approx(2288.52), "Long", pytest.approx(343.278)),
    ]
    taxes = Results(book).column("Result_Taxes", "Amount")
    assert taxes == pytest.approx({"Realised gain": 6270.52, "Tax on gains": 1497.978})
    orders = records(book, "Result_Trades")
    sales = {(row["Account"], row["Asset"]): row["Shares"] for row in orders if row["Shares"] < 0}
    assert sales == {("Joint", "AAPL"): -276, ("Rollover IRA", "AAPL"): -200}
    left = Results(book).column("Result_Account_Cash", "Cash left")
    for account, cash in {"Joint": 2500 - 5000, "Rollover IRA": 1000, "Roth IRA": 0}.items():
        amounts = [r["Shares"] * closes[r["Asset"]] for r in orders if r["Account"] == account]
        cash -= sum(amounts) + 0.001 * sum(map(abs, amounts))
        assert 0 <= cash == pytest.approx(left[account]) and cash < 250
    held = {(r["Account"], r["Asset"]): r["Amount"] for r in records(book, "Result_Accounts")}
    assert held["Joint", "AAPL"] == pytest.approx(274 * 144.02)
    costs = sum(row["Cost"] for row in orders)
    assert sum(held.values()) == pytest.approx(161_775 - 5000 - costs)

    assert lgp("verify", book, "--in-place") == 0 and lgp("report", book) == 0
    assert "with a tax of about 1,498" in (tmp_path / "smith-report.html").read_text("utf-8")


def test_a_goal_for_gains_is_explained_and_the_formulas_agree(tmp_path):
    # The IRA and the newer lot give 50% in Elm for a gain of 500. Each further 10% costs 1,000.
    host = FileHost(write_book(tmp_path / "book.xlsx", RANGES))
    (miss,) = analysing.explain(host).found.misses
    assert miss.achieved == pytest.approx(0.01 + 0.04 * 0.55)
    assert "allow Realized gain of 3,000 instead of 1,000" in miss.reason
    given = grids()
    arguments = next(each for each in FUNCTIONS if each.name == "LGP_ALLOCATE").arguments
    rows = call("LGP_ALLOCATE", [given.get(each.range_name) for each in arguments])
    assert [row[1] for row in rows[1:3]] == pytest.approx([0.45, 0.55])
    workflows.insert_formulas(host)


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        (lots(["Joint", "Oak", 100, None]), "Holdings!D2: .*needs the Cost"),
        (lots(["Jiont", "Oak", 100, 50]), 'Holdings!A2: .*Did you mean "Joint"'),
        (lots([None, "Oak", 100, 50]), "Holdings!A2: .*names no Account"),
        (lots(["IRA", "Pine", 100, 50]), 'Holdings!B2: There is no asset "Pine"'),
        (lots(["IRA", "Oak", -5]), "Holdings!C2: .*Short positions"),
        (lots(["IRA", "Oak", "many"]), "Holdings!C2: Shares of Oak"),
        (lots(["IRA", "Oak", 5, 1, date(2099, 1, 1)]), "Holdings!E2: .*in the future"),
        (lots(["IRA", "Oak", 5, 1, "Various"]), "Holdings!E2: .*not a date"),
        ({"Accounts": None}, "Holdings!A4: .*Add the table Accounts"),
        (
            {"Accounts": [*RANGES["Accounts"], ["Trust", "Roth", 0]]},
            "Accounts!B4: The Type of Trust",
        ),
        ({"Accounts": [*RANGES["Accounts"], ["ira", "exempt", 0]]}, "Accounts!A4: .*listed twice"),
        (
            {"Settings": [["Setting", "Value"], ["Withdrawal", 100]]},
            "Settings!B2: .*must name its own",
        ),
        ({"Settings": [["Withdrawal", 6000], ["Withdrawal from", "IRA"]]}, "IRA holds 5,000.00"),
        ({"Holdings": None, "Accounts": None}, "Goals!A2: Realised gain needs Holdings"),
    ],
)
def test_a_fault_in_a_household_names_its_cell(changes, fault):
    with pytest.raises(Refusal, match=fault):
        read_grids(grids(**changes))


def test_a_lot_without_a_cost_has_no_gain_of_its_own_making(tmp_path):
    goals = [RANGES["Goals"][0], RANGES["Goals"][2]]
    book = write_book(tmp_path / "b.xlsx", RANGES | lots(["Joint", "Oak", 100]) | {"Goals": goals})
    assert lgp("solve", book, "--in-place") == 0
    assert [(row["Shares"], row["Gain"]) for row in records(book, "Result_Lots")] == [(100, None)]
    assert "The gain on the sales is unknown" in Results(book).text("LGP Taxes")


@pytest.mark.parametrize(
    "headers",
    [(["Ledger", "Balance"], ["Firm", "Stake"]),
     (["Account", "Type", "Balance"], ["Asset", "Shares", "Cost", "Value"])],
)  # fmt: skip
def test_ranges_of_these_names_with_other_headers_are_the_analysts_own(headers):
    own = {"Accounts": [headers[0], ["Bank", 5]], "Holdings": [headers[1], ["A", 1]]}
    problem = read_grids(grids(Goals=[RANGES["Goals"][0], RANGES["Goals"][2]], **own)).problem
    assert problem.accounts is None and problem.current is None


def test_add_a_table_brings_the_households_settings(tmp_path):
    book = tmp_path / "new.xlsx"
    assert lgp("new", book) == 0 and "Lots sold" not in Results(book).column("Settings", "Value")
    assert lgp("add", book, "Accounts") == lgp("add", book, "Holdings") == 0
    assert [row[:2] for row in Results(book).rows("Settings")].count(
        ["Lots sold", "Least tax"]
    ) == 1
    assert read_inputs(FileHost(book)).problem.accounts is None


def test_an_update_replaces_only_the_accounts_of_its_files(tmp_path, capsys):
    book = write_book(tmp_path / "book.xlsx", RANGES)
    header = ["Account", "Symbol", "Quantity", "Price", "Cost/Share", "Date Acquired"]
    rows = [
        ["Joint 12345678", "Elm", 80, 51, 50, "2024-06-03"],
        ["Joint 12345678", "Oak", 70, 110, 50, "2020-01-06"],
    ]
    assert lgp("update", book, "--positions", write_csv(tmp_path / "p.csv", [header, *rows])) == 0
    assert filled(book, "Holdings")[1:] == [
        ["Joint", "Oak", 70, 50, datetime(2020, 1, 6), "a gift"],
        ["Joint", "Elm", 80, 50, datetime(2024, 6, 3), None],
        ["IRA", "Oak", 50, None, None, None],
    ]
    assert "say nothing of IRA" in capsys.readouterr().out
    assert read_inputs(FileHost(book)).problem.worth == 120 * 110 + 80 * 51

    # A list of positions without lots leaves the lots of what has not changed.
    bare = [["Symbol", "Quantity", "Price"], ["Oak", 70, 110]]
    assert lgp("update", book, "--positions", write_csv(tmp_path / "joint.csv", bare)) == 0
    assert [row[:4] for row in filled(book, "Holdings")[1:]] == [
        ["Joint", "Oak", 70, 50], ["IRA", "Oak", 50, None]
    ]  # fmt: skip
    assert lgp("update", book, "--positions", write_csv(tmp_path / "trust.csv", bare)) == 2
    assert "The files have the account trust" in capsys.readouterr().err


def test_positions_in_two_currencies_are_counted_in_one_from_review_to_review(tmp_path):
    days = [date(2024, 1, day) for day in (2, 3, 4, 5, 8)]
    closes = [
        ["Date", "SAP", "IBM"],
        *zip(days, [99, 98, 101, 100, 100], [120, 123, 121, 125, 125], strict=True),
    ]
    rates = [
        ["Date", "USD", "GBP"],
        ["2020-01-06", 1.0, 0.9],
        *([day, 1.25, 0.9] for day in days[:4]),
    ]
    held = [["Symbol", "Quantity", "Price", "Currency", "Cost/Share", "Date Acquired"]]
    held += [["SAP", 10, 100, "EUR", 80, "2020-01-06"], ["IBM", 20, 125, "USD", 110, "2020-01-06"]]
    files = {"prices": closes[:5], "rates": rates, "positions": held}
    paths = {
        kind: write_csv(tmp_path / f"{at}.csv", rows)
        for at, (kind, rows) in enumerate(files.items())
    }
    assert {k: v for k, v in sort_files(list(paths.values())).items() if v} == {
        k: [v] for k, v in paths.items()
    }
    book, words = tmp_path / "book.xlsx", [w for k, path in paths.items() for w in (f"--{k}", path)]
    assert lgp("new", book, *words, "--base-currency", "EUR") == 0
    problem = read_inputs(FileHost(book)).problem
    assert problem.worth == pytest.approx(1000 + 2000)
    assert problem.holdings["Cost"].tolist() == [110, 80]
    # IBM rose in dollars, but a share cost 110 euros and is worth 100.
    assert problem.model.data.household.gain.tolist() == pytest.approx([-10, 20])

    newer = write_csv(
        tmp_path / "new.csv", [["Date", "USD", "JPY"], [days[3], 1.25, 160], [days[4], 1.0, 158]]
    )
    assert (
        lgp("update", book, "--prices", write_csv(tmp_path / "p.csv", closes), "--rates", newer)
        == 0
    )
    assert read_inputs(FileHost(book)).problem.worth == pytest.approx(1000 + 2500)
    assert "3,500.00, from 3,000.00" in Results(book).text("LGP Update")
    inverted = write_csv(tmp_path / "wrong.csv", [["Date", "USD"], [days[3], 0.8]])
    assert lgp("update", book, "--rates", inverted) == 2


def test_cash_without_a_currency_is_in_that_of_the_holdings_beside_it(tmp_path, capsys):
    days = [f"2024-{month:02}-28" for month in range(1, 7)]
    files = {
        "prices": [["Date", "IBM", "KO"], *([d, 120 + n, 60 - n % 2] for n, d in enumerate(days))],
        "rates": [["Date", "USD", "GBP"], *([day, 1.25, 0.9] for day in days)],
        "positions": [["Symbol", "Quantity", "Value"], ["IBM", 20, 2500], ["Cash", None, 500]],
    }
    words = [
        w for k, rows in files.items() for w in (f"--{k}", write_csv(tmp_path / f"{k}.csv", rows))
    ]
    book = tmp_path / "book.xlsx"
    assert lgp("new", book, *words, "--currency", "USD", "--base-currency", "EUR") == 0
    assert "500.00 names no currency, and is taken to be in USD" in capsys.readouterr().out
    assert read_inputs(FileHost(book)).problem.worth == pytest.approx(3000 / 1.25)
