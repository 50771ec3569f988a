"""The file of facts about the assets: sectors, stars, fees and the like."""

from collections.abc import Collection
from pathlib import Path

import numpy as np
import pandas as pd

from lgp_addin.importing.gathering import tables_of
from lgp_addin.reading.cells.fields import field_of, preference
from lgp_addin.reading.cells.headers import word
from lgp_addin.reading.cells.table import CellTable
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.ranges.assets import (
    AssetRows,
    asset_frame,
    asset_rows,
    header_row,
    read_columns,
)
from lgp_engine.labels import label_key


def facts_table(path: Path, log: Diagnostics) -> CellTable | None:
    """Return the sheet called Assets, or else the file's largest."""
    with log.catching():
        tables = tables_of(path, log)
        titled = [
            table for table in tables if word(table.addresses.sheet.rpartition("]")[2]) == "assets"
        ]
        return max(titled or tables, key=lambda table: table.cells.size, default=None)
    return None


def possible_names(table: CellTable) -> list[str]:
    """Return the names that a price file may go by."""
    return table.column_labels(_name_column(table, ()))[header_row(table) + 1 :]


def read_facts(table: CellTable, priced: Collection[str], log: Diagnostics) -> AssetRows | None:
    """Read the file with its column of names first. `priced` holds the history's assets' keys."""
    top, names = header_row(table), _name_column(table, priced)
    labels = table.row_labels(top)
    others = [at for at in range(table.width) if at != names and word(labels[at]) != "unnamed0"]
    table = table.rows(slice(top, None)).columns(np.array([names, *others]))
    # A footnote fills one cell and is a sentence; a header is repeated where files were joined.
    lone = (np.count_nonzero(table.kinds, axis=1) == 1) & (table.width > 1)
    kept = [0] + [
        row
        for row, label in enumerate(table.column_labels(0))
        if row and table.row_labels(row) != table.row_labels(0)
        if not (lone[row] and label_key(label) not in priced and _is_remark(table, row, lone))
    ]
    bare_list = table.width == 1 and label_key(labels[names]) in priced
    return asset_rows(table.rows(np.array(kept)), log, headed=not bare_list)


def fact_columns(assets: AssetRows, log: Diagnostics) -> pd.DataFrame:
    """Return the facts, as numbers where a column holds numbers."""
    return asset_frame(assets, read_columns(assets, (), (), log, keep_odd=True))


def _is_remark(table: CellTable, row: int, lone: np.ndarray) -> bool:
    text = " ".join(table.row_labels(row)).strip()
    return text.startswith(("#", "```", "---")) or (
        bool(lone[row:].all()) and (" " in text or ":" in text)
    )


def _name_column(table: CellTable, priced: Collection[str]) -> int:
    """Return the column that best matches the history, else one headed Ticker, else the first."""
    labels = table.row_labels(header_row(table))

    def fit(at: int) -> tuple[int, int, int]:
        matches = (
            sum(label_key(label) in priced for label in table.column_labels(at)) if priced else 0
        )
        headed = field_of(labels[at]) == "asset" and (at == 0 or preference(labels[at]) < 10)
        return matches, 1000 - preference(labels[at]) if headed else 0, -at

    return max(range(min(table.width, 30)), key=fit)
