"""Edits of a file's own cells, in spellings that other programs use."""

import re
import zipfile

import openpyxl
import pytest

from lgp_addin.hosts.file import FileHost
from lgp_addin.spreadsheet.edits import Edit, Fill
from lgp_addin.spreadsheet.grid import Area
from lgp_addin.spreadsheet.sheets import Block
from lgp_addin.xlsx.references import moved
from tests.addin.books import write_book

SHARED = (
    '<row r="1"><c r="A1"><v>1</v></c><c r="B1"><f t="shared" ref="B1:C2" si="0">A1*$A$1</f></c>'
    '<c r="C1"><f t="shared" si="0"/></c></row>'
    '<row><c><v>2</v></c><c><f t="shared" si="0"/></c><c><f t="shared" si="0"/></c></row>'
    '<row r="5"><c r="A5"><v>5</v></c></row>'
)


def with_rows(path, rows, prefix):
    """Write a workbook whose sheet has these row elements, with a prefix on every tag."""
    source = write_book(path.with_name("source.xlsx"), {"Data": [[0]]})
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            text = old.read(name).decode()
            if name.endswith("sheet1.xml"):
                text = re.sub("<sheetData>.*</sheetData>", lambda _: rows, text)
                text = re.sub(r"<(/?)(?=\w)", rf"<\1{prefix}", text)
                text = text.replace("xmlns=", "xmlns:x=") if prefix else text
            new.writestr(name, text)
    return path


def edited(path, edit):
    host = FileHost(path)
    host.edit([edit])
    host.save(path)
    return list(openpyxl.load_workbook(path)["Data"].values)


@pytest.mark.parametrize("prefix", ["", "x:"])
def test_shared_formulas_fill_down_from_cells_without_addresses(tmp_path, prefix):
    book = with_rows(tmp_path / "a.xlsx", f"<sheetData>{SHARED}</sheetData>", prefix)
    rows = edited(book, Edit("Data", fills=[Fill(Area(2, 1, 3, 3))], blocks=[Block(3, 1, [[3]])]))
    assert rows[1:] == [
        (2, "=A2*$A$1", "=B2*$A$1"), (3, "=A3*$A$1", "=B3*$A$1"), (None,) * 3, (5, None, None),
    ]  # fmt: skip


def test_a_sheet_without_rows_gets_them(tmp_path):
    book = with_rows(tmp_path / "a.xlsx", "<sheetData/>", "")
    assert edited(book, Edit("Data", blocks=[Block(1, 1, [["a"], [2]])])) == [("a",), (2,)]


def test_a_copied_formula_moves_its_references_and_nothing_that_looks_like_one():
    formula = """LOG10(A9)+B$2+SUM($C3:D4,E:E)+'Q1 2024'!F5&"G6"+T[[#This Row],[H7]]"""
    expected = """LOG10(B11)+C$2+SUM($C5:E6,F:F)+'Q1 2024'!G7&"G6"+T[[#This Row],[H7]]"""
    assert moved(formula, 2, 1) == expected
