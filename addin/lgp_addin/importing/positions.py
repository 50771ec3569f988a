"""A broker's file of positions: what is held, lot by lot, and the cash."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from math import isclose, isnan, nan

import numpy as np

from lgp_addin.importing.sections import Section, without_currency
from lgp_addin.importing.statements import cash_apart, check_values_are_todays, position_sections
from lgp_addin.reading.cells.dates import read_dates
from lgp_addin.reading.cells.headers import word
from lgp_addin.reading.cells.spelling import (
    currency_code,
    currency_in,
    is_currency,
    is_number,
    plain,
)
from lgp_addin.reading.cells.table import CellTable, Floats
from lgp_addin.reading.cells.vocabulary import CASH, PENCE, SHORT, THOUSANDS, TOTALS
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.spreadsheet.grid import Place
from lgp_engine.labels import label_key, listed

_ROUNDING = 0.005  # between a broker's own figures: prices are rounded, and interest accrues
_DATED = re.compile(r"^\d{1,4}[-/.]\d\d?[-/.]\d{2,4}$")
_NUMBER = re.compile(r"[A-Z]{0,3}\d(?:[A-Z]{0,2}[-. ]?[A-Z]{0,2}\d){4,}")


@dataclass(frozen=True)
class Lot:
    """One purchase of a security, or its whole position where the file has no lots.

    None, or "", stands for what the file does not say. `price`, `value` and `cost` are in
    `currency`; `cost` is that of the whole lot. A short position has negative `shares` and `value`.
    """

    symbol: str
    place: Place
    description: str = ""
    isin: str = ""  # or another such number: CUSIP, SEDOL, WKN
    account: str = ""  # with no more of its number than the last four digits
    shares: float | None = None
    price: float | None = None
    value: float | None = None
    currency: str = ""
    cost: float | None = None
    bought: date | None = None
    quote: float | None = None  # the price as written, if that is in another currency

    @property
    def name(self) -> str:
        return self.symbol or self.description or self.isin


@dataclass(frozen=True)
class CashBalance:
    """Cash, a money-market sweep or a pending amount. A debit is negative."""

    amount: float
    place: Place
    account: str = ""
    currency: str = ""
    symbol: str = ""  # of a money-market fund


@dataclass(frozen=True)
class Positions:
    """What brokers' files say is held."""

    lots: tuple[Lot, ...] = ()
    cash: tuple[CashBalance, ...] = ()

    @property
    def accounts(self) -> tuple[str, ...]:
        held: tuple[Lot | CashBalance, ...] = (*self.lots, *self.cash)
        return tuple(dict.fromkeys(one.account for one in held))


def read_positions(
    tables: Sequence[CellTable], closes: Mapping[str, float], log: Diagnostics
) -> Positions:
    """Read the sheets of brokers' files, and refuse those that list no positions.

    `closes` has the last known prices by `label_key`. They tell the columns where headers do not.
    """
    lots: list[Lot] = []
    cash: list[CashBalance] = []
    for table in tables:
        sections = position_sections(table, closes, log)
        rows = [row for section in sections for row in _rows(section, log)]
        for section in sections:
            check_values_are_todays(section, closes, log)
        own = _without_summaries([row for row in rows if isinstance(row, Lot)], log)
        balances = [row for row in rows if isinstance(row, CashBalance)]
        if sections and not own and not balances:
            log.refuse(f"{table.name} lists no positions. Export it again.", table.place())
        _check_total([row for row in rows if isinstance(row, _Total)], own, balances, log)
        if sections:
            balances += [
                CashBalance(amount, place, sections[0].account, currency)
                for amount, place, currency in cash_apart(table, sections, bool(balances), log)
            ]
        _check_repeats(own, lots, log)
        lots += own
        cash += balances
    names = _masked_accounts(Positions(tuple(lots), tuple(cash)).accounts)
    return Positions(
        tuple(replace(lot, account=names[lot.account]) for lot in lots),
        tuple(replace(one, account=names[one.account]) for one in cash),
    )


def masked(text: str) -> str:
    """Return a text with its long numbers cut to their last four digits. A date stays."""

    def cut(number: re.Match[str]) -> str:
        is_date = re.fullmatch(r"20\d\d-?[01]\d-?[0-3]\d|[01]\d-[0-3]\d-20\d\d", number[0])
        return number[0] if is_date else "…" + re.sub(r"\D", "", number[0])[-4:]

    return _NUMBER.sub(cut, text)


