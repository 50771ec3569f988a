"""A history in any layout, read into runs of dated figures."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from lgp_addin.reading.cells.dates import Days
from lgp_addin.reading.cells.fields import PRICES
from lgp_addin.reading.cells.headers import word
from lgp_addin.reading.cells.numbers import read_numbers
from lgp_addin.reading.cells.sizes import MAX_ASSETS
from lgp_addin.reading.cells.spelling import (
    currency_code,
    currency_in,
    is_missing,
    is_number,
)
from lgp_addin.reading.cells.table import NUMBER, TEXT, CellTable, Indexes, shown
from lgp_addin.reading.cells.vocabulary import LOG_RETURNS, PERCENT
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.history.calendars import calendar_quotes, find_calendar, may_be_months
from lgp_addin.reading.history.date_columns import with_whole_dates
from lgp_addin.reading.history.layout import FieldColumn, Layout, find_layout
from lgp_addin.reading.history.panels import disagree
from lgp_addin.reading.history.rows import dated_rows, stacked_tables
from lgp_addin.reading.history.runs import Quotes, Run, by_asset
from lgp_addin.reading.history.splits import stated_ratio
from lgp_engine.labels import label_key, listed

_WORDS = {"close": "price", "adjusted": "price", "gain": "capital gain"}


def read_quotes(
    table: CellTable,
    kind: str,
    default: str,
    wanted: Collection[str] | None,
    log: Diagnostics,
    *,
    lenient: bool = False,
    headed: Collection[str] | None = None,
) -> Quotes | None:
    """Read a history in any layout.

    `kind` is the field of figures that have none: "close", "high", "return" or "dividend".
    `default` names the asset if the table does not. Only assets whose keys are `wanted` are read.
    A `lenient` reading, as of a vendor's file, leaves out a stray row with a warning.
    `headed` has the keys of assets that are known to have a column each.
    """
    if calendar := find_calendar(table):
        return calendar_quotes(calendar, kind, default, wanted, log)
    layout = find_layout(with_whole_dates(table), kind, headed if wanted is None else wanted, log)
    if layout is None:
        return None
    if wanted is None and may_be_months(layout.header, layout.body):
        log.warn(
            "These columns are read as assets, with one figure a year. If they are the months of "
            "one asset, head them Jan to Dec.",
            layout.header.place(-1, 1),
        )
    if kind == "return" and LOG_RETURNS.search(" ".join(layout.header.cells.astype(str).flat)):
        log.warn(
            "The header speaks of log returns, but they are read as simple ones, which makes every "
            "return too low. Give EXP(x) - 1 for each, or give prices.",
            layout.header.place(-1),
        )
    layout, below = stacked_tables(replace(layout, lenient=lenient))
    quotes = quotes_in(layout, kind, default, wanted, log)
    if quotes and below:
        _add_tables(quotes, below, kind, default, wanted, log)
    return quotes


def _add_tables(
    quotes: Quotes,
    tables: list[CellTable],
    kind: str,
    default: str,
    wanted: Collection[str] | None,
    log: Diagnostics,
) -> None:
    """Add the tables that go on from the first, and leave out those with other figures for it."""
    left_out = []
    for table in tables:
        own = Diagnostics()
        layout = find_layout(table, kind, None, own)
        more = quotes_in(layout, kind, default, wanted, own) if layout else None
        known = by_asset(quotes.runs, *PRICES, kind)
        if more and not any(
            disagree(run, other)
            for key, runs in by_asset(more.runs, *PRICES, kind).items()
            for run in runs
            for other in known.get(key, ())
        ):
            log.absorb(own)
            quotes.runs.extend(more.runs)
            quotes.others.extend(more.others)
        else:
            left_out.append(table.place())
    if left_out:
        others = f", as are {len(left_out) - 1} more under it" if len(left_out) > 1 else ""
        (log.note if kind == "return" and quotes.named else log.warn)(
            f"Another table begins here, with other figures for the same dates, and is left out"
            f"{others}. To use it, give it alone.",
            left_out[0],
        )


def quotes_in(
    layout: Layout, kind: str, default: str, wanted: Collection[str] | None, log: Diagnostics
) -> Quotes | None:
    """Read a history whose layout is known."""
    table = layout.header
    columns = _of_kind(layout, kind, log)
    if not columns:
        adjusted = ' ("Adj Close", if it includes dividends)' * (kind == "close")
        log.refuse(
            f"{table.name} has no column of {_WORDS.get(kind, kind)}s. Head it "
            f'"{kind.capitalize()}"{adjusted}, or with the name of its asset.',
            layout.header.place(-1, 0),
            "no column of figures",
        )
        return None
    if len({column.asset for column in columns}) > MAX_ASSETS:
        text = (
            f"{table.name} has more than {MAX_ASSETS:,} assets, which is the limit. Leave some out."
        )
        log.refuse(text, table.place())
        return None
    quotes = Quotes([], [], layout.assets is not None or columns[0].asset is not None)
    by_dates: dict[int, list[FieldColumn]] = {}
    for column in columns:
        by_dates.setdefault(column.dates, []).append(column)
    for dates, group in by_dates.items():
        figures = [column.at for column in group]
        body, days = dated_rows(layout, dates, figures, kind == "dividend", log)
        if layout.assets is None:
            quotes.runs.extend(
                _side_by_side(layout, body, days, group, default, wanted, quotes, log)
            )
        else:
            quotes.runs.extend(_stacked(layout, body, days, group, wanted, quotes, log))
    return quotes


def _of_kind(layout: Layout, kind: str, log: Diagnostics) -> list[FieldColumn]:
    """Return the columns to read. Of Close and Adj Close it is Close, so dividends count once."""
    columns = [
        replace(column, field=kind) if column.field is None or _is_value(column) else column
        for column in layout.columns
    ]
    if kind != "close":
        return [column for column in columns if column.field == kind]
    closes = {column.asset for column in columns if column.field == "close"}
    adjusted = {column.asset for column in columns if column.field == "adjusted"}
    if closes & adjusted:
        log.note("Of Close and Adj Close, Close is used, and dividends are counted apart.")
    elif layout.adjusts_close and closes:
        log.note(
            "Prices from yfinance without an Adj Close column are taken as adjusted for dividends, "
            'which is its default. If they are not, set Adjusted prices to "No".'
        )
        columns = [replace(c, field="adjusted") if c.field == "close" else c for c in columns]
        closes = set()
    if not {column.field for column in columns} & set(PRICES):  # a list of dividends or splits
        fields = {column.field for column in columns}
        return columns if fields <= {"dividend", "split"} else []
    return [
        replace(column, field="reference")  # which may show a split
        if column.field == "adjusted" and column.asset in closes
        else column
        for column in columns
        if column.asset in closes | adjusted or layout.adjusts_close
        if column.field != "return"
    ]


def _is_value(column: FieldColumn) -> bool:
    return word(column.label) == "value"


def _side_by_side(
    layout: Layout,
    body: CellTable,
    days: Days,
    columns: list[FieldColumn],
    default: str,
    wanted: Collection[str] | None,
    quotes: Quotes,
    log: Diagnostics,
) -> Iterator[Run]:
    if not body.height:
        return
    clean = body.kinds.max(axis=0) <= NUMBER
    wordy = []
    for column in columns:
        asset, kind = default if column.asset is None else column.asset, str(column.field)
        if not label_key(asset):
            row = int(body.kinds[:, column.at].astype(bool).argmax())
            if any(map(is_number, body.column_labels(column.at))):
                log.refuse(
                    f"The figure {shown(body.cells[row, column.at])} has no header above it. Name "
                    "its asset, or check this row for a stray separator.",
                    body.place(row, column.at),
                    "no header",
                )
        elif wanted is not None and label_key(asset) not in wanted:
            quotes.others.append(asset)
        elif clean[column.at] and column.asset is not None:
            values, currency = body.values[:, column.at], currency_code(column.currency) or None
            percent = _percent(layout, body, column)
            yield Run(asset, kind, days, values, body.addresses, column.at, currency, percent)
        elif wanted is None and column.asset and _holds_only_words(body, column.at):
            wordy.append(asset)
        else:
            yield _run(asset, layout, body, body, days, column, log)
    if wordy:
        log.note(f"Columns of text are left out: {listed(wordy)}.", layout.header.place(-1, 0))


def _stacked(
    layout: Layout,
    body: CellTable,
    days: Days,
    columns: list[FieldColumn],
    wanted: Collection[str] | None,
    quotes: Quotes,
    log: Diagnostics,
) -> Iterator[Run]:
    assert layout.assets is not None
    codes, cells = pd.factorize(body.cells[:, layout.assets], use_na_sentinel=False)
    if len(cells) > 2 * MAX_ASSETS:
        text = (
            f"{body.name} has more than {MAX_ASSETS:,} assets, which is the limit. Leave some out."
        )
        log.refuse(text, layout.header.place(-1, layout.assets))
        return
    order = np.argsort(codes, kind="stable")
    for rows in np.split(order, np.cumsum(np.bincount(codes))[:-1]) if len(codes) else ():
        asset = body.label(rows[0], layout.assets)
        if not label_key(asset):
            for row in rows[:1000].tolist():
                text = "This row names no asset. Type its name, or remove the row."
                log.refuse(text, body.place(row, layout.assets), "no asset")
        elif wanted is not None and label_key(asset) not in wanted:
            quotes.others.append(asset)
        else:
            own, own_days = body.rows(rows), days[rows]
            for column in columns:
                yield _run(asset, layout, own, body, own_days, column, log)


def _run(
    asset: str,
    layout: Layout,
    rows: CellTable,
    whole: CellTable,
    days: Days,
    column: FieldColumn,
    log: Diagnostics,
) -> Run:
    kind = str(column.field)
    what = f"The {_WORDS.get(kind, kind)} of {asset}"
    own = Diagnostics() if kind in ("reference", "split") else log
    values = read_numbers(rows, column.at, what, layout.blanks, own, whole=whole)
    if kind == "split":
        for row in np.flatnonzero(rows.kinds[:, column.at] == TEXT).tolist():
            values[row] = stated_ratio(rows.label(row, column.at), values[row])
    currency = _currency(layout, rows, column, np.flatnonzero(~np.isnan(values)))
    percent = _percent(layout, rows, column)
    return Run(asset, kind, days, values, rows.addresses, column.at, currency, percent)


def _percent(
    layout: Layout, body: CellTable, column: FieldColumn
) -> Literal["", "cells", "header"]:
    if column.field != "return":
        return ""
    if "%" in "".join(body.cells[body.kinds[:, column.at] == TEXT, column.at]):
        return "cells"
    # "60% equity" is a fund's name.
    above = (*layout.header.column_labels(column.at), *layout.header.column_labels(0))
    return "header" if PERCENT.search(re.sub(r"\d ?%", "", " ".join(above))) else ""


def _holds_only_words(body: CellTable, at: int) -> bool:
    kinds = body.kinds[:, at]
    texts = body.cells[kinds == TEXT, at]
    if (kinds == NUMBER).any() or any(map(is_number, texts)):
        return False
    return not all(map(is_missing, texts))


def _currency(layout: Layout, body: CellTable, column: FieldColumn, rows: Indexes) -> str | None:
    if column.field not in PRICES or not len(rows):
        return None
    name = column.currency if layout.currencies is None else body.label(rows[0], layout.currencies)
    if name:
        return currency_code(name)
    cell = body.cells[rows[0], column.at]
    aside = column.label.rpartition("(")[2].removesuffix(")")  # "Close (EUR)"
    return (isinstance(cell, str) and currency_in(cell)) or currency_in(f"1 {aside}")
