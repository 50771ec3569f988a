"""The largest fall of the summed returns from an earlier peak, the start included."""

from typing import Any

import numpy as np

from lgp_engine.arrays import Floats
from lgp_engine.measures import Epigraph, HistoricalRisk
from lgp_engine.objective import Objective


def _summed(returns: Floats) -> Floats:
    return np.insert(returns.cumsum(axis=0), 0, 0.0, axis=0)


class MaxDrawdown(HistoricalRisk):
    def of_returns(self, returns: Floats) -> Floats:
        path = _summed(returns)
        return (np.maximum.accumulate(path) - path).max(axis=0)

    def slope(self, weights: Floats) -> Floats:
        path = _summed(self.returns @ weights)
        trough = (np.maximum.accumulate(path) - path).argmax()
        return -self.returns[path[: trough + 1].argmax() : trough].sum(axis=0)

    def epigraph(self, unit: float) -> Epigraph:
        """The variables are each period's drawdown, and the largest of them."""
        from scipy import sparse

        periods, assets = self.returns.shape
        each = sparse.eye_array(periods)
        deepening = each - sparse.eye_array(periods, k=-1)
        return Epigraph(
            on_weights=sparse.vstack([self.returns / unit, sparse.coo_array((periods, assets))]),
            on_own=sparse.block_array([[deepening, None], [-each, np.ones((periods, 1))]]),
            floor=np.zeros(2 * periods),
            lower=np.zeros(periods + 1),
            cost=np.r_[np.zeros(periods), 1.0],
        )

    def statement(self, weights: Any) -> Any:
        import cvxpy as cp

        path = _summed(self.returns) @ weights
        return cp.max(cp.cummax(path) - path)


MAX_DRAWDOWN = Objective(
    "Max drawdown",
    "The deepest fall from a peak, with the periods' returns summed and not compounded.",
    lambda data: MaxDrawdown(data.returns),
)
