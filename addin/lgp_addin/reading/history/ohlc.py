"""Telling one asset's open, high, low and close by their figures, whatever their headers say."""

from dataclasses import dataclass
from itertools import permutations

import numpy as np
import pandas as pd

from lgp_addin.reading.cells.dates import read_dates
from lgp_addin.reading.cells.numbers import read_numbers
from lgp_addin.reading.cells.table import CellTable, Floats
from lgp_addin.reading.diagnostics import Diagnostics

_COLUMNS, _ROWS, _SORTED = 24, 200, 20_000  # the most that are looked at
_FEWEST = 5  # rows
_FIELDS = 7  # columns of a usual file of one asset
_MOSTLY = 0.95  # vendors' highs are sometimes under the close
_SURE = 2.5  # standard errors
_ROAMING = 0.22  # of the range, from row to row: real opens and closes move by about 0.35


@dataclass(frozen=True)
class Bars:
    """Columns that are one asset's. `fields` is empty if the close cannot be told."""

    columns: list[int]
    fields: dict[int, str]
    several: bool = False  # other columns are another asset's
    assets: int | None = None  # in a long table, the column that names the asset


def find_bars(body: CellTable, dates: int, others: list[int]) -> Bars | None:
    """Return the columns among `others` that behave as one asset's prices, if any do."""
    if len(others) < 2 or body.height < _FEWEST:
        return None
    sample, assets = _one_assets_rows(body.rows(slice(_SORTED)), dates, others[:_COLUMNS])
    figures = {
        at: values
        for at in others[:_COLUMNS]
        if at != assets
        and np.isfinite(values := read_numbers(sample, at, "", "gaps", Diagnostics())).mean() > 0.8
    }
    if len(figures) < 2:
        return None
    whole = np.isfinite(np.column_stack(list(figures.values()))).all(axis=1)
    if whole.sum() < _FEWEST:
        return None
    figures = {at: values[whole] for at, values in figures.items()}
    prices = {at: values for at, values in figures.items() if (values > 0).all()}
    if len(others) > _FIELDS and whole.sum() < 2 * len(prices):
        return None  # among so many, some keep between two others by chance
    bars = _bars(prices) or _lone_price(figures, prices) or _price_of_units(prices)
    if bars is None:
        return None
    rest = {at: values for at, values in prices.items() if at not in bars.columns}
    several = len(others) > _COLUMNS or _bars(rest) is not None
    return Bars(bars.columns, bars.fields, several, assets)


def _one_assets_rows(
    body: CellTable, dates: int, others: list[int]
) -> tuple[CellTable, int | None]:
    """Return consecutive rows, oldest first, and the column that parts a long table's assets."""
    days = read_dates(body, dates, Diagnostics())
    rows, assets = np.flatnonzero(~np.isnat(days)), None
    if len(np.unique(days[rows])) < 0.6 * len(rows):
        for at in others:
            codes = pd.factorize(body.cells[rows, at], use_na_sentinel=False)[0]
            own = rows[codes == np.bincount(codes).argmax()]
            if len(own) >= _FEWEST and len(np.unique(days[own])) == len(own):
                rows, assets = own, at
                break
    return body.rows(rows[np.argsort(days[rows], kind="stable")][-_ROWS:]), assets


