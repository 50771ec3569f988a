"""A table with a row a year and a column a month, as funds publish their returns."""

import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from lgp_addin.reading.cells.fields import field_of
from lgp_addin.reading.cells.headers import TITLE_ROWS, word
from lgp_addin.reading.cells.numbers import read_numbers
from lgp_addin.reading.cells.table import CellTable
from lgp_addin.reading.cells.vocabulary import MONTH_SERIES, MONTHS, PERCENT
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.history.runs import Quotes, Run
from lgp_engine.labels import label_key

_YEAR = re.compile(r"((?:19|20)\d\d)(?:\D{1,8}|[.,]0+)?")
_NUMBERED = re.compile(r"(?:M?(0?[1-9]|1[0-2])[月월]?|[QT]([1-4])|([1-4])[QT])", re.I)
_WIDEST = 20  # columns: twelve months, the year, a name and some sums


@dataclass(frozen=True, eq=False)
class Calendar:
    header: CellTable  # with any titles
    body: CellTable  # the rows that have a year
    years: int  # their column
    months: dict[int, int]  # by column


def find_calendar(table: CellTable) -> Calendar | None:
    """Return the years and months of a table, down and across or the other way round."""
    for own in (table, table.turned()):
        if 4 < own.width <= _WIDEST and own.height <= 2_000 and (found := _calendar(own)):
            return found
    return None


def calendar_quotes(
    calendar: Calendar, kind: str, default: str, wanted: Collection[str] | None, log: Diagnostics
) -> Quotes | None:
    """Read a run for each month. A column of names may tell a fund from its benchmark."""
    body, months = calendar.body, list(calendar.months.values())
    if months[0] > months[-1] and sum(np.diff(months) < 0) == 1:
        log.refuse(
            "These months begin in the middle of a year, so it cannot be told which year each "
            "belongs to. Give a row for each calendar year, from January to December.",
            calendar.header.place(-1, min(calendar.months)),
        )
        return None
    labels = body.column_labels(calendar.years)
    years = np.array([int(label[:4]) for label in labels])
    naming = [
        at
        for at in range(min(calendar.months))
        if at != calendar.years
        and (len(set(years)) < len(years) or field_of(calendar.header.label(-1, at)) == "asset")
        and all(body.column_labels(at))
    ]
    names = np.array(body.column_labels(naming[0]) if naming else [default] * body.height)
    titles = " ".join(" ".join(calendar.header.row_labels(row)) for row in (0, -1))
    quotes = Quotes([], [], bool(naming))
    for name in dict.fromkeys(names.tolist()):
        if wanted is not None and label_key(name) not in wanted:
            quotes.others.append(name)
            continue
        rows = np.flatnonzero(names == name)
        own = body.rows(rows)
        for at, month in calendar.months.items():
            ends = (12 * (years[rows] - 1970) + month).astype("datetime64[M]")
            days = ends.astype("datetime64[D]") - np.timedelta64(1, "D")
            values = read_numbers(own, at, f"The figure of {name}", "gaps", log, whole=body)
            signed = any("%" in label for label in own.column_labels(at))
            quotes.runs.append(
                Run(name, kind, days, values, own.addresses, at, None,
                    "cells" if signed else "header" if PERCENT.search(titles) else "")
            )  # fmt: skip
    whose = "each name's" if naming else "one asset's"
    log.note(f"A table of years by months is read as {whose} history.", calendar.header.place(-1))
    return quotes


def may_be_months(header: CellTable, body: CellTable) -> bool:
    """Tell whether twelve columns beside the years could be months in a language that we lack."""
    names = header.row_labels(-1)[1:]
    words = len(names) in (12, 13) and all(
        one.isalpha() and not one.isupper() for one in names[:12]
    )
    return words and all(map(_YEAR.fullmatch, body.rows(slice(3)).column_labels(0)))


def _calendar(table: CellTable) -> Calendar | None:
    for top in range(min(table.height - 1, TITLE_ROWS // 4)):
        months = _months(table.row_labels(top)) or _unknown_months(table, top)
        if not months:
            continue
        body = table.rows(slice(top + 1, None))
        for at in (at for at in range(table.width) if at not in months):
            rows = np.flatnonzero([bool(_YEAR.fullmatch(one)) for one in body.column_labels(at)])
            if 2 * len(rows) >= body.height:
                return Calendar(table.rows(slice(top + 1)), body.rows(rows), at, months)
    return None


def _months(labels: list[str]) -> dict[int, int] | None:
    """Return the month of each column, from names, numbers or quarters."""
    words = list(map(word, labels))
    for left in range(len(words) - 11):
        if tuple(words[left : left + 12]) in map(tuple, MONTH_SERIES):
            return {left + n: n + 1 for n in range(12)}
    named = {at: MONTHS[key] for at, key in enumerate(words) if key in MONTHS}
    numbered = {at: m for at, label in enumerate(labels) if (m := _NUMBERED.fullmatch(label))}
    months = {at: int(m[1]) for at, m in numbered.items() if m[1]}
    quarters = {at: 3 * int(m[2] or m[3]) for at, m in numbered.items() if not m[1]}
    for found, count in ((named, 12), (months, 12), (quarters, 4)):
        if len(found) == len(set(found.values())) == count:
            return found
    columns = list(named)
    if len(named) >= 6 and len({month - at for at, month in named.items()}) == 1:
        first = columns[0] - named[columns[0]] + 1  # the others are in a language that we lack
        return {first + n: n + 1 for n in range(12) if 0 < first + n < len(labels)}
    return None


def _unknown_months(table: CellTable, top: int) -> dict[int, int] | None:
    """Know months in any language by a thirteenth column, which is what twelve compound to."""
    labels = table.row_labels(top)
    if table.width < 14 or not all(label[:1].isalpha() for label in labels[1:13]):
        return None
    body = table.rows(slice(top + 1, None))
    if not _YEAR.fullmatch(body.label(0, 0)):
        return None
    figures = np.array([read_numbers(body, at, "", "gaps", Diagnostics()) for at in range(1, 14)])
    for unit in (1, 100):
        grown = np.nanprod(1 + figures[:12] / unit, axis=0) - 1
        if np.mean(abs(grown - figures[12] / unit) < 0.02 * abs(grown) + 1e-3) > 0.7:
            return {month: month for month in range(1, 13)}
    return None
