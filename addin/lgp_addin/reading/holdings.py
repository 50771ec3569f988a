"""What Assets says of money: which assets are cash, the model portfolio, and today's prices."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from lgp_addin.reading.cells.numbers import read_numbers
from lgp_addin.reading.cells.table import CellTable
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.ranges.assets import AssetRows, Values
from lgp_addin.reading.ranges.covariance import read_covariance
from lgp_addin.reading.risk_data import RiskData
from lgp_addin.reading.settings import Settings
from lgp_engine.data.assets import ROUNDED_TOTAL
from lgp_engine.data.columns import MODEL_WEIGHT, YIELDS
from lgp_engine.data.holdings import SHARES
from lgp_engine.labels import label_key, listed
from lgp_engine.market import History, criteria


def sparing_cash(
    read: Callable[[AssetRows, Diagnostics], RiskData],
    assets: AssetRows,
    tables: Mapping[str, CellTable],
    log: Diagnostics,
) -> RiskData:
    """Read the risk data for all assets or, if it lacks some that are cash, for the others."""
    first = Diagnostics(locators=log.locators)
    found = read(assets, first)
    named = {fault.place for fault in first.faults}
    named |= {first.place(note.subject) for note in first.notes if "cannot be read" in note.text}
    absent = [row for row in assets.cash if assets.body.place(row, 0) in named]
    if not absent or len(absent) == len(assets.names):
        log.absorb(first)
        return found
    kept = [row for row in range(len(assets.names)) if row not in absent]
    names = [assets.names[row] for row in kept]
    rows = {label_key(name): row for row, name in enumerate(names)}
    others = replace(assets, body=assets.body.rows(np.array(kept)), names=names, rows=rows)
    found, whole = read(others, log), Diagnostics()
    if "Covariance" in tables:  # it may have the cash, though the history does not
        given = read_covariance(tables["Covariance"], assets, whole)
        found = found if whole.faults else replace(found, covariance=given)
    if found.computed is not None:
        found = replace(found, computed=found.computed.reindex(assets.names, fill_value=0.0))
    log.note(
        f"Cash without a history has no risk, and 0 for each figure that a history gives: "
        f"{listed(assets.names[row] for row in absent)}.",
        assets.body.place(absent[0], 0),
    )
    return found


def read_model(data: dict[str, Values], assets: AssetRows, log: Diagnostics) -> None:
    """Read Model weight again, now that it is used: a cell may be empty, but not unreadable."""
    if (column := assets.columns.get(label_key(MODEL_WEIGHT))) is not None:
        name = assets.headers[column]
        data[name] = read_numbers(assets.body, column, name, "allowed", log, assets.names)


def last_prices(history: History, assets: AssetRows) -> np.ndarray:
    """Return each asset's last price, which cash may lack."""
    return history.last_prices.reindex(assets.names).to_numpy(float)


def add_yields(data: dict[str, Values], assets: AssetRows, history: History | None) -> None:
    """Give a household the history's Dividend, by which income goes to its sheltered accounts."""
    known = set(map(label_key, YIELDS)).intersection(map(label_key, data))
    if known or history is None or history.dividends is None:
        return
    table = criteria(history).table
    if "Dividend" in table and table["Dividend"].notna().all():
        data["Dividend"] = table["Dividend"].reindex(assets.names, fill_value=0.0).to_numpy()


def add_prices(
    data: dict[str, Values],
    assets: AssetRows,
    history: History | None,
    settings: Settings,
    household: bool,
    log: Diagnostics,
) -> None:
    """Take prices from the history if there is money to trade, and Assets gives none."""
    if history is None or history.prices is None:
        return
    shares, current = (np.asarray(data.get(name, np.nan), float) for name in (SHARES, "Current"))
    when = f"the last of Prices, up to {history.prices.index[-1]:%Y-%m-%d}"
    if "Price" in data:
        given, last = np.asarray(data["Price"], float), last_prices(history, assets)
        wanted = household | np.isnan(current) & (shares > 0)
        if (blank := np.isnan(given) & wanted & (last > 0)).any():
            data["Price"] = np.where(blank, last, given)
            names = listed(assets.index[blank])
            log.note(f"Price is empty for {names}, whose shares are valued at {when}.")
    elif household or settings.capital or np.nansum(shares) or np.nansum(current) > ROUNDED_TOTAL:
        data["Price"] = last_prices(history, assets)
        log.note(f"Assets has no Price column, so trades are priced at {when}.")
