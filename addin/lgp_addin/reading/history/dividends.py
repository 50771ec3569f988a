"""Dividends: a table of asset, date and amount, or a column of a price history."""

from collections.abc import Collection, Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from lgp_addin.reading.cells.dates import is_written_date, parse_date
from lgp_addin.reading.cells.fields import PRICES, field_of, is_date_header, preference
from lgp_addin.reading.cells.headers import TITLE_ROWS, word
from lgp_addin.reading.cells.spelling import is_number
from lgp_addin.reading.cells.table import CellTable
from lgp_addin.reading.cells.vocabulary import (
    ANNOUNCEMENTS,
    DIVIDEND_AMOUNTS,
    EX_DATES,
    NO_PAYMENT,
    PAYMENT,
    POSITION_FIELDS,
)
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.history.date_columns import is_header
from lgp_addin.reading.history.layout import FieldColumn, Layout
from lgp_addin.reading.history.quotes import quotes_in, read_quotes
from lgp_addin.reading.history.runs import Quotes, Run, by_asset
from lgp_addin.spreadsheet.grid import Place
from lgp_engine.errors import Subject
from lgp_engine.labels import label_key, listed


def lists_nothing(table: CellTable) -> bool:
    """Tell whether a table is a header alone, and not one payment without a header."""
    if table.height > 1 or not is_header(table):
        return False
    first = table.row_labels(0)
    return is_date_header(first[0]) or not any(map(is_number, first[1:]))


def _starts_with_a_payment(table: CellTable) -> bool:
    first = table.row_labels(0)
    dated = table.width == 3 and parse_date(table.cells[0, 1]) and is_number(first[2])
    return bool(dated and first[0] and not is_date_header(first[0]))


def lists_dividends(table: CellTable) -> bool:
    """Tell a list of payments from a history of prices, by its header."""
    for row in range(min(table.height, TITLE_ROWS)):
        labels = table.row_labels(row)
        words, fields = set(map(word, labels)), set(map(field_of, labels))
        if words & set(EX_DATES) or any(map(is_date_header, labels)):
            paying = words & set(DIVIDEND_AMOUNTS) - {"value"}
            alone = len(labels) - ("asset" in fields) == 2
            return bool(paying and (alone or words & set(EX_DATES)) and not fields & set(PRICES))
    return False


def read_dividends(
    table: CellTable, default: str, wanted: Collection[str] | None, log: Diagnostics
) -> Quotes | None:
    """Read a list of payments, or else a table with a column for each asset."""
    if lists_nothing(table):
        return None
    if _starts_with_a_payment(table):
        # No header, as with the bare name of an Excel table: the columns are in their usual order.
        layout = Layout(table, table, [FieldColumn(2, 1, None, "dividend")], 0, blanks="refused")
        return quotes_in(layout, "dividend", default, wanted, log)
    for row in range(min(table.height, TITLE_ROWS)):
        labels = table.row_labels(row)
        dates = _date_columns(table, row)
        amounts = _amount_columns(table, row, dates) if dates else []
        if not amounts:
            continue
        if _is_money_received(labels, amounts[0]):
            log.refuse(
                f'Beside a quantity, "{labels[amounts[0]]}" is the money that was received. Give '
                'the dividend of one share, headed "Dividend per share".',
                table.place(row, amounts[0]),
            )
            return None
        naming = [at for at, label in enumerate(labels) if field_of(label) == "asset"]
        naming.sort(key=lambda at: preference(labels[at]))
        corner = table.cells[min(row + 1, table.height - 1), 0]
        if not naming and (dates[0], amounts[0]) == (1, 2) and not is_written_date(corner):
            naming = [0]
        header, body = table.rows(slice(row, row + 1)), table.rows(slice(row + 1, None))
        column = FieldColumn(amounts[0], dates[0], None, "dividend")
        layout = Layout(header, body, [column], naming[0] if naming else None)
        # In a list of payments a blank is an omission. Beside daily prices it means "none".
        if "close" not in map(field_of, [label for label in labels if word(label) != "value"]):
            layout = replace(layout, blanks="refused")
        return quotes_in(layout, "dividend", default, wanted, log)
    return read_quotes(table, "dividend", default, wanted, log)


