"""The largest fall of the summed returns from an earlier peak, the start included."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from lgp_engine.arrays import Floats
from lgp_engine.measures import Epigraph, LargestPiece
from lgp_engine.objective import Objective

_TROUGHS = 3  # from one peak; more would be nearly the same piece


def _summed(returns: Floats) -> Floats:
    path = np.zeros((len(returns) + 1, *returns.shape[1:]), order="F")  # sums run along memory
    returns.cumsum(axis=0, out=path[1:])
    return path


class MaxDrawdown(LargestPiece):
    """A piece is the fall from one date to a later one."""

    def of_returns(self, returns: Floats) -> Floats:
        path = _summed(returns)
        return (np.maximum.accumulate(path) - path).max(axis=0)

    def slope(self, weights: Floats) -> Floats:
        path = _summed(self.series(weights))
        trough = (np.maximum.accumulate(path) - path).argmax()
        return -self.returns[path[: trough + 1].argmax() : trough].sum(axis=0)

    def pieces(self, weights: Floats, above: float) -> Iterator[tuple[int, int]]:
        path = _summed(self.series(weights))
        highs = np.maximum.accumulate(path)
        depths = highs - path
        turning = depths > max(above, 0.0)
        turning[1:] &= path[1:] <= path[:-1]
        turning[:-1] &= path[:-1] <= path[1:]
        troughs = turning.nonzero()[0]
        troughs = troughs[np.argsort(-depths[troughs], kind="stable")]
        peaks, counts = highs.searchsorted(highs[troughs]), Counter[int]()
        for peak, trough in zip(peaks.tolist(), troughs.tolist(), strict=True):
            counts[peak] += 1
            if counts[peak] <= _TROUGHS:
                yield peak, trough

    def slopes(self, pieces: Sequence[tuple[int, int]]) -> Floats:
        peaks, troughs = np.array(pieces).T
        return self._paths[peaks] - self._paths[troughs]

    @cached_property
    def _paths(self) -> Floats:
        return _summed(self.by_asset.T)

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
