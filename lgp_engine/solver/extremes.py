"""The lowest and highest value of a measure over the portfolios that are left."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lgp_engine.arrays import Floats
from lgp_engine.clock import clock
from lgp_engine.flows import Flow
from lgp_engine.measures import Average, MeanRisk, Measure, Piecewise, Quadratic
from lgp_engine.problem import Problem
from lgp_engine.problem.mandate import Mandate
from lgp_engine.problem.problem import by_name
from lgp_engine.solver.cardinality.search import is_admissible
from lgp_engine.solver.levels import Stage, Target
from lgp_engine.solver.mean_risk.worst import worst
from lgp_engine.solver.nonconvex.riskiest import RANGE_EFFORT, riskiest
from lgp_engine.solver.optimise import optimise
from lgp_engine.solver.sequence import limited
from lgp_engine.tolerances import FINAL

SHARE_OF_TIME = 0.1  # a range informs and does not decide, so it gets less than a goal


@dataclass(frozen=True)
class End:
    """The furthest value found, and one that no portfolio goes beyond."""

    value: float
    bound: float


def ends(problem: Problem, objective: str) -> tuple[End, End]:
    """Return an objective's lowest and highest value. They are kept, as goals do not move them."""
    found, known = problem.model.measure(objective), problem.model.ranges
    if found not in known:
        posed = by_name(problem) if problem.model.mandate.counts_holdings else problem
        found_there = posed.model.measure(objective)
        with clock().shared(0.5):
            lowest = extreme(posed, [], found_there, -1)
        known[found] = lowest, extreme(posed, [], found_there, 1)
    return known[found]


def extreme(problem: Problem, held: Sequence[Stage], measure: Measure, side: int) -> End:
    if isinstance(measure, MeanRisk):
        if side != measure.side:
            mandate = problem.model.mandate
            cut = held or mandate.counts_holdings or any(c.is_on_flows for c in mandate.constraints)
            polytope = None if cut else limited(mandate).polytope
            return End(*worst(measure, lambda *way: _furthest(problem, held, *way)[0], polytope))
    elif side == 1 and not isinstance(measure, Average | Flow):
        # Only a variance can be a stage that is maximised, as a region with caps on it needs.
        covariance = problem.model.data.covariance
        variance = isinstance(measure, Quadratic) and measure.covariance is covariance
        if not (held and variance) or problem.model.mandate.counts_holdings:
            return _greatest_risk(problem, held, measure)
    weights, gap = _furthest(problem, held, measure, side)
    value = measure.value(weights)
    return End(value, value + side * gap if gap > FINAL * measure.size else value)


def _furthest(
    problem: Problem, held: Sequence[Stage], measure: Measure, side: int
) -> tuple[Floats, float]:
    stages = [*held, Stage((Target.extreme(measure, side),))]
    optimum = optimise(problem, stages, problem.time_limit * SHARE_OF_TIME)
    return optimum.weights, optimum.gaps[-1]


def _greatest_risk(problem: Problem, held: Sequence[Stage], risk: Quadratic | Piecewise) -> End:
    """Search the vertices. Under further limits, climb from the best of them."""
    mandate = problem.model.mandate
    # A household's flows would multiply the vertices. Without them they give a bound.
    plain = [c for c in mandate.constraints if not c.is_on_flows]
    whole = len(plain) == len(mandate.constraints)
    polytope = limited(mandate if whole else Mandate(len(mandate.lower), plain)).polytope
    peak = riskiest(polytope, risk, RANGE_EFFORT)
    weights = peak.points[0][: polytope.assets]
    if whole and not held and is_admissible(weights, mandate):
        return End(peak.value, peak.bound)
    highest = End(-np.inf, peak.bound)
    for slope in (risk.slope(weights), risk.of_assets):
        for _ in range(4):
            weights = _furthest(problem, held, Average(slope), 1)[0]
            if risk.value(weights) <= highest.value + FINAL * risk.size:
                break
            highest, slope = replace(highest, value=risk.value(weights)), risk.slope(weights)
    proved = highest.bound <= highest.value + FINAL * risk.size
    return replace(highest, bound=highest.value) if proved else highest
