"""The Assets range: a name for each asset, then any columns."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import isnan

import numpy as np
import pandas as pd

from lgp_addin.reading.cells.fields import field_of
from lgp_addin.reading.cells.headers import TITLE_ROWS, word
from lgp_addin.reading.cells.numbers import read_numbers, share_fault
from lgp_addin.reading.cells.sizes import MAX_ASSETS
from lgp_addin.reading.cells.spelling import currency_code, currency_in, is_missing, is_number
from lgp_addin.reading.cells.table import NUMBER, TEXT, CellTable, Floats, shown
from lgp_addin.reading.cells.vocabulary import SUMMARIES
from lgp_addin.reading.diagnostics import FAULTS_SHOWN_A_SHEET, Diagnostics
from lgp_addin.spreadsheet.grid import Place
from lgp_engine.data.assets import is_cash
from lgp_engine.errors import Subject
from lgp_engine.labels import did_you_mean, label_key

RESERVED = ("Min", "Max", "Current", "Price", "Lot", "Currency", "Shares held")

_YEAR = re.compile(r"(19|20)\d\d")
_RESERVED = {label_key(name): name for name in RESERVED} | {
    "minweight": "Min",
    "minimum": "Min",
    "maxweight": "Max",
    "maximum": "Max",
    "currentweight": "Current",
    "lotsize": "Lot",
}

Values = Floats | Sequence[str | float | None]


@dataclass(frozen=True, eq=False)
class AssetRows:
    """The assets' names and the columns' headers, before any column is read."""

    header: CellTable
    body: CellTable
    names: list[str]
    headers: list[str]
    rows: dict[str, int]  # by label_key
    columns: dict[str, int]

    @cached_property
    def index(self) -> pd.Index:
        return pd.Index(self.names, name="Asset")

    @cached_property
    def cash(self) -> list[int]:
        """The rows of the assets that are cash."""
        column = self.columns.get(label_key("Asset type"))
        types = [] if column is None else self.body.column_labels(column)
        return [row for row, label in enumerate(types) if is_cash(label)]

    def refuse_absent(
        self, found: Collection[str], others: list[str], what: str, log: Diagnostics
    ) -> bool:
        """Refuse the assets whose keys another table lacks. It has `others`, perhaps misspelt."""
        absent = [row for key, row in self.rows.items() if key not in found]
        for count, row in enumerate(absent):
            hint = did_you_mean(self.names[row], others) if count < FAULTS_SHOWN_A_SHEET else ""
            remedy = hint or " Add it there, or remove the asset."
            text = f'"{self.names[row]}" has no {what}.{remedy}'
            log.refuse(text, self.body.place(row, 0), "" if hint and len(absent) < 20 else what)
        return bool(absent)

    def locate(self, subject: Subject) -> Place:
        row = None if subject.row is None else self.rows.get(label_key(subject.row))
        column = 0 if subject.column is None else self.columns.get(label_key(subject.column), 0)
        return self.header.place(0, column) if row is None else self.body.place(row, column)


def header_row(table: CellTable) -> int:
    """Return the first row that is about as wide as the table. Those above it are a title."""
    if table.kinds[0].all() and table.addresses.rows[-1] - table.addresses.rows[0] < table.height:
        return 0
    filled = 1 + np.count_nonzero(table.kinds[:TITLE_ROWS, 1:], axis=1)  # the corner may be blank
    usual = np.sort(filled)[len(filled) // 2]
    top = int(np.argmax(filled >= min(usual, 0.7 * filled.max())))
    # A title such as "Exported | 2024-01-31" can be as wide as a narrow table. A gap follows it.
    numbers = table.addresses.rows
    for row in range(top, min(top + 5, table.height - 2)):
        if numbers[row + 1] - numbers[row] > 1 and _is_header_over_numbers(table, row + 1):
            return row + 1
    return top - 1 if top and filled[top - 1] > 1 and _holds_figures(table, top) else top


def asset_rows(table: CellTable, log: Diagnostics, *, headed: bool = True) -> AssetRows | None:
    """Find the header and the assets, and refuse names that are missing or repeated."""
    top = header_row(table)
    header, body = table.rows(slice(top, top + 1)), table.rows(slice(top + headed, None))
    if body.height > 1 and not body.kinds[0, 0] and _is_units(body):
        body = body.rows(slice(1, None))
    if body.height > 1 and _is_summary(body):
        log.note(f'The row "{body.label(-1, 0)}" is not taken for an asset.', body.place(-1, 0))
        body = body.rows(slice(-1))
    if not body.height or _holds_figures(header, 0):
        cause = "has no header row" if body.height else "lists no assets"
        log.refuse(
            f"{table.name} {cause}. It needs a header (Asset, then the names of its columns), "
            "and under that one row for each asset.",
            header.place(),
        )
        return None
    if body.height > MAX_ASSETS:
        log.refuse(
            f"{table.name} lists {body.height:,} assets, and the limit is {MAX_ASSETS:,}. "
            "Leave out those that cannot be chosen.",
            header.place(),
        )
        return None

    names = body.column_labels(0)
    corner = header.label(0, 0)
    if headed and corner.isupper() and names[0].isupper() and not _is_heading(corner):
        log.warn(
            f'"{corner}" is taken for the header, and not for an asset. If it is one, add a header '
            "row that begins with Asset.",
            header.place(),
        )
    rows: dict[str, int] = {}
    for row, key in enumerate(map(label_key, names)):
        if not key:
            text = f"The asset's name is {shown(body.cells[row, 0])}. Type it, or clear the row."
            log.refuse(text, body.place(row, 0), "no name")
        elif (first := rows.setdefault(key, row)) != row:
            log.refuse(
                f'"{names[row]}" is listed twice: also as "{names[first]}" in '
                f"{body.place(first, 0)}. Keep one row, with any holdings added up.",
                body.place(row, 0),
                "listed twice",
            )
    if len(rows) < len(names):
        kept = list(rows.values())
        body, names = body.rows(np.array(kept, np.intp)), [names[row] for row in kept]
        rows = {key: row for row, key in enumerate(rows)}

    headers = [_RESERVED.get(label_key(label), label) for label in header.row_labels(0)]
    keys = [label_key(label) for label in headers]
    columns = {key: keys.index(key, 1) for key in keys[1:] if key}
    assets = AssetRows(header, body, names, headers, rows, columns)
    log.locate("assets", assets.locate)
    return assets if names else None


def read_columns(
    assets: AssetRows,
    numeric: Collection[str],
    groups: Collection[str],
    log: Diagnostics,
    *,
    keep_odd: bool = False,
) -> dict[str, Values]:
    """Read every column. Those whose keys are in `numeric` must hold a number for each asset.

    The columns that nothing uses are read as well as they can be, and never refused. Where
    one holds numbers, any other cell becomes a blank, or with `keep_odd` stays as its text.
    """
    body = assets.body
    data: dict[str, Values] = {}
    for column, name in enumerate(assets.headers[1:], 1):
        key = label_key(name)
        if not key:
            continue
        if (first := assets.columns[key]) != column:
            if key in numeric or key in groups or name in RESERVED:
                log.refuse(
                    f'There are two columns "{name}": also {assets.header.place(0, first)}. '
                    "Rename one.",
                    assets.header.place(0, column),
                )
        elif name == "Currency":
            data[name] = [text and currency_code(text) for text in _texts(body, column)]
        elif name in RESERVED and not body.kinds[:, column].any() and key not in numeric:
            continue
        elif name in RESERVED or key in numeric:
            data[name] = _used_numbers(assets, column, key in numeric, log)
        elif key not in groups and _holds_numbers(body, column):
            odd = Diagnostics()
            data[name] = values = read_numbers(body, column, name, "gaps", odd)
            log.notes += odd.notes if keep_odd else ()
            if keep_odd and odd.faults:
                pairs = zip(_texts(body, column), values.tolist(), strict=True)
                data[name] = [text if isnan(value) else value for text, value in pairs]
                text, place = odd.faults[0].text, odd.faults[0].place
                log.warn(f"{text} Until then, {name} cannot be an objective.", place)
        else:
            data[name] = _texts(body, column)
    if "Price" in data and not any(data.get("Currency", ())):
        cells = body.cells[:, assets.columns["price"]]
        signs = [currency_in(cell) if isinstance(cell, str) else None for cell in cells]
        if any(signs):
            data["Currency"] = signs
    return data


def asset_frame(assets: AssetRows, data: dict[str, Values]) -> pd.DataFrame:
    """Return the columns as the engine takes them."""
    return pd.DataFrame(data, index=assets.index, copy=False)


def _is_header_over_numbers(table: CellTable, row: int) -> bool:
    def numbers(at: int) -> int:
        return sum(is_number(label) for label in table.row_labels(at)[1:])

    return bool(table.kinds[row].all()) and not numbers(row) and numbers(row + 1) > 0


def _holds_figures(table: CellTable, row: int) -> bool:
    """A header can be a year, but no other number."""
    labels = table.row_labels(row)[1:]
    figures = [label for label in labels if not label[:1].isalpha() and is_number(label)]
    return any(not label[-1].isalpha() and not _YEAR.fullmatch(label) for label in figures)


def _is_heading(label: str) -> bool:
    return any(part in word(label) for part in ("asset", "fund", "name")) or bool(field_of(label))


def _is_units(body: CellTable) -> bool:
    """Tell whether the first row, which names no asset, has words where the next has numbers."""
    pairs = list(zip(body.row_labels(0), body.row_labels(1), strict=True))
    return not any(is_number(unit) for unit, _ in pairs) and any(
        unit and is_number(below) for unit, below in pairs
    )


def _is_summary(body: CellTable) -> bool:
    """Tell whether the last row sums up the others. A ticker, such as SUM, is in capitals."""
    label = body.label(-1, 0)
    if word(label) not in SUMMARIES or (label.isupper() and label.isascii() and label != "TOTAL"):
        return False
    return all(not cell or is_number(cell) or is_missing(cell) for cell in body.row_labels(-1)[1:])


def _texts(body: CellTable, column: int) -> list[str | None]:
    return [label or None for label in body.column_labels(column)]


def _holds_numbers(body: CellTable, column: int) -> bool:
    kinds = body.kinds[:, column]
    texts = body.cells[kinds == TEXT, column]
    if not len(texts):
        return bool((kinds == NUMBER).any())
    sample = [text for text in texts[:: 1 + len(texts) // 8] if not is_missing(text)]
    if any(text[0] == "0" and text[1:].isdigit() for text in sample):
        return False  # codes, whose leading zeros matter
    words = sum(not is_number(text) for text in sample) * len(texts) / max(len(sample), 1)
    return bool(np.count_nonzero(kinds == NUMBER) + len(texts) * bool(sample) > 2 * words)


def _used_numbers(assets: AssetRows, column: int, needed: bool, log: Diagnostics) -> Floats:
    body, name = assets.body, assets.headers[column]
    kinds = body.kinds[:, column]
    if len(kinds) > 3 and (kinds == TEXT).all() and not _holds_numbers(body, column):
        log.refuse(
            f"{name} must hold numbers, but it holds text such as {shown(body.cells[0, column])}. "
            "Type numbers, or name a group of it in Limits.",
            body.place(0, column),
        )
        return np.full(body.height, np.nan)
    blanks = "refused" if needed else "allowed"
    values, rows = np.zeros(body.height), np.arange(body.height)
    if needed and (empty := [row for row in assets.cash if not kinds[row]]):
        rows = np.setdiff1d(rows, empty)
        text = f"{name} of {assets.names[empty[0]]} is blank, and is taken as 0 since it is cash."
        log.note(text, body.place(empty[0], column))
    filled, names = (
        body.rows(rows) if len(rows) < body.height else body,
        assets.index[rows].tolist(),
    )
    values[rows] = read_numbers(filled, column, name, blanks, log, names)  # type: ignore[arg-type]
    if name in ("Min", "Max"):
        for row in np.flatnonzero((values < 0) | (values > 1)).tolist():
            fault = share_fault(f"{name} of {assets.names[row]}", values[row])
            log.refuse(str(fault), body.place(row, column), f"{name} is no share")
    elif (kinds == TEXT).any():
        _warn_of_mixed_units(assets, column, values, log)
    return values


def _warn_of_mixed_units(assets: AssetRows, column: int, values: Floats, log: Diagnostics) -> None:
    percent = np.array(["%" in label for label in assets.body.column_labels(column)])
    if percent.any():
        bare = ~percent & (abs(values) >= max(1.0, 5 * abs(values[percent]).max()))
        for row in np.flatnonzero(bare).tolist():
            log.warn(
                f"{assets.headers[column]} of {assets.names[row]} is {values[row]:g} among "
                f"percentages, and is read as {values[row]:.0%}. Did you mean {values[row]:g}%?",
                assets.body.place(row, column),
            )
