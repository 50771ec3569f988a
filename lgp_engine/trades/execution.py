"""What a set of orders comes to, once it is filled at today's prices and its costs are paid."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lgp_engine.arrays import Floats
from lgp_engine.flows import Flow
from lgp_engine.measures import Measure
from lgp_engine.outlook.plan import Chance
from lgp_engine.problem import Problem
from lgp_engine.risk.turnover import Turnover
from lgp_engine.trades.accounts import AccountOrders


@dataclass(frozen=True, eq=False)
class Execution:
    """The `orders`, at these `prices` and `rates` of trading cost."""

    problem: Problem
    orders: AccountOrders
    prices: Floats
    rates: Floats

    @cached_property
    def amounts(self) -> Floats:
        return self.orders.shares * self.prices

    @cached_property
    def costs(self) -> Floats:
        return self.rates * np.abs(self.amounts)

    @cached_property
    def cost(self) -> float:
        return float(self.costs.sum())

    @cached_property
    def invested(self) -> float:
        return (self.problem.worth or 0.0) - (self.problem.withdrawal or 0.0)

    @property
    def worth(self) -> float:
        """All that is left, cash included."""
        return self.invested - self.cost

    @cached_property
    def weights(self) -> Floats:
        after = self.orders.owned.sum(axis=0) + self.orders.shares.sum(axis=0)
        return after.round(9).clip(min=0) * self.prices / self.worth

    @property
    def turnover(self) -> float:
        """That of the orders themselves, since some cash stays uninvested."""
        sold = -self.amounts.clip(max=0).sum() - (self.problem.withdrawal or 0.0)
        return float(max(self.amounts.clip(min=0).sum(), sold)) / self.invested

    @cached_property
    def flows(self) -> Floats:
        choice = self.orders.choice
        return choice.flows(self.orders.shares) if choice else np.zeros(0)

    @cached_property
    def tax(self) -> float:
        """The tax on the gains that are known. What a net loss may save elsewhere is left out."""
        if (choice := self.orders.choice) is None:
            return 0.0
        return max(float(np.nansum(choice.sold(self.orders.shares) * choice.household.tax)), 0.0)

    def measured(self, measure: Measure) -> float:
        """Return a measure after the orders. A plan starts from what their costs and tax leave."""
        if isinstance(measure, Flow):
            return measure.constant + float(measure.rates @ self.flows)
        if isinstance(measure, Chance):
            measure = replace(measure, plan=measure.plan.less(self.cost + self.tax))
        return self.turnover if isinstance(measure, Turnover) else measure.value(self.weights)

    def value(self, objective: str) -> float:
        measure = self.problem.model.measure(objective)
        earned = "yields" in self.problem.describe(objective).needs
        scale = self.worth / self.invested if earned and not isinstance(measure, Flow) else 1.0
        return scale * self.measured(measure)

    def with_shares(self, shares: Floats) -> "Execution":
        """Return the same for other numbers of shares, with a row for each account."""
        other = replace(self, orders=replace(self.orders, shares=shares))
        spent = (other.amounts + other.costs - self.amounts - self.costs).sum(axis=1)
        return replace(self, orders=replace(other.orders, cash=self.orders.cash - spent))
