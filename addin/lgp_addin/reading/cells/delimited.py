"""Text with separators, from a CSV file or pasted into one column, split into cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from io import StringIO
from itertools import islice

from lgp_addin.errors import Fault, Refusal
from lgp_addin.reading.cells.sizes import MAX_CELLS
from lgp_addin.reading.cells.table import TextGrid
from lgp_addin.spreadsheet.grid import Grid, Place

_SEPARATORS = "\t;|,"  # the earlier one wins a tie, since commas also stand in numbers
_DECLARED = re.compile(r'"?sep=(.)"?[;,\t ]*\r?\n', re.I)
_SAMPLE_LINES = 200


def split_text(text: str, name: str) -> Grid:
    """Return the cells of a text. Row numbers are line numbers, except after a quoted break."""
    declared = _DECLARED.match(text)
    if declared and declared[1] in _SEPARATORS:
        separator, text = declared[1], "\n" + text[declared.end() :]
    else:
        separator = _separator(text)
    if separator == " ":
        text = re.sub(r"[ \t]+(?=[\r\n]|$)", "", text)
    if text.count(separator) + text.count("\n") > 2 * MAX_CELLS:
        cause = f"This file has more than {MAX_CELLS:,} cells, which is the limit. Split it."
        raise Refusal([Fault(cause, Place(name, 1, 1))])
    rows: list[tuple[str, ...]] = []  # millions of lists would keep the garbage collector busy
    try:
        rows.extend(map(tuple, _rows(StringIO(text, newline=""), separator)))
        if text.count('"') % 2 and rows and any("\n" in cell for cell in rows[-1]):
            raise csv.Error(rows.pop())
    except csv.Error:
        cause = 'A quotation mark (") opens here and is never closed. Close it, or remove it.'
        raise Refusal([Fault(cause, Place(name, len(rows) + 1, 1))]) from None
    return TextGrid(name, rows, name, separator=separator)


def spread(grid: Grid) -> Grid:
    """Split a grid whose every row is one cell of text, as when a CSV file is pasted as it is."""
    head = [row for row in islice(grid.rows, _SAMPLE_LINES) if len(row)]
    if any(cell not in (None, "") for row in head for cell in row[1:]):
        return grid
    lines = [row[0] if len(row) and row[0] is not None else "" for row in grid.rows]
    texts = [line for line in lines if isinstance(line, str)]
    if len(texts) < len(lines) or not any(sign in "".join(texts[:9]) for sign in _SEPARATORS):
        return grid
    return replace(grid, rows=split_text("\n".join(texts), grid.sheet or grid.name).rows)


def _rows(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _separator(text: str) -> str:
    """Return the separator that splits the most lines into the same number of cells."""
    lines = list(islice(StringIO(text[:2_000_000], newline=""), _SAMPLE_LINES))

    def agreeing(separator: str) -> int:
        try:
            widths = Counter(len(row) for row in _rows(lines, separator) if len(row) > 1)
        except csv.Error:
            return 0
        return max(widths.values(), default=0)

    counts = {sign: agreeing(sign) for sign in _SEPARATORS if any(sign in line for line in lines)}
    most, filled = max(counts.values(), default=0), sum(bool(line.strip()) for line in lines)
    if (
        3 * most < filled
        and sum(bool(re.search(r"\d +[-+$]?\d", line)) for line in lines) > filled / 2
    ):
        return " "
    # Rows of unequal length disagree with each other, yet a tab or semicolon in most is no chance.
    for sign in _SEPARATORS[:2]:
        if counts.get(sign) and 4 * sum(sign in line for line in lines) > 3 * filled:
            return sign
    return max(counts, key=counts.__getitem__, default=",")
