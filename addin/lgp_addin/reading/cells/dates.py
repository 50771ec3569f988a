"""Cells as dates: real ones, serial numbers, and text in any common spelling."""

import re
from calendar import monthrange
from collections.abc import Iterable, Mapping
from datetime import date
from functools import lru_cache
from itertools import pairwise
from statistics import median

import numpy as np
from numpy.typing import NDArray

from lgp_addin.reading.cells.headers import word
from lgp_addin.reading.cells.spelling import is_number, plain
from lgp_addin.reading.cells.table import CellTable, as_label, shown
from lgp_addin.reading.cells.vocabulary import MONTHS, WEEKDAYS
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.spreadsheet.grid import Cell, Place, day_zero

Days = NDArray[np.datetime64]
DateParts = tuple[int, int, int, str]  # 01/02/2024 as written, with its separator

_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ", re.I)
_TIME = re.compile(
    r"(?:,? (?:at |klo |오[전후] |[上下]午)?|(?<=\d)T|:)\d\d?:\d\d.*$"
    r"|(?<=\d{4}),? (?:klo )?\d\d?\.\d\d(?:\.\d\d)?$|(?<=\d{4}-\d\d-\d\d)(?:Z|[-+]\d\d:\d\d)$"
)
_FIGURES = re.compile(r"(\d{1,4}) ?([-/. 年년]) ?(\d\d?) ?[-/. 月월] ?(\d{1,4})[.日일]?")
_YEAR_MONTH = re.compile(
    r"(?P<year>\d{4})[-/M:年년] ?(?P<month>\d\d?)[月월]?|(?P<m>\d\d?)[-/.](?P<y>\d{4})"
)
_DECIMAL_MONTH = re.compile(r"(18\d\d|19\d\d|20\d\d)[.,](0[1-9]|1[012]|[1-9])")
_QUARTER = re.compile(r"(\d{4})[- ]?Q([1-4])|Q([1-4])[- /]?(\d{4})", re.I)
_TOKENS = re.compile(r"\d+(?:st|nd|rd|th|er)?|[^\W\d_]+", re.I)
_FILLERS = ("de", "of", "г", "r")
_NUMERAL = re.compile(r"\d{4,13}(?:[.,]\d+)?")
_UTC = re.compile(r"[T ](\d\d):(\d\d)(?::00(?:\.0+)?)? ?(?:Z|UTC|GMT|\+00(?::?00)?)$")
_EARLIEST_MIDNIGHT = 13 * 3600  # in UTC: Sydney's. Riyadh, which trades on Sundays, closes before.
_ORDERS = {"day first": (2, 1, 0), "month first": (2, 0, 1), "year first": (0, 1, 2)}

_EPOCH = date(1970, 1, 1).toordinal()
_FIRST, _LAST = date(1800, 1, 1).toordinal(), date(2200, 1, 1).toordinal()


def parse_date(cell: Cell, date1904: bool = False) -> int | DateParts | None:
    """Return a day's ordinal, or figures whose order is still open, or None for no date."""
    if isinstance(cell, date):
        return _within(cell.toordinal()) if cell == cell else None
    if isinstance(cell, str):
        return _from_text(cell, date1904) if len(cell) < 80 else None
    if isinstance(cell, int | float | np.integer) and not isinstance(cell, bool):
        return _from_number(float(cell), date1904)
    return None


