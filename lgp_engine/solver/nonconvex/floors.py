"""A linear cost above a floor on risk, as "exactly" and "at least" goals for risk set."""

import math
from dataclasses import replace
from itertools import product

import numpy as np

from lgp_engine.arrays import Floats
from lgp_engine.clock import clock
from lgp_engine.errors import SolverError
from lgp_engine.solver.convex.caps import minimise
from lgp_engine.solver.linear import EmptyRegion, optimal_face
from lgp_engine.solver.nonconvex.boxes import FEW_ASSETS, least_cost
from lgp_engine.solver.nonconvex.edges import Edges, edge_allowance, walk
from lgp_engine.solver.nonconvex.riskiest import MOST_TIES, climb, distinct, greatest_covariances
from lgp_engine.solver.polytope import Polytope
from lgp_engine.solver.region import Region, RiskBound
from lgp_engine.tolerances import DUST, FINAL, TIE

EFFORT = 1_000_000  # edges to visit for a goal when there are too many to visit all
_EFFORT_UNDER_CAPS, _MOST_CUTS = 300_000, 60  # edges, and rounds of tangents to other risks
_FEW_CUTS = 4  # where boxes can follow, which are faster, but do not find corners that tie


def minimise_above_floors(region: Region, cost: Floats) -> list[Region]:
    """Return the optimal part of the region, which may fall into several pieces."""
    lower = region.polytope.lower.copy()
    for floor, cap in product(region.floors, region.caps):
        if floor.column and cap.column is None and cap.risk.covariance is floor.risk.covariance:
            # A floor is missed by at least what it stands above a cap, so it never asks for more.
            missed = floor.value - floor.risk.from_variance(cap.variance)
            lower[floor.column] = max(lower[floor.column], missed / floor.risk.size)
    region = replace(region, polytope=region.polytope.with_bounds(lower, region.polytope.upper))
    relaxed = minimise(region, cost)
    if _keeps(region.floors, relaxed.point):
        return [relaxed]
    with clock().searching():
        return _search(region, cost, relaxed)


def _search(region: Region, cost: Floats, relaxed: Region) -> list[Region]:
    risk, count, below = region.floors[0].risk, region.polytope.assets, relaxed.point[: len(cost)]
    least = float(cost @ below)
    # The optimum is no higher than the highest floor, so caps above that can be left out.
    highest = max(floor.variance for floor in region.floors)
    caps = [
        cap
        for cap in region.caps
        if cap.risk.covariance is not risk.covariance or (cap.column and cap.variance < highest)
    ]
    opened = replace(region, caps=tuple(caps))

    found: list[Floats] = []
    for start in _starts(region, relaxed):
        found += _descend(opened, cost, start, below)
        if found and (cost @ found[-1] <= least + TIE / 10 or clock().is_late()):
            break
    found = found or [_own_point(region, cost)]
    bound = least
    few = 1 < (region.polytope.lower < region.polytope.upper)[:count].sum() <= FEW_ASSETS
    if len(region.floors) == 1 and min(cost @ point for point in found) > least + TIE / 10:
        bound = _walk_to_floor(opened, cost, found, below, _FEW_CUTS if few else _MOST_CUTS)
    if few and min(cost @ point for point in found) > bound + TIE and not clock().is_late():
        bound = max(bound, _branch(opened, cost, found, below))

    best = min(found, key=lambda point: cost @ point)
    if cost @ best <= least + TIE / 10:  # the floor cuts through the relaxed optimum
        best = _first_above(region.floors, below, best)
        if relaxed.settled or relaxed.is_pinned(risk):
            return pin_corner(region, best, region.floors[0], cost)
        face = relaxed.polytope
        return [relaxed.moved(face, np.clip(face.padded(best), face.lower, face.upper))]
    region = replace(region, gap=max(float(cost @ best - bound), 0.0))
    ties = distinct([point for point in found if cost @ point <= cost @ best + TIE], count)
    return [piece for point in ties for piece in pin_corner(region, point, region.floors[0], cost)]


def _own_point(region: Region, cost: Floats) -> Floats:
    """Return the region's own weights, for when a floor and a cap leave no room for a tangent."""
    polytope, point = region.polytope, region.polytope.padded(np.asarray(region.weights))
    lower, upper, count = polytope.lower.copy(), polytope.upper.copy(), polytope.assets
    lower[:count] = upper[:count] = point[:count]
    for bound in (*region.floors, *region.every_cap):
        if bound.column:
            lower[bound.column] = max(lower[bound.column], bound.excess(point) - DUST)
    try:
        return optimal_face(polytope.with_bounds(lower, upper), cost)[0]
    except EmptyRegion:
        raise SolverError("No portfolio was found that keeps the goal for risk.") from None


def _branch(region: Region, cost: Floats, found: list[Floats], below: Floats) -> float:
    """Add to `found` any better points. Return a cost that none can be under."""

    def improved(weights: Floats) -> float:
        found.extend(_descend(region, cost, weights, below))
        return float(min(cost @ point for point in found))

    return least_cost(region, cost, min(found, key=lambda point: cost @ point), improved)


