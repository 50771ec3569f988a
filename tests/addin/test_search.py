"""The report, the orders and the analyses have the portfolio that Solve's search found."""

import csv
from datetime import date

import pytest
from pytest import approx

from lgp_addin.actions import analysing, workflows
from lgp_addin.actions.book import reading
from lgp_addin.cli import main
from lgp_addin.hosts.file import FileHost
from lgp_addin.report.record import record
from lgp_addin.report.search import SEARCH
from lgp_addin.spreadsheet.grid import Grid, Place
from tests import retiree
from tests.addin.books import SMALL, write_book

ASKS_FOR_A_SOLVE = "the next one may find another portfolio"
PAIR = {
    "Assets": [["Asset", "Yield", "Price"], ["Oak", 0.01, 100], ["Elm", 0.05, 50]],
    "Goals": [
        ["Objective", "Type", "Goal", "Priority"],
        ["Realised gain", "at most", 1000, 1],
        ["Yield", "at least", 0.04, 2],
    ],
    "Holdings": [
        ["Asset", "Shares", "Cost", "Bought"],
        ["Oak", 100, 50, date(2020, 1, 6)],
        ["Oak", 50, 90, date(2024, 3, 1)],
    ],
    "Settings": [["Setting", "Value"], ["Lots sold", "FIFO"], ["Long-term tax", 0.2]],
}


def orders(book):
    assert main(["trades", str(book)]) == 0
    with book.with_name(f"{book.stem}-orders.csv").open(encoding="utf-8-sig") as file:
        return {row["Asset"]: float(row["Quantity"]) for row in csv.DictReader(file)}


def on_sheet(book):
    headers, *rows = FileHost(book).grid("Result_Trades").rows
    return {row[0]: abs(row[list(headers).index("Shares")]) for row in rows}


def is_restored(host):
    with reading(host) as book:
        return book.restored


@pytest.mark.parametrize("goals", ["Mine", "Revised"])
def test_the_files_have_the_portfolio_of_a_solve_that_was_cut_short(
    tmp_path, data, capsys, monkeypatch, goals
):
    given = {"Spare room": "Fewest trades", "Max holdings": 7, "Use goals": goals}
    book = retiree.book(tmp_path / "r.xlsx", data, 40, settings=given | {"Time limit": 1e-6})
    results = "r-results.xlsx"
    assert main(["solve", str(book)]) == 0
    shown = on_sheet(tmp_path / results)

    for search in ("solver.solve.solve", "method.attainable_ranges"):
        monkeypatch.setattr(f"lgp_engine.{search}", lambda *_: pytest.fail("searched again"))
    capsys.readouterr()
    assert orders(book) == approx(shown)
    assert orders(tmp_path / results) == approx(shown)
    assert main(["report", str(book)]) == 0
    assert ASKS_FOR_A_SOLVE not in capsys.readouterr().out
    page = (tmp_path / "r-report.html").read_text("utf-8")
    assert all(f"{shares:,.3f}".rstrip("0.") in page for shares in shown.values())

    assert main(["explain", str(book)]) == 0
    assert on_sheet(tmp_path / results) == shown


def test_a_households_lots_are_kept_with_its_weights(tmp_path):
    host = FileHost(write_book(tmp_path / "pair.xlsx", PAIR))
    workflows.solve(host)
    assert is_restored(host)
    # The oldest lot gains 50 a share, so 20 shares go, for 2,000 of the 15,000.
    (miss,) = analysing.explain(host).found.misses
    assert miss.achieved == approx(0.01 + 0.04 * 2 / 15)


def test_a_household_searches_anew_on_another_day(tmp_path, monkeypatch):
    host = FileHost(write_book(tmp_path / "pair.xlsx", PAIR))
    workflows.solve(host)
    monkeypatch.setattr("pandas.Timestamp.today", lambda: date(2099, 1, 1))
    assert not is_restored(host)


@pytest.mark.parametrize(
    ("place", "value"),
    [
        (Place("Goals", 3, 3), 0.041),
        (Place("LGP Search", 3, 1), "|{}"),
        (Place("LGP Search", 3, 1), "|[1"),
        (Place("LGP Search", 3, 1), None),
    ],
)
def test_a_changed_input_or_a_damaged_sheet_means_a_new_search(tmp_path, place, value):
    host = FileHost(write_book(tmp_path / "pair.xlsx", PAIR))
    workflows.solve(host)
    host.write(place, value)
    assert not is_restored(host)


def test_kept_weights_that_were_edited_are_not_used(tmp_path):
    settings = [["Setting", "Value"], ["Max holdings", 1]]
    host = FileHost(write_book(tmp_path / "one.xlsx", SMALL | {"Settings": settings}))
    held = int(workflows.solve(host).found.solution.weights.argmax())
    text = host.grid(SEARCH).rows[2][0]
    assert is_restored(host)
    host.write(Place("LGP Search", 3, 1), text.replace(f"[2,[{held}],", f"[2,[{1 - held}],"))
    assert not is_restored(host)


def test_a_problem_that_takes_no_search_gets_no_such_sheet(tmp_path):
    host = FileHost(write_book(tmp_path / "plain.xlsx", SMALL))
    workflows.solve(host)
    assert "LGP Search" not in host.sheet_names()


def test_a_figure_typed_as_text_in_a_long_history_is_part_of_the_digest():
    def digest(cell):
        rows = [["Date", *"ABCDEFGHI"], *([float(day), *[1.0] * 9] for day in range(500))]
        rows[250][4] = cell
        return record({"Prices": Grid("Prices", rows)}).digest

    assert digest("1.5") != digest("2.5")
    assert digest("") == digest(None)
