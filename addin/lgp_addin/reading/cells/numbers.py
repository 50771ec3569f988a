"""Cells as numbers: clean ones in bulk, and only the odd ones one by one."""

import re
from collections.abc import Sequence
from typing import Literal

import numpy as np

from lgp_addin.reading.cells.sizes import LARGEST_NUMBER
from lgp_addin.reading.cells.spelling import (
    TWO_WAYS,
    Unreadable,
    decimal_mark,
    is_missing,
    parse_number,
)
from lgp_addin.reading.cells.table import BLANK, NUMBER, TEXT, CellTable, Floats, shown
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.spreadsheet.grid import Cell, CellError

# What a cell without a value means: a fault; "not given" if blank; or a gap, which vendors also
# write as #N/A or "null".
Blanks = Literal["refused", "allowed", "gaps"]

_NOT_PLAIN = re.compile(r"[^-+0-9.,eE \n]")


def read_numbers(
    table: CellTable,
    column: int,
    what: str,
    blanks: Blanks,
    log: Diagnostics,
    names: Sequence[str] = (),
    whole: CellTable | None = None,
) -> Floats:
    """Return a column as numbers, with NaN where there is none.

    Messages call the column `what`, and its rows by their `names`. `whole` is the table that
    these rows were taken from, which may show the decimal mark where they do not.
    """
    values, kinds = table.values[:, column].copy(), table.kinds[:, column].copy()
    if (kinds == NUMBER).all():
        return values
    cells = table.cells[:, column]
    texts = np.flatnonzero(kinds == TEXT)
    mark = None
    if len(texts):
        written = cells[texts].tolist()
        if any(sign in "".join(written) for sign in ".,"):
            mark = decimal_mark(written) or (whole or table).decimal_mark
            mark = mark or _mark_by_separator(table, column, log)
        if (parsed := _plain_numbers(written, mark)) is not None:
            values[texts], kinds[texts] = parsed, NUMBER
    for row in np.flatnonzero(kinds != NUMBER if blanks == "refused" else kinds > NUMBER).tolist():
        try:
            values[row] = _odd_number(cells[row], kinds[row], mark, blanks)
        except Unreadable as cause:
            whose = f"{what} of {names[row]}" if names else what
            text = unreadable(whose, cells[row], cause)
            log.refuse(text, table.place(row, column), f"{table.name}: {cause}")
    return values


def read_number(
    table: CellTable, row: int, column: int, what: str, blanks: Blanks, log: Diagnostics
) -> float | None:
    """Return one cell as a number, or None if it holds none."""
    cell, kind = table.cells[row, column], table.kinds[row, column]
    if kind == NUMBER:
        return float(table.values[row, column])
    try:
        value = _odd_number(cell, kind, table.decimal_mark if kind == TEXT else None, blanks)
    except Unreadable as cause:
        log.refuse(unreadable(what, cell, cause), table.place(row, column))
        return None
    return None if np.isnan(value) else value


def unreadable(what: str, cell: Cell, cause: Unreadable) -> str:
    """Return the message for a cell that cannot be read."""
    if shown(cell) == "blank":
        return f"{what} is blank. Type a number: a blank is never taken as 0."
    return f"{what} is {shown(cell)}, which {cause}."


def not_a_number(cell: Cell) -> Unreadable:
    """Return why a cell that is neither a number nor text cannot be read."""
    if isinstance(cell, CellError):
        return Unreadable("is not a number. Mend the formula, or type a number")
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return Unreadable(f"is too large. Use a unit that keeps it under {LARGEST_NUMBER:g}")
    return Unreadable("is not a number. Format the cell as a number, and type it again")


def share_fault(what: str, value: float) -> str | None:
    """Return what is wrong with a share of the portfolio, if it is not between 0 and 1."""
    if value < 0:
        return f"{what} is {value:g}, but nothing is sold short. Use a share from 0% to 100%."
    if value > 1:
        hint = f"Did you mean {value:g}%?" if value <= 100 else "Use a share from 0% to 100%."
        return f"{what} is {value:g}, which is more than 100%. {hint}"
    return None


def _mark_by_separator(table: CellTable, column: int, log: Diagnostics) -> str | None:
    """Where every figure is like 1,234, go by the file's separator, and say so."""
    for row, text in enumerate(
        table.column_labels(column) if table.separator in (",", ";") else ()
    ):
        if TWO_WAYS.fullmatch(text) and (table.separator == ";" or "," in text):
            mark = "," if table.separator == ";" and "," in text else "."
            start = f"No figure in {table.name} shows its decimal mark"
            if not any(note.text.startswith(start) for note in log.notes):
                log.warn(
                    f'{start}, and "{text}" is read as {parse_number(text, mark):g}. If that is '
                    "wrong, export it with decimal points and no thousands separators.",
                    table.place(row, column),
                )
            return mark
    return None


def _odd_number(cell: Cell, kind: int, mark: str | None, blanks: Blanks) -> float:
    if isinstance(cell, str) and kind == TEXT:
        try:
            return parse_number(cell, mark)
        except Unreadable:
            if blanks != "refused" and is_missing(cell) and (blanks == "gaps" or "#" not in cell):
                return np.nan
            raise
    if kind == BLANK and blanks != "refused":
        return np.nan
    if blanks == "gaps" and isinstance(cell, CellError) and cell.text == "#N/A":
        return np.nan
    raise not_a_number(cell)


def _plain_numbers(texts: list[str], mark: str | None) -> Floats | None:
    """Return a column of a CSV file at once, if it holds nothing but digits and a decimal mark."""
    joined = "\n".join(texts)
    if _NOT_PLAIN.search(joined) or ("." if mark == "," else ",") in joined:
        return None
    try:
        written = joined.replace(",", ".").split("\n") if mark == "," else texts
        values = np.fromiter(map(float, written), float)
    except ValueError:
        return None
    return values if len(values) == len(texts) and abs(values).max() <= LARGEST_NUMBER else None
