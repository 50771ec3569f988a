"""Placement: with the weights settled, the flows that do best on each stage in turn.

Optimal weights leave the flows a linear programme. The stages have narrowed them too, but only as
far as the weights needed.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lgp_engine.arrays import Floats
from lgp_engine.flows import Flow, Flows, placed
from lgp_engine.solver.levels import Stage, with_deviations
from lgp_engine.solver.linear import EmptyRegion, optimal_face
from lgp_engine.solver.region import Region
from lgp_engine.tolerances import DUST, FINAL, TIE


def flows_in(stages: Sequence[Stage]) -> Flows | None:
    """Return the flows that any of the stages is measured on."""
    measures = (target.measure for stage in stages for target in stage.targets)
    return next((each.flows for each in measures if isinstance(each, Flow)), None)


def place(region: Region, stages: Sequence[Stage], weights: Floats) -> Floats:
    """Return the weights with their flows. Raise EmptyRegion if the region has none to them."""
    if (flows := flows_in(stages)) is None:
        return weights
    region, columns = region.with_flows(flows)
    weights, count = np.asarray(weights), len(weights)
    own = [_on_flows(stage, weights) for stage in stages if flows_in([stage])]
    # Weights on the edge of what the accounts allow can lie outside it by a solver's rounding.
    for slack in (0.0, DUST, TIE, FINAL):
        lower, upper = region.polytope.lower.copy(), region.polytope.upper.copy()
        lower[:count], upper[:count] = weights - slack, weights + slack
        try:
            point = _best(region.moved(region.polytope.with_bounds(lower, upper), lower), own)
        except EmptyRegion:
            continue
        return placed(weights, point[columns])
    raise EmptyRegion("No orders in the accounts lead to these weights.")


def _best(region: Region, stages: Sequence[Stage]) -> Floats:
    least: list[Floats] = []  # the rates of the measures that can fall no further
    for place, stage in enumerate(stages):
        first = stage.targets[0]
        assert isinstance(first.measure, Flow)
        alone, rates = len(stage.targets) == 1, first.measure.rates
        if alone and any(np.array_equal(rates, known) for known in least):
            continue
        met = place > 0 and first.low < np.inf and first.high > -np.inf
        met = met and not stage.cost(region.weights)
        region, cost = with_deviations(region, stage)
        if met and alone and not stage.allowance:
            polytope = region.polytope
            face = polytope.with_bounds(polytope.lower, np.where(cost > 0, 0.0, polytope.upper))
            point = polytope.padded(region.point)
        else:
            point, face = optimal_face(region.polytope, cost)
            if alone and first.low < np.inf and (first.high == -np.inf or cost @ point > TIE):
                least.append(rates)
        region = region.moved(face, point)
    return region.point


def _on_flows(stage: Stage, weights: Floats) -> Stage:
    """Leave out the targets that the weights decide, and let the allowance stand for their cost."""
    own = tuple(target for target in stage.targets if isinstance(target.measure, Flow))
    costs = [target.cost(weights) for target in stage.targets if target not in own]
    if not costs:
        return stage
    left = max(stage.allowance, *costs) if stage.minmax else max(stage.allowance - sum(costs), 0.0)
    return replace(stage, targets=own, allowance=left)
