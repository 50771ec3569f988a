"""A broker's positions matched to the assets, as today's holdings and cash."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from math import fsum, nan

import pandas as pd

from lgp_addin.importing.positions import Lot, Positions
from lgp_addin.reading.cells.vocabulary import EXCHANGES
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_engine.labels import did_you_mean, label_key, listed

_OTHER_PRICE = 1.45  # times the last close: a split of 3 for 2, but not some months' move
_OTHER_CURRENCY = 1.25


@dataclass(frozen=True, eq=False)
class Holdings:
    """The `positions` as read, and what they come to by asset, over all accounts.

    `lots` has each held asset's lots, under the asset's name. `values` and `cash` are in
    `currency`, which is "" if no file names one. `unmatched` is left out of both.
    """

    positions: Positions
    lots: Mapping[str, tuple[Lot, ...]]
    values: Mapping[str, float]
    cash: float
    currency: str
    unmatched: tuple[Lot, ...]

    @property
    def capital(self) -> float:
        return fsum(self.values.values()) + max(self.cash, 0.0)

    def shares(self, asset: str) -> float | None:
        """Return how many shares of an asset are held, or None if a lot does not say."""
        counts = [lot.shares for lot in self.lots.get(asset, ())]
        return None if None in counts else fsum(filter(None, counts))


def symbol_matcher(
    assets: Iterable[str], facts: pd.DataFrame | None = None
) -> Callable[[Lot], str | None]:
    """Return a function that finds a lot's asset, also by the ISINs and names among the `facts`."""
    names = list(assets)
    exact = {label_key(name): name for name in names}
    aliases = _unique(
        (label_key(cell), str(name))
        for _, column in (() if facts is None else facts.items())
        for name, cell in column.items()
        if isinstance(cell, str) and len(cell) > 2
    )
    spelt = _unique((_plain(name), name) for name in names)
    listed_on = _unique((_plain(EXCHANGES.sub("", name)), name) for name in names)

    def match(lot: Lot) -> str | None:
        keys = [label_key(one) for one in (lot.symbol, lot.isin, lot.description) if one]
        found = [table.get(key) for table in (exact, aliases) for key in keys]
        for symbol in [lot.symbol] if lot.symbol else re.findall(r"\((\S{3,})\)$", lot.description):
            found += [table.get(_plain(symbol)) for table in (spelt, listed_on)]
            found.append(spelt.get(_plain(EXCHANGES.sub("", symbol))))
        return next(filter(None, found), None)

    return match


def match_holdings(
    positions: Positions,
    assets: Iterable[str],
    facts: pd.DataFrame | None,
    closes: Mapping[str, float],
    log: Diagnostics,
) -> Holdings:
    """Add up the positions by asset, and say what is left out.

    `closes` has the last prices by `label_key`, for a file that gives only quantities.
    """
    names = list(assets)
    match = symbol_matcher(names, facts)
    held, cash = list(positions.lots), []
    for one in positions.cash:
        fund = Lot(one.symbol, one.place, "", "", one.account, None, None, one.amount, one.currency)
        if one.symbol and one.amount > 0 and label_key(match(fund)) == label_key(one.symbol):
            held.append(fund)
        else:
            cash.append(one)
    lots: dict[str, list[Lot]] = defaultdict(list)
    unmatched, short = [], []
    for lot in held:
        if min(lot.shares or 0, lot.value or 0) < 0:
            short.append(lot)
        elif asset := match(lot):
            lots[asset].append(lot)
        else:
            unmatched.append(lot)
    _tell_what_is_left_out(unmatched, short, [name for name in names if name not in lots], log)
    if others := [
        f"{own[0].name} as {asset}"
        for asset, own in lots.items()
        if label_key(own[0].name) != label_key(asset)
    ]:
        log.note(f"Positions matched under another name: {listed(others, 20)}.")

    pairs = [(lot, closes.get(label_key(name), nan)) for name, own in lots.items() for lot in own]
    _check_prices(pairs, log)
    # With no price beside it, a currency may be that of the listing, and not that of the value.
    currency = _one_currency(
        [lot for lot, close in pairs if lot.price or not _gap(lot, close) > _OTHER_CURRENCY], log
    )
    currency = currency or next((one.currency for one in cash if one.currency), "")
    if foreign := [one for one in cash if one.currency not in ("", currency) and one.amount]:
        amounts = listed(f"{one.amount:,.2f} {one.currency}" for one in foreign)
        log.warn(
            f"Cash that is not in {currency} is left out: {amounts}. To invest it, add its value "
            "to Capital in Settings.",
            foreign[0].place,
        )
    balance = fsum(one.amount for one in cash if one.currency in ("", currency))
    return Holdings(
        positions,
        {asset: tuple(own) for asset, own in lots.items()},
        _values(lots, closes, log),
        balance,
        currency,
        (*unmatched, *short),
    )


def warn_of_debit(holdings: Holdings, log: Diagnostics) -> None:
    """Only a household's accounts can repay a debit."""
    if holdings.cash < 0:
        log.warn(
            f"The cash is {holdings.cash:,.2f}. Borrowing is not modelled, so Capital is the "
            "holdings alone, and no trade repays it.",
            min(holdings.positions.cash, key=lambda one: one.amount).place,
        )


