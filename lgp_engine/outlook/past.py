"""What the outlook takes from a history: total values by date, and what dividends add."""

import numpy as np
import pandas as pd

from lgp_engine.arrays import Floats
from lgp_engine.data.dataset import Dataset
from lgp_engine.errors import Subject
from lgp_engine.market.cash import history_for
from lgp_engine.market.dividends import total_values
from lgp_engine.market.periods import window
from lgp_engine.market.spacing import YEAR
from lgp_engine.notes import Note


def total_value(data: Dataset) -> pd.DataFrame | None:
    """Return each asset's value with distributions, by date; None without a dated history."""
    if data.assumptions.history is not None:
        history = history_for(data.assets, data.assumptions.history)
        table, of_returns = (
            history._without_benchmark(total_values(history)),
            history.prices is None,
        )
    elif data.history is not None and isinstance(data.history.index, pd.DatetimeIndex):
        given = data.history.sort_index()
        given = given.assign(**dict.fromkeys(map(str, data.assets.absent_cash(given.columns)), 0.0))
        columns = data.assets.positions(given.columns, "returns")
        table, of_returns = (
            (1 + (given if columns is None else given.iloc[:, columns])).cumprod(),
            True,
        )
    else:
        return None
    table = table.set_axis(data.assets.frame.index, axis=1).astype(float)
    if of_returns and len(table) > 1:  # the first return has a start too
        opening = table.index[:1] - (table.index[1] - table.index[0])
        table = table.reindex(opening.append(table.index))
        table = table.mask(table.isna() & table.shift(-1).notna() & table.ffill().isna(), 1.0)
    return table.ffill(limit_area="inside")


def lacks_dividends(data: Dataset) -> bool:
    """Tell whether the history is of bare prices."""
    history = data.assumptions.history
    bare = history is not None and history.dividends is None and not history.adjusted
    return bare and history.prices is not None


def payouts(data: Dataset, notes: list[Note]) -> Floats:
    """Return what dividends added in a year to each asset, where its returns are of prices."""
    history, none = data.assumptions.history, np.zeros(len(data.assets.names))
    if history is None or history.source != "prices":
        return none
    if lacks_dividends(data):
        text = "There are no Dividends, so the expected returns leave them out."
        notes.append(Note(text, True, Subject("prices")))
        return none
    history = history_for(data.assets, history)
    prices = history._without_benchmark(window(history))
    added = np.log((total_values(history).loc[prices.index, prices.columns] / prices).to_numpy())
    known = np.isfinite(added)
    first, last = known.argmax(axis=0), len(added) - 1 - known[::-1].argmax(axis=0)
    years = np.maximum((prices.index[last] - prices.index[first]).days, 1) / YEAR
    columns = np.arange(added.shape[1])
    return np.nan_to_num((added[last, columns] - added[first, columns]) / np.asarray(years))
