"""Bringing today's holdings up to date: from a broker's positions, or else at the new prices."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import ceil, fsum

from lgp_addin.importing.holdings import Holdings
from lgp_addin.importing.rates import Conversion
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.plausibility import OTHER_PRICE
from lgp_addin.report.formats import MONEY
from lgp_addin.spreadsheet.sheets import Value
from lgp_addin.updating.assets import StoredAssets, same
from lgp_engine.data.assets import ROUNDED_TOTAL
from lgp_engine.data.holdings import SHARES
from lgp_engine.labels import label_key, listed


@dataclass(frozen=True)
class Valuation:
    """What each asset's holding is worth, at which price, and its last close, by `label_key`.

    `values` is empty where the holdings are weights, or are not given.
    """

    values: Mapping[str, float]
    prices: Mapping[str, float]
    closes: Mapping[str, float]

    @property
    def total(self) -> float:
        return fsum(self.values.values())


def valuation(assets: StoredAssets, closes: Mapping[str, float], money: Conversion) -> Valuation:
    """Return the holdings in the base currency, as a solve would read them now."""
    prices = money.prices({**dict.fromkeys(assets.cash, 1.0), **closes, **assets.numbers("Price")})
    closes = money.prices(closes)
    current = assets.numbers("Current")
    if 0 < sum(current.values()) <= ROUNDED_TOTAL:
        return Valuation({}, prices, closes)
    counted = {key: count * prices.get(key, 0.0) for key, count in assets.numbers(SHARES).items()}
    return Valuation(
        {key: value for key, value in (counted | current).items() if value}, prices, closes
    )


def follow_closes(
    assets: StoredAssets, old: Mapping[str, float], new: Mapping[str, float], log: Diagnostics
) -> int:
    """Move the column Price to the `new` last closes, and return how many of its cells change.

    A price that was far from the `old` close is in another unit than the history, and stays.
    """
    if not assets.is_filled("Price"):
        return 0
    prices = assets.numbers("Price")
    moved: dict[str, Value] = {}
    apart = []
    for key, close in new.items():
        if key not in assets.names or assets.has_formula(key, "Price"):
            continue
        if (
            key in prices
            and key in old
            and not 1 / OTHER_PRICE < prices[key] / old[key] < OTHER_PRICE
        ):
            apart.append(key)
        else:
            moved[key] = close
    if apart:
        log.warn(
            f"The Price of {listed(assets.names[key] for key in apart)} is left as it was, since "
            "it was far from the last of Prices. Type today's.",
            assets.place(apart[0], "Price"),
        )
    return assets.write("Price", moved)


def take_prices(
    assets: StoredAssets, given: Mapping[str, float], closes: Mapping[str, float], money: Conversion
) -> dict[str, float]:
    """Write a broker's prices, `given` in the base: at those, no order sells more than is held."""
    prices = {key: round(price / money.today.get(key, 1.0), 8) for key, price in given.items()}
    if not assets.is_filled("Price"):
        prices = {key: close for key, close in closes.items() if key in assets.names} | prices
    assets.write("Price", {k: v for k, v in prices.items() if not assets.has_formula(k, "Price")})
    return money.prices(prices)


def replace_holdings(
    assets: StoredAssets, holdings: Holdings, closes: Mapping[str, float], money: Conversion
) -> tuple[Valuation, float]:
    """Write a broker's positions over all that was held. Return them, and the cash that is left.

    They go into Shares held if the workbook counts in shares, and else into Current. The cash
    goes to the workbook's cash asset, if it has one.
    """
    values = {label_key(name): value for name, value in holdings.values.items()}
    shares = {
        label_key(name): count for name in holdings.values if (count := holdings.shares(name))
    }
    cash = max(holdings.cash, 0.0)
    for key in [key for key in assets.cash if key not in values][:1] if cash else ():
        values[key], cash = cash, 0.0
        shares[key] = values[key] / money.prices({key: assets.numbers("Price").get(key, 1.0)})[key]
    prices = take_prices(assets, {key: values[key] / n for key, n in shares.items()}, closes, money)

    old = assets.numbers("Current")
    in_shares, were_weights = assets.is_filled(SHARES), 0 < sum(old.values()) <= ROUNDED_TOTAL
    if in_shares:
        assets.write(SHARES, {key: shares.get(key) for key in assets.names})
    current: dict[str, Value] = {}
    for key in assets.names:
        counted = in_shares and (key in shares or key not in values)
        if counted and (assets.has_formula(key, "Current") or not old):
            continue
        current[key] = round(values[key], 8) if key in values else 0.0 if key in old else None
    assets.write("Current", current, MONEY if were_weights else None)
    return Valuation(values, prices, closes), cash


def revalue(
    assets: StoredAssets,
    before: Valuation,
    closes: Mapping[str, float],
    splits: Mapping[str, float],
    money: Conversion,
    log: Diagnostics,
) -> Valuation:
    """Value the same shares at the new prices. `splits` has what a split did to an old price."""
    prices, values, counts, far = dict(valuation(assets, closes, money).prices), {}, {}, []
    closes = money.prices(closes)
    for key, value in before.values.items():
        old = before.prices.get(key)
        if assets.has_formula(key, "Price") and same(old, before.closes.get(key)):
            prices[key] = closes[key]  # it looks up the last close
        split = splits.get(key, 1.0) if prices.get(key) != old else 1.0
        move = prices[key] / (old * split) if old else 1.0
        values[key] = value * move
        far += [assets.names[key]] * (not 1 / OTHER_PRICE < move < OTHER_PRICE)
        if split != 1 and isinstance(count := assets.value(key, SHARES), int | float):
            counts[key] = count / split
    if far:
        log.warn(
            f"The holdings of {listed(far)} have changed by a third or more with their Price. If "
            "that is a split, they are wrong: update with the broker's positions."
        )
    typed = {key: round(values[key], 8) for key in assets.numbers("Current") if key in values}
    for header, cells in ((SHARES, counts), ("Current", typed)):
        assets.write(header, {k: v for k, v in cells.items() if not assets.has_formula(k, header)})
    return Valuation(values, prices, closes)


def in_cents(capital: float) -> float:
    """Round up, since a capital may not be less than the holdings."""
    return ceil(round(100 * capital, 5)) / 100
