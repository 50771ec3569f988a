"""What `Host` promises, asked of the file host, the simulated Excel and a real Calc."""

from datetime import date

import openpyxl
import pytest
import xlsxwriter

from lgp_addin.errors import Refusal
from lgp_addin.spreadsheet.edits import Edit, Extent, Fill
from lgp_addin.spreadsheet.grid import Area, CellError, Place
from lgp_addin.spreadsheet.sheets import Block, Formula, Sheet
from tests.hosts.cells import plain

LOOKALIKES = ["=1+1", "+1", "-A1", "@x", "'quoted", "007", "1/3", "5%", "TRUE", "#N/A", "Żółć 株"]


def analysts_book(path, **options):
    with xlsxwriter.Workbook(path, {"default_date_format": "d mmm yyyy", **options}) as book:
        data, other = book.add_worksheet("My data"), book.add_worksheet("Other")
        book.add_worksheet("Hidden").hide()
        data.write_row("B2", ["Text", 1.5, True, date(2024, 2, 29)])
        data.write_formula("B3", "=NA()", None, "#N/A")
        data.write_formula("C3", "=1/0", None, "#DIV/0!")
        data.write_formula("E3", "=C2*2", None, 3)
        data.write_row("B4", ["typed below", 7])
        other.write_column("A1", ["first", 2, 3])
        other.add_table("C1:D3", {"name": "Funds", "data": [["A", 1], ["B", 2]]})
        for name, refers_to in {
            "Mixed": "='My data'!$B$2:$E$3",
            "Whole": "=Other!$A:$A",
            "Other!Local": "=Other!$A$2",
            "Other!Both": "=Other!$A$1",
            "Both": "='My data'!$C$2",
            "Constant": "=0.05",
            "Broken": "=#REF!",
        }.items():
            book.define_name(name, refers_to)
    return path


@pytest.fixture
def host(opened, tmp_path):
    return opened(analysts_book(tmp_path / "book.xlsx"))


def test_a_workbook_has_its_path_and_all_its_sheets(host, tmp_path):
    assert host.path() == tmp_path / "book.xlsx"
    assert host.sheet_names() == ["My data", "Other", "Hidden"]


def test_names_and_tables_are_listed_with_their_first_cells(host):
    assert dict(host.names()) == {
        "Mixed": Place("My data", 2, 2),
        "Whole": Place("Other", 1, 1),
        "Local": Place("Other", 2, 1),
        "Both": Place("My data", 2, 3),
        "Funds": Place("Other", 1, 3),
        "Constant": None,
        "Broken": None,
    }


def test_each_kind_of_cell_is_read_as_what_it_is(host):
    grid = host.grid("Mixed")
    assert plain(grid.rows) == [
        ["Text", 1.5, True, date(2024, 2, 29)],
        [CellError("#N/A"), CellError("#DIV/0!"), None, 3],
    ]
    assert grid.rows[0][2] is True
    assert grid.place(1, 1) == Place("My data", 3, 3)
    assert plain([grid.below])[0][:2] == ["typed below", 7]


def test_a_workbook_that_counts_days_from_1904_has_the_same_dates(opened, tmp_path):
    host = opened(analysts_book(tmp_path / "mac.xlsx", date_1904=True))
    assert plain(host.grid("Mixed").rows)[0][3] == date(2024, 2, 29)
    host.draw([Sheet("New", [Block(1, 1, [[date(2001, 2, 3)]])], names={"Day": Area(1, 1, 1, 1)})])
    assert plain(host.grid("Day").rows) == [[date(2001, 2, 3)]]


def test_whole_columns_are_cut_and_a_table_comes_with_its_header(host):
    assert plain(host.grid("Whole").rows) == [["first"], [2], [3]]
    assert plain(host.grid("Funds").rows) == [["Column1", "Column2"], ["A", 1], ["B", 2]]


def test_a_broken_name_is_refused_by_name(host):
    with pytest.raises(Refusal, match="Broken"):
        host.grid("Broken")


def test_drawn_values_come_back_the_same_after_saving(host, opened, tmp_path):
    values = [*LOOKALIKES, 0.1, -1e-12, 3, False, date(2020, 1, 31), None, "end"]
    rows = [[value] for value in values]
    host.draw([Sheet("It's new", [Block(2, 2, rows)], names={"Drawn": Area(2, 2, 19, 2)})])
    assert host.sheet_names()[-1] == "It's new"
    assert plain(host.grid("Drawn").rows) == rows
    host.save(tmp_path / "saved.xlsx")
    again = opened(tmp_path / "saved.xlsx")
    assert plain(again.grid("Drawn").rows) == rows
    assert plain(again.grid("Mixed").rows)[1][3] == 3


def test_a_tab_has_its_colour(host, tmp_path):
    host.draw([Sheet("New", [Block(1, 1, [[1]])], tab="1E7A46")])
    if hasattr(type(host), "tab_of"):  # the simulation records it, and does not save it
        assert host.tab_of("New") == {"Color": 0x467A1E}
        return
    host.save(tmp_path / "saved.xlsx")
    saved = openpyxl.load_workbook(tmp_path / "saved.xlsx")
    assert saved["New"].sheet_properties.tabColor.rgb[2:] == "1E7A46"
    assert saved["Other"].sheet_properties.tabColor is None


