"""From a history of prices or returns to the criteria and the covariance."""

from lgp_engine.market.currencies import ExchangeRates
from lgp_engine.market.history import COVARIANCE_METHODS, History
from lgp_engine.market.performance import CRITERIA, Criteria, criteria
from lgp_engine.market.quality import data_quality
from lgp_engine.market.risk import Risk, estimate_risk

__all__ = [
    "COVARIANCE_METHODS",
    "CRITERIA",
    "Criteria",
    "ExchangeRates",
    "History",
    "Risk",
    "criteria",
    "data_quality",
    "estimate_risk",
]
