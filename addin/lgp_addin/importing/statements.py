"""Finding the tables of positions in a broker's statement, and the cash that stands apart."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise, permutations

import numpy as np

from lgp_addin.importing.ledgers import is_ledger, refuse_ledger
from lgp_addin.importing.sections import (
    NAMING,
    WIDEST,
    Section,
    is_header,
    is_product,
    number_columns,
    roles_of,
    section_at,
    whole_section,
)
from lgp_addin.reading.cells.dates import is_written_date
from lgp_addin.reading.cells.headers import word
from lgp_addin.reading.cells.numbers import read_number
from lgp_addin.reading.cells.spelling import is_currency, is_number
from lgp_addin.reading.cells.table import CellTable, Floats
from lgp_addin.reading.cells.vocabulary import (
    ACCOUNT_TITLE,
    BALANCES,
    CASH,
    CLOSING_CASH,
    CURRENT,
    POSITIONS_SECTION,
    TOTALS,
)
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.spreadsheet.grid import Place
from lgp_engine.labels import label_key

_SAME_DAY = 0.03  # between a broker's price and a close of about the same date
_OTHER_PRICE = 1.25  # times the last close: a statement may be some weeks off the history's end


def position_sections(
    table: CellTable, closes: Mapping[str, float], log: Diagnostics
) -> list[Section]:
    """Return the tables of positions in a sheet, or refuse it."""
    found = headed_sections(table)
    if not any(one.is_valued or is_ledger(one) for one in found):
        found = sections_by_figures(table, closes, log) or found
    sections = [_with_known_symbols(one, closes) for one in found if not is_ledger(one)]
    whole = whole_section(table)
    if not sections and (found or is_ledger(whole)):
        refuse_ledger((found or [whole])[0], log)
    elif not sections:
        log.refuse(
            f'{table.name} has no table of positions. Head its columns "Symbol", and "Quantity" '
            'or "Market value". A list of transactions does not say what is held today.',
            table.place(),
        )
    elif len(sections) < len(found):
        log.note(f"The transactions in {table.name} are not read.")
    return sections


def _with_known_symbols(section: Section, closes: Mapping[str, float]) -> Section:
    """Under an unknown header, the symbols are the column that names the assets."""
    body, columns = section.body, section.columns
    spare = [at for at in range(min(body.width, WIDEST)) if at not in columns.values()]
    naming = [columns[role] for role in NAMING if role in columns]
    best = max(
        [*naming, *([] if "symbol" in columns else spare)],
        key=lambda at: len(set(map(label_key, body.column_labels(at))) & set(closes)),
    )
    return section if best in naming else replace(section, columns={**columns, "symbol": best})


def check_values_are_todays(
    section: Section, closes: Mapping[str, float], log: Diagnostics
) -> None:
    """A bare "Value" or "Price" may be what was paid, or last year's. The last closes tell."""
    role = "value" if "value" in section.columns else "price"
    label, body = section.label(role), section.body
    if not label or CURRENT.search(label) or section.currency or not body.height:
        return
    last = np.array(
        [closes.get(label_key(one), np.nan) for one in body.column_labels(section.naming)]
    )
    expected = last * section.numbers("shares") if role == "value" else last

    def gap(figures: Floats) -> float:
        with np.errstate(all="ignore"):
            gaps = abs(np.log(figures / expected))
        return float(np.median(gaps[np.isfinite(gaps)])) if np.isfinite(gaps).any() else np.nan

    own, place = gap(section.numbers(role)), section.header.place(0, section.columns[role])
    if not _SAME_DAY < own < np.log(10):  # beyond that, it is in pence
        return
    meant = "Market value" if role == "value" else "Last price"
    rivals = [
        section.header.label(0, at)
        for at, figures in number_columns(body).items()
        if gap(figures) < own / 5 and "local" not in word(section.header.label(0, at))
    ]
    if rivals:
        text = f'"{rivals[0]}" agrees better with the last closes than "{label}", which is read.'
        log.warn(f'{text} If it is today\'s, head it "{meant}".', place)
    elif role == "price" and own > 3 * _SAME_DAY:
        log.warn(
            f'"{label}" is far from the last closes, and values the holdings. If it is what was '
            f'paid, head it "Purchase price", and if it is today\'s, "{meant}".',
            place,
        )


def headed_sections(table: CellTable) -> list[Section]:
    """Return the tables whose headers say how much of each security is held."""
    rows = [table.row_labels(row) for row in range(table.height)]
    if any(row[1:2] == ["Header"] for row in rows):
        return _tagged_sections(table, rows)
    tops = [at for at, row in enumerate(rows) if is_header(row)]
    sections = []
    for top, end in pairwise([*tops, len(rows)]):
        title = " ".join(filter(None, rows[top - 1])) if top else ""
        named = ACCOUNT_TITLE.search(title) if sum(map(bool, rows[top - 1])) == 1 else None
        account = named[1] or named[2] if named and not is_written_date(title[-10:]) else ""
        if section := section_at(table, top, list(range(top + 1, end)), account):
            sections.append(section)
    return sections


