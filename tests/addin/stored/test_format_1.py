"""format_1.xlsx was made and solved by release 1.0.0. Never renew it: users have such files."""

import shutil
from pathlib import Path

import pytest

from lgp_addin.cli import main
from lgp_addin.hosts.file import FileHost
from lgp_addin.reading import input_grids, read_grids
from lgp_addin.spreadsheet.grid import Grid
from tests.addin.books import Results

STORED = Path(__file__).with_name("format_1.xlsx")


def test_a_workbook_of_the_first_release_solves_to_the_same_results(tmp_path):
    book = shutil.copy(STORED, tmp_path)
    assert main(["verify", book, "--in-place"]) == 0
    old, new = Results(STORED), Results(book)
    assert old.rows("LGP_Format") == [[1]]

    added = set(new.book.sheetnames) - set(old.book.sheetnames)
    assert not any(name[-1].isdigit() for name in added), "old sheets were not known as ours"
    tables = [name for name in old.book.defined_names if name.startswith("Result_")]
    assert "Result_Trades" in tables
    for name in tables:
        promised = old.rows(name)[0]
        assert new.rows(name)[0][: len(promised)] == promised
    for name, header in [
        ("Result_Allocations", "Weight"),
        ("Result_Deviations", "Achieved"),
        ("Result_Weights", "Weight"),
        ("Result_Goals", "Revised"),
    ]:
        assert new.column(name, header) == pytest.approx(old.column(name, header), abs=1e-6)


@pytest.mark.parametrize(
    ("name", "rows"),
    [("Holdings", [["Asset", "Shares"], ["Gold", 3]]),
     ("Accounts", [["Account", "Type"], ["Ann", "Savings"]]),
     ("Views", [["Asset", "Return"], ["Gold", "high"]]),
     ("Stress", [["Scenario", "From", "To", "Loss"], ["Crisis", 2007, 2009, -0.4]]),
     ("Plan", [["Name", "Type", "Amount", "From"], ["Ann", "Pension", 900, "State"]])],
)  # fmt: skip
def test_its_own_ranges_under_the_newer_names_stay_its_own(name, rows):
    grids = input_grids(FileHost(STORED))
    inputs = read_grids(grids | {name: Grid(name, rows, "Mine")})
    assert inputs.problem.assets.equals(read_grids(grids).problem.assets)
    assert any(f"The range {name} is not used" in note.text for note in inputs.notes)
