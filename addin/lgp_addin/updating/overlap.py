"""Comparing a new history with the old one, on the dates that both have."""

from dataclasses import dataclass

import numpy as np

from lgp_addin.reading.cells.table import Floats

_NOISE = 2e-5  # of a figure: vendors compute adjusted prices in single precision, and anew each day
_COARSEST = 2  # decimals: a price of 100 is not rounded to whole units just because it is whole
_SPLITS = np.array([1, 5 / 4, 4 / 3, 3 / 2, 5 / 2, *range(2, 101)])
_SPLITS = np.concatenate([_SPLITS, 1 / _SPLITS[1:]])
_FEWEST = 3  # dates that show a factor
_PAYOUTS = 0.82  # what dividends can take off adjusted prices between two reviews


@dataclass(frozen=True)
class Rescaling:
    """The new prices over the old, and how much of that is a split and not dividends."""

    ratio: float = 1.0
    split: float = 1.0


def differing(
    old: Floats, new: Floats, ratio: float = 1.0, coarsest: int = _COARSEST
) -> np.ndarray:
    """Tell where `new` is not `old` times `ratio`, by more than the rounding of the two."""
    apart, noise = np.abs(new - ratio * old), _NOISE * np.abs(new)
    if (apart <= noise).all():
        return np.zeros(len(old), bool)
    # The ratio is itself found from rounded figures.
    rounding = (_rounding(new, coarsest) + ratio * _rounding(old, coarsest)) * (1 + (ratio != 1))
    return apart > rounding + noise


def rescaling(old: Floats, new: Floats, adjusted: bool) -> Rescaling | None:
    """Return the one factor between two series of prices, or None if there is none."""
    if not len(old):
        return Rescaling()
    ratio = float(np.median(new / old))
    # A small dividend can hide within the rounding of each price, but not of their median.
    slight = abs(ratio - 1) < (_NOISE if adjusted and len(old) >= _FEWEST else np.inf)
    if slight and not differing(old, new).any():
        return Rescaling()
    split = float(_SPLITS[np.abs(np.log(_SPLITS / ratio)).argmin()])
    if not differing(old, new, split).any() and split != 1:
        return Rescaling(split, split)
    # A few dates fit almost any factor, so there it takes a likely cause.
    after_payouts = float(_SPLITS[ratio <= _SPLITS].min(initial=np.inf))
    likely = adjusted and ratio > _PAYOUTS * after_payouts
    if differing(old, new, ratio).any() or not (
        len(old) >= _FEWEST or (likely and after_payouts == 1)
    ):
        return None if differing(old, new).any() else Rescaling()
    return Rescaling(ratio, after_payouts if likely else 1.0 if adjusted else ratio)


def _rounding(values: Floats, coarsest: int) -> float:
    """Return half a unit of the last decimal that the figures use."""
    for decimals in range(coarsest, 9):
        if (np.abs(np.round(values, decimals) - values) < 1e-12).all():
            return 0.5 * 10.0**-decimals
    return 0.0
