"""Which lots a household's sales take, and the gain and the tax that they come to."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from lgp_engine.arrays import Flags, Floats, Indices
from lgp_engine.data.dataset import Dataset
from lgp_engine.data.household import GUARD_DAYS, Household
from lgp_engine.errors import InputError, Subject
from lgp_engine.labels import listed
from lgp_engine.notes import Note
from lgp_engine.risk.taxes import taxable_income

ESTIMATES = (
    "Gains and taxes are estimates from the rates and periods in the settings, and follow no "
    "country's tax law. No cash is kept back to pay them."
)


@dataclass(frozen=True, eq=False)
class LotChoice:
    """The shares of each lot that the solver `planned` to sell, and the lots that are `barred`."""

    household: Household
    planned: Floats
    barred: Flags

    @classmethod
    def of(cls, household: Household, amounts: Floats, bought: Flags, steps: Floats) -> "LotChoice":
        """Follow these flows, in whole `steps`. No loss is taken on an asset that is `bought`."""
        lots, planned = household.lots, household.shares_sold(amounts)
        step = steps[lots.asset]
        part = np.floor(planned / step + 1e-6) * step
        planned = np.where(
            planned > lots.shares * (1 - 1e-9), lots.shares, part.clip(max=lots.shares)
        )
        flows = household.flows
        barred = flows.with_followers(household.barred_sales | flows.harvests & bought[flows.asset])
        return cls(household, planned, barred[household.sale])

    @property
    def sellable(self) -> Floats:
        """The shares that may be sold, with a row for each account."""
        return self.household.by_position(self.household.lots.shares * ~self.barred)

    def sold(self, shares: Floats) -> Floats:
        """Return what orders for these shares, by account and asset, sell of each lot."""
        lots, (lot, size, ahead) = self.household.lots, self._pieces
        wanted = -shares[lots.account[lot], lots.asset[lot]]
        taken = np.bincount(lot, np.clip(wanted - ahead, 0, size), len(lots.row))
        return np.minimum(taken.round(9), lots.shares)

    def flows(self, shares: Floats) -> Floats:
        """Return the flows that orders for these shares come to."""
        household, flows = self.household, self.household.flows
        sales = np.bincount(household.sale, self.sold(shares), flows.sales)
        bought = shares[flows.account[flows.sales :], flows.asset[flows.sales :]].clip(min=0)
        return (
            np.r_[sales, bought] * np.nan_to_num(household.prices)[flows.asset] / household.invested
        )

    @cached_property
    def _pieces(self) -> tuple[Indices, Floats, Floats]:
        """Sales take what was planned, then the rest of a lot that is begun, and then others."""
        household, count = self.household, len(self.planned)
        lot = np.tile(np.arange(count), 2)
        size = np.r_[self.planned, household.lots.shares - self.planned] * ~self.barred[lot]
        turn = np.r_[np.zeros(count), np.where(self.planned > 0, 1, 2)]
        order = np.lexsort((lot, turn, household.position[lot]))
        lot, size = lot[order], size[order]
        ahead = pd.Series(size).groupby(household.position[lot]).cumsum().to_numpy() - size
        return lot, size, ahead


def lots_table(household: Household, sold: Floats) -> pd.DataFrame:
    """Return the lots that are sold in taxable accounts. An unknown gain or tax is NaN."""
    lots, names = household.lots, np.array(household.assets.names, object)
    unknown = np.where(np.isnan(household.gain), np.nan, 0.0)
    untaxed = np.nan if household.rules.long is None else 0.0
    terms = np.select([np.isnan(household.age), household.is_long_term], ["", "Long"], "Short")
    table = pd.DataFrame(
        {
            "Account": np.array(household.accounts.names, object)[lots.account],
            "Asset": names[lots.asset],
            "Bought": pd.DatetimeIndex(lots.bought),
            "Shares": sold,
            "Proceeds": sold * household.prices[lots.asset],
            "Cost": sold * household.cost,
            "Gain": sold * household.counted + unknown,
            "Term": terms,
            "Tax": sold * household.tax + unknown + untaxed,
            "Loss not counted": sold * (household.counted - household.gain),
        },
        index=pd.Index(lots.row, name="Lot"),
    )
    priceless = household.assets.cash[lots.asset] & (household.gain == 0)
    return table[(sold > 0) & household.is_taxed & ~priceless]


def taxes_of(data: Dataset, lots: pd.DataFrame, amounts: Floats) -> pd.Series:
    """Return the estimates that the rates given allow, for these lots and flows."""
    household = data.household
    assert household is not None
    found = {"Realised gain": float(lots["Gain"].sum())}
    if data.gains_tax is not None:
        found["Tax on gains"] = float(lots["Tax"].sum())
    with suppress(InputError):
        if data.income_tax is not None and data.yields is not None:
            tax = taxable_income(household, data.income_tax * data.yields)
            found["Tax on income"] = tax.constant + float(tax.rates @ amounts)
            found["Tax on income now"] = tax.constant
    return pd.Series(found)


def tax_notes(household: Household, lots: pd.DataFrame, shares: Floats) -> list[Note]:
    """Say what the estimates rest on, and what the analyst must see to after these orders."""
    rules, notes = household.rules, []
    if not household.accounts.taxable.any():
        return []
    if len(unknown := lots[lots["Gain"].isna()]):
        text = (
            f"Lots of {listed(unknown['Asset'].unique())} are sold whose Cost is blank. The gain "
            "and the tax leave them out, and are too low if they gained."
        )
        notes.append(Note(text, True, Subject("holdings", int(unknown.index[0]), "Cost")))
    if len(losses := lots[lots["Gain"] < 0]):
        text = (
            f"Losses are taken on {listed(losses['Asset'].unique(), 12)}. Buy none of them, in any "
            f"account, for {GUARD_DAYS} days. Whether a fund that is bought is too like one that "
            "is sold is not judged."
        )
        notes.append(Note(text, subject=Subject("settings", "harvest_losses")))
    bought = household.assets.frame.index[shares.max(axis=0) > 0]
    if len(back := lots[(lots["Loss not counted"] > 0) & lots["Asset"].isin(bought)]):
        names = back["Asset"].unique()
        text = (
            f"{listed(names)} {'is' if len(names) == 1 else 'are'} sold at a loss in one account "
            f"and bought in another, which can forfeit a loss of "
            f"{back['Loss not counted'].sum():,.2f}. Set Harvest losses to Yes to rule that out."
        )
        notes.append(Note(text, True, Subject("settings", "harvest_losses")))
    if rules.long is None and lots["Gain"].any():
        text = "There is no estimate of the tax on gains without Long-term tax and Short-term tax."
        notes.append(Note(text, True, Subject("settings", "long_term_tax")))
    return [*notes, Note(ESTIMATES)]
