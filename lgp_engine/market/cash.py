"""Cash needs no history. Where one is wanted for every asset, its price stays at 1."""

import pandas as pd

from lgp_engine.data.assets import AssetTable
from lgp_engine.market.history import History


def history_for(assets: AssetTable, history: History) -> History:
    """Return the history of these assets, in order, with a flat one for cash that has none."""
    padded = {}
    for part, table in history._tables().items():
        if cash := assets.absent_cash(table.columns):
            flat = pd.DataFrame(1.0 if part == "prices" else 0.0, table.index, cash)
            padded[part] = pd.concat([table, flat], axis=1)
    return (history._copy(**padded) if padded else history).select(assets.names)
