"""Spatial branch and bound: floors on a variance among few assets, under any caps.

Along its principal axes a variance is a sum of squares. In a box, each square lies below its chord
and each capped risk above its tangents. So a linear programme gives a cost that no portfolio in the
box is under, and its error falls with the square of the box's size.
"""

import heapq
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lgp_engine.arrays import Floats
from lgp_engine.clock import clock
from lgp_engine.solver.linear import EmptyRegion, optimal_face
from lgp_engine.solver.region import Region
from lgp_engine.tolerances import FINAL, RANK, TIE

FEW_ASSETS = 8  # that can move. The boxes needed about double with each.
_MOST_BOXES = 3000
_ROUNDS = 3  # of tangents in one box, before it is split


@dataclass(frozen=True, eq=False)
class _Box:
    """Its ends along each axis, the rows and ceilings that it inherits, and its last optimum."""

    low: Floats
    high: Floats
    cuts: Floats
    point: Floats


def least_cost(
    region: Region, cost: Floats, best: Floats, improved: Callable[[Floats], float]
) -> float:
    """Return a cost that no point of the region is under, or infinity if none beats the best.

    `improved` looks for a better point near the weights given, and returns the least cost so far.
    """
    relaxation, enough = _Relaxation(region, cost, best), float(cost @ best) - FINAL / 2
    ticket, queue = itertools.count(), [(-math.inf, -1, relaxation.whole())]
    for visit in range(1, _MOST_BOXES):
        if not queue or queue[0][0] >= enough:
            return math.inf
        if clock().is_late():
            break
        box = heapq.heappop(queue)[2]
        if visit > 8 and visit.bit_count() == 1:  # ever more rarely, as it is slow
            enough = improved(box.point[: region.polytope.assets]) - FINAL / 2
        for half in relaxation.halves(box):
            if solved := relaxation.solved(half, enough):
                heapq.heappush(queue, (float(cost @ solved.point), next(ticket), solved))
    return queue[0][0] if queue else math.inf


class _Relaxation:
    """The scaled variance as `level + slope @ z`, plus the squares of `axes @ z - centre`."""

    def __init__(self, region: Region, cost: Floats, best: Floats) -> None:
        self.region, self.cost, self.best = region, cost, best
        polytope, risk = region.polytope, region.floors[0].risk
        weights, scale = best[: polytope.assets], risk.typical_variance
        free = np.flatnonzero((polytope.lower < polytope.upper)[: polytope.assets])
        moves = np.eye(len(free)) - 1 / len(free)  # those that keep the budget
        spread, axes = np.linalg.eigh(moves @ risk.covariance.block(free) @ moves / scale)
        spread, axes = spread[spread > RANK], axes[:, spread > RANK]
        self.axes = np.zeros((len(spread), polytope.size))
        self.axes[:, free] = (axes * spread**0.5).T
        self.centre, self.level = self.axes @ best, -risk.variance(weights) / scale
        self.slope = polytope.padded(2 * risk.slope(weights) / scale)

    def whole(self) -> _Box:
        low, high = (
            [axis @ optimal_face(self.region.polytope, side * axis)[0] for axis in self.axes]
            for side in (1, -1)
        )
        cuts = [np.append(*cap.tangent(self.best)) for cap in self.region.every_cap]
        rows = np.reshape(cuts, (len(cuts), len(self.best) + 1))
        return _Box(low - self.centre, high - self.centre, rows, self.best)

    def halves(self, box: _Box) -> list[_Box]:
        """Split on the axis whose chord errs most, between the box's optimum and its middle."""
        at = (self.axes @ box.point - self.centre).clip(box.low, box.high)
        errors = (at - box.low) * (box.high - at) + (box.high - box.low) ** 2 / 100
        axis, low, high = errors.argmax(), box.low.copy(), box.high.copy()
        low[axis] = high[axis] = 0.7 * at[axis] + 0.15 * (low[axis] + high[axis])
        return [_Box(box.low, high, box.cuts, box.point), _Box(low, box.high, box.cuts, box.point)]

    def solved(self, box: _Box, enough: float) -> _Box | None:
        """Return the box with its optimum, or None if nothing in it costs less than `enough`."""
        ends = box.low + self.centre, box.high + self.centre
        inside, cuts, point = self.region.polytope.with_rows(self.axes, *ends), box.cuts, box.point
        for _ in range(_ROUNDS):
            rows = np.vstack([cuts, *self._floors(box, point)])
            cut = inside.with_rows(rows[:, :-1], np.full(len(rows), -math.inf), rows[:, -1])
            try:
                point = optimal_face(cut, self.cost)[0]
            except EmptyRegion:
                return None
            if self.cost @ point >= enough:
                return None
            broken = [cap for cap in self.region.every_cap if cap.excess(point) > TIE / 10]
            nearest = np.argsort(cuts[:, -1] - cuts[:, :-1] @ point)[: 3 * len(self.axes) + 6]
            cuts = np.vstack([cuts[nearest], *(np.append(*cap.tangent(point)) for cap in broken)])
            if not broken:
                break
        return _Box(box.low, box.high, cuts, point)

    def _floors(self, box: _Box, point: Floats) -> list[Floats]:
        """Hold the chords to each floor. What a volatility needs is a square: take its tangent."""
        chords, rows = box.low + box.high, []
        level = self.level - chords @ self.centre - box.low @ box.high
        for floor in self.region.floors:
            row, needed = -self.slope - chords @ self.axes, max(floor.variance, 0.0)
            needed /= floor.risk.typical_variance
            if floor.column is not None:
                row[floor.column] = -1.0
                if floor.risk.root:
                    near = max(needed**0.5 - point[floor.column], 0.0)
                    row[floor.column], needed = -2 * near, near * (2 * needed**0.5 - near)
            rows.append(np.append(row, level - needed))
        return rows
