"""The ranges Covariance and Correlation: square, and labelled on both edges."""

from dataclasses import replace

import numpy as np
import pandas as pd

from lgp_addin.reading.cells.headers import TITLE_ROWS
from lgp_addin.reading.cells.numbers import read_number, read_numbers
from lgp_addin.reading.cells.table import NUMBER, Addresses, CellTable, Floats, Indexes
from lgp_addin.reading.cells.vocabulary import NO_VOLATILITY, PAST, SHORT_PERIODS, VOLATILITIES
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.ranges.assets import AssetRows
from lgp_addin.spreadsheet.grid import Place
from lgp_engine.errors import Subject
from lgp_engine.labels import label_key

_WILDEST = 3.0  # a year: no asset class comes near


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


def read_covariance(
    table: CellTable, assets: AssetRows, log: Diagnostics, *, correlations: bool = False
) -> pd.DataFrame | None:
    """Return the covariance of the assets, in their order. Other rows and columns are ignored.

    A table with ones on its diagonal holds `correlations`, if Assets gives the volatilities.
    """
    column = volatility_column(assets)
    if column is None or not (correlations or has_unit_diagonal(table, assets)):
        read = _read_square(table, assets, "covariance", log)
        values = _mirrored(*read, assets.names, "covariance", log) if read else None
    else:
        faults, volatilities = len(log.faults), read_volatilities(assets, column, log)
        values = read_correlation(table, assets, log)
        if values is None or len(log.faults) > faults:
            return None
        values = values * np.outer(volatilities, volatilities)
        log.note(
            f'{table.name} holds correlations. They are combined with the column "'
            f'{assets.headers[column]}" of Assets, as the volatility of a year.',
            assets.header.place(0, column),
        )
    if values is None:
        return None
    return pd.DataFrame(values, index=assets.index, columns=assets.index, copy=False)


def has_unit_diagonal(table: CellTable, assets: AssetRows) -> bool:
    """Tell whether the first assets each have 1, 100 or nothing against themselves."""
    table = under_title(table)
    left, top = (
        {label_key(label): at for at, label in enumerate(labels) if at}
        for labels in (table.column_labels(0), table.row_labels(0))
    )
    keys = [key for key in assets.rows if key in left and key in top][:50]
    own = Diagnostics()
    found = [read_number(table, left[key], top[key], "", "allowed", own) for key in keys]
    return len(keys) > 1 and (set(found) <= {1, None} or set(found) == {100})


def volatility_column(assets: AssetRows) -> int | None:
    """Return the column Volatility of Assets, or else the first such one, a forecast first."""
    ranks = [
        (bool(SHORT_PERIODS.search(name)), bool(PAST.search(name)), at)
        for at, name in enumerate(assets.headers)
        if at and VOLATILITIES.search(name) and not NO_VOLATILITY.search(name)
    ]
    best = min(ranks)[-1] if ranks else None
    return assets.columns.get("volatility") or best


def read_volatilities(assets: AssetRows, column: int, log: Diagnostics) -> Floats:
    """Return a column of volatilities as fractions. Firms publish 16.5 for 16.5%."""
    name, body = assets.headers[column], assets.body
    values = read_numbers(body, column, name, "refused", log, assets.names)
    if np.isnan(values).any():
        return values
    if SHORT_PERIODS.search(name) and "annual" not in name.casefold():
        log.warn(
            f'"{name}" is taken for the volatility of a year. If it is that of a shorter period, '
            "multiply it by the square root of the periods in a year.",
            assets.header.place(0, column),
        )
    signed = any("%" in label for label in body.column_labels(column))
    if not signed and np.median(values) > 0.8 and values.max() > 2:
        log.note(f"{name} is read in per cent: 16 is 16%.", assets.header.place(0, column))
        values = values / 100
    for row in np.flatnonzero((values < 0) | (values > _WILDEST)).tolist():
        hint = f"Did you mean {values[row]:g}%?" if values[row] > 0 else "It cannot be negative."
        text = f"{name} of {assets.names[row]} is {values[row]:.0%} a year. {hint}"
        log.refuse(text, body.place(row, column), "no volatility")
    if 0.8 < np.median(values) <= _WILDEST and not signed:
        text = f"{name} is read in fractions, so 1 is 100%. For 1%, type 1% or 0.01."
        log.warn(text, assets.header.place(0, column))
    return values


def read_correlation(table: CellTable, assets: AssetRows, log: Diagnostics) -> Floats | None:
    """Return the correlations of the assets, from a triangle or a square, from -1 to 1."""
    read = _read_square(table, assets, "correlation", log)
    if read is None:
        return None
    values, square = read
    in_percent = np.count_nonzero(abs(values) > 1) > np.count_nonzero(abs(values) <= 1)
    values = values / 100 if in_percent else values
    np.fill_diagonal(values, np.nan_to_num(values.diagonal(), nan=1))
    wrong = (abs(values) > 1 + 1e-9) | np.diag(abs(values.diagonal() - 1) > 1e-6)
    for row, column in np.argwhere(wrong)[:200].tolist():
        remedy = "With itself it is 1." if row == column else "It must lie from -1 to 1."
        log.refuse(
            f"The correlation of {assets.names[row]} with {assets.names[column]} is "
            f"{values[row, column]:g}. {remedy}",
            square.place(row, column),
            remedy,
        )
    return None if wrong.any() else _mirrored(values, square, assets.names, "correlation", log)


def _read_square(
    table: CellTable, assets: AssetRows, what: str, log: Diagnostics
) -> tuple[Floats, Addresses] | None:
    """Return the figures in the order of the assets, with NaN for a blank, and their cells."""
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
            whose = f"In the column {assets.names[column]}, the {what}"
            values[:, column] = read_numbers(square, column, whose, "allowed", log, assets.names)
    cells = replace(addresses, rows=addresses.rows[rows], columns=addresses.columns[columns])
    return None if len(log.faults) > faults else (values, cells)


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
    values: Floats, square: Addresses, names: list[str], what: str, log: Diagnostics
) -> Floats | None:
    """Fill blanks from across the diagonal: spreadsheets' own covariance tools give a triangle."""
    blank = np.isnan(values)
    if not blank.any():
        return values
    for row, column in np.argwhere(np.tril(blank & blank.T))[:200].tolist():
        whose = "variance of" if row == column else f"{what} of {names[row]} with"
        log.refuse(
            f"The {whose} {names[column]} is blank. Type a number: a blank is never taken as 0.",
            square.place(row, column),
            f"blank {what}",
        )
    if what == "covariance":  # correlations are published as a triangle
        log.note("Blank cells of Covariance were filled from across the diagonal.")
    return None if (blank & blank.T).any() else np.where(blank, values.T, values)
