"""The asset table: names, columns and bounds."""

from collections.abc import Hashable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from lgp_engine.arrays import Flags, Floats, Indices
from lgp_engine.errors import InputError, Subject
from lgp_engine.labels import did_you_mean, label_key
from lgp_engine.numbers import LARGEST, number, share

# Weights typed to a tenth of a percent can add up to a little over 100%.
ROUNDED_TOTAL = 1.005


def is_cash(asset_type: object) -> bool:
    return label_key(asset_type) == "cash"


def currency_of(name: Any) -> str:
    """Return a currency's code, or "" for a blank. "GBp" is pence, and "GBP" pounds."""
    text = "" if pd.isna(name) else str(name).strip()
    return "GBX" if text == "GBp" else text.upper().replace("RMB", "CNY")


class AssetTable:
    """A table of assets whose rows and columns are found whatever their case and spacing.

    With exchange rates, `base` is the currency that money is counted in, and `exchange` what a
    unit of each asset's own is worth in it.
    """

    def __init__(self, frame: pd.DataFrame) -> None:
        if not isinstance(frame, pd.DataFrame) or not len(frame.index):
            raise InputError(
                "There are no assets. Give a table with one row for each.", Subject("assets")
            )
        self.frame, self._groups = frame, dict[Hashable, tuple[dict[str, Any], Any]]()
        self.names: list[Any] = frame.index.tolist()
        self.keys = list(map(label_key, self.names))
        self.base: str | None = None
        self.exchange: Floats = np.ones(len(self.names))
        if len(set(self.keys)) < len(self.keys):
            twice = self.names[_first_repeat(self.keys)]
            raise InputError(
                f"The asset {twice} is listed twice. Remove or rename one.",
                Subject("assets", twice),
            )
        headers = frame.columns.tolist()
        keys = [label_key(header) for header in headers]
        self.headers: dict[str, Any] = dict(zip(keys, headers, strict=True))
        if len(self.headers) < len(headers):
            twice = headers[_first_repeat(keys)]
            raise InputError(
                f"Two columns of the assets are called {twice}. Rename one.",
                Subject("assets", None, twice),
            )

    def header(self, name: object) -> Hashable | None:
        """Return the table's own spelling of a column, or None if it has no such column."""
        return self.headers.get(label_key(name))

    def numbers(self, header: Hashable, *, blanks: bool = False) -> Floats:
        """Return a numeric column. Blanks, where they are allowed, become NaN; else 0 for cash."""
        cells = self.frame[header].to_numpy()
        if cells.dtype.kind in "fiub":
            values = cells.astype(float)
            if np.abs(values).max() < LARGEST:
                return values
        values = np.full(len(cells), np.nan)
        for row, (name, cell) in enumerate(zip(self.names, cells.tolist(), strict=True)):
            what, subject = f"{header} of {name}", Subject("assets", name, header)
            if not pd.isna(cell):
                values[row] = number(cell, what, subject)
                if abs(values[row]) >= LARGEST:
                    raise InputError(f"{what} is {cell:g}, which is too large to use.", subject)
            elif not blanks and self.cash[row]:
                values[row] = 0.0
            elif not blanks:
                raise InputError(f"{what} is blank. Enter it, or remove the asset.", subject)
        return values

    def groups(self, header: Hashable) -> tuple[dict[str, Any], Any]:
        """Return a column's groups by their keys, and each asset's key: None if it has none."""
        if header not in self._groups:  # each limit on a column would read it again
            cells = self.frame[header].tolist()
            keys = {cell: label_key(cell) for cell in dict.fromkeys(cells) if not pd.isna(cell)}
            known: dict[str, Any] = {}
            for cell, key in keys.items():
                if key:
                    known.setdefault(key, cell)
            self._groups[header] = known, np.array([keys.get(cell) for cell in cells], object)
        return self._groups[header]

    def bounds(self, name: str, default: float) -> Floats:
        """Return the Min or the Max of each asset."""
        header = self.header(name)
        if header is None:
            return np.full(len(self.names), default)
        values = self.numbers(header, blanks=True)
        for row in np.flatnonzero((values < 0) | (values > 1)):
            asset = self.names[row]
            share(values[row], f"{header} of {asset}", Subject("assets", asset, header))
        return np.where(np.isnan(values), default, values)

    @cached_property
    def cash(self) -> Flags:
        """Which assets have "cash" as their Asset type."""
        if (header := self.header("Asset type")) is None:
            return np.zeros(len(self.names), bool)
        return np.array([is_cash(cell) for cell in self.frame[header].tolist()])

    def optional(self, name: str) -> Floats:
        """Return a numeric column that may be absent, or have blanks. Those are NaN."""
        header = self.header(name)
        if header is None:
            return np.full(len(self.names), np.nan)
        return self.numbers(header, blanks=True)

    def prices(self) -> Floats:
        """Return each asset's Price in the base currency, or NaN. A blank one of cash is 1."""
        given = self.optional("Price")
        return np.where(self.cash & np.isnan(given), 1.0, given) * self.exchange

    @cached_property
    def currencies(self) -> list[str]:
        """Each asset's Currency, or ""."""
        if (header := self.header("Currency")) is None:
            return [""] * len(self.names)
        return [currency_of(cell) for cell in self.frame[header].tolist()]

    def unconverted(self, among: Flags | None = None) -> list[str]:
        """Return the currencies of the prices, if there are several and no rates between them."""
        codes = np.array(self.currencies)[slice(None) if among is None else among]
        found = [code for code in dict.fromkeys(codes.tolist()) if code]
        return found if len(found) > 1 and self.base is None else []

    def absent_cash(self, labels: pd.Index) -> list[Any]:
        """Return the cash assets that another table, with these labels, does not have."""
        found = set(map(label_key, labels)) if self.cash.any() else set()
        return [self.names[row] for row in np.flatnonzero(self.cash) if self.keys[row] not in found]

    def positions(self, labels: pd.Index, part: str) -> Indices | None:
        """Return where each asset stands among `labels`; None if they are the same list."""
        if labels.is_(self.frame.index):
            return None
        given = labels.tolist()
        if given == self.names:
            return None
        keys = [label_key(label) for label in given]
        found = {key: position for position, key in enumerate(keys)}
        if len(found) < len(keys):
            twice = given[_first_repeat(keys)]
            raise InputError(
                f"{twice} is listed twice in the {part}. Remove one.", Subject(part, None, twice)
            )
        missing = [n for n, key in zip(self.names, self.keys, strict=True) if key not in found]
        if missing:
            ours = set(self.keys)
            spare = [label for label, key in zip(given, keys, strict=True) if key not in ours]
            others = f" (nor {len(missing) - 1} more)" if len(missing) > 1 else ""
            hint = did_you_mean(missing[0], spare) or " Add it there, or remove the asset."
            raise InputError(
                f"The {part} table does not have {missing[0]}{others}.{hint}",
                *(Subject("assets", name) for name in missing[:10]),
            )
        return np.array([found[key] for key in self.keys])


def _first_repeat(keys: list[str]) -> int:
    return int(pd.Index(keys).duplicated().argmax())
