"""One table of a broker's statement, and what each of its columns holds."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from lgp_addin.reading.cells.dates import is_written_date
from lgp_addin.reading.cells.headers import word
from lgp_addin.reading.cells.numbers import read_numbers
from lgp_addin.reading.cells.spelling import currency_code, is_currency, is_missing, is_number
from lgp_addin.reading.cells.table import CellTable, Floats
from lgp_addin.reading.cells.vocabulary import CURRENT, POSITION_FIELDS, TOTALS
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.ranges.assets import header_row

NAMING = ("symbol", "isin", "description")
WIDEST = 40  # columns that are searched by their figures

_ENDING = re.compile(r"(?:[ _](?:in|en|em|i|w))?[ _][(\[]?(\S{1,3}?)[)\]]?$", re.I)  # "in EUR"


@dataclass(frozen=True, eq=False)
class Section:
    """A header and its rows. `columns` says where each role of POSITION_FIELDS is."""

    header: CellTable
    body: CellTable
    columns: Mapping[str, int]
    account: str = ""  # as a title names it
    currency: str = ""  # of the values, as their header or the statement names it
    rates: Mapping[str, float] = field(default_factory=dict)  # into it, by a row's own currency

    @property
    def naming(self) -> int:
        return next(self.columns[role] for role in NAMING if role in self.columns)

    @property
    def is_valued(self) -> bool:
        """Whether the headers say what each position is worth."""
        return "value" in self.columns or {"shares", "price"} <= set(self.columns)

    def label(self, role: str) -> str:
        return self.header.label(0, self.columns[role]) if role in self.columns else ""

    def texts(self, role: str) -> list[str]:
        """Return a column, with "" for a blank or a dash. "NA" is a ticker."""
        if role not in self.columns:
            return [""] * self.body.height
        labels = self.body.column_labels(self.columns[role])
        return ["" if label != "NA" and is_missing(label) else label for label in labels]

    def numbers(self, role: str, log: Diagnostics | None = None) -> Floats:
        """Return a column, or NaN if there is none. Without a `log`, odd cells are NaN too."""
        if role not in self.columns:
            return np.full(self.body.height, np.nan)
        at = self.columns[role]
        return read_numbers(self.body, at, self.label(role), "gaps", log or Diagnostics())


def whole_section(table: CellTable) -> Section:
    top = header_row(table)
    return Section(table.rows(slice(top, top + 1)), table.rows(slice(top + 1, None)), {})


def is_header(labels: list[str]) -> bool:
    """A heading such as "Equities | US" is none: a header has known words, or many words."""
    words = [label for label in labels if not is_missing(label)]
    if len(words) < 2 or any(map(is_number, words)):
        return False
    dashes = any(label and is_missing(label) for label in labels)
    return len(roles_of(labels)) > 1 or (len(words) > 3 and not dashes)


def without_currency(label: str) -> tuple[str, str]:
    """Return "Value" and "EUR" for "Value in EUR"."""
    ending = _ENDING.search(label)
    if ending and is_currency(ending[1].upper()):
        return label[: ending.start()], currency_code(ending[1])
    return label, ""


def role_of(label: str) -> tuple[str, float]:
    """Return what a column holds, or "", and its rank among such columns. The lowest wins."""
    text, currency = without_currency(label)
    rank: float
    role, rank = POSITION_FIELDS.get(word(text), ("", 0))
    if not role:  # "Wert aktuell" comes before "Wert", which may then be what was paid
        bare = " ".join(one for one in text.split() if not CURRENT.search(one))
        role, rank = POSITION_FIELDS.get(word(bare), ("", 0))
        role = "value" if word(bare) == "valor" else role
        role, rank = (role, rank - 0.5) if role in ("price", "value") else ("", 0)
    if "%" in label and role != "weight":
        return "", 0
    # "Valor" is a security's number, and "Valor en EUR" its value.
    role = "value" if currency and role in (*NAMING, "amount") else role
    return role, rank - 100 * bool(currency)  # "Value in EUR" can be added up, and "Value" may not


def roles_of(labels: list[str]) -> dict[str, int]:
    """Return the column of each role."""
    ranked = sorted((role_of(label), at) for at, label in enumerate(labels))
    columns = {role: at for (role, _), at in reversed(ranked) if role}
    if (amount := columns.pop("amount", None)) is not None:  # of shares, or of money
        columns.setdefault("shares" if "value" in columns else "value", amount)
    return columns


def section_at(table: CellTable, top: int, rows: list[int], account: str) -> Section | None:
    """Return these rows under their header, if they say what is held and how much of it."""
    columns, body = roles_of(table.row_labels(top)), table.rows(np.array(rows, np.intp))
    if not {"shares", "value"} & set(columns):
        return None
    if len({"shares", "price", "value"} & set(columns)) == 2 and "price" in columns and rows:
        columns |= _third_by_figures(body, columns)
    # Titles and footnotes have nothing under the figures.
    figures = [body.column_labels(columns[role]) for role in ("shares", "value") if role in columns]
    filled = [
        not all(is_missing(cell) or TOTALS.fullmatch(cell) for cell in cells)
        for cells in zip(*figures, strict=True)
    ]
    body = body.rows(np.flatnonzero(filled))
    texts = [body.column_labels(at) for at in range(min(body.width, WIDEST))]
    money = [at for at, own in enumerate(texts) if _holds_currencies(own)]
    if not set(NAMING) & set(columns):
        spare = (at for at in range(len(texts)) if at not in (*columns.values(), *money))
        names = next((at for at in spare if _holds_names(texts[at])), None)
        if names is None or len({"shares", "price", "value"} & set(columns)) < 2:
            return None
        columns["description"] = names
    if "bought" in columns and not any(map(is_written_date, body.cells[:, columns["bought"]])):
        del columns["bought"]  # "Open" is a price, too
    value = columns.get("value", -2)
    currency = without_currency(table.label(top, value))[1] if value >= 0 else ""
    if value in money:  # one header stands over a currency and an amount
        columns |= {"currency": value, "value": min(value + 1, table.width - 1)}
    elif value + 1 in money:
        columns["currency"] = value + 1
    elif money:
        columns.setdefault("currency", money[0])
    return Section(table.rows(slice(top, top + 1)), body, columns, account, currency)


def _holds_currencies(labels: list[str]) -> bool:
    return 2 * sum(map(is_currency, labels)) > len(labels)


def _holds_names(labels: list[str]) -> bool:
    names = [one for one in labels if not (is_missing(one) or is_number(one))]
    return 2 * sum(not is_written_date(one) for one in names) > len(labels)


def _third_by_figures(body: CellTable, columns: Mapping[str, int]) -> dict[str, int]:
    """Find the quantity or the value, where the headers name the other and the price."""
    numbers = number_columns(body)
    lacking = "shares" if "value" in columns else "value"
    for at in sorted(set(numbers) - set(columns.values())):
        three = [{**columns, lacking: at}[role] for role in ("shares", "price", "value")]
        if set(three) <= set(numbers) and is_product(numbers, *three):
            return {lacking: at}
    return {}


def number_columns(table: CellTable) -> dict[int, Floats]:
    columns = range(min(table.width, WIDEST))
    numbers = {at: read_numbers(table, at, "", "gaps", Diagnostics()) for at in columns}
    return {at: column for at, column in numbers.items() if (column > 0).any()}


def is_product(numbers: Mapping[int, Floats], shares: int, price: int, value: int) -> bool:
    products = numbers[shares] * numbers[price]
    near = abs(products - numbers[value]) < 0.005 * abs(products)
    return bool(near.sum() > 0.7 * np.isfinite(products).sum())
