"""What a problem takes from its data: the risk, and the objectives that come from the history."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from lgp_addin.reading.cells.table import CellTable, table_of
from lgp_addin.reading.currencies import in_base_currency
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.history.histories import (
    Figures,
    history_of,
    history_table,
    holds_prices,
    read_prices,
    read_returns,
)
from lgp_addin.reading.plausibility import check_covariance
from lgp_addin.reading.ranges.assets import AssetRows, header_row
from lgp_addin.reading.ranges.covariance import (
    has_unit_diagonal,
    is_square,
    read_covariance,
    volatility_column,
)
from lgp_addin.reading.settings import Settings
from lgp_addin.spreadsheet.grid import Grid
from lgp_engine.labels import listed
from lgp_engine.market import ExchangeRates, History, Risk, criteria, estimate_risk

SOURCES = ("Covariance", "Returns", "Prices")


@dataclass(frozen=True, eq=False)
class RiskData:
    source: str | None = None
    covariance: pd.DataFrame | None = None
    history: History | None = None
    risk: Risk | None = None  # as estimated from the history
    computed: pd.DataFrame | None = None
    currencies: Mapping[str, str] = field(default_factory=dict)
    quoted: History | None = None  # the history in each asset's own currency


def risk_tables(grids: Mapping[str, Grid], log: Diagnostics) -> dict[str, CellTable]:
    """Return the tables that risk can come from, best first. A formula's `risk` is one of them."""
    tables = {name: history_table(grids.get(name), log) for name in SOURCES}
    if "Risk" in grids and (table := history_table(grids["Risk"], log)):
        kind = "Covariance" if is_square(table) else "Prices" if holds_prices(table) else "Returns"
        tables[kind] = table
    elif "Risk" in grids and any(
        cell not in (None, "") for row in grids["Risk"].rows for cell in row
    ):
        text = "The risk argument has one row. Give a covariance table, or dated returns."
        log.refuse(text, grids["Risk"].place())
    return {name: table for name, table in tables.items() if table}


def read_risk_data(
    tables: Mapping[str, CellTable],
    grids: Mapping[str, Grid],
    assets: AssetRows,
    to_compute: Sequence[str],
    needs_risk: bool,
    needs_periods: bool,
    settings: Settings,
    rates: ExchangeRates | None,
    log: Diagnostics,
) -> RiskData:
    """Read the risk and the history. `needs_periods` is for measures such as CVaR."""
    correlation = _correlation_table(grids, assets, bool(tables), log)
    if correlation and not tables:
        return _from_correlation(*correlation, assets, needs_risk, log)
    source = next(iter(tables), None)
    covariance = None
    if "Covariance" in tables:
        covariance = read_covariance(tables["Covariance"], assets, log)
    if source:
        others = [name for name in tables if name != source]
        instead = f", and not from {listed(others)}" if others else ""
        log.note(f"Risk comes from {source}{instead}.", tables[source].place())

    dated = [name for name in tables if name != "Covariance"]
    estimates = bool(dated) and (needs_periods or source != "Covariance")
    needed = {*dated[:1]} if estimates else set()
    needed |= {*dated[-1:]} if to_compute else set()

    faults, figures = len(log.faults), Figures()
    for name in dated:
        own = Diagnostics(locators=log.locators)
        if name == "Prices":
            # The benchmark need only be in the table that risk comes from.
            chosen = replace(settings, benchmark=None) if "Returns" in tables else settings
            read = read_prices(tables[name], grids, assets, chosen, own)
            read = replace(read, returns=figures.returns)
        else:
            read = Figures(returns=read_returns(tables[name], assets, settings, own))
        if name in needed:
            log.absorb(own)
        if name in needed or not _set_aside(name, own, log):
            figures = read
    risk_data = RiskData(source, covariance, currencies=figures.currencies)
    if len(log.faults) > faults:
        return risk_data

    own = log if needed else Diagnostics(locators=log.locators)
    history = quoted = history_of(figures, assets, settings, own)
    if quoted and rates:
        history = in_base_currency(quoted, rates, assets, figures.currencies, own)
    if covariance is not None and not has_unit_diagonal(tables["Covariance"], assets):
        check_covariance(covariance, history, tables["Covariance"].place(), log)
    if history is None or quoted is None:
        if not needed:
            _set_aside(listed(dated), own, log)
        return risk_data
    log.notes += quoted.notes if needed else ()
    risk_data = replace(risk_data, quoted=quoted)
    risk = computed = None
    if estimates:
        with log.catching():
            risk = estimate_risk(history)
            if source != "Covariance":
                covariance = risk.covariance
                log.notes += risk.notes
    if to_compute:
        found = criteria(history)
        for name in to_compute:
            with log.catching():
                found.require([name])
        computed = found.table.reindex(columns=list(to_compute))
        log.note(f"Computed from {dated[-1]}: {listed(to_compute)}.")
        log.notes += found.notes_for(to_compute)
    return replace(risk_data, covariance=covariance, history=history, risk=risk, computed=computed)


def _correlation_table(
    grids: Mapping[str, Grid], assets: AssetRows, other_risk: bool, log: Diagnostics
) -> tuple[str, CellTable] | None:
    """Return the range that holds correlations: Correlation, or Assets beside its other columns.

    Older workbooks may use that name for something else, so it yields to any other risk data.
    """
    table = history_table(grids.get("Correlation"), log)
    if table is None:
        if other_risk or "Assets" not in grids or not set(assets.rows) <= set(assets.columns):
            return None
        whole = table_of(grids["Assets"], Diagnostics())
        table = whole and whole.rows(slice(header_row(whole), None))
        fits = table and volatility_column(assets) and has_unit_diagonal(table, assets)
        return ("Assets", table) if table and fits else None
    if not is_square(table):
        text = "The range Correlation is not read: it lacks the assets' names on both its edges."
        log.note(text, table.place())
    elif volatility_column(assets) is None:
        text = "Correlation is not used, since Assets has no column Volatility to go with it."
        (log.note if other_risk else log.warn)(text, table.place())
    elif other_risk:
        text = "Correlation is not used beside other risk data. To use it, put it in Covariance."
        log.note(text, table.place())
    else:
        return "Correlation", table
    return None


def _from_correlation(
    source: str, table: CellTable, assets: AssetRows, needed: bool, log: Diagnostics
) -> RiskData:
    own = Diagnostics(locators=log.locators)
    covariance = read_covariance(table, assets, own, correlations=True)
    if not needed and _set_aside(source, own, log):
        return RiskData()
    log.absorb(own)
    return RiskData(source, covariance)


def _set_aside(name: str, own: Diagnostics, log: Diagnostics) -> bool:
    """A history that this problem can do without is no reason to refuse it."""
    for fault in own.faults[:1]:
        log.warn(f"{name} is not needed here, and cannot be read: {fault.text}", fault.place)
    return bool(own.faults)
