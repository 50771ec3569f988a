"""Figures that can be read, but seem to be in another unit than the one that LGP takes."""

import numpy as np
import pandas as pd

from lgp_addin.reading.cells.headers import word
from lgp_addin.reading.cells.table import Floats
from lgp_addin.reading.cells.vocabulary import POSITION_FIELDS
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.ranges.assets import AssetRows
from lgp_addin.spreadsheet.grid import Place
from lgp_engine.errors import InputError, Subject
from lgp_engine.labels import listed
from lgp_engine.market import History
from lgp_engine.market.periods import periods_of, window

QUIETEST = 0.04  # a year: stocks' daily or weekly figures are below it, and few sets of funds
WILDEST = 2.0  # a year, for the middle asset: more is likelier to be in squared percentages
APART = 1.8  # between two volatilities: a quarter's is half of a year's
OTHER_PRICE = 1.5  # times the last close: pence for pounds, a split, or another asset's row

_ANNUAL = (
    "Covariance must be a year's, in fractions: multiply a daily one by 252, a weekly one by 52 "
    "and a monthly one by 12, and divide one of percentages by 10,000."
)


def check_covariance(
    covariance: pd.DataFrame, history: History | None, place: Place, log: Diagnostics
) -> None:
    """Warn of a covariance that is not annual. A history tells better than its size can."""
    given = np.sqrt(covariance.to_numpy().diagonal().clip(min=0))
    middle = float(np.median(given))
    if (given == 1).all() or not middle:  # the engine warns of a correlation matrix
        return
    if measured := _middle_volatility(history):
        if not 1 / APART < middle / measured < APART:
            log.warn(
                f"The middle asset's volatility is {middle:.1%} by Covariance, which is used, but "
                f"{measured:.1%} a year by the history. {_ANNUAL}",
                place,
            )
    elif given.max() < QUIETEST:
        text = f"By Covariance, no asset's volatility is above {given.max():.1%} a year. {_ANNUAL}"
        log.warn(text, place)
    elif middle > WILDEST:
        text = f"By Covariance, the middle asset's volatility is {middle:,.0%} a year. {_ANNUAL}"
        log.warn(text, place)


def _middle_volatility(history: History | None) -> float | None:
    if history is None:
        return None
    try:
        periods = periods_of(history._without_benchmark(window(history)), history.source)
    except InputError:
        return None
    return float(np.median(np.nanstd(periods.own, axis=0, ddof=1) * np.sqrt(periods.rates)))


def check_prices(given: Floats, closes: Floats, assets: AssetRows, log: Diagnostics) -> None:
    """Warn where the price that orders are sized by is far from the history's last."""
    far = np.flatnonzero((given > closes * OTHER_PRICE) | (given < closes / OTHER_PRICE))
    if len(far):
        pairs = (f"{assets.names[at]} ({given[at]:g} against {closes[at]:g})" for at in far)
        log.warn(
            f"The Price of {listed(pairs, 4)} is far from the last of Prices. Trades use Price: "
            "check that it is today's, and in the currency of the Capital.",
            assets.locate(Subject("assets", assets.names[far[0]], "Price")),
        )


def check_holdings(held: Floats, assets: AssetRows, log: Diagnostics) -> None:
    """Warn of weights among amounts of money."""
    small = np.flatnonzero((held > 0) & (held < 1))
    if len(small) and np.nansum(held) > 1000:
        log.warn(
            f"Current is read as money, so less than 1.00 is held of "
            f"{listed(assets.names[at] for at in small)}. If that is a weight, type the amount.",
            assets.locate(Subject("assets", assets.names[small[0]], "Current")),
        )


def check_unread_holdings(assets: AssetRows, log: Diagnostics) -> None:
    """Say that a broker's table, pasted as Assets, is not yet today's portfolio."""
    roles = {POSITION_FIELDS.get(word(name), ("",))[0]: name for name in assets.headers[:40]}
    if "shares" in roles and "value" in roles:
        log.note(
            f'If "{roles["value"]}" is what is held today, head it Current: only then is it used.',
            assets.locate(Subject("assets", None, roles["value"])),
        )