def _tagged_sections(table: CellTable, rows: list[list[str]]) -> list[Section]:
    """Interactive Brokers begins each line with the name of its table, and "Header" or "Data"."""
    account = next((row[3] for row in rows if row[1:3] == ["Data", "Account"]), "")
    tops = [at for at, row in enumerate(rows) if row[1] == "Header"]
    sections, rates, base = [], {}, ""
    for top, end in pairwise([*tops, len(rows)]):
        data = [at for at in range(top, end) if rows[at][1] == "Data"]
        section = POSITIONS_SECTION.search(rows[top][0]) and section_at(table, top, data, account)
        if not section:
            continue
        sections.append(section)
        # A total in a foreign currency is followed by the same in the account's own.
        money, value = (section.columns.get(role, 0) for role in ("currency", "value"))
        for one, other in pairwise(range(top, end)):
            if rows[one][1] == "Total" == rows[other][1] and rows[one][money] != rows[other][money]:
                local, own = (_number(table, at, value) for at in (one, other))
                if local and own:
                    rates[rows[one][money]], base = own / local, rows[other][money]
    return [replace(one, currency=base, rates=rates) if rates else one for one in sections]


def _number(table: CellTable, row: int, column: int) -> float | None:
    return read_number(table, row, column, "", "gaps", Diagnostics())


def cash_apart(
    table: CellTable, sections: Sequence[Section], listed: bool, log: Diagnostics
) -> Iterator[tuple[float, Place, str]]:
    """Yield the cash, with its currency, that is in none of the tables of positions.

    If some is `listed` in them, a statement's heading only repeats it.
    """
    labels = table.column_labels(2) if table.width > 4 else []
    closing = [row for row, label in enumerate(labels) if word(label) in CLOSING_CASH]
    each = [row for row in closing if is_currency(table.label(row, 3))]
    whole = [row for row in closing if row not in each][:1]  # in the account's own currency
    for row in (whole or each) if sections[0].rates else (each or whole):
        if (amount := _number(table, row, 4)) is not None:
            yield amount, table.place(row, 4), table.label(row, 3) if row in each else ""
    if closing:
        return
    lines = np.concatenate([one.body.addresses.rows for one in sections])
    for row in np.flatnonzero(~np.isin(table.addresses.rows, lines)).tolist():
        labels, line = table.row_labels(row), table.addresses.rows[row]
        figures = [at for at, label in enumerate(labels) if is_number(label)]
        words = " ".join(label for label in labels[: max(figures, default=0)] if len(label) < 50)
        among = line - 1 in lines and not TOTALS.search(words)
        if not (listed or figures) and (summary := _under_cash_header(table, row, lines)):
            log.warn(
                "This figure may be cash, and is left out, since it stands apart from the "
                "positions. To invest it, add it to Capital in Settings.",
                summary,
            )
            listed = True
        if not CASH.search(words) or (listed and not among):
            continue
        amount, place = _number(table, row, figures[-1]), table.place(row, figures[-1])
        if amount is not None and len(figures) == 1 and not listed:
            log.note(f"The cash is taken from outside the table: {amount:,.2f}.", place)
            yield amount, place, next(filter(is_currency, labels), "")
            listed = True
        elif amount:
            log.warn(
                "This row may be cash, and is left out, since it has no figure in a column of "
                "market values. To invest it, add its amount to Capital in Settings.",
                place,
            )
            listed = True


def _under_cash_header(table: CellTable, row: int, lines: np.ndarray) -> Place | None:
    """Return the balance of an account's summary, which has its own header above the positions."""
    if row + 1 < table.height and table.addresses.rows[row + 1] < min(lines, default=0):
        for at, label in enumerate(table.row_labels(row)):
            if (CASH.search(label) or BALANCES.search(label)) and _number(table, row + 1, at):
                return table.place(row + 1, at)
    return None


def sections_by_figures(
    table: CellTable, closes: Mapping[str, float], log: Diagnostics
) -> list[Section]:
    """Find the symbols by the assets' names, and quantity times price equal to value."""
    table = table.columns(slice(WIDEST))
    known = np.array(
        [[closes.get(label_key(name), np.nan) for name in table.row_labels(row)]
         for row in range(table.height)]
    )  # fmt: skip
    symbols = int(np.isfinite(known).sum(axis=0).argmax())
    rows = np.flatnonzero(np.isfinite(known[:, symbols]))
    tops = [row for row in range(rows[0] if len(rows) else 0) if is_header(table.row_labels(row))]
    if not tops:
        return []
    held, last = table.rows(rows), known[rows, symbols]
    numbers = number_columns(held)
    with np.errstate(all="ignore"):
        fits = [
            (float(np.nanmedian(abs(np.log(numbers[price] / last)))), shares, price, value)
            for shares, price, value in permutations(numbers, 3)
            if is_product(numbers, shares, price, value)
        ]
    if not fits or min(fits)[0] > np.log(_OTHER_PRICE):
        return []
    _, shares, price, value = min(fits)
    top = tops[-1]
    found = {"symbol": symbols, "shares": shares, "price": price, "value": value}
    columns = {
        role: at for role, at in roles_of(table.row_labels(top)).items() if at not in found.values()
    } | found
    below = [row for row in range(top + 1, table.height) if is_number(table.label(row, value))]
    section = Section(table.rows(slice(top, top + 1)), table.rows(np.array(below)), columns)
    money = (at for at in range(table.width) if all(map(is_currency, held.column_labels(at))))
    if (at := next(money, None)) is not None:
        columns.setdefault("currency", at)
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
