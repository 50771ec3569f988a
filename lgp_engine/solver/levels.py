"""Levels of goals, and how each one shrinks the region (equations 24 and 25)."""

import math
from dataclasses import dataclass, replace

import numpy as np

from lgp_engine.arrays import Floats
from lgp_engine.flows import Flow
from lgp_engine.measures import (
    Average,
    LargestPiece,
    MeanRisk,
    Measure,
    Piecewise,
    Quadratic,
    SumOfHinges,
)
from lgp_engine.solver.convex.caps import beyond_vertex, minimise, mix, safest, tied_variables
from lgp_engine.solver.convex.column_generation import LeastVariance
from lgp_engine.solver.linear import optimal_face
from lgp_engine.solver.nonconvex.floors import EFFORT, minimise_above_floors, pin_corner
from lgp_engine.solver.nonconvex.riskiest import RANGE_EFFORT, riskiest
from lgp_engine.solver.region import Bound, HistoricalCap, Region, RiskBound
from lgp_engine.tolerances import ROUNDING, TIE, VISIBLE, leeway

INFINITY = math.inf


@dataclass(frozen=True, slots=True, eq=False)
class Target:
    """An objective should lie from `low` to `high`. Each unit outside costs `weight`.

    With both ends at plus or at minus infinity, it should be as high or as low as it can.
    """

    measure: Measure
    low: float
    high: float
    weight: float = 1.0
    tolerance: float = 0.0

    @classmethod
    def extreme(cls, measure: Measure, side: float) -> "Target":
        return cls(measure, side * INFINITY, side * INFINITY)

    @property
    def size(self) -> float:
        return self.weight * self.measure.size

    def is_met(self, weights: Floats) -> bool:
        value = self.measure.value(weights)
        nearest = min(max(value, self.low), self.high)
        return abs(value - nearest) <= leeway(self.measure.size, nearest)

    def cost(self, weights: Floats) -> float:
        return self.cost_at(self.measure.value(weights))

    def cost_at(self, value: float) -> float:
        if self.low == INFINITY or self.high == -INFINITY:
            return -value if self.low == INFINITY else value
        return self.weight * max(self.low - value, value - self.high, 0.0)

    def widened(self, by: float) -> "Target":
        return Target(self.measure, self.low - by, self.high + by, self.weight)


@dataclass(frozen=True, slots=True, eq=False)
class Stage:
    """Targets whose costs are added up or, with `minmax`, of which the largest counts.

    The first `allowance` of that cost is free.
    """

    targets: tuple[Target, ...]
    minmax: bool = False
    allowance: float = 0.0

    def cost(self, weights: Floats) -> float:
        costs = [target.cost(weights) for target in self.targets]
        total = max(costs) if self.minmax else sum(costs)
        return max(total - self.allowance, 0.0) if self.allowance else total

    @property
    def size(self) -> float:
        """A typical cost, against which small ones are judged."""
        return max(target.size for target in self.targets)

    @property
    def is_linear(self) -> bool:
        return not any(isinstance(target.measure, Quadratic | MeanRisk) for target in self.targets)

    @property
    def strict(self) -> "Stage":
        """The same stage without tolerances."""
        return Stage(tuple(t.widened(0.0) for t in self.targets), self.minmax, self.allowance)

    def held_at(self, weights: Floats) -> "Stage":
        """Return the stage that is met by doing as well as these weights, less the tolerances."""
        cost, target = self.cost(weights), self.targets[0]
        if target.low == INFINITY or target.high == -INFINITY:
            band = (-cost, INFINITY) if target.low > 0 else (-INFINITY, cost)
            return Stage((Target(target.measure, *band),))
        if len(self.targets) == 1:
            return Stage((target.widened(cost / target.weight + target.tolerance),))
        targets = tuple(target.widened(target.tolerance) for target in self.targets)
        allowance = self.allowance + cost
        return Stage(targets, self.minmax, allowance if allowance > ROUNDING * self.size else 0.0)


def pursue(region: Region, stage: Stage) -> list[Region]:
    """Return the part of the region where the stage's cost is least."""
    if region.settled:
        return [region]
    target = stage.targets[0]
    if len(stage.targets) == 1 and not stage.allowance:
        measure = target.measure
        assert not isinstance(measure, MeanRisk)  # `Pursuit` has made ordinary stages of it
        if isinstance(measure, Quadratic):
            if region.is_pinned(measure):
                return [region]
            if pieces := _pursue_risk(region, measure, target):
                return pieces
        elif isinstance(measure, SumOfHinges | LargestPiece) and target.low == -INFINITY:
            if not region.floors:
                return [_pursue_historical(region, measure, target.high)]
        elif isinstance(measure, Flow):
            pass  # the region's point does not tell its value
        elif not region.floors and (narrowed := _pursue_linear(region, measure, target)):
            return [narrowed]
    region, cost = with_deviations(region, stage)
    pieces = minimise_above_floors(region, cost) if region.floors else [minimise(region, cost)]
    pieces = [replace(piece, gap=piece.gap * stage.size) for piece in pieces]
    return [_uncoupled(piece, stage) for piece in pieces] if stage.minmax else pieces


