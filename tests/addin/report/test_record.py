"""The out-of-date line is a plain formula, so a real spreadsheet is the judge of it."""

from datetime import date, datetime, timedelta
from unittest.mock import patch

import openpyxl
import pytest

from lgp_addin.hosts.file import FileHost
from lgp_addin.report.document import Document, Paragraph
from lgp_addin.report.publish import publish
from lgp_addin.report.record import record
from lgp_addin.spreadsheet.grid import Grid
from tests.addin.books import edit, recalculated, write_book


def history(gap):
    first = datetime(2020, 1, 1)
    rows = [[first + timedelta(day), *(100 + day / 7 + n for n in range(4))] for day in range(12)]
    rows[5][3] = gap
    return [["Date", *(f"S{n}" for n in range(4))], *rows]


RANGES = {
    "Assets": [
        ["Asset", "Return", "Max", "Unused"],
        ["A", 0.1, None, "#N/A"],
        ["B", 1 / 3, 0.5, True],
    ],
    "Goals": [["Objective", "Type", "Goal"], ["Return", "at least", 0.05]],
    "Prices": history(None),
    "Highs": history("#N/A"),
    "Limits": [[None, None]],
}
CHANGES = {
    "a goal, in its ninth decimal": {"Goals!C2": 0.050000001},
    "a word of the same length": {"Goals!B2": "at  most"},
    "a blank to zero": {"Assets!C2": 0},
    "a cleared cell": {"Assets!C3": None},
    "a number to an error": {"Assets!B2": "#DIV/0!"},
    "two cells swapped": {"Assets!B2": 1 / 3, "Assets!B3": 0.1},
    "a row far down the range": {"Assets!A7": "C"},
    "a range that was empty": {"Limits!A2": "Sector"},
    "one cent in a long history": {"Prices!B2": 100.01},
    "two prices swapped": {"Prices!B2": 101, "Prices!C2": 100},
    "a date": {"Prices!A9": datetime(2019, 1, 1)},
    "a ticker": {"Prices!B1": "S99"},
    "the last ticker": {"Prices!E1": "S99"},
    "one cent in a history with errors": {"Highs!B2": 100.01},
}
HARMLESS = {"nothing": {}, "a remark outside the ranges": {"Goals!H20": "call the client"}}


def run(path, key):
    host = FileHost(path)
    grids = {name: host.grid(name) for name in RANGES}
    # These small histories are to count as long and wide.
    with patch.multiple("lgp_addin.report.record", _MOST_COPIED=40, _WIDEST=3):
        publish(host, grids, [Document(key, key, [Paragraph("A result")])])
    host.save(path)
    return path


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    folder = tmp_path_factory.mktemp("record")
    solved = run(write_book(folder / "solved.xlsx", RANGES, room=5), "First")
    paths = {
        case: edit(solved, changes, folder / f"{at}.xlsx")
        for at, (case, changes) in enumerate((CHANGES | HARMLESS).items())
    }
    paths["same inputs"] = edit(run(edit(solved, {}, folder / "same.xlsx"), "Second"), {})
    kept = openpyxl.load_workbook(edit(solved, {"Goals!C2": 0.06}, folder / "kept.xlsx"))
    kept.copy_worksheet(kept["LGP First"]).title = "January"
    kept.save(folder / "kept.xlsx")
    paths["other inputs"] = edit(run(folder / "kept.xlsx", "Second"), {})
    return dict(zip(paths, recalculated(list(paths.values()), folder), strict=True))


def status(results, sheet="LGP First"):
    return results.book[sheet]["B3"].value or ""


@pytest.mark.parametrize("case", CHANGES)
def test_a_changed_input_marks_the_results_out_of_date(books, case):
    assert status(books[case]).startswith("Out of date")


@pytest.mark.parametrize("case", HARMLESS)
def test_results_stay_fresh_while_the_inputs_do(books, case):
    assert status(books[case]) == ""


def test_another_action_on_the_same_inputs_leaves_results_fresh(books):
    assert status(books["same inputs"]) == status(books["same inputs"], "LGP Second") == ""


def test_a_later_run_on_other_inputs_does_not_freshen_older_sheets(books):
    results = books["other inputs"]
    assert status(results, "LGP Second") == ""
    assert status(results).startswith("Out of date")
    assert status(results, "January").startswith("Out of date")


def test_the_digest_is_the_same_whichever_host_read_the_inputs():
    def digest(*rows):
        return record({"Goals": Grid("Goals", rows, "Sheet")}).digest

    plain = digest(["a", None], [date(2020, 1, 2), 1.0])
    assert digest(("a", "", ""), (datetime(2020, 1, 2), 1, ""), ("", "", "")) == plain
    assert digest(["a", None], [date(2020, 1, 2), 1.000001]) != plain
