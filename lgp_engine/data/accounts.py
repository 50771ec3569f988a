"""A household's tables, checked: its accounts, and its holdings with a row for each tax lot."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import pandas as pd

from lgp_engine.arrays import Flags, Floats, Indices
from lgp_engine.data.assets import AssetTable
from lgp_engine.errors import InputError, Subject
from lgp_engine.labels import did_you_mean, keyword, label_key, listed
from lgp_engine.notes import Note
from lgp_engine.numbers import LARGEST

ACCOUNT_TYPES = TAXABLE, DEFERRED, EXEMPT = "taxable", "deferred", "exempt"
ALLOWED = "Accounts allowed"
ONLY_ACCOUNT = "Account"  # its name, where no table gives one
_TYPE_SPELLINGS = {"taxdeferred": DEFERRED, "taxexempt": EXEMPT, "taxfree": EXEMPT}
_MOST_NAMED = 12  # cells, in one message


@dataclass(frozen=True, eq=False)
class Accounts:
    """Each account's name, type and cash, in the order of their table. Cash below 0 is a debit."""

    names: list[str]
    types: list[str]
    cash: Floats

    @property
    def taxable(self) -> Flags:
        return np.array([kind == TAXABLE for kind in self.types])

    def find(self, name: object, subject: Subject) -> int:
        """Return where the account of this name stands."""
        keys = [label_key(own) for own in self.names]
        if label_key(name) not in keys:
            hint = did_you_mean(name, self.names) or f" The accounts are {listed(self.names, 12)}."
            raise InputError(f'There is no account "{name}".{hint}', subject)
        return keys.index(label_key(name))


@dataclass(frozen=True, eq=False)
class TaxLots:
    """Shares of an asset in an account, their `cost` a share and the day they were `bought`.

    Unknown costs are NaN, and unknown days NaT. `row` is each lot's place in the table.
    """

    row: Indices
    account: Indices
    asset: Indices
    shares: Floats
    cost: Floats
    bought: Any

    def __getitem__(self, chosen: Indices | Flags) -> "TaxLots":
        return TaxLots(*(getattr(self, each.name)[chosen] for each in fields(self)))

    def cells(self, chosen: Flags, column: str) -> list[Subject]:
        return _cells("holdings", np.sort(self.row[chosen]), column)


def accounts_of(table: pd.DataFrame, notes: list[Note]) -> Accounts:
    """Check the table of accounts. Their names are its column Account, or else its index."""
    if not isinstance(table, pd.DataFrame) or not len(table):
        raise InputError("The accounts must be a table with a row for each.", Subject("accounts"))
    named = _column(table, "Account")
    given = table.index.tolist() if named is None else named.tolist()
    names = ["" if _is_blank(name) else str(name) for name in given]
    keys = pd.Index([label_key(name) for name in names])
    for wrong, text in (
        (keys == "", "This account has no name. Name it, or clear the row."),
        (
            keys.duplicated(),
            "The account {} is listed twice. Keep one row, with the cash added up.",
        ),
    ):
        _refuse("accounts", wrong, "Account", lambda row: text.format(names[row]))  # noqa: B023
    cash = np.nan_to_num(_numbers(table, "accounts", "Cash"))
    types, typed = [], _column(table, "Type")
    for row, name in enumerate(names):
        cell, subject = None if typed is None else typed.iloc[row], Subject("accounts", row, "Type")
        if _is_blank(cell):
            notes.append(Note(f"{name} has no Type, and is taken to be taxable.", True, subject))
            cell = TAXABLE
        cell = _TYPE_SPELLINGS.get(label_key(cell).replace("-", ""), cell)
        types.append(keyword(cell, ACCOUNT_TYPES, f"The Type of {name}", subject))
    return Accounts(names, types, cash)


def only_account(holdings: pd.DataFrame) -> Accounts:
    """Return the one taxable account that holdings are in when no accounts are listed."""
    column = _column(holdings, "Account")
    cells = [] if column is None else column.tolist()
    named = {label_key(cell): row for row, cell in enumerate(cells) if not _is_blank(cell)}
    if len(named) > 1:
        raise InputError(
            f"The holdings are in {listed(cells[row] for row in named.values())}. Add the table "
            "Accounts, to give each its Type and Cash.",
            Subject("holdings", list(named.values())[1], "Account"),
        )
    name = next((str(cells[row]) for row in named.values()), ONLY_ACCOUNT)
    return Accounts([name], [TAXABLE], np.zeros(1))


