"""The money of a new workbook: its currency, and today's holdings in one pot or by account."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import ceil

import pandas as pd

from lgp_addin.importing.holdings import Holdings, match_holdings, with_current, with_prices
from lgp_addin.importing.household import (
    HouseholdRows,
    has_several_accounts,
    has_tax_lots,
    household_rows,
    tell_of_types,
    with_account_names,
)
from lgp_addin.importing.positions import Positions
from lgp_addin.importing.rates import Conversion, commonest_currency, quoted_currencies, rates_in
from lgp_addin.reading.cells.spelling import currency_code
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.history.histories import Figures
from lgp_addin.reading.history.panels import warn_of_currencies
from lgp_engine.labels import label_key


@dataclass(frozen=True, eq=False)
class Money:
    """The `assets` with their currencies and holdings, and what else the files say of money."""

    assets: pd.DataFrame
    settings: dict[str, str | float]
    holdings: Holdings | None
    household: HouseholdRows | None
    rates: pd.DataFrame | None


def money_of(
    assets: pd.DataFrame,
    held: Positions | None,
    rates: pd.DataFrame | None,
    base: str | None,
    figures: Figures,
    closes: Mapping[str, float],
    log: Diagnostics,
) -> Money:
    """Count the positions in the `base` currency or, with rates and no base, in the commonest."""
    if rates is not None:
        assets = with_currencies(assets, quoted_currencies(held, assets, closes) if held else {})
        if not base and (base := commonest_currency(held, assets)):
            log.note(f"Base currency is {base}. Cash and Capital are counted in it.")
    elif "Currency" in assets:
        warn_of_currencies(assets["Currency"].dropna(), None, log)
    settings: dict[str, str | float] = {"Base currency": currency_code(base)} if base else {}
    dates = [table.index for table in (figures.prices, figures.returns) if table is not None]
    end = max((index[-1] for index in dates), default=None)
    conversion = Conversion(rates_in(rates, base, end, log), assets, log)
    log.settle()
    holdings = household = None
    if held:
        assets, holdings, household = _with_positions(
            assets, held, figures, closes, conversion, log
        )
        if holdings.capital and not household:
            settings["Capital"] = ceil(round(100 * holdings.capital, 6)) / 100
    if rates is not None and dates:  # the years before any price or purchase are of no use
        bought = [pd.Timestamp(lot.bought) for lot in (held.lots if held else ()) if lot.bought]
        first = min([*bought, *(index[0] for index in dates)]) - pd.Timedelta(days=40)
        rates = rates.iloc[max(int(rates.index.searchsorted(first)) - 1, 0) :]
        rates = rates.dropna(axis=1, how="all")
    return Money(assets, settings, holdings, household, rates)


def _with_positions(
    frame: pd.DataFrame,
    held: Positions,
    figures: Figures,
    closes: Mapping[str, float],
    money: Conversion,
    log: Diagnostics,
) -> tuple[pd.DataFrame, Holdings, HouseholdRows | None]:
    """Several accounts, or dated lots, make a household. Other positions go into Current."""
    held = money.positions(with_account_names(held), log)
    holdings = match_holdings(held, frame.index, frame, money.prices(closes), log)
    log.settle()
    if not holdings.capital:
        return frame, holdings, None
    if "Current" in frame and frame["Current"].notna().any():
        log.warn("The column Current of the file of assets is replaced by the positions.")
    frame, rows = with_prices(frame, holdings, figures.prices, money.today, log), None
    if has_several_accounts(holdings) or has_tax_lots(holdings):
        given = frame["Price"].dropna().items() if "Price" in frame else ()
        prices = money.prices({label_key(name): price for name, price in given})
        rows = household_rows(holdings, prices, money, log)
        if rows is None:
            log.warn(
                "The accounts are taken as one, since some holdings have a value but no price."
            )
    if rows is None:
        return with_current(frame, holdings, log), holdings, None
    tell_of_types(list(rows.cash), log)
    log.note(
        f"Holdings has {len(rows.lots):,} lots, worth {sum(holdings.values.values()):,.2f}. With "
        f"the accounts' cash that is {sum((*holdings.values.values(), *rows.cash.values())):,.2f}."
    )
    return frame.drop(columns=["Current", "Shares held"], errors="ignore"), holdings, rows


def with_currencies(frame: pd.DataFrame, codes: Mapping[str, str | None]) -> pd.DataFrame:
    """Fill the blanks of the column Currency."""
    if not any(codes.values()):
        return frame
    found = pd.Series(codes, frame.index, dtype=object)
    given = frame["Currency"].astype(object) if "Currency" in frame else found
    return frame.assign(Currency=given.where(given.notna(), found))
