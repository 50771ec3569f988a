"""Wealth under lognormal years and yearly payments, worked out without sampling.

A distribution is kept as masses on a grid, which follows it from year to year. Adding money to a
lognormal sum keeps it smooth, and the trapezoid rule is then exact to about 1e-6 on some 50 points.
So the chance follows wealth forwards through the first years of saving, and the money that is still
needed backwards through the spending, and compares the two where they meet.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lgp_engine.arrays import Floats

ACCURACY = 2e-4  # of any chance: several times the largest error measured
CERTAIN = 1e-6  # a chance nearer than this to 0 or 1 is 0 or 1

_REACH = 6.0  # standard deviations
_NEGLIGIBLE = 1e-10  # of mass
_MOST_POINTS = 400
_DUST = 1e-4  # of a payment: what is left of less counts as nothing
_STEPS = np.arange(_MOST_POINTS + 2.0)


@dataclass(frozen=True, slots=True)
class _Year:
    """The mean and the standard deviation of the logarithm of a year's growth."""

    drift: float
    spread: float

    @classmethod
    def of(cls, mean: float, volatility: float) -> "_Year":
        growth = max(1 + mean, 0.01)
        variance = math.log1p((volatility / growth) ** 2)
        return cls(math.log(growth) - variance / 2, max(math.sqrt(variance), 1e-8))


@dataclass(frozen=True, slots=True)
class _Amount:
    """Masses on rising positive values, and on 0. Cells have added the variance `blur` to logs."""

    values: Floats
    masses: Floats
    nothing: float = 0.0
    blur: float = 0.0

    @classmethod
    def certain(cls, value: float) -> "_Amount":
        return cls(np.array([max(value, 1e-200)]), np.ones(1))

    def _after(self, year: _Year, years: int) -> tuple[Floats, float]:
        """Return the middle of each mass's logarithm so many years on or back, and its spread."""
        variance = abs(years) * year.spread**2
        spread = math.sqrt(max(variance - self.blur, variance / 4))  # Sheppard's correction
        return np.log(self.values) + years * year.drift, spread

    def below(self, limits: Floats, year: _Year, years: int) -> Floats:
        """Return the positive mass that has grown to less than each limit."""
        from scipy.special import ndtr

        logs, spread = self._after(year, years)
        return ndtr(np.subtract.outer(np.log(limits), logs) / spread) @ self.masses

    def plus(self, added: float, year: _Year, years: int) -> "_Amount":
        """Let it grow, or discount it if `years` is negative, and then add money."""
        values, masses = self.values, self.masses
        if len(values):
            logs, spread = self._after(year, years)
            low, width = logs[0] - _REACH * spread, logs[-1] - logs[0] + 2 * _REACH * spread
            step = max(year.spread * (0.7 if len(values) == 1 else 1), width / _MOST_POINTS)
            grid = low + step * _STEPS[: int(width / step) + 2]
            kernel = grid[:, None] - logs
            kernel *= kernel
            kernel *= -0.5 / max(spread, 0.75 * step) ** 2
            np.maximum(kernel, -50.0, out=kernel)  # exp is slow where it underflows
            spread_out = np.exp(kernel, out=kernel) @ masses
            kept = spread_out > _NEGLIGIBLE * (total := spread_out.sum())
            values, masses = np.exp(grid[kept]) + added, spread_out[kept] * (masses.sum() / total)
        if self.nothing and added:
            return _Amount(np.r_[added, values], np.r_[self.nothing, masses])
        return _Amount(values, masses, self.nothing)

    def less(
        self, taken: float, year: _Year, years: int, lowest: float = 0.0, highest: float = math.inf
    ) -> "_Amount":
        """Let it grow, and take money out. Under `lowest` is nothing, and over `highest` is lost.

        That stretches the logarithms without bound, so the mass is counted in cells of the result.
        """
        if not len(self.values):
            return self
        logs, spread = self._after(year, years)
        top = min(math.exp(logs[-1] + _REACH * spread) - taken, highest)
        bottom = max(math.exp(logs[0] - _REACH * spread) - taken, lowest, _DUST * min(top, taken))
        edges, step = np.array([max(bottom, 0.0)]), 0.0
        if top > bottom > 0:
            width = math.log(top / bottom)
            step = max(0.7 * year.spread, width / _MOST_POINTS)
            edges = top * np.exp(-step * _STEPS[int(width / step) + 1 :: -1])
        under = self.below(edges + taken, year, years)
        masses = np.diff(under)
        kept = masses > _NEGLIGIBLE
        values = edges[1:][kept] * math.exp(-step / 2)
        return _Amount(values, masses[kept], self.nothing + float(under[0]), step**2 / 12)


