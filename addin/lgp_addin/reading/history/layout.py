"""The shape of a history: which asset and field each column holds.

A history can be wide (a column an asset), long (a column that names the asset), a vendor's file
for one asset (Open, High, Low, Close), or have a header row for assets and another for fields.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from lgp_addin.reading.cells.fields import (
    PRICES,
    asset_and_field,
    field_of,
    is_date_header,
    preference,
)
from lgp_addin.reading.cells.headers import word
from lgp_addin.reading.cells.numbers import Blanks
from lgp_addin.reading.cells.spelling import is_missing, is_number
from lgp_addin.reading.cells.table import NUMBER, TEXT, CellTable
from lgp_addin.reading.cells.vocabulary import SPLIT_HEADERS, TRADES, TRANSACTION_HEADERS
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.history.date_columns import (
    LEADING,
    SAMPLE,
    all_date_columns,
    date_column,
    first_row,
    runs_across,
)
from lgp_addin.reading.history.ohlc import find_bars
from lgp_engine.labels import label_key, listed

_FIGURES = (*PRICES, "high", "return", "dividend", "split")


@dataclass(frozen=True)
class FieldColumn:
    """A column of figures. `asset` is None where the headers do not name one."""

    at: int
    dates: int
    asset: str | None
    field: str | None  # None in a wide table, where the range's name says what the figures are
    label: str = ""
    currency: str = ""


@dataclass(frozen=True, eq=False)
class Layout:
    header: CellTable
    body: CellTable
    columns: list[FieldColumn]
    assets: int | None = None  # in a long table, the column that names the asset
    currencies: int | None = None
    adjusts_close: bool = False  # written by yfinance, whose Close includes dividends by default
    blanks: Blanks = "gaps"
    lenient: bool = False  # a stray row is left out, and not refused


def find_layout(
    table: CellTable, kind: str, assets: Collection[str] | None, log: Diagnostics
) -> Layout | None:
    """Return how a history of this `kind` is laid out, or refuse it.

    `assets` has the keys of any that are known.
    """
    if runs_across(table):
        table = table.turned()
    dates = date_column(table)
    if dates is None:
        log.refuse(
            f"{table.name} has no column of dates. It needs a header row, and under it a date "
            "such as 2024-01-31 in each row, followed by that day's figures.",
            table.place(min(1, table.height - 1), 0),
            "no dates",
        )
        return None
    start = first_row(table, dates)
    if start == 0 or table.width < 2:
        cause = "no header row. Add one" if start == 0 else "only dates. Add columns of figures"
        text = f"{table.name} has {cause}: Date, then the name of each asset."
        log.refuse(text, table.place())
        return None
    header, body = table.rows(slice(max(0, start - 4), start)), table.rows(slice(start, None))
    rows = [header.row_labels(row) for row in range(header.height)]
    dated = all_date_columns(rows, body, dates)
    others = [int(at) for at in np.flatnonzero(body.kinds.any(axis=0)) if at not in dated]
    others = [at for at in others if at > dates or not all(_is_counter(row[at]) for row in rows)]
    rows = [row for row in rows if any(row[at] for at in (*others, *dated[1:]))] if others else []
    if not rows:
        text = f"{table.name} has no named column of figures. Put each asset's name above its own."
        log.refuse(text, header.place(-1, dates))
        return None

    def dates_of(at: int) -> int:
        return max((one for one in dated if one < at), default=dates)

    labels = _label_row(rows, dates, assets or ())
    # A fund can be called "Value" or "Dividend", and a ticker LOW or OPEN.
    by_name = assets is not None and set(assets) <= set(map(label_key, labels)) - {"close"}
    named = _two_headers(rows, others, dated)
    if named := named or (None if by_name else _joined_headers([labels[at] for at in others])):
        columns = [
            FieldColumn(at, dates_of(at), asset, field_of(label) or "other", label)
            for at, (asset, label) in zip(others, named, strict=True)
        ]
        by_yfinance = {"price", "ticker"} <= {word(row[dates]) for row in rows}
        return Layout(header, body, _best(columns), adjusts_close=by_yfinance)
    # Beside an open, a high and a low, "Value" is the turnover.
    fields = {field_of(labels[at]) for at in others[:100] if word(labels[at]) != "value"}
    if kind in ("close", "high") and not {*PRICES, "return"} & fields:
        told = _labels_by_figures(header, body, labels, others, dates, by_name, log)
        if told is None:
            return None
        if told is not labels:
            return _by_field(header, body, told, others, dates)
    if not by_name and (layout := _by_field(header, body, labels, others, dates)):
        used = {layout.assets, *(column.at for column in layout.columns)}
        unknown = [labels[at] for at in others if at not in used and not field_of(labels[at])]
        if any(unknown):
            log.note(f"Columns of a history that are not read: {listed(filter(None, unknown))}.")
        if any(_holds_trades(body, at) for at in others[:LEADING] if at not in used):
            log.warn(
                f"{table.name} looks like a ledger of transactions, which has a price only for the "
                "days of a trade. Give each asset's whole history of closes.",
                header.place(-1),
            )
        return layout
    if not by_name and (cause := _no_history(body, labels, others)):
        log.refuse(f"{table.name} {cause}", header.place(-1))
        return None
    empty = [labels[at] for at in np.flatnonzero(~body.kinds.any(axis=0)) if labels[at]]
    if empty and assets is None:
        log.warn(f"Left out, since their columns are empty: {listed(empty)}.", header.place(-1))
    # A name may stand above the dates of its pair of columns, and not above the figures.
    names = [labels[at] or (labels[at - 1] if len(dated) > 1 else "") for at in others]
    money = next((row for row in rows if field_of(row[dates]) == "currency"), None)
    wide = [
        FieldColumn(at, dates_of(at), name, None, currency=money[at] if money else "")
        for at, name in zip(others, names, strict=True)
    ]
    return Layout(header, body, wide)


def _labels_by_figures(
    header: CellTable,
    body: CellTable,
    labels: list[str],
    others: list[int],
    dates: int,
    listed_as_assets: bool,
    log: Diagnostics,
) -> list[str] | None:
    """Return our own headers for one asset's prices, `labels` for others, or None to refuse."""
    many = listed_as_assets and len(others) > LEADING  # more than one asset's file has
    bars = None if many else find_bars(body, dates, others)
    if bars is None:
        return labels
    names = listed(f'"{labels[at]}"' for at in bars.columns)
    text = f"The columns {names} move as the figures of one asset do (its open, high, close …)"
    place = header.place(-1, bars.columns[0])
    if listed_as_assets:
        log.warn(f"{text}, but Assets lists them apart. If so, keep only the close.", place)
        return labels
    if bars.several:
        log.refuse(
            f"{text}, among other assets'. Keep only each one's close, under its name.", place
        )
        return None
    if not bars.fields:
        text = f'{text}, and it cannot be told which is the close. Head that one "Close".'
        log.refuse(text, place, "no close")
        return None
    close = next(labels[at] for at, field in bars.fields.items() if field == "Close")
    log.note(f'{text}, and "{close}" as its close. If it is another, head that one "Close".', place)
    told = dict(enumerate(labels)) | bars.fields
    return list((told if bars.assets is None else told | {bars.assets: "Ticker"}).values())


