"""The mean absolute deviation of a period's return from the average return."""

from typing import Any

import numpy as np

from lgp_engine.arrays import Floats
from lgp_engine.measures import Epigraph, HistoricalRisk
from lgp_engine.objective import Objective


class MeanAbsoluteDeviation(HistoricalRisk):
    def of_returns(self, returns: Floats) -> Floats:
        return np.abs(returns).mean(axis=0)

    def slope(self, weights: Floats) -> Floats:
        return np.sign(self.returns @ weights) @ self.returns / len(self.returns)

    def epigraph(self, unit: float) -> Epigraph:
        """Deviations above and below the mean cancel, so count those below it twice."""
        from scipy import sparse

        periods = len(self.returns)
        return Epigraph(
            on_weights=self.returns / unit,
            on_own=sparse.eye_array(periods),
            floor=np.zeros(periods),
            lower=np.zeros(periods),
            cost=np.full(periods, 2 / periods),
        )

    def statement(self, weights: Any) -> Any:
        import cvxpy as cp

        return cp.norm1(self.returns @ weights) / len(self.returns)


MEAN_ABSOLUTE_DEVIATION = Objective(
    "Mean absolute deviation",
    "The mean distance of one period's return from the average return.",
    lambda data: MeanAbsoluteDeviation(data.returns - data.returns.mean(axis=0)),
)
