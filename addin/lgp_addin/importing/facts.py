"""The files of facts about the assets: sectors, stars, fees and the like."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from lgp_addin.importing.assumptions import split_assumptions, stacked_parts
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
from lgp_addin.reading.ranges.covariance import (
    read_correlation,
    read_volatilities,
    volatility_column,
)
from lgp_addin.spreadsheet.grid import Place
from lgp_engine.labels import label_key
from lgp_engine.outlook.forecast import EXPECTED_RETURN


@dataclass(frozen=True, eq=False)
class Facts:
    """A row an asset, with the cell of its name by `label_key`, and any correlations."""

    frame: pd.DataFrame
    places: Mapping[str, Place]
    correlation: pd.DataFrame | None = None
    volatility: tuple[AssetRows, int] | None = None  # the column that could go with them


def facts_tables(path: Path, log: Diagnostics) -> list[CellTable]:
    """Return the sheet called Assets, or else the file's largest, and one called Correlation."""
    with log.catching():
        tables = tables_of(path, log)
        titles = [word(table.addresses.sheet.rpartition("]")[2]) for table in tables]
        pairs = list(zip(titles, tables, strict=True))
        squares = [table for title, table in pairs if title.startswith("correlation")]
        titled = [table for title, table in pairs if title == "assets"]
        others = sorted(
            titled or [one for one in tables if one not in squares], key=lambda one: -one.cells.size
        )
        return [part for table in others[:1] for part in stacked_parts(table)] + squares[:1]
    return []


def possible_names(table: CellTable) -> list[str]:
    """Return the names that a price file may go by."""
    return table.column_labels(_name_column(table, ()))[header_row(table) + 1 :]


def read_facts(table: CellTable, priced: Collection[str], log: Diagnostics) -> Facts | None:
    """Read a table of assets. `priced` holds the keys of the assets that have a history."""
    assumptions = split_assumptions(table, log)
    if assumptions is None:
        rows = _asset_rows(table, priced, log)
        return facts_in(rows, log) if rows else None
    rows = asset_rows(assumptions.facts, log)
    if rows is None:
        return None
    values = read_correlation(assumptions.correlations, rows, log)
    square = None if values is None else pd.DataFrame(values, rows.index, rows.names)
    return replace(facts_in(rows, log), correlation=square)


def facts_in(rows: AssetRows, log: Diagnostics) -> Facts:
    """Return the facts, as numbers where a column holds numbers."""
    frame = asset_frame(rows, read_columns(rows, (), (), log, keep_odd=True))
    places = {key: rows.body.place(row, 0) for key, row in rows.rows.items()}
    column = volatility_column(rows)
    return Facts(frame, places, None, None if column is None else (rows, column))


def joined(files: Sequence[Facts], log: Diagnostics) -> Facts | None:
    """Join files by asset and by column, and give correlations their column Volatility."""
    if not files:
        return None
    frame = files[0].frame if len(files) == 1 else _joined_frames(files, log)
    places = {key: place for one in files[::-1] for key, place in one.places.items()}
    squares = [one for one in files if one.correlation is not None]
    given = next((one.volatility for one in files if one.volatility), None)
    if not squares or squares[0].correlation is None:
        return Facts(frame, places, None, given)
    correlation, first = squares[0].correlation, next(iter(squares[0].places.values()))
    if len(squares) > 1:
        log.refuse("Another file has correlations too. Give one table of them.", first)
    if given is None:
        log.refuse(
            "These correlations need each asset's volatility. Head that column Volatility, or "
            "give a file that has it as a second --assets.",
            first,
        )
        return Facts(frame, places)
    rows, column = given
    for what, keys in (("correlations", squares[0].places), ("volatility", rows.rows)):
        for name in (name for name in frame.index if label_key(name) not in keys):
            text = f'"{name}" has no {what}. Add that, or remove the asset.'
            log.refuse(text, places[label_key(name)], what)
    volatilities = dict(zip(rows.rows, read_volatilities(rows, column, log), strict=True))
    header = next(one for one in frame if label_key(one) == label_key(rows.headers[column]))
    frame = frame.rename(columns={header: "Volatility"})
    frame["Volatility"] = [volatilities.get(label_key(name), np.nan) for name in frame.index]
    for name in (name for name in frame if label_key(name) == label_key(EXPECTED_RETURN)):
        if frame[name].dtype.kind == "f" and frame[name].abs().median() >= 1:
            log.note(f"{name} is read in per cent: 7 is 7%.", first)
            frame[name] /= 100
    return Facts(frame, places, correlation, given)


def _joined_frames(files: Sequence[Facts], log: Diagnostics) -> pd.DataFrame:
    names: dict[str, str] = {}
    headers: dict[str, str] = {}
    cells: dict[str, dict[str, object]] = {}
    for one in files:
        keys = [label_key(name) for name in one.frame.index]
        for key, name in zip(keys, one.frame.index, strict=True):
            names.setdefault(key, name)
        for header, column in one.frame.items():
            own = cells.setdefault(headers.setdefault(label_key(header), str(header)), {})
            for key, cell in zip(keys, column.tolist(), strict=True):
                if pd.isna(cell) or (first := own.setdefault(key, cell)) == cell:
                    continue
                if not isinstance(cell, str) or label_key(cell) != label_key(first):
                    text = f"{header} of {names[key]} is {cell} here, and {first} in another file."
                    log.refuse(f"{text} Keep one.", one.places[key], f"two of {header}")
    columns = {header: [own.get(key, np.nan) for key in names] for header, own in cells.items()}
    return pd.DataFrame(columns, pd.Index(list(names.values()), name="Asset"))


def _asset_rows(table: CellTable, priced: Collection[str], log: Diagnostics) -> AssetRows | None:
    """Find the rows of assets, with their column of names first."""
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
