"""A household's orders in whole lots. Each account pays for its own, and the limits are on all."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from lgp_engine.arrays import Flags, Floats
from lgp_engine.data.household import Household
from lgp_engine.flows import Flow
from lgp_engine.problem import Problem
from lgp_engine.tolerances import FINAL, VISIBLE, leeway
from lgp_engine.trades.lots import Account, whole_lots
from lgp_engine.trades.shared_costs import within_household_limits
from lgp_engine.trades.small_orders import without_small_orders
from lgp_engine.trades.tax_lots import LotChoice

_MOST_CUTS = 20
_NO_ORDER = 10 * FINAL  # of the money: a smaller flow is the solver's rounding


@dataclass(frozen=True, eq=False)
class AccountOrders:
    """With a row for each account: the shares `owned`, the `shares` to trade, the money `planned`.

    Min trade has `dropped` some orders. `cash` is below 0 only where a withdrawal falls short.
    """

    owned: Floats
    shares: Floats
    planned: Floats
    dropped: Flags
    cash: Floats
    heeds_min_trade: bool
    choice: LotChoice | None = None


def account_orders(
    problem: Problem, target: Floats, prices: Floats, sizes: Floats, rates: Floats
) -> AccountOrders:
    """Round the flows behind `target`. `sizes` are lots in shares, and `rates` trading costs."""
    household = problem.model.data.household
    assert household is not None
    rounder = _Rounder(problem, household, target, prices, sizes, rates)
    orders = rounder.orders(cautious=False)
    if rounder.excess(orders) > 0:  # a share more of a sale can pass a goal for its gain
        again = rounder.orders(cautious=True)
        short = again.cash.min() < min(orders.cash.min(), 0.0) - 0.005
        return again if rounder.excess(again) < rounder.excess(orders) and not short else orders
    return orders


def accounts_table(household: Household, amounts: Floats, costs: Floats) -> pd.DataFrame:
    """Return each account's cash, from today's to what these orders and their costs leave."""
    accounts, spent = household.accounts, (amounts + costs).sum(axis=1)
    paid = np.minimum(household.withdrawn, accounts.cash - spent).clip(min=0)
    columns = {
        "Type": accounts.types,
        "Cash now": accounts.cash,
        "Sold": (-amounts).clip(min=0).sum(axis=1),
        "Bought": amounts.clip(min=0).sum(axis=1),
        "Trading cost": costs.sum(axis=1),
        "Withdrawal": paid,
        "Cash left": (accounts.cash - spent - paid).round(8) + 0.0,
    }
    return pd.DataFrame(columns, pd.Index(accounts.names, name="Account"))


class _Rounder:
    def __init__(
        self,
        problem: Problem,
        household: Household,
        target: Floats,
        prices: Floats,
        sizes: Floats,
        rates: Floats,
    ) -> None:
        self.problem, self.household, flows = problem, household, household.flows
        self.prices, self.sizes, self.rates = prices, sizes, rates
        amounts = flows.behind(target)
        assert amounts is not None
        self.planned = np.zeros(household.held.shape)
        np.add.at(self.planned, (flows.account, flows.asset), flows.sign * amounts)
        self.planned *= household.invested * (np.abs(self.planned) > _NO_ORDER)
        left = household.held + self.planned
        self.closing = (self.planned < 0) & (left < _NO_ORDER * household.invested)
        self.closing |= (household.held > 0) & (target == 0)
        bought = self.planned.max(axis=0) > 0
        self.choice = LotChoice.of(household, amounts, bought, np.minimum(sizes, 1.0))
        self.owned = household.by_position(household.lots.shares)
        whole = np.floor(self.choice.sellable / sizes + 1e-6)
        self.sellable = np.where(self.closing, self.owned / sizes, whole)
        self.capped = np.asarray(target > problem.model.mandate.upper - VISIBLE)
        self.ceilings = [
            (measure, high)
            for measure, (_, high) in problem.model.mandate.bands.items()
            if isinstance(measure, Flow)
        ]
        for goal in problem.goals:
            measure = problem.model.measure(goal.objective)
            if isinstance(measure, Flow) and goal.has_figure:
                self.ceilings += [(measure, goal.value)] * problem.meets(
                    goal, measure.value(target)
                )
        # Costs lower the whole, so a holding that is sold down to its cap must fall with it.
        costs = float((rates * np.abs(self.planned)).sum())
        sales = (-self.planned).clip(min=0)
        share = sales / np.maximum(sales.sum(axis=0), 1e-300)
        self.ideal = self.planned - share * self.capped * np.asarray(target) * costs
        if costs:
            shares = self.ideal / prices
            paid = [
                _affordable(self._account(at, shares), own) for at, own in enumerate(self.ideal)
            ]
            terms = np.array(paid), self.sellable * prices * sizes, self.closing, rates
            self.ideal = within_household_limits(problem, np.asarray(target), *terms)

    def orders(self, cautious: bool) -> AccountOrders:
        """Round each account in turn. If `cautious`, sales are cut to fit the ceilings first."""
        amounts = self.ideal
        dropped, cash = np.zeros(amounts.shape, bool), np.zeros(len(amounts))
        shares, heeded = amounts / self.prices, False
        # In a second round, each account makes up for what the later ones' rounding did to a limit.
        again = len(amounts) > 1 and bool(self.problem.model.mandate.constraints)
        for at in [*range(len(amounts))] * (1 + again):
            account, ideal = self._account(at, shares), amounts[at]
            if cautious and self.household.accounts.taxable[at]:
                ideal = _under_ceilings(account, ideal, self.capped | account.closing)
            wanted = ideal = _affordable(account, ideal)
            if least := self.problem.min_trade:
                wanted = without_small_orders(self.problem, account, ideal, least)
            counts = (self.sizes * whole_lots(self.problem, account, wanted)).round(9) + 0
            shares[at] = np.where(
                account.closing, -self.owned[at], counts.clip(min=-self.owned[at])
            )
            dropped[at] = (ideal != 0) & (wanted == 0)
            heeded |= wanted is not ideal
            cash[at] = account.cash_after(shares[at] * self.prices)
        return AccountOrders(self.owned, shares, self.planned, dropped, cash, heeded, self.choice)

    def excess(self, orders: AccountOrders) -> float:
        """Return how far the orders pass the goals and limits on flows that the solver kept."""
        amounts = self.choice.flows(orders.shares)
        return sum(
            max(each.constant + float(each.rates @ amounts) - most - leeway(each.size, most), 0)
            / each.size
            for each, most in self.ceilings
        )

    def _account(self, at: int, shares: Floats) -> Account:
        """Return one account, with the holdings of all, as the others' orders leave them."""
        household, others = self.household, shares.copy()
        others[at] = 0.0
        held = household.held.sum(axis=0) + others.sum(axis=0) * self.prices
        ceilings: list[tuple[Callable[[Floats], Floats], float]] = []
        for measure, most in self.ceilings:
            scale = household.invested / max(float(np.abs(measure.rates).max()), 1e-300)
            used = measure.constant + float(measure.rates @ self.choice.flows(others))
            own = replace(measure, rates=measure.rates * scale)
            ceilings.append((partial(self._parts, own, at), (most - used) * scale))
        cash = household.accounts.cash[at]
        capital, owed = float(held.sum() + max(cash, 0.0)), household.withdrawn[at] - min(cash, 0.0)
        lot, keys = self.prices * self.sizes, household.assets.keys
        terms = self.sellable[at], self.rates, self.closing[at], keys, owed
        spent = (others * self.prices + self.rates * np.abs(others) * self.prices).sum(axis=1)
        left = np.delete(household.accounts.cash - household.withdrawn - spent, at)
        return Account(capital, held, lot, *terms, ceilings, float(left.clip(min=0).sum()))

    def _parts(self, measure: Flow, at: int, amounts: Floats) -> Floats:
        """Return what each of one account's orders adds to a measure."""
        shares = np.zeros(self.owned.shape)
        shares[at] = amounts / self.prices
        return measure.flows.by_asset(measure.rates * self.choice.flows(shares))