@dataclass(frozen=True)
class _Total:
    amount: float
    place: Place


def _rows(section: Section, log: Diagnostics) -> Iterator[Lot | CashBalance | _Total]:
    """Tell each row for a holding, cash or a total."""
    rows = _as_lots(section, log)
    counted = any(row.shares for row in rows)
    sums = [0.0, 0.0]  # since the last total, and in all
    summing = False
    written = [any(map(str.isdigit, one)) and not is_number(one) for one in section.texts("shares")]
    for at, row in enumerate(rows):
        texts = " ".join(section.body.row_labels(at))
        bare = not (row.shares or written[at]) if counted else not row.name
        adds_up = any(isclose(row.value or nan, one, rel_tol=1e-4) for one in sums)
        # A total may go on, currency by currency.
        goes_on = summing and not (row.name or row.shares or CASH.search(texts))
        if counted and bare and _heads_its_parts(row, rows[at + 1 :]):
            continue
        if summing := goes_on or _is_total(row, bare, adds_up, texts):
            sums[0] = 0.0
            yield _Total(row.value or 0.0, row.place)
            continue
        sums = [one + (row.value or 0.0) for one in sums]
        if _is_cash(row, bare, counted, texts):
            fund = "" if is_currency(row.symbol) or CASH.search(row.symbol) else row.symbol
            money = row.symbol if is_currency(row.symbol) and not row.currency else row.currency
            amount = row.shares if row.value is None else row.value
            yield CashBalance(amount or 0.0, row.place, row.account, money, fund)
        elif row.shares or row.value:
            yield row


def _heads_its_parts(row: Lot, below: list[Lot]) -> bool:
    """Tell whether a row such as "Equities" has the sum of several rows under it."""
    sums = np.cumsum([one.value or 0.0 for one in below])[1:]
    return bool(row.value and (abs(sums - row.value) < 0.011).any() and below[0].value)


def _is_total(row: Lot, bare: bool, adds_up: bool, texts: str) -> bool:
    """A `bare` row has no quantity. "Total Bond Market" is a fund, and "Total cash" is cash."""
    names = f"{row.symbol} {row.description}".strip()
    if not TOTALS.search(names):
        unnamed = not row.name and bool(TOTALS.search(texts))
        return unnamed or (bare and adds_up and not CASH.search(names))
    alone = not TOTALS.sub("", names).strip(" :")
    return (bare and not CASH.search(names)) or (not row.price and (adds_up or alone))


def _is_cash(row: Lot, bare: bool, counted: bool, texts: str) -> bool:
    """CASH and USD are tickers too, and some brokers give every position the type "Cash"."""
    said, at_par = bool(CASH.search(texts)), row.price == 1
    if is_currency(row.symbol):
        return bare or at_par or bool(CASH.search(row.description))
    if at_par or (row.shares and row.shares == row.value and not row.price):
        return said or bool(re.fullmatch("[A-Z]{3}XX", row.symbol))  # as US money funds end
    unvalued = row.value is None and len(row.symbol) > len("CASH")  # its amount is the quantity
    if bare or unvalued or not counted:
        return bool(CASH.search(f"{row.symbol} {row.description}")) or (said and not row.symbol)
    return False


