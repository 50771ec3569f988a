"""Whether a result on a `MeanRisk` is proved."""

import math
from collections.abc import Sequence

import numpy as np

from lgp_engine.arrays import Floats
from lgp_engine.measures import MeanRisk, Quadratic
from lgp_engine.solver.levels import Stage
from lgp_engine.tolerances import FINAL, VISIBLE

_CHECKS = 9  # volatilities, from none to the riskiest asset's


def with_doubts(
    stages: Sequence[Stage], weights: Floats, gaps: tuple[float, ...]
) -> tuple[float, ...]:
    """Give up the proof of each stage that a goal holds back where it is not convex."""
    if not any(isinstance(stage.targets[0].measure, MeanRisk) for stage in stages):
        return gaps
    found, doubted, floored = list(gaps), False, False
    for index, stage in enumerate(stages):
        cost, target = stage.cost(weights), stage.targets[0]
        open_ended = math.isinf(target.low) and target.low == target.high
        missed = open_ended or cost > FINAL * stage.size
        floored |= any(isinstance(t.measure, Quadratic) and t.low > 0 for t in stage.targets)
        if isinstance(measure := target.measure, MeanRisk) and not doubted:
            wanted = target.low if measure.side > 0 else target.high
            binds = measure.side * (measure.value(weights) - wanted) < VISIBLE * measure.size
            doubted = binds and (floored or not _is_supported(measure, weights))
            if binds and missed and not doubted:
                break  # this level fixed the return and the volatility
        if doubted and missed:
            found[index] = max(found[index], stage.size if open_ended else cost)
            break
    return tuple(found)


def _is_supported(measure: MeanRisk, weights: Floats) -> bool:
    """Tell whether all that does as well lies above a rising tangent through this portfolio.

    That half-plane is a convex set of portfolios, over which a local optimum is the optimum.
    """
    mean, volatility = measure.mean.value(weights), measure.volatility.value(weights)
    if not measure.accuracy and measure.is_safe(measure.at(mean, volatility)):
        return True  # its curves are straight lines that rise
    slope, value = max(measure.price_of_risk(mean, volatility), 0.0), measure.at(mean, volatility)
    allowed = max(measure.accuracy, FINAL * measure.size)
    for other in np.linspace(0, measure.volatility.span[1], _CHECKS).tolist():
        on_line = min(mean + slope * (other - volatility), measure.mean.span[1])
        if on_line < measure.mean.span[0]:
            continue
        if measure.side * (measure.at(on_line, other) - value) > allowed:
            return False
    return True
