"""A portfolio's own figures. A further one is a file beside these, and a line in `RISKS`."""

from dataclasses import replace

from lgp_engine.labels import label_key
from lgp_engine.objective import Objective
from lgp_engine.risk import (
    absolute_deviation,
    cvar,
    drawdown,
    income,
    model_portfolio,
    taxes,
    turnover,
    variance,
)

__all__ = ["BUILT_IN_OBJECTIVES"]

RISKS = [
    variance.VARIANCE,
    variance.VOLATILITY,
    turnover.TURNOVER,
    cvar.CVAR,
    absolute_deviation.MEAN_ABSOLUTE_DEVIATION,
    drawdown.MAX_DRAWDOWN,
    replace(variance.TRACKING_ERROR, otherwise=model_portfolio.TRACKING_ERROR),
    model_portfolio.DISTANCE_FROM_MODEL,
    income.INCOME,
    taxes.REALISED_GAIN,
    taxes.TAX_ON_GAINS,
    taxes.TAX_ON_INCOME,
]
BUILT_IN_OBJECTIVES = tuple(each.name for each in RISKS)


def built_in(name: object) -> Objective | None:
    """Return the built-in objective that `name` spells, if any."""
    key = label_key(name).replace("realized", "realised")
    return next((each for each in RISKS if each.key == key), None)
