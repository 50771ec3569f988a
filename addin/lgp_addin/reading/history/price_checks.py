"""Prices that are not what they seem: in pence and pounds by turns, adjusted, or interest rates."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from math import fsum

import numpy as np
import pandas as pd

from lgp_addin.reading.cells.table import Floats, Indexes
from lgp_addin.reading.cells.vocabulary import RATE_CODES, RATE_NAMES, SUBUNIT_LISTINGS, SUBUNITS
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_engine.errors import Subject
from lgp_engine.labels import label_key, listed
from lgp_engine.market.spacing import days_of

_NEAR_100 = np.log(1.4)  # the price itself may move in the period in which its unit changes
_LOW_YIELD, _HIGH_YIELD = 0.0015, 0.4  # a year: a hundred times off is then an ordinary yield
_HIGHEST_RATE = 25  # per cent
_MARKET = 8  # assets, whose mean move stands for the market's
_RECENT = 1_100  # prices in which ex-dates are looked at: over four years of daily ones
_ROUND_PRICE = 0.1  # in log-likelihood: 21.7% of quoted closes are such, and 20% of others
_BY_CHANCE = 2.0  # in log-likelihood: most quoted prices stay under it
_PROOF = 10.0  # in log-likelihood: quoted prices reach it at most once in 10,000
_CLEAR = 4.0  # in log-likelihood: odds of fifty to one


@dataclass(frozen=True, eq=False)
class Payer:
    """An asset's prices, and the dividends that fall between two of them."""

    asset: str
    prices: Floats
    rows: Indexes  # of each dividend: its first price without it
    payments: Indexes  # their positions in the table of dividends
    amounts: Floats
    a_year: float  # payments
    step: float  # days from one price to the next
    market: Floats  # all the assets' value on the days of `prices`, or ones if they are few

    @property
    def yields(self) -> Floats:
        return self.amounts / self.prices[self.rows - 1]

    def odds_of_no_fall(self, yields: Floats, which: np.ndarray | slice = slice(None)) -> float:
        """Return the log odds that the price does not fall by these yields on their ex-dates."""
        prices, market = self.prices[-_RECENT:], self.market[-_RECENT:]
        rows = self.rows[which] - 1 - (len(self.prices) - len(prices))
        rows, yields = rows[rows >= 0], yields[which][rows >= 0]
        moves, market = prices[1:] / prices[:-1] - 1, market[1:] / market[:-1] - 1
        if market.any():  # which only blurs the fall
            moves -= market * (market @ moves) / (market @ market)
        lower, middle, upper = np.sort(moves)[len(moves) * np.array([1, 2, 3]) // 4]
        spread, seen = (upper - lower) / 1.35, moves[rows] - middle
        if not spread:
            return 0.0
        # Student's t with 4 degrees of freedom, so that one day's news does not decide.
        flat, fallen = (np.log1p((one / spread) ** 2 / 4) for one in (seen, seen + yields))
        return float(2.5 * (fallen - flat).sum())

    def odds_by_cents(self) -> tuple[float, float]:
        """Return two log odds that prices in whole cents are adjusted ones that were rounded.

        Trades favour multiples of five cents. Adjusting hides that, and undoing it brings it back.
        And an adjustment sends two quoted prices to some cents and one to the others, so the former
        come twice as often. That shows only under the vendor's exact factors, but is then proof.
        """
        start, end = max(0, len(self.prices) - _RECENT), int(self.rows.max())
        if end <= start or self.step > 3 or _whole(self.prices[start:end], 2) < 0.9:
            return 0.0, 0.0
        cents = np.rint(100 * self.prices[start:end][::-1])
        factors = np.array([self._factors(start, on_ex_date)[::-1] for on_ex_date in (False, True)])
        undone, stated = (
            np.count_nonzero(np.rint(p) % 5 == 0) for p in (cents / factors[0], cents)
        )
        sources = np.ceil((cents + 0.5) / factors) - np.ceil((cents - 0.5) / factors)
        # A price that repeats is no new evidence, and the factors fail before an unknown split.
        odds = np.log(0.1 + 0.9 * sources * factors) * (np.diff(cents, prepend=0) != 0)
        return (
            float(np.clip(_ROUND_PRICE * (undone - stated), -2 * _CLEAR, _CLEAR)),
            float(odds.cumsum(axis=1).max()),
        )

    def _factors(self, start: int, on_ex_date: bool) -> Floats:
        """Return what quoted prices were multiplied by, if these are adjusted ones.

        Vendors reinvest a dividend at the close before its ex-date, less itself, or at that day's.
        """
        paid = np.bincount(self.rows, self.amounts)
        factors, factor = np.ones(len(paid) - 1), 1.0
        for row in np.flatnonzero(paid)[::-1].tolist():
            if row > start:
                amount, close = float(paid[row]), float(self.prices[row - 1 + on_ex_date]) / factor
                before = round(close, 2) + amount if on_ex_date else round(close + amount, 2)
                factors[start:row] = factor = factor * max(1 - amount / max(before, 0.01), 0.01)
        return factors[start:]


def in_one_unit(table: pd.DataFrame, part: str, log: Diagnostics) -> pd.DataFrame:
    """Mend prices that move by a factor of 100, as between pence and pounds."""
    values = table.to_numpy()
    if not values.size:
        return table
    wide = np.fmax.reduce(values, axis=0) > 50 * np.fmin.reduce(values, axis=0)
    mended: dict[str, tuple[pd.Timestamp, Floats]] = {}
    for column in np.flatnonzero(wide).tolist():
        rows = np.flatnonzero(values[:, column] > 0)
        moves = np.diff(np.log(values[rows, column]))
        flips = np.where(abs(abs(moves) - np.log(100)) < _NEAR_100, np.sign(moves), 0).astype(int)
        if flips.any():
            levels = np.concatenate([[0], flips.cumsum()])
            usual = np.bincount(levels - levels.min()).argmax() + levels.min()
            if flips[flips != 0].tolist() == [1]:  # a reverse split looks the same
                usual = 1
            own = values[:, column].copy()
            own[rows] = (own[rows] * 100.0 ** (usual - levels)).round(12)
            mended[table.columns[column]] = table.index[rows[abs(flips).argmax() + 1]], own
    if not mended:
        return table
    asset, (day, own) = next(iter(mended.items()))
    log.warn(
        f"The {part} of {listed(mended)} change by a factor of 100 (first on {day:%Y-%m-%d}), as "
        f"between pence or cents and whole units. They are put in one unit, in which {asset} ends "
        f"at {own[~np.isnan(own)][-1]:g}. Check that dividends and any Price are in it too.",
        log.place(Subject(part, day, asset)),
    )
    return table.assign(**{name: own for name, (_, own) in mended.items()})


def dividends_in_price_unit(
    dividends: pd.DataFrame, payers: list[Payer], currencies: Mapping[str, str], log: Diagnostics
) -> pd.DataFrame:
    """Mend dividends in pounds beside prices in pence, or the reverse, or else warn of them."""
    amounts = dividends["Amount"].to_numpy(copy=True)
    mended: dict[str, int] = {}
    doubtful: dict[str, int] = {}
    for payer in payers:
        currency = currencies.get(label_key(payer.asset))
        in_pence = currency in SUBUNITS or bool(SUBUNIT_LISTINGS.search(payer.asset))
        yearly = payer.yields * payer.a_year
        low, high = yearly < _LOW_YIELD, yearly > _HIGH_YIELD
        if not (low | high).any():
            continue
        if len(usual := yearly[~low & ~high]):  # by turns: the others show what to expect
            leeway = np.log(4 if in_pence else 1.5)
            low &= abs(np.log(100 * yearly / np.median(usual))) < leeway
            high &= abs(np.log(yearly / 100 / np.median(usual))) < leeway
        low &= (yearly > _LOW_YIELD / 100) & (payer.prices[payer.rows] >= 20)
        if high.any() and payer.odds_of_no_fall(payer.yields, high) < 0:
            high[:] = False  # the price did fall by that much
        if not (low | high).any():
            continue
        first = int(payer.payments[(low | high).argmax()])
        no_fall = payer.odds_of_no_fall(100 * payer.yields, low)
        if (in_pence and no_fall < 2 * _CLEAR) or no_fall < -2 * _CLEAR:
            amounts[payer.payments] *= np.where(low, 100, np.where(high, 0.01, 1))
            mended[payer.asset] = first
        elif (
            in_pence
            or len(usual)
            or high.any()
            or (low.any() and currency is None and yearly.mean() < 0.001 and no_fall < 1.5 * _CLEAR)
        ):
            doubtful[payer.asset] = first
    for found, text in (
        (mended, "are 100 times off its prices, as between pence or cents and whole units. They "
         "are put in the unit of the prices: check them against the company's own figures."),
        (doubtful, "look 100 times too small or large for its prices. If one is in pence or cents "
         "and the other is not, give the dividends in the unit of the prices."),
    ):  # fmt: skip
        if found:
            text = text if len(found) == 1 else text.replace("its prices", "their prices")
            place = log.place(Subject("dividends", next(iter(found.values()))))
            log.warn(f"Dividends of {listed(found)} {text}", place)
    return dividends.assign(Amount=amounts.round(12)) if mended else dividends


def adjusted_by_figures(payers: list[Payer], known: Collection[str], log: Diagnostics) -> list[str]:
    """Return the assets, besides those `known`, whose prices surely include their dividends.

    Quoted prices are whole cents. Adjusted ones are so only since the last ex-date, and do not
    fall on any. The first sign is sure, as is the trace that rounding them leaves. The others have
    other causes too, and give a warning.
    """
    adjusted, rounded, unquoted, odds, pooled = [], [], [], {}, []
    for payer in payers:
        if payer.asset in known or payer.yields.min() * payer.a_year > _HIGH_YIELD:
            continue
        last = payer.rows.max()
        before, after = payer.prices[max(0, last - 20) : last], payer.prices[last:][-60:]
        fewest = 0 if len(after) > 9 and _whole(after, 1) > 0.9 else 2
        places = next((n for n in range(fewest, 5) if _whole(after, n) > 0.9), None)
        # A split shortly before the ex-date also leaves odd decimals, but not up to the very day.
        quoted = places is not None and _whole(before[-3:], places) > 0.5
        changed = places is not None and not quoted and _whole(before, places) <= 0.25
        if changed and min(len(before), len(after)) >= 3:
            adjusted.append(payer.asset)
            continue
        own = payer.odds_of_no_fall(payer.yields)
        by_fives, by_rounding = payer.odds_by_cents() if own > -2 * _CLEAR else (0, 0)
        if by_rounding > _PROOF:
            rounded.append(payer.asset)
            continue
        own += by_fives + (by_rounding and by_rounding - _BY_CHANCE)
        odds[payer.asset] = own
        pooled += [own] if payer.step < 3 else []  # over longer, all move with the market
        odd = not quoted and (changed or _whole(before[-5:], 4 if before[-1] < 200 else 3) < 0.5)
        if odd and own > -_CLEAR:
            unquoted.append(payer.asset)
    for found, sign in (
        (adjusted, "have odd decimals up to their last ex-date, and none after it"),
        (rounded, "favour just the cents that an adjustment rounds to"),
    ):
        if found:
            log.note(
                f"The prices of {listed(found)} {sign}, so they already include dividends, which "
                'are counted once. If they do not, set Adjusted prices to "No".',
                log.place(Subject("prices", None, found[0])),
            )
    least = -_CLEAR if rounded else 0 if fsum(pooled) > _CLEAR / 2 else 1.5 * _CLEAR
    flat = [asset for asset, own in odds.items() if own > least]
    if doubtful := list(dict.fromkeys([*unquoted, *flat])):
        sign = "have more decimals than quoted ones" if unquoted else "do not fall on the ex-dates"
        log.warn(
            f"The prices of {listed(doubtful)} {sign}. Do they already include dividends? Then "
            'these are counted twice: set Adjusted prices to "Yes", or to those assets\' names. If '
            'not, set it to "No".',
            log.place(Subject("prices", None, doubtful[0])),
        )
    elif odds and fsum(odds.values()) > -_CLEAR:
        log.note(
            f"The prices of {listed(odds)} are taken as quoted, and their dividends are added. The "
            'figures cannot confirm that: if they include them, set Adjusted prices to "Yes".',
            log.place(Subject("prices", None, next(iter(odds)))),
        )
    return adjusted + rounded


def check_not_rates(prices: pd.DataFrame, log: Diagnostics) -> None:
    """Warn of interest rates given as prices. Their names tell, or how they move."""
    values = prices.to_numpy()
    low = np.flatnonzero(np.fmax.reduce(values, axis=0, initial=0) < _HIGHEST_RATE).tolist()
    rates, wild = [], []
    for column in low:
        name, given = str(prices.columns[column]), values[:, column] > 0
        own, dates = values[given, column], prices.index[given]
        if len(own) < 3:
            continue
        changes = np.diff(own)
        years = (dates[-1] - dates[0]).days / 365.25
        # A bond fund's price is calm beside a yield, which moves by a sixth of itself a year.
        restless = np.sqrt((np.diff(np.log(own)) ** 2).sum() / years) > 0.15
        stepped = 2 <= np.count_nonzero(changes) < len(own) / 4 and _whole(4 * changes, 0) == 1
        if (
            RATE_CODES.search(name)
            or stepped
            or ("%" in name and own.max() < 10)
            or (restless and RATE_NAMES.search(name) and np.median(own) < 10)
        ):
            rates.append(name)
        elif restless and np.median(own) < 7 and _whole(own, 3) == 1:
            wild.append(name)
    if len(wild) > 1 and len(wild) + len(rates) == prices.shape[1]:
        # Nor do cheap shares all move by the same cents, as the points of a yield curve do.
        together = prices[wild].diff().corr(min_periods=20).to_numpy()
        rates += wild if np.median(together[~np.eye(len(wild), dtype=bool)]) > 0.75 else []
    if len(wild) == 1 and not rates:
        log.note(
            f"{wild[0]} is read as the price of a cheap share. An interest rate would look the "
            "same, and cannot stand for a price: give a fund that holds such bonds instead.",
            log.place(Subject("prices", None, wild[0])),
        )
    if rates:
        log.warn(
            f"The figures of {listed(rates)} look like interest rates, and not prices. A rise in a "
            "yield is a loss to its holder, so return and risk would be wrong. Give the prices or "
            "returns of a fund or index that holds such bonds.",
            log.place(Subject("prices", None, rates[0])),
        )


def _whole(values: Floats, places: int) -> float:
    """Return the share of figures with at most so many decimals, but for single precision."""
    whole = abs(values - values.round(places)) <= 6.1e-8 * abs(values) + 5.1e-7
    return float(np.count_nonzero(whole) / len(whole))


def payers_of(dividends: pd.DataFrame, prices: pd.DataFrame) -> list[Payer]:
    """Return each asset that has a dividend between two of its prices."""
    columns = {label_key(name): (at, str(name)) for at, name in enumerate(prices.columns)}
    values, days = prices.to_numpy().T, days_of(prices.index)
    market = np.ones(len(days))
    if len(values) >= _MARKET:
        recent = values[:, -_RECENT:]
        moves = (recent[:, 1:] / recent[:, :-1] - 1).clip(-0.2, 0.2)
        counts = (~np.isnan(moves)).sum(axis=0)
        market[len(days) - len(counts) :] = np.cumprod(
            1 + np.nansum(moves, 0) / counts.clip(_MARKET)
        )
    ex_days, amounts = days_of(dividends["Date"]), dividends["Amount"].to_numpy()
    payers = []
    for asset, positions in dividends.groupby("Asset", sort=False).indices.items():
        if label_key(asset) not in columns:
            continue
        (at, name), own = columns[label_key(asset)], np.asarray(positions)
        given = ~np.isnan(values[at])
        kept = slice(None) if given.all() else given
        dated, paid = days[kept], set(ex_days[own].tolist())
        rows = np.searchsorted(dated, ex_days[own])
        if (inside := (rows > 0) & (rows < len(dated))).any():
            a_year = 365.25 * (len(paid) - 1) / (max(paid) - min(paid)) if len(paid) > 1 else 2
            step, own = (dated[-1] - dated[0]) / (len(dated) - 1), own[inside]
            payers.append(
                Payer(name, values[at][kept], rows[inside], own, amounts[own], max(a_year, 1), step,
                      market[kept])
            )  # fmt: skip
    return payers