def _amount_columns(table: CellTable, top: int, dates: list[int]) -> list[int]:
    """Return the columns that may hold the payment, best first. A column an asset gives none."""
    labels = table.row_labels(top)
    words = {at: word(one) for at, one in enumerate(labels) if not NO_PAYMENT.search(one)}
    for name in DIVIDEND_AMOUNTS:
        if found := [at for at, own in words.items() if own == name]:
            return found if len(found) == 1 else []
    if not set(words.values()) & set(EX_DATES) and len(dates) < 2:
        return []  # "Dividend Growth" may be a fund
    first = table.row_labels(min(top + 1, table.height - 1))
    found = [at for at in words if PAYMENT.search(labels[at]) and is_number(first[at])]
    found = [at for at in found if at not in dates]
    return found if len(found) == 1 else []


def _is_money_received(labels: list[str], amount: int) -> bool:
    roles = [POSITION_FIELDS.get(word(label), ("",))[0] for label in labels]
    return "shares" in roles and roles[amount] in ("amount", "value")


def _date_columns(table: CellTable, top: int) -> list[int]:
    """Return the columns of dates under this row: the ex-date, and then those nearest to it."""
    labels, first = table.row_labels(top), table.cells[min(top + 1, table.height - 1)]

    def is_ex_date(at: int) -> bool:
        key = word(labels[at])
        return key in EX_DATES or (key.startswith("exdiv") and is_written_date(first[at]))

    found = [at for at, label in enumerate(labels) if is_ex_date(at) or is_date_header(label)]
    return sorted(
        found, key=lambda at: (not is_ex_date(at), bool(ANNOUNCEMENTS.search(labels[at])))
    )


def with_gains(runs: list[Run], log: Diagnostics) -> list[Run]:
    """Return the dividends of a price history. Yahoo's include capital gains; others' do not."""
    gains = by_asset(runs, "gain")
    joined, payers = [], []
    for run in (run for run in runs if run.field == "dividend"):
        for gain in gains.get(label_key(run.asset), ()):
            if gain.days is run.days and (gain.values > 0).any():
                paid = np.nan_to_num(run.values)
                run = replace(run, values=np.where(gain.values > paid, paid + gain.values, paid))
                payers.append(run.asset)
        joined.append(run)
    if payers:
        log.warn(
            f"The dividends of {listed(payers)} include capital gains that were paid out. They are "
            "counted once, and make Dividend higher than the income alone."
        )
    return joined


def dividend_table(runs: Iterable[Run], log: Diagnostics) -> pd.DataFrame:
    """Return the payments, in the columns Asset, Date and Amount."""
    assets: list[str] = []
    days, amounts, sources, lines = [], [], [], []
    for own in by_asset(runs, "dividend").values():
        seen: dict[tuple[int, float], tuple[int, int]] = {}
        for at, run in enumerate(own):
            rows = np.flatnonzero(abs(run.values) > 0)
            payments = zip(
                run.days[rows].astype(int).tolist(), run.values[rows].tolist(), strict=True
            )
            for row, (day, amount) in zip(rows.tolist(), payments, strict=True):
                if amount < 0:
                    text = f"The dividend of {run.asset} is {amount:g}. Type the amount received."
                    log.refuse(text, run.place(row), "negative dividend")
                elif (first := seen.setdefault((day, amount), (at, row))) != (at, row):
                    other = own[first[0]].place(first[1])
                    text = f"This dividend of {run.asset} repeats {other}, and is counted once."
                    log.note(text, run.place(row))
                else:
                    assets.append(own[0].asset)
                    days.append(day)
                    amounts.append(amount)
                    sources.append(run)
                    lines.append(row)

    def locate(subject: Subject) -> Place | None:
        at = subject.row if isinstance(subject.row, int | np.integer) else 0
        return sources[at].place(lines[at]) if sources else None

    log.locate("dividends", locate)
    dates = np.array(days, "datetime64[D]").astype("datetime64[us]")
    return pd.DataFrame({"Asset": assets, "Date": dates, "Amount": np.array(amounts, float)})