def _under_ceilings(account: Account, ideal: Floats, needed: Flags) -> Floats:
    """Round the `needed` sales up, and cut the others until no ceiling is passed."""
    lots, selling = ideal / account.lot, (ideal < 0) & ~account.closing
    whole = np.where(needed, np.floor(lots + 1e-9), np.ceil(lots - 1e-9))
    ideal = np.where(selling, whole * account.lot, ideal)
    for parts, most in account.ceilings:
        for _ in range(_MOST_CUTS):
            saving = (parts(ideal) - parts(ideal + account.lot)) * ((ideal < 0) & ~needed)
            over, dearest = parts(ideal).sum() - most, int((saving / account.lot).argmax())
            if over <= 0 or saving[dearest] <= 0:
                break
            cut = np.ceil(over / saving[dearest]) * account.lot[dearest]
            ideal[dearest] = min(ideal[dearest] + cut, 0.0)
    return ideal


def _affordable(account: Account, ideal: Floats) -> Floats:
    """Pay the costs by buying less. Only money that is owed takes more sales, and so gains."""
    most = account.sellable * account.lot
    sales = np.where(account.closing, most, np.clip(-ideal, 0, most))
    purchases = ideal.clip(min=0)
    for room in (np.where(sales > 0, most - sales, 0.0), most * (purchases == 0)):
        room = np.minimum(room, most - sales)
        if (short := -account.cash_after(-sales)) > 0 and room.any():
            sales = sales + room * min(short / float(-account.outlay(-room).sum()), 1.0)
    outlay = float(account.outlay(purchases).sum())
    scale = np.clip(account.cash_after(-sales) / outlay, 0, 1) if outlay else 0.0
    return purchases * scale - sales
