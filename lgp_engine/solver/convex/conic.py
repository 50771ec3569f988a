"""A linear cost under several caps on risk, or under one that is tied to other goals."""

import numpy as np

from lgp_engine.arrays import Flags, Floats
from lgp_engine.errors import SolverError
from lgp_engine.measures import Quadratic
from lgp_engine.solver.convex.column_generation import WorkingSet
from lgp_engine.solver.convex.interior import Cone, interior_point
from lgp_engine.solver.convex.quadratic import solve_quadratic
from lgp_engine.solver.region import Region, RiskBound
from lgp_engine.tolerances import ACTIVE_SET, INTERIOR_ACCEPTED, RANK, TIE


def minimise_under_caps(
    region: Region, cost: Floats, vertex: Floats
) -> tuple[Floats, list[Quadratic], Flags]:
    """Return an optimum, the risks whose caps bind there, and the variables that tie."""
    polytope, count = region.polytope, region.polytope.assets
    working = WorkingSet(polytope, region.weights + vertex[:count])
    for cap in region.caps:  # leave the restricted problem room under each cap
        slope = polytope.padded(cap.risk.slope(region.weights))
        working.grow(slope - slope.max())
    while True:
        cones = [_cone(cap, working) for cap in region.caps]
        part, prices, duals = interior_point(working.part, cost[working.columns], cones=cones)
        point = working.full(part)
        multipliers = [_multiplier(cap, dual) for cap, dual in zip(region.caps, duals, strict=True)]
        reduced = cost - prices @ polytope.rows
        for cap, multiplier in zip(region.caps, multipliers, strict=True):
            reduced[:count] += multiplier * _gradient(cap.risk, point[:count])
        if not working.grow(reduced, TIE):
            break

    binding = {
        cap: multiplier
        for cap, multiplier in zip(region.caps, multipliers, strict=True)
        if max(multiplier, 10 * INTERIOR_ACCEPTED) > -cap.excess(point)
    }
    inside = (point > polytope.lower) & (point < polytope.upper)
    if binding:
        point = _sharpened(point, cost, binding, region, working)
    return point, [cap.risk for cap in binding], inside | (np.abs(reduced) < 1e-5)


def _cone(cap: RiskBound, working: WorkingSet) -> Cone:
    """State a cap on the working variables. |Fx| is the scaled volatility."""
    risk, count = cap.risk, len(working.assets)
    held = np.concatenate([working.assets, working.rest[: len(risk.covariance)].nonzero()[0]])
    spread, axes = np.linalg.eigh(risk.covariance.block(held) / risk.typical_variance)
    kept = spread > RANK * spread[-1] / 100
    factor = (axes[:, kept] * np.sqrt(spread[kept])).T
    factor = np.column_stack([factor[:, :count], factor[:, count:] @ working.rest[held[count:]]])
    if kept.any():  # a triangle has half as many entries
        factor = np.asarray(np.linalg.qr(factor, mode="r"))
    # Each row ends with its constant. The first is the allowed risk, in the risk's size.
    rows = np.zeros((len(factor) + 1, len(working.columns) + 1))
    rows[1:, :count], rows[1:, -1] = factor[:, :-1], factor[:, -1]
    rows[0, -1] = cap.value / risk.size
    if cap.column is not None:
        rows[0, :-1] = working.columns == cap.column
        rows[0, -1] += working.rest[cap.column]
    if not risk.root:  # |Fx|^2 <= a is the same as |(a - 1, 2Fx)| <= a + 1
        rows = np.vstack([rows[:1], rows[:1], 2 * rows[1:]])
        rows[:2, -1] += 1, -1
    return rows[:, :-1], rows[:, -1]


def _multiplier(cap: RiskBound, dual: Floats) -> float:
    """Return the cost saved by one more unit of scaled risk."""
    return float(dual[0] if cap.risk.root else dual[0] + dual[1])


def _gradient(risk: Quadratic, weights: Floats) -> Floats:
    """The gradient of the scaled risk."""
    slope = risk.slope(weights) / risk.typical_variance
    return slope / max(max(float(slope @ weights), 0.0) ** 0.5, TIE) if risk.root else 2 * slope


def _sharpened(
    rough: Floats,
    cost: Floats,
    binding: dict[RiskBound, float],
    region: Region,
    working: WorkingSet,
) -> Floats:
    """Take Newton steps from an interior-point answer, whose weights are good to about 1e-6.

    Each step is a quadratic programme with the caps' tangents as rows and their curvature as
    its Hessian. If the steps do not settle, the rough answer stands.
    """
    count, assets, columns = region.polytope.assets, working.assets, working.columns
    point, multipliers = rough, np.array(list(binding.values()))
    for _ in range(6):
        hessian, part = np.zeros((len(assets), len(assets))), working.part
        for cap, multiplier in zip(binding, multipliers, strict=True):
            risk = cap.risk
            tangent = region.polytope.padded(_gradient(risk, point[:count])).copy()
            block = risk.covariance.block(assets) / risk.typical_variance
            if risk.root:
                volatility = max(risk.value(point[:count]) / risk.size, 1e-6)
                block = (block - np.outer(tangent[assets], tangent[assets])) / (2 * volatility)
            hessian += 2 * max(multiplier, 0.0) * block
            if cap.column is not None:
                tangent[cap.column] = -1.0
            room = float(tangent[columns] @ point[columns]) - cap.excess(point)
            part = part.with_row(tangent[columns], -np.inf, room)
        unit = float(np.abs(hessian).max(initial=0.0))
        if unit < TIE:
            return rough
        hessian = hessian / unit + 0.01  # the budget is constant, so this only adds definiteness
        gradient = cost[columns] / unit
        gradient[: len(assets)] -= hessian @ point[assets]
        try:
            solved, prices = solve_quadratic(hessian, gradient, part)
        except SolverError:
            return rough
        point, before, multipliers = working.full(solved), point, -unit * prices[-len(binding) :]
        if np.abs(point - before)[:count].max() < 10 * INTERIOR_ACCEPTED:
            break
    kept = all(cap.excess(point) < ACTIVE_SET for cap in region.caps)
    return point if kept and cost @ point < cost @ rough + 10 * INTERIOR_ACCEPTED else rough
