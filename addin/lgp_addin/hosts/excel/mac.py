"""Excel for Mac, through AppleScript. `windows.py` has the same class."""

from collections.abc import Callable, Sequence
from datetime import datetime
from itertools import groupby
from pathlib import Path
from typing import Any

import xlwings
from appscript import k
from xlwings import Range

from lgp_addin.errors import Fault, Refusal
from lgp_addin.hosts.excel.mac_dialog import choose_files
from lgp_addin.spreadsheet.grid import Cell, CellError, Place


class Excel:
    """The Excel that is running."""

    HOW_TO_CANCEL = ""

    def __init__(self) -> None:
        self._app = xlwings.apps.active

    def run(self, macro: str, *arguments: object) -> Any:
        """Return what a VBA function returns, however long it takes."""
        numbered = {f"arg{number}": one for number, one in enumerate(arguments, 1)}
        return self._app.api.run_VB_macro(macro, timeout=-1, **numbered)

    def values(
        self, run: Callable[..., Any], book: str, sheet: str, address: str
    ) -> list[Sequence[Cell]]:
        """Return a block's values, with dates as dates and numbers at full precision."""
        return cells(self._app.books[book].sheets[sheet].range(address))

    def open(self, path: Path) -> None:
        self._app.books.open(path)

    def pick_files(
        self, run: Callable[..., Any], title: str, suffixes: Sequence[str]
    ) -> list[Path]:
        """Return the files chosen in the system's dialog. Excel's own takes one at a time here."""
        return choose_files(title)

    def alert(self, message: str, problem: bool) -> None:
        self._app.alert(message, "LGP", mode="critical" if problem else "info")

    def escape_pressed(self) -> bool:
        """Python runs in the background here, and has no sight of the keyboard."""
        return False


def cells(block: Range) -> list[Sequence[Cell]]:
    """Return a block's values as rows of cells."""
    # Excel for Mac drops error cells from a block of values, or crashes on them (xlwings issues
    # 1924 and 1028). So the cells' texts are read first, and any that may be an error on its own.
    texts = _rows(block, block.api.string_value.get())
    rows: list[Sequence[Cell]] = []
    for suspect, run in groupby(texts, lambda row: any(map(_may_be_error, row))):
        if suspect:
            for row in run:
                rows.append(_around_errors(block[len(rows), :], row))
        else:
            rows += _plain(block[len(rows) : len(rows) + len(list(run)), :])
    return rows


def _may_be_error(text: Any) -> bool:
    return not isinstance(text, str) or text.startswith("#")


def _around_errors(row: Range, texts: list[Any]) -> list[Cell]:
    cells: list[Cell] = []
    for suspect, run in groupby(texts, _may_be_error):
        if suspect:
            for text in run:
                value = _plain(row[0, len(cells)])[0][0]
                cells.append(CellError(str(text)) if value is None else value)
        else:
            cells += _plain(row[:, len(cells) : len(cells) + len(list(run))])[0]
    return cells


def _plain(block: Range) -> list[list[Cell]]:
    """`value` has dates but rounds currency, and `value2` is exact but has no dates."""
    views = _rows(block, block.api.value.get()), _rows(block, block.api.value2.get())
    return [
        [_cell(value, exact) for value, exact in zip(*pair, strict=True)]
        for pair in zip(*views, strict=True)
    ]


def _rows(block: Range, value: Any) -> list[list[Any]]:
    """AppleScript gives one cell bare, one row as a list, and more as a list of lists."""
    rows = value if isinstance(value, list) else [value]
    rows = rows if rows and isinstance(rows[0], list) else [rows]
    height, width = block.shape
    if [len(row) for row in rows] != [width] * height:
        text = "Excel did not hand over every cell of this range. Save it and run lgp solve on it."
        raise Refusal([Fault(text, Place(block.sheet.name, block.row, block.column))])
    return rows


def _cell(value: Any, exact: Any) -> Cell:
    if value == "" or value == k.missing_value:
        return None
    return value if isinstance(value, datetime) else exact
