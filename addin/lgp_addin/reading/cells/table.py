"""A grid made ready to read: its cells sorted by kind in bulk, its empty rows gone."""

import re
import struct
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from itertools import chain
from numbers import Real
from typing import Any
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from lgp_addin.errors import Fault, Refusal
from lgp_addin.reading.cells.sizes import LARGEST_NUMBER, MAX_CELLS
from lgp_addin.reading.cells.spelling import decimal_mark
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.spreadsheet.grid import Cell, CellError, Grid, Place

BLANK, NUMBER, TEXT, DATE, OTHER = range(5)

_WIDE = 16  # columns, from which taking a row at a time is faster than a cell at a time

Indexes = NDArray[np.intp]
Floats = NDArray[np.float64]

_INVISIBLE = re.compile(
    "[\x00-\x08\x0e-\x1b\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff\ud800-\udfff]"
)


class _Kinds(dict[type, int]):
    def __missing__(self, kind: type) -> int:
        if issubclass(kind, str):
            return self.setdefault(kind, TEXT)
        if issubclass(kind, date):
            return self.setdefault(kind, DATE)
        return self.setdefault(kind, NUMBER if issubclass(kind, Real | Decimal) else OTHER)


_KINDS = _Kinds({type(None): BLANK, bool: OTHER})


@dataclass(frozen=True)
class TextGrid(Grid):
    """The cells of a CSV file. Its separator hints at the decimal mark."""

    separator: str = ","


@dataclass(frozen=True, eq=False)
class Addresses:
    """Where the rows and columns of a table lie. It outlives the cells, which can be many."""

    sheet: str
    rows: Indexes
    columns: Indexes
    turned: bool = False

    def place(self, row: int = 0, column: int = 0) -> Place:
        down, across = int(self.rows[row]), int(self.columns[column])
        return Place(self.sheet, across, down) if self.turned else Place(self.sheet, down, across)


@dataclass(frozen=True, eq=False)
class CellTable:
    """Cells, the kind of each, and the value of those that are numbers (NaN elsewhere)."""

    name: str
    cells: NDArray[np.object_]
    kinds: NDArray[np.uint8]
    values: Floats
    addresses: Addresses
    date1904: bool = False
    separator: str | None = None

    @property
    def height(self) -> int:
        return int(self.cells.shape[0])

    @property
    def width(self) -> int:
        return int(self.cells.shape[1])

    def place(self, row: int = 0, column: int = 0) -> Place:
        return self.addresses.place(row, column)

    def label(self, row: int, column: int) -> str:
        """Return a cell as a name. Blanks and error values give ""."""
        return as_label(self.cells[row, column]) if self.kinds[row, column] else ""

    def row_labels(self, row: int) -> list[str]:
        return _labels(self.cells[row].tolist())

    def column_labels(self, column: int) -> list[str]:
        return _labels(self.cells[:, column].tolist())

    def rows(self, rows: slice | Indexes) -> "CellTable":
        """Return these rows alone."""
        old = self.addresses
        addresses = Addresses(old.sheet, old.rows[rows], old.columns, old.turned)
        cells, kinds, values = self.cells[rows], self.kinds[rows], self.values[rows]
        return CellTable(self.name, cells, kinds, values, addresses, self.date1904, self.separator)

    def columns(self, columns: slice | Indexes) -> "CellTable":
        """Return these columns alone."""
        return self.turned().rows(columns).turned()

    def turned(self) -> "CellTable":
        """Return the table with its rows as columns."""
        old = self.addresses
        addresses = Addresses(old.sheet, old.columns, old.rows, not old.turned)
        cells, kinds, values = self.cells.T, self.kinds.T, self.values.T
        return CellTable(self.name, cells, kinds, values, addresses, self.date1904, self.separator)

    def relabelled(self, texts: Mapping[tuple[int, int], str]) -> "CellTable":
        """Return a copy with other texts in some cells, given by row and column."""
        cells, kinds, values = self.cells.copy(), self.kinds.copy(), self.values.copy()
        for at, text in texts.items():
            cells[at], kinds[at], values[at] = text, TEXT if text else BLANK, np.nan
        return replace(self, cells=cells, kinds=kinds, values=values)

    @cached_property
    def decimal_mark(self) -> str | None:
        """The decimal mark of the numbers that are written as text, if they show one."""
        return decimal_mark(self.cells[self.kinds == TEXT])


def as_label(cell: Cell) -> str:
    """Return a cell as a name: 7203.0 gives "7203", and " aapl " gives "aapl"."""
    if isinstance(cell, str):
        if not (cell.isascii() and cell.isprintable()):
            cell = normalize("NFC", _INVISIBLE.sub("", cell))
        return " ".join(cell.split())
    if cell is None or isinstance(cell, CellError) or cell != cell:
        return ""
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float | Decimal):
        return f"{float(cell):.15g}"
    return str(cell.date() if isinstance(cell, datetime) else cell)


def _labels(cells: list[Any]) -> list[str]:
    if set(map(type, cells)) == {str}:
        joined = f"|{'|'.join(cells)}|"
        tidy = not any(spaces in joined for spaces in ("  ", " |", "| "))
        if tidy and joined.isascii() and joined.isprintable():
            return cells
    return [as_label(cell) for cell in cells]


