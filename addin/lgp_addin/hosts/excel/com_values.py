"""The values that COM hands over, as cells."""

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any

from lgp_addin.spreadsheet.grid import Cell, CellError

# COM hands over every number as a float, and an error value as this plus its CVErr number.
ERROR_BASE = -2146828288
ERRORS = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2045: "#SPILL!",
    2050: "#CALC!",
}


def cells(shown: Any, exact: Any = None) -> list[Sequence[Cell]]:
    """Return a range's `Value` as rows of cells, with its money from `Value2` if that is given."""
    rows = _rows(shown)
    if exact is not None:
        rows = [
            [full if isinstance(cell, Decimal) else cell for cell, full in zip(*pair, strict=True)]
            for pair in zip(rows, _rows(exact), strict=True)
        ]
    return [[one if type(one) is float else _cell(one) for one in row] for row in rows]


def _rows(value: Any) -> Sequence[Sequence[Any]]:
    if not isinstance(value, tuple | list):
        return [[value]]
    return value if isinstance(value[0], tuple | list) else [value]


def _cell(value: Any) -> Cell:
    if type(value) is int and value - ERROR_BASE in range(2000, 2100):
        return CellError(ERRORS.get(value - ERROR_BASE, "an error value"))
    if isinstance(value, datetime):  # pywin32 calls it UTC, though Excel knows no time zones
        return datetime(*value.timetuple()[:6])
    return value