def _bars(prices: dict[int, Floats]) -> Bars | None:
    if len(prices) < 2:
        return None
    columns, values = list(prices), np.column_stack(list(prices.values()))
    logs = np.log(values)
    moves = abs(np.diff(logs, axis=0)).mean(axis=0)
    spreads = logs[:, :, None] - logs[:, None, :]
    gaps = abs(spreads).mean(axis=0)
    # Share classes of a fund also keep near each other, but their spread drifts, or is a rounding.
    # That of a day's prices is new each day, and about as large as the day's move.
    near = (gaps < np.minimum(6 * moves, 0.5)) & (gaps > 0.1 * moves)
    changes = abs(np.diff(spreads, axis=0))
    restless = changes.mean(axis=0) > 0.25 * gaps
    if not (near & restless).any():
        return None
    for one, other in np.argwhere(near):
        sizes = np.unique((values[:, one] - values[:, other]).round(8))
        near[one, other] = len(sizes) > min(5, len(values) // 2)
    near &= near.T
    kin = near & restless
    if not kin.any():
        return None

    def lead(opening: int, closing: int) -> float:
        """An open is nearer to the close before it than a close is to the open before it.

        Return how surely that is so, in standard errors of a sign test.
        """
        overnight = abs(logs[1:, opening] - logs[:-1, closing])
        two_days = abs(logs[1:, closing] - logs[:-1, opening])
        return float(np.sign(two_days - overnight).sum() / np.sqrt(len(overnight)))

    under = (spreads <= 1e-9).mean(axis=0) >= _MOSTLY

    def between(low: int, high: int) -> np.ndarray:
        """A close is anywhere in each day's range. A fund between two others keeps its place."""
        within = under[low] & under[:, high] & (kin[low] | kin[high])
        within &= (gaps[[low, high]] > 0).all(axis=0)
        ranged = spreads[:, high, low] > 0
        if ranged.sum() < _FEWEST or not within.any():
            return within & False
        heights = spreads[ranged][:, within, low] / spreads[ranged, high, low, None]
        return within & (abs(np.diff(heights.clip(0, 1), axis=0)).mean(axis=0).max() > _ROAMING)

    ranges = [(low, high, between(low, high)) for low, high in np.argwhere(under & near)]
    low, high, within = max(ranges, key=lambda one: one[2].sum(), default=(0, 0, np.zeros(0)))
    inside = np.flatnonzero(within).tolist()
    if not inside:
        surely, opening, closing = max((lead(a, b), a, b) for a, b in np.argwhere(kin).tolist())
        pair = {columns[opening]: "Open", columns[closing]: "Close"}
        return (
            Bars(sorted(pair), pair)
            if surely > max(1.5 * _SURE, 0.4 * len(values) ** 0.5)
            else None
        )
    fields = {columns[low]: "Low", columns[high]: "High"}
    found = sorted([*fields, *(columns[at] for at in inside)])

    def rises(at: int) -> float:
        """A close lies high in the range of a day on which it rose."""
        height = 2 * logs[1:, at] - logs[1:, low] - logs[1:, high]
        return _correlation(height, np.diff(logs[:, at])) if len(values) >= 20 else 0.0

    if len(inside) > 1:
        surely, opening, closing = max((lead(a, b), a, b) for a, b in permutations(inside, 2))
        told = surely > _SURE or (surely > 1 and rises(closing) - rises(opening) > 0.5)
        fields[columns[opening]] = "Open"
        # An adjusted close is the close times a factor, which is under 1 and seldom changes.
        twins = [at for at in inside if np.median(changes[:, closing, at]) < 0.01 * moves[at]]
        closing = max(twins or [closing], key=lambda at: values[:, at].sum())
    else:
        closing = inside[0]
        told = rises(closing) > 0.4
    return Bars(found, fields | {columns[closing]: "Close"} if told else {})


def _lone_price(figures: dict[int, Floats], prices: dict[int, Floats]) -> Bars | None:
    """Find a price whose neighbours are only its volume and its change."""
    least = min(prices.values(), key=np.median, default=None)
    volumes = [
        at
        for at, values in figures.items()
        if _is_volume(values) or (at in prices and least is not None and _is_size(values, least))
    ]
    steady = [at for at in prices if at not in volumes]
    if len(steady) != 1:
        return None
    moves = np.diff(prices[steady[0]])
    changes = [at for at in figures if at not in prices and at not in volumes]
    if any(
        max(_correlation(figures[at][1:], moves), _correlation(np.diff(figures[at]), moves)) < 0.9
        for at in changes  # since the day before, or since the year began
    ):
        return None
    return Bars(sorted(figures), {steady[0]: "Close"} | dict.fromkeys(volumes, "Volume"))


def _price_of_units(prices: dict[int, Floats]) -> Bars | None:
    """Find a fund's price, which times its thousands of units gives its net assets."""
    if not 3 <= len(prices) <= _FIELDS:
        return None
    sizes = {at: float(np.median(values)) for at, values in prices.items()}
    for price, units, whole in permutations(prices, 3):
        if max(sizes[price], 1e4) < sizes[units] and np.ptp(prices[price]) > 0.01 * sizes[price]:
            powers = np.log10(prices[price] * prices[units] / prices[whole])  # 6, for millions
            if abs(powers - powers[0].round()).max() < 2e-4:
                return Bars(sorted([price, units, whole]), {price: "Close"})
    return None


def _is_size(values: Floats, price: Floats) -> bool:
    """A turnover or a fund's net assets are millions, and jump about or follow the price."""
    if np.median(values) < max(1e6, 1e4 * np.median(price)):
        return False
    moves, own = np.diff(np.log(values)), np.diff(np.log(price))
    jumps = np.median(abs(moves)) > max(0.1, 5 * np.median(abs(own)))
    return bool(jumps or _correlation(moves, own) > 0.95)


def _is_volume(values: Floats) -> bool:
    """Volumes are whole numbers, and spring back from each move, as no price does."""
    if len(values) < 30 or (values < 0).any() or (values % 1).any() or np.median(values) < 1000:
        return False
    moves = np.diff(np.log1p(values))
    return bool(np.median(abs(moves)) > 0.05 and _correlation(moves[1:], moves[:-1]) < -0.25)


def _correlation(one: Floats, other: Floats) -> float:
    one, other = one - one.mean(), other - other.mean()
    return float(one @ other / (np.sqrt((one @ one) * (other @ other)) or np.inf))
