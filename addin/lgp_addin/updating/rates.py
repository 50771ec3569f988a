"""Joining new exchange rates to those in a workbook."""

from typing import cast

import pandas as pd

from lgp_addin.importing.imported import table_cells
from lgp_addin.importing.rates import contradiction
from lgp_addin.reading.cells.dates import read_dates
from lgp_addin.reading.cells.spelling import currency_code
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.ranges.rates import find_header, rates_table, read_rates
from lgp_addin.report.formats import counted
from lgp_addin.template.contents import Rows
from lgp_addin.template.data import data_sheet
from lgp_addin.template.forms import as_input
from lgp_addin.updating.draft import Drafts
from lgp_engine.labels import listed

NAME = "Exchange_Rates"


def stored_rates(drafts: Drafts) -> pd.DataFrame | None:
    """Return the workbook's rates, if it has any that can be read."""
    table = rates_table(drafts.grids.get(NAME), Diagnostics())
    return read_rates(table, Diagnostics()) if table else None


def join_rates(drafts: Drafts, new: pd.DataFrame, log: Diagnostics) -> tuple[pd.DataFrame, str]:
    """Add the dates and currencies that the workbook lacks. Return all rates, and what is new."""
    table = rates_table(drafts.grids.get(NAME), log)
    old = read_rates(table, log) if table else None
    if old is not None and (clash := contradiction(old, new)):
        text = f"{clash} Check that the file and the workbook quote against the same currency."
        log.refuse(text, drafts.grids[NAME].place())
    log.settle()
    if NAME not in drafts.grids:
        drafts.add_sheet(as_input(data_sheet(NAME, cast(Rows, table_cells(new)))))
        return new, _told(new.index, [])
    draft, rows = drafts[NAME], dict[pd.Timestamp, int]()
    if table is None or old is None:
        top = last = draft.grid.top
        draft.put(top, dated := draft.grid.left, "Date")
        columns, known = dict[str, int](), pd.DataFrame(index=pd.DatetimeIndex([]))
        for column, code in enumerate(new.columns, dated + 1):
            draft.put(top, columns.setdefault(code, column), code)
    else:
        at, down = find_header(table) or (0, 0)
        top, dated, last = table.place(at).row, table.place(at, down).column, table.place(-1).row
        body, known = table.rows(slice(at + 1, None)), old.groupby(level=0).first()
        days = pd.DatetimeIndex(read_dates(body, down, Diagnostics()))
        rows = dict(zip(days, body.addresses.rows.tolist(), strict=True))
        codes = map(currency_code, table.row_labels(at))
        columns = dict(zip(codes, table.addresses.columns.tolist(), strict=True))
        if draft.old(top, dated) != table.cells[at, down]:
            log.refuse(
                "These rates are text in one column. Split it, and update again.", table.place()
            )
            log.settle()
        # The years before the workbook's rates, and currencies that ended then, are of no use.
        new = new[new.index >= known.index[0]].dropna(axis=1, how="all")
    fresh = new.index.difference(known.index)
    added = draft.add_rows(last, len(fresh), like_last=bool(rows))
    for day, row in zip(fresh, added, strict=True):
        draft.put(rows.setdefault(day, row), dated, day.date())
    draft.show_as_dates(added, dated)
    codes_added = [code for code in new.columns if code not in columns]
    columns |= zip(codes_added, draft.add_columns(top, last + len(fresh), codes_added), strict=True)
    lacking = new.where(known.reindex_like(new).isna())
    for code in lacking.columns:
        for day, rate in lacking[code].dropna().items():
            draft.put(rows[cast(pd.Timestamp, day)], columns[code], rate)
    gaps = "Gaps filled." if lacking.notna().any(axis=None) else ""
    return known.combine_first(new), _told(fresh, codes_added) or gaps


def _told(days: pd.Index, codes: list[str]) -> str:
    told = [f"{counted(len(days), 'new date')}, up to {days.max():%Y-%m-%d}."] if len(days) else []
    return " ".join(told + [f"New rates of {listed(codes, 12)}."] * bool(codes))
