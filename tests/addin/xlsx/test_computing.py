from datetime import date

import openpyxl
import pytest
import xlsxwriter
from openpyxl.workbook.defined_name import DefinedName

from lgp_addin.spreadsheet.grid import CellError
from lgp_addin.spreadsheet.sheets import Block, Formula, Sheet
from lgp_addin.xlsx import create, read_sheets
from lgp_addin.xlsx.computing import NO_VALUE
from tests.addin.xlsx.books import drawn, made, rewrite


def scripted(tmp_path, *row, **names):
    """Return a row as it is read after openpyxl, which saves no values, has written it."""
    book = openpyxl.Workbook()
    book.active.append(row)
    for name, formula in names.items():
        book.defined_names[name] = DefinedName(name, attr_text=formula)
    book.save(tmp_path / "book.xlsx")
    return read_sheets(tmp_path / "book.xlsx")[0].rows[0]


def test_formulas_without_values_are_computed(tmp_path):
    row = scripted(
        tmp_path, 4, "=1/A1", '=IF(B1<1,"low","")', "=A1>1", "=Four*2", Four="Sheet!$A$1"
    )
    assert row == [4, 0.25, "low", True, 8]


def test_the_zero_that_xlsxwriter_stores_for_a_formula_is_not_believed(tmp_path):
    path = made(tmp_path / "book.xlsx", {"A1": [[4, "=1/A1", "=A1-4"]]})
    assert read_sheets(path)[0].rows == [[4, 0.25, 0]]


def test_a_saved_value_is_believed_even_of_a_function_that_only_excel_has(tmp_path):
    path = made(tmp_path / "book.xlsx", {"A1": '=BDP("IBM","PX_LAST")'})
    rewrite(path, "xl/workbook.xml", b' fullCalcOnLoad="1"', b"")
    assert read_sheets(path)[0].rows == [[0]]
    assert read_sheets(drawn(drawn(path)))[0].rows == [[0]]


def test_formulas_on_our_own_cells_are_computed_in_silence(tmp_path, capfd):
    row = [
        "a <b> ",
        True,
        Formula('=A1&"c"'),
        Formula("=IF(B1,LEN(A1))"),
        Formula('=IF(F1="","",1)'),
    ]
    create(tmp_path / "book.xlsx", [Sheet("Data", [Block(1, 1, [row])])])
    assert read_sheets(tmp_path / "book.xlsx")[0].rows == [["a <b> ", True, "a <b> c", 6, ""]]
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("spelling", "read"),
    [
        ('t="n"/>', "blank"),
        ('t="n"><v></v></c>', "blank"),
        ('t="d"><v>2020-01-02T00:00:00</v></c>', NO_VALUE),
        ('t="b"><v>true</v></c>', NO_VALUE),
        ('t="e"><v>#BUSY!</v></c>', NO_VALUE),
        ("><v>1.5 </v></c>", NO_VALUE),
        ('t="str"><v>a b</v></c>', "a b"),
    ],
)
def test_a_rare_spelling_of_a_cell_never_gives_a_wrong_result(tmp_path, capfd, spelling, read):
    path = made(tmp_path / "book.xlsx", {"A1": [[7, '=IFERROR(IF(A1="","blank",A1),0)', "=2"]]})
    rewrite(path, "xl/worksheets/sheet1.xml", b'"A1"><v>7</v></c>', f'"A1" {spelling}'.encode())
    assert read_sheets(path)[0].rows[0][1:] == [read, 2]
    assert capfd.readouterr() == ("", "")


def test_every_cell_of_an_array_formula_is_computed(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column("A1", [1, 2])
        sheet.write_array_formula("B1:B2", "{=A1:A2*3}")
    assert read_sheets(tmp_path / "book.xlsx")[0].rows == [[1, 3], [2, 6]]


def test_a_computed_error_is_an_error_and_one_that_is_caught_is_not(tmp_path):
    assert scripted(tmp_path, "=1/0", "=IFERROR(A1,5)") == [CellError("#DIV/0!"), 5]


@pytest.mark.parametrize("beyond", ['BDP("IBM")', "[1]Prices!A1", "Rate", "A1"])
def test_what_cannot_be_computed_is_never_a_number_even_behind_iferror(tmp_path, beyond):
    formulas = f"={beyond}", "=IFERROR(A1,0)", f"=IFERROR({beyond},0)", "=C1+1", "=1+1"
    assert scripted(tmp_path, *formulas, Rate="MAX(1,2)") == [*[NO_VALUE] * 4, 2]


@pytest.mark.parametrize(("date1904", "year"), [(False, 2020), (True, NO_VALUE)])
def test_a_computed_date_is_a_date_and_no_year_is_four_off(tmp_path, date1904, year):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx", {"date_1904": date1904}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(
            "A1", [date(2020, 2, 28), "=A1+1"], book.add_format({"num_format": "d-mmm"})
        )
        sheet.write("C1", "=YEAR(A1)")
    expected = [date(2020, 2, 28), date(2020, 2, 29), year]
    assert read_sheets(tmp_path / "book.xlsx")[0].rows == [expected]
