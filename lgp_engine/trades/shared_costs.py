"""Keeping a household's limits once each of its accounts has paid its own trading costs."""

import numpy as np

from lgp_engine.arrays import Flags, Floats, is_held
from lgp_engine.measures import Average
from lgp_engine.problem import Problem
from lgp_engine.trades.lots import BREACH_PENALTY, SAME_WEIGHT, Rounding

_PRICE_OF_IDLE_CASH = 3.0
_PRICE_OF_A_NEW_ORDER = 10.0  # as against changing one that is placed anyway


def within_household_limits(
    problem: Problem, target: Floats, ideal: Floats, most: Floats, closing: Flags, rates: Floats
) -> Floats:
    """Return the amounts nearest to `ideal`, a row an account, that keep the limits on the totals.

    Costs lower the whole, and fall on the accounts unevenly: a holding at its cap ends above it,
    and a purchase up to a floor below it. No order changes its side, or sells over `most`. The
    only order that is added is a sale, where a limit needs it, of what no account buys.
    """
    household, mandate = problem.model.data.household, problem.model.mandate
    assert household is not None
    cost = float((rates * np.abs(ideal)).sum())
    worth, value = household.invested - cost, (household.held + ideal).sum(axis=0)
    if cost < SAME_WEIGHT * worth:
        return ideal
    floor = np.where(is_held(target), np.maximum(mandate.lower, mandate.min_position), 0.0)
    # Each limit says that these factors, times the holdings, are at most a share of the whole.
    limits = [
        (sign * np.eye(1, len(value), int(row))[0], sign * bounds[row])
        for sign, bounds in ((-1, floor), (1, mandate.upper))
        for row in np.flatnonzero(is_held(target) & (np.abs(bounds * worth - value) < 4 * cost))
    ]
    limits += [
        (sign * measure.of_assets / measure.size, sign * bound / measure.size)
        for measure, band in mandate.bands.items()
        if isinstance(measure, Average)
        for sign, bound in zip((-1, 1), band, strict=True)
        if np.isfinite(bound)
    ]
    rooms = [share * worth - float(factors @ value) for factors, share in limits]
    if min(rooms, default=0.0) > -SAME_WEIGHT * worth:
        return ideal

    trimmed = (ideal == 0) & (most > 0) & (ideal.max(axis=0) <= 0)
    account, asset = np.nonzero(((ideal != 0) | trimmed) & ~closing)
    if not len(asset):
        return ideal
    amounts, count = ideal[account, asset], len(asset)
    buys = amounts > 0
    # The variables: what each order rises by, and then what it falls by, in units of the cost.
    steps = np.r_[
        np.where(buys, np.inf, -amounts), np.where(buys, amounts, most[account, asset] + amounts)
    ]
    way, assets, accounts = np.repeat([1.0, -1.0], count), np.tile(asset, 2), np.tile(account, 2)
    fees = way * rates[assets] * np.tile(np.where(buys, 1.0, -1.0), 2)
    prices = np.tile(np.where(amounts == 0, _PRICE_OF_A_NEW_ORDER, 1.0), 2)
    model, columns = Rounding(asset, cost), np.arange(2 * count)
    # Only what an order takes or raises counts as put to work, or costs would pass for a gain.
    model.add(prices - _PRICE_OF_IDLE_CASH * way, (steps / cost).clip(0, 2))
    cash = household.accounts.cash - household.withdrawn - (ideal + rates * np.abs(ideal)).sum(1)
    for at, left in enumerate(cash):
        own = accounts == at
        model.row(columns[own], (way + fees)[own], max(left, 0.0) / cost)
    for (factors, share), room in zip(limits, rooms, strict=True):
        model.row(columns, way * factors[assets] + share * fees, room / cost, BREACH_PENALTY)
    if (found := model.solved()) is None:
        return ideal
    moved, changes = ideal.copy(), found[:count] - found[count : 2 * count]
    moved[account, asset] += cost * np.where(np.abs(changes) > SAME_WEIGHT, changes, 0.0)
    return moved
