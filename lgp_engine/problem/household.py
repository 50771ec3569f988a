"""From a problem's accounts, holdings and tax settings to its checked household."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from lgp_engine.arrays import Flags
from lgp_engine.data.accounts import (
    Accounts,
    TaxLots,
    accounts_allowed,
    accounts_of,
    lots_of,
    only_account,
)
from lgp_engine.data.assets import AssetTable
from lgp_engine.data.holdings import SHARES, Holdings
from lgp_engine.data.household import GUARD_DAYS, LEAST_TAX, Household, TaxRules
from lgp_engine.errors import InputError, Subject
from lgp_engine.labels import listed
from lgp_engine.market.currencies import ExchangeRates
from lgp_engine.market.tables import plain_dates
from lgp_engine.notes import Note

_CAPITAL, _WITHDRAWAL = Subject("settings", "capital"), Subject("settings", "withdrawal")
_ODD_COST = 20  # times the price: more likely what the whole lot cost


def household_of(problem: Any, assets: AssetTable, notes: list[Note]) -> Household | None:
    """Return the household of a `Problem`, or None if it has neither accounts nor holdings."""
    if problem.accounts is None and problem.holdings is None:
        return None
    if not isinstance(problem.harvest_losses, bool | np.bool_):
        text = f'Harvest losses is "{problem.harvest_losses}". Give True or False.'
        raise InputError(text, Subject("settings", "harvest_losses"))
    listing = problem.accounts is not None
    accounts = accounts_of(problem.accounts, notes) if listing else only_account(problem.holdings)
    lots, prices = lots_of(problem.holdings, accounts, assets), assets.prices()
    _refuse_unpriced(assets, np.isin(np.arange(len(prices)), lots.asset) & ~(prices > 0))
    totals = np.bincount(lots.asset, lots.shares * prices[lots.asset], len(prices))
    _tell_of_other_holdings(assets, totals, notes)
    held = np.bincount(lots.account, lots.shares * prices[lots.asset], len(accounts.names))
    accounts = _with_capital(accounts, float(held.sum()), problem.capital, listing, notes)
    for row in np.flatnonzero(held + accounts.cash < 0).tolist():
        raise InputError(
            f"{accounts.names[row]} has a debit of {-accounts.cash[row]:,.2f}, and its holdings of "
            f"{held[row]:,.2f} cannot repay it. Money never moves between accounts: correct it.",
            Subject("accounts", row, "Cash"),
        )
    for row in np.flatnonzero(accounts.cash < 0).tolist():
        text = f"The sales in {accounts.names[row]} repay its debit of {-accounts.cash[row]:,.2f}."
        notes.append(Note(text, subject=Subject("accounts", row, "Cash")))
    if not (held + accounts.cash).any():
        text = "The accounts hold nothing. Give them Cash, or list their Holdings."
        raise InputError(text, Subject("accounts" if listing else "holdings"))
    rules = _rules(problem)
    taxed = accounts.taxable[lots.account]
    lots = _costs_in_base(lots, taxed, assets, problem.exchange_rates, notes)
    withdrawn = _withdrawn(problem, accounts, held + accounts.cash)
    allowed = accounts_allowed(assets, accounts)
    household = Household(assets, accounts, lots, prices, allowed, withdrawn, rules)
    household = household.in_selling_order()
    notes += _doubts(household, problem)
    return household


def totals_of(household: Household) -> Holdings:
    """Return what the accounts hold together."""
    return Holdings(household.flows.today, household.worth, float(household.withdrawn.sum()))


def _rules(problem: Any) -> TaxRules:
    ends = (each.as_of for each in (problem.history, problem.exchange_rates) if each is not None)
    given = problem.trade_date or next(ends, None)
    day = plain_dates(pd.Index([given or pd.Timestamp.today()]), "settings")[0]
    long, short = problem.long_term_tax, problem.short_term_tax
    return TaxRules(
        day,
        short if long is None else long,
        long if short is None else short,
        problem.income_tax,
        problem.long_term_after,
        problem.lots_sold,
        bool(problem.harvest_losses),
    )


def _refuse_unpriced(assets: AssetTable, unpriced: Flags) -> None:
    if names := assets.frame.index[unpriced].tolist():
        raise InputError(
            f"There is no Price above 0 to value the holdings of {listed(names)} at. Give one "
            "among the assets, or a history of Prices.",
            *(Subject("assets", name, assets.header("Price")) for name in names[:10]),
        )
    if currencies := assets.unconverted():
        raise InputError(
            f"The holdings cannot be added up, because the prices are in {listed(currencies)}. "
            "Add Exchange_Rates and a Base currency.",
            Subject("assets", None, assets.header("Currency")),
        )


def _tell_of_other_holdings(assets: AssetTable, totals: np.ndarray, notes: list[Note]) -> None:
    for column in ("Current", SHARES):
        given = np.nan_to_num(assets.optional(column))
        if given.any() and (column == SHARES or np.abs(given - totals).max() >= 0.01):
            subject = Subject("assets", None, assets.header(column))
            if not totals.any():
                text = f"{column} does not say which account holds what. Move it to Holdings."
                raise InputError(text, subject)
            text = f"{column} is not used, since Holdings says what is held. Clear it."
            notes.append(Note(text, True, subject))


def _with_capital(
    accounts: Accounts, held: float, capital: float | None, listing: bool, notes: list[Note]
) -> Accounts:
    """Without a table of accounts, what Capital has beyond the holdings is the cash."""
    worth = held + float(accounts.cash.sum())
    if capital is None or abs(capital - worth) < 0.01:
        return accounts
    if listing:
        text = f"Capital is not used: the accounts' holdings and Cash come to {worth:,.2f}."
        notes.append(Note(f"{text} Clear it, and enter new money as Cash.", True, _CAPITAL))
        return accounts
    if capital < held:
        raise InputError(
            f"The Holdings come to {held:,.2f}, which is more than the Capital of {capital:,.2f}. "
            "Capital is the holdings plus the cash: raise it, or clear it.",
            _CAPITAL,
        )
    return replace(accounts, cash=np.array([capital - held]))


def _withdrawn(problem: Any, accounts: Accounts, worth: np.ndarray) -> np.ndarray:
    withdrawn, subject = np.zeros(len(worth)), Subject("settings", "withdrawal_from")
    if not problem.withdrawal:
        return withdrawn
    if problem.withdrawal_from is None and len(worth) > 1:
        text = "Money never moves between accounts, so a Withdrawal must name its own."
        remedy = f"Set Withdrawal from to one of {listed(accounts.names, 12)}."
        raise InputError(f"{text} {remedy}", _WITHDRAWAL, subject)
    at = 0 if problem.withdrawal_from is None else accounts.find(problem.withdrawal_from, subject)
    if problem.withdrawal > worth[at] or problem.withdrawal >= worth.sum():
        raise InputError(
            f"{accounts.names[at]} holds {worth[at]:,.2f}, which is too little for a Withdrawal of "
            f"{problem.withdrawal:,.2f}. Lower it, or name another account.",
            _WITHDRAWAL,
        )
    withdrawn[at] = problem.withdrawal
    return withdrawn


def _costs_in_base(
    lots: TaxLots, taxed: Flags, assets: AssetTable, rates: ExchangeRates | None, notes: list[Note]
) -> TaxLots:
    """Convert each cost at the rate of its own day. Cash without a cost cost its price."""
    cash = assets.cash[lots.asset] & np.isnan(lots.cost)
    worth, undated = assets.exchange[lots.asset], np.isnat(lots.bought)
    codes, used = np.array(assets.currencies, object)[lots.asset], taxed & ~np.isnan(lots.cost)
    for code in sorted(set(codes[used].tolist())) if rates else ():
        assert rates is not None
        if not rates.varies(code):
            continue
        own = used & (codes == code)
        days = pd.DatetimeIndex(lots.bought[own & ~undated])
        worth[own & ~undated] = rates.worth(code, days)
        if (early := own & np.isnan(worth)).any():
            raise InputError(
                f"There is no rate of {code} for the day on which this lot was bought, so its "
                "Cost cannot be converted. Add earlier rates.",
                *lots.cells(early, "Bought"),
            )
        notes += rates.notes_on(code, days)
        if (own & undated).any():
            text = f"Costs in {code} without a date are converted at today's rate. Fill in Bought."
            notes.append(Note(text, True, lots.cells(own & undated, "Bought")[0]))
    return replace(lots, cost=np.where(cash, assets.prices()[lots.asset], lots.cost * worth))


def _doubts(household: Household, problem: Any) -> list[Note]:
    lots, rules, taxed, notes = household.lots, household.rules, household.is_taxed, []

    def warn(chosen: Flags, column: str, text: str, warning: bool = True) -> None:
        if chosen.any():
            subject = lots.cells(chosen, column)[0]
            notes.append(Note(text.replace("{}", household.named(chosen)), warning, subject))

    day, risky = f"{rules.day:%Y-%m-%d}", ~household.assets.cash[lots.asset]
    undated = np.isnan(household.age) & risky
    warn(
        taxed & np.isnan(lots.cost),
        "Cost",
        "Cost is blank for lots of {}. Their gain is unknown, and is left out of every estimate.",
    )
    warn(
        taxed & (lots.cost > _ODD_COST * household.prices[lots.asset]),
        "Cost",
        f"The Cost of {{}} is over {_ODD_COST} times the price. It must be that of one share.",
    )
    warn(
        household.age < 0,
        "Bought",
        f"Lots of {{}} were bought after {day}, the date of the prices. Bring those up to date.",
    )
    if rules.long != rules.short:
        text = "Bought is blank for lots of {}, which take the less favourable rate of tax."
        warn(undated & taxed & (household.counted != 0), "Bought", text)
    if rules.lots_sold != LEAST_TAX:
        warn(undated & taxed, "Bought", "Lots of {} have no date, and count as the oldest.")
    if rules.harvests:
        text = f"Lots of {{}} have no date, and count as bought over {GUARD_DAYS} days ago."
        warn(undated & np.isin(lots.asset, lots.asset[household.counted < 0]), "Bought", text)
        text = f"No loss on {{}} is taken, as it was bought in the {GUARD_DAYS} days to {day}."
        warn(household.is_guarded, "Bought", text, warning=False)
    for name, field, lots_at_it in (
        ("Long-term tax", "long_term_tax", household.is_long_term),
        ("Short-term tax", "short_term_tax", ~household.is_long_term),
    ):
        needed = (lots_at_it & (household.counted != 0)).any()
        if getattr(problem, field) is None and rules.long is not None and needed:
            text = f"{name} is blank, so the other rate, {rules.long:.4g}, is used for all gains."
            text = text.replace(f"{rules.long:.4g}", f"{100 * rules.long:.4g}%")
            notes.append(Note(text, True, Subject("settings", field)))
    return notes
