"""A history as dated figures: one run for each asset and field, with the cell of every figure."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from lgp_addin.reading.cells.dates import Days, not_a_date, read_dates
from lgp_addin.reading.cells.fields import PRICES, is_date_header
from lgp_addin.reading.cells.headers import word
from lgp_addin.reading.cells.numbers import read_numbers
from lgp_addin.reading.cells.sizes import MAX_ASSETS
from lgp_addin.reading.cells.spelling import currency_code, currency_in, is_missing, is_number
from lgp_addin.reading.cells.table import NUMBER, TEXT, Addresses, CellTable, Floats, Indexes, shown
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.history.layout import FieldColumn, Layout, find_layout
from lgp_addin.reading.ranges.assets import SUMMARIES
from lgp_addin.spreadsheet.grid import Place
from lgp_engine.labels import label_key, listed

_WORDS = {"close": "price", "adjusted": "price", "gain": "capital gain"}


@dataclass(frozen=True, eq=False)
class Run:
    """One field of one asset, in the order of its rows. NaN is a gap."""

    asset: str
    field: str
    days: Days
    values: Floats
    addresses: Addresses  # of those rows
    column: int
    currency: str | None = None

    def place(self, row: int = 0) -> Place:
        return self.addresses.place(row, self.column)


@dataclass(frozen=True, eq=False)
class Quotes:
    """The runs of a table. `others` are the assets that it holds besides, which were not read."""

    runs: list[Run]
    others: list[str] = field(default_factory=list)
    named: bool = True  # False if the table does not say which asset it is about


def read_quotes(
    table: CellTable, kind: str, default: str, wanted: Collection[str] | None, log: Diagnostics
) -> Quotes | None:
    """Read a history in any layout.

    `kind` is the field of figures that have none: "close", "high", "return" or "dividend".
    `default` names the asset if the table does not. Only assets whose keys are `wanted` are read.
    """
    layout = find_layout(table, wanted, log)
    return quotes_in(layout, kind, default, wanted, log) if layout else None


def quotes_in(
    layout: Layout, kind: str, default: str, wanted: Collection[str] | None, log: Diagnostics
) -> Quotes | None:
    """Read a history whose layout is known."""
    table = layout.header
    columns = _of_kind(layout, kind, log)
    if not columns:
        log.refuse(
            f"{table.name} has no column of {_WORDS.get(kind, kind)}s. Head it "
            f'"{kind.capitalize()}", or with the name of its asset.',
            layout.header.place(-1, 0),
        )
        return None
    if kind == "return" and (marked := _marked_percent(layout, columns)):
        log.warn(
            f"The header of {listed(marked)} says %, but its figures are read as they stand: 0.5 "
            'is 50%. If they are percentages, write them as "0.5%".',
            layout.header.place(-1, 0),
        )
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
        body, days = _dated_rows(layout.body, dates, [column.at for column in group], log)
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
    return [
        column
        for column in columns
        if column.asset in closes | adjusted or layout.adjusts_close
        if column.field != "return" and not (column.field == "adjusted" and column.asset in closes)
    ]


def _marked_percent(layout: Layout, columns: list[FieldColumn]) -> list[str]:
    return [
        label
        for column in columns
        if "%" in (label := column.label or column.asset or "")
        and not any("%" in cell for cell in layout.body.column_labels(column.at))
    ]


def _is_value(column: FieldColumn) -> bool:
    return word(column.label) == "value"


def _dated_rows(
    body: CellTable, dates: int, figures: list[int], log: Diagnostics
) -> tuple[CellTable, Days]:
    """Return the rows that have a date. Footnotes and repeated headers have no figures either."""
    days = read_dates(body, dates, log)
    undated = np.flatnonzero(np.isnat(days))
    if not len(undated):
        return body, days
    with_figures = undated[body.kinds[undated][:, figures].any(axis=1)]
    for row in with_figures[:1000].tolist():
        kinds, cells, label = (
            body.kinds[row, figures],
            body.cells[row, figures],
            body.label(row, dates),
        )
        if SUMMARIES & set(map(word, body.row_labels(row)[: dates + 1])):
            log.note("This row sums up the others, and is left out.", body.place(row, 0))
        elif not is_date_header(label) and (
            (kinds == NUMBER).any() or any(map(is_number, cells[kinds == TEXT]))
        ):
            log.refuse(not_a_date(body.cells[row, dates]), body.place(row, dates))
    for row in np.setdiff1d(undated, with_figures)[:1000].tolist():
        # A whole line in one cell, as when it has another separator than the rest.
        label = body.label(row, dates)
        if label[:1].isdigit() and sum(map(str.isdigit, label)) > max(8, len(label) / 2):
            log.refuse(not_a_date(body.cells[row, dates]), body.place(row, dates))
    dated = np.flatnonzero(~np.isnat(days))
    return body.rows(dated), days[dated]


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
                )
        elif wanted is not None and label_key(asset) not in wanted:
            quotes.others.append(asset)
        elif clean[column.at] and column.asset is not None:
            values, currency = body.values[:, column.at], currency_code(column.currency) or None
            yield Run(asset, kind, days, values, body.addresses, column.at, currency)
        elif wanted is None and column.asset and _holds_only_words(body, column.at):
            wordy.append(asset)
        else:
            what = f"The {_WORDS.get(kind, kind)} of {asset}"
            values = read_numbers(body, column.at, what, layout.blanks, log)
            currency = _currency(layout, body, column, np.flatnonzero(~np.isnan(values)))
            yield Run(asset, kind, days, values, body.addresses, column.at, currency)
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
                log.refuse(text, body.place(row, layout.assets))
        elif wanted is not None and label_key(asset) not in wanted:
            quotes.others.append(asset)
        else:
            own, own_days = body.rows(rows), days[rows]
            for column in columns:
                kind = str(column.field)
                what = f"The {_WORDS.get(kind, kind)} of {asset}"
                values = read_numbers(own, column.at, what, layout.blanks, log, whole=body)
                currency = _currency(layout, own, column, np.flatnonzero(~np.isnan(values)))
                yield Run(asset, kind, own_days, values, own.addresses, column.at, currency)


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
