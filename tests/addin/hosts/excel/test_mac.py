"""The Mac dialect, against xlwings' copy of Excel's AppleScript dictionary. Nothing is sent."""

import ast
import importlib.util
import runpy
import sys
from datetime import datetime
from pathlib import Path
from subprocess import CompletedProcess
from types import SimpleNamespace

import pytest

from lgp_addin.errors import Refusal
from lgp_addin.hosts import excel
from lgp_addin.hosts.excel.mac_dialog import choose_files
from lgp_addin.hosts.excel.xlam import xlwings_file
from lgp_addin.spreadsheet.grid import CellError

SOURCE = Path(excel.__file__).with_name("mac.py")
MISSING = object()
# appscript's own verbs, and the parts of xlwings' objects and Python's that the module uses.
NOT_APPLESCRIPT = {
    *("get", "api", "apps", "active", "books", "alert", "_app"),
    *("shape", "append", "startswith", "missing_value"),
}


@pytest.fixture
def mac(monkeypatch):
    monkeypatch.setitem(
        sys.modules, "appscript", SimpleNamespace(k=SimpleNamespace(missing_value=MISSING))
    )
    spec = importlib.util.spec_from_file_location("mac", SOURCE)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.mark.parametrize(
    ("answer", "files"),
    [
        ((0, "/Users/a/b, c.csv\n/Users/a/d.csv\n\n", ""), ["/Users/a/b, c.csv", "/Users/a/d.csv"]),
        ((1, "", "execution error: Abbruch durch den Benutzer. (-128)\n"), []),
    ],
)
def test_the_systems_dialog_gives_its_files_or_none_if_cancelled(monkeypatch, answer, files):
    monkeypatch.setattr("subprocess.run", lambda command, **_: CompletedProcess(command, *answer))
    assert choose_files("Import") == list(map(Path, files))


class Cells:
    """A range as Excel for Mac is reported to give it: a block leaves its error cells out."""

    sheet, row, column = SimpleNamespace(name="Data"), 1, 1

    def __init__(self, rows):
        self.rows, self.shape = rows, (len(rows), len(rows[0]))
        self.api = SimpleNamespace(
            value=self.view(lambda cell: round(cell, 4) if isinstance(cell, float) else cell),
            value2=self.view(lambda cell: 45000.0 if isinstance(cell, datetime) else cell),
            string_value=SimpleNamespace(get=self.texts),
        )

    def __getitem__(self, key):
        down, across = (part if isinstance(part, slice) else slice(part, part + 1) for part in key)
        return Cells([row[across] for row in self.rows[down]])

    def texts(self):
        return self.bare([[getattr(cell, "text", str(cell)) for cell in row] for row in self.rows])

    def view(self, shown):
        kept = [
            [shown(cell) for cell in row if not isinstance(cell, CellError)] for row in self.rows
        ]
        return SimpleNamespace(get=lambda: self.bare(kept))

    def bare(self, rows):
        if self.shape == (1, 1):
            return rows[0][0] if rows[0] else MISSING
        return rows[0] if len(rows) == 1 else rows


def test_errors_stay_in_their_cells_and_money_keeps_its_digits(mac):
    rows = [
        ["Date", "A", "B", "#1 fund"],
        [datetime(2024, 1, 2), 1.23456789, 2.0, 3.0],
        [datetime(2024, 1, 3), 4.0, 5.0, 6.0],
        [datetime(2024, 1, 4), CellError("#N/A"), CellError("#DIV/0!"), 7.0],
        [datetime(2024, 1, 5), 8.0, "", 9.0],
    ]
    assert mac.cells(Cells(rows)) == [
        [None if cell == "" else cell for cell in row] for row in rows
    ]


def test_a_block_that_comes_back_short_is_refused(mac):
    with pytest.raises(Refusal, match="did not hand over every cell"):
        mac.cells(Cells([[1.0, CellError("looks like text")], [2.0, 3.0]]))


def test_the_two_dialects_have_the_same_methods():
    def methods(source):
        [excel] = [
            node for node in ast.parse(source.read_text()).body if type(node) is ast.ClassDef
        ]
        functions = [node for node in excel.body if isinstance(node, ast.FunctionDef)]
        return {function.name: ast.unparse(function.args) for function in functions}

    assert methods(SOURCE) == methods(SOURCE.with_name("windows.py"))


def test_every_applescript_term_is_in_excels_dictionary():
    dictionary = runpy.run_path(str(xlwings_file("mac_dict.py")))
    kinds = ("classes", "enums", "properties", "elements", "commands")
    terms = {entry[0] for kind in kinds for entry in dictionary[kind]}
    used = {
        node.attr
        for node in ast.walk(ast.parse(SOURCE.read_text()))
        if isinstance(node, ast.Attribute)
    }
    assert len(used & terms) > 5
    assert used - terms - NOT_APPLESCRIPT == set()
