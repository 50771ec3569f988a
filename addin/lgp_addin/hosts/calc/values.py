"""Calc's values as grids, and a function's rows as Calc's values."""

import struct
from collections.abc import Mapping, Sequence
from datetime import datetime, time, timedelta
from typing import Any

from lgp_addin.spreadsheet.grid import Cell, CellError, Grid

ERRORS = {
    503: "#NUM!",
    519: "#VALUE!",
    521: "#NULL!",
    524: "#REF!",
    525: "#NAME?",
    532: "#DIV/0!",
    32767: "#N/A",
}
CODES = {text: code for code, text in ERRORS.items()}
# Inside an array, an error is a NaN with the error's code in its lowest bits.
NAN_BITS = 0x7FF8_0000_0000_0000


def range_grid(name: str, cells: Mapping[str, Any], below: Mapping[str, Any] | None = None) -> Grid:
    """Return a range as the extension read it, with its dates, truth values and errors."""
    return Grid(
        name,
        _typed_rows(cells),
        cells["sheet"],
        cells["top"],
        cells["left"],
        below=_typed_rows(below)[0] if below else (),
        date1904=cells["day_zero"] == (1904, 1, 1),
    )


def argument_grid(value: Any) -> Grid | None:
    """Return a formula's argument as a grid, or None if it was left out."""
    if isinstance(value, dict):
        return range_grid("", value)
    if isinstance(value, tuple):
        rows = [[cell if cell == cell else _error_in(cell) for cell in row] for row in value]
        return Grid("", rows)
    # Calc passes 0 for an argument that is skipped, and 0 is a value that no argument takes.
    return Grid("", [[value]]) if value else None


def result_rows(rows: Sequence[Sequence[Any]]) -> tuple[tuple[str | float, ...], ...]:
    """Return rows in plain types, which LibreOffice's Python can unpickle."""
    return tuple(tuple(map(_result, row)) for row in rows)


def _result(cell: str | float | CellError) -> str | float:
    if isinstance(cell, CellError):
        code = CODES.get(cell.text, CODES["#VALUE!"])
        return struct.unpack("<d", struct.pack("<Q", NAN_BITS | code))[0]
    return str(cell) if isinstance(cell, str) else float(cell)


def _error(code: int) -> CellError:
    return CellError(ERRORS.get(code, f"Err:{code}"))


def _error_in(nan: float) -> CellError:
    return _error(struct.unpack("<Q", struct.pack("<d", nan))[0] & 0xFFFF or CODES["#NUM!"])


def _typed_rows(cells: Mapping[str, Any]) -> Sequence[Sequence[Cell]]:
    if not cells["kinds"] and not cells["errors"]:
        return cells["rows"]
    rows = [list(row) for row in cells["rows"]]
    day_zero = datetime(*cells["day_zero"])
    for kind, row_numbers, column_numbers in cells["kinds"]:
        for row in row_numbers:
            for column in column_numbers:
                if isinstance(number := rows[row][column], float):
                    rows[row][column] = _typed(kind, number, day_zero)
    for (row, column), code in cells["errors"].items():
        rows[row][column] = _error(code)
    return rows


def _typed(kind: str, number: float, day_zero: datetime) -> Cell:
    if kind == "truth":
        # Calc lets a formula inherit this format from its inputs, whatever its result is.
        return bool(number) if number in (0, 1) else number
    try:
        span = timedelta(milliseconds=round(number * 86_400_000))
        moment = day_zero + span
    except OverflowError:
        return number
    if kind == "date":
        return moment.date() if moment.time() == time() else moment
    return moment.time() if 0 <= number < 1 else span
