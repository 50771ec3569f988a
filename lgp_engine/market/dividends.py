"""Dividends: what a holding grows to with them reinvested, and signs that some are missing."""

import numpy as np
import pandas as pd

from lgp_engine.errors import Subject
from lgp_engine.labels import listed
from lgp_engine.market.history import History
from lgp_engine.market.spacing import day_of, days_of, shown
from lgp_engine.notes import Note

LEEWAY = 45  # days by which an ex-date may be later than its habit
LONGEST_WAIT = 366  # days: whoever pays at all pays once a year
HABIT = 5  # payments: a year of them, so that uneven halves and quarters are seen

Payments = tuple[np.ndarray, np.ndarray]  # ex-dates and amounts
NO_PAYMENTS: Payments = (np.zeros(0, np.int64), np.zeros(0))


def payments(history: History) -> dict[object, Payments]:
    """Return the dividends of each asset that has any."""
    if history.dividends is None:
        return {}
    days, amounts = days_of(history.dividends["Date"]), history.dividends["Amount"].to_numpy()
    rows = history.dividends.groupby("Asset", sort=False).indices
    return {asset: (days[own], amounts[own]) for asset, own in rows.items()}


def reinvested(days: np.ndarray, prices: np.ndarray, paid: Payments) -> np.ndarray:
    """Return the value of one share whose dividends buy more at the first close without them."""
    ex_days, amounts = paid
    if not len(ex_days):
        return prices
    received = np.bincount(np.searchsorted(days, ex_days), amounts, len(days) + 1)[:-1]
    received[:1] = 0  # paid before the first price, so never to this holder
    return prices * np.cumprod(1 + received / prices)


def total_values(history: History) -> pd.DataFrame:
    """Return each asset's value by date, distributions included. A gap is NaN."""
    if history.prices is None:
        return (1 + history._tables()["returns"]).cumprod()
    table, paid = history.prices, payments(history)
    days, values = days_of(table.index), table.to_numpy(copy=True)
    for column in np.flatnonzero(~history._is_adjusted(table.columns)).tolist():
        rows = ~np.isnan(values[:, column])
        own = paid.get(table.columns[column], NO_PAYMENTS)
        values[rows, column] = reinvested(days[rows], values[rows, column], own)
    return pd.DataFrame(values, table.index, table.columns, copy=False)


def omissions(history: History, since: int) -> list[Note]:
    """Warn where the dividends seem not to cover the time from the day `since` to the end."""
    paid = {asset: np.unique(days) for asset, (days, _) in payments(history).items()}
    if not paid:
        return []
    assert history.prices is not None
    days = days_of(history.prices.index)
    since, end = max(since, int(days[0])), min(day_of(history._end), int(days[-1]))
    first, last = min(own[0] for own in paid.values()), max(own[-1] for own in paid.values())
    waits = [np.diff(own[:HABIT]).max() + LEEWAY for own in paid.values() if len(own) > 1]
    wait = min(np.median(waits), LONGEST_WAIT) if waits else LONGEST_WAIT
    texts = []
    if first > since + wait or last <= end - LONGEST_WAIT:
        texts.append(
            f"The dividends run from {shown(first)} to {shown(last)} only. If others were paid, "
            "yields and total returns are too low."
        )
    overdue = [
        f"{asset} (last on {shown(own[-1])})"
        for asset, own in paid.items()
        if len(own) > 2 and end - 3 * LONGEST_WAIT < own[-1] < end - _longest_wait(own)
    ]
    if overdue and last > end - LONGEST_WAIT:
        texts.append(
            f"The regular dividends of {listed(overdue, 4)} stop early. If later ones were paid, "
            "add them: yields and total returns are too low without."
        )
    return [Note(text, True, Subject("dividends")) for text in texts]


def _longest_wait(ex_days: np.ndarray) -> int:
    return int(np.diff(ex_days[-HABIT:]).max()) + LEEWAY
