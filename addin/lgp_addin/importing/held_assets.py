"""A broker's positions or a fund's holdings, given as the file of assets."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from lgp_addin.importing.facts import Facts, facts_in
from lgp_addin.importing.gathering import tables_of
from lgp_addin.importing.holdings import symbol_matcher
from lgp_addin.importing.ledgers import is_ledger, lists_trades, refuse_ledger
from lgp_addin.importing.positions import Positions, masked, read_positions
from lgp_addin.importing.sections import Section, role_of, whole_section
from lgp_addin.importing.statements import headed_sections, position_sections, sections_by_figures
from lgp_addin.reading.cells.headers import word
from lgp_addin.reading.cells.table import CellTable
from lgp_addin.reading.cells.vocabulary import FUND_HOLDINGS, STAKE
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.ranges.assets import asset_rows, header_row
from lgp_engine.labels import label_key

_MARKET_CAP = 2e8  # a typical "market value" above this is the company's, and not a client's
_CODE = re.compile(r"(?<![.,\d])\d(-?\d){5}")  # which may be an account's, under any header
_TELLING = (
    {"value", "account"},
    *({"shares", other} for other in ("value", "cost", "unit_cost", "account")),
)
_ABOUT_THE_ASSET = ("", "description", "isin")


def statement_tables(paths: Iterable[Path], log: Diagnostics) -> list[CellTable]:
    """Return the sheets with positions, under names that show no account's number."""
    tables = []
    for path in paths:
        with log.catching():
            sheets = tables_of(path, log, ragged=True)
            headed = [sheet for sheet in sheets if headed_sections(sheet)]
            held = [one for one in headed if not all(map(is_ledger, headed_sections(one)))]
            for table in held or headed or sheets[:1]:
                addresses = replace(table.addresses, sheet=masked(table.addresses.sheet))
                tables.append(replace(table, name=masked(table.name), addresses=addresses))
    return tables


def holds_positions(table: CellTable, closes: Mapping[str, float], log: Diagnostics) -> bool:
    """Tell whether a file of assets is a broker's: it says how much of each is held."""
    sections = _sections(table)
    whole = whole_section(table)
    if all(map(is_ledger, sections)) and (sections or lists_trades(whole)):
        refuse_ledger((sections or [whole])[0], log)
        log.settle()
    if not sections and _may_be_a_brokers(table):
        sections = sections_by_figures(table, closes, Diagnostics())
    roles = [set(one.columns) for one in sections if not _is_a_funds(table, one)]
    return any(pair <= own for own in roles for pair in _TELLING)


def without_cash(table: CellTable, log: Diagnostics) -> CellTable:
    """Return a fund's list of holdings without its rows of cash, which are no assets."""
    if not any("value" in one.columns and _is_a_funds(table, one) for one in _sections(table)):
        return table
    read = read_positions([table], {}, Diagnostics())
    cash = [one.place for one in read.cash]
    cash += [lot.place for lot in read.lots if lot.value == 0]  # futures
    kept = ~np.isin(table.addresses.rows, [place.row for place in cash])
    if cash:
        log.note(
            f"{table.name} is taken for a fund's holdings: its cash is left out, and nothing is "
            "held today. If it is the client's portfolio, give it as --positions too.",
            cash[0],
        )
    return table.rows(np.flatnonzero(kept))


def held_facts(
    tables: Sequence[CellTable],
    positions: Positions,
    histories: Mapping[str, Mapping[str, str]],
    closes: Mapping[str, float],
    log: Diagnostics,
) -> list[Facts]:
    """Return each held asset once, with the columns that are about it and not about the stake.

    Where there are histories, a position without one is no asset.
    """
    match = symbol_matcher(name for found in histories.values() for name in found.values())
    names = {
        (lot.place.sheet, lot.place.row): match(lot) if histories else lot.name
        for lot in positions.lots
        if min(lot.shares or 0, lot.value or 0) >= 0
    }
    seen, found = set(), []
    for section in (one for t in tables for one in position_sections(t, closes, Diagnostics())):
        body, own = section.body, {}
        for row in range(body.height):
            name = names.get((body.addresses.sheet, body.place(row).row))
            if name and label_key(name) not in seen:
                seen.add(label_key(name))
                own[row] = name
        labels = section.header.row_labels(0)
        columns = [
            at
            for at, label in enumerate(labels)
            if role_of(label)[0] in _ABOUT_THE_ASSET
            if at != section.naming and label and label[0] != "%" and not STAKE.search(label)
            if at not in map(section.columns.get, ("shares", "price", "value", "currency"))
            if not {label, "Data", "Summary"} & set(body.column_labels(at))
            if at == section.columns.get("isin")
            or not any(map(_CODE.search, body.column_labels(at)))
        ]
        whole = next(one for one in tables if one.addresses.sheet == body.addresses.sheet)
        rows = np.searchsorted(whole.addresses.rows, [section.header.addresses.rows[0]])
        rows = np.append(
            rows, np.searchsorted(whole.addresses.rows, body.addresses.rows[list(own)])
        )
        table = whole.rows(rows).columns(np.array([section.naming, *columns]))
        table = table.relabelled(
            {(at, 0): name for at, name in enumerate(["Asset", *own.values()])}
        )
        if own and (assets := asset_rows(table, log)):
            found.append(facts_in(assets, Diagnostics()))
    if positions.lots and not found:
        log.refuse(
            f"No position in {tables[0].name} has a history. Give the prices of what is held, "
            "under the same symbols.",
            tables[0].place(),
        )
    return found


def _sections(table: CellTable) -> list[Section]:
    return headed_sections(table.rows(slice(2_000))) if _may_be_a_brokers(table) else []


def _may_be_a_brokers(table: CellTable) -> bool:
    """A table with our own column Current is the analyst's."""
    return table.width <= 200 and "current" not in map(word, table.row_labels(header_row(table)))


def _is_a_funds(table: CellTable, section: Section) -> bool:
    top = int(np.searchsorted(table.addresses.rows, section.header.addresses.rows[0]))
    if any(FUND_HOLDINGS.search(" ".join(table.row_labels(row))) for row in range(top)):
        return True
    if np.count_nonzero(section.numbers("value") > _MARKET_CAP) > section.body.height / 2:
        return True
    return "weight" in section.columns and "shares" not in section.columns
