"""The greatest value of a convex risk: a search among vertices, with a bound that proves it."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from lgp_engine.arrays import Floats
from lgp_engine.clock import clock
from lgp_engine.measures import Covariance, Piecewise, Quadratic
from lgp_engine.solver.linear import optimal_face
from lgp_engine.solver.nonconvex.edges import Edges, edge_allowance, walk
from lgp_engine.solver.polytope import Polytope
from lgp_engine.tolerances import TIE

_STARTS = 6
RANGE_EFFORT = 200_000  # edges: fewer than for a goal, as a range informs and does not decide
MOST_TIES = 24  # equally good corners that later levels choose among


class Convex(Protocol):
    """A convex function of the weights, such as a risk."""

    @property
    def size(self) -> float: ...
    @property
    def of_assets(self) -> Floats: ...
    def value(self, weights: Floats) -> float: ...
    def values(self, portfolios: Floats) -> Floats: ...
    def slope(self, weights: Floats) -> Floats: ...


@dataclass(frozen=True)
class Peak:
    """The best points found, their risk, and a risk that no point of the polytope exceeds."""

    points: list[Floats]
    value: float
    bound: float


def climb(polytope: Polytope, risk: Convex, slope: Floats) -> tuple[Floats, float]:
    """Go to the vertex that is furthest along the slope, until its own slope leads no higher."""
    best, height = polytope.lower, -math.inf
    while True:
        point = optimal_face(polytope, polytope.padded(-slope / (np.abs(slope).max() or 1.0)))[0]
        value = risk.value(point[: polytope.assets])
        if value <= height + TIE * risk.size / 100:
            return best, height
        best, height, slope = point, value, risk.slope(point[: polytope.assets])


def riskiest(polytope: Polytope, risk: Convex, effort: int, enough: float = math.inf) -> Peak:
    """Find the greatest risk, or stop at one above `enough`. `effort` is in edges to visit."""
    count, close = polytope.assets, TIE * risk.size
    if isinstance(risk, Quadratic) and risk.root:
        peak = riskiest(
            polytope, Quadratic(risk.covariance, False), effort, risk.to_variance(enough)
        )
        return Peak(peak.points, math.sqrt(peak.value), math.sqrt(peak.bound))

    # A linear function that is nowhere below the risk; the tighter of two for a variance.
    majorants = [risk.of_assets]
    if isinstance(risk, Quadratic):
        majorants.append(greatest_covariances(polytope, risk.covariance))
    costs = [polytope.padded(-majorant / risk.size) for majorant in majorants]
    tops = [optimal_face(polytope, cost / (np.abs(cost).max() or 1.0))[0] for cost in costs]
    cost, top = max(zip(costs, tops, strict=True), key=lambda pair: pair[0] @ pair[1])
    bound = float(-cost @ top) * risk.size

    found: list[tuple[Floats, float]] = []
    most_volatile = np.argsort(-risk.of_assets * (polytope.upper[:count] > 0), kind="stable")[
        :_STARTS
    ]
    for start in [*tops, *(np.arange(count) == asset for asset in most_volatile)]:
        found.append(climb(polytope, risk, risk.slope(start[:count].astype(float))))
        if found[-1][1] > min(enough, bound - close):
            break
    best = max(value for _, value in found)

    def judge(edges: Edges) -> float:
        nonlocal best
        points = edges.shape.points(edges.vertices)
        values = risk.values(points[:, :count])
        best = max(best, float(values.max()))
        found.extend((points[i], values[i]) for i in np.flatnonzero(values >= best - close)[:500])
        return -math.inf if best > enough else -(best - close) / risk.size

    allowance = edge_allowance(polytope, effort)
    if isinstance(risk, Piecewise):  # each vertex is run through the whole history
        allowance = min(allowance, effort)
    # Only a goal cares for every corner that ties, and only a goal sets `enough`.
    needless = best > enough or (best > bound - close and enough == math.inf)
    if allowance and not needless and not polytope.has_one_portfolio():
        with clock().searching():
            unseen = walk(polytope, cost, top, judge, allowance)
        bound = bound if best > enough else -unseen * risk.size
    elif polytope.has_one_portfolio():
        bound = best
    ties = distinct([point for point, value in found if value >= best - close], count)
    return Peak(ties, best, best if bound < best + close else bound)


def distinct(points: list[Floats], assets: int) -> list[Floats]:
    """Return different portfolios among these points, those heavy in the first assets first."""
    unique = {tuple(point[:assets].round(9)): point for point in points}
    return [unique[key] for key in sorted(unique, reverse=True)[:MOST_TIES]]


def greatest_covariances(polytope: Polytope, covariance: Covariance) -> Floats:
    """Bound each asset's covariance with any portfolio, by the assets' own bounds alone.

    The variance is the weighted average of those covariances.
    """
    count = polytope.assets
    lower = polytope.lower[:count]
    room, budget = polytope.upper[:count] - lower, polytope.unspent
    free = np.flatnonzero(room > 0)
    majorant = covariance.times(lower)
    if not len(free):
        return majorant
    # Any threshold gives a bound. With equal caps, that of the last asset bought is exact.
    rank = len(free) - int(np.clip(np.ceil(budget / room[free].mean() - TIE), 1, len(free)))
    for top in range(0, count, 256):
        rows = covariance.rows(slice(top, top + 256))[:, free]
        threshold = np.partition(rows, rank, axis=1)[:, rank]
        gains = (rows - threshold[:, None]).clip(0) @ room[free]
        majorant[top : top + 256] += threshold * budget + gains
    return majorant
