"""Distances between portfolios: half the sum of the absolute differences, cash included."""

from typing import Any

import numpy as np

from lgp_engine.arrays import Floats, cash_left
from lgp_engine.data.dataset import Dataset
from lgp_engine.flows import Flow
from lgp_engine.measures import Epigraph, Piecewise
from lgp_engine.objective import Objective
from lgp_engine.risk.taxes import purchases


class Distance(Piecewise):
    """The greater of what must be bought and what must be sold, to come from `current`.

    Sales that only raise the share `withdrawn` do not count.
    """

    def __init__(self, current: Floats, withdrawn: float = 0.0) -> None:
        self.current, self.withdrawn = current * (1 + withdrawn), withdrawn
        self.cash = max(cash_left(current), 0.0) * (1 + withdrawn) - withdrawn

    def values(self, portfolios: Floats) -> Floats:
        changes = portfolios - self.current
        bought, sold = changes.clip(min=0).sum(axis=1), -changes.clip(max=0).sum(axis=1)
        return np.maximum(sold - self.withdrawn, bought) + 0.0

    def slope(self, weights: Floats) -> Floats:
        return (weights >= self.current).astype(float)

    @property
    def of_assets(self) -> Floats:
        return (1 - self.current).clip(min=0)

    def epigraph(self, unit: float) -> Epigraph:
        """All the cash is invested, so it is the cash plus what is sold of each holding."""
        from scipy import sparse

        held = np.flatnonzero(self.current)
        return Epigraph(
            on_weights=sparse.eye_array(len(self.current), format="csr")[held],
            on_own=sparse.eye_array(len(held)),
            floor=self.current[held],
            lower=np.zeros(len(held)),
            cost=np.full(len(held), 1 / unit),
            constant=self.cash / unit,
        )

    def statement(self, weights: Any) -> Any:
        import cvxpy as cp

        return (cp.norm1(weights - self.current) + self.cash) / 2


class Turnover(Distance):
    def __init__(self, data: Dataset) -> None:
        assert data.current is not None
        super().__init__(data.current, data.holdings.withdrawn)


def turnover_of(data: Dataset) -> Turnover | Flow:
    """A household can trade in its accounts more than its totals show."""
    return purchases(data.household) if data.household else Turnover(data)


TURNOVER = Objective(
    "Turnover",
    "The share of the portfolio that changes from today's holdings, cash included.",
    turnover_of,
    needs=("current",),
    looks="now",
    is_risk=False,
)
