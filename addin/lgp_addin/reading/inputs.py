"""From grids to the engine's objects: the way that formulas, buttons and commands all take."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from lgp_addin.reading.assembly import ProblemData, find_more_faults
from lgp_addin.reading.cells.table import table_of
from lgp_addin.reading.cross_checks import (
    RequiredData,
    check_order,
    is_beside_the_goals,
    require_outlook,
    required_data,
    with_objectives,
)
from lgp_addin.reading.currencies import (
    exchange_rates_in,
    in_base_currency,
    rates_for_today,
    require_rates,
)
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.history.histories import history_of, history_table, read_prices
from lgp_addin.reading.history.panels import warn_of_currencies
from lgp_addin.reading.holdings import add_prices, add_yields, last_prices, read_model, sparing_cash
from lgp_addin.reading.plausibility import check_holdings, check_prices, check_unread_holdings
from lgp_addin.reading.ranges.assets import AssetRows, asset_frame, asset_rows, read_columns
from lgp_addin.reading.ranges.goals import read_goals
from lgp_addin.reading.ranges.household import read_household
from lgp_addin.reading.ranges.judgments import compared_in
from lgp_addin.reading.ranges.limits import read_limits
from lgp_addin.reading.ranges.names import given_grids, input_grids
from lgp_addin.reading.ranges.outlook import read_outlook
from lgp_addin.reading.ranges.settings import settings_in
from lgp_addin.reading.results import ComparisonInputs, Inputs, MarketInputs
from lgp_addin.reading.risk_data import RiskData, read_risk_data, risk_tables
from lgp_addin.reading.settings import Settings
from lgp_addin.reading.variants import read_variants
from lgp_addin.spreadsheet.grid import Grid
from lgp_addin.spreadsheet.host import Host
from lgp_engine.errors import Subject


def read_inputs(host: Host) -> Inputs:
    """Read a workbook's named ranges.

    Args:
        host: The workbook, such as `FileHost("client.xlsx")`.

    Raises:
        InputError: With every fault at once, each with its cell.
    """
    return read_grids(input_grids(host))


def read_grids(
    grids: Mapping[str, Grid | None], *, ordered: bool = True, unset: Sequence[str] = ()
) -> Inputs:
    """Read a problem from grids, by the names of their ranges.

    Unless `ordered`, the goals need neither comparisons nor priorities. The fields of the settings
    in `unset` are left blank, whatever the grid says.
    """
    log = Diagnostics()
    given = given_grids(grids, log)
    settings = settings_in(given.get("Settings"), log)
    settings = replace(settings, **dict.fromkeys(unset))
    inputs = _read(given, settings, ordered, log)

    def reread(changes: Mapping[str, Any]) -> Inputs:
        return _read(given, replace(settings, **changes), ordered, Diagnostics())

    return replace(inputs, variants=read_variants(given.get("Variants"), inputs, reread))


def _read(given: Mapping[str, Grid], settings: Settings, ordered: bool, log: Diagnostics) -> Inputs:
    assets = _assets(given, log)
    goals = read_goals(given.get("Goals"), log)
    limits = read_limits(given.get("Limits"), log)
    outlook = read_outlook(given, log)
    objectives = goals.distinct_objectives if goals else []

    faults = len(log.faults)
    compared = compared_in(given, objectives, settings, log)
    if goals and compared and is_beside_the_goals(compared, goals, log):
        compared = None
    if goals and ordered and (compared or len(log.faults) == faults):
        check_order(goals, compared, settings.method, log)
    if goals:
        settings = with_objectives(settings, objectives, log)
    if assets is None:
        raise log.refusal()

    tables = risk_tables(given, log)
    needs = required_data(goals, limits, assets, tables, log)
    require_outlook(needs, outlook, assets, settings)
    faults = len(log.faults)
    rates = exchange_rates_in(given.get("Exchange_Rates"), settings, log)
    household = read_household(given, log)
    uses = needs.to_compute, bool(needs.measures), needs.periods
    risk_data = sparing_cash(
        lambda rows, log: read_risk_data(tables, given, rows, *uses, settings, rates, log),
        assets,
        tables,
        log,
    )
    frame = _asset_table(assets, needs, risk_data, settings, bool(household), log)
    if rates:
        typed = risk_data.source not in (None, "Prices", "Returns")
        rates = rates_for_today(rates, frame, assets, risk_data.history, typed, log)
    elif "Currency" in frame:
        place = assets.locate(Subject("assets", None, "Currency"))
        warn_of_currencies(frame["Currency"].dropna(), place, log)
        if len(log.faults) == faults:  # rates that were refused are not absent
            require_rates(frame, settings, log)
    stated = limits.limits if limits else []
    parts = ProblemData(frame, stated, risk_data, settings, rates, outlook, household)
    sound = len(log.faults) == faults

    problem = None
    if goals and not log.faults:
        with log.catching():
            problem = parts.problem(list(goals.goals.values()))
    if problem is None:
        find_more_faults(parts, sound, goals, compared if ordered else None, log)
        raise log.refusal()
    log.notes += problem.notes
    if accounts := problem.model.data.household:  # whose totals are Current and Capital
        problem = replace(problem, assets=frame.assign(Current=accounts.held.sum(axis=0).round(8)))
        settings = replace(settings, capital=round(accounts.worth, 8))
    return Inputs(
        log,
        settings,
        problem,
        comparisons=compared.matrix.frame if compared else None,
        judges=compared.judges if compared else {},
        history=risk_data.history,
        risk_source=risk_data.source,
        estimate=None if risk_data.source == "Covariance" else risk_data.risk,
        computed=tuple(needs.to_compute),
        notes=log.distinct_notes(),
        comparison_source=compared.source if compared else None,
        examples=goals.examples if goals else {},
    )


def read_judgments(grids: Mapping[str, Grid | None]) -> ComparisonInputs:
    """Read the comparisons alone, with the settings that say how to weigh them."""
    log = Diagnostics()
    names = ("comparisons", "questions", "settings", "lgp_format")
    own = {name: grid for name, grid in grids.items() if name.casefold().startswith(names)}
    given = given_grids(own, log)
    settings = settings_in(given.get("Settings"), log)
    faults = len(log.faults)
    compared = compared_in(given, (), settings, log)
    if compared is None and len(log.faults) == faults:
        grid = given.get("Comparisons") or given.get("Questions")
        log.refuse(
            "There are no comparisons. In the range Comparisons, type how many times as much "
            "each row's objective matters as each column's, from 1/9 to 9.",
            grid.place() if grid else None,
        )
    if compared is None or log.faults:
        raise log.refusal()
    matrix = compared.matrix
    return ComparisonInputs(
        log, settings, matrix.frame, compared.judges, matrix.labelled, log.distinct_notes()
    )


def read_market(grids: Mapping[str, Grid | None]) -> MarketInputs:
    """Read the prices alone, with their highs, dividends and exchange rates."""
    log = Diagnostics()
    given = given_grids(grids, log)
    settings = settings_in(given.get("Settings"), log)
    table = history_table(given.get("Prices"), log)
    if table is None:
        log.refuse(
            "There are no prices. Give a table with a date in each row and a column for each "
            "asset, header included.",
            given["Prices"].place() if "Prices" in given else None,
        )
        raise log.refusal()
    figures = read_prices(table, given, None, settings, log)
    history = None if log.faults else history_of(figures, None, settings, log)
    if history is None:
        raise log.refusal()
    log.notes += history.notes
    if rates := exchange_rates_in(given.get("Exchange_Rates"), settings, log):
        assets = _assets(given, log) if "Assets" in given else None
        history = in_base_currency(history, rates, assets, figures.currencies, log) or history
    else:
        warn_of_currencies(figures.currencies.values(), table.place(), log)
    log.settle()
    return MarketInputs(log, settings, history)


def _assets(grids: Mapping[str, Grid], log: Diagnostics) -> AssetRows | None:
    if table := table_of(grids.get("Assets"), log):
        return asset_rows(table, log)
    if "Assets" in grids:
        log.refuse("Assets is empty. List the assets under a header.", grids["Assets"].place())
    else:
        log.refuse(
            'There is no range named "Assets". Select the table of assets with its header row, '
            "and type Assets in the Name Box, or start from the template.",
            None,
        )
    return None


def _asset_table(
    assets: AssetRows,
    needs: RequiredData,
    risk_data: RiskData,
    settings: Settings,
    household: bool,
    log: Diagnostics,
) -> pd.DataFrame:
    """Return the columns of Assets, and those that the history adds."""
    data = read_columns(assets, needs.numeric, needs.groups, log)
    if needs.model:
        read_model(data, assets, log)
    if risk_data.computed is not None:
        data |= {str(name): column.to_numpy() for name, column in risk_data.computed.items()}
    if risk_data.currencies:
        given = data.get("Currency", [None] * len(assets.names))
        data["Currency"] = [
            str(own) if own else risk_data.currencies.get(key)
            for key, own in zip(assets.rows, given, strict=True)
        ]
    if household:
        add_yields(data, assets, risk_data.history)
    elif "Current" not in data:
        check_unread_holdings(assets, log)
    else:
        check_holdings(np.asarray(data["Current"], float), assets, log)
    history = risk_data.quoted
    if "Price" in data and history and not settings.as_of:
        check_prices(np.asarray(data["Price"], float), last_prices(history, assets), assets, log)
    add_prices(data, assets, history, settings, household, log)
    return asset_frame(assets, data)
