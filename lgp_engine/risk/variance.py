"""Variance and volatility, of the portfolio's return or of its distance from a benchmark."""

from dataclasses import dataclass, replace

import numpy as np

from lgp_engine.arrays import Floats, cash_left
from lgp_engine.data.dataset import Dataset
from lgp_engine.goal import GOAL_TYPES
from lgp_engine.measures import Covariance, Quadratic
from lgp_engine.objective import Objective
from lgp_engine.tolerances import FINAL
from lgp_engine.units import NUMBER


@dataclass(frozen=True, eq=False)
class TrackingError(Quadratic):
    """Fully invested, a portfolio's excess return is the average of its assets'.

    Cash trails the benchmark too, so `with_cash` has it as a last asset.
    """

    with_cash: Covariance

    def value(self, weights: Floats) -> float:
        if abs(cash := cash_left(weights)) < FINAL:
            return super().value(weights)
        return self.with_cash.variance(np.append(weights, cash)) ** 0.5


def _tracking_error(data: Dataset) -> TrackingError:
    assert data.periods_per_year is not None
    returns = data.returns_and_benchmark
    excess = np.column_stack([returns[:, :-1], np.zeros(len(returns))]) - returns[:, -1:]
    excess -= excess.mean(axis=0)
    matrix = excess.T @ excess * (data.periods_per_year / (len(excess) - 1))
    return TrackingError(Covariance(matrix[:-1, :-1]), True, Covariance(matrix))


def _variance(data: Dataset, root: bool = False) -> Quadratic:
    assert data.covariance is not None
    return Quadratic(data.covariance, root)


VOLATILITY = Objective(
    "Volatility",
    "The yearly standard deviation of the portfolio's return.",
    lambda data: _variance(data, root=True),
    needs=("covariance",),
    goal_types=GOAL_TYPES,
)
VARIANCE = replace(
    VOLATILITY, name="Variance", meaning="The square of volatility.", measure=_variance, unit=NUMBER
)
TRACKING_ERROR = Objective(
    "Tracking error",
    "The yearly standard deviation of the portfolio's return less the benchmark's or, without "
    "one, the model portfolio's.",
    _tracking_error,
    needs=("history", "benchmark", "periods_per_year"),
)
