"""A convex stage, stated for the interior-point method and its crossover."""

from dataclasses import dataclass
from itertools import islice

import numpy as np

from lgp_engine.arrays import Flags, Floats, Indices
from lgp_engine.measures import LargestPiece, SumOfHinges
from lgp_engine.solver.polytope import dense
from lgp_engine.solver.region import Region
from lgp_engine.tolerances import TIE


@dataclass(slots=True)
class Multipliers:
    """What each constraint of a programme is worth, by its kind."""

    equalities: Floats
    caps: Floats
    periods: Floats
    rows: Floats


class Programme:
    """Minimise `cost @ z` over a region, with each inequality written as a slack of 0 or more.

    The variables are the polytope's, then a threshold for each risk that has one. The slacks are
    those of `caps`, of the bounds, and `rows @ z - floors`. A sum of hinges adds two for each
    period: the loss beyond the threshold is at least 0, and at least what the period gives.
    A largest piece is not among the `caps`, and gains rows with each call of `cut`.
    """

    def __init__(self, region: Region, cost: Floats) -> None:
        polytope, historical = region.polytope, region.historical_caps
        self.assets, self.size = polytope.assets, polytope.size
        self.hinged = [cap.risk for cap in historical if isinstance(cap.risk, SumOfHinges)]
        self.curved = region.caps
        self.caps = [*(c for c in historical if isinstance(c.risk, SumOfHinges)), *self.curved]
        self.every_cap = (*historical, *self.curved)
        self.cuttable = [(c, c.risk) for c in historical if isinstance(c.risk, LargestPiece)]
        self._cuts: set[tuple[object, object]] = set()

        free = np.full(sum(risk.has_threshold for risk in self.hinged), np.inf)
        self.lower = np.concatenate([polytope.lower, -free])
        self.upper = np.concatenate([polytope.upper, free])
        self.cost = np.concatenate([cost, np.zeros(len(free))])
        self.movable = self.lower < self.upper
        capped = self.movable & (self.upper < np.inf)
        below, above = (self.movable & (self.lower > -np.inf)).nonzero()[0], capped.nonzero()[0]
        above = above[(above >= self.assets) | (self.upper[above] < 1)]  # the budget sees to 1
        self.bounded = np.concatenate([below, above])
        self.bounds = np.concatenate([self.lower[below], self.upper[above]])
        self.signs = np.repeat([1.0, -1.0], [len(below), len(above)])

        floor, ceiling = polytope.floor, polytope.ceiling
        rows = np.zeros((len(floor), len(self.cost)))
        rows[:, : self.size] = dense(polytope.rows)
        used = rows[:, self.movable].any(axis=1)
        equal = used & (floor == ceiling)
        low, high = used & ~equal & (floor > -np.inf), used & ~equal & (ceiling < np.inf)
        self.equalities, self.sides = rows[equal], floor[equal]
        self.rows = np.concatenate([rows[low], -rows[high]])
        self.floors = np.concatenate([floor[low], -ceiling[high]])

        # A cap's slack is `allowed + reliefs @ z`, less its variance or its hinges at `prices`.
        self.allowed = np.array([cap.value / cap.risk.size for cap in self.caps])
        self.reliefs = np.zeros((len(self.caps), len(self.cost)))
        for relief, cap in zip(self.reliefs, self.caps, strict=True):
            if cap.column is not None:
                relief[cap.column] = 1.0
        self.periods = sum(len(risk.returns) for risk in self.hinged)
        self.prices = np.zeros((len(self.caps), self.periods))
        self.spans: list[slice] = []  # of each sum of hinges, among the periods
        self.thresholds: dict[int, int] = {}
        for index, risk in enumerate(self.hinged):
            first = self.spans[-1].stop if index else 0
            self.spans.append(slice(first, first + len(risk.returns)))
            self.prices[index, self.spans[index]] = risk.price
            if risk.has_threshold:
                self.thresholds[index] = self.size + len(self.thresholds)
                self.reliefs[index, self.thresholds[index]] = -1.0

    def cut(self, point: Floats, reach: float, most: int) -> int:
        """Add rows for pieces that the point breaks, or is within `reach` of. Return how many."""
        before = len(self.floors)
        for cap, risk in self.cuttable:
            given = 0.0 if cap.column is None else point[cap.column]
            pieces = risk.pieces(point[: self.assets], cap.value + (given - reach) * risk.size)
            if new := list(islice((p for p in pieces if (cap, p) not in self._cuts), most)):
                self._cuts.update((cap, piece) for piece in new)
                rows = np.zeros((len(new), len(self.cost)))
                rows[:, : self.assets] = risk.slopes(new) / -risk.size
                if cap.column is not None:
                    rows[:, cap.column] = 1.0
                self.rows = np.concatenate([self.rows, rows])
                self.floors = np.append(self.floors, [-cap.value / risk.size] * len(new))
        return len(self.floors) - before

    def reduced_costs(self, point: Floats, duals: Multipliers) -> Floats:
        """Price every variable, in the working set or not. Its own bounds are left out."""
        reduced = self.cost - duals.equalities @ self.equalities - duals.rows @ self.rows
        reduced -= duals.caps @ self.reliefs
        for index, (risk, span) in enumerate(zip(self.hinged, self.spans, strict=True)):
            reduced[: self.assets] -= risk.by_asset @ duals.periods[span] / risk.size
            if risk.has_threshold:
                reduced[self.thresholds[index]] -= duals.periods[span].sum()
        weights = point[: self.assets]
        for cap, dual in zip(self.curved, duals.caps[len(self.hinged) :], strict=True):
            slope = cap.risk.slope(weights) / cap.risk.typical_variance
            rate = max(float(slope @ weights), TIE**2) ** -0.5 if cap.risk.root else 2.0
            reduced[: self.assets] += dual * rate * slope
        return reduced

    def breach(self, point: Floats) -> float:
        """Return the most by which the point breaks a constraint, each risk measured in full."""
        breaches = [
            self.lower - point,
            point - self.upper,
            np.abs(self.equalities @ point - self.sides),
            self.floors - self.rows @ point,
            [cap.excess(point) for cap in self.every_cap],
        ]
        return float(np.concatenate(breaches).max())