def lots_of(table: pd.DataFrame | None, accounts: Accounts, assets: AssetTable) -> TaxLots:
    """Check the table of holdings. Rows without shares are left out."""
    table = pd.DataFrame(columns=["Asset", "Shares"]) if table is None else table
    if not isinstance(table, pd.DataFrame) or any(
        _column(table, name) is None for name in ("Asset", "Shares")
    ):
        text = "The holdings must be a table with the columns Asset and Shares."
        raise InputError(text, Subject("holdings"))
    asset = _matched(
        table, "Asset", assets.names, "Add it to the assets, with a Max of 0 to sell it."
    )
    known = f"The accounts are {listed(accounts.names, 12)}."
    account = _matched(table, "Account", accounts.names, known, len(accounts.names) == 1)
    shares, cost = (_numbers(table, "holdings", name) for name in ("Shares", "Cost"))
    bought = _days(_column(table, "Bought"), len(table))
    now = np.datetime64("today") + np.timedelta64(1, "D")  # somewhere on earth
    for wrong, column, text in (
        (np.isnan(shares), "Shares", "has no Shares. Enter them, or clear the row"),
        (shares < 0, "Shares", "has fewer than 0 Shares. Short positions are not supported"),
        (cost < 0, "Cost", "has a Cost below 0. Enter what one share cost"),
        (bought > now, "Bought", "is dated in the future. Correct the date"),
    ):
        say = lambda row: f"This lot of {assets.names[asset[row]]} {text}."  # noqa: B023, E731
        _refuse("holdings", wrong, column, say)
    return TaxLots(np.arange(len(table)), account, asset, shares, cost, bought)[shares > 0]


def accounts_allowed(assets: AssetTable, accounts: Accounts) -> Flags:
    """Return whether each account, a row, may buy each asset."""
    allowed = np.ones((len(accounts.names), len(assets.names)), bool)
    if (header := assets.header(ALLOWED)) is None:
        return allowed
    keys = set(map(label_key, accounts.names))
    for row, cell in enumerate(assets.frame[header].tolist()):
        if _is_blank(cell):
            continue
        names = [cell] if label_key(cell) in keys else re.split(";", str(cell))
        if label_key(cell) == "none" and "none" not in keys:
            names = []
        subject = Subject("assets", assets.names[row], header)
        allowed[:, row] = False
        allowed[[accounts.find(n, subject) for n in names if label_key(n)], row] = True
    return allowed


def _is_blank(cell: Any) -> bool:
    return bool(pd.isna(cell)) or not str(cell).strip()


def _column(table: pd.DataFrame, name: str) -> pd.Series | None:
    keys = [label_key(header) for header in table.columns]
    return table.iloc[:, keys.index(label_key(name))] if label_key(name) in keys else None


def _cells(part: str, rows: Iterable[Any], column: str) -> list[Subject]:
    return [Subject(part, int(row), column) for row in list(rows)[:_MOST_NAMED]]


def _refuse(part: str, wrong: Any, column: str, say: Callable[[int], str]) -> None:
    if len(rows := np.flatnonzero(wrong)):
        raise InputError(say(int(rows[0])), *_cells(part, rows, column))


def _numbers(table: pd.DataFrame, part: str, name: str) -> Floats:
    if (cells := _column(table, name)) is None:
        return np.full(len(table), np.nan)
    values = pd.to_numeric(cells, errors="coerce").to_numpy(float, na_value=np.nan)
    wrong = ~(np.abs(values) < LARGEST) & cells.notna().to_numpy()
    _refuse(part, wrong, name, lambda row: f'{name} is "{cells.iloc[row]}". Use a number.')
    return values


def _days(cells: pd.Series | None, count: int) -> Any:
    """Text counts only with the year first: 03/04 is March in one country, April in another."""
    if cells is None:
        return np.full(count, np.datetime64("NaT", "D"))
    dates = cells
    if cells.dtype.kind != "M":
        texts = cells.astype(str).str[:10].where(cells.notna())
        dates = pd.to_datetime(texts, format="%Y-%m-%d", errors="coerce")
    wrong = dates.isna() & cells.notna()
    text = 'Bought is "{}". Use a date such as 2024-06-28.'
    _refuse("holdings", wrong, "Bought", lambda row: text.format(cells.iloc[row]))
    return dates.dt.tz_localize(None).to_numpy("datetime64[D]")


def _matched(
    table: pd.DataFrame, name: str, known: Sequence[Any], remedy: str, optional: bool = False
) -> Indices:
    """Return where each row's name stands among the `known`. If `optional`, blank is the first."""
    cells = _column(table, name)
    labels = [None] * len(table) if cells is None else cells.tolist()
    places = {label_key(each): place for place, each in enumerate(known)}
    found = {
        label: (0 if optional else -2) if _is_blank(label) else places.get(label_key(label), -1)
        for label in set(labels)
    }
    matched = np.array([found[label] for label in labels], np.intp)

    def unknown(row: int) -> str:
        hint = did_you_mean(labels[row], known) or f" {remedy}"
        return f'There is no {name.lower()} "{labels[row]}".{hint}'

    _refuse("holdings", matched == -1, name, unknown)
    _refuse("holdings", matched == -2, name, lambda _: f"This lot names no {name}. Name one.")
    return matched
