"""Splits that a price file itself states, in a column or by its adjusted close."""

import re
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from lgp_addin.reading.cells.dates import Days
from lgp_addin.reading.cells.fields import PRICES
from lgp_addin.reading.cells.table import Floats
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.history.runs import Run, by_asset, in_order
from lgp_engine.labels import label_key, listed

Split = tuple[np.datetime64, float]  # its first day, and the new shares for an old one

_RATIO = re.compile(r"(\d+(?:[.,]\d+)?)株?[- ]*(?:[:/→]|->|for|to|zu)[- ]*(\d+(?:[.,]\d+)?)", re.I)
_PER_SHARE = (*PRICES, "high", "dividend", "gain")
_SMALLEST_UNSTATED = np.log(1.19)  # a smaller step in the adjustment may be a dividend


def stated_ratio(text: str, number: float) -> float:
    """Read "2:1", "4-for-1 split", "Bonus 1:5" or a stock dividend of "10%", or keep `number`."""
    if match := _RATIO.search(text):
        new, old = (float(one.replace(",", ".")) for one in match.groups())
        return new / old + ("bonus" in text.casefold()) if old else np.nan
    return number + ("%" in text)


def with_splits(runs: list[Run], apart: list[Run], log: Diagnostics) -> list[Run]:
    """Return the runs in today's shares. `apart` has the highs and dividends of other files."""
    stated, references = by_asset(runs, "split"), by_asset(runs, "reference")
    if not stated and not references:
        return runs
    priced, paid = by_asset(runs, *PRICES), by_asset(runs, "dividend", "gain")
    splits = {
        key: found
        for key, prices in priced.items()
        if (key in stated or key in references)
        and (found := _splits(prices, stated.get(key), references.get(key), paid.get(key)))
    }
    if not splits:
        return runs
    told = (
        f"{priced[key][0].asset} ({_ratio(ratio)} on {day})"
        for key, found in splits.items()
        for day, ratio in found
    )
    log.note(f"Earlier prices are adjusted for the splits that their files state: {listed(told)}.")
    sheets = {key: {run.addresses.sheet for run in priced[key]} for key in splits}
    adjusted, foreign = [], list(apart)
    for run in runs:
        key = label_key(run.asset)
        if key in splits and run.field in _PER_SHARE and run.addresses.sheet in sheets[key]:
            factors = np.prod([np.where(run.days < day, r, 1.0) for day, r in splits[key]], axis=0)
            run = replace(run, values=_divided(run, factors, references.get(key, ())))
        elif run.field == "dividend":
            foreign.append(run)
        adjusted.append(run)
    if doubtful := [
        run
        for run in foreign
        if (own := splits.get(label_key(run.asset))) and (run.days < own[-1][0]).any()
    ]:
        log.warn(
            f"The dividends or highs of {listed(dict.fromkeys(run.asset for run in doubtful))} are "
            "given apart from prices that had a split, and are used as they stand. If those before "
            "the split are as paid or quoted then, divide them by its ratio.",
            doubtful[0].place(),
        )
    return adjusted


def _divided(run: Run, factors: Floats, references: Iterable[Run]) -> Floats:
    """Where the file's adjusted closes are the same but for rounding, they are taken as given."""
    values = run.values / factors
    for given in (one.values for one in references if one.days is run.days):
        if run.field == "close" and np.allclose(given, values, 1e-4, 0.005, equal_nan=True):
            return given if np.nanmin(given) > 10 else values
    return values


def _splits(
    prices: list[Run], stated: list[Run] | None, reference: list[Run] | None, paid: list[Run] | None
) -> list[Split]:
    """Return the splits that the prices do not allow for yet. Yahoo's do, and Quandl's do not."""
    days, closes = in_order(prices)
    if len(days) < 2 or closes.min() <= 0:
        return []
    falls = -np.diff(np.log(closes))
    steps = _adjustment_steps(days, closes, reference)
    found: dict[int, float] = {}
    for day, ratio in zip(*_events(stated), strict=True) if stated else ():
        row = int(np.searchsorted(days, day))
        if ratio > 0 and ratio != 1 and 0 < row < len(days):
            fall = falls[row - 1] if np.isnan(steps[row - 1]) else steps[row - 1]
            # Some vendors state 0.5 for two new shares.
            found[row] = min((1.0, ratio, 1 / ratio), key=lambda one: abs(fall - np.log(one)))
    payments = [run.days[run.values > 0] for run in paid or ()]
    ex_rows = set(np.searchsorted(days, np.concatenate(payments)).tolist()) if payments else set()
    for row in (np.flatnonzero(abs(steps) > _SMALLEST_UNSTATED) + 1).tolist():
        step = steps[row - 1]
        size = float(Fraction(float(np.exp(abs(step)))).limit_denominator(5))
        exact = abs(abs(step) - np.log(size)) < (0.02 if size > 1.9 else 0.0015)
        in_close = abs(falls[row - 1] - step) < abs(falls[row - 1])  # and not a slip in Adj Close
        if exact and in_close and row not in found and row not in ex_rows:
            found[row] = size if step > 0 else 1 / size
    return [(days[row], float(ratio)) for row, ratio in sorted(found.items()) if ratio != 1]


def _events(stated: list[Run]) -> tuple[Days, Floats]:
    """Return the days and ratios of splits. A running factor gives them by its steps."""
    days, ratios = in_order(stated)
    standing = (ratios[1:] == ratios[:-1]) & (ratios[1:] != 1) & (np.diff(days).astype(int) < 40)
    if ratios.min(initial=1) <= 0 or standing.sum() < 2:
        return days, ratios
    steps = ratios[1:] / ratios[:-1]
    large = abs(np.log(steps)) > _SMALLEST_UNSTATED
    return days[1:][large], steps[large]


def _adjustment_steps(days: Days, closes: Floats, reference: list[Run] | None) -> Floats:
    """Return how much more the close fell than the adjusted close, from each row to the next."""
    ratios = np.full(len(days), np.nan)
    if reference:
        own_days, adjusted = in_order(reference)
        _, rows, own = np.intersect1d(days, own_days, assume_unique=True, return_indices=True)
        ratios[rows] = np.where(adjusted[own] > 0, adjusted[own], np.nan) / closes[rows]
    return np.diff(np.log(ratios))


def _ratio(ratio: float) -> str:
    shares = Fraction(ratio).limit_denominator(1000)
    return f"{shares.numerator} for {shares.denominator}"
