"""Linear stages under limits on holdings, as mixed-integer programmes for HiGHS."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import highspy
import numpy as np

from lgp_engine.arrays import Floats
from lgp_engine.clock import clock
from lgp_engine.measures import Quadratic
from lgp_engine.problem.mandate import Mandate
from lgp_engine.solver.levels import Stage, with_deviations
from lgp_engine.solver.linear import EmptyRegion, load, new_highs, stopper
from lgp_engine.solver.polytope import Polytope
from lgp_engine.solver.region import Region, RiskBound
from lgp_engine.tolerances import TIE


@dataclass(frozen=True)
class Choice:
    """The portfolio chosen, if any was found in time, and how much less others might cost."""

    weights: Floats | None
    gap: float


def linear_model(
    region: Region, met: Sequence[Stage], stage: Stage | None, touching: Sequence[Floats] = ()
) -> tuple[Polytope, Floats]:
    """Return constraints that hold where earlier stages cost nothing, and this stage's cost.

    A cap on a variance is only there as its tangents at the portfolios `touching`. Any other
    stage that is not linear is left out.
    """
    for earlier in met:
        if not earlier.is_linear:
            first = earlier.targets[0]
            if len(earlier.targets) == 1 and isinstance(first.measure, Quadratic):
                for weights in touching if math.isfinite(first.high) else ():
                    row, ceiling = RiskBound(first.measure, 1, first.high).tangent(weights)
                    cut = region.polytope.with_row(row, -math.inf, ceiling + TIE)
                    region = region.moved(cut, region.point)
            continue
        region, cost = with_deviations(region, earlier)
        polytope = region.polytope
        upper = np.where(cost > 0, TIE / 10, polytope.upper)
        region = region.moved(polytope.with_bounds(polytope.lower, upper), region.point)
    region, cost = (region, np.zeros(0)) if stage is None else with_deviations(region, stage)
    polytope = region.written_out().polytope
    return polytope, polytope.padded(cost)


def with_switches(polytope: Polytope, mandate: Mandate) -> Polytope:
    """Add a last variable for each asset, to be 1 if it is held and 0 if not."""
    from scipy import sparse

    count, first = polytope.assets, polytope.size
    wider = polytope.with_variables(np.zeros(count))
    wider.upper[first:] = 1.0
    weights, zero, never = sparse.eye_array(count, first), np.zeros(count), np.full(count, np.inf)
    most = sparse.hstack([weights, sparse.diags_array(-polytope.upper[:count])])
    wider = wider.with_rows(most, -never, zero)
    # A row that one weight shares with other variables, as a sale in turnover does, is theirs
    # alone if the asset is not held. Saying so makes the relaxation far tighter.
    rows = sparse.csr_array(polytope.rows)
    on_weights, on_others = rows[:, :count], rows[:, count:]
    lone = ((on_weights != 0).sum(axis=1) == 1) & (polytope.floor > 0)
    lone &= (on_others < 0).sum(axis=1) + abs(on_others) @ (polytope.lower[count:] < 0) == 0
    if lone.any():
        floor = polytope.floor[lone]
        switched = sparse.diags_array(floor) @ (on_weights[lone] != 0).astype(float)
        blocks = [sparse.csr_array((len(floor), count)), on_others[lone], switched]
        wider = wider.with_rows(sparse.hstack(blocks), floor, np.full(len(floor), np.inf))
    if mandate.min_position:
        least = sparse.hstack([weights, -mandate.min_position * sparse.eye_array(count)])
        wider = wider.with_rows(least, zero, never)
    if mandate.max_holdings is not None:
        wider = wider.with_row(np.r_[np.zeros(first), zero + 1], -math.inf, mandate.max_holdings)
    return wider


def choose(polytope: Polytope, cost: Floats, mandate: Mandate, seconds: float) -> Choice:
    """Find the holdings that cost least. Raise EmptyRegion if there are none."""
    count, model = polytope.assets, with_switches(polytope, mandate)
    highs = new_highs(
        mip_rel_gap=0.0,
        mip_abs_gap=TIE / 10,
        mip_feasibility_tolerance=TIE,
        primal_feasibility_tolerance=TIE,
        dual_feasibility_tolerance=TIE,
        time_limit=seconds,
        threads=1,
    )
    load(highs, model, model.padded(cost), integers=count)
    clock().wait_for(highs.run, stopper(highs))
    status, info = highs.getModelStatus(), highs.getInfo()
    if status == highspy.HighsModelStatus.kInfeasible:
        raise EmptyRegion("No choice of holdings keeps all the limits.")
    if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return Choice(None, math.inf)
    point = np.array(highs.getSolution().col_value)
    finished = status == highspy.HighsModelStatus.kOptimal
    gap = 0.0 if finished else info.objective_function_value - info.mip_dual_bound
    return Choice(point[:count] * (point[-count:] > 0.5), gap)
