"""Finding a table's header row, and its columns by name."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from unicodedata import normalize

import numpy as np

from lgp_addin.reading.cells.table import CellTable
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.spreadsheet.grid import Place
from lgp_engine.errors import Subject
from lgp_engine.labels import did_you_mean, label_key, listed

# Vendors put a title, a few facts or a disclaimer above the header, but not pages of them.
TITLE_ROWS = 60

_ASIDE = re.compile(r"(?<=\S)\s*[(\[][^)\]]*[)\]]\s*$")


@lru_cache(maxsize=4096)
def word(label: str) -> str:
    """Return what spellings of a keyword share: "Adj. Close*" and "adj_close (USD)"."""
    return "".join(filter(str.isalnum, _ASIDE.sub("", normalize("NFKD", label)).casefold()))


@dataclass(frozen=True, eq=False)
class Records:
    """The rows under a header, and where each known column is."""

    header: CellTable
    body: CellTable
    columns: Mapping[str, int]

    def label(self, row: int, name: str) -> str:
        return self.body.label(row, self.columns[name]) if name in self.columns else ""

    def filled(self, row: int, name: str) -> bool:
        return name in self.columns and bool(self.body.kinds[row, self.columns[name]])

    def place(self, row: int, name: str) -> Place:
        return self.body.place(row, self.columns.get(name, 0))

    def only(self, rows: Sequence[int]) -> "Records":
        return Records(self.header, self.body.rows(np.array(rows, np.intp)), self.columns)

    def locate(self, subject: Subject, fields: Mapping[str, str]) -> Place:
        """Return the cell of a subject whose row is a position, or a name in the first field."""
        first = next(iter(fields.values()))
        row = subject.row
        if isinstance(row, str):
            keys = [label_key(self.label(at, first)) for at in range(self.body.height)]
            row = keys.index(label_key(row)) if label_key(row) in keys else None
        column = self.columns.get(fields.get(label_key(subject.column), first), self.columns[first])
        if isinstance(row, int | np.integer) and 0 <= row < self.body.height:
            return self.body.place(int(row), column)
        return self.header.place(0, column)


def read_records(
    table: CellTable,
    spellings: Mapping[str, Sequence[str]],
    required: Sequence[str],
    log: Diagnostics,
) -> Records | None:
    """Find the columns named in `spellings`, each with the other words that it may go by."""

    def found_in(row: int) -> dict[str, int]:
        words = [word(label) for label in table.row_labels(row)]
        return {
            name: words.index(known[0])
            for name, others in spellings.items()
            if (known := [one for one in (word(name), *others) if one in words])
        }

    top, columns = 0, found_in(0)
    for row in range(1, min(table.height, TITLE_ROWS)):
        if all(name in columns for name in required):
            break
        if len(found := found_in(row)) > len(columns):
            top, columns = row, found

    labels, faults = table.row_labels(top), len(log.faults)
    absent = [name for name in spellings if name not in columns]
    for column, label in enumerate(labels):
        if column in columns.values() or not label:
            continue
        place = table.place(top, column)
        if any(word(label) == word(labels[known]) for known in columns.values()):
            log.refuse(f'{table.name} has two columns "{label}". Remove one.', place)
        elif meant := misspelt(label, absent):
            log.refuse(f'{table.name} has no use for "{label}". Did you mean "{meant}"?', place)
            absent.remove(meant)
    if lacking := [name for name in required if name in absent]:
        names = listed(f'"{name}"' for name in lacking)
        log.refuse(
            f"{table.name} has no column {names}. Its first row must be the header: "
            f"{', '.join(spellings)}.",
            table.place(top, 0),
        )
    if len(log.faults) > faults:
        return None
    body = table.rows(slice(top + 1, None))
    used = body.kinds[:, list(columns.values())].any(axis=1)
    body = body if used.all() else body.rows(np.flatnonzero(used))
    return Records(table.rows(slice(top, top + 1)), body, columns)


def nearest(label: str, known: Sequence[str], what: str) -> str:
    """Return the nearest spelling as a question, or else say what there is to choose from."""
    return did_you_mean(label, known) or (f" {what} {listed(known, 12)}." if known else "")


def misspelt(label: str, absent: Sequence[str]) -> str | None:
    """Return the `absent` header that a label is a slip for, if any."""
    if not absent:
        return None
    from difflib import get_close_matches

    names = {word(name): name for name in absent}
    close = get_close_matches(word(label), names, n=1, cutoff=0.8)
    return names[close[0]] if close else None
