"""The returns inside the risk window, when assets do not share one calendar."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lgp_engine.errors import InputError, Subject
from lgp_engine.labels import listed
from lgp_engine.market.history import History
from lgp_engine.market.spacing import (
    conventional_rate,
    days_of,
    described,
    last_day,
    periods_per_year,
    shown,
    unbroken,
    usual_step,
    years_before,
)

PRICE_WINDOW = 3  # years, the span of the longest criterion


@dataclass(frozen=True, eq=False)
class Periods:
    """Returns by the day on which they end and by asset. NaN is "none".

    `own` runs from each of an asset's prices to its next, and gives its variance. `paired` keeps
    those that span exactly one row, so that two assets' returns cover the same time. An asset
    with few of those (monthly among daily) is in `sparse`, sparsest last, and is paired with
    the others on its own dates, from `prices`, which has one more row than the returns.
    """

    assets: pd.Index
    days: np.ndarray
    own: np.ndarray
    paired: np.ndarray
    rates: np.ndarray  # each asset's periods in a year
    prices: np.ndarray | None = None
    sparse: tuple[int, ...] = ()

    @property
    def counts(self) -> np.ndarray:
        return (~np.isnan(self.own)).sum(axis=0)


def window(history: History) -> pd.DataFrame:
    """Return the rows of the risk window; of prices, with the one that opens it."""
    table = history._tables()[history.source]
    priced = history.source == "prices"
    years = history.risk_window or (PRICE_WINDOW if priced else None)
    if years is None:
        return table
    days = days_of(table.index)
    start = years_before(last_day(days, history._end), years, usual_step(days))
    return table.iloc[max(0, int(np.searchsorted(days, start, side="right")) - priced) :]


def periods_of(table: pd.DataFrame, part: str) -> Periods:
    """Return the periods of a window of prices or returns."""
    days, values = days_of(table.index), table.to_numpy()
    known = ~np.isnan(values)
    _require_two(known.sum(axis=0) - (part == "prices"), table, part)
    ragged = np.flatnonzero(~known.all(axis=0))
    if part == "returns":
        rates = np.full(values.shape[1], float(conventional_rate(days)))
        rates[ragged] = [conventional_rate(days[known[:, column]]) for column in ragged]
        _require_one_spacing(rates, table.columns)
        return Periods(table.columns, days, values, values, rates)
    paired = values[1:] / values[:-1] - 1
    paired[~unbroken(days)] = np.nan
    own = paired.copy() if len(ragged) else paired
    rates = np.full(values.shape[1], float(periods_per_year(days)))
    for column in ragged:
        rows = np.flatnonzero(known[:, column])
        prices = values[rows, column]
        own[rows[1:] - 1, column] = np.where(
            unbroken(days[rows]), prices[1:] / prices[:-1] - 1, np.nan
        )
        rates[column] = periods_per_year(days[rows])
    counts = (~np.isnan(own)).sum(axis=0)
    _require_two(counts, table, part)
    sparse = np.flatnonzero(2 * (~np.isnan(paired)).sum(axis=0) < counts).tolist()
    # The later one's dates are used for a pair, so a tie goes by the dates, never by a name.
    in_order = tuple(sorted(sparse, key=lambda at: (-counts[at], known[:, at].tobytes())))
    return Periods(table.columns, days[1:], own, paired, rates, values, in_order)


def shared_returns(table: pd.DataFrame, part: str, rate: float) -> tuple[pd.DataFrame, float]:
    """Return the periods that every column covers, and how many of them make a year.

    Measures such as CVaR need whole rows. A holiday of one market joins two periods for all,
    so that no gain or loss goes missing.
    """
    if part == "returns":
        return table.dropna(), rate
    known = table.notna().to_numpy()
    if not known.all():
        alive = table.ffill(limit_area="inside")
        rows = np.flatnonzero(alive.notna().all(axis=1))
        table, known = alive.iloc[rows], known[rows]
        complete, sparsest = known.all(axis=1), known[:, known.sum(axis=0).argmin()]
        # Among hundreds of assets some price is missing on most days: then the last one stands.
        kept = complete if 2 * complete.sum() >= sparsest.sum() else sparsest
        table = table.iloc[np.flatnonzero(kept)]
    if len(table) < 2:
        return table.iloc[:0], rate
    days, prices = days_of(table.index), table.to_numpy()
    returns = pd.DataFrame(prices[1:] / prices[:-1] - 1, table.index[1:], table.columns, copy=False)
    whole = unbroken(days)
    return returns if whole.all() else returns[whole], periods_per_year(days)


def _require_two(counts: np.ndarray, table: pd.DataFrame, part: str) -> None:
    if short := table.columns[counts < 2].tolist():
        since = f" since {shown(days_of(table.index)[0])}" if len(table) else ""
        raise InputError(
            f"The risk of {listed(short)} cannot be measured: fewer than two returns lie in the "
            f"risk window{since}. Give a longer history or Risk window, or remove the asset.",
            *(Subject(part, None, asset) for asset in short),
        )


def _require_one_spacing(rates: np.ndarray, assets: pd.Index) -> None:
    dense, sparse = int(rates.argmax()), int(rates.argmin())
    if rates[dense] > 1.9 * rates[sparse]:
        raise InputError(
            f"The returns of {assets[dense]} are {described(rates[dense])}, but those of "
            f"{assets[sparse]} are {described(rates[sparse])}. Give all at one spacing, or give "
            "prices, which may differ.",
            Subject("returns", None, assets[sparse]),
        )
