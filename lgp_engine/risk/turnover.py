"""Turnover: half the sum of the absolute changes of weight, that of the cash included."""

from typing import Any

import numpy as np

from lgp_engine.arrays import Floats, cash_left
from lgp_engine.data.dataset import Dataset
from lgp_engine.measures import Epigraph, Piecewise
from lgp_engine.objective import Objective


class Turnover(Piecewise):
    def __init__(self, data: Dataset) -> None:
        assert data.current is not None
        self.current, self.cash = data.current, max(cash_left(data.current), 0.0)

    def values(self, portfolios: Floats) -> Floats:
        changes = portfolios - self.current  # what they add up to comes out of the cash
        return (np.abs(changes).sum(axis=1) + np.abs(changes.sum(axis=1))) / 2

    def slope(self, weights: Floats) -> Floats:
        return (weights >= self.current).astype(float)

    @property
    def of_assets(self) -> Floats:
        return 1 - self.current

    def epigraph(self, unit: float) -> Epigraph:
        """All the cash is invested, so turnover is the cash plus what is sold of each holding."""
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


TURNOVER = Objective(
    "Turnover",
    "The share of the portfolio that changes from today's holdings, cash included.",
    Turnover,
    needs=("current",),
    looks="now",
    is_risk=False,
)
