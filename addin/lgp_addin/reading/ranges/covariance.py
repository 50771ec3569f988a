"""The Covariance range: square, and labelled on both edges."""

import numpy as np
import pandas as pd

from lgp_addin.reading.cells.headers import TITLE_ROWS
from lgp_addin.reading.cells.numbers import read_numbers
from lgp_addin.reading.cells.table import NUMBER, CellTable, Indexes
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.ranges.assets import AssetRows
from lgp_addin.spreadsheet.grid import Place
from lgp_engine.errors import Subject
from lgp_engine.labels import label_key


def under_title(table: CellTable) -> CellTable:
    """Return a square table from its top edge on, without the title rows above it."""
    if table.kinds[0, 1:].all():
        return table
    filled = np.count_nonzero(table.kinds[:TITLE_ROWS, 1:], axis=1)
    return table.rows(slice(int(np.argmax(2 * filled > filled.max())), None))


def is_square(table: CellTable) -> bool:
    """Tell whether most names on the left edge are also on the top edge."""
    table = under_title(table)
    left, edge = table.rows(slice(1, 11)).column_labels(0), table.row_labels(0)[1:]
    if left and left == edge[:10]:
        return True
    top = set(map(label_key, edge))
    return 2 * sum(label_key(label) in top for label in left) > len(left)


def read_covariance(table: CellTable, assets: AssetRows, log: Diagnostics) -> pd.DataFrame | None:
    """Return the covariance of the assets, in their order. Other rows and columns are ignored."""
    table = under_title(table)
    faults = len(log.faults)
    rows = _positions(table, "row", assets, log)
    columns = _positions(table.turned(), "column", assets, log) if rows is not None else None
    if rows is None or columns is None:
        return None
    addresses, positions = table.addresses, assets.rows

    def locate(subject: Subject) -> Place:
        row, column = (positions.get(label_key(name)) for name in (subject.row, subject.column))
        return addresses.place(
            0 if row is None else rows[row], 0 if column is None else columns[column]
        )

    log.locate("covariance", locate)
    values = table.values.take(rows, axis=0).take(columns, axis=1)
    if np.isnan(values).any():
        square = table.rows(rows).columns(columns)
        for column in np.flatnonzero((square.kinds > NUMBER).any(axis=0)).tolist():
            what = f"In the column {assets.names[column]}, the covariance"
            values[:, column] = read_numbers(square, column, what, "allowed", log, assets.names)
        if len(log.faults) == faults:
            values = _mirrored(values, square, assets.names, log)
    if len(log.faults) > faults:
        return None
    return pd.DataFrame(values, index=assets.index, columns=assets.index, copy=False)


def _positions(table: CellTable, edge: str, assets: AssetRows, log: Diagnostics) -> Indexes | None:
    """Return where each asset is on the left edge."""
    labels = table.column_labels(0)
    if labels[1:] == assets.names:
        return np.arange(1, len(labels))
    found: dict[str, int] = {}
    for row, label in enumerate(labels[1:], 1):
        if (key := label_key(label)) in assets.rows and found.setdefault(key, row) != row:
            log.refuse(
                f'{table.name} has a second {edge} for "{label}": the first is '
                f"{table.place(found[key], 0)}. Keep one.",
                table.place(row, 0),
            )
    if not found:
        log.refuse(
            f"No {edge} of {table.name} is labelled with an asset's name. The names must stand "
            "along its top and down its left, inside the range: assets are matched by name.",
            table.place(),
        )
        return None
    others = [label for label in labels[1:] if label_key(label) not in found]
    absent = assets.refuse_absent(found, others, f"{edge} in {table.name}", log)
    return None if absent else np.array([found[key] for key in assets.rows], np.intp)


def _mirrored(
    values: np.ndarray, square: CellTable, names: list[str], log: Diagnostics
) -> np.ndarray:
    """Fill blanks from across the diagonal: spreadsheets' own covariance tools give a triangle."""
    blank = np.isnan(values)
    if not blank.any():
        return values
    for row, column in np.argwhere(np.tril(blank & blank.T))[:200].tolist():
        what = "variance of" if row == column else f"covariance of {names[row]} with"
        log.refuse(
            f"The {what} {names[column]} is blank. Type a number: a blank is never taken as 0.",
            square.place(row, column),
        )
    log.note(f"Blank cells of {square.name} were filled from across the diagonal.")
    return np.where(blank, values.T, values)
