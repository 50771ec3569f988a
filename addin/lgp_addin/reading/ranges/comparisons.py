"""A comparison matrix: labelled or bare, with judgments that a spreadsheet may have mangled."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lgp_addin.reading.cells.headers import word
from lgp_addin.reading.cells.ratios import SCALE, read_ratios
from lgp_addin.reading.cells.sizes import MAX_COMPARED
from lgp_addin.reading.cells.spelling import Unreadable, is_missing, parse_ratio
from lgp_addin.reading.cells.table import TEXT, CellTable, as_table, compact, shown, whole_table
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.ranges.covariance import under_title
from lgp_addin.spreadsheet.grid import Cell, Grid, Place
from lgp_engine.errors import Subject
from lgp_engine.labels import did_you_mean, label_key

# What a hand-made matrix often has at its edge.
_BESIDE = ("sum", "total", "weight", "weights", "priority", "priorities", "note", "notes")


@dataclass(frozen=True, eq=False)
class Matrix:
    """Judgments with NaN where none was given, and the cell of each objective's label."""

    frame: pd.DataFrame
    places: list[Place]
    labelled: bool = True


def read_matrix(
    grid: Grid, part: str, objectives: Sequence[str], log: Diagnostics
) -> Matrix | None:
    """Return the matrix, or None if it is refused or holds no judgment at all.

    A matrix with no labels takes those of `objectives`, in their order, or else 1, 2, 3.
    """
    table = whole_table(grid, log)
    if table is None:
        return None
    faults = len(log.faults)
    labelled = any(_is_name(cell) for cell in (*table.cells[:3].flat, *table.cells[:, 0]))
    found = _by_label(table, log) if labelled else _by_position(table, objectives, log)
    if found is None:
        return None
    square, labels, places = found
    size = len(labels)
    if size > 1 and not square.kinds[~np.eye(size, dtype=bool)].any():
        return None
    if size > MAX_COMPARED:
        log.refuse(
            f"{size} objectives are compared, and the limit is {MAX_COMPARED}. "
            "Compare fewer, or give each goal a Priority.",
            table.place(),
        )
        return None
    values = read_ratios(square, labels, log)
    positions, corner = {label_key(label): at for at, label in enumerate(labels)}, table.place()

    def locate(subject: Subject) -> Place:
        row, column = (positions.get(label_key(name)) for name in (subject.row, subject.column))
        if row is None or column is None:
            return corner if row is column is None else places[row or column or 0]
        return square.place(row, column)

    log.locate(part, locate)
    if len(log.faults) > faults:
        return None
    names = pd.Index(labels)
    return Matrix(pd.DataFrame(values, index=names, columns=names), places, labelled)


def _is_name(cell: Cell) -> bool:
    if not isinstance(cell, str) or not any(map(str.isalpha, cell)) or is_missing(cell):
        return False
    try:
        parse_ratio(cell)
    except Unreadable:
        return True
    return False


def _by_position(
    table: CellTable, objectives: Sequence[str], log: Diagnostics
) -> tuple[CellTable, list[str], list[Place]] | None:
    size = max(table.height, table.width)  # a triangle with no diagonal lacks a row or a column
    if size - min(table.height, table.width) > 1 or (objectives and len(objectives) != size):
        goals = f", and the goals have {len(objectives)} objectives" if objectives else ""
        log.refuse(
            f"{table.name} has {table.height} rows and {table.width} columns with no labels{goals}."
            " Select a square table, with the objectives' names along its top and left.",
            table.place(),
        )
        return None
    if table.height != table.width and table.kinds.diagonal().any():
        log.refuse(
            f"{table.name} has {table.height} rows but {table.width} columns. "
            "Select a square table.",
            table.place(),
        )
        return None
    if objectives:
        log.warn(
            "The comparisons have no labels, so they are taken in the order of the goals: "
            f"{', '.join(objectives)}.",
            table.place(),
        )
    rows = [list(row) for row in table.cells] + [[]] * (size - table.height)
    start = table.place()
    grid = Grid(table.name, rows, start.sheet, start.row, start.column, (), table.date1904)
    square = as_table(grid, size)
    labels = list(objectives) or [str(number + 1) for number in range(size)]
    return square, labels, [square.place(row, 0) for row in range(size)]


def _by_label(
    table: CellTable, log: Diagnostics
) -> tuple[CellTable, list[str], list[Place]] | None:
    table = under_title(compact(table))
    left, top = table.column_labels(0), table.row_labels(0)
    if not any(map(_is_name, left[1:])) or not any(map(_is_name, top[1:])):
        if not table.kinds[1:, 1:].any() or not any(left[1:] + top[1:]):
            return None  # a template's frame, not yet filled in
        _refuse_edges(table, log)
        return None
    faults = len(log.faults)
    rows = _edge(table, left, top, ("row", "column"), log)
    columns = _edge(table.turned(), top, left, ("column", "row"), log)
    if len(log.faults) > faults:
        return None
    down = np.array(list(rows.values()), np.intp)
    across = np.array([columns[key] for key in rows], np.intp)
    places = [table.place(row, 0) for row in down]
    return table.rows(down).columns(across), [left[row] for row in down], places


def _refuse_edges(table: CellTable, log: Diagnostics) -> None:
    words = [(row, at) for row, at in np.argwhere(table.kinds == TEXT).tolist()]
    words = [pair for pair in words if _is_name(table.cells[pair])]
    if len(words) == 1:
        text = f"This judgment is {shown(table.cells[words[0]])}. {SCALE}."
    else:
        text = f"{table.name} has names on one edge only. Include them along its top and its left."
    log.refuse(text, table.place(*words[0]) if len(words) == 1 else table.place())


def _edge(
    table: CellTable, labels: list[str], others: list[str], edges: tuple[str, str], log: Diagnostics
) -> dict[str, int]:
    """Return the row of each name on the left edge. Spare rows, which have none, are skipped."""
    known = [label_key(label) for label in others]
    own = {label_key(label) for label in labels[1:]}
    unmatched = [label for label in others[1:] if label_key(label) not in own]
    found: dict[str, int] = {}
    for row, label in enumerate(labels[1:], 1):
        key, place = label_key(label), table.place(row, 0)
        if not key:
            continue
        if found.setdefault(key, row) != row:
            log.refuse(f'"{label}" has a second {edges[0]} here. Keep one.', place)
        elif key not in known[1:] and word(label) not in _BESIDE:
            log.refuse(
                f'"{label}" has a {edges[0]} but no {edges[1]}. Both edges must list the same '
                f"objectives.{did_you_mean(label, unmatched)}",
                place,
            )
        elif key not in known[1:]:
            del found[key]
    return found