def _as_lots(section: Section, log: Diagnostics) -> list[Lot]:
    body, columns, texts = section.body, section.columns, section.texts

    # Brokers write "Incomplete" for a cost, and "Various" for a date.
    shares = section.numbers("shares", None if "value" in columns else log)
    values = section.numbers("value", log)
    quotes = section.numbers("price", None if "value" in columns else log)
    if PENCE.search(section.label("price")):
        quotes /= 100
    if THOUSANDS.search(section.label("value")):
        log.note(f'"{section.label("value")}" is read in thousands.')
        values *= 1000
    if np.isfinite(values).any() and all("%" in one for one in texts("value") if one):
        log.refuse(
            "These are shares of the portfolio, and not money. Give the market values, or head "
            'the column "Current" and give the file as --assets.',
            section.header.place(0, columns["value"]),
        )
    if word(section.label("value")) == "amount" and not {"shares", "price"} & set(columns):
        log.warn(
            '"Amount" is taken for money. If it counts shares, head it "Quantity", and if not, '
            '"Market value".',
            section.header.place(0, columns["value"]),
        )
    currencies = list(map(currency_code, texts("currency")))
    values = np.where(np.isnan(values), shares * quotes, values)
    values *= [section.rates.get(one, 1) for one in currencies]
    short = np.array([bool(SHORT.search(side)) for side in texts("side")], bool)
    shares, values = (np.where(short, -abs(one), one) for one in (shares, values))
    with np.errstate(all="ignore"):
        # A price may be in pence, in another currency or for 100 of a bond, where a value is not.
        units = np.where(abs(values / shares / quotes - 1) > 0.02, values / shares / quotes, 1.0)
        hundreds = 100.0 ** np.round(np.log10(abs(units)) / 2)
        foreign = abs(units / hundreds - 1) > 0.05
    foreign |= np.isin(currencies, list(section.rates))
    monies = [
        section.currency or (own if units[row] == 1 else "") or currency_in(written) or ""
        for row, (own, written) in enumerate(zip(currencies, texts("value"), strict=True))
    ]
    scales = np.where(foreign | bool(PENCE.search(section.label("unit_cost"))), 1, hundreds)
    costs = _costs(section, shares * scales, values, foreign, monies)

    symbols, descriptions, isins = texts("symbol"), texts("description"), texts("isin")
    accounts = zip(texts("account_name"), texts("account"), strict=True)
    days = _purchase_dates(section, log)
    # Some date a lot where its symbol would be.
    if dated := [at for at, one in enumerate(symbols) if at and _DATED.search(one)]:
        own = replace(
            section, body=body.rows(np.array(dated)), columns={"bought": columns["symbol"]}
        )
        for row, day in zip(dated, _purchase_dates(own, log), strict=True):
            symbols[row], days[row] = "", day
    lots: list[Lot] = []
    for row, account in enumerate(accounts):
        lot = Lot(
            plain(symbols[row]).rstrip("*! "),
            body.place(row, section.naming),
            descriptions[row],
            isins[row],
            " ".join(account).strip() or section.account,
            _given(shares[row]),
            _given(quotes[row] * units[row]),
            _given(values[row]),
            monies[row],
            _given(costs[row]),
            days[row],
            _given(quotes[row]) if foreign[row] else None,
        )
        if lots and (lot.bought or row in dated) and not lot.name:  # a lot, under its position
            above = lots[-1]
            lot = replace(lot, symbol=above.symbol, description=above.description, isin=above.isin)
            lot = replace(lot, account=lot.account or above.account)
        lots.append(lot)
    return lots


def _costs(
    section: Section, shares: Floats, values: Floats, foreign: np.ndarray, monies: list[str]
) -> Floats:
    """Return each lot's whole cost, where it is in the currency of its value.

    A `foreign` lot's price is in another, and the rate on the day of its purchase is not known.
    """
    costs = np.full(len(values), np.nan)
    for role in (role for role in ("cost", "unit_cost", "any_cost") if role in section.columns):
        own, headed = abs(section.numbers(role)), without_currency(section.label(role))[1]
        if PENCE.search(section.label(role)):
            own, headed = own / 100, ""
        own = own * 1000 if THOUSANDS.search(section.label(role)) else own
        each = _is_for_one_share(role, own, shares, values)
        for row, text in enumerate(section.body.column_labels(section.columns[role])):
            named = currency_in(text) or headed
            local = foreign[row] and (each or bool(section.rates))
            if isnan(costs[row]) and (monies[row] in ("", named) if named else not local):
                costs[row] = own[row] * (abs(shares[row]) if each else 1)
    return np.where(values < 0, -costs, costs)


def _is_for_one_share(role: str, costs: Floats, shares: Floats, values: Floats) -> bool:
    """One broker's "Cost basis" is a share's, and another's "Prix de revient" the whole lot's."""
    with np.errstate(all="ignore"):
        each, whole = abs(np.log(costs * shares / values)), abs(np.log(costs / values))
    known = np.isfinite(each + whole)
    each, whole = each[known], whole[known]
    if role == "any_cost":
        return bool(each.sum() < whole.sum())
    stated, other = (each, whole) if role == "unit_cost" else (whole, each)
    belied = len(stated) > 1 and np.median(stated) > np.log(10) and np.median(other) < np.log(2)
    return (role == "unit_cost") != bool(belied)


