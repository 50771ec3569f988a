"""Add a table, through `lgp add`, read back with openpyxl."""

import shutil
from pathlib import Path

import openpyxl
import pytest

from lgp_addin.hosts.file import FileHost
from lgp_addin.reading import SETTINGS, read_inputs
from lgp_addin.template.tables import TABLES
from tests.addin.books import SMALL, Results, edit, write_book
from tests.addin.updating.cases import lgp


def hidden(path):
    return {one.title for one in openpyxl.load_workbook(path) if one.sheet_state != "visible"}


def test_a_workbook_with_every_table_added_has_the_same_portfolio(tmp_path):
    book = write_book(tmp_path / "small.xlsx", SMALL)
    for table in TABLES:
        assert lgp("add", book, table.name.upper()) == 0
    assert {table.name for table in TABLES} <= set(Results(book).book.defined_names)
    assert lgp("solve", book, "--in-place") == 0
    weights = Results(book).column("Result_Allocations", "Weight")
    assert weights == pytest.approx({"Safe": 0.25, "Bold": 0.75})


def test_what_is_typed_in_an_added_table_is_read_and_its_examples_are_not(tmp_path):
    book = write_book(tmp_path / "small.xlsx", SMALL)
    assert lgp("add", book, "Limits") == 0
    found = Results(book)
    assert "Energy" in found.text("Limits")
    column, group, _, most = (cell.coordinate for cell in found.cells("Limits")[1])
    lists = found.book["Limits"].data_validations.dataValidation
    assert [one.formula1[:14] for one in lists if column in one.sqref] == ["'Assets'!$B$1:"]
    edit(book, {f"Limits!{column}": "Sector", f"Limits!{group}": "Shares", f"Limits!{most}": 0.6})
    assert lgp("solve", book, "--in-place") == 0
    assert Results(book).column("Result_Allocations", "Weight")["Bold"] == pytest.approx(0.6)


def test_a_new_workbook_hides_the_sheets_that_it_does_not_use_until_they_are_added(tmp_path):
    book = tmp_path / "new.xlsx"
    assert lgp("new", book) == 0
    assert hidden(book) == {"Questions", "Covariance", "Prices", "Dividends"}
    titles = openpyxl.load_workbook(book).sheetnames
    assert lgp("add", book, "prices") == 0
    assert hidden(book) == {"Questions", "Covariance", "Dividends"}
    after = openpyxl.load_workbook(book)
    assert (after.sheetnames, after.active.title) == (titles, "Prices")


def test_no_goal_of_a_new_workbook_has_a_format_that_rounds_a_small_share(tmp_path):
    assert lgp("new", tmp_path / "new.xlsx") == 0
    found = Results(tmp_path / "new.xlsx")
    assert {row[2].number_format for row in found.cells("Goals")[1:]} == {"0.00%", "General"}
    headers, first, *_ = found.cells("Assets")
    formats = {
        header.value: cell.number_format for header, cell in zip(headers, first, strict=True)
    }
    assert formats["Stars"] == formats["Lot"] == "General"


def test_an_older_workbook_gets_the_settings_that_it_lacks_and_keeps_its_own(tmp_path):
    old = {"Settings": [["Setting", "Value"], ["Max weight", 0.8]]}
    book = write_book(tmp_path / "old.xlsx", SMALL | old)
    assert lgp("add", book, "Settings") == 0
    blank = dict.fromkeys(one.name for one in SETTINGS if one.group != "Household")
    assert Results(book).column("Settings", "Value") == blank | {"Max weight": 0.8}


def test_a_workbook_of_the_release_reads_the_same_with_its_settings_added(tmp_path):
    book = shutil.copy(Path(__file__).parents[1] / "stored/format_1.xlsx", tmp_path)
    before = read_inputs(FileHost(book)).settings
    assert lgp("add", book, "Settings") == 0
    assert read_inputs(FileHost(book)).settings == before


def test_a_sheet_of_the_analysts_keeps_its_name_and_its_cells(tmp_path):
    book = write_book(tmp_path / "small.xlsx", SMALL)
    own = openpyxl.load_workbook(book)
    own.create_sheet("limits")["A1"] = "my notes"
    own.save(book)
    assert lgp("add", book, "Limits") == 0
    found = Results(book)
    assert found.text("limits") == "my notes"
    assert found.book.defined_names["Limits"].attr_text.startswith("'Limits 2'!")


@pytest.mark.parametrize(
    ("table", "words"), [("Limts", 'Did you mean "Limits"?'), ("Limits", "Limits!A1: The name")]
)
def test_a_misspelt_table_or_a_name_in_other_use_is_refused(tmp_path, capsys, table, words):
    book = write_book(tmp_path / "small.xlsx", SMALL | {"Limits": [["Card", "Overdraft"]]})
    before = book.read_bytes()
    assert lgp("add", book, table) == 2
    assert words in capsys.readouterr().err
    assert book.read_bytes() == before
