"""The worst value of a `MeanRisk`. As a rule it lies at a vertex, like the greatest risk."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from lgp_engine.arrays import Floats
from lgp_engine.measures import Average, MeanRisk, Measure
from lgp_engine.solver.nonconvex.riskiest import riskiest
from lgp_engine.solver.polytope import Polytope
from lgp_engine.tolerances import FINAL

Furthest = Callable[[Measure, int], Floats]  # the portfolio that is lowest (-1) or highest (1)

_STEPS, _NODES, _EFFORT = 4, 6, 50_000


def worst(measure: MeanRisk, furthest: Furthest, polytope: Polytope | None) -> tuple[float, float]:
    """Return the worst value found, and one than which no portfolio's is worse.

    `polytope` is given if its points are just the portfolios, so that its vertices can be walked.
    """
    side, risk = measure.side, measure.volatility
    close = max(measure.accuracy, FINAL * measure.size)

    def merit(weights: Floats) -> float:
        return side * measure.value(weights)

    # There is a valley at each end: too little return, and too much risk.
    poorest, safest = furthest(measure.mean, -1), furthest(risk, -1)
    least, calmest = measure.mean.value(poorest), risk.value(safest)
    bound = min(side * measure.at(least, end) for end in (calmest, risk.span[1]))
    found = min(poorest, safest, key=merit)
    if merit(found) > bound + close:
        starts = poorest, furthest(Average(risk.of_assets), 1)
        found = min(found, *(_descended(measure, each, furthest) for each in starts), key=merit)
    for _ in range(2 * _STEPS if polytope else 0):
        if merit(found) <= bound + close:
            break
        assert polytope is not None
        deficit = _Deficit(measure, side * (merit(found) - close / 2), calmest, risk.value(found))
        peak = riskiest(polytope, deficit, _EFFORT)
        vertex = peak.points[0][: polytope.assets]
        if peak.bound <= 0:
            bound = merit(found)
        elif merit(vertex) >= merit(found) - FINAL * measure.size:
            break
        found = min(found, vertex, key=merit)
    return side * merit(found), side * (bound if merit(found) > bound + close else merit(found))


def _descended(measure: MeanRisk, weights: Floats, furthest: Furthest) -> Floats:
    """Go to the vertex that the tangent takes for the worst, for as long as it is worse."""
    risk = measure.volatility
    for _ in range(_STEPS):
        mean, volatility = measure.mean.value(weights), risk.value(weights)
        if not volatility:
            break
        cost = measure.price_of_risk(mean, volatility) * risk.slope(weights) / volatility
        lower = furthest(Average(measure.mean.of_assets - cost), -1)
        if measure.side * (measure.value(lower) - measure.value(weights)) > -FINAL * measure.size:
            break
        weights = lower
    return weights


class _Deficit:
    """At least the return that a portfolio lacks for a value: h(s) − m, with chords for h.

    The chords are made to rise and to bend upwards, so that this is convex in the weights.
    """

    def __init__(self, measure: MeanRisk, value: float, calmest: float, through: float) -> None:
        from scipy.optimize import brentq

        self.mean, self.risk, self.size = measure.mean, measure.volatility, measure.mean.size
        wanted = measure.score(value)

        def required(volatility: float) -> float:
            def slack(mean: float) -> float:
                return measure.score(measure.at(mean, volatility)) - wanted

            low, high = self.mean.span
            for reach in (0.02, 0.1, 0.5, 5.0):
                low, high = low - reach * (slack(low) > 0), high + reach * (slack(high) < 0)
            crosses = slack(low) < 0 < slack(high)
            return brentq(slack, low, high, xtol=1e-11) if crosses else high

        nodes = np.linspace(calmest, self.risk.span[1], _NODES if measure.accuracy else 2)
        nodes = np.unique(np.r_[nodes, through, calmest + 1e-3].round(12))
        heights = np.array([required(node) for node in nodes.tolist()])
        self.slopes = np.maximum.accumulate((np.diff(heights) / np.diff(nodes)).clip(min=0))
        heights = heights[0] + np.r_[0, np.cumsum(self.slopes * np.diff(nodes))]
        self.offsets = heights[:-1] - self.slopes * nodes[:-1]

    def _of(self, means: Floats, volatilities: Floats) -> Floats:
        return (np.outer(volatilities, self.slopes) + self.offsets).max(axis=1) - means

    @cached_property
    def of_assets(self) -> Floats:
        return self._of(self.mean.of_assets, self.risk.of_assets)

    def values(self, portfolios: Floats) -> Floats:
        return self._of(portfolios @ self.mean.of_assets, self.risk.values(portfolios))

    def value(self, weights: Floats) -> float:
        return float(self.values(weights[None])[0])

    def slope(self, weights: Floats) -> Floats:
        volatility = self.risk.value(weights)
        price = self.slopes[(self.slopes * volatility + self.offsets).argmax()]
        return price * self.risk.slope(weights) / (volatility or 1.0) - self.mean.of_assets
