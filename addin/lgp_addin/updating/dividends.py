"""Joining new dividends to those in a workbook."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from math import isclose

import pandas as pd

from lgp_addin.errors import Fault, Refusal
from lgp_addin.reading.cells.headers import read_records
from lgp_addin.reading.cells.table import table_of
from lgp_addin.reading.cells.vocabulary import DIVIDEND_AMOUNTS, EX_DATES
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.history.dividends import read_dividends
from lgp_addin.spreadsheet.grid import Place
from lgp_addin.updating.draft import Draft
from lgp_engine.labels import label_key

_COLUMNS = {
    "Asset": ("ticker", "symbol", "fund", "name"),
    "Date": tuple(EX_DATES),
    "Amount": tuple(DIVIDEND_AMOUNTS),
}
_ROUNDING = 0.00051  # vendors give three decimals or more
_SAME_PAYMENT = 4  # days between two vendors' dates for it: some funds pay each week

Payments = dict[str, dict[date, list[tuple[float, Place]]]]  # by the asset's key, then by date


def stored_payments(draft: Draft) -> Payments:
    """Return the payments in the range Dividends, each with its cell."""
    log = Diagnostics()
    table = table_of(draft.grid, log)
    quotes = table and read_dividends(table, "Asset", None, log)
    log.settle()
    found: Payments = defaultdict(lambda: defaultdict(list))
    for run in quotes.runs if quotes else ():
        for row, (day, amount) in enumerate(
            zip(run.days.tolist(), run.values.tolist(), strict=True)
        ):
            if amount > 0:
                found[label_key(run.asset)][day].append((amount, run.place(row)))
    return found


def join_dividends(
    draft: Draft,
    old: Payments,
    new: pd.DataFrame | None,
    splits: Mapping[str, float],
    log: Diagnostics,
) -> int:
    """Add the payments that are new, and return their number.

    The old ones are first multiplied by their asset's entry in `splits`, as its prices were.
    """
    for key, factor in splits.items():
        for amount, place in (one for paid in old[key].values() for one in paid):
            draft.put(place.row, place.column, float(f"{amount * factor:.9g}"))
    given: dict[tuple[str, date], list[float]] = defaultdict(list)
    if new is not None:
        for name, day, amount in zip(new["Asset"], new["Date"].dt.date, new["Amount"], strict=True):
            given[name, day].append(float(amount))
    fresh = []
    for (name, day), amounts in given.items():
        own, factor = old[label_key(name)], splits.get(label_key(name), 1.0)
        total = sum(amounts)
        if day in own and not _agree(known := factor * _total(own[day]), total):
            after = " after the split" if factor != 1 else ""
            log.refuse(
                f"The dividend of {name} on {day} is {known:.6g} here{after}, but {total:.6g} in "
                "the files. If the files are right, clear this row, and update again.",
                own[day][0][1],
                "contradiction",
            )
        elif day not in own and not any(
            _agree(factor * _total(paid), total)
            for other, paid in own.items()
            if abs((other - day).days) <= _SAME_PAYMENT and (name, other) not in given
        ):
            fresh += [(name, day, amount) for amount in amounts]
    log.settle()
    if fresh:
        _append(draft, fresh)
    return len(fresh)


def _total(paid: list[tuple[float, Place]]) -> float:
    return sum(amount for amount, _ in paid)


def _agree(old: float, new: float) -> bool:
    return isclose(old, new, rel_tol=1e-3, abs_tol=_ROUNDING)


def _append(draft: Draft, payments: list[tuple[str, date, float]]) -> None:
    table = table_of(draft.grid, Diagnostics())
    if table is None:
        last = draft.grid.top
        columns = list(draft.add_columns(last, last, list(_COLUMNS)))
    elif records := read_records(table, _COLUMNS, list(_COLUMNS), Diagnostics()):
        last = table.place(-1).row
        columns = [records.header.place(0, records.columns[name]).column for name in _COLUMNS]
    else:
        text = "An update adds dividends under the header Asset, Date, Amount. Lay them out so."
        raise Refusal([Fault(text, draft.grid.place())])
    rows = draft.add_records(last, columns, payments, like_last=bool(table and table.height > 1))
    draft.show_as_dates(rows, columns[1])
