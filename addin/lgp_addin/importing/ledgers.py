"""Telling a ledger of transactions from a list of what is held today."""

from collections import defaultdict
from dataclasses import replace
from itertools import combinations

import numpy as np

from lgp_addin.importing.sections import WIDEST, Section
from lgp_addin.reading.cells.dates import Days, is_written_date, read_dates
from lgp_addin.reading.cells.fields import field_of
from lgp_addin.reading.cells.headers import word
from lgp_addin.reading.cells.table import CellTable
from lgp_addin.reading.cells.vocabulary import (
    CURRENT,
    DATE_HEADERS,
    ORDERS,
    RATINGS,
    TRADES,
    TRANSACTION_HEADERS,
)
from lgp_addin.reading.diagnostics import Diagnostics

_SAMPLE = 200  # rows that are looked at
_STALE = np.timedelta64(31, "D")  # today's prices are not further apart


def refuse_ledger(section: Section, log: Diagnostics) -> None:
    cause, remedy = "is a ledger of transactions, which does not say what is held today", ""
    if not _names_trades(_sample(section)):
        cause = "is a ledger of transactions or of past days: its figures are of several dates"
        remedy = ' If it lists them, give each asset one price, headed "Last price".'
    log.refuse(
        f"{section.header.name} {cause}. Export the account's positions (or holdings) instead."
        + remedy,
        section.header.place(),
    )


def lists_trades(section: Section) -> bool:
    """Tell a ledger from a list of shares rated Buy or Sell, which names each of them once."""
    body, labels = _sample(section).body, section.header.row_labels(0)
    at = next((at for at, one in enumerate(labels) if field_of(one) == "asset"), 0)
    names = body.column_labels(at)
    unnamed = len(set(names)) < len(names) or all(map(is_written_date, names))
    return unnamed and is_ledger(section)


def is_ledger(section: Section) -> bool:
    """Tell transactions from dated lots: they buy and sell, or have the prices of their days."""
    section = _sample(section)
    body = section.body
    dated = [
        at
        for at in range(body.width)
        if 2 * sum(map(is_written_date, body.cells[:, at])) > body.height
    ]
    labels = section.header.row_labels(0)
    if not dated:  # a list of orders
        return any(_holds_trades(body, at) for at in range(body.width) if ORDERS.search(labels[at]))
    if _names_trades(section):
        return True
    # A bond's maturity and an ex-date are not the row's own date.
    own = [
        at
        for at in dated
        if at == section.columns.get("bought") or word(labels[at]) in DATE_HEADERS or at == 0
    ]
    return section.is_valued and any(
        _has_past_prices(section, read_dates(body, at, Diagnostics()), at in own) for at in dated
    )


def _sample(section: Section) -> Section:
    width = max(WIDEST, *(at + 1 for at in (0, *section.columns.values())))
    return replace(section, body=section.body.rows(slice(_SAMPLE)).columns(slice(width)))


def _names_trades(section: Section) -> bool:
    body, labels = section.body, section.header.row_labels(0)
    return bool(TRANSACTION_HEADERS & set(map(word, labels))) or any(
        _holds_trades(body, at) for at in range(body.width) if not RATINGS.search(labels[at])
    )


def _holds_trades(body: CellTable, at: int) -> bool:
    return 3 * sum(bool(TRADES.search(text)) for text in body.column_labels(at)) > body.height


def _has_past_prices(section: Section, days: Days, own_date: bool) -> bool:
    """One asset has other prices on other days, or no header says that they are today's."""
    prices, values = section.numbers("price"), section.numbers("value")
    with np.errstate(all="ignore"):
        leeway = np.where(np.isnan(prices), 0.001 + 1 / abs(values), 0)  # values are rounded
        prices = np.where(np.isnan(prices), values / section.numbers("shares"), prices)
    rows = defaultdict(list)
    for row, name in enumerate(section.body.column_labels(section.naming)):
        if name and not np.isnat(days[row]) and np.isfinite(prices[row] + leeway[row]):
            rows[name].append(row)
    if any(
        days[one] != days[other]
        and abs(prices[one] - prices[other]) > abs(prices[one]) * (leeway[one] + leeway[other])
        for own in rows.values()
        for one, other in combinations(own, 2)
    ):
        return True
    if "bought" not in section.columns and _repeats_every_position(section, days, rows):
        return True
    told = {"cost", "unit_cost", "any_cost"} & set(section.columns)
    if told or not own_date or CURRENT.search(f"{section.label('price')} {section.label('value')}"):
        return False
    days = days[~np.isnat(days)]
    return bool(len(days) and days.max() - days.min() > _STALE)


def _repeats_every_position(section: Section, days: Days, rows: dict[str, list[int]]) -> bool:
    """Statements of a Friday and the Saturday after it have the same prices."""
    figures = section.numbers("shares" if "shares" in section.columns else "value")
    return len(rows) > 1 and all(
        len(set(days[own].tolist())) > 1 and len(set(figures[own].tolist())) < len(own)
        for own in rows.values()
    )