def shown(cell: Cell) -> str:
    """Return a cell as a message quotes it."""
    if isinstance(cell, CellError):
        return cell.text
    text = as_label(cell)
    if isinstance(cell, date):
        return f"the date {text}"
    text = text if len(text) <= 40 else text[:39] + "…"
    return f'"{text}"' if text and isinstance(cell, str) else text or "blank"


def whole_table(grid: Grid, log: Diagnostics) -> CellTable | None:
    """Return a grid without the padding below and right of it, or None if it is empty."""
    rows = grid.rows.tolist() if isinstance(grid.rows, np.ndarray) else grid.rows
    height = len(rows)
    while height and rows[height - 1].count(None) == len(rows[height - 1]):
        height -= 1
    rows = rows[:height] if height < len(rows) else rows
    width = max(map(len, rows), default=0)
    if height * width > MAX_CELLS:
        text = (
            f"{grid.name} has {height:,} rows and {width:,} columns, and the limit is "
            f"{MAX_CELLS:,} cells. Leave out the assets or the dates that are not needed."
        )
        raise Refusal([Fault(text, grid.place())])
    if rows is not grid.rows:
        grid = replace(grid, rows=rows)
    return _without_padding(as_table(grid, width), log) if width else None


def as_table(grid: Grid, width: int) -> CellTable:
    """Return a grid just as it is. Short rows are filled with blanks."""
    height = len(grid.rows)
    cells, kinds, values = (
        flat.reshape(height, width) for flat in _sorted_by_kind(grid.rows, width)
    )
    addresses = Addresses(
        grid.sheet or grid.name, np.arange(height) + grid.top, np.arange(width) + grid.left
    )
    separator = grid.separator if isinstance(grid, TextGrid) else None
    return CellTable(grid.name, cells, kinds, values, addresses, grid.date1904, separator)


def compact(table: CellTable) -> CellTable:
    """Return a table without its empty rows and columns."""
    if table.kinds[-1].all() and table.kinds[:, -1].all():
        return table
    filled = table.kinds.any(axis=1)
    if not filled.all():
        table = table.rows(np.flatnonzero(filled))
    filled = table.kinds.any(axis=0)
    return table if filled.all() else table.columns(np.flatnonzero(filled))


def table_of(grid: Grid | None, log: Diagnostics) -> CellTable | None:
    """Return the filled rows and columns of a grid, or None if it has none."""
    table = whole_table(grid, log) if grid is not None else None
    return table and compact(table)


def _sorted_by_kind(
    rows: Sequence[Sequence[Cell]], width: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    if min(map(len, rows)) < width:
        rows = [row if len(row) == width else [*row, *[None] * (width - len(row))] for row in rows]
    cells = np.fromiter(chain.from_iterable(rows), object, len(rows) * width)
    values = _rows_of_numbers(rows, width)
    # What is left has each cell's type looked at. True and False pass for 1 and 0 in bulk.
    unsure = np.isnan(values) | (values == 0) | (values == 1)
    kinds = np.full(len(cells), NUMBER, np.uint8)
    others = cells[unsure].tolist()
    kinds[unsure] = np.frombuffer(bytes(map(_KINDS.__getitem__, map(type, others))), np.uint8)

    texts = kinds == TEXT
    filled = bytes(map(bool, map(str.strip, cells[texts].tolist())))
    kinds[texts] = np.frombuffer(filled, np.uint8) * TEXT  # spaces alone are blank

    numbers = kinds == NUMBER
    values[unsure] = np.nan
    unsure &= numbers
    values[unsure] = cells[unsure]
    odd = numbers & ~(abs(values) <= LARGEST_NUMBER)
    if odd.any():
        kinds[odd] = np.where(np.isnan(values[odd]), BLANK, OTHER)
        values[odd] = np.nan
    return cells, kinds, values


def _rows_of_numbers(rows: Sequence[Sequence[Cell]], width: int) -> Floats:
    """Return the rows that hold only numbers after their label, and NaN for everything else."""
    values = np.full(len(rows) * width, np.nan)
    if width < _WIDE:
        return values
    pack, memory = struct.Struct(f"{width - 1}d").pack_into, values.data
    for at, row in enumerate(rows):
        try:
            pack(memory, 8 * (at * width + 1), *row[1:])
        except struct.error:
            values[at * width : (at + 1) * width] = np.nan
    return values


def _without_padding(table: CellTable, log: Diagnostics) -> CellTable | None:
    """An array formula that is larger than its result fills the rest with #N/A."""
    edges = (table.cells[-1], table.cells[:, -1])
    for _ in ("rows", "columns") if any(all(map(_is_padding, edge)) for edge in edges) else ():
        filled = np.flatnonzero(table.kinds.any(axis=1))
        count = len(filled)
        while count and all(map(_is_padding, table.cells[filled[count - 1]])):
            count -= 1
        if not count:
            return None
        if count < len(filled) and not table.addresses.turned:
            log.note(
                f"The last rows of {table.name} hold only #N/A, and were left out.",
                table.place(filled[count], 0),
            )
        table = table.rows(slice(filled[count - 1] + 1)).turned()
    last = table.label(0, table.width - 1)
    if table.width > 1 and last.startswith("Warning: "):  # beside another formula's result
        log.warn(last.removeprefix("Warning: "))
        return _without_padding(table.columns(slice(table.width - 1)), log)
    return table


def _is_padding(cell: Cell) -> bool:
    return cell.text == "#N/A" if isinstance(cell, CellError) else as_label(cell) in ("", "#N/A")
