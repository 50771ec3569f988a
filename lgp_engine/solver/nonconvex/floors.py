"""A linear cost above a floor on risk, as "exactly" and "at least" goals for risk set."""

import math
from dataclasses import replace

import numpy as np

from lgp_engine.arrays import Floats
from lgp_engine.errors import SolverError
from lgp_engine.solver.convex.caps import minimise
from lgp_engine.solver.linear import optimal_face
from lgp_engine.solver.nonconvex.edges import Edges, edge_allowance, walk
from lgp_engine.solver.nonconvex.riskiest import MOST_TIES, climb, distinct, greatest_covariances
from lgp_engine.solver.polytope import Polytope
from lgp_engine.solver.region import Region, RiskBound
from lgp_engine.tolerances import TIE

EFFORT = 1_000_000  # edges to visit for a goal when there are too many to visit all


def minimise_above_floors(region: Region, cost: Floats) -> list[Region]:
    """Return the optimal part of the region, which may fall into several pieces."""
    relaxed = minimise(region, cost)
    if _keeps(region.floors, relaxed.point):
        return [relaxed]
    risk, count, least = region.floors[0].risk, region.polytope.assets, float(cost @ relaxed.point)
    # The optimum is no higher than the highest floor, so caps above that can be left out.
    highest = max(floor.variance for floor in region.floors)
    caps = [
        c for c in region.caps if c.risk.covariance is not risk.covariance or c.variance < highest
    ]
    opened = replace(region, caps=tuple(caps))

    found: list[Floats] = []
    for start in _starts(region, relaxed):
        found += _descend(opened, cost, start, relaxed.point)
        if found and cost @ found[-1] <= least + TIE / 10:
            break
    if not found:
        raise SolverError("No portfolio was found that keeps the goal for risk.")
    bound, best = least, min(found, key=lambda point: cost @ point)
    if len(region.floors) == 1 and cost @ best > least + TIE / 10:
        polytope, start = _under_majorant(region.polytope, region.floors[0], cost, best)
        bound = max(least, float(cost @ start))
        if not caps and (allowance := edge_allowance(region.polytope, EFFORT)):
            crossings = _Crossings(region.floors[0], found, cost, least)
            bound = walk(polytope, cost, start, crossings.judge, allowance)

    best = min(found, key=lambda point: cost @ point)
    if cost @ best <= least + TIE / 10:  # the floor cuts through the relaxed optimum
        best = _first_above(region.floors, relaxed.point, best)
        if relaxed.settled or relaxed.is_pinned(risk):
            return pin_corner(region, best, region.floors[0], cost)
        face = relaxed.polytope
        return [relaxed.moved(face, np.clip(best, face.lower, face.upper))]
    region = replace(region, gap=max(float(cost @ best - bound), 0.0))
    ties = distinct([point for point in found if cost @ point <= cost @ best + TIE], count)
    return [piece for point in ties for piece in pin_corner(region, point, region.floors[0], cost)]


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
            point = minimise(region.moved(polytope, weights), cost).point
        except SolverError:  # this tangent asks for more than any portfolio has
            return best
        point = _first_above(region.floors, relaxed, point)
        if best and cost @ point > cost @ best[0] - TIE / 100:
            return best
        best, weights = [point], point[: len(weights)]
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

    def __init__(self, floor: RiskBound, found: list[Floats], cost: Floats, least: float) -> None:
        self.floor, self.found, self.least = floor, found, least
        self.best = min((float(cost @ point) for point in found), default=math.inf)

    def judge(self, edges: Edges) -> float:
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