def _given(number: float) -> float | None:
    return None if isnan(number) else float(number)


def _purchase_dates(section: Section, log: Diagnostics) -> list[date | None]:
    own = Diagnostics()
    if "bought" in section.columns:
        days = read_dates(section.body, section.columns["bought"], own)
        if not own.faults:
            log.notes += own.notes
            return list(days.tolist())
        log.note(f"Dates of purchase are not read. {own.faults[0].text}", own.faults[0].place)
    return [None] * section.body.height


def _without_summaries(lots: list[Lot], log: Diagnostics) -> list[Lot]:
    """Count once a position that is listed both whole and lot by lot."""
    groups: dict[tuple[str, str], list[Lot]] = defaultdict(list)
    for lot in lots:
        groups[lot.account, label_key(lot.name)].append(lot)
    kept = []
    for group in groups.values():
        undated = [lot for lot in group if not lot.bought]
        wholes = [lot for lot in undated if _is_half_of(lot, group)]
        if not wholes and len(undated) == 1 < len(group):
            log.warn(
                f"This row of {group[0].name} has no date, unlike its other lots, and is added to "
                "them. If it is their sum, remove it: it does not equal theirs.",
                undated[0].place,
            )
        # Two equal rows are two lots, unless just one of them has a date.
        if len(wholes) == 1:
            whole = wholes[0]
            if len(undated) == len(group) and None in (lot.cost for lot in group):
                log.warn(
                    f"This row of {whole.name} equals its other rows together, so it is taken for "
                    "their sum, and counted once. If it is a lot, add it to one of the others.",
                    whole.place,
                )
            price = whole.value / whole.shares if whole.value and whole.shares else None
            group = [
                replace(lot, price=price, value=price * lot.shares, currency=whole.currency)
                if lot.value is None and price and lot.shares
                else lot
                for lot in group
                if lot is not whole
            ]
        kept += group
    return kept


def _is_half_of(lot: Lot, group: list[Lot]) -> bool:
    shares, value = sum(one.shares or 0 for one in group), sum(one.value or 0 for one in group)
    if all(one.cost for one in group) and not any(one.bought for one in group):
        cost = sum(one.cost or 0 for one in group)
        if not isclose(2 * (lot.cost or nan), cost, rel_tol=1e-3):  # lots of 2, 3 and 5 shares
            return False
    if all(one.shares for one in group):
        return isclose(2 * (lot.shares or nan), shares, rel_tol=1e-6)
    return (
        len(group) > 1
        and any(one.bought for one in group)
        and isclose(2 * (lot.value or nan), value, rel_tol=1e-4)
    )


def _check_total(
    totals: list[_Total], lots: list[Lot], cash: list[CashBalance], log: Diagnostics
) -> None:
    read = sum(lot.value or 0 for lot in lots) + sum(one.amount for one in cash)
    without_debts = read - sum(min(one.amount, 0) for one in cash)
    stated = max(totals, key=lambda total: total.amount, default=None)
    if stated and stated.amount > without_debts * (1 + _ROUNDING):
        log.warn(
            f"This total is {stated.amount:,.2f}, but the rows add up to {read:,.2f}. Check that "
            "the file lists every position, and the cash.",
            stated.place,
        )


def _check_repeats(lots: list[Lot], earlier: list[Lot], log: Diagnostics) -> None:
    """Two exports of one account would double it."""
    seen = {(lot.account, lot.name, lot.account or lot.shares): lot for lot in earlier}
    twice = [(lot, seen.get((lot.account, lot.name, lot.account or lot.shares))) for lot in lots]
    if pairs := [(lot, other) for lot, other in twice if other]:
        log.warn(
            f"{listed(dict.fromkeys(lot.name for lot, _ in pairs))}: also in "
            f"{pairs[0][1].place.sheet}, and the two are added up. If both files are of one "
            "account, give only the newer.",
            pairs[0][0].place,
        )


def _masked_accounts(accounts: Iterable[str]) -> dict[str, str]:
    """Keep apart two accounts whose numbers end alike."""
    names: dict[str, str] = {}
    for account in sorted(accounts):
        name = _NUMBER.sub(lambda number: "…" + re.sub(r"\D", "", number[0])[-4:], account)
        alike = sum(one.startswith(name) for one in names.values()) if name in names.values() else 0
        names[account] = f"{name} ({alike + 1})" if alike else name
    return names