def chance(capital: float, spending: Sequence[float], mean: float, volatility: float) -> float:
    """Return the chance that wealth is never below 0 after a year's payments.

    `spending[t]` is taken at the end of year t, and `spending[0]` now. Saving is negative.
    """
    start, year = capital - spending[0], _Year.of(mean, volatility)
    spends = [t for t in range(1, len(spending)) if spending[t] > 0]
    if start < 0 or not spends:
        return float(start >= 0)
    first, last = spends[0], spends[-1]

    wealth, since = _Amount.certain(start), 0
    for t in range(1, first):
        if spending[t]:
            wealth, since = wealth.plus(-spending[t], year, t - since), t

    needed, until = _Amount.certain(spending[last]), last
    bounds = _plausible(start, spending, year) if min(spending[first:last], default=0) < 0 else []
    for t in range(last - 1, first - 1, -1):
        if spending[t] > 0:
            needed, until = needed.plus(spending[t], year, t - until), t
        elif spending[t] < 0:
            needed, until = needed.less(-spending[t], year, t - until, *bounds[t]), t
    if not len(needed.values):
        return 0.0
    paid = float(needed.below(wealth.values, year, since - first) @ wealth.masses)
    return 0.0 if paid < CERTAIN else 1.0 if paid > 1 - CERTAIN else paid


def _plausible(start: float, spending: Sequence[float], year: _Year) -> list[tuple[float, float]]:
    """Return the least and most wealth, before each year's payments, of a plan that stands."""
    worst, best = (math.exp(year.drift + side * _REACH * year.spread) for side in (-1, 1))
    bounds, low, high = [(start, start)], start, start
    for spent in spending[1:]:
        bounds.append((low * worst, min(high * best, 1e200)))
        low, high = (max(end - spent, 0.0) for end in bounds[-1])
    return bounds


def percentiles(
    capital: float, spending: Sequence[float], mean: float, volatility: float, at: Sequence[float]
) -> Floats:
    """Return wealth after each year's payments, `at` these shares. A failed plan has nothing."""
    start, year = capital - spending[0], _Year.of(mean, volatility)
    rows = np.zeros((len(spending), len(at)))
    if start < 0:
        return rows
    rows[0], wealth = start, _Amount.certain(start)
    for t, spent in enumerate(spending[1:], 1):
        if not len(wealth.values):
            break
        for column, share in enumerate(at):
            rows[t, column] = max(_quantile(wealth, year, share) - spent, 0.0)
        if spent > 0:
            wealth = wealth.less(spent, year, 1)
        else:  # later saving does not bring a failed plan back
            alive = _Amount(wealth.values, wealth.masses, 0.0, wealth.blur).plus(-spent, year, 1)
            wealth = _Amount(alive.values, alive.masses, wealth.nothing)
        rows[t, np.array(at) <= wealth.nothing] = 0.0
    return rows


def _quantile(wealth: _Amount, year: _Year, share: float) -> float:
    """Return the quantile of wealth after a year's growth."""
    from scipy.optimize import brentq

    def excess(log: float) -> float:
        return wealth.nothing + float(wealth.below(np.exp([log]), year, 1)[0]) - share

    reach = 2 * _REACH * year.spread + abs(year.drift)
    low, high = math.log(wealth.values[0]) - reach, math.log(wealth.values[-1]) + reach
    return 0.0 if excess(low) >= 0 else math.exp(brentq(excess, low, high, xtol=1e-9))
