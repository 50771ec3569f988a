"""Files of exchange rates, and a broker's positions counted in one currency."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from math import isnan, nan
from pathlib import Path
from typing import cast

import pandas as pd

from lgp_addin.importing.files import files_in, sheets_of
from lgp_addin.importing.holdings import symbol_matcher
from lgp_addin.importing.positions import CashBalance, Lot, Positions
from lgp_addin.reading.cells.spelling import currency_code, is_currency
from lgp_addin.reading.cells.table import CellTable
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.ranges.rates import (
    HEADER,
    check_direction,
    find_header,
    rates_table,
    read_rates,
)
from lgp_engine import ExchangeRates, Subject
from lgp_engine.labels import label_key

_SAME_RATE = 1e-4  # two sources round a rate differently
_NEAR = 1.25  # times the last close, within which a broker's price is in the history's currency


def holds_rates(table: CellTable) -> bool:
    """Tell a table of rates from one of prices, whose tickers may have three letters too."""
    if (found := find_header(table)) is None:
        return False
    labels = [
        label for at, label in enumerate(table.row_labels(found[0])) if label and at != found[1]
    ]
    return 2 * sum(map(is_currency, labels)) > len(labels)


def read_rate_files(paths: Sequence[Path], log: Diagnostics) -> pd.DataFrame | None:
    """Return the rates of all these files by date, oldest first."""
    joined = None
    for path in files_in(paths, log):
        with log.catching():
            tables = [table for grid in sheets_of(path, log) if (table := rates_table(grid, log))]
            if not tables:
                log.refuse(f"{path} holds no exchange rates. They need a header: {HEADER}.", None)
            for table in [each for each in tables if find_header(each)] or tables[:1]:
                if (rates := read_rates(table, log)) is None:
                    continue
                rates = rates.dropna(axis=1, how="all")
                ExchangeRates(
                    rates, str(next(iter(rates), "EUR"))
                )  # refuses impossible ones by cell
                rates = rates.groupby(level=0).first()
                if joined is not None and (clash := contradiction(joined, rates)):
                    log.refuse(f"{clash} Give only one of the files.", table.place())
                joined = rates if joined is None else joined.combine_first(rates)
    return joined


def contradiction(old: pd.DataFrame, new: pd.DataFrame) -> str:
    """Say where two tables of rates disagree, or return ""."""
    one, other = old.groupby(level=0).first().align(new, join="inner")
    for row, column in zip(
        *((one / other - 1).abs() > _SAME_RATE).to_numpy().nonzero(), strict=True
    ):
        figures = " and ".join(f"{each.to_numpy()[row, column]:g}" for each in (one, other))
        return f"{one.columns[column]} has two rates for {one.index[row]:%Y-%m-%d}: {figures}."
    return ""


def commonest_currency(held: Positions | None, assets: pd.DataFrame) -> str | None:
    """Return the currency of most positions or, if they name none, of most assets."""
    stated = [lot.currency for lot in held.lots] if held else []
    for codes in (stated, assets["Currency"].dropna().tolist() if "Currency" in assets else []):
        if counts := Counter(filter(None, codes)):
            return str(counts.most_common(1)[0][0]).replace("GBX", "GBP")
    return None


def rates_in(
    table: pd.DataFrame | None, base: str | None, day: object, log: Diagnostics
) -> ExchangeRates | None:
    """Return the rates as of a day, if there are any and a currency to count in."""
    if table is not None and not base:
        log.warn("The exchange rates are not used until Settings has a Base currency.")
    elif table is not None and base:
        with log.catching():
            return ExchangeRates(table, currency_code(base), cast(date | None, day))
    return None


def quoted_currencies(
    held: Positions, assets: pd.DataFrame, closes: Mapping[str, float]
) -> dict[str, str]:
    """Return the currencies that the positions show their assets' histories to be in."""
    match, found = symbol_matcher(assets.index, assets), {}
    for lot in held.lots:
        if lot.currency and (name := match(lot)):
            price = lot.price or (lot.value or nan) / (lot.shares or nan)
            ratio = closes.get(label_key(name), nan) / price
            if isnan(ratio) or 1 / _NEAR < ratio < _NEAR:
                found[name] = lot.currency
            elif lot.currency == "GBP" and 1 / _NEAR < ratio / 100 < _NEAR:
                found[name] = "GBX"
    return found