def _no_history(body: CellTable, labels: list[str], others: list[int]) -> str:
    """Return why these columns are not one asset each, if their words show it."""
    names = [labels[at] for at in others[:LEADING]]
    if TRANSACTION_HEADERS & {
        word(one) for one in names if not one.isupper() or len(one) > 6
    } or any(_is_text(body, at) and _holds_trades(body, at) for at in others[:LEADING]):
        return (
            "is a ledger of transactions, which has a price only for the days of a trade. Give "
            "each asset's whole history of closes."
        )
    if len(names) > 1 and all(field_of(one) == "other" and not one.isupper() for one in names):
        return f'has no column of closes, but only {listed(names)}. Head the one to use "Close".'
    return ""


def _holds_trades(body: CellTable, at: int) -> bool:
    labels = body.rows(slice(SAMPLE)).column_labels(at)
    return 2 * sum(bool(TRADES.search(label)) for label in labels) > len(labels)


def _is_counter(label: str) -> bool:
    return word(label) in ("", "index", "unnamed0", "no", "row")


def _label_row(rows: list[list[str]], dates: int, assets: Collection[str]) -> list[str]:
    """Return the header row that names the columns. Others give a title, units or long names."""
    widest = max(sum(map(bool, row)) for row in rows)

    def fit(at: int) -> tuple[int, ...]:
        row, corner = rows[at], rows[at][dates]
        names = [label for label in row[dates + 1 :] if label]
        return (
            sum(label_key(label) in assets for label in names) > 1,
            is_date_header(corner),
            2 * sum(map(bool, row)) > widest,
            field_of(corner) != "currency" and len(set(names)) == len(names),
            -preference(corner) if field_of(corner) == "asset" else -1000,
            at,
        )

    return rows[max(range(len(rows)), key=fit)]