def _walk_to_floor(
    region: Region, cost: Floats, found: list[Floats], below: Floats, rounds: int
) -> float:
    """Add to `found` any better crossings of the floor. Return a cost that none can be under.

    Caps on other risks are not part of the polytope. Where the cheapest crossing breaks one, its
    tangent there cuts that crossing off, and the walk is made again (outer approximation).
    """
    floor, polytope, caps = region.floors[0], region.polytope, region.every_cap
    bound = least = float(cost @ below)
    allowance = min(edge_allowance(polytope, EFFORT), _EFFORT_UNDER_CAPS if caps else math.inf)
    outside, reach = min(found, key=lambda point: cost @ point), -TIE
    for turn in range(1, rounds):
        for cap in caps:
            if cap.excess(outside) > reach:
                row, ceiling = cap.tangent(outside)
                polytope = polytope.with_row(row, -math.inf, ceiling)
        best = min(found, key=lambda point: cost @ point)
        narrowed, start = _under_majorant(polytope, floor, cost, best)
        bound = max(bound, float(cost @ start))
        if allowance <= 0 or clock().is_late():
            break
        crossings = _Crossings(floor, least, float(cost @ best))
        unseen = walk(narrowed, cost, start, crossings.judge, int(allowance))
        bound, allowance = max(bound, min(unseen, crossings.best)), allowance - crossings.edges
        cheapest = [point for point in crossings.found if cost @ point <= crossings.best + TIE]
        if not caps:
            found += cheapest
            break
        kept = [p for p in distinct(cheapest, polytope.assets) if all(c.holds(p) for c in caps)]
        found += [_first_above(region.floors, below, point) for point in kept]
        if kept or not cheapest or crossings.best > cost @ best - FINAL / 2:
            break
        outside = min(cheapest, key=lambda point: cost @ point)
        reach = max(cap.excess(outside) for cap in caps) / 4
        stalled = reach < TIE / 40
        if stalled or turn.bit_count() == 1:  # ever more rarely, as it is slower than a walk
            found += _descend(region, cost, outside[: polytope.assets], below)
        if stalled:
            break
    return bound


def pin_corner(
    region: Region, point: Floats, floor: RiskBound, cost: Floats | None = None
) -> list[Region]:
    """Keep the portfolios whose risk cannot be told from this one's, such as its duplicates."""
    slope = floor.risk.slope(point[: region.polytope.assets])
    held = point[: len(slope)] > region.polytope.lower[: len(slope)]
    # Among many assets, look only at those that move with the portfolio as a held one does.
    tied = np.isin(slope, slope[held]) | (len(slope) <= 100)
    pinned = region.pin(point, [floor.risk], tied)
    return [pinned if pinned.settled or cost is None else minimise(pinned, cost)]


def _under_majorant(
    polytope: Polytope, floor: RiskBound, cost: Floats, best: Floats
) -> tuple[Polytope, Floats]:
    """Hold a linear function that is never below the risk to the floor; return its optimum too.

    That cuts off no answer, and much else when the floor is high.
    """
    risk = floor.risk
    covariances = greatest_covariances(polytope, risk.covariance) / risk.typical_variance
    if risk.root:  # the square root lies below its tangent at the best point so far
        near = max(risk.value(best[: polytope.assets]) / risk.size, TIE)
        covariances = (covariances / near + near) / 2
    options = []
    for majorant in (risk.of_assets / risk.size, covariances):
        row = polytope.padded(majorant)
        if floor.column is not None:
            row[floor.column] = 1.0
        cut = polytope.with_row(row, floor.value / risk.size - TIE / 10, math.inf)
        options.append((cut, optimal_face(cut, cost)[0]))
    return max(options, key=lambda option: cost @ option[1])


def _keeps(floors: tuple[RiskBound, ...], point: Floats) -> bool:
    return all(floor.holds(point) for floor in floors)


def _starts(region: Region, relaxed: Region) -> list[Floats]:
    """Weights to take the first tangent at: risky ones, near the relaxed optimum and far."""
    risk, count = region.floors[0].risk, region.polytope.assets
    starts = [region.weights, relaxed.weights]
    if not relaxed.settled:
        for slope in (risk.of_assets, risk.slope(relaxed.weights)):
            starts.insert(0, climb(relaxed.polytope, risk, slope)[0][:count])
    most_volatile = np.argsort(
        -risk.of_assets * (region.polytope.upper[:count] > 0), kind="stable"
    )[:4]
    starts += [(relaxed.weights + (np.arange(count) == asset)) / 2 for asset in most_volatile]
    return [*starts, climb(region.polytope, risk, risk.of_assets)[0][:count]]


