"""The Exchange_Rates range: a date, then a column for each currency."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from lgp_addin.reading.cells.dates import is_written_date, not_a_date, parse_date, read_dates
from lgp_addin.reading.cells.delimited import spread
from lgp_addin.reading.cells.fields import is_date_header
from lgp_addin.reading.cells.headers import TITLE_ROWS
from lgp_addin.reading.cells.numbers import read_numbers
from lgp_addin.reading.cells.spelling import currency_code, is_currency
from lgp_addin.reading.cells.table import NUMBER, CellTable, table_of
from lgp_addin.reading.cells.vocabulary import UNITS_A_EURO
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.spreadsheet.grid import Grid, Place
from lgp_engine.errors import Subject
from lgp_engine.market import ExchangeRates

HEADER = "Date, then a currency's code, such as USD, over each column of its units for one euro"
_FAR = 5.0  # times beyond the usual rates
_LEAP = 3.0  # between neighbouring rates: a slip of the decimal mark, or a redenomination


def rates_table(grid: Grid | None, log: Diagnostics) -> CellTable | None:
    """Return the cells of a table of rates, or None if it has no row under its header."""
    table = table_of(grid and spread(grid), log)
    return table if table and table.height > 1 else None


def find_header(table: CellTable) -> tuple[int, int] | None:
    """Return the header's row and the dates' column, if the table is laid out as rates are."""
    for row in range(min(table.height - 1, TITLE_ROWS)):
        labels = table.row_labels(row)
        dated = [at for at, label in enumerate(labels) if is_date_header(label)]
        if not dated and is_written_date(table.cells[row + 1, 0]):
            dated = [0]
        if dated and any(_code(label) for at, label in enumerate(labels) if at != dated[0]):
            return row, dated[0]
    return None


def read_rates(table: CellTable, log: Diagnostics) -> pd.DataFrame | None:
    """Return the rates by date, oldest first."""
    if (found := find_header(table)) is None:
        log.refuse(f"{table.name} needs a header: {HEADER}.", table.place())
        return None
    (top, dated), faults = found, len(log.faults)
    labels, body = table.row_labels(top), table.rows(slice(top + 1, None))
    body = body.rows(np.flatnonzero([_is_data(body, row, dated) for row in range(body.height)]))
    days, columns = read_dates(body, dated, log), dict[str, int]()
    for row in np.flatnonzero(np.isnat(days)).tolist():
        log.refuse(not_a_date(body.cells[row, dated]), body.place(row, dated), "no date")
    for column, label in enumerate(labels):
        place, code = table.place(top, column), _code(label)
        if column == dated or not (label or body.kinds[:, column].any()):
            continue
        if code is None:
            log.warn(f'The column "{label}" is not read: it is headed by no currency.', place)
        elif columns.setdefault(code, column) != column:
            log.refuse(f"{code} has two columns of rates. Keep one.", place)
    rates = {
        c: read_numbers(body, at, f"The rate of {c}", "gaps", log) for c, at in columns.items()
    }
    if not body.height:
        log.refuse(f"{table.name} has no rates under its header. Add some.", table.place(top))
    if len(log.faults) > faults:
        return None
    header, cells = table.rows(slice(top, top + 1)).addresses, body.addresses

    def locate(subject: Subject) -> Place:
        column = columns.get(str(subject.column), dated)
        if isinstance(subject.row, pd.Timestamp):
            rows = np.flatnonzero(days == np.datetime64(subject.row.date()))
            return cells.place(int(rows[-1]), column)
        return header.place(0, column)

    log.locate("exchange_rates", locate)
    index = pd.DatetimeIndex(days.astype("datetime64[us]"), name="Date")
    return pd.DataFrame(rates, index).sort_index(kind="stable")


def warn_of_leaps(rates: pd.Series, log: Diagnostics) -> None:
    """Warn of a rate that is far from the one before it."""
    known = rates[rates > 0]
    for at in np.flatnonzero(np.abs(np.diff(np.log(known.to_numpy()))) > np.log(_LEAP))[:1]:
        day = known.index[at + 1]
        log.warn(
            f"The rate of {rates.name} goes from {known.iloc[at]:g} to {known.iloc[at + 1]:g} on "
            f"{day:%Y-%m-%d}. Check it: returns and risk follow it.",
            log.place(Subject("exchange_rates", day, rates.name)),
        )


def check_direction(rates: ExchangeRates, used: Iterable[str], log: Diagnostics) -> None:
    """Warn of rates that are the other way round, as most central banks give them, or for 100.

    A currency that is `used` may be too near the base to tell, so the others are heard too.
    """
    table, base = rates.table, rates.base
    days = table.index[table.index >= "2003"]  # until then, a euro was often under a dollar
    used = {code.replace("GBX", "GBP") for code in used}
    if base not in UNITS_A_EURO or days.empty or not used:
        return
    days = days.sort_values()[:: -1 - len(days) // 50]
    odd, told = {}, 0
    for code in sorted({*map(str, table), *used} & UNITS_A_EURO.keys() - {base}):
        with Diagnostics().catching():  # a currency without rates is refused elsewhere
            worths = rates.worth(code, days)
            if np.isnan(worths).all():
                continue
            low, high = UNITS_A_EURO[base]
            low, high = low / UNITS_A_EURO[code][1], high / UNITS_A_EURO[code][0]
            # An update may have added the latest rates from another source.
            worth = float(np.nanmedian(worths) if low <= worths[0] <= high else worths[0])
            usual, inverse = low <= worth <= high, low <= 1 / worth <= high
            told += usual != inverse
            if not usual and (inverse or not low / _FAR < worth < high * _FAR):
                odd[code] = worth
    if odd and (used & odd.keys() or 2 * len(odd) > told):
        code = min(odd, key=lambda one: one not in used)
        log.warn(
            f"By these rates, 1 {code} is about {odd[code]:.4g} {base}, which is unlikely. "
            "Each column must have its currency's units for one euro, or for one of the currency "
            "whose column is all 1s. Divide 1 by any that is the other way round.",
            log.place(Subject("exchange_rates", None, code)),
        )


def _code(label: str) -> str | None:
    return (
        currency_code(label) if is_currency(label) or re.fullmatch("[A-Za-z]{3}", label) else None
    )


def _is_data(body: CellTable, row: int, dated: int) -> bool:
    """A footnote, or the header again, has neither a date nor a figure."""
    if (body.kinds[row] == NUMBER).any() or parse_date(body.cells[row, dated]) is not None:
        return True
    return any(label[:1].isdigit() for label in body.row_labels(row)[dated + 1 :])