class Conversion:
    """Money in the base currency of the `rates`, or as it stands if there are none.

    `today` has what a unit of each asset's currency is worth, by `label_key`.
    """

    def __init__(self, rates: ExchangeRates | None, assets: pd.DataFrame, log: Diagnostics) -> None:
        self.rates, self._assets = rates, assets
        stated = assets["Currency"].dropna() if rates and "Currency" in assets else pd.Series()
        self._codes = {label_key(name): str(code) for name, code in stated.items() if code}
        worth = {}
        for code in dict.fromkeys(self._codes.values()):
            with log.catching():
                worth[code] = self._worth(code)
        if rates:
            check_direction(rates, filter(rates.varies, worth), log)
        self.today = {key: worth[code] for key, code in self._codes.items() if code in worth}

    def prices(self, prices: Mapping[str, float]) -> dict[str, float]:
        """Convert prices, by `label_key`, from each asset's own currency."""
        return {key: price * self.today.get(key, 1.0) for key, price in prices.items()}

    def own_cost(self, key: str, cost: float, day: date | None) -> float:
        """Convert a cost back to the asset's currency, at the rate that a solve will use."""
        return cost / self._worth(self._codes.get(key, ""), day)

    def positions(self, held: Positions, log: Diagnostics) -> Positions:
        """Convert values at today's rate, and each cost at that of its own day."""
        if self.rates is None:
            return held
        match, base = symbol_matcher(self._assets.index, self._assets), self.rates.base

        def converted(lot: Lot) -> Lot:
            if (name := match(lot)) is None:
                return lot
            code = lot.currency or self._codes.get(label_key(name), "")
            now = self._worth(code, subject=Subject("cell", lot.place))
            price, value = (each and each * now for each in (lot.price, lot.value))
            cost = lot.cost and lot.cost * self._worth(code, lot.bought)
            return replace(lot, price=price, value=value, quote=None, cost=cost, currency=base)

        def currency_of(cash: CashBalance) -> str:
            """A file that names no currency has its cash in that of the values beside it."""
            if cash.currency or not cash.amount:
                return cash.currency
            beside = [lot for lot in held.lots if lot.account == cash.account and match(lot)]
            codes = {lot.currency or self._codes.get(label_key(match(lot)), base) for lot in beside}
            if codes <= {base}:
                return base
            alone = len(codes) == 1 and not any(lot.currency for lot in beside)
            code = codes.pop() if alone and codes.isdisjoint(("GBX", "GBp")) else base
            text = (
                f"The cash of {cash.amount:,.2f} names no currency, and is taken to be in {code}."
            )
            log.warn(f"{text} If it is not, give the file a column Currency.", cash.place)
            return code

        with log.catching():
            cash = tuple(
                replace(one, amount=one.amount * worth, currency=base)
                for one in held.cash
                for worth in [self._worth(currency_of(one), subject=Subject("cell", one.place))]
            )
            held = replace(held, lots=tuple(map(converted, held.lots)), cash=cash)
        log.settle()
        return held

    def _worth(self, code: str, day: date | None = None, subject: Subject | None = None) -> float:
        """A day before the rates begin takes today's, and a solve then refuses its lot by cell."""
        if self.rates is None or not code:
            return 1.0
        then = self.rates.worth(code, pd.DatetimeIndex([day]))[0] if day else nan
        return (
            self.rates.today(code, subject or Subject("exchange_rates"))
            if isnan(then)
            else float(then)
        )
