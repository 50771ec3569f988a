"""Cells, places and grids: all that LGP knows of a spreadsheet's contents."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta


@dataclass(frozen=True)
class CellError:
    """An error value such as #N/A, or a formula whose value cannot be known."""

    text: str


# An empty cell is None or "". Hosts may hand over either.
Cell = str | float | int | bool | datetime | date | time | timedelta | CellError | None


def day_zero(date1904: bool = False) -> datetime:
    """Return the moment from which a workbook counts its serial days."""
    return datetime(1904, 1, 1) if date1904 else datetime(1899, 12, 30)


def column_letters(column: int) -> str:
    """Return "A" for column 1, "AA" for column 27."""
    letters = ""
    while column:
        column, place = divmod(column - 1, 26)
        letters = chr(ord("A") + place) + letters
    return letters


@dataclass(frozen=True)
class Area:
    """A rectangle of cells, counted from 1, with both ends included."""

    top: int
    left: int
    bottom: int
    right: int

    def address(self, sheet: str | None = None) -> str:
        """Return an absolute reference such as 'My sheet'!$A$1:$B$2."""
        text = f"${column_letters(self.left)}${self.top}"
        if (self.top, self.left) != (self.bottom, self.right):
            text += f":${column_letters(self.right)}${self.bottom}"
        return text if sheet is None else "'" + sheet.replace("'", "''") + "'!" + text


@dataclass(frozen=True)
class Place:
    """One cell, counted from 1. `sheet` may also name a file or a function's argument."""

    sheet: str
    row: int
    column: int

    def __str__(self) -> str:
        return f"{self.sheet}!{column_letters(self.column)}{self.row}"


@dataclass(frozen=True)
class Grid:
    """The values of a range, header row included, and where they came from.

    `sheet` is None for values with no place in a workbook, such as another formula's result.
    `below` is the row just under the range, so that rows typed outside it can be noticed.
    """

    name: str
    rows: Sequence[Sequence[Cell]]
    sheet: str | None = None
    top: int = 1
    left: int = 1
    below: Sequence[Cell] = ()
    date1904: bool = False

    def place(self, row: int = 0, column: int = 0) -> Place:
        """Return the cell that holds `rows[row][column]`."""
        return Place(self.sheet or self.name, self.top + row, self.left + column)
