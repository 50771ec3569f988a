"""Bringing Accounts and Holdings up to date. The files replace only the accounts that they have."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from math import fsum, isclose
from typing import Any

import pandas as pd

from lgp_addin.errors import refusal
from lgp_addin.importing.holdings import Holdings
from lgp_addin.importing.household import (
    HouseholdRows,
    LotRow,
    account_type,
    household_rows,
    tell_of_types,
)
from lgp_addin.importing.rates import Conversion
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.ranges.household import HEADERS, read_household, records_of
from lgp_addin.reading.ranges.names import given_grids
from lgp_addin.spreadsheet.sheets import Value
from lgp_addin.template.forms import as_input
from lgp_addin.template.tables import BY_NAME
from lgp_addin.updating.adding import surroundings
from lgp_addin.updating.assets import StoredAssets, same
from lgp_addin.updating.draft import Drafts
from lgp_addin.updating.holdings import Valuation, take_prices, valuation
from lgp_engine.data.holdings import SHARES
from lgp_engine.labels import label_key, listed


class StoredHousehold:
    """The accounts and lots that a workbook has, if it has LGP's tables for them."""

    def __init__(self, drafts: Drafts, log: Diagnostics) -> None:
        self._drafts = drafts
        own, given = HEADERS.keys() & drafts.grids, given_grids(drafts.grids, Diagnostics())
        self._grids = {name: grid for name, grid in given.items() if name in own}
        self.is_possible = len(self._grids) == len(own)  # unless the analyst has these names
        self.is_wanted = bool(self._grids) and self.is_possible
        tables = read_household(self._grids, log)
        log.settle()
        accounts, lots = (
            _rows(tables.get(name.lower()), columns) for name, columns in HEADERS.items()
        )
        self._accounts = accounts
        only = accounts[0][0] if len(accounts) == 1 else None
        self.lots = [
            LotRow(row[0] or only or "", row[1] or "", row[2] or 0.0, *row[3:]) for row in lots
        ]
        self.names = [str(row[0]) for row in accounts] or list(
            {lot.account: 0 for lot in self.lots}
        )

    def values(self, prices: Mapping[str, float]) -> dict[str, float]:
        """Return what is held of each asset at these prices, both by `label_key`."""
        values: dict[str, float] = defaultdict(float)
        for lot in self.lots:
            values[label_key(lot.asset)] += lot.shares * prices.get(label_key(lot.asset), 0.0)
        return dict(values)

    def split(self, splits: Mapping[str, float], log: Diagnostics) -> None:
        """Follow splits, each of which multiplied an old price by its factor."""
        if self._split(splits):
            self._write(log)

    def take(
        self,
        holdings: Holdings,
        assets: StoredAssets,
        closes: Mapping[str, float],
        splits: Mapping[str, float],
        money: Conversion,
        log: Diagnostics,
    ) -> tuple[Valuation, float]:
        """Write a broker's positions. Return what all accounts then hold, and their cash."""
        counts = ((name, holdings.shares(name)) for name in holdings.values)
        quoted = {label_key(name): holdings.values[name] / n for name, n in counts if n}
        take_prices(assets, quoted, closes, money)
        for header in filter(assets.is_filled, ("Current", SHARES)):
            typed = [key for key in assets.names if not assets.has_formula(key, header)]
            assets.write(header, dict.fromkeys(typed))
        now = valuation(assets, closes, money)
        if (rows := household_rows(holdings, now.prices, money, log)) is None:
            raise refusal("Some positions have a value but no shares. Give their assets a Price.")
        self._split(splits)
        self._replace(rows, log)
        self._write(log)
        cash = fsum(row[2] or 0.0 for row in self._accounts)
        return Valuation(self.values(now.prices), now.prices, now.closes), cash

    def _split(self, splits: Mapping[str, float]) -> bool:
        old, self.lots = (
            self.lots,
            [
                lot._replace(shares=lot.shares / factor, cost=lot.cost and lot.cost * factor)
                for lot in self.lots
                for factor in [splits.get(label_key(lot.asset), 1.0)]
            ],
        )
        return old != self.lots

    def _replace(self, new: HouseholdRows, log: Diagnostics) -> None:
        """Take the files' lots and cash for their accounts."""
        names = self._matched(list(new.cash), log)
        if self.names == [""]:  # its one account had no name
            self.lots = [lot._replace(account=next(iter(names.values()))) for lot in self.lots]
        old, fresh = (
            _by_position(self.lots),
            _by_position([lot._replace(account=names[lot.account]) for lot in new.lots]),
        )
        given, lost = set(map(label_key, names.values())), []
        for position, lots in fresh.items():
            if position in old and _detail(old[position]) > _detail(lots):
                if isclose(*(fsum(lot.shares for lot in each) for each in (old[position], lots))):
                    fresh[position] = old[position]
                else:
                    lost.append(f"{lots[0].asset} in {lots[0].account}")
        if lost:
            log.warn(
                f"The files have other numbers of shares of {listed(lost)}, without their lots' "
                "costs or dates. Enter those again in Holdings, or export the lots."
            )
        kept = [lot for lot in self.lots if label_key(lot.account) not in given]
        self.lots = kept + [lot for lots in fresh.values() for lot in lots]
        if others := [name for name in self.names if name and label_key(name) not in given]:
            log.warn(
                f"The files say nothing of {listed(others)}, whose holdings stay as they were."
            )
        cash = {names[name]: amount for name, amount in new.cash.items()}
        listed_now = {row[0] for row in self._accounts}
        self._accounts = [(row[0], row[1], cash.get(row[0], row[2])) for row in self._accounts]
        unlisted = [name for name in dict.fromkeys([*cash, *others]) if name not in listed_now]
        self._accounts += [(name, account_type(name), cash.get(name)) for name in unlisted]
        tell_of_types(unlisted, log)

    def _write(self, log: Diagnostics) -> None:
        """Put the accounts and lots into their ranges, or onto new sheets."""
        tables: dict[str, Sequence[Sequence[Value]]] = {
            "Accounts": self._accounts,
            "Holdings": self.lots,
        }
        for name, rows in tables.items():
            if name in self._grids:
                self._rewrite(name, rows, log)
            elif rows:
                around = surroundings(self._drafts.grids)
                self._drafts.add_sheet(as_input(BY_NAME[name].sheet(around, rows)))

    def _matched(self, names: list[str], log: Diagnostics) -> dict[str, str]:
        """Return the workbook's name for each of the files' accounts."""

        def words(name: str) -> set[str]:
            return set(re.findall(r"[^\W_]+", name.casefold()))

        def numbers(name: str) -> set[str]:
            return set(re.findall(r"\d{3,}", name)) - {"401", "403", "457", "529"}

        found, free = {}, [name for name in self.names if name]
        for alike in (
            lambda new, old: label_key(new) == label_key(old),
            lambda new, old: numbers(new) & numbers(old),
            lambda new, old: words(old) <= words(new) and account_type(old) == account_type(new),
            lambda new, old: len(names) == len(self.names) == 1,
        ):
            for name in (name for name in names if name not in found):
                if len(fits := [old for old in free if alike(name, old)]) == 1:
                    found[name] = free.pop(free.index(fits[0]))
        unknown = [name for name in names if name not in found]
        if unknown and free:
            log.refuse(
                f"The files have the account {listed(unknown)}, and the workbook has "
                f"{listed(free)}. If they are the same, give it the files' name, or its last four "
                "digits, in Accounts and Holdings. If it is new, add it to Accounts.",
                next(iter(self._grids.values())).place(),
            )
            log.settle()
        return {name: found.get(name, name) for name in names}

    def _rewrite(self, name: str, rows: Sequence[Sequence[Value]], log: Diagnostics) -> None:
        """A row that stays keeps its place, and one with the analyst's own cells is not reused."""
        records, draft = records_of(name, self._grids[name], log), self._drafts[name]
        log.settle()
        headers, top = HEADERS[name], records.header.place().row if records else draft.grid.top
        columns = (
            {h: records.header.place(0, at).column for h, at in records.columns.items()}
            if records
            else {}
        )
        places = records.body.addresses.rows.tolist() if records else []
        lacking = [
            h for at, h in enumerate(headers) if h not in columns and any(r[at] for r in rows)
        ]
        columns |= zip(lacking, draft.add_columns(top, max([top, *places]), lacking), strict=True)
        stored = _rows(
            read_household({name: self._grids[name]}, Diagnostics()).get(name.lower()), headers
        )
        olds = dict(zip(places, stored, strict=True))
        waiting = defaultdict(list)
        for place, old in olds.items():
            waiting[_identity(old)].append(place)
        chosen = [(waiting[_identity(row)] or [None]).pop(0) for row in rows]
        width = range(draft.grid.left, draft.grid.left + len(draft.grid.rows[0]))
        others = [column for column in width if column not in columns.values()]
        last = max(draft.grid.top + at for at, row in enumerate(draft.grid.rows) if any(row))
        free = [
            place
            for place in places
            if place not in chosen
            and all(draft.old(place, c) is None or draft.has_formula(place, c) for c in others)
        ]
        free += draft.add_rows(last, max(chosen.count(None) - len(free), 0), like_last=bool(places))
        blank = (None,) * len(headers)
        targets = {place or free.pop(0): row for place, row in zip(chosen, rows, strict=True)}
        for place in {*targets, *places}:
            cells = zip(headers, olds.get(place, blank), targets.get(place, blank), strict=True)
            for header, old, value in cells:
                if header in columns and not (old == value or same(old, value)):
                    draft.put(place, columns[header], None if value == "" else value)
                    if header == "Bought" and value:
                        draft.show_as_dates(range(place, place + 1), columns[header])


def _rows(table: pd.DataFrame | None, columns: Sequence[str]) -> list[tuple[Any, ...]]:
    if table is None:
        return []
    cells = table.reindex(columns=list(columns)).astype(object).itertuples(index=False)
    return [
        tuple(None if pd.isna(c) else c.date() if isinstance(c, pd.Timestamp) else c for c in row)
        for row in cells
    ]


def _identity(row: Sequence[Value]) -> tuple[object, ...]:
    """An account is known by its name, and a lot by its account, asset and date."""
    return (label_key(row[0]), label_key(row[1]), row[4]) if len(row) > 3 else (label_key(row[0]),)


def _by_position(lots: Sequence[LotRow]) -> dict[tuple[str, str], list[LotRow]]:
    found = defaultdict(list)
    for lot in lots:
        found[label_key(lot.account), label_key(lot.asset)].append(lot)
    return found


def _detail(lots: Sequence[LotRow]) -> int:
    return all(lot.cost is not None for lot in lots) + all(bool(lot.bought) for lot in lots)