def _pursue_linear(region: Region, measure: Average | Piecewise, target: Target) -> Region | None:
    """Push towards the goal, and stop there. None if that takes the general stage."""
    value = measure.value(region.weights)
    region, row, origin = region.expression(measure)
    floor, ceiling = ((end - origin) / measure.size for end in (target.low, target.high))
    polytope, point = region.polytope, region.weights
    if not target.low <= value <= target.high:
        side, goal = (-1, floor) if value < target.low else (1, ceiling)
        if len(region.caps) != 1 or region.historical_caps or math.isinf(goal):
            pushed = minimise(region, side * row, side * goal - VISIBLE)
        elif (cap := region.caps[0]).column is None:
            vertex, face = optimal_face(polytope, side * row)
            reachable = side * (float(row @ vertex) - goal) < -TIE
            if reachable and not cap.holds(vertex):
                beyond = polytope.with_row(side * row, -INFINITY, side * goal)
                safe, variance = safest(beyond, cap, vertex)
                if variance <= cap.variance * (1 + ROUNDING):
                    point = _towards(region, measure, target, safe)
                    return region.moved(polytope.with_row(row, floor, ceiling), point)
                reachable = False
            pushed = region.moved(polytope, vertex)
            if not reachable:
                pushed = beyond_vertex(region, side * row, vertex, face)
        else:
            return None
        if side * (row @ pushed.point[: len(row)] - goal) >= -TIE / 100:
            return pushed
        point = _towards(region, measure, target, pushed.point)
    return region.moved(polytope.with_row(row, floor, ceiling), point)


def _pursue_historical(region: Region, risk: SumOfHinges | LargestPiece, high: float) -> Region:
    """Cap the risk or, if the goal is out of reach, keep the portfolios where it is least."""
    enough = high - VISIBLE * risk.size
    if risk.value(region.weights) >= enough:
        lowered = _lowered(region, risk, enough)
        if risk.value(lowered.weights) >= high - TIE / 100 * risk.size:
            return lowered
        region = region.moved(region.polytope, lowered.weights)
    return replace(region, historical_caps=(*region.historical_caps, HistoricalCap(risk, 1, high)))


def _lowered(region: Region, risk: Quadratic | Piecewise, enough: float) -> Region:
    """Minimise a risk under all the region's caps, or stop once it is below `enough`."""
    region, cost = with_deviations(region, Stage((Target.extreme(risk, -1),)))
    return minimise(region, cost, (enough - risk.span[0]) / risk.size)


def _towards(region: Region, measure: Measure, target: Target, beyond: Floats) -> Floats:
    """Return a point that meets the target, given one that has reached it or gone past it."""
    near, far = region.weights, beyond[: region.polytope.assets]
    start, end = measure.value(near), measure.value(far)
    goal = min(max(end, target.low), target.high)
    if end in (goal, start) or not isinstance(measure, Average):
        return far
    return near + (far - near) * min((goal - start) / (end - start), 1.0)


