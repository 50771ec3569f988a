"""Rounding orders to whole lots, within the cash and, if possible, the limits."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from lgp_engine.arrays import Flags, Floats, Indices
from lgp_engine.data.assets import AssetTable
from lgp_engine.measures import Average
from lgp_engine.problem import Problem
from lgp_engine.risk.turnover import Turnover

SAME_WEIGHT = 1e-9  # the solver's own accuracy
BREACH_PENALTY = 1000  # keeping a limit is worth this many times as much as closeness
MOST_NODES = 500  # the first few find the best rounding; a count, unlike a time, repeats exactly


@dataclass(frozen=True, eq=False)
class Account:
    """Today's position, in money. `lot` is the price of one lot of each asset.

    The holdings that are `closing` are sold to the last unit, whatever their lot. Each of
    `ceilings` gives what each order adds to a sum, such as a gain, and the most that it may be.
    """

    capital: float
    held: Floats
    lot: Floats
    sellable: Floats  # lots: whole ones, unless the holding is closing
    rate: Floats  # the cost of trading each asset, as a share
    closing: Flags
    keys: Sequence[str]
    withdrawal: float = 0.0
    ceilings: Sequence[tuple[Callable[[Floats], Floats], float]] = ()
    elsewhere: float = 0.0  # the cash that a household's other accounts are left with

    def outlay(self, amounts: Floats) -> Floats:
        """Return what each purchase takes from the cash, or each sale (negative) adds to it."""
        return amounts + self.rate * np.abs(amounts)

    def cash_after(self, amounts: Floats) -> float:
        cash = max(self.capital - float(self.held.sum()), 0.0)
        return cash - self.withdrawal - float(self.outlay(amounts).sum())

    def worth_after(self, amounts: Floats) -> float:
        costs = float((self.rate * np.abs(amounts)).sum())
        return self.capital + self.elsewhere - self.withdrawal - costs

    def by_name(self, chosen: Flags) -> Indices:
        """Return these assets in an order that does not depend on that of their rows."""
        return np.array(sorted(np.flatnonzero(chosen).tolist(), key=self.keys.__getitem__), np.intp)


class Rounding:
    """A small mixed-integer model of some orders, in which a limit may give at a high price.

    Its first variables are one for each of `orders`. Money is counted in multiples of `unit`.
    """

    def __init__(self, orders: Indices, unit: float, penalty: float = BREACH_PENALTY) -> None:
        import highspy

        self.orders, self.unit, self.penalty = orders, unit, penalty
        self.model = highspy.Highs()
        self.model.silent()
        self.model.setOptionValue("mip_max_nodes", MOST_NODES)

    def add(self, prices: Floats, most: Floats, whole: bool = False) -> None:
        """Add variables from 0 to `most`."""
        count = len(prices)
        columns = np.arange(count, dtype=np.int32) + self.model.getNumCol()
        self.model.addVars(count, np.zeros(count), most)
        self.model.changeColsCost(count, columns, prices)
        self.model.changeColsIntegrality(count, columns, np.full(count, whole, np.uint8))

    def row(
        self,
        columns: "Sequence[int] | Indices",
        factors: "Sequence[float] | Floats",
        most: float,
        price: float | None = None,
    ) -> None:
        """Keep a sum at or below `most`. With a `price` it may go beyond."""
        model, places = self.model, np.asarray(columns, np.int32)
        model.addRow(-np.inf, most, len(places), places, np.asarray(factors, float))
        if price is not None:
            row = np.array([model.getNumRow() - 1], np.int32)
            model.addCol(price, 0, np.inf, 1, row, np.array([-1.0]))

    def at_most(self, room: float, step: Floats, soft: bool = True) -> None:
        """Keep within `room`, of which 1 of each asset's variable takes `step`."""
        columns, price = np.arange(len(self.orders)), self.penalty if soft else None
        self.row(columns, step[self.orders] / self.unit, room / self.unit, price)

    def keep_limits(
        self, problem: Problem, account: Account, worth: float, start: Floats, step: Floats
    ) -> None:
        """Add the limits on sums, for orders of `start` plus `step` times their variables."""
        for parts, most in account.ceilings:
            self.at_most(most - parts(start).sum(), parts(start + step) - parts(start))
        for measure, (low, high) in problem.model.mandate.bands.items():
            if isinstance(measure, Average):
                for scale, bound in ((-1 / measure.size, low), (1 / measure.size, high)):
                    if np.isfinite(bound):
                        room = bound * worth - measure.value(account.held + start)
                        self.at_most(scale * room, scale * measure.of_assets * step)
            elif isinstance(measure, Turnover):
                for side, exempt in ((1, 0.0), (-1, account.withdrawal)):
                    fewer, more = (side * start).clip(min=0), (side * (start + step)).clip(min=0)
                    room = high * (account.capital - account.withdrawal) + exempt
                    self.at_most(room - fewer.sum(), more - fewer)

    def solved(self) -> Floats | None:
        """Return the best values found, if there are any."""
        self.model.run()
        solution = self.model.getSolution()
        return np.array(solution.col_value) if solution.value_valid else None


def needs_no_order(assets: AssetTable) -> Flags:
    """Tell which assets are cash without a price: it moves by itself, to the cent, at no cost."""
    return assets.cash & np.isnan(assets.optional("Price"))


