"""The worst value of a `MeanRisk`. It lies at a vertex, so it is searched for and bounded."""

from collections.abc import Callable

from lgp_engine.arrays import Floats
from lgp_engine.measures import Average, MeanRisk, Measure
from lgp_engine.tolerances import FINAL

Furthest = Callable[[Measure, int], Floats]  # the portfolio that is lowest (-1) or highest (1)


def worst(measure: MeanRisk, furthest: Furthest) -> tuple[float, float]:
    """Return the worst value found, and one than which no portfolio's is worse."""
    side, risk, close = (
        measure.side,
        measure.volatility,
        max(measure.accuracy, FINAL * measure.size),
    )

    def merit(weights: Floats) -> float:
        return side * measure.value(weights)

    poorest, safest = furthest(measure.mean, -1), furthest(risk, -1)
    least = measure.mean.value(poorest)
    bound = min(side * measure.at(least, end) for end in (risk.value(safest), risk.span[1]))
    found = min(poorest, safest, key=merit)
    if merit(found) > bound + close:
        single = float((side * measure.of_assets).min())
        if measure.is_safe(
            side * single
        ):  # it is quasi-concave: no mix is worse than all its parts
            bound = max(bound, single)
        found = min(found, furthest(Average(measure.of_assets), -side), key=merit)
    for _ in range(4):
        mean, volatility = measure.mean.value(found), risk.value(found)
        if merit(found) <= bound + close or not volatility:
            break
        cost = measure.price_of_risk(mean, volatility) * risk.slope(found) / volatility
        if merit(lower := furthest(Average(measure.mean.of_assets - cost), -1)) >= merit(found):
            break
        found = lower
    return side * merit(found), side * (bound if merit(found) > bound + close else merit(found))
