"""A linear cost under caps on risk: the stage that every convex level comes down to."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from lgp_engine.arrays import Flags, Floats
from lgp_engine.errors import SolverError
from lgp_engine.measures import Covariance, HistoricalRisk
from lgp_engine.solver.convex.column_generation import LeastVariance
from lgp_engine.solver.convex.linked import Cap, Linked
from lgp_engine.solver.convex.quadratic import LARGE
from lgp_engine.solver.linear import optimal_face
from lgp_engine.solver.polytope import Polytope
from lgp_engine.solver.region import Region, RiskBound
from lgp_engine.tolerances import ACTIVE_SET, ROUNDING, TIE

_MOST_ADDED = 1000  # variables beside the weights, beyond which dense matrices do not pay
_MOST_TANGENTS = 40  # rounds; most slivers take two or three


def minimise(
    region: Region, cost: Floats, enough: float = -math.inf, may_be_empty: bool = False
) -> Region:
    """Return the part of the region where the cost is least. Floors on risk are not looked at.

    It may stop at a point that costs less than `enough`. Only that point then means anything.
    A region that `may_be_empty` is given up with a SolverError as soon as it looks so.
    """
    return beyond_vertex(region, cost, *optimal_face(region.polytope, cost), enough, may_be_empty)


def beyond_vertex(
    region: Region,
    cost: Floats,
    vertex: Floats,
    face: Polytope,
    enough: float = -math.inf,
    may_be_empty: bool = False,
) -> Region:
    """Go on with `minimise`, given the optimum and the optimal face without the caps."""
    polytope = region.polytope
    if all(cap.holds(vertex) for cap in region.every_cap):
        return region.on_face(face, vertex)
    cap = None if region.historical_caps else lone_cap(region, cost)
    if cap is None and _suits_barrier(region):
        from lgp_engine.solver.historical.crossover import find_optimum

        if found := find_optimum(region, cost, vertex[: polytope.assets], enough):
            point = found.point
            if found.unique or cost @ point < enough:
                return region.moved(polytope, point, found.unique)
            if cost @ point <= cost @ vertex + TIE / 100:
                return region.on_face(face, np.clip(point, face.lower, face.upper))
            # Optima tie, as duplicates do. The methods below describe them, among the few left.
            ends = (np.where(found.priced, point, end) for end in (polytope.lower, polytope.upper))
            region = region.moved(polytope.with_bounds(*ends), point)
        elif may_be_empty:
            raise SolverError("No portfolio was found under the caps on risk.")
    if region.historical_caps:
        region = region.written_out()
        return minimise(region, region.polytope.padded(cost))
    if cap is None:
        from lgp_engine.solver.convex.conic import minimise_under_caps

        try:
            point, risks, tied = minimise_under_caps(region, cost, vertex)
        except SolverError:
            if may_be_empty or len(region.caps) < 2 or all(c.column for c in region.caps):
                raise
            return _in_sliver(region, cost)
        if not risks:
            return region.on_face(face, np.clip(point, face.lower, face.upper))
    elif found_linked := _under_cap(region, cap, cost):
        (point, tied), risks = found_linked, [cap.risk]
        if cost @ point <= cost @ vertex + TIE / 100:
            return region.on_face(face, np.clip(point, face.lower, face.upper))
    else:
        point, variance = vertex, cap.risk.variance(vertex[: face.assets])
        if not face.has_one_portfolio():
            point, variance = safest(face, cap, point)
            if variance <= cap.variance * (1 + ROUNDING):
                return region.on_face(face, point)
        point, tied = along_frontier(region, cap, cost, point, variance)
        risks = [cap.risk]
    pinned = region.pin(point, risks, tied)
    return pinned if pinned.settled else minimise(pinned, cost)


def _in_sliver(region: Region, cost: Floats) -> Region:
    """Minimise under a cap so near the least variance that an interior point has no room.

    That cap stays exact. The others are all but flat in so small a region, and become tangents.
    """
    polytope, point = region.polytope, region.polytope.padded(region.weights)
    plain = (cap for cap in region.caps if cap.column is None)
    tight = max(plain, key=lambda cap: safest(polytope, cap, point)[1] / cap.variance)
    broken = others = tuple(cap for cap in region.caps if cap is not tight)
    for _ in range(_MOST_TANGENTS):
        for cap in broken:
            row, ceiling = cap.tangent(point)
            polytope = polytope.with_row(row, -math.inf, ceiling)
        found = minimise(replace(region, polytope=polytope, caps=(tight,)), cost)
        point = found.point
        if not (broken := tuple(cap for cap in others if cap.excess(point) > ACTIVE_SET)):
            whole = replace(found, caps=(*found.caps, *others))
            return whole if whole.settled else whole.on_face(whole.polytope, point)
    raise SolverError("A risk stage failed: its caps leave too little room.")


def _under_cap(region: Region, cap: RiskBound, cost: Floats) -> tuple[Floats, Flags] | None:
    """Solve for a large household in one go, if there is room under its cap."""
    polytope, risk = region.polytope, cap.risk
    roomy = cap.column is None and risk.variance(region.weights) < cap.variance * (1 + TIE)
    if not (roomy and polytope.size > LARGE and (linked := Linked.of(polytope))):
        return None
    matrix = risk.covariance.rows(slice(None)) * (2 / cap.variance)
    if (found := linked.minimise(None, cost, Cap(matrix, 1.0))) is None:
        return None
    point, prices, price = found
    point = np.clip(point, polytope.lower, polytope.upper)
    reduced = cost - prices @ polytope.rows + polytope.padded(price * matrix @ point[: len(matrix)])
    return point, tied_variables(polytope, point, reduced, 1 + price)


def _suits_barrier(region: Region) -> bool:
    polytope = region.polytope
    written_out = any(isinstance(risk, HistoricalRisk) for risk in region.lifted)
    free = (polytope.lower < polytope.upper)[: polytope.assets].any()
    return bool(free) and not written_out and polytope.size - polytope.assets <= _MOST_ADDED


def lone_cap(region: Region, cost: Floats) -> RiskBound | None:
    """Return the region's only cap, if passing it is forbidden or simply has a price.

    With a row for each period, one conic solve is faster than a search along the frontier.
    """
    if len(region.caps) != 1 or len(region.polytope.floor) > LARGE:
        return None
    cap = region.caps[0]
    if cap.column is None:
        return cap
    alone = cost[cap.column] > TIE and not abs(region.polytope.rows[:, [cap.column]]).sum()
    return cap if alone else None


def safest(polytope: Polytope, cap: RiskBound, start: Floats) -> tuple[Floats, float]:
    """Return a point well under the cap or, failing that, the one of least variance."""
    search = LeastVariance(polytope, cap.risk, start[: polytope.assets])
    return search.solve(enough=0.999 * cap.variance)


def tied_variables(polytope: Polytope, point: Floats, reduced: Floats, unit: float = 1.0) -> Flags:
    """Return which variables could move at no cost. Too many do no harm, too few would."""
    inside = (point > polytope.lower) & (point < polytope.upper)
    return inside | (np.abs(reduced) < 100 * TIE * unit)


@dataclass(slots=True)
class _FrontierPoint:
    """The optimum of half the scaled variance plus `rate` times the cost."""

    rate: float
    point: Floats
    cost: float
    variance: float
    reduced: Floats | None = None


def along_frontier(
    region: Region, cap: RiskBound, cost: Floats, cheapest: Floats, its_variance: float
) -> tuple[Floats, Flags]:
    """Find the optimum when even the safest of the cheapest points is above the cap.

    It lies on the frontier between cost and variance. Between two corners of that frontier the
    variance is linear in the square of the rate of exchange, and so is each condition for the
    optimum. A secant in that square is therefore exact once both its points are on one piece.
    """
    risk, polytope, scale = cap.risk, region.polytope, cap.risk.typical_variance
    target, price = cap.variance / scale, math.inf
    if cap.column is not None:  # take its variable out of the programme, and keep its price
        price, upper = cost[cap.column], polytope.upper.copy()
        upper[cap.column] = 0.0
        polytope = polytope.with_bounds(polytope.lower, upper)
    search = LeastVariance(polytope, risk, region.weights + cheapest[: polytope.assets])

    def attempt(rate: float) -> _FrontierPoint:
        point, variance = search.solve(rate * cost if rate else None)
        return _FrontierPoint(rate, point, float(cost @ point), variance / scale, search.reduced)

    def result(trial: _FrontierPoint) -> tuple[Floats, Flags]:
        assert trial.reduced is not None
        if cap.column is not None:
            trial.point[cap.column] = max(cap.excess(trial.point), 0.0)
        return trial.point, tied_variables(polytope, trial.point, trial.reduced, 1 + trial.rate)

    high = _FrontierPoint(math.inf, cheapest, float(cost @ cheapest), its_variance / scale)
    if price == math.inf:
        low = attempt(0.0)
        if low.variance >= target * (1 - ROUNDING):
            return result(low)
    else:
        # The rate at which passing the cap starts to pay. A goal that is missed there is missed.
        low = attempt(max(target, 0.0) ** 0.5 / price if risk.root else 0.5 / price)
        if low.variance >= target * (1 - ROUNDING):
            if not risk.root:
                return result(low)
            return result(_balance(attempt, price, low, high.variance))

    earlier, latest = low, low
    for step in range(200):
        rate = _next_rate(low, high, earlier, latest, target, step)
        earlier, latest = latest, attempt(rate)
        miss = latest.variance - target
        if abs(miss) <= min(ACTIVE_SET * rate, ROUNDING * target) + 1e-15 * target:
            return result(latest)
        if miss < 0:
            low = latest
        else:
            high = latest
        # Mixing the two ends meets the cap, and costs at most this much more than the optimum.
        share = (target - low.variance) / (high.variance - low.variance)
        mixed = low.cost + share * (high.cost - low.cost)
        if step > 5 and mixed - (latest.cost + miss / (2 * rate)) < ACTIVE_SET / 100:
            latest.point = mix(risk.covariance, low.point, high.point, cap.variance)
            return result(latest)
    raise SolverError("The search along the risk frontier did not converge.")


def _next_rate(
    low: _FrontierPoint,
    high: _FrontierPoint,
    earlier: _FrontierPoint,
    latest: _FrontierPoint,
    target: float,
    step: int,
) -> float:
    """The secant's rate if it is in the bracket, else that of a parabola through its ends."""
    rise = latest.variance - earlier.variance
    if abs(rise) > ROUNDING * target and step % 8 != 7:
        slope = (latest.rate**2 - earlier.rate**2) / rise
        square = latest.rate**2 + (target - latest.variance) * slope
        if low.rate**2 < square < min(high.rate, 30 * max(latest.rate, earlier.rate)) ** 2:
            return math.sqrt(square)
    saving, extra = max(low.cost - high.cost, 1e-14), high.variance - low.variance
    rate = extra / (2 * saving)  # the chord's, which always finds a new point
    if step == 0:
        rate *= math.sqrt((target - low.variance) / extra)
    if low.rate < rate < high.rate:
        return rate
    return (low.rate + high.rate) / 2 if high.rate < math.inf else 2 * low.rate + TIE


