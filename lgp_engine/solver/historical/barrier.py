"""Mehrotra's interior-point method, on a working set of assets and with the periods eliminated.

Each step factors a matrix as wide as the working set, so its cost is linear in the periods.
Assets and cuts join and leave between steps. Nothing here has to be exact: the iterates only
tell the crossover which constraints bind, and it checks what it is told.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.linalg import lapack

from lgp_engine.arrays import Flags, Floats, cash_left
from lgp_engine.solver.historical.programme import Multipliers, Programme, Restriction

# These were tuned on benchmarks/histories.py. They decide the number of steps, not the answer.
_ALL_AT_ONCE = 70  # so few assets are solved faster together than by pricing
_FIRST, _NEWCOMERS = 40, 20  # the least number of assets to start with, and to admit at a time
_ROOM = 0.3  # the slack that an inequality starts with
_TO_BOUNDARY = 0.995
_IDLE = 30  # times a typical reduced cost: at this, with as small a weight, an asset leaves

# A move of the variables, the change in each slack and each multiplier, and the equalities' own.
Direction = tuple[Floats, Floats, Floats, Floats]


class Barrier:
    """An iterate. `slacks` and `duals` pair up, in the order of the `of_` slices.

    The central path keeps each pair's product in proportion to its entry in `weights`. `gap` is
    the sum of those products, and `tight` says which slacks are heading for zero.
    """

    point: Floats

    def __init__(self, whole: Programme, start: Floats, hint: Floats) -> None:
        self.whole, self.working = whole, _first_set(whole, start, hint)
        point = _first_point(whole, self.working, start)
        whole.cut(point, math.inf, _NEWCOMERS * 2)
        self._restrict(point)
        part, caps, rows = self.part, len(whole.caps), len(whole.floors)

        # A hinge starts on its central path, where its two multipliers add up to its price.
        price, below = whole.prices.sum(axis=0), self.point @ part.matrix + part.offset
        blur = np.minimum(6 * _ROOM * len(whole.hinged) / (price * whole.periods), 3 * _ROOM)
        loss, products = -below[: whole.periods], blur * price
        excess = blur + loss / 2 + np.sqrt(blur**2 + loss**2 / 4)
        on_caps = part.curvature(self.point, np.zeros(caps))[0] - whole.prices @ excess
        on_bounds = part.signs * (self.point[part.bounded] - part.bounds)
        on_rows = np.maximum(below[whole.periods :], _ROOM)
        self.slacks = np.concatenate(
            [np.maximum(on_caps, _ROOM), on_bounds.clip(1e-4), excess, excess - loss, on_rows]
        )
        self._of_bound = float(products.mean()) if whole.periods else 3 * _ROOM / len(self.point)
        self._of_row = _ROOM / 2 / max(rows, 1) ** 0.5
        bounds = np.where(part.bounded < part.count, self._of_bound, _ROOM / 2)
        self.weights = np.concatenate(
            [np.full(caps, _ROOM), bounds, products, products, np.full(rows, self._of_row)]
        )
        self.duals, self.prices = self.weights / self.slacks, np.zeros(len(whole.sides))
        self.gap, self.tight = float(self.weights.sum()), np.zeros(0, bool)

    def multipliers(self) -> Multipliers:
        caps, periods, rows = (self.duals[s] for s in (self.of_caps, self.of_periods, self.of_rows))
        return Multipliers(self.prices, caps, periods, rows)

    def step(self) -> bool:
        """Predict, correct and move. Return whether the iterate is still made of numbers."""
        slacks, duals, direction = self.slacks, self.duals, self._factored()
        _, on_slacks, on_duals, _ = direction(0.0)
        slack_rates, dual_rates = on_slacks / slacks, on_duals / duals
        self.tight = slack_rates < dual_rates  # Tapia's indicator, which needs no unit
        primal, dual = 1 / max(-slack_rates.min(), 1.0), 1 / max(-dual_rates.min(), 1.0)
        gap = slacks @ duals
        centring = min((slacks + primal * on_slacks) @ (duals + dual * on_duals) / gap, 1.0) ** 3
        wanted = self.weights * (centring * gap / self.weights.sum()) - on_slacks * on_duals
        move, on_slacks, on_duals, prices = direction(wanted / slacks)
        primal = _TO_BOUNDARY / max(-(on_slacks / slacks).min(), _TO_BOUNDARY)
        dual = _TO_BOUNDARY / max(-(on_duals / duals).min(), _TO_BOUNDARY)
        if self.whole.curved:
            primal = dual = min(primal, dual)
        self.point = self.point + primal * move
        self.slacks, self.duals = slacks + primal * on_slacks, duals + dual * on_duals
        self.prices = self.prices + dual * (prices - self.prices)
        self.gap = float(self.slacks @ self.duals)
        return math.isfinite(self.gap + self.point.sum())

    def _factored(self) -> Callable[[Floats | float], Direction]:
        """Factor Newton's system. Return what solves it for wanted products, over the slacks."""
        part, point, periods, prices = self.part, self.point, self.whole.periods, self.whole.prices
        of_caps, of_bounds, of_excess = self.of_caps, self.of_bounds, self.of_excess
        matrix, signs, bounded, size = part.matrix, part.signs, part.bounded, len(point)
        on_caps, gradients, hessian = part.curvature(point, self.duals[of_caps])
        excess, caps = self.slacks[of_excess], len(gradients)
        on_bounds, below = signs * (point[bounded] - part.bounds), point @ matrix + part.offset
        below[:periods] += excess
        residual = np.concatenate([on_caps - prices @ excess, on_bounds, excess, below])
        residual -= self.slacks
        missing = part.sides - part.equalities @ point

        # A period's two slacks act as springs in series, which is what eliminates its excess.
        stiffness = self.duals / self.slacks
        give = 1 / (stiffness[of_excess] + stiffness[self.of_periods])
        share, scale = stiffness[self.of_periods] * give, stiffness[self.of_matrix].copy()
        scale[:periods] = share * stiffness[of_excess]
        scaled = matrix * np.sqrt(scale)
        slopes = gradients + (prices * share) @ matrix[:, :periods].T
        border = np.concatenate([slopes, part.equalities])
        system = np.zeros((size + len(border),) * 2)
        np.add(scaled @ scaled.T, hessian, out=system[:size, :size])
        system[size:, :size], system[:size, size:] = border, border.T
        diagonal = system.reshape(-1)[:: len(system) + 1]
        diagonal[:size] += np.bincount(bounded, stiffness[of_bounds], size) + 1e-11
        diagonal[size:] = -1e-13  # equalities may repeat each other
        diagonal[size : size + caps] -= 1 / stiffness[of_caps] + prices**2 @ give
        factors, pivots, _ = lapack.dgetrf(system.T, overwrite_a=True)
        restoring = stiffness * residual

        def direction(wanted: Floats | float) -> Direction:
            pull = wanted - restoring
            both, pushed = pull[of_excess] + pull[self.of_periods], pull[self.of_matrix].copy()
            pushed[:periods] -= share * both
            force = matrix @ pushed + np.bincount(bounded, signs * pull[of_bounds], size)
            easing = pull[of_caps] / stiffness[of_caps] + prices @ (both * give)
            side = np.concatenate([force - part.cost, easing, missing])
            solved = lapack.dgetrs(factors, pivots, side)[0]
            move, cap_duals = solved[:size], -solved[size : size + caps]
            moved = move @ matrix
            more = (both - cap_duals @ prices) * give - share * moved[:periods]
            moved[:periods] += more
            eased = gradients @ move - prices @ more
            change = np.concatenate([eased, signs * move[bounded], more, moved])
            duals = pull - stiffness * change
            duals[of_caps] = cap_duals
            return move, change + residual, duals - self.duals, -solved[size + caps :]

        return direction

    def regroup(self) -> bool:
        """Admit the assets and cuts that the iterate asks for, and let idle assets go.

        Newcomers start on the central path. Return whether anything changed.
        """
        whole, part = self.whole, self.part
        waiting = whole.movable & ~self.working
        priced = part.count > _ALL_AT_ONCE or waiting.any()
        if not (priced or whole.cuttable):
            return False
        point, level = part.full(self.point), self.gap / self.weights.sum()
        entering = leaving = np.zeros(0, np.intp)
        reduced, typical = whole.cost, (level * self._of_bound) ** 0.5
        if priced:
            reduced = whole.reduced_costs(point, self.multipliers())
            entering = (waiting & (reduced < 0)).nonzero()[0]
            if len(entering) > (most := max(_NEWCOMERS, part.count // 3)):
                entering = entering[np.argpartition(reduced[entering], most)[:most]]
            idle = (reduced > _IDLE * typical) & (point - whole.lower < typical / _IDLE)
            leaving = (self.working & idle)[: whole.assets].nonzero()[0]
        cuts = whole.cut(point, self.gap, max(_NEWCOMERS, part.count // 2))
        if not (len(entering) or cuts or len(leaving) > 4):
            return False

        pairs = np.stack([self.slacks, self.duals, self.weights])
        on_bounds = np.empty((3, len(whole.bounded)))
        on_bounds[:, part.live] = pairs[:, self.of_bounds]
        before, after = pairs[:, self.of_caps], pairs[:, self.of_bounds.stop :]
        bought = typical**2 / np.maximum(-reduced[entering], typical)
        point[entering] += np.minimum(bought, (whole.upper - whole.lower)[entering] / 2)
        point[leaving] = whole.lower[leaving]
        self.working[entering], self.working[leaving] = True, False
        self._restrict(point)

        def centred(slacks: Floats, weight: float) -> Floats:
            return np.stack([slacks, level * weight / slacks, np.full(len(slacks), weight)])

        new = self.part.live & ~part.live
        slacks = whole.signs[new] * (point[whole.bounded[new]] - whole.bounds[new])
        on_bounds[:, new] = centred(slacks, self._of_bound)
        added = slice(len(whole.floors) - cuts, None)
        slacks = np.abs(whole.rows[added] @ point - whole.floors[added])
        on_cuts = centred(np.maximum(slacks, (level * self._of_row) ** 0.5), self._of_row)
        blocks = [before, on_bounds[:, self.part.live], after, on_cuts]
        self.slacks, self.duals, self.weights = np.concatenate(blocks, axis=1)
        return True

    def _restrict(self, point: Floats) -> None:
        self.part = Restriction(self.whole, self.working, point)
        self.point = point[self.part.columns]
        caps, periods = len(self.whole.caps), self.whole.periods
        first = caps + len(self.part.bounded)
        self.of_caps, self.of_bounds = slice(caps), slice(caps, first)
        self.of_excess = slice(first, first + periods)
        self.of_periods = slice(first + periods, first + 2 * periods)
        self.of_rows = slice(first + 2 * periods, None)
        self.of_matrix = slice(first + periods, None)  # the periods and the rows


def _first_set(whole: Programme, start: Floats, hint: Floats) -> Flags:
    """What two portfolios hold, and the assets that are cheap, calm and good diversifiers."""
    working = whole.movable.copy()
    movable, lower = working[: whole.assets], whole.lower[: whole.assets]
    if movable.sum() > _ALL_AT_ONCE:
        spread, score = (start + movable / movable.sum()) / 2, whole.cost[: whole.assets].copy()
        for cap in whole.every_cap:
            for figures in (cap.risk.slope(spread), cap.risk.of_assets):
                score += figures / (np.ptp(figures) or 1.0)
        chosen = (start > lower) | (hint > lower)
        count = _FIRST + int(1 / whole.upper[: whole.assets].max())
        chosen[np.argsort(np.where(movable, score, math.inf))[:count]] = True
        movable &= chosen
    return working


def _first_point(whole: Programme, working: Flags, start: Floats) -> Floats:
    """Return a point well inside the bounds, with any cap that can be passed given room."""
    assets, added = whole.assets, slice(whole.assets, whole.size)
    lower, room = whole.lower[:assets], whole.upper - whole.lower
    free = room[:assets] * working[:assets]
    even = free * min(cash_left(lower) / free.sum(), 0.9)
    point = np.where(whole.lower > -math.inf, whole.lower, 0.0)
    point[:assets] += 0.3 * (start - lower).clip(0, free) + 0.7 * even
    point[added] += np.minimum(room[added] / 2, _ROOM)
    for cap in whole.every_cap:
        if cap.column is not None and room[cap.column] == math.inf:
            point[cap.column] += max(cap.excess(point) + _ROOM, 0.0)
    for index, column in whole.thresholds.items():
        risk = whole.hinged[index]
        rank = min(int(1 / risk.price), len(risk.returns) - 1)
        point[column] = -np.partition(risk.series(point[:assets]), rank)[rank] / risk.size
    return point