def test_hidden_rows_keep_their_values_and_show_again_at_the_next_drawing(host, tmp_path):
    rows, names = [[row] for row in range(1, 6)], {"Result_A": Area(1, 1, 5, 1)}
    for hidden in ([(2, 3), (5, 5)], [(3, 4)]):
        host.draw([Sheet("New", [Block(1, 1, rows)], names=names, hidden_rows=hidden)])
    assert plain(host.grid("Result_A").rows) == rows
    host.save(tmp_path / "saved.xlsx")
    saved = openpyxl.load_workbook(tmp_path / "saved.xlsx")["New"].row_dimensions
    assert [row for row in range(1, 6) if saved[row].hidden] == [3, 4]


def test_a_drawn_formula_has_its_value(host):
    formula = Formula("=SUM('My data'!$C$2,Other!$A$2:$A$3)", 6.5)
    host.draw([Sheet("New", [Block(1, 1, [[formula]])], names={"Total": Area(1, 1, 1, 1)})])
    assert plain(host.grid("Total").rows) == [[6.5]]


def test_drawing_again_empties_the_same_sheet_and_moves_its_names(host):
    def sheet(name, rows, **names):
        return Sheet(name, [Block(1, 1, rows)], names=names)

    whole = Area(1, 1, 2, 2)
    host.draw([sheet("One", [[1, 2], [3, 4]], Result_A=whole), sheet("Two", [[0]])])
    host.draw([sheet("One", [[5, None], [None, 6]], Result_A=Area(2, 2, 2, 2), Result_B=whole)])
    assert host.sheet_names()[-2:] == ["One", "Two"]
    assert plain(host.grid("Result_A").rows) == [[6]]
    assert plain(host.grid("Result_B").rows) == [[5, None], [None, 6]]


def test_writing_one_cell_keeps_text_as_text_and_its_neighbours_as_they_are(host):
    host.write(Place("Other", 1, 1), "=2+2")
    host.write(Place("Other", 2, 1), 0.25)
    assert plain(host.grid("Whole").rows) == [["=2+2"], [0.25], [3]]


def test_an_extent_has_the_whole_range_its_kind_and_the_formulas_of_its_sheet(host):
    mixed = host.extent("Mixed")
    assert (mixed.sheet, mixed.area, mixed.kind) == ("My data", Area(2, 2, 3, 5), "name")
    cells = {(a.top, column) for a in mixed.formulas for column in range(a.left, a.right + 1)}
    assert cells - {(2, 4)} == {(3, 2), (3, 3), (3, 5)}  # Calc has TRUE as a formula
    assert host.extent("Whole").area == Area(1, 1, 1_048_576, 1)
    assert host.extent("Funds") == Extent("Other", Area(1, 3, 3, 4), "table", [])
    assert plain(host.cells("My data", Area(4, 2, 4, 3))) == [["typed below", 7]]
    assert not any(any(row) for row in plain(host.cells("My data", Area(40, 9, 50, 12))))


def test_an_edit_grows_a_name_and_a_table_and_fills_formulas_down(host, opened, tmp_path):
    host.edit(
        [
            Edit(
                "My data",
                names={"Mixed": Area(2, 2, 4, 5)},
                fills=[Fill(Area(3, 5, 4, 5))],
                blocks=[Block(2, 2, [["=1+1", 2.5]]), Block(3, 3, [[4]]), Block(4, 2, [[None]])],
                formats=[(Area(2, 3, 2, 3), "0.0%")],
            ),
            Edit(
                "Other",
                names={"Funds": Area(1, 3, 4, 5), "Local": Area(2, 1, 3, 1)},
                fills=[Fill(Area(1, 4, 3, 5), down=False)],
                blocks=[Block(1, 5, [["Fee"], [0.5], [None]]), Block(4, 3, [["C", 3, 0.25]])],
            ),
            Edit("Hidden", show=True),
        ]
    )
    simulated = "excel" in vars(host)
    if simulated:  # it saves neither which sheets are hidden nor a table's new columns
        assert host.excel.ask('Sheets("Other").ListObjects("Funds").ListColumns(3).Name') == "Fee"
        assert host.excel.ask('Sheets("Hidden").Visible') == -1
    host.save(tmp_path / "saved.xlsx")
    again = opened(tmp_path / "saved.xlsx")
    first, _, last = plain(again.grid("Mixed").rows)
    assert (first, last) == (["=1+1", 2.5, True, date(2024, 2, 29)], [None, 7, None, 8])
    assert plain(again.grid("Local").rows) == [[2], [3]]
    assert plain(again.grid("Funds").rows) == [
        ["Column1", "Column2", "Fee"], ["A", 1, 0.5], ["B", 2, None], ["C", 3, 0.25],
    ]  # fmt: skip
    book = openpyxl.load_workbook(tmp_path / "saved.xlsx")
    assert (book["My data"]["E4"].value, book["My data"]["C2"].number_format) == ("=C3*2", "0.0%")
    if not simulated:
        assert book["Hidden"].sheet_state == "visible"
        assert book["Other"].tables["Funds"].column_names == ["Column1", "Column2", "Fee"]
