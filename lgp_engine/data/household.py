"""A household: its accounts and lots at today's prices, and what selling each lot would realise.

The rules are the analyst's own rates and periods. They are no country's tax law.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from lgp_engine.arrays import Flags, Floats, Indices
from lgp_engine.data.accounts import Accounts, TaxLots
from lgp_engine.data.assets import AssetTable
from lgp_engine.errors import InputError
from lgp_engine.flows import Flows
from lgp_engine.labels import listed

LOTS_SOLD = LEAST_TAX, FIFO, AVERAGE_COST = "least tax", "fifo", "average cost"
GUARD_DAYS = 30  # after a purchase, in which no loss on the asset is taken

# What a unit of an asset's currency was worth in the base on some days.
Exchange = Callable[[int, Any], Floats]


@dataclass(frozen=True)
class TaxRules:
    """The rates on gains that are `long`-term, after so many `months`, and on `short`-term ones.

    Both are None if neither is given. `day` is the day of the sales.
    """

    day: pd.Timestamp
    long: float | None = None
    short: float | None = None
    income: float | None = None
    months: int = 12
    lots_sold: str = LEAST_TAX
    harvests: bool = False


@dataclass(frozen=True, eq=False)
class Household:
    """Money is in the base currency, also the `prices` of assets and the costs of `lots`.

    `allowed` says whether each account may buy each asset, and `withdrawn` what each pays out.
    The lots of one position stand together, in the order in which they are sold, and positions
    stand by account and name. So flows mean the same however the assets are ordered.
    """

    assets: AssetTable
    accounts: Accounts
    lots: TaxLots
    prices: Floats
    allowed: Flags
    withdrawn: Floats
    rules: TaxRules

    def in_selling_order(self) -> "Household":
        lots = self.lots
        keys: list[Any] = [lots.row, -np.nan_to_num(self.age, nan=np.inf)]
        if self.rules.lots_sold == LEAST_TAX:
            loss = np.nan_to_num(self.gain, nan=np.inf)
            keys = [lots.shares, keys[1], loss, self.counted, self.tax, self.is_guarded]
        return replace(self, lots=lots[np.lexsort([*keys, self.position])])

    @cached_property
    def rank(self) -> Indices:
        """Each asset's place in the order of names."""
        return np.argsort(np.argsort(self.assets.keys, kind="stable"))

    @cached_property
    def position(self) -> Indices:
        """A number for each lot's account and asset together."""
        return self.lots.account * len(self.prices) + self.rank[self.lots.asset]

    @cached_property
    def values(self) -> Floats:
        return self.lots.shares * self.prices[self.lots.asset]

    @cached_property
    def held(self) -> Floats:
        """The money in each asset, with a row for each account."""
        return self.by_position(self.values)

    @property
    def worth(self) -> float:
        return float(self.values.sum() + self.accounts.cash.sum())

    @property
    def invested(self) -> float:
        return self.worth - float(self.withdrawn.sum())

    def by_position(self, of_lots: Floats) -> Floats:
        """Add up a figure of the lots by account, a row, and asset."""
        sums = np.zeros(self.allowed.shape)
        np.add.at(sums, (self.lots.account, self.lots.asset), of_lots)
        return sums

    @cached_property
    def is_taxed(self) -> Flags:
        return self.accounts.taxable[self.lots.account]

    @cached_property
    def age(self) -> Floats:
        """The days since each lot was bought, or NaN."""
        return (np.datetime64(self.rules.day.date()) - self.lots.bought) / np.timedelta64(1, "D")

    @cached_property
    def cost(self) -> Floats:
        """What a share of each lot counts as having cost."""
        lots = self.lots
        if self.rules.lots_sold != AVERAGE_COST:
            return lots.cost
        paid, shares = (self.by_position(f) for f in (lots.cost * lots.shares, lots.shares))
        return paid[lots.account, lots.asset] / shares[lots.account, lots.asset]

    @cached_property
    def gain(self) -> Floats:
        """The gain on a share of each lot, or NaN. It is 0 where gains are not taxed."""
        prices = self.prices[self.lots.asset]
        gain = np.where(np.abs(prices - self.cost) < 1e-12 * prices, 0.0, prices - self.cost)
        return np.where(self.is_taxed, gain, 0.0)

    @cached_property
    def counted(self) -> Floats:
        """The gain as it counts. A lot without a cost is all gain, so that it is sold last."""
        gain = np.where(np.isnan(self.gain), self.prices[self.lots.asset], self.gain)
        return gain if self.rules.harvests else gain.clip(min=0)

    @cached_property
    def is_long_term(self) -> Flags:
        """Which lots are held for more than the months that the rules say."""
        until = pd.DatetimeIndex(self.lots.bought) + pd.DateOffset(months=self.rules.months)
        return np.asarray(until < self.rules.day)

    @cached_property
    def tax(self) -> Floats:
        """The tax on a share of each lot. One without a date has the less favourable rate."""
        long, short = (self.counted * (rate or 0) for rate in (self.rules.long, self.rules.short))
        dated = np.where(self.is_long_term, long, short)
        return np.where(np.isnan(self.age), np.maximum(long, short), dated)

    @cached_property
    def is_guarded(self) -> Flags:
        """Which lots may not be sold, being losses on an asset that any account has just bought."""
        recent = np.isin(self.lots.asset, self.lots.asset[self.age <= GUARD_DAYS])
        return recent & (self.counted < 0)

    def require_costs(self, objective: str) -> None:
        """Refuse an objective that depends on costs which are not given."""
        if (unknown := self.is_taxed & np.isnan(self.lots.cost)).any():
            raise InputError(
                f"{objective} needs the Cost of every lot in a taxable account, and it is blank "
                f"for {self.named(unknown)}. Enter it: a blank is never taken as 0.",
                *self.lots.cells(unknown, "Cost"),
            )

    def named(self, lots: Flags) -> str:
        """List the assets of these lots."""
        rows = self.lots.asset[lots][np.argsort(self.lots.row[lots])]
        return listed(dict.fromkeys(self.assets.names[row] for row in rows))

    @cached_property
    def sale(self) -> Indices:
        """The flow that sells each lot. Neighbours that are alike in gain and tax share one."""
        differs = np.diff([self.position, self.counted, self.tax, self.is_guarded]).any(axis=0)
        return np.concatenate([[0], differs.cumsum()])[: len(self.position)].astype(np.intp)

    def of_sales(self, of_lots: Any) -> Any:
        """Return, for each sale, a figure that its lots share."""
        return of_lots[np.flatnonzero(np.diff(self.sale, prepend=-1))]

    def of_flows(self, of_lots: Any) -> Any:
        """The same for each flow, with 0 for the purchases."""
        own = self.of_sales(of_lots)
        return np.concatenate([own, np.zeros(self.allowed.size, own.dtype)])

    def rates(self, of_shares: Floats) -> Floats:
        """Turn money for a share of each lot into money for a unit of each flow."""
        return self.of_flows(of_shares / self.prices[self.lots.asset]) * self.invested

    @cached_property
    def flows(self) -> Flows:
        """Every sale, and then a purchase of every asset in every account."""
        lots, (accounts, assets), money = self.lots, self.allowed.shape, self.invested
        most = np.bincount(self.sale, self.values) / money
        follows = np.diff(self.position, prepend=-1) == 0
        held = self.held.sum(axis=0)
        return Flows(
            np.concatenate([self.of_sales(lots.asset), np.tile(np.argsort(self.rank), accounts)]),
            np.concatenate([self.of_sales(lots.account), np.arange(accounts).repeat(assets)]),
            len(most),
            np.concatenate([most, np.full(self.allowed.size, np.inf)]),
            held / money,
            (self.accounts.cash - self.withdrawn) / money,
            held / self.worth,
            self.of_flows(follows & (self.rules.lots_sold != LEAST_TAX)),
            self.of_flows(self.counted < 0),
        )

    @cached_property
    def barred_purchases(self) -> Flags:
        """The flows that buy an asset in an account that may not."""
        return ~self.allowed[self.flows.account, self.flows.asset] & (self.flows.sign > 0)

    @cached_property
    def barred_sales(self) -> Flags:
        """The flows that sell a guarded lot, or one that must wait for it."""
        return self.flows.with_followers(self.of_flows(self.is_guarded))

    def shares_sold(self, amounts: Floats) -> Floats:
        """Return the shares of each lot that these flows sell."""
        ahead = pd.Series(self.values).groupby(self.sale).cumsum().to_numpy() - self.values
        taken = np.clip(amounts[self.sale] * self.invested - ahead, 0, self.values)
        return self.lots.shares * (taken / self.values)
