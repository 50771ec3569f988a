"""The ranges Accounts and Holdings: a row for each account, and a row for each tax lot."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from lgp_addin.reading.cells.dates import not_a_date, read_dates
from lgp_addin.reading.cells.headers import Records, read_records
from lgp_addin.reading.cells.numbers import read_numbers
from lgp_addin.reading.cells.spelling import is_missing
from lgp_addin.reading.cells.table import OTHER, shown, table_of
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.ranges import names
from lgp_addin.spreadsheet.grid import Grid

# The first two of each are required.
COLUMNS = {
    "Accounts": ("Account", "Type", "Cash"),
    "Holdings": ("Asset", "Shares", "Account", "Cost", "Bought"),
}
HEADERS = {name: names.HEADERS[name] for name in COLUMNS}
_NUMBERS = ("Cash", "Shares", "Cost")


def read_household(grids: Mapping[str, Grid], log: Diagnostics) -> dict[str, pd.DataFrame]:
    """Return the tables that have rows, under the names of their arguments of `Problem`."""
    found = {name.lower(): records_of(name, grids.get(name), log) for name in COLUMNS}
    return {
        name: _frame(name, records, log)
        for name, records in found.items()
        if records is not None and records.body.height
    }


def records_of(name: str, grid: Grid | None, log: Diagnostics) -> Records | None:
    """Return the rows of Accounts or of Holdings."""
    table = table_of(grid, log)
    spellings = {column: names.SPELLINGS.get(column, ()) for column in COLUMNS[name]}
    return read_records(table, spellings, list(spellings)[:2], log) if table else None


def _frame(part: str, records: Records, log: Diagnostics) -> pd.DataFrame:
    body, data = records.body, dict[str, object]()
    fields = {name.lower(): name for name in records.columns}
    log.locate(part, lambda subject: records.locate(subject, fields))
    owners = body.column_labels(next(iter(records.columns.values())))
    for name, column in records.columns.items():
        if name in _NUMBERS:
            data[name] = read_numbers(body, column, name, "allowed", log, owners)
        elif name == "Bought":
            days = data[name] = read_dates(body, column, log)
            for row in np.flatnonzero(np.isnat(days) & (body.kinds[:, column] > 0)).tolist():
                if not is_missing(label := body.label(row, column)) or not label:
                    text = not_a_date(body.cells[row, column])
                    log.refuse(text, body.place(row, column), "no date of purchase")
        else:
            data[name] = [label or None for label in body.column_labels(column)]
            for row in np.flatnonzero(body.kinds[:, column] == OTHER).tolist():
                text = f"The {name} is {shown(body.cells[row, column])}. Type it."
                log.refuse(text, body.place(row, column), f"no {name}")
    return pd.DataFrame(data)
