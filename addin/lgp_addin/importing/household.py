"""A broker's positions as the rows of Accounts and Holdings."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from math import fsum
from typing import NamedTuple

from lgp_addin.importing.holdings import Holdings
from lgp_addin.importing.positions import CashBalance, Lot, Positions
from lgp_addin.importing.rates import Conversion
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_engine.data.accounts import DEFERRED, EXEMPT, ONLY_ACCOUNT, TAXABLE
from lgp_engine.labels import label_key, listed

# The first that an account's name has tells its type. Any other account is taxable.
_TYPES = {
    EXEMPT: r"roth|isa|tfsa|hsa|529|nisa|exempt|tax.?free",
    DEFERRED: r"ira|40[13] ?\(?[kb]|457|sep|sipp|rrsp|rrif|pension|rollover|retirement|deferred",
}
_CLUES = "|".join([*_TYPES.values(), "joint|individual|taxable|brokerage|trust"])
_NO_PART_OF_A_NAME = re.compile(r"(?i)positions?|holdings?|portfolio|export|\d[\d\W_]{5,}")


class LotRow(NamedTuple):
    """A row of Holdings."""

    account: str
    asset: str
    shares: float
    cost: float | None
    bought: date | None


@dataclass(frozen=True)
class HouseholdRows:
    """The `cash` of each account that the files have, and their `lots`."""

    cash: Mapping[str, float]
    lots: tuple[LotRow, ...]


def with_account_names(held: Positions) -> Positions:
    """Where a file names no account, take its own name for one: "ira-2024-06-28.csv" is "ira"."""

    def name(one: Lot | CashBalance) -> str:
        stem = re.sub(r"(?i)(\.(csv|tsv|txt|gz|xls[xmb]?|ods))+(?=$|\])", "", one.place.sheet)
        bare = " ".join(re.sub(r"[\W_]+", " ", _NO_PART_OF_A_NAME.sub(" ", stem)).split())
        return one.account or bare or ONLY_ACCOUNT

    lots = tuple(replace(lot, account=name(lot)) for lot in held.lots)
    return replace(held, lots=lots, cash=tuple(replace(c, account=name(c)) for c in held.cash))


def has_several_accounts(holdings: Holdings) -> bool:
    return (
        len({lot.account for own in holdings.lots.values() for lot in own} | _with_cash(holdings))
        > 1
    )


def has_tax_lots(holdings: Holdings) -> bool:
    """Tell whether the files date their purchases, as only a list of lots does."""
    return any(lot.bought and lot.cost is not None for own in holdings.lots.values() for lot in own)


def account_type(name: str) -> str:
    """Guess an account's type from its name."""
    found = (
        kind
        for kind, words in _TYPES.items()
        if re.search(rf"(?<![a-z\d])({words})(?![a-z\d])", name.lower())
    )
    return next(found, TAXABLE)


def household_rows(
    holdings: Holdings, prices: Mapping[str, float], money: Conversion, log: Diagnostics
) -> HouseholdRows | None:
    """Return the rows, or None if a holding has no shares, and none of `prices` to count them by.

    The `prices` go by `label_key`, and are in the base currency as the `holdings` are.
    """
    rows = []
    for asset, own in holdings.lots.items():
        for lot in own:
            shares, key = lot.shares, label_key(asset)
            if shares is None and not prices.get(key, 0) > 0:
                return None
            shares = round((lot.value or 0) / prices[key], 6) if shares is None else shares
            cost = None
            if shares and lot.cost is not None:
                cost = round(money.own_cost(key, lot.cost, lot.bought) / shares, 8)
            rows += [LotRow(lot.account, asset, shares, cost, lot.bought)] * bool(shares)
    cash = {}
    for account in holdings.positions.accounts:
        balances = [one for one in _balances(holdings) if one.account == account]
        total = round(fsum(one.amount for one in balances), 2)
        held = [row for row in rows if row.account == account]
        if total + fsum(row.shares * prices.get(label_key(row.asset), 0.0) for row in held) < 0:
            text = f"The cash of {account} is {total:,.2f}, which its holdings here cannot repay."
            log.warn(f"{text} It is taken as 0.", balances[0].place)
            total = 0.0
        if total or held:
            cash[account] = total
    order = list(cash)
    rows.sort(key=lambda row: (order.index(row.account), row.asset, row.bought or date.min))
    return HouseholdRows(cash, tuple(rows))


def tell_of_types(accounts: list[str], log: Diagnostics) -> None:
    """Ask for a look at the types that were guessed."""
    if accounts:
        guesses = listed((f"{name} ({account_type(name)})" for name in accounts), 12)
        unclear = len(accounts) > 1 and not all(
            re.search(_CLUES, name.lower()) for name in accounts
        )
        (log.warn if unclear else log.note)(
            f"Each account's Type is guessed from its name: {guesses}. Check it in Accounts."
        )


def _balances(holdings: Holdings) -> list[CashBalance]:
    """Return the cash that is neither held as an asset nor left out for its currency."""
    funds = {lot.place for own in holdings.lots.values() for lot in own if lot.shares is None}
    return [
        one
        for one in holdings.positions.cash
        if one.place not in funds and one.currency in ("", holdings.currency)
    ]


def _with_cash(holdings: Holdings) -> set[str]:
    return {one.account for one in _balances(holdings) if one.amount > 0}
