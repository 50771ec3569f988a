"""How far a portfolio is from a model one: in weights, and in risk."""

import numpy as np

from lgp_engine.data.dataset import Dataset
from lgp_engine.measures import Covariance
from lgp_engine.objective import Objective
from lgp_engine.risk import variance
from lgp_engine.risk.turnover import Distance


def _distance(data: Dataset) -> Distance:
    assert data.model is not None
    return Distance(data.model)


def _tracking_error(data: Dataset) -> variance.TrackingError:
    """Each asset less the model, and then cash less the model, has this covariance."""
    assert data.model is not None
    assert data.covariance is not None
    with_model = np.append(data.covariance.times(data.model), 0.0)
    matrix = np.pad(data.covariance.rows(slice(None)), (0, 1))
    matrix += data.covariance.variance(data.model) - (with_model + with_model[:, None])
    np.fill_diagonal(matrix, matrix.diagonal().clip(min=0))
    return variance.TrackingError(Covariance(matrix[:-1, :-1].copy()), True, Covariance(matrix))


DISTANCE_FROM_MODEL = Objective(
    "Distance from model",
    "The share of the portfolio that differs from the model portfolio.",
    _distance,
    needs=("model",),
    looks="now",
    is_risk=False,
)
TRACKING_ERROR = Objective(
    "Tracking error",
    "The yearly standard deviation of the portfolio's return less the model portfolio's.",
    _tracking_error,
    needs=("model", "covariance"),
)
