"""Finding the tables of positions in a broker's statement, and what each of their columns holds."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise, permutations

import numpy as np

from lgp_addin.reading.cells.dates import is_written_date
from lgp_addin.reading.cells.fields import field_of
from lgp_addin.reading.cells.headers import word
from lgp_addin.reading.cells.numbers import read_number, read_numbers
from lgp_addin.reading.cells.spelling import currency_code, is_currency, is_missing, is_number
from lgp_addin.reading.cells.table import CellTable, Floats
from lgp_addin.reading.cells.vocabulary import (
    ACCOUNT_TITLE,
    CASH,
    CLOSING_CASH,
    POSITION_FIELDS,
    POSITIONS_SECTION,
    RATINGS,
    TRADES,
    TRANSACTION_HEADERS,
)
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.ranges.assets import header_row
from lgp_addin.spreadsheet.grid import Place
from lgp_engine.labels import label_key

_NAMING = ("symbol", "isin", "description")
_ENDING = re.compile(r"(?:[ _](?:in|en|i))?[ _][(\[]?(\S{1,3}?)[)\]]?$", re.I)  # "Value in EUR"
_WIDEST = 40  # columns that are searched by their figures
_SAMPLE = 200  # rows that tell a ledger
_OTHER_PRICE = 1.25  # times the last close: a statement may be some weeks off the history's end


@dataclass(frozen=True, eq=False)
class Section:
    """A header and its rows. `columns` says where each role of POSITION_FIELDS is."""

    header: CellTable
    body: CellTable
    columns: Mapping[str, int]
    account: str = ""  # as a title names it
    currency: str = ""  # as the header of the values names it

    @property
    def naming(self) -> int:
        return next(self.columns[role] for role in _NAMING if role in self.columns)

    def label(self, role: str) -> str:
        return self.header.label(0, self.columns[role]) if role in self.columns else ""


def position_sections(
    table: CellTable, closes: Mapping[str, float], log: Diagnostics
) -> list[Section]:
    """Return the tables of positions in a sheet, or refuse it."""
    found = headed_sections(table)
    if not any(is_valued(one) or is_ledger(one) for one in found):
        found = sections_by_figures(table, closes, log) or found
    sections = [one for one in found if not is_ledger(one)]
    whole = whole_section(table)
    if not sections and (found or is_ledger(whole)):
        refuse_ledger((found or [whole])[0], log)
    elif not sections:
        log.refuse(
            f'{table.name} has no table of positions. Head its columns "Symbol", and "Quantity" '
            'or "Market value".',
            table.place(),
        )
    elif len(sections) < len(found):
        log.note(f"The transactions in {table.name} are not read.")
    return sections


def refuse_ledger(section: Section, log: Diagnostics) -> None:
    log.refuse(
        f"{section.header.name} is a ledger of transactions, which does not say what is held "
        "today. Export the account's positions (or holdings) instead.",
        section.header.place(),
    )


def whole_section(table: CellTable) -> Section:
    top = header_row(table)
    return Section(table.rows(slice(top, top + 1)), table.rows(slice(top + 1, None)), {})


def lists_trades(section: Section) -> bool:
    """Tell a ledger from a list of shares rated Buy or Sell, which names each of them once."""
    body = section.body.rows(slice(_SAMPLE))
    labels = section.header.row_labels(0)
    names = [body.column_labels(at) for at, one in enumerate(labels) if field_of(one) == "asset"]
    return any(len(set(one)) < len(one) for one in names[:1]) and is_ledger(section)


def is_valued(section: Section) -> bool:
    """Tell whether the headers say what each position is worth."""
    return "value" in section.columns or {"shares", "price"} <= set(section.columns)


def is_ledger(section: Section) -> bool:
    """Tell transactions from dated lots: they buy and sell, or each has a price of its own."""
    body, roles = section.body.rows(slice(_SAMPLE)), section.columns
    columns = [body.column_labels(at) for at in range(min(body.width, _WIDEST))]
    dated = [
        at
        for at in range(len(columns))
        if 2 * sum(map(is_written_date, body.cells[:, at])) > body.height
    ]
    if not dated:
        return False
    labels = section.header.row_labels(0)
    if TRANSACTION_HEADERS & set(map(word, labels)) or any(
        3 * sum(bool(TRADES.search(text)) for text in column) > body.height
        for label, column in zip(labels, columns, strict=False)
        if not RATINGS.search(label)
    ):
        return True
    if "price" not in roles:
        return False
    names, prices = columns[section.naming], body.column_labels(roles["price"])
    pairs = {(name, price) for name, price in zip(names, prices, strict=True) if name and price}
    return len(pairs) > len({name for name, _ in pairs})


def headed_sections(table: CellTable) -> list[Section]:
    """Return the tables whose headers name a security, and its quantity or value."""
    rows = [table.row_labels(row) for row in range(table.height)]
    # Interactive Brokers begins each line with the name of its table, and "Header" or "Data".
    tagged = [at for at, row in enumerate(rows) if row[1:2] == ["Header"]]
    if tagged:
        account = next((row[3] for row in rows if row[1:3] == ["Data", "Account"]), "")
        return [
            section
            for top, end in pairwise([*tagged, len(rows)])
            if POSITIONS_SECTION.search(rows[top][0])
            for data in [[at for at in range(top, end) if rows[at][1] == "Data"]]
            if (section := _section(table, top, data, account))
        ]
    tops = [at for at, row in enumerate(rows) if _is_header(row)]
    sections = []
    for top, end in pairwise([*tops, len(rows)]):
        title = " ".join(filter(None, rows[top - 1])) if top else ""
        named = ACCOUNT_TITLE.search(title) if sum(map(bool, rows[top - 1])) == 1 else None
        account = named[1] or named[2] if named and not is_written_date(title[-10:]) else ""
        if section := _section(table, top, list(range(top + 1, end)), account):
            sections.append(section)
    return sections


def cash_report(table: CellTable) -> Iterator[tuple[float, str, Place]]:
    """Yield the closing cash of a statement that has it in a table of its own, by currency."""
    labels = table.column_labels(2) if table.width > 4 else []
    rows = [row for row, label in enumerate(labels) if word(label) in CLOSING_CASH]
    for row in [row for row in rows if is_currency(table.label(row, 3))] or rows[:1]:
        amount = read_numbers(table.rows(slice(row, row + 1)), 4, "Cash", "gaps", Diagnostics())[0]
        currency = table.label(row, 3)
        if not np.isnan(amount):
            yield float(amount), currency if is_currency(currency) else "", table.place(row, 4)


def cash_above(table: CellTable, first: Section) -> tuple[float, Place] | None:
    """Return the cash from a line such as "Total cash: | 250.00" in a statement's heading."""
    for row in np.flatnonzero(table.addresses.rows < first.header.addresses.rows[0]).tolist():
        filled = np.flatnonzero(table.kinds[row]).tolist()
        if len(filled) == 2 and CASH.search(table.label(row, filled[0])):
            amount = read_number(table, row, filled[1], "", "gaps", Diagnostics())
            if amount is not None:
                return amount, table.place(row, filled[1])
    return None


