"""Conditional value at risk: the mean loss in the worst periods (Rockafellar and Uryasev)."""

from typing import Any

import numpy as np

from lgp_engine.arrays import Floats
from lgp_engine.measures import SumOfHinges
from lgp_engine.objective import Objective


class CVaR(SumOfHinges):
    has_threshold = True  # the value at risk

    def __init__(self, returns: Floats, level: float) -> None:
        super().__init__(returns)
        periods, self.least = len(returns), min(0.0, -float(returns.max()))
        self.tail = (1 - level) * periods
        self.price = 1 / self.tail
        # What each period counts for, worst first. The tail's last one counts in part.
        self.shares = np.clip(self.tail - np.arange(periods), 0, 1) / self.tail

    def of_returns(self, returns: Floats) -> Floats:
        return -self.shares @ np.sort(returns, axis=0)

    def slope(self, weights: Floats) -> Floats:
        count = np.count_nonzero(self.shares)
        return -self.shares[:count] @ self.returns[np.argsort(self.series(weights))[:count]]

    def statement(self, weights: Any) -> Any:
        import cvxpy as cp

        return cp.dotsort(-self.returns @ weights, self.shares[self.shares > 0])


CVAR = Objective(
    "CVaR",
    "The mean loss in the history's worst periods (see CVaR level), for one period.",
    lambda data: CVaR(data.returns, data.cvar_level),
)