def _descend(region: Region, cost: Floats, weights: Floats, relaxed: Floats) -> list[Floats]:
    """Replace each floor by its tangent, which asks for more, and solve until nothing is gained."""
    best: list[Floats] = []
    for _ in range(30):
        polytope = region.polytope
        for floor in region.floors:
            risk, scale = floor.risk, floor.risk.typical_variance
            slope = risk.slope(weights) / scale
            variance = max(float(slope @ weights), TIE**2)
            if risk.root or floor.column is None:
                row, needed = slope / variance**0.5, (max(floor.variance, 0.0) / scale) ** 0.5
            else:
                row, needed = 2 * slope, floor.variance / scale + variance
            row = polytope.padded(row)
            if floor.column is not None:
                row[floor.column] = 1.0
            polytope = polytope.with_row(row, needed, math.inf)
        try:
            point = minimise(region.moved(polytope, weights), cost, may_be_empty=True).point
        except SolverError:  # this tangent asks for more than any portfolio has
            return best
        if any(cap.excess(point) > TIE for cap in region.caps):  # or than any under the caps has
            return best
        point = _first_above(region.floors, relaxed, point[: len(cost)])
        if best and cost @ point > cost @ best[0] - TIE / 100:
            return best
        best, weights = [point], point[: len(weights)]
        if clock().is_late():
            break
    return best


def _first_above(floors: tuple[RiskBound, ...], below: Floats, above: Floats) -> Floats:
    """Return where the way from a point below the floors to one above them has kept them all."""
    risk = floors[0].risk
    count, way = len(risk.covariance), above - below
    pull = risk.slope(way[:count])
    start, cross, curve = risk.variance(below[:count]), below[:count] @ pull, way[:count] @ pull

    def keeps(floor: RiskBound, share: float) -> bool:
        variance = max(float(start + share * (2 * cross + share * curve)), 0.0)
        given = 0.0 if floor.column is None else below[floor.column] + share * way[floor.column]
        return floor.risk.from_variance(variance) + given * floor.risk.size >= floor.value

    low, high = 0.0, 1.0
    for _ in range(52):
        middle = (low + high) / 2
        low, high = (low, middle) if all(keeps(f, middle) for f in floors) else (middle, high)
    return above if high > 1 - 1e-14 else below + high * way


class _Crossings:
    """Collects the cheapest points at which edges reach the floor."""

    def __init__(self, floor: RiskBound, least: float, best: float) -> None:
        self.floor, self.least, self.best = floor, least, best
        self.found: list[Floats] = []
        self.edges = 0

    def judge(self, edges: Edges) -> float:
        self.edges += edges.signs.size
        distances = self._distances(edges)
        with np.errstate(invalid="ignore"):
            costs = edges.costs[:, None] + edges.slopes * distances
            costs[~(distances <= edges.lengths + TIE / 1000) | np.isinf(distances)] = math.inf
        self.best = min(self.best, float(costs.min()))
        if self.best < math.inf:
            for vertex, variable in np.argwhere(costs <= self.best + TIE)[: 20 * MOST_TIES]:
                self.found.append(edges.point(vertex, variable, distances[vertex, variable]))
        return -math.inf if self.best <= self.least + TIE / 10 else self.best + TIE

    def _distances(self, edges: Edges) -> Floats:
        """Solve variance(t) = needed(t) along each edge; both sides are quadratics in t."""
        risk, shape, basis, rates = self.floor.risk, edges.shape, edges.basis, edges.rates
        count, size = len(risk.covariance), len(shape.widths)
        assets = shape.free[shape.free < count]
        points = shape.points(edges.vertices)
        pulls = risk.covariance.times(points[:, :count])
        variance = np.einsum("vi,vi->v", pulls, points[:, :count])[:, None]
        pull, matrix = np.zeros((len(points), size)), np.zeros((size, size))
        pull[:, : len(assets)] = pulls[:, assets]
        matrix[: len(assets), : len(assets)] = risk.covariance.block(assets)

        def rate_of(vectors: Floats) -> Floats:
            on_basis = np.take_along_axis(vectors, basis, axis=1)
            return edges.signs * vectors + (on_basis[:, None, :] @ rates)[:, 0]

        inner = matrix[basis[:, :, None], basis[:, None, :]] @ rates
        inner += 2 * matrix[basis] * edges.signs[:, None, :]
        curve = np.einsum("vrj,vrj->vj", rates, inner) + matrix.diagonal() * edges.signs**2
        cross = rate_of(pull)

        given = np.zeros(points.shape[1])
        if self.floor.column is not None:
            given[self.floor.column] = risk.size
        needed = (self.floor.value - points @ given)[:, None].clip(0)
        easing = rate_of(np.broadcast_to(shape.restated(given), pull.shape))
        if risk.root:
            missing, cross, curve = needed**2 - variance, cross + needed * easing, curve - easing**2
        else:
            missing, cross = needed - variance, cross + easing / 2
        with np.errstate(divide="ignore", invalid="ignore"):
            divisor = cross + np.sqrt((cross**2 + curve * missing).clip(0))
            distances = np.where(divisor > 0, missing / divisor, math.inf)
        return np.where(missing <= 0, 0.0, distances)