def _is_header(labels: list[str]) -> bool:
    """A heading such as "Equities | US" is none: a header has known words, or many words."""
    words = [label for label in labels if not is_missing(label)]
    if len(words) < 2 or any(map(is_number, words)):
        return False
    return len(_roles(labels)[0]) > 1 or (len(words) > 3 and not any(map(_is_dash, labels)))


def _is_dash(label: str) -> bool:
    return bool(label) and is_missing(label)


def _roles(labels: list[str]) -> tuple[dict[str, int], str]:
    """Return the column of each role, and the currency that the header of the values names."""
    best: dict[str, tuple[int, int, str]] = {}
    for at, label in enumerate(labels):
        text, currency = label, ""
        ending = _ENDING.search(label)
        if ending and is_currency(ending[1].upper()):
            text, currency = label[: ending.start()], currency_code(ending[1])
        role, rank = POSITION_FIELDS.get(word(text), ("", 0))
        if role and (role == "weight" or "%" not in label):
            rank -= 100 * bool(currency)  # "Value in EUR" can be added up, and "Value" may not
            best[role] = min(best.get(role, (rank, at, currency)), (rank, at, currency))
    return {role: at for role, (_, at, _) in best.items()}, best.get("value", (0, 0, ""))[2]


def _section(table: CellTable, top: int, rows: list[int], account: str) -> Section | None:
    columns, currency = _roles(table.row_labels(top))
    figures = [columns[role] for role in ("shares", "value") if role in columns]
    if not figures or not set(_NAMING) & set(columns):
        return None
    if "value" not in columns and "price" in columns and rows:  # cash has nothing but a value
        numbers = _numbers(table.rows(np.array(rows)))
        shares, price = columns["shares"], columns["price"]
        for at in set(numbers) - set(columns.values()):
            if {shares, price} <= set(numbers) and _is_product(numbers, shares, price, at):
                columns["value"] = at
        figures = [columns[role] for role in ("shares", "value") if role in columns]
    # Titles and footnotes have nothing under the figures.
    rows = [row for row in rows if not all(is_missing(table.label(row, at)) for at in figures)]
    body = table.rows(np.array(rows, np.intp))
    if "bought" in columns and not any(map(is_written_date, body.cells[:, columns["bought"]])):
        del columns["bought"]  # "Open" is a price, too
    value = columns.get("value")
    if value is not None and rows and all(map(is_currency, body.column_labels(value))):
        # One header stands over a currency and an amount.
        columns |= {"currency": value, "value": min(value + 1, table.width - 1)}
    return Section(table.rows(slice(top, top + 1)), body, columns, account, currency)


