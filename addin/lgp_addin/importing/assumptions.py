"""Capital market assumptions: the triangle of correlations in a table of assets."""

import re
from dataclasses import dataclass

import numpy as np

from lgp_addin.reading.cells.headers import TITLE_ROWS
from lgp_addin.reading.cells.numbers import read_numbers
from lgp_addin.reading.cells.spelling import is_number
from lgp_addin.reading.cells.table import CellTable
from lgp_addin.reading.cells.vocabulary import VOLATILITIES
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.ranges.assets import header_row
from lgp_engine.labels import label_key, listed

_ONE = re.compile(r"1([.,]0*)?|100([.,]0*)? ?%?")
_MOST_ROWS = 200  # of asset classes
_HEADINGS = 3  # rows, such as "Equities", that may stand between two assets


@dataclass(frozen=True, eq=False)
class Assumptions:
    """A table in two parts, each with a header row and with the assets' names first."""

    facts: CellTable
    correlations: CellTable


def split_assumptions(table: CellTable, log: Diagnostics) -> Assumptions | None:
    """Part the correlations from the other columns, if a table has any."""
    if table.width < 3 or table.height < 3:
        return None
    table = _without_stairs(table, log)
    named, whole = _by_names(table)
    return named if whole else _by_diagonal(table, log) or named


def stacked_parts(table: CellTable) -> list[CellTable]:
    """Part a table of assets from the correlations under it, which are headed by their names."""
    names: set[str] = set()
    for row, label in enumerate(table.rows(slice(_MOST_ROWS)).column_labels(0)):
        labels = {label_key(one) for one in table.row_labels(row)[1:] if one and not is_number(one)}
        if len(labels) > 1 and labels <= names:
            filled = np.flatnonzero(np.count_nonzero(table.kinds[:row], axis=1) > 1)
            parts = table.rows(slice(filled.max(initial=0) + 1)), table.rows(slice(row, None))
            below = set(map(label_key, parts[1].column_labels(0)))
            if labels <= below:
                return [one.columns(np.flatnonzero(one.kinds.any(axis=0))) for one in parts]
        names.add(label_key(label))
    return [table]


def _without_stairs(table: CellTable, log: Diagnostics) -> CellTable:
    """Put in one row the headers that J.P. Morgan stacks over the names, the lowest first."""
    for first in range(2, min(table.height, TITLE_ROWS)):
        figures = [at for at, label in enumerate(table.row_labels(first)) if is_number(label)]
        if len(figures) > 2:
            break
    else:
        return table
    names = figures[0] - 1
    steps = [row for row in range(first)[::-1] if names >= 0 and table.kinds[row, names]]
    steps = steps[: len(figures) - 1]  # the first row has one correlation, and a title may be above
    labels, columns = [table.label(row, names) for row in steps], figures[: len(steps)]
    if len(steps) < 2 or table.kinds[steps][:, columns].any():
        return table
    if not any(map(VOLATILITIES.search, labels)):
        return table
    log.note(
        f"The stacked headers are read from the lowest up: {listed(labels)}.",
        table.place(steps[0], names),
    )
    cells = {
        (0, at): label for at, label in zip([names, *columns], ["Asset", *labels], strict=True)
    }
    return table.rows(np.array([steps[-1], *range(first, table.height)])).relabelled(cells)


def _by_names(table: CellTable) -> tuple[Assumptions | None, bool]:
    """Find columns that bear the assets' names, and tell whether every asset has one."""
    top = header_row(table)
    headers = [label_key(label) for label in table.row_labels(top)]
    rows = top + 1 + np.flatnonzero(np.count_nonzero(table.kinds[top + 1 :], axis=1) > 1)
    known = set(headers) - {""}
    firsts = [table.row_labels(row) for row in rows[:3].tolist()]
    for at in range(table.width):
        if not any(label_key(row[at]) in known for row in firsts):
            continue
        labels = table.rows(rows).column_labels(at)
        names = {label_key(one): int(row) for one, row in zip(labels, rows, strict=True) if one}
        columns = [column for column, key in enumerate(headers) if key in names and column != at]
        diagonal = [table.label(names[headers[column]], column) for column in columns]
        numbered = all(len(label) < 4 and is_number(label) for label in labels)
        if len(columns) > max(1, len(names) / 2) and not numbered:
            others = [one for one in diagonal if is_number(one) and not _ONE.fullmatch(one)]
            if 2 * len(others) < len(diagonal):
                own = table.rows(np.array([top, *rows]))
                return _parted(own, at, columns), len(columns) == len(names)
    return None, False


def _by_diagonal(table: CellTable, log: Diagnostics) -> Assumptions | None:
    """Find ones that run down to the right, under numbers, short names or no headers at all."""
    if table.height > table.width * _HEADINGS + 60:
        return None
    labels = [table.row_labels(row) for row in range(table.height)]
    ones = np.array([[bool(_ONE.fullmatch(label)) for label in row] for row in labels])
    figures = np.array([any(map(is_number, row)) for row in labels])

    def chain(row: int, column: int) -> list[int]:
        below = (row + np.flatnonzero(figures[row:]))[: table.width - column]
        run = np.cumprod(ones[below, column + np.arange(len(below))])
        return list(below[: run.sum()].tolist())

    chains = [(chain(row + 1, column), column) for row, column in np.argwhere(ones[1:60])]
    for rows, left in sorted(chains, key=lambda one: -len(one[0]))[:5]:
        columns = list(range(left, left + len(rows)))
        body = table.rows(np.array(rows))
        square = np.array([read_numbers(body, at, "", "gaps", Diagnostics()) for at in columns])
        pairs = np.fmax(square, square.T)[np.triu_indices(len(rows), 1)] / square[0, 0]
        if len(rows) < 3 or not (abs(pairs) <= 1).all() or np.isin(pairs, (0, 1)).all():
            continue
        rest = [at for at in range(table.width) if at not in columns]
        texts = [
            at
            for at in rest
            if len(set(filter(None, own := body.column_labels(at)))) == len(rows)
            and not all(map(is_number, own))
        ]
        if not texts or figures[rows[-1] + 1 : rows[-1] + 2].any() & ones[rows[-1] + 1 :].any():
            continue
        top = max(range(rows[0]), key=lambda row: (np.count_nonzero(table.kinds[row, rest]), row))
        names = body.column_labels(texts[0])
        # Some firms write each name over its column's 1, inside the empty triangle.
        cells = {(0, at): name for at, name in zip(columns, names, strict=True)}
        cells |= {(1 + row, left + at): "" for at, row in np.argwhere(np.isnan(square)).tolist()}
        log.note(
            "The columns of correlations are taken to be in the order of the rows.",
            table.place(rows[0], left),
        )
        return _parted(table.rows(np.array([top, *rows])).relabelled(cells), texts[0], columns)
    return None


def _parted(table: CellTable, names: int, columns: list[int]) -> Assumptions:
    rest = [at for at in range(table.width) if at != names and at not in columns]
    return Assumptions(
        table.columns(np.array([names, *rest])), table.columns(np.array([names, *columns]))
    )
