"""Solving on the few assets that matter, and pricing the others to see if they should join."""

import numpy as np

from lgp_engine.arrays import Floats, Indices
from lgp_engine.clock import clock
from lgp_engine.measures import Quadratic
from lgp_engine.solver.convex.quadratic import solve_quadratic
from lgp_engine.solver.polytope import Polytope
from lgp_engine.tolerances import ACTIVE_SET

_ALL_AT_ONCE = 40  # so few variables are solved faster together than in rounds
_NEWCOMERS, _CROWDED = 15, 80


class WorkingSet:
    """The variables that may move. The others stay at their lower bounds.

    It starts with all that a feasible portfolio holds, so the restricted problem has a solution.
    """

    def __init__(self, polytope: Polytope, weights: Floats) -> None:
        self.polytope = polytope
        self.waiting = polytope.lower < polytope.upper
        self.columns: Indices = np.zeros(0, np.intp)
        first = self.waiting.copy()
        if np.count_nonzero(first) > _ALL_AT_ONCE and not polytope.has_flows:
            first[: polytope.assets] &= weights > polytope.lower[: polytope.assets]
        self._admit(first.nonzero()[0])

    def grow(self, reduced: Floats, tolerance: float = ACTIVE_SET) -> bool:
        """Admit the variables with the most negative reduced costs. Return whether any were."""
        entering = (self.waiting & (reduced < -tolerance)).nonzero()[0]
        if not len(entering):
            return False
        # Grow faster as the set grows, or a dense optimum would take many rounds.
        count = max(_NEWCOMERS, len(self.columns) // 2)
        if len(entering) > count:
            entering = entering[np.argpartition(reduced[entering], count)[:count]]
        self._admit(entering)
        return True

    def shrink(self, point: Floats, reduced: Floats) -> bool:
        """Let a large set's idle assets go, but for the most promising. Return whether any went."""
        if len(self.assets) <= _CROWDED or self.polytope.has_flows:
            return False
        idle = self.assets[point[self.assets] == self.polytope.lower[self.assets]]
        leaving = idle[np.argsort(reduced[idle])[2 * _NEWCOMERS :]]
        if len(leaving) < _NEWCOMERS:
            return False
        self.waiting[leaving], self.columns = True, np.setdiff1d(self.columns, leaving)
        self._admit(leaving[:0])
        return True

    def full(self, part: Floats) -> Floats:
        """Return the whole point that a solution of the restricted problem stands for."""
        point = self.rest.copy()
        point[self.columns] = np.minimum(np.maximum(part, self.part.lower), self.part.upper)
        return point

    def _admit(self, entering: Indices) -> None:
        clock().tick()
        whole = self.polytope
        self.waiting[entering] = False
        self.columns = columns = np.sort(np.concatenate([self.columns, entering]))
        self.assets = columns[: columns.searchsorted(whole.assets)]
        self.rest = whole.lower.copy()
        self.rest[columns] = 0.0
        used = whole.rows @ self.rest
        rows, floor, ceiling = whole.rows[:, columns], whole.floor - used, whole.ceiling - used
        bounds = whole.lower[columns], whole.upper[columns]
        self.part = Polytope(len(self.assets), *bounds, rows, floor, ceiling)


class LeastVariance:
    """Minimises half the scaled variance plus a linear cost, for one cost after another."""

    def __init__(self, polytope: Polytope, risk: Quadratic, weights: Floats) -> None:
        self.risk, self.polytope = risk, polytope
        self.working = WorkingSet(polytope, weights)
        if self.working.waiting.any():  # save a round: start with the best diversifiers too
            slope = polytope.padded(risk.slope(weights))
            self.working.grow(slope - slope.max())
        self._prepare()

    def solve(self, cost: Floats | None = None, enough: float = -1.0) -> tuple[Floats, float]:
        """Return the optimum and its variance; or any point with a variance below `enough`."""
        working, assets = self.working, self.polytope.assets
        while True:
            prices = np.zeros(len(self.polytope.floor))
            point = working.rest
            if len(working.assets):
                gradient = self._gradient
                if cost is not None:
                    gradient = gradient + cost[working.columns]
                part, prices = solve_quadratic(self._hessian, gradient, working.part)
                point = working.full(part)
            slope = self._slope_of_rest + point[working.assets] @ self._block
            variance = max(float(slope @ point[:assets]), 0.0)
            self.reduced = -(prices @ self.polytope.rows)
            self.reduced[:assets] += slope / self.risk.typical_variance
            if cost is not None:
                self.reduced += cost
            if variance < enough:
                return point, variance
            if not working.grow(self.reduced):
                if working.shrink(point, self.reduced):
                    self._prepare()
                return point, variance
            self._prepare()

    def _prepare(self) -> None:
        working, scale = self.working, self.risk.typical_variance
        self._block = self.risk.covariance.rows(working.assets)
        self._slope_of_rest = self.risk.slope(working.rest[: self.polytope.assets])
        # Adding the square of the budget's shortfall, which is zero, changes no optimum and
        # keeps the Hessian definite when one asset is riskless.
        self._hessian = self._block.take(working.assets, axis=1)
        self._hessian /= scale
        self._hessian += 0.01
        self._gradient = np.zeros(len(working.columns))
        self._gradient[: len(working.assets)] = (
            self._slope_of_rest[working.assets] / scale - 0.01 * working.part.floor[0]
        )
