"""The Limits range: a group's share of the portfolio, or the portfolio's average of a column."""

from dataclasses import dataclass

from lgp_addin.reading.cells.headers import Records, read_records
from lgp_addin.reading.cells.numbers import read_number, share_fault
from lgp_addin.reading.cells.sizes import MAX_LIMITS
from lgp_addin.reading.cells.table import shown, table_of
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.spreadsheet.grid import Grid
from lgp_engine import Limit
from lgp_engine.errors import InputError

_COLUMNS = {
    "Column": (),
    "Group": (),
    "Min": ("minimum", "atleast", "lower"),
    "Max": ("maximum", "atmost", "upper"),
}
_FIELDS = {name.lower(): name for name in _COLUMNS}


@dataclass(frozen=True, eq=False)
class LimitRows:
    """The limits, each with the row that it came from."""

    records: Records
    limits: list[Limit]


def read_limits(grid: Grid | None, log: Diagnostics) -> LimitRows | None:
    """Read the limits. A row with neither Min nor Max limits nothing, and is passed over."""
    table = table_of(grid, log)
    records = read_records(table, _COLUMNS, ("Column",), log) if table else None
    if records is None:
        return None
    if not {"Min", "Max"} & set(records.columns):
        log.refuse('Limits has no column "Min" or "Max". Add one.', records.header.place())
        return None
    if records.body.height > MAX_LIMITS:
        log.refuse(
            f"There are {records.body.height:,} limits, and the most is {MAX_LIMITS:,}. "
            "Bounds on single assets go in the Min and Max columns of Assets.",
            records.header.place(),
        )
        return None
    found = {row: _limit(records, row, log) for row in range(records.body.height)}
    limits = {row: limit for row, limit in found.items() if limit}
    kept = records.only(list(limits))
    log.locate("limits", lambda subject: kept.locate(subject, _FIELDS))
    return LimitRows(kept, list(limits.values()))


def _limit(records: Records, row: int, log: Diagnostics) -> Limit | None:
    faults = len(log.faults)
    column, group = records.label(row, "Column"), records.label(row, "Group")
    bounds: dict[str, float | None] = {"Min": None, "Max": None}
    for side in bounds:
        if side in records.columns:
            what = f"The {side} of {group or column or 'this limit'}"
            value = read_number(records.body, row, records.columns[side], what, "allowed", log)
            if group and value is not None and (fault := share_fault(what, value)):
                log.refuse(fault, records.place(row, side))
            bounds[side] = value
    if len(log.faults) == faults and bounds == {"Min": None, "Max": None}:
        return None
    if not column:
        log.refuse(
            "This limit names no column. Name a column of Assets, or clear the row.",
            records.place(row, "Column"),
        )
    if not group and records.filled(row, "Group"):
        cell = shown(records.body.cells[row, records.columns["Group"]])
        log.refuse(f"The group is {cell}. Name one, or clear it.", records.place(row, "Group"))
    if len(log.faults) > faults:
        return None
    try:
        return Limit(column, group or None, bounds["Min"], bounds["Max"])
    except InputError as error:
        log.refuse(str(error), records.place(row, "Min"))
        return None
