"""Goals on return and volatility together, for the plain model, and a simulation of a plan."""

from typing import Any

import numpy as np

from lgp_engine.arrays import Floats
from lgp_engine.errors import SolverError
from lgp_engine.goal import Goal
from lgp_engine.measures import MeanRisk
from lgp_engine.outlook.plan import Chance
from lgp_engine.problem import Problem

PATHS = 200_000
_ERRORS = 5.0  # standard errors: chance alone goes further once in two million checks
_STEP = 2e-4  # in return and in volatility


class LocalModel:
    """A measure to second order around one portfolio, as a concave or convex expression.

    Where the measure's curves are convex, a portfolio that is the best near itself is the best of
    all, so this decides a verdict. How much better another is, it can only estimate.
    """

    def __init__(self, measure: MeanRisk, ours: Floats) -> None:
        self.measure, self.value = measure, measure.value(ours)
        self.mean, self.volatility = measure.mean.value(ours), measure.volatility.value(ours)
        step = min(_STEP, self.volatility / 2) or _STEP

        def at(more: float, riskier: float) -> float:
            return measure.at(self.mean + more, max(self.volatility + riskier, 0.0))

        self.gain = (at(step, 0) - at(-step, 0)) / (2 * step)
        self.slope = self.bend = 0.0
        if self.gain:
            width = step + min(step, self.volatility)
            self.slope = (at(0, -step) - at(0, step)) / width / self.gain
        if self.gain and measure.accuracy and self.volatility > 0:
            far = self.volatility / 10
            along = at(self.slope * far, far) + at(-self.slope * far, -far) - 2 * self.value
            self.bend = max(min(-along / far**2 / self.gain, self.slope / self.volatility), 0.0)

    def doubt(self, goal: Goal) -> str:
        """Say why this cannot stand in for the goal, if it cannot."""
        if goal.has_figure and self.measure.side * (self.value - goal.value) > 1e-6:
            return ""
        if self.slope < 0:
            return f"More risk raises {goal.objective} here, so it is not convex."
        if not self.gain and self.value < self.measure.span[1]:
            return f"{goal.objective} is 0 all around this portfolio."
        return ""

    def statement(self, mean: Any, volatility: Any, variance: Any) -> Any:
        linear = max(self.slope - self.bend * self.volatility, 0.0)
        required = self.mean + linear * (volatility - self.volatility)
        if self.bend:
            required = required + self.bend / 2 * (variance - self.volatility**2)
        return self.value + self.gain * (mean - required)


def simulation_remarks(problem: Problem, name: str, ours: Floats) -> list[str]:
    """Live the plan through seeded random years, from its rows, and compare the chance."""
    measure = problem.model.measure(name)
    if not isinstance(measure, Chance):
        return []
    given, rank = problem.model.data.assumptions, problem.plan[measure.row].rank
    growth, volatility = 1 + measure.mean.value(ours), measure.volatility.value(ours)
    variance = np.log(1 + (volatility / growth) ** 2)
    counted = [row for row in problem.plan if row.type == "save" or row.rank <= rank]
    years = [row.years(given.this_year) for row in counted]
    random = np.random.default_rng(0)
    wealth, paid = np.full(PATHS, measure.plan.capital), np.ones(PATHS, bool)
    for year in range(max(span.stop for span in years)):
        if year:
            wealth *= random.lognormal(np.log(growth) - variance / 2, variance**0.5, PATHS)
        for row, span in zip(counted, years, strict=True):
            rise = (1 + (given.inflation if row.growth is None else row.growth)) ** year
            wealth += (year in span) * row.amount * rise * (1 if row.type == "save" else -1)
        paid &= wealth >= 0
    found, stated = float(paid.mean()), measure.value(ours)
    error = (max(stated * (1 - stated), 1 / PATHS) / PATHS) ** 0.5
    if abs(found - stated) > _ERRORS * error + measure.accuracy:
        raise SolverError(
            f"{name} is {stated:.2%}, but {found:.2%} in a simulation. Do not rely on it. "
            "Please report this, with the workbook."
        )
    return [f"A simulation of {PATHS:,} futures gives {found:.2%} ± {2 * error:.2%}."]
