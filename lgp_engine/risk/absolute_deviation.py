"""The mean absolute deviation of a period's return from the average return."""

from typing import Any

import numpy as np

from lgp_engine.arrays import Floats
from lgp_engine.measures import SumOfHinges
from lgp_engine.objective import Objective


class MeanAbsoluteDeviation(SumOfHinges):
    def __init__(self, returns: Floats) -> None:
        super().__init__(returns - returns.mean(axis=0))
        # Deviations above and below the mean cancel, so those below it count twice.
        self.price = 2 / len(returns)

    def of_returns(self, returns: Floats) -> Floats:
        return np.abs(returns).mean(axis=0)

    def slope(self, weights: Floats) -> Floats:
        return np.sign(self.series(weights)) @ self.returns / len(self.returns)

    def statement(self, weights: Any) -> Any:
        import cvxpy as cp

        return cp.norm1(self.returns @ weights) / len(self.returns)


MEAN_ABSOLUTE_DEVIATION = Objective(
    "Mean absolute deviation",
    "The mean distance of one period's return from the average return.",
    lambda data: MeanAbsoluteDeviation(data.returns),
)