def with_prices(
    frame: pd.DataFrame,
    holdings: Holdings,
    history: pd.DataFrame | None,
    exchange: Mapping[str, float],
    log: Diagnostics,
) -> pd.DataFrame:
    """Add the broker's own Price, so that no order sells more shares than are held.

    `exchange` has what each asset's currency is worth in that of the holdings, by `label_key`.
    """
    values = pd.Series({n: v / exchange.get(label_key(n), 1) for n, v in holdings.values.items()})
    shares = pd.Series({name: holdings.shares(name) or nan for name in holdings.values})
    prices = (values.astype(float) / shares.astype(float)).reindex(frame.index).round(8)
    if "Price" in frame:
        prices = prices.fillna(pd.to_numeric(frame["Price"], errors="coerce"))
    if history is not None:
        last = history.ffill().iloc[-1].reindex(frame.index)
        small, unheld = frame.index[last > 50 * prices], frame.index[prices.isna()]
        if len(small) and len(unheld):
            log.warn(
                f"The history of {listed(small)} is in pence or another part of the broker's unit. "
                f"The Price of {listed(unheld)} is the last close as it stands: if that is in the "
                "same small unit, correct it in Assets, or the orders will be far too small."
            )
        prices = prices.fillna(last)
    return frame.assign(Price=prices) if prices.notna().any() else frame


def with_current(frame: pd.DataFrame, holdings: Holdings, log: Diagnostics) -> pd.DataFrame:
    """Add the value of each holding."""
    warn_of_debit(holdings, log)
    values = pd.Series(holdings.values, dtype=float).reindex(frame.index, fill_value=0.0)
    log.note(
        f"Current is today's holdings, {values.sum():,.2f} in all. With cash of "
        f"{max(holdings.cash, 0):,.2f}, Capital is {holdings.capital:,.2f}."
    )
    return frame.assign(Current=values.round(8))


def _plain(symbol: str) -> str:
    """Return what "BRK.B", "BRK/B" and "BRKB" share, or Seoul's "A005930" and 5930."""
    return re.sub(r"[-./ _]|^A(?=\d{6}$)0*|^0+(?=\d)", "", symbol).casefold()


def _unique(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    found: dict[str, set[str]] = defaultdict(set)
    for key, name in pairs:
        found[key].add(name)
    return {key: names.pop() for key, names in found.items() if len(names) == 1}


def _tell_what_is_left_out(
    unmatched: list[Lot], short: list[Lot], spare: list[str], log: Diagnostics
) -> None:
    def described(lots: list[Lot]) -> str:
        values: dict[str, float] = defaultdict(float)
        for lot in lots:
            values[lot.name or f"row {lot.place.row}"] += lot.value or 0
        order = sorted(values, key=lambda name: (-abs(values[name]), name))
        return listed((f"{n} ({values[n]:,.2f})" if values[n] else n for n in order), 40)

    if unmatched:
        log.warn(
            f"Positions that match no asset are left out of Current and Capital: "
            f"{described(unmatched)}. To count one, add its history, or give it the same symbol "
            f"in both files.{did_you_mean(unmatched[0].name, spare)}",
            unmatched[0].place,
        )
    if short:
        text = f"Short positions are not supported, and are left out: {described(short)}."
        log.warn(text, short[0].place)


def _gap(lot: Lot, close: float) -> float:
    """Return the factor between a share's value and its last close, but for pence and the like."""
    ratio = (lot.value or nan) / (lot.shares or nan) / (close if close > 0 else nan)
    return min(max(one, 1 / one) for one in (ratio, ratio * 100, ratio * 10_000))


def _check_prices(pairs: list[tuple[Lot, float]], log: Diagnostics) -> None:
    """Warn of lots that the history does not describe. Each comes with its asset's last close."""
    odd = [
        (lot, close)
        for lot, close in pairs
        if (gap := _gap(lot, close)) > _OTHER_PRICE
        or (lot.quote and _gap(replace(lot, shares=1, value=lot.quote), close) < gap)
        or (lot.currency and not lot.price and gap > _OTHER_CURRENCY)
    ]
    if odd:
        told = {
            lot.name: f"{lot.name} ({(lot.value or 0) / (lot.shares or 1):,.2f} for {close:,.2f})"
            for lot, close in odd
        }
        log.warn(
            f"A held share's value is not near its last close: {listed(told.values())}. The "
            "broker's values are added up as they stand. If the history is in another currency, "
            "its returns and risk leave out exchange rates. If not, check its last date, its "
            "splits and its symbol.",
            odd[0][0].place,
        )


def _one_currency(lots: list[Lot], log: Diagnostics) -> str:
    found = sorted({lot.currency for lot in lots if lot.currency})
    if len(found) > 1:
        log.refuse(
            f"The positions are valued in {listed(found)}, which cannot be added up. Give a "
            "file of exchange rates too, or give each "
            f'file a column of values in one currency, headed "Value in {found[0]}".',
            next(lot.place for lot in lots if lot.currency == found[1]),
        )
    return found[0] if found else ""


def _values(
    lots: Mapping[str, list[Lot]], closes: Mapping[str, float], log: Diagnostics
) -> dict[str, float]:
    values, estimated = {}, []
    for asset, own in lots.items():
        values[asset] = fsum(lot.value or 0 for lot in own)
        bare = [lot for lot in own if lot.value is None]
        if bare and label_key(asset) in closes:
            values[asset] += fsum(lot.shares or 0 for lot in bare) * closes[label_key(asset)]
            estimated.append(asset)
        elif bare:
            log.refuse(
                f'{asset} has no value and no price. Give the file a column "Market value", or '
                "give --prices.",
                bare[0].place,
                "no value",
            )
    if estimated:
        log.note(f"The holdings of {listed(estimated)} are valued at their last close.")
    return values
