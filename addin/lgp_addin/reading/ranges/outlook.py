"""The ranges Views, Plan and Stress."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np

from lgp_addin.reading.cells.dates import not_a_date, read_dates
from lgp_addin.reading.cells.headers import Records, read_records, word
from lgp_addin.reading.cells.numbers import read_number
from lgp_addin.reading.cells.spelling import is_number, parse_number
from lgp_addin.reading.cells.table import DATE, TEXT, shown, table_of
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.ranges.names import REMARKS, SPELLINGS
from lgp_addin.spreadsheet.grid import Grid
from lgp_engine import InputError, Payment, Shock, View
from lgp_engine.labels import listed

MOST_ROWS = 500
_TYPES = dict.fromkeys(("spend", "spending", "withdraw", "withdrawal", "expense"), "spend")
_TYPES |= dict.fromkeys(("save", "saving", "savings", "contribution", "deposit", "income"), "save")


class _Row:
    """One row's cells. A cell that cannot be read is refused, and gives None."""

    def __init__(self, records: Records, row: int, log: Diagnostics) -> None:
        self.records, self.row, self.log = records, row, log

    def _cell(self, column: str) -> Any:
        return self.records.body.cells[self.row, self.records.columns[column]]

    def refuse(self, column: str, remedy: str) -> None:
        text = f"The {column} is {shown(self._cell(column))}. {remedy}"
        self.log.refuse(text, self.records.place(self.row, column))

    def text(self, column: str, needed: bool = False) -> str | None:
        label = self.records.label(self.row, column)
        if not label and (needed or self.records.filled(self.row, column)):
            self.refuse(column, "Type a name, or clear the row.")
        return label or None

    def number(self, column: str, needed: bool = False) -> float | None:
        if column not in self.records.columns:
            return None
        at, blanks = self.records.columns[column], "refused" if needed else "allowed"
        return read_number(self.records.body, self.row, at, f"The {column}", blanks, self.log)  # type: ignore[arg-type]

    def money(self, column: str) -> float | None:
        cell = self._cell(column)
        if isinstance(cell, str) and is_number(cell):  # money does not have three decimals
            readings = []
            for mark in ".,":
                try:
                    readings.append(parse_number(cell, mark))
                except ValueError:
                    continue
            return max(readings, key=abs)
        return self.number(column, needed=True)

    def year(self, column: str, needed: bool = False) -> float | None:
        if column in self.records.columns and isinstance(cell := self._cell(column), date):
            return cell.year
        return self.number(column, needed)

    def day(self, column: str) -> date | None:
        if not self.records.filled(self.row, column):
            return None
        body, at = self.records.body, self.records.columns[column]
        found = read_dates(body, at, self.log)[self.row]
        bare_year = (
            body.kinds[self.row, at] not in (DATE, TEXT) and body.values[self.row, at] < 3000
        )
        if np.isnat(found) or bare_year:
            self.log.refuse(not_a_date(self._cell(column)), self.records.place(self.row, column))
            return None
        day: date = found.item()
        return day


def _view(row: _Row) -> dict[str, Any]:
    return {
        "asset": row.text("Asset", needed=True),
        "value": row.number("Return", needed=True),
        "versus": row.text("Versus"),
        "confidence": row.number("Confidence"),
    }


def _payment(row: _Row) -> dict[str, Any]:
    kind = _TYPES.get(word(row.records.label(row.row, "Type")))
    if kind is None:
        row.refuse("Type", 'Use "spend" or "save".')
    return {
        "name": row.text("Name", needed=True),
        "type": kind,
        "amount": row.money("Amount"),
        "start": row.year("From", needed=True),
        "end": row.year("To"),
        "growth": row.number("Growth"),
        "rank": row.number("Rank"),
    }


def _shock(row: _Row) -> dict[str, Any]:
    return {
        "scenario": row.text("Scenario", needed=True),
        "asset": row.text("Asset"),
        "value": row.number("Return"),
        "start": row.day("From"),
        "end": row.day("To"),
    }


@dataclass(frozen=True)
class _Layout:
    """A range's columns by the engine's fields."""

    name: str
    fields: Mapping[str, str]
    required: Sequence[str]
    read: Callable[[_Row], dict[str, Any]]
    build: Callable[..., Any]


# fmt: off
_LAYOUTS = (
    _Layout("Views", {"asset": "Asset", "versus": "Versus", "value": "Return",
                      "confidence": "Confidence"}, ("Asset", "Return"), _view, View),
    _Layout("Plan", {"name": "Name", "type": "Type", "amount": "Amount", "start": "From",
                     "end": "To", "growth": "Growth", "rank": "Rank"},
            ("Name", "Type", "Amount", "From"), _payment, Payment),
    _Layout("Stress", {"scenario": "Scenario", "asset": "Asset", "value": "Return", "start": "From",
                       "end": "To"}, ("Scenario",), _shock, Shock),
)
# fmt: on


def read_outlook(grids: Mapping[str, Grid], log: Diagnostics) -> dict[str, list[Any]]:
    """Return the views, the plan and the scenarios that are given, as arguments of `Problem`."""
    found = {layout.name.lower(): _read(layout, grids.get(layout.name), log) for layout in _LAYOUTS}
    return {part: rows for part, rows in found.items() if rows}


def _warn_of_unread(layout: _Layout, records: Records, log: Diagnostics) -> None:
    """A column To under another name would quietly make a yearly payment a single one."""
    absent = [header for header in layout.fields.values() if header not in records.columns]
    for column, label in enumerate(records.header.row_labels(0)):
        unread = column not in records.columns.values() and records.body.kinds[:, column].any()
        if absent and unread and not word(label).startswith(REMARKS):
            log.warn(
                f'{layout.name} has no use for the column "{label}", and lacks {listed(absent)}. '
                "If that is what it holds, rename it.",
                records.header.place(0, column),
            )


def _read(layout: _Layout, grid: Grid | None, log: Diagnostics) -> list[Any]:
    table = table_of(grid, log)
    if table is None:
        return []
    columns = {header: SPELLINGS.get(header, ()) for header in layout.fields.values()}
    records = read_records(table, columns, layout.required, log)
    if records is None:
        return []
    if records.body.height > MOST_ROWS:
        text = f"{layout.name} has {records.body.height:,} rows, and the most is {MOST_ROWS}."
        log.refuse(text, records.header.place())
        return []
    _warn_of_unread(layout, records, log)
    log.locate(layout.name, lambda subject: records.locate(subject, layout.fields))
    rows = []
    for at in range(records.body.height):
        faults, given = len(log.faults), layout.read(_Row(records, at, log))
        if len(log.faults) == faults:
            try:
                rows.append(layout.build(**{k: v for k, v in given.items() if v is not None}))
            except InputError as error:
                place = records.locate(replace(error.subjects[0], row=at), layout.fields)
                log.refuse(str(error), place)
    return rows if len(rows) == records.body.height else []