def _numbers(table: CellTable) -> dict[int, Floats]:
    columns = range(min(table.width, _WIDEST))
    numbers = {at: read_numbers(table, at, "", "gaps", Diagnostics()) for at in columns}
    return {at: column for at, column in numbers.items() if (column > 0).any()}


def _is_product(numbers: Mapping[int, Floats], shares: int, price: int, value: int) -> bool:
    products = numbers[shares] * numbers[price]
    near = abs(products - numbers[value]) < 0.005 * abs(products)
    return bool(near.sum() > 0.7 * np.isfinite(products).sum())


def sections_by_figures(
    table: CellTable, closes: Mapping[str, float], log: Diagnostics
) -> list[Section]:
    """Find the symbols by the assets' names, and quantity times price equal to value."""
    table = table.columns(slice(_WIDEST))
    known = np.array(
        [[closes.get(label_key(name), np.nan) for name in table.row_labels(row)]
         for row in range(table.height)]
    )  # fmt: skip
    symbols = int(np.isfinite(known).sum(axis=0).argmax())
    rows = np.flatnonzero(np.isfinite(known[:, symbols]))
    tops = [row for row in range(rows[0] if len(rows) else 0) if _is_header(table.row_labels(row))]
    if not tops:
        return []
    held, last = table.rows(rows), known[rows, symbols]
    numbers = _numbers(held)
    with np.errstate(all="ignore"):
        fits = [
            (float(np.nanmedian(abs(np.log(numbers[price] / last)))), shares, price, value)
            for shares, price, value in permutations(numbers, 3)
            if _is_product(numbers, shares, price, value)
        ]
    if not fits or min(fits)[0] > np.log(_OTHER_PRICE):
        return []
    _, shares, price, value = min(fits)
    top = tops[-1]
    found = {"symbol": symbols, "shares": shares, "price": price, "value": value}
    columns = {
        role: at
        for role, at in _roles(table.row_labels(top))[0].items()
        if at not in found.values()
    } | found
    below = [row for row in range(top + 1, table.height) if is_number(table.label(row, value))]
    section = Section(table.rows(slice(top, top + 1)), table.rows(np.array(below)), columns)
    if "description" not in columns:
        texts = (
            at for at in range(table.width) if at not in numbers and at not in columns.values()
        )
        section = replace(section, columns=columns | {"description": next(texts, symbols)})
    log.note(
        f'By their figures, "{section.label("shares")}" is taken for the quantity and '
        f'"{section.label("value")}" for the market value. If not, head the right ones so.',
        section.header.place(0, value),
    )
    return [section]
