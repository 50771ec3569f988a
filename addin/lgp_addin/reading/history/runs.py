"""Dated figures: one run for each asset and field, with the cell of every figure."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from lgp_addin.reading.cells.dates import Days
from lgp_addin.reading.cells.table import Addresses, Floats
from lgp_addin.spreadsheet.grid import Place
from lgp_engine.labels import label_key


@dataclass(frozen=True, eq=False)
class Run:
    """One field of one asset, in the order of its rows. NaN is a gap."""

    asset: str
    field: str
    days: Days
    values: Floats
    addresses: Addresses  # of those rows
    column: int
    currency: str | None = None
    percent: Literal["", "cells", "header"] = ""  # where a run of returns has a % sign

    def place(self, row: int = 0) -> Place:
        return self.addresses.place(row, self.column)


@dataclass(frozen=True, eq=False)
class Quotes:
    """The runs of a table. `others` are the assets that it holds besides, which were not read."""

    runs: list[Run]
    others: list[str] = field(default_factory=list)
    named: bool = True  # False if the table does not say which asset it is about


def by_asset(runs: Iterable[Run], *fields: str) -> dict[str, list[Run]]:
    """Return the runs of these fields by their asset's key, in the order of first mention."""
    found: dict[str, list[Run]] = {}
    for run in runs:
        if run.field in fields:
            found.setdefault(label_key(run.asset), []).append(run)
    return found


def in_order(runs: list[Run]) -> tuple[Days, Floats]:
    """Return the figures of some runs by date, one a date, without gaps."""
    days = np.concatenate([run.days for run in runs])
    values = np.concatenate([run.values for run in runs])
    given = ~np.isnan(values)
    days, firsts = np.unique(days[given], return_index=True)
    return days, values[given][firsts]
