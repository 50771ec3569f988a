"""What a household's orders come to: gains, taxes, and turnover in all its accounts."""

from typing import Any

import numpy as np

from lgp_engine.arrays import Floats
from lgp_engine.data.dataset import Dataset
from lgp_engine.data.household import Household
from lgp_engine.flows import Flow
from lgp_engine.objective import Objective
from lgp_engine.units import MONEY


def on_sales(household: Household, of_shares: Floats) -> Flow:
    """Return the sum, over all shares sold, of a figure that each lot's shares have."""
    whole = of_shares * household.lots.shares
    span = float(whole.clip(max=0).sum()), float(whole.clip(min=0).sum())
    kept = household.by_position(whole).sum(axis=0)
    return Flow(household.flows, household.rates(of_shares), 0.0, span, whole.sum() - kept)


def taxable_income(household: Household, yields: Floats) -> Flow:
    """Return a year's income from what the taxable accounts hold after the orders."""
    flows, taxable = household.flows, household.accounts.taxable
    rates: Any = flows.sign * taxable[flows.account] * yields[flows.asset] * household.invested
    money = household.held.sum(axis=1) + household.accounts.cash - household.withdrawn
    alone, today = money[taxable].sum() * yields, household.held[taxable].sum(axis=0) @ yields
    return Flow(flows, rates, float(today), (float(alone.min()), float(alone.max())), alone)


def purchases(household: Household) -> Flow:
    """Return the turnover: all that is bought, in any account, as a share of what is invested."""
    flows = household.flows
    return Flow(flows, flows.sign.clip(min=0), 0.0, (0.0, 1.0), np.clip(1 - flows.held, 0, 1))


def _realised_gain(data: Dataset) -> Flow:
    assert data.household is not None
    data.household.require_costs("Realised gain")
    return on_sales(data.household, data.household.counted)


def _tax_on_gains(data: Dataset) -> Flow:
    assert data.household is not None
    data.household.require_costs("Tax on gains")
    return on_sales(data.household, data.household.tax)


def _tax_on_income(data: Dataset) -> Flow:
    assert data.household is not None and data.yields is not None and data.income_tax is not None
    return taxable_income(data.household, data.income_tax * data.yields)


REALISED_GAIN = Objective(
    "Realised gain",
    "The gain on the lots that are sold in taxable accounts, in money.",
    _realised_gain,
    ("household",),
    MONEY,
    looks="now",
    is_risk=False,
)
TAX_ON_GAINS = Objective(
    "Tax on gains",
    "The estimated tax on those gains, at your long-term and short-term rates.",
    _tax_on_gains,
    ("household", "gains_tax"),
    MONEY,
    looks="now",
    is_risk=False,
)
TAX_ON_INCOME = Objective(
    "Tax on income",
    "The estimated tax on a year's income from the taxable accounts.",
    _tax_on_income,
    ("household", "yields", "income_tax"),
    MONEY,
    looks="now",
    is_risk=False,
)
