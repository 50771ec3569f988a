"""Which rows of a history count: not its footers, a stray line, or another table under it."""

import re
from dataclasses import replace
from datetime import time, timedelta
from itertools import pairwise

import numpy as np

from lgp_addin.reading.cells.dates import Days, not_a_date, read_dates
from lgp_addin.reading.cells.fields import is_date_header
from lgp_addin.reading.cells.headers import word
from lgp_addin.reading.cells.spelling import is_missing, is_number
from lgp_addin.reading.cells.table import NUMBER, TEXT, CellTable, shown
from lgp_addin.reading.cells.vocabulary import STATISTICS, SUMMARIES, TOTALS
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.history.layout import Layout
from lgp_addin.spreadsheet.grid import Cell

_TIME = re.compile(r"([^\W\d]{2} )?\d\d?([:h]\d\d(:\d\d)?( ?[A-Za-z.]{1,4}){0,2}|\.\d\d Uhr)")
_SPAN = re.compile(r".*(19|20)\d\d\D.*(19|20)\d\d\b.*")
_STRAYS, _AMONG = 2, 10  # so many rows without a date are let pass, among at least so many with one


def stacked_tables(layout: Layout) -> tuple[Layout, list[CellTable]]:
    """Part a history from the tables under it, each of which begins with its header.

    A header that is merely repeated, over other dates, begins no new table.
    """
    if not layout.columns:
        return layout, []
    body, dates = layout.body, layout.columns[0].dates
    figures = [column.at for column in layout.columns]
    cells = body.cells[:, dates]
    corners = {c for c in set(cells) if isinstance(c, str) and c[-1:] > "9" and is_date_header(c)}
    possible = body.kinds[:, dates] == 0
    if corners:
        possible |= np.fromiter((cell in corners for cell in cells), bool)
    tops = [row for row in np.flatnonzero(possible).tolist() if _holds_names(body, row, figures)]
    if not tops:
        return layout, []
    days = read_dates(body, dates, Diagnostics())
    starts, header = [0], list(map(word, layout.header.row_labels(-1)))
    for top, end in pairwise([*tops, body.height]):
        own = days[top:end][~np.isnat(days[top:end])]
        labels = list(map(word, body.row_labels(top)))
        again = layout.assets is None and 2 * np.isin(own, days[:top]).sum() > len(own)
        if len(own) and (again or any(labels[at] != header[at] for at in figures)):
            starts.append(top)
            header = labels
    first, *others = (body.rows(slice(*span)) for span in pairwise([*starts, body.height]))
    return replace(layout, body=first), others


def dated_rows(
    layout: Layout, dates: int, figures: list[int], payments: bool, log: Diagnostics
) -> tuple[CellTable, Days]:
    """Return the rows that have a date. Of `payments`, only a total can be spared."""
    body = layout.body
    days = read_dates(body, dates, log)
    dated, undated = np.flatnonzero(~np.isnat(days)), np.flatnonzero(np.isnat(days))
    if not len(undated):
        return body, days
    last = dated[-1] if len(dated) and not payments else body.height
    lines = body.addresses.rows
    strays, footers = [], []
    for row in undated[:2000].tolist():
        kinds, cells = body.kinds[row, figures], body.cells[row, figures]
        label, place = body.label(row, dates), body.place(row, dates)
        # A footer stands apart from the last date, or has several lines.
        apart = row > last and lines[-1] - lines[last] > 1 and _is_wordy(label)
        if not ((kinds == NUMBER).any() or any(map(is_number, cells[kinds == TEXT]))):
            # A whole line in one cell, as when it has another separator than the rest.
            digits = sum(map(str.isdigit, label))
            if label[:1].isdigit() and digits > max(8, len(label) / 2) and not kinds.any():
                log.refuse(not_a_date(body.cells[row, dates]), place, "not a date")
        elif (
            SUMMARIES & set(map(word, body.row_labels(row)[: dates + 1]))
            or (TOTALS.match(label) and _is_wordy(label))  # "Total 2023"
            or apart
            or (row > last and (_SPAN.fullmatch(label) or STATISTICS.search(label)))
        ):
            footers.append(row)
        elif not payments and _is_time(body.cells[row, dates]) and len(undated) < len(dated):
            text = "This row has a time of day for its date, so it is no close, and is left out."
            log.note(text, place)
        elif not is_date_header(label):
            strays.append((not_a_date(body.cells[row, dates]), place))
    if footers:
        text = (
            "This row sums up the others, and is left out."
            if len(footers) == 1
            else f"These {len(footers)} rows sum up the others, and are left out."
        )
        log.note(text, body.place(footers[0], 0))
    for text, place in strays:
        if layout.lenient and len(strays) <= _STRAYS + len(dated) // 1000 and len(dated) >= _AMONG:
            log.warn(f"{text} Until then, the row is left out.", place)
        else:
            log.refuse(text, place, "not a date")
    return body.rows(dated), days[dated]


def _holds_names(body: CellTable, row: int, figures: list[int]) -> bool:
    if (body.kinds[row, figures] == NUMBER).any():
        return False
    labels = [label for at in figures if not is_missing(label := body.label(row, at))]
    return 2 * len(labels) > len(figures) and not any(map(is_number, labels))


def _is_wordy(label: str) -> bool:
    """Tell "Std dev" or "10 yr" from a date with a slip in it, such as "31 Fbe 2024"."""
    return any(map(str.isalpha, label)) and sum(map(str.isdigit, label)) <= 4


def _is_time(cell: Cell) -> bool:
    if isinstance(cell, float):
        return 0 < cell < 1
    return isinstance(cell, time | timedelta) or bool(_TIME.fullmatch(shown(cell).strip('"')))
