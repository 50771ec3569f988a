"""Rounding orders to whole lots, within the cash and, if possible, the limits."""

from dataclasses import dataclass

import numpy as np

from lgp_engine.arrays import Floats
from lgp_engine.measures import Average
from lgp_engine.problem import Problem
from lgp_engine.risk.turnover import Turnover

SAME_WEIGHT = 1e-9  # the solver's own accuracy
BREACH_PENALTY = 1000  # keeping a limit is worth this many times as much as closeness
MOST_NODES = 500  # the first few find the best rounding; a count, unlike a time, repeats exactly


@dataclass(frozen=True, eq=False)
class Account:
    """Today's position, in money. `lot` is the price of one lot of each asset."""

    capital: float
    held: Floats
    lot: Floats
    sellable: Floats  # whole lots
    rate: float

    def outlay(self, amounts: Floats) -> Floats:
        """Return what each purchase takes from the cash, or each sale (negative) adds to it."""
        return amounts + self.rate * np.abs(amounts)

    def cash_after(self, amounts: Floats) -> float:
        cash = max(self.capital - float(self.held.sum()), 0.0)
        return cash - float(self.outlay(amounts).sum())

    def worth_after(self, amounts: Floats) -> float:
        return self.capital - self.rate * float(np.abs(amounts).sum())


def ideal_amounts(problem: Problem, account: Account, target: Floats) -> Floats:
    """Return the amounts to trade if shares could be split, with their own costs paid.

    A holding whose weight stays is not trimmed to pay for the others' trades, unless the costs
    would push it over its cap.
    """
    stays = np.abs(target - account.held / account.capital) <= SAME_WEIGHT
    stays &= target <= problem.model.mandate.upper * (1 - 2 * account.rate) + SAME_WEIGHT

    def amounts(worth: float) -> Floats:
        wanted = np.maximum(target * worth - account.held, -account.sellable * account.lot)
        return np.where(stays, 0.0, wanted)

    low, high = 0.0, account.capital
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if account.cash_after(amounts(middle)) >= 0 else (low, middle)
    return amounts(low)


def whole_lots(problem: Problem, account: Account, ideal: Floats) -> Floats:
    exact = ideal / account.lot
    exact = np.where(np.abs(exact - exact.round()) < 1e-9, exact.round(), exact)
    lots = np.floor(exact)
    keys = problem.model.data.assets.keys
    open_ = np.array(sorted(np.flatnonzero(exact > lots), key=keys.__getitem__), dtype=int)
    if len(open_):
        raised = open_[_worth_raising(problem, account, lots * account.lot, ideal, open_)]
        lots[raised] += 1
        # The solver allows itself a tolerance, which the cash does not have.
        for row in raised[np.argsort(exact[raised] % 1, kind="stable")]:
            if account.cash_after(lots * account.lot) < -1e-14 * account.capital:
                lots[row] -= 1
    return lots


def _worth_raising(
    problem: Problem, account: Account, down: Floats, ideal: Floats, open_: np.ndarray
) -> np.ndarray:
    """Choose the orders to round up: a knapsack, in which each limit may give at a high price."""
    import highspy

    mandate, worth, up = problem.model.mandate, account.worth_after(ideal), down + account.lot
    unit = float(account.lot[open_].mean())

    def breach(amounts: Floats) -> Floats:
        value = account.held + amounts
        floor = np.maximum(mandate.lower, mandate.min_position) * worth
        return np.maximum(floor - value, value - mandate.upper * worth).clip(min=0)

    # With the cash counted as a miss too, rounding up gains twice what rounding down leaves out.
    price = (BREACH_PENALTY * (breach(up) - breach(down)) - 2 * (ideal - down))[open_] / unit
    model = highspy.Highs()
    model.silent()
    model.setOptionValue("mip_max_nodes", MOST_NODES)
    count, columns = len(open_), np.arange(len(open_), dtype=np.int32)
    model.addVars(count, np.zeros(count), np.ones(count))
    model.changeColsCost(count, columns, price)
    model.changeColsIntegrality(count, columns, np.ones(count, np.uint8))

    def at_most(room: float, step: Floats, soft: bool = True) -> None:
        model.addRow(-np.inf, room / unit, count, columns, step[open_] / unit)
        if soft:
            row = np.array([model.getNumRow() - 1], np.int32)
            model.addCol(BREACH_PENALTY, 0, np.inf, 1, row, np.array([-1.0]))

    at_most(max(account.cash_after(down), 0), account.outlay(up) - account.outlay(down), soft=False)
    for measure, (low, high) in mandate.bands.items():
        if isinstance(measure, Average):
            for scale, bound in ((-1 / measure.size, low), (1 / measure.size, high)):
                if np.isfinite(bound):
                    room = bound * worth - measure.value(account.held + down)
                    at_most(scale * room, scale * measure.of_assets * account.lot)
        elif isinstance(measure, Turnover):
            for side in (1, -1):
                fewer, more = (side * down).clip(min=0), (side * up).clip(min=0)
                at_most(high * account.capital - fewer.sum(), more - fewer)
    model.run()
    solution = model.getSolution()
    if not solution.value_valid:  # rounding everything down is always affordable
        return np.zeros(count, dtype=bool)
    return np.array(solution.col_value[:count]) > 0.5
