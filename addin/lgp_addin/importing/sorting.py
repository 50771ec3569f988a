"""Telling what each of an analyst's files holds, so that nobody has to say."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from lgp_addin.errors import Refusal
from lgp_addin.importing.files import files_in
from lgp_addin.importing.gathering import tables_of
from lgp_addin.importing.held_assets import holds_positions
from lgp_addin.importing.naming import stem_of
from lgp_addin.importing.rates import holds_rates
from lgp_addin.importing.statements import headed_sections
from lgp_addin.reading.cells.dates import parse_date
from lgp_addin.reading.cells.fields import PRICES, field_of, is_date_header
from lgp_addin.reading.cells.headers import word
from lgp_addin.reading.cells.numbers import read_numbers
from lgp_addin.reading.cells.spelling import is_number
from lgp_addin.reading.cells.table import CellTable
from lgp_addin.reading.cells.vocabulary import DIVIDEND_AMOUNTS, POSITION_FIELDS
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.history.calendars import find_calendar
from lgp_addin.reading.history.date_columns import has_dates
from lgp_addin.reading.history.dividends import lists_dividends
from lgp_addin.reading.history.histories import holds_prices
from lgp_addin.reading.ranges.assets import header_row

KINDS = ("prices", "returns", "highs", "dividends", "assets", "positions", "rates")

_SAMPLE, _COLUMNS = 400, 40  # rows and columns that are looked at
# Only a name tells highs from closes. In any other place it could be a fund's: "High Yield".
_NAMED = {
    "highs": "highs|(^|daily )high$",
    "dividends": "dividends|distributions",
    "returns": "returns",
}


def sort_files(paths: Sequence[Path]) -> dict[str, list[Path]]:
    """Return the files under each of `KINDS`. A workbook's sheets may be of several."""
    log = Diagnostics()
    found: dict[str, list[Path]] = {kind: [] for kind in KINDS}
    for path in files_in(paths, log):
        with log.catching():
            tables = tables_of(path, log, ragged=True)
            several = len(tables) > 1
            titles = [
                t.addresses.sheet.rpartition("]")[2] if several else stem_of(path) for t in tables
            ]
            named = set(map(str.casefold, titles))
            # In a workbook of LGP's, goals and results are no data, though trades look like some.
            ours = {"assets", "goals"} <= named
            kinds = named & set(KINDS) if ours else set(map(_kind, tables, titles))
            # Beside a history or positions, a sheet of other words is the vendor's cover page.
            if len(kinds) > 1 and "assets" not in named:
                kinds.discard("assets")
            for kind in kinds:
                found[kind].append(path)
    log.settle()
    return found


def _kind(table: CellTable, title: str) -> str:
    if _lists_payments(table.rows(slice(_SAMPLE))):
        return "dividends"
    if _lists_positions(table):
        return "positions"
    sample = table.rows(slice(_SAMPLE))
    if holds_rates(sample):
        return "rates"
    labels = sample.row_labels(header_row(sample))
    fields = set(map(field_of, labels))
    known = all(field_of(label) or is_date_header(label) for label in labels)
    listing = _names_each_row_once(sample) and not known
    if lists_dividends(sample) and not (listing and _has_many_figures(sample)):
        return "dividends"
    one_date = sample.height == 2 and parse_date(sample.cells[1, 0]) is not None
    if not find_calendar(sample) and (listing or not (one_date or has_dates(sample))):
        return "assets"
    if fields & set(PRICES):
        return "prices"
    words = re.sub(r"[\W_]+", " ", title.casefold())
    named = next((kind for kind, name in _NAMED.items() if re.search(name, words)), None)
    if named == "returns" and sample.height > 24:  # long enough to tell: "total returns index"
        named = None
    if not named and fields & {"dividend", "split"} and known:
        return "dividends" if "dividend" in fields else "prices"
    return named or ("prices" if holds_prices(sample) or _is_all_high(sample) else "returns")


def _lists_payments(table: CellTable) -> bool:
    """Asset, Date, Amount: with no quantity or price beside it, the amount is no holding."""
    labels, amounts = table.row_labels(header_row(table)), set(DIVIDEND_AMOUNTS) - {"value"}
    others = [label for label in labels if word(label) not in amounts]
    roles = {POSITION_FIELDS.get(word(label), ("",))[0] for label in others}
    fields = set(map(field_of, others))
    headed = len(others) < len(labels) and "asset" in fields and any(map(is_date_header, others))
    valued = roles & {"shares", "price", "value"} or fields & set(PRICES)
    return headed and not valued and not _has_many_figures(table)


def _is_all_high(table: CellTable) -> bool:
    """Some return is 0 or less, in all but the shortest table."""
    figures = [
        read_numbers(
            table.rows(slice(header_row(table) + 1, None)), column, "", "gaps", Diagnostics()
        )
        for column in range(1, min(table.width, _COLUMNS))
    ]
    known = np.concatenate([[], *figures])
    known = known[~np.isnan(known)]
    return bool(len(known) and known.min() > 0 and np.median(known) > 2)


def _lists_positions(table: CellTable) -> bool:
    try:
        if holds_positions(table, {}, Diagnostics()):
            return True
    except Refusal:  # a ledger of trades, which the reader of positions refuses in its own words
        return True
    # Nothing but names and how much of each: a file of assets would say more, or less.
    return any(
        {"shares", "value"} & set(one.columns)
        and "weight" not in one.columns
        and len(one.columns) == table.width
        and not any(map(is_date_header, one.header.row_labels(0)))
        for one in headed_sections(table.rows(slice(_SAMPLE)))
    )


def _names_each_row_once(table: CellTable) -> bool:
    """A list of assets does, though it has a column of dates. A history repeats its names."""
    body = table.rows(slice(header_row(table) + 1, None))
    for column in range(min(body.width, 3)):
        labels = body.column_labels(column)
        names = {
            label
            for label in labels
            if any(map(str.isalpha, label)) and not is_number(label)
            if sum(map(str.isdigit, label)) < 4 or re.fullmatch(r"[A-Z]{2}[A-Z\d]{10}", label)
        }
        if len(names) > 0.9 * len(labels) > 0:
            return True
    return False


def _has_many_figures(table: CellTable) -> bool:
    """A list of payments has one figure in a row, or two."""
    return sum(map(is_number, table.row_labels(table.height - 1))) > 2