def _balance(
    attempt: Callable[[float], _FrontierPoint], price: float, first: _FrontierPoint, most: float
) -> _FrontierPoint:
    """Find the rate at which a missed volatility goal and the other goals pull equally.

    There the volatility is the price times the rate.
    """
    low, high = first.rate**2, most / price**2  # squares of the rate, as below
    earlier, latest = None, first
    for step in range(200):
        square, wanted = latest.rate**2, latest.variance / price**2
        if (square and abs(wanted - square) <= ROUNDING * square) or high - low <= ROUNDING * high:
            return latest
        if wanted >= square:
            low = wanted
        else:
            high = wanted
        guess = high if earlier is None else (low + high) / 2
        if earlier is not None and step % 4 != 3:
            before = earlier.variance / price**2 - earlier.rate**2
            if before != wanted - square:
                ratio = (wanted - square) / (before - wanted + square)
                secant = square + ratio * (square - earlier.rate**2)
                guess = secant if low * (1 - TIE) <= secant <= high * (1 + TIE) else guess
        if high < ROUNDING**2 * most / price**2:  # a riskless portfolio is best
            return attempt(0.0)
        earlier, latest = latest, attempt(math.sqrt(guess))
    raise SolverError("The search along the risk frontier did not converge.")


def mix(covariance: Covariance, safe: Floats, risky: Floats, variance: float) -> Floats:
    """Return the point between two others that has a variance between theirs."""
    start, move = safe[: len(covariance)], (risky - safe)[: len(covariance)]
    pull = covariance.times(move)
    cross, curve = float(start @ pull), float(move @ pull)
    missing = max(variance - covariance.variance(start), 0.0)
    divisor = cross + math.sqrt(max(cross**2 + curve * missing, 0.0))
    return safe + (risky - safe) * (min(missing / divisor, 1.0) if divisor > 0 else 0.0)
