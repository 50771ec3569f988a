"""The Settings range."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from lgp_addin.reading.cells.dates import read_dates
from lgp_addin.reading.cells.headers import word
from lgp_addin.reading.cells.numbers import read_number, share_fault
from lgp_addin.reading.cells.spelling import Unreadable, is_number, parse_number, plain
from lgp_addin.reading.cells.table import CellTable, compact, shown, whole_table
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.settings import SETTINGS, SettingRow, Settings
from lgp_addin.spreadsheet.grid import Grid, Place
from lgp_engine.labels import did_you_mean, listed

_BY_WORD = {word(setting.name): setting for setting in SETTINGS}
_HEADERS = ("setting", "settings", "name", "parameter", "option", "key")
_OTHER_SPELLINGS = {
    "ewma": "exponentiallyweighted", "exponential": "exponentiallyweighted", "minimax": "minmax",
    "chebyshev": "minmax", "my": "mine", "mygoals": "mine", "revisedgoals": "revised",
    "true": "yes", "1": "yes", "false": "no", "0": "no",
}  # fmt: skip
_NOT_GIVEN = ("none", "nolimit", "default")
_SPAN = re.compile(r"(.+?) ?(y|yrs?|years?|q|quarters?|m|mo|months?|w|weeks?|d|days?)", re.I)
_IN_A_YEAR = {"y": 1, "q": 4, "m": 12, "w": 365.25 / 7, "d": 365.25}
_LONGEST_SPAN = 100  # years; 252 or 756 was meant as a number of days


def setting_named(label: str) -> SettingRow | None:
    return _BY_WORD.get(word(label))


def setting_place(grid: Grid | None, name: str) -> Place | None:
    """Return the cell that holds a setting's value, such as that of "Use goals"."""
    table = _pairs(grid, Diagnostics())
    words = [word(label) for label in table.column_labels(0)] if table else []
    if table is None or word(name) not in words:
        return None
    place = table.place(words.index(word(name)), min(1, table.width - 1))
    return place if table.width > 1 else replace(place, column=place.column + 1)


def settings_in(grid: Grid | None, log: Diagnostics) -> Settings:
    """Read the settings. One that is refused keeps its default, so that reading can go on."""
    table = _pairs(grid, log)
    if table is None:
        return Settings()
    given: dict[str, Any] = {}
    places: dict[str, Place] = {}
    for row, label in enumerate(table.column_labels(0)):
        setting, filled = _BY_WORD.get(word(label)), table.width > 1 and table.kinds[row, 1]
        if setting and table.width > 1 and (filled or word(label) not in places):
            argument = setting.goes_to[1] if setting.goes_to else setting.field
            places[word(label)] = places[word(argument)] = table.place(row, 1)
        if not filled:
            continue
        if setting is None:
            if word(label) not in _HEADERS:
                log.refuse(_unknown(label), table.place(row, 0))
            continue
        value = setting_value(setting, table, row, log)
        if value is not None and given.setdefault(setting.field, value) != value:
            log.refuse(f"{setting.name} is set twice. Keep one row.", table.place(row, 0))
    if table.width == 1 and grid is not None and max(map(len, grid.rows)) == 1:
        log.refuse("Settings needs two columns: Setting and Value.", table.place())
    log.locate("settings", lambda subject: places.get(word(str(subject.row))))
    return Settings(**given)


def _pairs(grid: Grid | None, log: Diagnostics) -> CellTable | None:
    """Return the rows of the range with the names in the first column, the values in the second."""
    table = whole_table(grid, log) if grid is not None else None
    if table is None:
        return None
    table = table.columns(slice(int(table.kinds.any(axis=0).argmax()), None))
    for row in range(min(table.height, 10)):
        words = [word(label) for label in table.row_labels(row)]
        if "setting" in words and "value" in words:
            body = table.columns(np.array([words.index("setting"), words.index("value")]))
            return body.rows(slice(row, None))
    across = sum(word(label) in _BY_WORD for label in table.row_labels(0))
    return compact(table).turned() if across > 1 else table


def _unknown(label: str) -> str:
    if not label:
        return "This value belongs to no setting. Name the setting, or clear the row."
    names = [setting.name for setting in SETTINGS]
    hint = did_you_mean(label, names) or f" The settings are {listed(names, len(names))}."
    return f'There is no setting "{label}".{hint}'


def setting_value(setting: SettingRow, table: CellTable, row: int, log: Diagnostics) -> Any:
    """Read the second cell of a row. None is "not given", or refused."""
    cell, label, place = table.cells[row, 1], table.label(row, 1), table.place(row, 1)
    if word(label) in _NOT_GIVEN:
        return None
    if setting.kind == "choice":
        return _choice(setting, table, row, log)
    if setting.kind in ("name", "objective"):
        if not label:
            log.refuse(f"{setting.name} is {shown(cell)}. Type a name, or clear it.", place)
        return label or None
    if setting.kind == "date":
        day = read_dates(table.rows(slice(row, row + 1)), 1, log)[0]
        if np.isnat(day):
            log.refuse(f"{setting.name} is {shown(cell)}. Type a date: 2024-01-31.", place)
        return day.item()
    if word(label) in setting.words:
        return setting.words[word(label)]
    value = _in_own_unit(setting, label) if isinstance(cell, str) else None
    if value is None:
        value = read_number(table, row, 1, setting.name, "allowed", log)
    if value is None:
        return None
    if fault := setting.check(setting.name, value) if setting.check else _fault(setting, value):
        log.refuse(fault, place)
        return None
    if doubt := setting.doubt and setting.doubt(setting.name, value):
        log.warn(doubt, place)
    return int(value) if setting.kind == "count" else value


def _choice(setting: SettingRow, table: CellTable, row: int, log: Diagnostics) -> Any:
    label = table.label(row, 1)
    given = f"{parse_number(label, '.'):g}" if is_number(label) else word(label)
    given = _OTHER_SPELLINGS.get(given, given)
    choice = next((one for one in setting.choices if word(one) == given), None)
    if choice is None and label and setting.takes_names:
        names = label.split(";" if ";" in label else ",")
        return tuple(filter(None, map(str.strip, names))) or None
    if choice is None:
        log.refuse(
            f"{setting.name} is {shown(table.cells[row, 1])}, but it must be one of "
            f"{', '.join(setting.choices)}.{did_you_mean(label, setting.choices)}",
            table.place(row, 1),
        )
        return None
    return setting.meaning(choice)


def _in_own_unit(setting: SettingRow, text: str) -> float | None:
    """Read "18 months", "30 s" and "100,000", which make sense only for their own setting."""
    text = plain(text)
    try:
        if setting.kind == "years" and (span := _SPAN.fullmatch(text)):
            return parse_number(span[1]) / _IN_A_YEAR[span[2][0].lower()]
        if setting.unit:
            return parse_number(re.sub(f" ?({setting.unit})$", "", text))
        if setting.kind == "money" and is_number(text):  # money does not have three decimals
            return max(parse_number(text, mark) for mark in ".,")
    except Unreadable:
        pass
    return None


def _fault(setting: SettingRow, value: float) -> str | None:
    name = setting.name
    if setting.kind == "share":
        return share_fault(name, value)
    if value <= 0:
        return f"{name} is {value:g}. Use a number above 0, or clear the cell."
    if setting.kind == "count" and not value.is_integer():
        return f"{name} is {value:g}. Use a whole number."
    if setting.kind == "years" and value > _LONGEST_SPAN:
        return f'{name} is {value:g} years. Give it in years, or with a unit: "{value:g} days".'
    return None
