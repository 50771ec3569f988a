"""Judgments as ratios, also where a spreadsheet took 1/3 for a date or 1:3 for a time."""

from datetime import date, datetime, time, timedelta
from math import isclose, isnan, nan

import numpy as np

from lgp_addin.reading.cells.dates import parse_date
from lgp_addin.reading.cells.spelling import Unreadable, is_missing, parse_ratio
from lgp_addin.reading.cells.table import NUMBER, CellTable, Floats, shown
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.spreadsheet.grid import Cell, CellError

SCALE = "Type a number from 1/9 to 9"

_SERIALS = (30_000, 80_000)  # the serial numbers of the dates from 1982 to 2119

Pair = tuple[int, int]


def read_ratios(square: CellTable, labels: list[str], log: Diagnostics) -> Floats:
    """Return the judgments of a square table, with NaN where there is none."""
    values = np.full(square.kinds.shape, nan)
    dates: dict[Pair, date] = {}
    clocks: dict[Pair, float] = {}
    refused: dict[Pair, Unreadable] = {}
    for row, column in np.argwhere(square.kinds).tolist():
        pair = (row, column)
        cell = float(square.values[pair]) if square.kinds[pair] == NUMBER else square.cells[pair]
        try:
            if clock := _as_clock(cell):
                values[pair], clocks[pair] = clock[0] / clock[1], (60 * clock[0] + clock[1]) / 1440
                text = f"is a time of day, and is read as the ratio {clock[0]}:{clock[1]}"
                log.note(f"{labels[row]} : {labels[column]} {text}.", square.place(*pair))
            elif day := _as_date(cell, square.date1904):
                dates[pair] = day
            else:
                values[pair] = _as_ratio(cell)
        except Unreadable as cause:
            refused[pair] = cause

    # The formula =1/B2, opposite a mangled judgment, is mangled too, and says nothing.
    for (row, column), stored in clocks.items():
        if isclose(values[column, row] * stored, 1):
            values[column, row] = nan
    for row, column in dates:
        if values[column, row] < 1 / _SERIALS[0]:
            values[column, row] = nan
    for (row, column), why in refused.items():
        cell, opposite = square.cells[row, column], square.cells[column, row]
        worded = isinstance(opposite, str) and bool(square.kinds[column, row])
        echo = "#VALUE!" if worded else "#DIV/0!" if square.values[column, row] == 0 else None
        if isinstance(cell, CellError) and cell.text == echo:
            continue  # the same formula, opposite text such as "1:3", or opposite a refused 0
        log.refuse(
            f"{labels[row]} : {labels[column]} is {shown(cell)}, which {why}.",
            square.place(row, column),
        )
    _restore_fractions(dates, values, square, labels, log)
    return values


def _as_ratio(cell: Cell) -> float:
    if isinstance(cell, str):
        if "#" not in cell and is_missing(cell):
            return nan
        try:
            cell = parse_ratio(cell)
        except Unreadable:
            raise Unreadable(f"is not a judgment. {SCALE}") from None
    if not isinstance(cell, float):
        raise Unreadable(f"is not a judgment. {SCALE}, or clear the cell")
    if cell <= 0:
        raise Unreadable(f"is not above 0. {SCALE}: 1/3 says that the row matters less")
    return cell


def _as_clock(cell: Cell) -> tuple[int, int] | None:
    """Return 1 and 3 for the time 01:03, which is also stored as 63/1440 of a day."""
    if isinstance(cell, time) or (isinstance(cell, datetime) and cell.year < 1905):
        minutes = 60.0 * cell.hour + cell.minute + cell.second / 60
    elif isinstance(cell, timedelta):
        minutes = cell.total_seconds() / 60
    elif isinstance(cell, float) and cell < 1 and round(cell, 4) != cell:
        minutes = cell * 1440
    else:
        return None
    first, second = divmod(round(minutes), 60)
    exact = abs(minutes - round(minutes)) < (1e-6 if isinstance(cell, float) else 0.02)
    return (first, second) if exact and 1 <= first <= 9 and 1 <= second <= 9 else None


def _as_date(cell: Cell, date1904: bool) -> date | None:
    is_serial = isinstance(cell, float) and cell.is_integer() and _SERIALS[0] <= cell < _SERIALS[1]
    day = parse_date(cell, date1904) if is_serial or isinstance(cell, date) else None
    return date.fromordinal(day) if isinstance(day, int) else None


def _restore_fractions(
    dates: dict[Pair, date], values: Floats, square: CellTable, labels: list[str], log: Diagnostics
) -> None:
    """Read 3 January as 1/3 and 1 March as 1/3 too; 2 March can be 2/3 or 3/2.

    The cell opposite tells which. Failing that, the other dates tell which way round this
    spreadsheet reads what is typed, since nobody types 3/1 for 3.
    """
    told: dict[Pair, bool] = {}  # whether the month was typed first
    for (row, column), day in dates.items():
        opposite = values[column, row]
        if day.day == day.month or isnan(opposite):
            continue
        for month_first, (above, below) in enumerate(((day.day, day.month), (day.month, day.day))):
            if isclose(above / below * opposite, 1, rel_tol=0.03):
                told[row, column] = bool(month_first)
    units = {
        pair: day.month == 1 for pair, day in dates.items() if (day.day == 1) != (day.month == 1)
    }
    habits = set((units | told).values())
    habit = next(iter(habits)) if len(habits) == 1 else None

    for (row, column), day in dates.items():
        pair, name = (row, column), f"{labels[row]} : {labels[column]}"
        order = told.get(pair, units.get(pair, True if day.day == day.month else habit))
        stored = f"{name} is the date {day.day} {day:%B}"
        remedy = "Type it with an equals sign, as in"
        if max(day.day, day.month) > 9:
            text = f"{stored}, and not a judgment. {SCALE}. Type a fraction as =1/3."
            log.refuse(text, square.place(*pair))
        elif order is None:
            one, other = f"{day.day}/{day.month}", f"{day.month}/{day.day}"
            text = f"{stored}, which can stand for {one} or {other}. {remedy} ={one}."
            log.refuse(text, square.place(*pair))
        else:
            above, below = (day.month, day.day) if order else (day.day, day.month)
            values[pair] = above / below
            text = f"{stored}, and is read as {above}/{below}. {remedy} ={above}/{below}."
            log.note(text, square.place(*pair))
