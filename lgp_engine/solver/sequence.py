"""Running stages one after another, with weights that may take any value within their bounds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lgp_engine.arrays import Floats
from lgp_engine.clock import clock
from lgp_engine.measures import Average, Covariance, MeanRisk, Quadratic
from lgp_engine.problem.mandate import Mandate
from lgp_engine.solver.convex.column_generation import WorkingSet
from lgp_engine.solver.convex.quadratic import solve_quadratic
from lgp_engine.solver.levels import Stage, Target, pursue
from lgp_engine.solver.linear import optimal_face
from lgp_engine.solver.mean_risk.pursuit import Pursuit
from lgp_engine.solver.nonconvex.riskiest import MOST_TIES
from lgp_engine.solver.polytope import Polytope
from lgp_engine.solver.region import Region
from lgp_engine.tolerances import DUST, TIE


@dataclass(frozen=True)
class Optimum:
    """Weights, and for each stage how much lower its cost might be: zero where it is proved."""

    weights: Floats
    gaps: tuple[float, ...]


def limited(mandate: Mandate) -> Region:
    """Return the region of all limits but those on holdings. Its point is not in it."""
    region = Region(Polytope.of_budget(mandate.lower.copy(), mandate.upper.copy()), mandate.lower)
    for measure, band in mandate.bands.items():
        region, row, origin = region.expression(measure)
        floor, ceiling = ((end - origin) / measure.size for end in band)
        region = region.moved(region.polytope.with_row(row, floor, ceiling), mandate.lower)
    for flows, barred in mandate.barred:
        region, columns = region.with_flows(flows)
        region.polytope.upper[columns][barred] = 0.0
    return region


def entered(region: Region, stages: Sequence[Stage]) -> Region:
    """Find a point of the region, one that is good for the first goal, or raise EmptyRegion."""
    polytope = region.polytope
    cost = np.zeros(polytope.size)
    if stages and isinstance((target := stages[0].targets[0]).measure, Average):
        cost = region.expression(target.measure)[1] * (-1 if target.low > -np.inf else 1)
    return region.moved(polytope, optimal_face(polytope, cost)[0], polytope.has_one_portfolio())


def run(region: Region, stages: Sequence[Stage], break_ties: bool = True) -> Optimum:
    """Pursue each stage in turn, from a region that `limited` gave."""
    clock().tick()
    pieces, gaps = [entered(region, stages)], list[float]()
    curved = any(isinstance(stage.targets[0].measure, MeanRisk) for stage in stages)
    pursuit = Pursuit(_advance) if curved else None
    for stage in stages:
        if not pursuit and len(pieces) == 1 and pieces[0].settled:
            return Optimum(pieces[0].weights, (*gaps, *[0.0] * (len(stages) - len(gaps))))
        pieces = (pursuit or _advance)(pieces, stage)
        gaps.append(max(piece.gap for piece in pieces))
        if gaps[-1]:
            pieces = [replace(piece, gap=0.0) for piece in pieces]
    pieces = pursuit.finish(pieces) if pursuit else pieces
    if not break_ties:
        return Optimum(pieces[0].weights, tuple(gaps))
    finished = [_last_tie(piece) for piece in pieces]
    if len(finished) > 1:  # corners that tie go by asset name
        finished.sort(key=lambda weights: tuple(-weights.round(9)))
    return Optimum(finished[0], tuple(gaps))


def _advance(pieces: list[Region], stage: Stage) -> list[Region]:
    if len(pieces) == 1 and pieces[0].settled:
        return pieces
    return _best([part for piece in pieces for part in pursue(piece, stage)], stage)


def _best(pieces: list[Region], stage: Stage) -> list[Region]:
    if len(pieces) == 1:
        return pieces
    costs = [stage.cost(piece.weights) for piece in pieces]
    limit = min(costs) + TIE * stage.size
    return [piece for piece, cost in zip(pieces, costs, strict=True) if cost <= limit][:MOST_TIES]


def _last_tie(region: Region) -> Floats:
    """Take the least sum of squared weights or, where the region is not convex, go by name."""
    if region.settled:
        return region.weights
    count = region.polytope.assets
    if region.floors or region.caps:
        for asset in range(count):
            if region.polytope.upper[asset] > region.polytope.lower[asset] + DUST:
                own = Average((np.arange(count) == asset).astype(float))
                region = pursue(region, Stage((Target.extreme(own, 1),)))[0]
            if region.settled or not (region.floors or region.caps):
                break
        return region.weights if region.floors or region.caps else _last_tie(region)
    if region.historical_caps:
        squares = Quadratic(Covariance(np.eye(count)), False)
        return pursue(region, Stage((Target.extreme(squares, -1),)))[0].weights
    working = WorkingSet(region.polytope, np.full(count, np.inf))
    point = solve_quadratic(None, np.zeros(len(working.columns)), working.part)[0]
    return working.full(point)[:count]
