"""Where the dates of a history are, and the row in which its figures begin."""

import numpy as np

from lgp_addin.reading.cells.dates import is_written_date, parse_date
from lgp_addin.reading.cells.fields import is_date_header
from lgp_addin.reading.cells.headers import TITLE_ROWS, word
from lgp_addin.reading.cells.spelling import is_number
from lgp_addin.reading.cells.table import NUMBER, TEXT, CellTable
from lgp_addin.reading.cells.vocabulary import DATE_PARTS, MONTHS

SAMPLE = 12  # rows that are looked at to tell what a column holds
LEADING = 12  # columns in which the date is looked for


def is_header(table: CellTable) -> bool:
    """Tell whether a table's first row holds names alone."""
    return not _holds_decimals(table, 0) and not any(
        parse_date(cell) and not str(cell).replace(".0", "").isdigit()
        for cell in table.cells[0, :3]
    )


def has_dates(table: CellTable) -> bool:
    """Tell whether a table can be a history."""
    return table.height > 2 and (runs_across(table) or date_column(table) is not None)


def date_column(table: CellTable) -> int | None:
    """Return the column of dates. Prices can pass for serial numbers, so other signs count too."""
    step = 1 + table.height // (2 * SAMPLE)
    sample = table.rows(slice(min(1, table.height - 1), None, step))
    best, best_score = None, 0
    for column in sorted({*range(min(table.width, LEADING)), table.width - 1}):
        cells = sample.cells[sample.kinds[:, column] > 0, column]
        days = [cell for cell in cells if parse_date(cell, table.date1904) is not None]
        if not days:
            continue
        top = table.rows(slice(TITLE_ROWS)).column_labels(column)
        headed = any(is_date_header(label) for label in top if label[:1].isalpha() or "<" in label)
        if not headed and 2 * len(days) < len(cells):
            continue
        written = all(map(is_written_date, days))
        first = column == 0 and 2 * len(days) >= len(cells)
        score = 4 * (written and 2 * len(days) >= len(cells)) + 2 * headed + first
        if score > best_score:
            best, best_score = column, score
    return best


def runs_across(table: CellTable) -> bool:
    """Tell whether the dates stand along the top, and the assets down the left."""

    def dated(cells: np.ndarray) -> bool:
        return 2 * sum(parse_date(cell, table.date1904) is not None for cell in cells) > len(cells)

    left = table.cells[1 : 2 * SAMPLE, 0]
    return table.width > 2 and dated(table.cells[0, 1:SAMPLE]) and not dated(left)


def _figures(table: CellTable, row: int) -> int:
    """Count the numbers among a row's first cells."""
    kinds, cells = table.kinds[row, :LEADING], table.cells[row, :LEADING]
    return int((kinds == NUMBER).sum()) + sum(map(is_number, cells[kinds == TEXT]))


def first_row(table: CellTable, dates: int) -> int:
    """Return the first row of figures, even if its date is mistyped."""
    top = table.rows(slice(TITLE_ROWS))
    labels = top.column_labels(dates)
    dated = [parse_date(cell, table.date1904) is not None for cell in top.cells[:, dates]]
    start = next(
        (row for row in range(top.height) if all(dated[row : row + 3]) and _figures(top, row)),
        dated.index(True) if any(dated) else 1,
    )
    # "Start date", above a vendor's header, is a fact about the file. The lowest one is the header.
    headed = [row for row in range(start) if is_date_header(labels[row])]
    below = headed[-1] + 1 if headed else 1
    while start > below and (dated[start - 1] or _holds_decimals(top, start - 1)):
        start -= 1
    if headed and any(_figures(top, row) for row in range(below, start)):
        return next(row for row in range(below, start) if _figures(top, row))
    return start


def _holds_decimals(table: CellTable, row: int) -> bool:
    """A header can hold tickers such as 7203, but not 72.03."""
    labels = table.row_labels(row)[:LEADING]
    return any(is_number(label) and not label.isdigit() for label in labels)


def all_date_columns(rows: list[list[str]], body: CellTable, dates: int) -> list[int]:
    """Return the date column, and any others: some vendors give each asset its own dates."""
    found = [dates]
    for at in range(dates + 2, body.width - 1):
        kind = body.kinds[0, at]
        headed = is_date_header(rows[-1][at])
        written = kind != NUMBER and (kind != TEXT or not is_number(body.cells[0, at]))
        if (headed or written) and parse_date(body.cells[0, at], body.date1904) is not None:
            found.append(at)
    return found


def with_whole_dates(table: CellTable) -> CellTable:
    """Return a table whose columns Year, Month and perhaps Day are one column of dates."""
    for top in range(min(table.height - 1, SAMPLE)):
        labels = table.rows(slice(top, top + 1)).columns(slice(LEADING)).row_labels(0)
        found = {DATE_PARTS.get(word(label)): at for at, label in enumerate(labels)}
        if "year" not in found or "month" not in found:
            continue
        if any(map(is_written_date, table.cells[top + 1, :LEADING])):
            break  # they only repeat parts of the date
        columns = [found[part] for part in ("year", "month", "day") if part in found]
        texts = {}
        for row in range(top + 1, table.height):
            parts = [table.label(row, at) for at in columns]
            parts[1] = str(MONTHS.get(word(parts[1]), parts[1]))
            if len(parts[0]) == 4 and is_written_date(text := "-".join(parts)):
                texts[row, columns[0]] = text
        if 2 * len(texts) >= table.height - top:
            kept = [at for at in range(table.width) if at not in columns[1:]]
            return table.relabelled(texts | {(top, columns[0]): "Date"}).columns(np.array(kept))
    return table
