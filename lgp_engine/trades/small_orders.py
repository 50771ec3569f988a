"""Doing without the orders that are too small to be worth placing."""

import numpy as np

from lgp_engine.arrays import Floats
from lgp_engine.problem import Problem
from lgp_engine.trades.lots import Account, Rounding, needs_no_order

# Dropping an order moves twice its size at most, so at this price a small one stays only to keep
# a limit, or to move cash that no other order can.
_PRICE_OF_A_SMALL_ORDER = 2.0
_PRICE_OF_IDLE_CASH = 3.0  # so that enough for an order is invested
_BREACH_PENALTY = 1e5


def without_small_orders(problem: Problem, account: Account, ideal: Floats, least: float) -> Floats:
    """Return the amounts nearest to `ideal` of which each is 0, or `least` at the least.

    A sale of all of a holding stays as it is. No order changes its side, and none is added.
    """
    sizes, side = np.abs(ideal), np.sign(ideal)
    smallest = np.ceil(least / account.lot - 1e-9) * account.lot  # so that rounding stays above it
    smallest[needs_no_order(problem.model.data.assets)] = 0.0
    open_ = account.by_name((sizes > 0) & ~account.closing)
    if not (sizes < smallest)[open_].any():
        return ideal
    fixed = np.where(account.closing, ideal, 0.0)
    worth, mandate = account.worth_after(ideal), problem.model.mandate
    room = np.where(side < 0, account.sellable * account.lot, np.inf)
    largest = np.minimum(room, sizes + smallest + sizes[sizes < smallest].sum())

    # The variables: each order's size, in units of `least`, and then whether it is placed.
    count = len(open_)
    model = Rounding(open_, least, _BREACH_PENALTY)
    spent = side + account.rate
    model.add(-_PRICE_OF_IDLE_CASH * spent[open_], largest[open_] / least)
    prices = np.where(sizes < smallest, _PRICE_OF_A_SMALL_ORDER, 0.0)
    model.add(prices[open_], np.ones(count), whole=True)
    model.at_most(account.cash_after(fixed), spent * least, soft=False)
    model.keep_limits(problem, account, worth, fixed, side * least)
    for at, row in enumerate(open_):
        both, way, held = [at, count + at], side[row], account.held[row]
        model.row(both, [-1, smallest[row] / least], 0)
        model.row(both, [1, -largest[row] / least], 0)
        for sign in (1, -1):
            model.row([at], [sign], sign * sizes[row] / least, price=1.0)
        floor = max(mandate.lower[row], mandate.min_position if held else 0.0)
        model.row([at], [way], (mandate.upper[row] * worth - held) / least, _BREACH_PENALTY)
        model.row([at], [-way], (held - floor * worth) / least, _BREACH_PENALTY)
        if mandate.min_position and not held:
            model.row(both, [-1, mandate.min_position * worth / least], 0, _BREACH_PENALTY)
    found = model.solved()
    if found is None:
        return ideal
    chosen = np.maximum(found[:count] * least, smallest[open_])
    fixed[open_] = side[open_] * np.where(found[count : 2 * count] > 0.5, chosen, 0.0)
    return fixed
