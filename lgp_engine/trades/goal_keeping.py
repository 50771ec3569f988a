"""Resizing rounded orders a little, so that they meet the goals that the weights meet.

The least trading meets a goal exactly, so costs and rounding would miss it half of the time, and
the next review would open with a missed goal.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from lgp_engine.arrays import Floats
from lgp_engine.goal import Goal
from lgp_engine.tolerances import VISIBLE, leeway
from lgp_engine.trades.execution import Execution
from lgp_engine.trades.lots import Rounding

REACH = 0.005  # of the money: an order stays this near to its ideal size, or else within a lot
_FINEST = 5e-7  # of the money: smaller lots move in bundles, which keeps the search short
_MOST_ORDERS, _MOST_TRIES = 30, 3
_MARGIN = 0.05  # of a miss: aiming beyond it allows for a figure that is curved
_PRICE_OF_IDLE_CASH = 0.5  # under the price of resizing, so that no order moves for its sake
# Any small change will do, and the proof that it is the least would take most of the time.
_HASTE = {
    "mip_rel_gap": 0.75,
    "mip_max_nodes": 50,
    "mip_allow_restart": False,
    "mip_heuristic_run_feasibility_jump": False,
}


@dataclass(frozen=True)
class _Bound:
    """`side` times a `figure` of the orders, whose typical `size` this is, is at most `most`."""

    figure: Callable[[Execution], float]
    size: float
    side: int
    most: float

    def excess(self, done: Execution) -> float:
        return (self.side * self.figure(done) - self.most) / self.size

    def holds(self, done: Execution) -> bool:
        return self.excess(done) * self.size <= leeway(self.size, self.most)


def keeping_goals(done: Execution, sizes: Floats, before: pd.Series) -> Execution:
    """Win back each goal that was met `before` rounding, in order. `sizes` are lots in shares.

    No order is added or changes its side. No limit, no goal that the orders meet, and no more
    important goal is the worse for it.
    """
    problem = done.problem
    for goal in sorted(problem.goals, key=lambda goal: goal.priority or 0):
        wanted = goal.direction and problem.meets(goal, before[goal.objective])
        if wanted and not problem.meets(goal, done.value(goal.objective)):
            done = _resized(done, sizes, _bounds(done, goal)) or done
    return done


def _bounds(done: Execution, lost: Goal) -> list[_Bound]:
    problem, mandate = done.problem, done.problem.model.mandate
    bounds: list[_Bound] = []

    def keep(figure: Callable[[Execution], float], size: float, band: tuple[float, float]) -> None:
        for side, end in zip((-1, 1), band, strict=True):
            if math.isfinite(end):
                bounds.append(_Bound(figure, size, side, side * end))

    def or_as_now(band: tuple[float, float], now: float) -> tuple[float, float]:
        return min(band[0], now), max(band[1], now)

    for goal in problem.goals:
        figure, now = partial(Execution.value, objective=goal.objective), done.value(goal.objective)
        size = problem.model.measure(goal.objective).size
        if goal is lost:
            keep(figure, size, goal.band)
        elif (goal.priority or 0) <= (lost.priority or 0):
            keep(figure, size, or_as_now((goal if goal.has_figure else goal.at(now)).band, now))
        elif problem.meets(goal, now):
            keep(figure, size, goal.band)
    for measure, band in mandate.bands.items():
        measured = partial(Execution.measured, measure=measure)
        keep(measured, measure.size, or_as_now(band, measured(done)))
    floor = np.maximum(mandate.lower, mandate.min_position)
    for row in np.flatnonzero(done.weights).tolist():
        band = floor[row] or -math.inf, mandate.upper[row] if mandate.upper[row] < 1 else math.inf
        keep(partial(_weight, row), 1.0, or_as_now(band, done.weights[row]))
    return bounds


def _weight(row: int, done: Execution) -> float:
    return float(done.weights[row])


def _resized(done: Execution, sizes: Floats, bounds: list[_Bound]) -> Execution | None:
    """Return the nearest orders within the bounds, taking each figure as linear for a step."""
    orders, money = done.orders, done.invested
    open_ = (orders.shares != 0) & (orders.owned + orders.shares > 0)
    keys = done.problem.model.data.assets.keys
    cells = sorted(np.argwhere(open_).tolist(), key=lambda at: (at[0], keys[at[1]]))
    cells = sorted(cells, key=lambda at: -abs(done.amounts[at[0], at[1]]))[:_MOST_ORDERS]
    if not cells:
        return None
    at = account, asset = tuple(np.array(cells).T)
    prices, side = done.prices[asset], np.sign(orders.shares[at])
    step = sizes[asset] * np.ceil(_FINEST * money / (sizes[asset] * prices))
    ideal, size = np.abs(orders.planned[at]) / prices, np.abs(orders.shares[at])
    reach = np.maximum(REACH * money / prices, step)
    sellable = (orders.choice.sellable if orders.choice else orders.owned)[at]
    least = np.maximum(ideal - reach, (done.problem.min_trade or 0.0) / prices).clip(max=size)
    most = np.minimum(ideal + reach, np.where(side < 0, sellable, np.inf)).clip(min=size)
    spent = (side + done.rates[asset]) * step * prices / money
    unit, floor = float(np.abs(spent).mean()), orders.cash.clip(max=0)

    def moved(start: Execution, steps: Floats) -> Execution:
        shares = start.orders.shares.copy()
        shares[at] = (shares[at] + side * step * steps).round(9) + 0
        return start.with_shares(shares)

    for _ in range(_MOST_TRIES):
        excess = np.array([bound.excess(done) for bound in bounds])
        trials = (moved(done, -each) for each in np.eye(len(step)))
        slopes = excess - np.array([[bound.excess(trial) for bound in bounds] for trial in trials])
        # The variables: the steps by which each order grows, and then those by which it shrinks.
        size, way = np.abs(done.orders.shares[at]), np.repeat([1.0, -1.0], len(step))
        model, columns = Rounding(asset, unit), np.arange(len(way))
        outlay = way * np.tile(spent, 2) / unit
        room = np.r_[most - size, size - least] / np.tile(step, 2)
        model.add(np.abs(outlay) - _PRICE_OF_IDLE_CASH * outlay, np.floor(room + 1e-9), whole=True)
        for option in _HASTE.items():
            model.model.setOptionValue(*option)
        for own, left in enumerate(done.orders.cash - floor):
            model.row(columns, outlay * (np.tile(account, 2) == own), left / money / unit)
        for slope, over in zip(slopes.T, excess, strict=True):
            scale = max(float(np.abs(slope).max()), VISIBLE**2)
            aim = over * (1 + _MARGIN) if over > 0 else over
            model.row(columns, way * np.tile(slope, 2) / scale, -aim / scale)
        if (found := model.solved()) is None:
            return None
        done = moved(done, (way * found.round()).reshape(2, -1).sum(axis=0))
        paid = (done.orders.cash >= floor - 1e-14 * money).all()
        if paid and all(bound.holds(done) for bound in bounds):
            return done
    return None