def _two_headers(
    rows: list[list[str]], others: list[int], dated: list[int]
) -> list[tuple[str, str]] | None:
    """Return the asset and the field of each column, where the headers give both."""

    def spread(row: list[str]) -> list[str]:  # a merged cell names the columns to its right
        last = ""
        full = [
            last := "" if at in dated and is_date_header(label) else label or last
            for at, label in enumerate(row)
        ]
        return [full[at] for at in others]

    def is_fields(row: list[str]) -> bool:
        labels = [row[at] for at in others if row[at]]
        known = [field for label in labels if (field := field_of(label))]
        figures = {*PRICES, "high", "return", "dividend"}
        return 2 * len(known) > len(labels) and bool(figures & set(known))

    kinds = [is_fields(row) for row in rows] if len(rows) > 1 else []
    for fields in (row for row, kind in zip(rows[::-1], kinds[::-1], strict=False) if kind):
        labels = spread(fields)
        if "asset" in map(field_of, labels):
            return None
        for row in (row for row, kind in zip(rows[::-1], kinds[::-1], strict=True) if not kind):
            names = spread(row)
            pairs = list(zip(names, labels, strict=True))
            several = len(set(names)) > 1 and len(set(map(word, labels))) < len(labels)
            headed = field_of(row[dated[0]]) == "asset"
            alone = sum(map(bool, row)) == 1 and labels[0].startswith("PX_")  # as Bloomberg has it
            if all(names) and len(set(pairs)) == len(pairs) and (several or headed or alone):
                return pairs
    return None


def _joined_headers(labels: list[str]) -> list[tuple[str, str]] | None:
    """Return the asset and the field of each column, where one header gives both."""
    joined = None if any(map(field_of, labels[:3])) else asset_and_field(labels)
    return joined if joined and {*PRICES, "return"} & {field_of(one) for _, one in joined} else None


def _by_field(
    header: CellTable, body: CellTable, labels: list[str], others: list[int], dates: int
) -> Layout | None:
    """Return the layout of a table whose headers are fields, and not the names of assets."""
    fields = {at: field_of(labels[at]) for at in others}
    known = [field for field in fields.values() if field]
    texts = [at for at in others[:LEADING] if fields[at] in (None, "asset") and _is_text(body, at)]
    naming = sorted(
        (at for at in others if fields[at] == "asset"), key=lambda at: preference(labels[at])
    )
    figures = [at for at in others if fields[at] in _FIGURES]
    if not figures and len(others) == 2 and (naming or texts):  # a name, a date and one figure
        assets = (naming or texts)[0]
        value = next(at for at in others if at != assets)
        repeats = len(set(body.column_labels(dates))) < body.height
        if (naming or repeats or assets < dates) and not _is_text(body, value):
            return Layout(header, body, [FieldColumn(value, dates, None, None)], assets)
    # LOW, OPEN and NAV are tickers too, and "Value" is a fund, but few tables hold little else.
    words = {word(labels[at]) for at in others}
    prices = {word(labels[at]) for at in figures if fields[at] in (*PRICES, "return")} - {"value"}
    unknown = len(others) - len(known) - len(texts)
    tickers = all(labels[at].isupper() for at in others) and 2 * unknown > len(others)
    sure = bool(prices and not tickers) or "close" in words or {"open", "high", "low"} <= words
    if not figures or not (sure or unknown <= 0):
        return None
    if "split" not in known:
        fields |= {
            at: "split" for at in others if not fields[at] and SPLIT_HEADERS.search(labels[at])
        }
    columns = [
        FieldColumn(at, dates, None, field, labels[at]) for at, field in fields.items() if field
    ]
    columns = _best([column for column in columns if column.field not in ("asset", "currency")])
    if not naming and len(set(body.column_labels(dates))) < 0.6 * body.height:
        naming = texts
    return Layout(
        header,
        body,
        columns,
        naming[0] if naming else None,
        next((at for at in others if fields[at] == "currency"), None),
        adjusts_close={"dividends", "stocksplits"} <= set(map(word, labels)),
    )


def _is_text(body: CellTable, at: int) -> bool:
    if body.kinds[0, at] == NUMBER:
        return False
    sample = body.rows(slice(None, None, 1 + body.height // SAMPLE))
    texts = sample.cells[sample.kinds[:, at] == TEXT, at]
    return 2 * sum(not is_number(text) and not is_missing(text) for text in texts) > sample.height


def _best(columns: list[FieldColumn]) -> list[FieldColumn]:
    """Keep, of the columns that give one field of one asset, those with the best name."""
    best: dict[tuple[str | None, str | None], int] = {}
    for column in columns:
        key = (column.asset, column.field)
        best[key] = min(best.get(key, 1000), preference(column.label))
    return [
        column
        for column in columns
        if column.field != "other" and preference(column.label) == best[column.asset, column.field]
    ]
