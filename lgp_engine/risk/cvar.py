"""Conditional value at risk: the mean loss in the worst periods (Rockafellar and Uryasev)."""

from typing import Any

import numpy as np

from lgp_engine.arrays import Floats
from lgp_engine.measures import Epigraph, HistoricalRisk
from lgp_engine.objective import Objective


class CVaR(HistoricalRisk):
    def __init__(self, returns: Floats, level: float) -> None:
        super().__init__(returns)
        periods, self.least = len(returns), min(0.0, -float(returns.max()))
        self.tail = (1 - level) * periods
        # What each period counts for, worst first. The tail's last one counts in part.
        self.shares = np.clip(self.tail - np.arange(periods), 0, 1) / self.tail

    def of_returns(self, returns: Floats) -> Floats:
        return -self.shares @ np.sort(returns, axis=0)

    def slope(self, weights: Floats) -> Floats:
        return -self.shares @ self.returns[np.argsort(self.returns @ weights)]

    def epigraph(self, unit: float) -> Epigraph:
        """The variables are the value at risk, and each period's loss beyond it."""
        from scipy import sparse

        periods = len(self.returns)
        return Epigraph(
            on_weights=self.returns / unit,
            on_own=sparse.hstack([np.ones((periods, 1)), sparse.eye_array(periods)]),
            floor=np.zeros(periods),
            lower=np.r_[-self.returns.max() / unit - 1, np.zeros(periods)],
            cost=np.r_[1.0, np.full(periods, 1 / self.tail)],
        )

    def statement(self, weights: Any) -> Any:
        import cvxpy as cp

        return cp.dotsort(-self.returns @ weights, self.shares[self.shares > 0])


CVAR = Objective(
    "CVaR",
    "The mean loss in the history's worst periods (see CVaR level), for one period.",
    lambda data: CVaR(data.returns, data.cvar_level),
)
