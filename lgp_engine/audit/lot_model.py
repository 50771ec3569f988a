"""A household in cvxpy, with a variable for every lot. Its rules are stated again on purpose."""

from collections import defaultdict
from itertools import pairwise
from typing import Any

import cvxpy as cp
import numpy as np
import pandas as pd

from lgp_engine.arrays import Floats
from lgp_engine.data.household import Household
from lgp_engine.problem import Problem


class LotModel:
    """What is `sold` of each lot and `bought` in each account, as shares of what is invested.

    `limits` always hold. `switches` are the rules that need whole-number variables.
    """

    def __init__(self, problem: Problem, household: Household, weights: Any) -> None:
        from scipy import sparse

        self.problem, self.household, lots = problem, household, household.lots
        (accounts, assets), count = household.allowed.shape, len(lots.row)
        self.money = money = float(problem.invested or 0)
        self.prices = household.prices[lots.asset]
        self.values = lots.shares * self.prices / money
        self.gain, self.tax, self.queues = self._terms()
        # cvxpy has no empty variable, so there is one lot more, of nothing.
        self._sold = cp.Variable(count + 1, bounds=[0, np.r_[self.values, 0]])
        self.sold = self._sold[:count] if count else np.zeros(0)
        self.bought = cp.Variable((accounts, assets), bounds=[0, 2 * household.allowed])

        def among(groups: Any, size: int) -> Any:
            return sparse.csr_array((np.ones(count), (groups, np.arange(count))), (size, count))

        self.by_asset, by_account = among(lots.asset, assets), among(lots.account, accounts)
        cash = (household.accounts.cash - household.withdrawn) / money
        self.limits = [
            weights == self.by_asset @ (self.values - self.sold) + cp.sum(self.bought, axis=0),
            cp.sum(self.bought, axis=1) == cash + by_account @ self.sold,
            self._sold >= 0,
            self._sold <= np.r_[self.values, 0],
            self.bought >= 0,
            self.bought <= 2 * household.allowed,
        ]
        self.losses = np.flatnonzero(self.gain < 0)
        day = np.datetime64(household.rules.day.date())
        recent = lots.asset[lots.bought >= day - np.timedelta64(30, "D")]
        if len(guarded := self.losses[np.isin(lots.asset[self.losses], recent)]):
            self.limits.append(self.sold[guarded] <= 0)
        self.switches = self._switches()

    def _terms(self) -> tuple[Floats, Floats, list[list[int]]]:
        """Return each lot's gain and tax for a unit sold, and the lots to be sold in order."""
        household, problem, lots = self.household, self.problem, self.household.lots
        positions = defaultdict(list)
        for lot, key in enumerate(zip(lots.account, lots.asset, strict=True)):
            if household.accounts.types[key[0]] == "taxable":
                positions[key].append(lot)
        given = [
            rate for rate in (problem.long_term_tax, problem.short_term_tax) if rate is not None
        ]
        long, short = (given[0], given[-1]) if given else (0.0, 0.0)
        gain, tax, queues = np.zeros(len(lots.row)), np.zeros(len(lots.row)), []
        for own in positions.values():
            average = lots.cost[own] @ lots.shares[own] / lots.shares[own].sum()
            for lot in own:
                cost = average if problem.lots_sold == "average cost" else lots.cost[lot]
                share = round(1 - np.nan_to_num(cost) / self.prices[lot], 12)
                gain[lot] = share if problem.harvest_losses else max(share, 0.0)
                rates = [long, short]
                if not np.isnat(lots.bought[lot]):
                    due = pd.Timestamp(lots.bought[lot]) + pd.DateOffset(
                        months=problem.long_term_after
                    )
                    rates = [long if household.rules.day > due else short]
                tax[lot] = max(gain[lot] * rate for rate in rates)
            if problem.lots_sold != "least tax":  # a lot without a date is the oldest
                queues.append(
                    sorted(own, key=lambda k: (lots.bought[k].astype(np.int64), lots.row[k]))
                )
        return gain, tax, queues

    def _switches(self) -> list[Any]:
        rules = []
        pairs = [
            pair
            for queue in self.queues
            if min(np.diff([self.gain[queue], self.tax[queue]]).ravel(), default=0) < 0
            or (self.gain[queue] < 0).any()
            for pair in pairwise(queue)
        ]
        if pairs:
            first, second = np.array(pairs).T
            done = cp.Variable(len(pairs), boolean=True)
            rules.append(self.sold[first] >= cp.multiply(self.values[first], done))
            rules.append(self.sold[second] <= cp.multiply(self.values[second], done))
        if len(self.losses):
            assets, own = np.unique(self.household.lots.asset[self.losses], return_inverse=True)
            taken = cp.Variable(len(assets), boolean=True)
            rules.append(
                self.sold[self.losses] <= cp.multiply(self.values[self.losses], taken[own])
            )
            rules.append(cp.sum(self.bought[:, assets], axis=0) <= 1 - taken)
        return rules

    def statement(self, name: str) -> Any:
        """Return one of the objectives that depend on the orders."""
        if name == "Turnover":
            return cp.sum(self.bought)
        if name != "Tax on income":
            rates = self.gain if name == "Realised gain" else self.tax
            return self.money * (np.r_[rates, 0] @ self._sold)
        lots, yields = self.household.lots, self.problem.model.data.yields
        assert yields is not None and self.problem.income_tax is not None
        taxable = np.array(self.household.accounts.types) == "taxable"
        kept = (taxable[lots.account] * yields[lots.asset]) @ (self.values - self.sold)
        return (
            self.money * self.problem.income_tax * (kept + (taxable * 1.0) @ self.bought @ yields)
        )

    def take(self, weights: Floats | None) -> None:
        """Give the variables the values of the orders behind these weights, or none."""
        flows = self.household.flows
        amounts = None if weights is None else flows.behind(weights)
        if amounts is None:
            self._sold.value = self.bought.value = None
            return
        sold = self.household.shares_sold(amounts) * self.prices / self.money
        bought = np.zeros(self.bought.shape)
        bought[flows.account[flows.sales :], flows.asset[flows.sales :]] = amounts[flows.sales :]
        # Unlike `value`, this takes figures that break the bounds, as the check must.
        self._sold.save_value(np.r_[sold, 0])
        self.bought.save_value(bought)

    def breach(self) -> float:
        """Return how far the orders that were taken break the rules on lots."""
        sold, worst = self._sold.value[:-1], 0.0
        for queue in self.queues:
            for first, second in pairwise(queue):
                worst = max(worst, min(self.values[first] - sold[first], sold[second]))
        taken = self.by_asset @ (sold * (self.gain < 0))
        return max(worst, float(np.minimum(taken, self.bought.value.sum(axis=0)).max()))