def ideal_amounts(problem: Problem, account: Account, target: Floats) -> Floats:
    """Return the amounts to trade if shares could be split, with their own costs paid.

    A holding whose weight stays is not trimmed to pay for the others' trades, unless the costs
    would push it over its cap.
    """
    change = target * (account.capital - account.withdrawal) - account.held
    stays = (np.abs(change) <= SAME_WEIGHT * account.capital) & ~account.closing
    if stays.all() and not account.withdrawal:
        return np.zeros(len(target))
    stays &= target <= problem.model.mandate.upper * (1 - 2 * account.rate.max()) + SAME_WEIGHT

    most = account.sellable * account.lot

    def amounts(worth: float, least: "Floats | float" = 0.0) -> Floats:
        wanted = np.maximum(np.maximum(target * worth, least) - account.held, -most)
        return np.where(stays, 0.0, np.where(account.closing, -most, wanted))

    def affordable(least: "Floats | float") -> Floats:
        low, high = 0.0, account.capital
        for _ in range(60):
            middle = (low + high) / 2
            paid = account.cash_after(amounts(middle, least)) >= 0
            low, high = (middle, high) if paid else (low, middle)
        return amounts(low, least)

    if account.cash_after(amounts(0.0)) < 0:  # the others cannot raise the withdrawal alone
        stays[:] = False
    ideal, mandate = affordable(0.0), problem.model.mandate
    # Those that are traded pay for those that stay too, which must not take one below its floor.
    floor = np.minimum(np.maximum(mandate.lower, mandate.min_position), target)
    least = floor * account.worth_after(ideal)
    below = (account.held + ideal < least - SAME_WEIGHT * account.capital) & ~stays
    return (
        affordable(least) if below.any() and account.cash_after(amounts(0, least)) >= 0 else ideal
    )


def within_limits(problem: Problem, account: Account, ideal: Floats) -> Floats:
    """Return the amounts nearest to `ideal` that keep the limits once the costs are paid.

    The holdings that stay pay no costs, so those that are traded end a hair below their weights.
    This moves that hair to the orders that no limit holds up, and adds no order.
    """
    worth, mandate = account.worth_after(ideal), problem.model.mandate
    cost, value = account.capital - account.withdrawal - worth, account.held + ideal
    open_ = account.by_name((ideal != 0) & ~account.closing)
    if cost < SAME_WEIGHT * worth or len(open_) < 2:
        return ideal
    floor = np.maximum(mandate.lower, mandate.min_position) * worth
    sums = [
        each for each in mandate.constraints if isinstance(getattr(each, "measure", 0), Average)
    ]
    sold = (-ideal.clip(max=0).sum() - account.withdrawal) / (worth + cost)
    calm = all(sold <= high for each, (_, high) in mandate.bands.items() if type(each) is Turnover)
    if calm and (value >= floor)[open_].all() and all(each.holds(value / worth) for each in sums):
        return ideal
    # Each order's variable runs from 0 to 2, and at 1 the order is as it was.
    step = np.zeros(len(ideal))
    step[open_] = np.minimum(np.abs(ideal), ideal + account.sellable * account.lot)[open_]
    step = step.clip(0, 2 * cost)
    start, spent = ideal - step, account.outlay(ideal) - account.outlay(ideal - step)
    model = Rounding(open_, cost)
    model.add(-3 * spent[open_] / cost, np.full(len(open_), 2.0))  # idle cash is the worse miss
    model.at_most(account.cash_after(start), spent, soft=False)
    model.keep_limits(problem, account, worth, start, step)
    for at, row in enumerate(open_):
        size, least = step[row] / cost, account.held[row] + start[row]
        for sign in (1, -1):
            model.row([at], [sign * size], sign * size, price=1.0)
        model.row([at], [-size], (least - floor[row]) / cost, BREACH_PENALTY)
        model.row([at], [size], (mandate.upper[row] * worth - least) / cost, BREACH_PENALTY)
    if (found := model.solved()) is None:
        return ideal
    start[open_] += step[open_] * found[: len(open_)]
    return start


def whole_lots(problem: Problem, account: Account, ideal: Floats) -> Floats:
    """Return the lots to trade: each order rounded up or down."""
    exact = ideal / account.lot
    exact = np.where(np.abs(exact - exact.round()) < 1e-9, exact.round(), exact)
    lots = np.where(account.closing, -account.sellable, np.floor(exact))
    open_ = account.by_name((exact > lots) & ~account.closing)
    if len(open_):
        raised = open_[_worth_raising(problem, account, lots * account.lot, ideal, open_)]
        lots[raised] += 1
        # The solver allows itself a tolerance, which the cash does not have.
        for row in raised[np.argsort(exact[raised] % 1, kind="stable")]:
            if account.cash_after(lots * account.lot) < -1e-14 * account.capital:
                lots[row] -= 1
    return lots


def _worth_raising(
    problem: Problem, account: Account, down: Floats, ideal: Floats, open_: Indices
) -> Flags:
    """Choose the orders to round up: a knapsack."""
    mandate, worth, up = problem.model.mandate, account.worth_after(ideal), down + account.lot
    unit = float(account.lot[open_].mean())

    def breach(amounts: Floats) -> Floats:
        value = account.held + amounts
        floor = np.maximum(mandate.lower, mandate.min_position) * worth
        return np.maximum(floor - value, value - mandate.upper * worth).clip(min=0)

    # With the cash counted as a miss too, rounding up gains twice what rounding down leaves out.
    price = (BREACH_PENALTY * (breach(up) - breach(down)) - 2 * (ideal - down))[open_] / unit
    model = Rounding(open_, unit)
    model.add(price, np.ones(len(open_)), whole=True)
    room = max(account.cash_after(down), 0)
    model.at_most(room, account.outlay(up) - account.outlay(down), soft=False)
    model.keep_limits(problem, account, worth, down, account.lot)
    found = model.solved()
    if found is None:  # rounding everything down is always affordable
        return np.zeros(len(open_), dtype=bool)
    return found[: len(open_)] > 0.5