class Restriction:
    """The programme on the `working` variables. The others keep their values in `point`.

    `matrix` has a column for each period and then for each row, so that `part @ matrix + offset`
    is how far each period's loss is below its threshold, and then each row's slack.
    """

    def __init__(self, whole: Programme, working: Flags, point: Floats) -> None:
        self.whole = whole
        self.columns: Indices = working.nonzero()[0]
        columns, periods = self.columns, whole.periods
        self.rest = rest = np.where(working, 0.0, point)
        self.count = count = int(columns.searchsorted(whole.assets))
        assets, fixed = columns[:count], rest[: whole.assets]

        self.cost = whole.cost[columns]
        self.equalities = whole.equalities[:, columns]
        self.sides = whole.sides - whole.equalities @ rest
        self.reliefs, self.allowed = whole.reliefs[:, columns], whole.allowed + whole.reliefs @ rest
        self.matrix = np.zeros((len(columns), periods + len(whole.floors)))
        self.offset = np.zeros(self.matrix.shape[1])
        for index, (risk, span) in enumerate(zip(whole.hinged, whole.spans, strict=True)):
            np.multiply(risk.by_asset[assets], 1 / risk.size, out=self.matrix[:count, span])
            self.offset[span] = risk.series(fixed) / risk.size
            if risk.has_threshold:
                self.matrix[columns.searchsorted(whole.thresholds[index]), span] = 1.0
        self.matrix[:, periods:] = whole.rows[:, columns].T
        self.offset[periods:] = whole.rows @ rest - whole.floors

        self.live = working[whole.bounded]
        self.bounded = columns.searchsorted(whole.bounded[self.live])
        self.bounds, self.signs = whole.bounds[self.live], whole.signs[self.live]
        self._variances = []
        for cap in whole.curved:
            scale = cap.risk.typical_variance
            block, pull = cap.risk.covariance.block(assets) / scale, cap.risk.slope(fixed) / scale
            self._variances.append((block, pull[assets], float(pull @ fixed), cap.risk.root))

    def full(self, part: Floats) -> Floats:
        point = self.rest.copy()
        point[self.columns] = part
        return point

    def curvature(self, part: Floats, duals: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the caps' slacks before any hinges, their gradients, and the priced Hessian."""
        count, weights = self.count, part[: self.count]
        slacks, gradients = self.allowed + self.reliefs @ part, self.reliefs.copy()
        hessian = np.zeros((len(part), len(part)))
        for index, (block, pull, own, root) in enumerate(self._variances, len(self.whole.hinged)):
            slope = block @ weights + pull
            variance = max(float((slope + pull) @ weights) + own, TIE**2)
            if root:
                value = variance**0.5
                slope /= value
                hessian[:count, :count] += duals[index] / value * (block - slope[:, None] * slope)
            else:
                value, slope = variance, 2 * slope
                hessian[:count, :count] += 2 * duals[index] * block
            slacks[index] -= value
            gradients[index, :count] -= slope
        return slacks, gradients, hessian
