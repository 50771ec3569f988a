"""The worst that a portfolio would have been through, had it been held over the whole history."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lgp_engine.market import History
from lgp_engine.market.dividends import total_values
from lgp_engine.market.spacing import YEAR, days_of, drift_of, usual_step

_FEWEST_PERIODS = 4


@dataclass(frozen=True)
class Stretch:
    """The `loss`, as a share of the value, from `start` to `end`. A gain is below 0."""

    loss: float
    start: pd.Timestamp
    end: pd.Timestamp


def past_values(history: History, portfolios: pd.DataFrame) -> pd.DataFrame | None:
    """Return the value of 1 in each column of weights, brought back to them at every date.

    Only the dates count that all their holdings reach. What the history does not list is cash.
    """
    held = portfolios[(portfolios > 0).any(axis=1) & portfolios.index.isin(history.assets)]
    if history.prices is None:
        returns = history._tables()["returns"][held.index].dropna()
        start = _period_before(pd.DatetimeIndex(returns.index)) if len(returns) > 1 else None
    else:
        values = total_values(history)[held.index].dropna(how="all")
        values = values.ffill(limit_area="inside").dropna()
        returns, start = (values / values.shift() - 1).iloc[1:], next(iter(values.index), None)
    if held.empty or len(returns) < _FEWEST_PERIODS:
        return None
    return pd.concat([pd.DataFrame(1.0, [start], held.columns), (1 + returns @ held).cumprod()])


def _period_before(dates: pd.DatetimeIndex) -> pd.Timestamp:
    """Return the day on which the period of the first return began."""
    step = usual_step(days_of(dates))
    if not drift_of(step):
        return dates[0] - pd.Timedelta(days=step)
    start = dates[0] - pd.DateOffset(months=round(12 * step / YEAR))
    return start + pd.offsets.MonthEnd(0) if dates[0].is_month_end else start


def deepest_fall(values: pd.Series) -> Stretch:
    """Return the deepest fall from an earlier high."""
    path = values.to_numpy()
    falls = 1 - path / np.maximum.accumulate(path)
    end = int(falls.argmax())
    start = end - int(path[end::-1].argmax())
    return Stretch(float(falls[end]), values.index[start], values.index[end])


def worst_year(values: pd.Series) -> Stretch | None:
    """Return the worst twelve months, if the history has that many."""
    dates, path = pd.DatetimeIndex(values.index), values.to_numpy()
    drift = pd.Timedelta(days=drift_of(usual_step(days_of(dates))))
    starts = dates.searchsorted(dates - pd.DateOffset(years=1) + drift, side="right") - 1
    ends = np.flatnonzero(starts >= 0)
    if not len(ends):
        return None
    losses = 1 - path[ends] / path[starts[ends]]
    end = ends[losses.argmax()]
    return Stretch(float(losses.max()), dates[starts[end]], dates[end])