def read_dates(table: CellTable, column: int, log: Diagnostics) -> Days:
    """Return a column as dates, with NaT where there is none. The caller judges those cells."""
    cells = table.cells[:, column].tolist()
    if set(map(type, cells)) == {date}:  # as a workbook has them
        counts = np.fromiter(map(date.toordinal, cells), np.int64, len(cells))
        if counts.min() >= _FIRST and counts.max() < _LAST:
            return (counts - _EPOCH).astype("datetime64[D]")
    parsed = {cell: parse_date(cell, table.date1904) for cell in set(cells)}
    figures = {cell: day for cell, day in parsed.items() if isinstance(day, tuple)}
    days = {cell: day for cell, day in parsed.items() if isinstance(day, int)}
    if figures:
        days = _with_figures(days, figures, cells, table, column, log)
    if sum(map(bool, map(_decimal_month, cells[:3] + cells[-3:]))) > 1:
        return _decimal_months(cells)
    ordinals = np.array([days.get(cell, 0) for cell in cells], dtype=np.int64)
    dates: Days = (ordinals - _EPOCH).astype("datetime64[D]")
    dates[ordinals == 0] = np.datetime64("NaT", "D")
    if cells and _utc_time(cells[len(cells) // 2]) is not None:
        return _local_days(dates, cells, table.place(0, column), log)
    return dates


def _utc_time(cell: Cell) -> int | None:
    """Return the second of the day, for Unix time and for a text that says it is in UTC."""
    text = as_label(cell) if isinstance(cell, int | float) else cell
    if not isinstance(text, str):
        return None
    if text.isdecimal() and len(text) in (9, 10, 12, 13):
        return int(text[:-3] if len(text) > 10 else text) % 86_400
    match = _UTC.search(text)
    return 3600 * int(match[1]) + 60 * int(match[2]) if match else None


def _local_days(dates: Days, cells: list[Cell], place: Place, log: Diagnostics) -> Days:
    """East of Greenwich a day begins on the one before in UTC, so Monday passes for Sunday."""
    seconds = np.array([_utc_time(cell) or 0 for cell in cells])
    late = (seconds >= _EARLIEST_MIDNIGHT) & (seconds % 1800 == 0) & ~np.isnat(dates)
    moved: Days = dates + late.astype("timedelta64[D]")
    sundays = np.is_busday(dates[late], "Sun").sum()
    if sundays < max(2, late.sum() / 10) or not np.is_busday(moved[late]).all():
        return dates
    log.note("These times are in UTC, and fall on Sundays, so each is read as the next day.", place)
    return moved


def is_written_date(cell: Cell) -> bool:
    """Tell whether a cell is a date that no price or amount could be."""
    if parse_date(cell) is None:
        return False
    label = as_label(cell)
    return not is_number(label) or (len(label) == 8 and label.isdigit())


def not_a_date(cell: Cell) -> str:
    """Return the message for a cell that should hold a date."""
    which = "" if shown(cell) == "blank" else ", which is not a date"
    return f"The date is {shown(cell)}{which}. Type one such as 2024-01-31."


def _within(ordinal: int) -> int | None:
    return ordinal if _FIRST <= ordinal < _LAST else None


def _day(year: int, month: int, day: int | None = None) -> int | None:
    """Return a day's ordinal. With no day given, it is the month's last."""
    if year < 100:
        year += 2000 if year < 50 else 1900
    elif 2500 < year < 2650:  # Thailand's count
        year -= 543
    try:
        last = monthrange(year, month)[1]
        return _within(date(year, month, last if day is None else day).toordinal())
    except (ValueError, OverflowError):
        return None


def _decimal_month(cell: Cell) -> re.Match[str] | None:
    return _DECIMAL_MONTH.fullmatch(as_label(cell))


def _decimal_months(cells: list[Cell]) -> Days:
    """Read 2021.06. As a number, October is 2021.1, which is January where February is 2021.2."""
    found = [_decimal_month(cell) for cell in cells]
    parts = [match[2] if match else "" for match in found]
    padded = any(part.startswith("0") for part in parts)
    quarterly = set(parts) - {""} == set("1234") and len({m[1] for m in found if m}) > 1
    dates = np.full(len(cells), np.datetime64("NaT", "D"))
    for row, match in enumerate(found):
        if match:
            neighbours = {*parts[max(0, row - 1) : row + 2]}
            october = parts[row] == "1" and (padded or bool(neighbours & {"9", "11"}))
            month = 10 if october else int(parts[row]) * (3 if quarterly else 1)
            if day := _day(int(match[1]), month):
                dates[row] = np.datetime64(day - _EPOCH, "D")
    return dates


def _from_number(number: float, date1904: bool) -> int | None:
    if 3_000 <= number < 80_000:  # serial numbers, from 1908 to 2119
        return day_zero(date1904).toordinal() + int(number)
    if not number.is_integer():
        match = _decimal_month(number)
        return _day(int(match[1]), int(match[2])) if match else None
    whole = int(number)
    if 1900 <= whole <= 2100:
        return _day(whole, 12)
    if 1900_01 <= whole <= 2100_12:
        return _day(whole // 100, whole % 100)
    if 1900_01_01 <= whole <= 2100_12_31:
        return _day(whole // 10_000, whole // 100 % 100, whole % 100)
    for unit in (1, 1000):  # Unix time in seconds or milliseconds, from 1979 to 2096
        if 3e8 <= whole / unit < 4e9:
            return _EPOCH + whole // unit // 86_400
    return None


@lru_cache(maxsize=16_384)  # hundreds of files share their dates
def _from_text(text: str, date1904: bool) -> int | DateParts | None:
    if len(text) == 10 and text[4] == "-" == text[7]:
        try:
            return _within(date.fromisoformat(text).toordinal())
        except ValueError:
            pass
    # The date counts as it is written, which is the exchange's own day in any time zone.
    text = _TIME.sub("", _WEEKDAY.sub("", plain(text)))
    if match := _FIGURES.fullmatch(text):
        first, second, third = int(match[1]), int(match[3]), int(match[4])
        if len(match[1]) > 2:  # Taiwan counts its years from 1912
            return _day(first + 1911 * (100 <= first < 150), second, third)
        figures = (first, second, third, match[2])
        return figures if any(_in_order(figures, order) for order in _ORDERS) else None
    if _NUMERAL.fullmatch(text):
        return _from_number(float(text.replace(",", ".")), date1904)
    if match := _YEAR_MONTH.fullmatch(text):
        return _day(int(match["year"] or match["y"]), int(match["month"] or match["m"]))
    if match := _QUARTER.fullmatch(text):
        return _day(int(match[1] or match[4]), 3 * int(match[2] or match[3]))
    bare = WEEKDAYS.sub("", text)
    return _with_month_name(text) or (_from_text(bare, date1904) if bare != text else None)


def _with_month_name(text: str) -> int | None:
    tokens = [token for token in _TOKENS.findall(text) if token.casefold() not in _FILLERS]
    numerals = [re.sub(r"\D", "", token) for token in tokens if token[0].isdecimal()]
    names = [word(token) for token in tokens if not token[0].isdecimal()]
    if len(names) != 1 or names[0] not in MONTHS or not 1 <= len(numerals) <= 2:
        return None
    year, *day = numerals if len(numerals[0]) == 4 else numerals[::-1]
    if len(year) not in (2, 4) or (len(year) == 2 and not day and tokens[0][0].isdecimal()):
        return None  # "15-Jan" has no year
    return _day(int(year), MONTHS[names[0]], *map(int, day))


def _in_order(figures: DateParts, order: str) -> int | None:
    written = figures[:3]
    year, month, day = (written[at] for at in _ORDERS[order])
    return _day(year, month, day)


def _is_regular(days: Iterable[int]) -> bool:
    """Tell whether dates are evenly spaced, but for weekends, holidays and a missing row."""
    gaps = [later - earlier for earlier, later in pairwise(sorted(set(days)))]
    return len(gaps) > 2 and max(gaps) <= 2 * median(gaps) + 5


def _is_sorted(days: list[int]) -> bool:
    return days == sorted(days) or days == sorted(days, reverse=True)


def _with_figures(
    days: Mapping[Cell, int],
    figures: Mapping[Cell, DateParts],
    cells: list[Cell],
    table: CellTable,
    column: int,
    log: Diagnostics,
) -> dict[Cell, int]:
    """Settle the order of day and month for the whole column, and return all its days."""
    readings = {
        order: {cell: day for cell, one in figures.items() if (day := _in_order(one, order))}
        for order in _ORDERS
    }
    possible = [order for order, read in readings.items() if len(read) == len(figures)]
    regular = [one for one in possible if _is_regular([*days.values(), *readings[one].values()])]
    usual = [order for order in possible if order != "year first"]
    first = next(cell for cell in cells if cell in figures)
    place = table.place(cells.index(first), column)

    if not usual and not regular:
        order = max(("day first", "month first"), key=lambda one: len(readings[one]))
        odd = next(cell for cell in cells if cell in figures and cell not in readings[order])
        log.refuse(
            f"The date {shown(odd)} cannot be read {order}, as the others in this column are. "
            "Write all dates the same way, best as 2024-01-31.",
            table.place(cells.index(odd), column),
        )
        return {**days, **{c: day for one in (*_ORDERS, order) for c, day in readings[one].items()}}
    if len(regular) == 1 and len(possible) > 1:
        order = regular[0]
        if [order] != usual:
            log.note(f"Dates are read {order}, which alone spaces them evenly.", place)
    elif len(usual) < 2 or readings["day first"] == readings["month first"]:
        order = (usual or regular)[0]
    elif all(written[3] == "." for written in figures.values()):
        order = "day first"  # nobody who writes dates with points puts the month first
        log.note(f"Dates such as {shown(first)} are read day first.", place)
    else:
        both = readings["day first"], readings["month first"]
        odd = next(cell for cell in cells if both[0].get(cell) != both[1].get(cell))
        one, other = (f"{date.fromordinal(read[odd]):%d %B %Y}".lstrip("0") for read in both)
        log.refuse(
            f"The date {shown(odd)} can be {one} or {other}, and no other date here tells which. "
            "Write the dates as 2024-01-31.",
            table.place(cells.index(odd), column),
        )
        order = "day first"
    return _unswapped(days, readings[order], cells, table, column, log)


def _unswapped(
    days: Mapping[Cell, int],
    texts: Mapping[Cell, int],
    cells: list[Cell],
    table: CellTable,
    column: int,
    log: Diagnostics,
) -> dict[Cell, int]:
    """Undo a paste into a spreadsheet that expects the other order of day and month.

    It turns the first twelve days of each month into wrong dates, and leaves the rest as text.
    """
    as_read = {**days, **texts}
    converted = {cell: date.fromordinal(day) for cell, day in days.items()}
    if (
        not converted
        or any(isinstance(cell, str) or day.day > 12 for cell, day in converted.items())
        or any(date.fromordinal(day).day <= 12 for day in texts.values())
    ):
        return as_read
    swapped = as_read | {
        cell: date(day.year, day.day, day.month).toordinal() for cell, day in converted.items()
    }

    def is_likely(read: Mapping[Cell, int]) -> bool:
        return _is_regular(read.values()) or _is_sorted([read[c] for c in cells if c in read])

    if swapped == as_read or (is_likely(as_read) and not is_likely(swapped)):
        return as_read
    place = table.place(next(row for row, cell in enumerate(cells) if cell in converted), column)
    cause = (
        "Some dates in this column are text and some are not, as happens when a spreadsheet "
        "swaps day and month on pasting."
    )
    if is_likely(swapped) and not is_likely(as_read):
        log.warn(f"{cause} They were swapped back, which puts them in order.", place)
        return swapped
    log.refuse(f"{cause} Paste them again as text, or write them as 2024-01-31.", place)
    return as_read
