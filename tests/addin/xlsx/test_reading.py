import re
from datetime import date

import openpyxl
import pytest
import xlsxwriter

from lgp_addin.errors import Refusal
from lgp_addin.hosts.file import FileHost
from lgp_addin.spreadsheet.grid import CellError, Place
from lgp_addin.xlsx import opening, read_sheets, rows
from tests.addin.xlsx.books import made, parts, repack, rewrite

TABLE = [["Asset", "Fee"], ["A", 0.5], ["B", 1.5]]
SHEET = "xl/worksheets/sheet1.xml"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "book.xlsx"


def test_a_name_gives_its_values_its_place_and_the_row_below(path):
    made(path, {"C2": [*TABLE, ["C", 2.5]], "A1": "title"}, {"Assets": "=Data!$C$2:$D$4"})
    host = FileHost(path)
    grid = host.grid("assets")
    assert host.names() == {"Assets": Place("Data", 2, 3)}
    assert (grid.rows, grid.below) == (TABLE, ["C", 2.5])
    assert str(grid.place(2, 1)) == "Data!D4"


@pytest.mark.parametrize("cells", ["$A:$B", "$1:$3", "$A$1:$Z$500", "A1:B3"])
def test_a_range_is_cut_to_the_filled_cells(path, cells):
    made(path, {"A1": TABLE}, {"Assets": f"=Data!{cells}"})
    assert FileHost(path).grid("Assets").rows == TABLE


def test_a_name_of_the_workbook_wins_over_a_sheets_and_a_sheets_is_found(path):
    names = {"Data!Assets": "=Data!$A$1", "Assets": "=Data!$A$1:$B$3", "Data!Goals": "=Data!$B$2"}
    host = FileHost(made(path, {"A1": TABLE}, names))
    assert set(host.names()) == {"Assets", "Goals"}
    assert (host.grid("Assets").rows, host.grid("Goals").rows) == (TABLE, [[0.5]])


def test_one_name_on_two_sheets_is_refused_naming_both(path):
    with xlsxwriter.Workbook(path) as book:
        for name in "Jan", "Feb":
            book.add_worksheet(name)
            book.define_name(f"{name}!Assets", f"={name}!$A$1")
    with pytest.raises(Refusal, match=r"Assets is defined on (Jan and Feb|Feb and Jan)"):
        FileHost(path).grid("Assets")


@pytest.mark.parametrize(
    "formula",
    ["#REF!", "Data!#REF!", "0.05", "Data!$A$1,Data!$B$3", "[1]Data!$A$1", "Gone!$A$1", "Assets"],
)
def test_a_name_that_is_no_range_is_listed_and_refused_by_name(path, formula):
    host = FileHost(made(path, {"A1": TABLE}, {"Assets": f"={formula}"}))
    assert host.names() == {"Assets": None}
    with pytest.raises(Refusal, match=f"The name Assets refers to {re.escape(formula)}"):
        host.grid("Assets")


@pytest.mark.parametrize(
    "formula",
    [
        "=OFFSET(Data!$B$2,0,0,COUNTA(Data!$B:$B),2)",
        "=Data!$B$2:INDEX(Data!$C:$C,COUNTA(Data!$B:$B)+1)",
    ],
)
def test_a_name_that_grows_with_its_data_is_worked_out(path, formula):
    host = FileHost(made(path, {"B2": TABLE, "F9": 1}, {"Assets": formula}))
    assert host.names()["Assets"] == Place("Data", 2, 2)
    assert host.grid("Assets").rows == TABLE


def test_a_table_counts_as_a_name_without_its_totals(path):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("Bob's funds")
        columns = [{"header": "Asset", "total_string": "Total"}, {"header": "Fee"}]
        table = {"name": "Assets", "data": TABLE[1:], "columns": columns, "total_row": True}
        sheet.add_table("B2:C5", table)
        sheet.add_table("E2:F3", {**table, "name": "Bare", "total_row": False, "header_row": False})
        book.define_name("Whole", "=Assets[#All]")
        book.define_name("Fees", "=Assets[Fee]")
        book.define_name("Corner", "='Bob''s funds'!$B$2")
    host = FileHost(path)
    assert host.names()["Assets"] == host.names()["Corner"] == Place("Bob's funds", 2, 2)
    assert host.grid("Assets").rows == host.grid("Whole").rows == host.grid("Bare").rows == TABLE
    assert not host.grid("Assets").below
    assert host.grid("Fees").rows == [[0.5], [1.5]]


