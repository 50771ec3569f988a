"""A sheet's values and styles as the `sheetData` element of a worksheet.

Text is stored in its cell, so the workbook's table of shared strings never changes. Numbers keep
all 17 digits.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime, time

import numpy as np

from lgp_addin.spreadsheet.grid import Area, column_letters, day_zero
from lgp_addin.spreadsheet.sheets import Formula, Sheet, Style, Value
from lgp_addin.xlsx.markup import escape
from lgp_addin.xlsx.references import LAST_COLUMN, LAST_ROW, column_number
from lgp_addin.xlsx.styles import StyleSheet

_LONGEST_TEXT = 32_767
STARTS_A_FORMULA = ("=", "+", "-", "@")


def extent(sheet: Sheet) -> Area:
    """Return A1 to the last cell with a value or a style. Whole rows and columns do not count."""
    areas = [area for area, _ in sheet.styles]
    bottoms = [area.bottom for area in areas if area.bottom < LAST_ROW]
    rights = [area.right for area in areas if area.right < LAST_COLUMN]
    for block in sheet.blocks:
        if len(block.rows):
            bottoms.append(block.top + len(block.rows) - 1)
            rights.append(block.left + len(block.rows[0]) - 1)
    return Area(1, 1, max([1, *bottoms, *sheet.heights]), max([1, *rights]))


def values_by_row(sheet: Sheet) -> list[list[Value]]:
    """Return the sheet's values from A1, a later block over an earlier one.

    Each row ends with its last block: one long row above many short ones costs only its cells.
    """
    rows: list[list[Value]] = [[] for _ in range(extent(sheet).bottom)]
    for block in sheet.blocks:
        for row, values in enumerate(block.rows, block.top - 1):
            rows[row] += [None] * (block.left - 1 - len(rows[row]))
            rows[row][block.left - 1 : block.left - 1 + len(values)] = values
    return rows


def sheet_data(
    sheet: Sheet, rows: Sequence[Sequence[Value]], styles: StyleSheet, date1904: bool
) -> list[bytes]:
    """Return the sheet's row elements."""
    width = extent(sheet).right
    styled = min(width, max([1, *(area.right for area, _ in sheet.styles)]))
    looks, chosen = _overlaid(sheet, len(rows), styled)
    used = {*np.flatnonzero(np.bincount(chosen.ravel())).tolist(), *([0] if styled < width else [])}
    numbers = {look: styles.number(looks[look]) for look in sorted(used)}
    letters = [column_letters(column + 1) for column in range(width)]
    hidden = {row for first, last in sheet.hidden_rows for row in range(first, last + 1)}
    elements = []
    for row, values in enumerate(rows, 1):
        cells, digits = [], str(row)
        own = chosen[row - 1].tolist() + [0] * (len(values) - styled)
        filled = [*values, *[None] * (styled - len(values))]
        for column, value, look in zip(letters, filled, own, strict=False):
            if type(value) is float and math.isfinite(value):  # nearly all of a large sheet
                cells.append(f'<c r="{column}{digits}" s="{numbers[look]}"><v>{value!r}</v></c>')
            elif value is not None or look:
                style = _style_number(value, looks[look], numbers[look], styles)
                cells.append(cell(row, column, value, style, date1904))
        height = f' ht="{sheet.heights[row]:g}" customHeight="1"' if row in sheet.heights else ""
        height += ' hidden="1"' * (row in hidden)
        if cells or height:
            elements.append(f'<row r="{row}"{height}>{"".join(cells)}</row>'.encode())
    return elements


def cell(row: int, column: str, value: Value, style: int, date1904: bool) -> str:
    """Return one cell's element."""
    opening = f'<c r="{column}{row}" s="{style}"'
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, date):
        value = serial(value, date1904)
    if isinstance(value, Formula):
        kind, result = _result(value.value)
        formula = f"<f{_spill(value, row, column)}>{escape(value.text[1:])}</f>"
        return f"{opening}{kind}>{formula}{result}</c>"
    if isinstance(value, str) and value:
        units = value.encode("utf-16-le", "replace")[: 2 * _LONGEST_TEXT]  # as Excel counts
        text = escape(units.decode("utf-16-le", "ignore"))
        return f'{opening} t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'
    kind, result = _result(None if value == "" else value)
    return f"{opening}{kind}>{result}</c>" if result else f"{opening}/>"


def serial(day: date, date1904: bool) -> float | str | None:
    """Return a date as a count of days, or as text if the workbook's calendar starts later."""
    if day != day:  # pandas' NaT
        return None
    moment = (
        day.replace(tzinfo=None) if isinstance(day, datetime) else datetime.combine(day, time())
    )
    if moment < (datetime(1904, 1, 2) if date1904 else datetime(1900, 3, 1)):
        return day.isoformat()
    return (moment - day_zero(date1904)).total_seconds() / 86_400


def _result(value: str | float | None) -> tuple[str, str]:
    if value is None or value != value:
        return "", ""
    if isinstance(value, str):
        return ' t="str"', f"<v>{escape(value)}</v>"
    if isinstance(value, bool):
        return ' t="b"', f"<v>{value:d}</v>"
    if math.isinf(value):
        return ' t="e"', "<v>#NUM!</v>"
    return "", f"<v>{value if isinstance(value, int) else float(value)!r}</v>"


def _spill(formula: Formula, row: int, column: str) -> str:
    if formula.spill is None:
        return ""
    rows, columns = formula.spill
    last = f"{column_letters(column_number(column) + columns - 1)}{row + rows - 1}"
    return f' t="array" ref="{column}{row}:{last}"'


def date_format(day: date) -> str:
    """Return the format of a date that has no other, with the time of day if it has one."""
    timed = isinstance(day, datetime) and (day.hour or day.minute)
    return "yyyy-mm-dd hh:mm" if timed else "yyyy-mm-dd"


def _style_number(value: Value, look: Style, number: int, styles: StyleSheet) -> int:
    if isinstance(value, str) and value.startswith(STARTS_A_FORMULA):
        return styles.number(look, quoted=True)
    if isinstance(value, date) and look.number_format in (None, "General"):
        return styles.number(replace(look, number_format=date_format(value)))
    return number


def _overlaid(sheet: Sheet, height: int, width: int) -> tuple[list[Style], np.ndarray]:
    """Return the distinct looks that the styles add up to, and each cell's place among them."""
    looks, places = [Style()], {Style(): 0}
    chosen = np.zeros((height, width), dtype=np.int32)
    for area, style in sheet.styles:
        changes = {name: value for name, value in vars(style).items() if value is not None}
        covered = chosen[area.top - 1 : area.bottom, area.left - 1 : area.right]
        becomes = np.arange(len(looks), dtype=np.int32)
        for before in np.flatnonzero(np.bincount(covered.ravel())):
            look = replace(looks[before], **changes)
            becomes[before] = places.setdefault(look, len(looks))
            if len(places) > len(looks):
                looks.append(look)
        covered[...] = becomes[covered]
    return looks, chosen