def _pursue_risk(region: Region, risk: Quadratic, target: Target) -> list[Region]:
    """Narrow the band that the variance lies in or, if the goal is out of reach, pin it.

    Return no region if that takes the general stage.
    """
    own = [cap for cap in region.caps if cap.risk.covariance is risk.covariance]
    foreign = any(bound.risk.covariance is not risk.covariance for bound in region.floors)
    if foreign or any(bound.column is not None for bound in (*own, *region.floors)):
        return []
    floor = max((bound.variance for bound in region.floors), default=0.0)
    cap = min((bound.variance for bound in own), default=INFINITY)
    low, high = (min(max(risk.to_variance(end), floor), cap) for end in (target.low, target.high))
    polytope, weights = region.polytope, region.weights
    variance, plain = risk.variance(weights), Quadratic(risk.covariance, False)
    others = replace(region, caps=tuple(cap for cap in region.caps if cap not in own), floors=())

    def keeps_others(point: Floats) -> bool:
        return all(cap.column is None and cap.holds(point) for cap in others.every_cap)

    if variance >= high * (1 - ROUNDING):
        search = LeastVariance(polytope, risk, weights)
        point, least = search.solve(enough=0.999 * high)
        if not keeps_others(point):
            lowered = _lowered(others, plain, 0.999 * high)
            point, least = lowered.point, risk.variance(lowered.weights)
            if least >= high * (1 - ROUNDING):
                return [lowered]
        elif least >= high * (1 - ROUNDING):
            return [region.pin(point, [risk], tied_variables(polytope, point, search.reduced))]
        safe = point[: polytope.assets]
        weights = safe if least >= low else mix(risk.covariance, safe, weights, low)
    elif variance < low:
        effort = RANGE_EFFORT if target.low == INFINITY else EFFORT  # a goal always has a figure
        peak = riskiest(polytope, plain, 0 if others.every_cap else effort, low * (1 + TIE))
        if peak.value <= low * (1 + TIE):
            if others.every_cap:
                return []
            gap = risk.from_variance(min(peak.bound, low)) - risk.from_variance(peak.value)
            region = replace(region, gap=max(gap, 0.0) * target.weight)
            corner = RiskBound(risk, -1, target.low)
            return [piece for point in peak.points for piece in pin_corner(region, point, corner)]
        weights = mix(risk.covariance, weights, peak.points[0][: polytope.assets], low)
        if not keeps_others(weights):
            return []
    caps = (RiskBound(plain, 1, high),) if high < INFINITY else ()
    floors = (RiskBound(plain, -1, low),) if low > 0 else ()
    return [replace(region, point=weights, caps=(*others.caps, *caps), floors=floors)]


def with_deviations(region: Region, stage: Stage) -> tuple[Region, Floats]:
    """Give each unwanted deviation a variable. Return their cost, in the stage's size."""
    prices: dict[int, float] = {}
    for target in stage.targets:
        measure, row, origin = target.measure, np.zeros(0), 0.0
        assert not isinstance(measure, MeanRisk)
        low, high = target.low, target.high
        capped = isinstance(measure, SumOfHinges | LargestPiece) and low == -INFINITY
        if not (capped or isinstance(measure, Quadratic)):
            region, row, origin = region.expression(measure)
        if low == INFINITY or high == -INFINITY:
            if len(row):
                return region, -row if low == INFINITY else row
            low, high = (measure.span[1], INFINITY) if low > 0 else (-INFINITY, measure.span[0])
        sides = [(side, end) for side, end in ((-1, low), (1, high)) if math.isfinite(end)]
        first = region.polytope.size
        polytope = region.polytope.with_variables(np.zeros(len(sides)))
        caps, floors = region.caps, region.floors
        if isinstance(measure, Quadratic):
            for column, (side, end) in enumerate(sides, first):
                bound = RiskBound(measure, side, end, column)
                if region.is_pinned(measure):
                    polytope.lower[column] = max(bound.excess(polytope.padded(region.weights)), 0)
                elif side == 1:
                    caps = (*caps, bound)
                else:
                    floors = (*floors, bound)
        elif capped:
            assert isinstance(measure, SumOfHinges | LargestPiece)
            added = HistoricalCap(measure, 1, high, first)
            region = replace(region, historical_caps=(*region.historical_caps, added))
        else:
            row = np.concatenate([row, [-side for side, _ in sides]])
            ends = ((end - origin) / measure.size for end in (low, high))
            polytope = polytope.with_row(row, *ends)
        region = replace(region, polytope=polytope, caps=caps, floors=floors)
        price = target.weight * measure.size / stage.size
        prices.update(dict.fromkeys(range(first, polytope.size), price))

    polytope = region.polytope
    if stage.minmax or stage.allowance:
        # One more variable: the largest cost, or the sum, less the allowance.
        polytope = polytope.with_variables(np.zeros(1))
        for group in [[column] for column in prices] if stage.minmax else [list(prices)]:
            row = np.zeros(polytope.size)
            row[group], row[-1] = [prices[column] for column in group], -1.0
            polytope = polytope.with_row(row, -INFINITY, stage.allowance / stage.size)
        prices = {polytope.size - 1: 1.0}
    cost = np.zeros(polytope.size)
    cost[list(prices)] = list(prices.values())
    return replace(region, polytope=polytope), cost


def _uncoupled(region: Region, stage: Stage) -> Region:
    """Once the largest deviation is known, it is a plain bound on each risk."""
    if region.settled:
        return region
    largest = stage.cost(region.weights) + stage.allowance

    def allowed(bound: Bound, column: int) -> float:
        weights = [
            target.weight
            for target in stage.targets
            if target.measure is bound.risk and bound.value in (target.low, target.high)
        ]
        return largest / max(weights) / bound.risk.size

    region = region.hardened(allowed)
    return replace(region, floors=tuple(floor for floor in region.floors if floor.value > 0))