def test_errors_are_told_from_blanks(path):
    book = openpyxl.Workbook()
    book.active.append([1, None, "#N/A", "e"])
    book.active.append([None, None, None, None, "#DIV/0!"])
    book.save(path)
    assert read_sheets(path)[0].rows == [
        [1, "", CellError("#N/A"), "e", ""],
        ["", "", "", "", CellError("#DIV/0!")],
    ]


@pytest.mark.parametrize("error", ["#SPILL!", "#CALC!", "#GETTING_DATA", "#BUSY!"])
def test_newer_kinds_of_error_are_errors_too(path, error):
    made(path, {"A1": [[1, 2]]})
    rewrite(path, SHEET, rb'"B1"><v>2', f'"B1" t="e"><v>{error}'.encode())
    assert read_sheets(path)[0].rows == [[1, CellError(error)]]


@pytest.mark.parametrize("date1904", [False, True])
def test_dates_are_the_same_in_both_date_systems(path, date1904):
    made(path, {"A1": date(2017, 6, 30)}, {"Day": "=Data!$A$1"}, date_1904=date1904)
    grid = FileHost(path).grid("Day")
    assert (grid.rows, grid.date1904) == ([[date(2017, 6, 30)]], date1904)


def test_prefixed_tags_and_cells_without_addresses_are_read(path):
    made(path, {"A1": [*TABLE, [7, 8]]})
    rewrite(path, SHEET, rb'"B4"><v>8', b'"B4" t="e"><v>#N/A')
    rewrite(path, SHEET, rb' r="\w+"', b"")
    rewrite(path, SHEET, rb"<(/?)(\w)", rb"<\1x:\2")
    rewrite(path, SHEET, rb"xmlns=", b"xmlns:x=")
    assert read_sheets(path)[0].rows == [*TABLE, [7, CellError("#N/A")]]


def test_text_that_looks_like_an_error_mark_is_text(path):
    made(path, {"A1": [['t="e"', 1]]}, constant_memory=True)
    assert read_sheets(path)[0].rows == [['t="e"', 1]]


def test_an_error_is_found_wherever_the_file_is_cut_into_pieces(path, monkeypatch):
    book = openpyxl.Workbook()
    for number in range(60):
        book.active.append([number, "#N/A"])
    book.save(path)
    monkeypatch.setattr(rows, "_CHUNK", 131)
    assert read_sheets(path)[0].rows == [[number, CellError("#N/A")] for number in range(60)]


def test_chart_sheets_and_hidden_sheets_are_listed(data):
    host = FileHost(data / "workbooks" / "any_sheets.xlsx")
    assert host.sheet_names() == ["Visible", "Hidden", "VeryHidden", "Chart"]


def test_a_stray_cell_far_away_is_refused_by_its_address(path):
    made(path, {"A1": TABLE, "XFD1048576": "x"}, {"Assets": "=Data!$A$1:$B$3"})
    with pytest.raises(Refusal, match=r"Data!XFD1048576: .* limit is 30,000,000 cells"):
        FileHost(path).grid("Assets")


def test_a_format_far_away_does_not_count(path):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write_blank("XFD90000", None, book.add_format({"bold": True}))
    assert read_sheets(path)[0].rows == [[1]]


def test_a_file_that_unpacks_beyond_the_limit_is_refused(path, monkeypatch):
    repack(path, {**parts(made(path, {})), "xl/media/large.bin": bytes(3_000_000)})
    monkeypatch.setattr(opening, "MAX_UNPACKED_BYTES", 2_000_000)
    with pytest.raises(Refusal, match="unpacks to 3 MB, and the limit is 2 MB"):
        FileHost(path)
