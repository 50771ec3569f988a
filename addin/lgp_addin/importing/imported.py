"""From an analyst's files to the ranges of a new workbook."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from lgp_addin.importing.directions import starter_types
from lgp_addin.importing.facts import Facts, facts_tables, joined, possible_names, read_facts
from lgp_addin.importing.files import files_in
from lgp_addin.importing.gathering import gather
from lgp_addin.importing.held_assets import (
    held_facts,
    holds_positions,
    statement_tables,
    without_cash,
)
from lgp_addin.importing.holdings import Holdings
from lgp_addin.importing.household import (
    HouseholdRows,
    account_type,
)
from lgp_addin.importing.money import money_of, with_currencies
from lgp_addin.importing.positions import read_positions
from lgp_addin.importing.rates import (
    read_rate_files,
)
from lgp_addin.reading.cells.fields import PRICES
from lgp_addin.reading.cells.sizes import MAX_ASSETS
from lgp_addin.reading.cells.spelling import currency_code
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.history.histories import Figures, history_of, price_figures, return_figures
from lgp_addin.reading.history.runs import Run, by_asset, in_order
from lgp_addin.reading.ranges.assets import RESERVED
from lgp_addin.reading.ranges.household import HEADERS
from lgp_addin.reading.settings import Settings
from lgp_addin.spreadsheet.grid import Cell, Grid, Place
from lgp_engine import BUILT_IN_OBJECTIVES
from lgp_engine.labels import did_you_mean, label_key, listed
from lgp_engine.market import criteria, estimate_risk
from lgp_engine.market.periods import PRICE_WINDOW
from lgp_engine.notes import Note
from lgp_engine.problem.catalogue import OBJECTIVES

Paths = str | PathLike[str] | Sequence[str | PathLike[str]] | None

_RISK = "Volatility"  # the one that a new workbook starts with
_TOLD_APART = 5  # assets without a history, each in a message of its own
_FEWEST_FIGURES = 3  # prices, for the two returns that a variance needs


@dataclass(frozen=True, eq=False)
class Imported:
    """Clean tables, in which NaN is a blank.

    `settings` holds the settings that the files call for, and `objectives` the objectives that
    they support for every asset. `goal_types` has those of them whose better direction is known.
    """

    assets: pd.DataFrame
    prices: pd.DataFrame | None
    returns: pd.DataFrame | None
    highs: pd.DataFrame | None
    dividends: pd.DataFrame | None
    settings: Mapping[str, str | float]
    objectives: tuple[str, ...]
    notes: tuple[Note, ...]
    goal_types: Mapping[str, str]
    correlation: pd.DataFrame | None
    holdings: Holdings | None
    household: HouseholdRows | None = None
    rates: pd.DataFrame | None = None

    def grids(self) -> dict[str, Grid]:
        """Return each table as the cells of its range, header row first."""
        tables = {
            "Assets": self.assets,
            "Prices": self.prices,
            "Returns": self.returns,
            "Highs": self.highs,
            "Dividends": None if self.dividends is None else self.dividends.set_index("Asset"),
            "Exchange_Rates": self.rates,
        }
        if self.correlation is not None:  # only as Covariance does it come before a history
            dated = self.prices is not None or self.returns is not None
            lower = np.tri(len(self.correlation), dtype=bool)
            tables["Covariance" if dated else "Correlation"] = self.correlation.where(lower)
        grids = {
            name: Grid(name, table_cells(table))
            for name, table in tables.items()
            if table is not None
        }
        if self.household:
            accounts = [(n, account_type(n), cash) for n, cash in self.household.cash.items()]
            for name, rows in (("Accounts", accounts), ("Holdings", self.household.lots)):
                grids[name] = Grid(name, [HEADERS[name], *rows])
        if self.settings:
            grids["Settings"] = Grid("Settings", [("Setting", "Value"), *self.settings.items()])
        return grids


def import_files(
    prices: Paths = (),
    returns: Paths = None,
    highs: Paths = None,
    dividends: Paths = None,
    assets: Paths = None,
    *,
    positions: Paths = None,
    returns_in: str | None = None,
    progress: bool = True,
    rates: Paths = None,
    base_currency: str | None = None,
    currency: str | None = None,
) -> Imported:
    """Read files or folders of each kind, or refuse them with every fault at once.

    `returns_in` is "percent" or "fractions". Without it, the figures tell. With `rates`, money is
    counted in `base_currency`, or else in the commonest. `currency` is that of the assets whose
    files name none.
    """
    log, settings = Diagnostics(), Settings(returns_in=returns_in or "auto")
    opened = {path: Diagnostics() for path in files_in(_paths(assets), log)}
    sheets = {path: facts_tables(path, own) for path, own in opened.items()}
    known = [name for own in sheets.values() for table in own for name in possible_names(table)]
    priced = gather(_paths(prices), "close", known, progress, log)
    periodic = gather(_paths(returns), "return", known, progress, log)
    names = [*known, *(run.asset for run in priced)]
    tops = gather(_paths(highs), "high", names, progress, log)
    paid = gather(_paths(dividends), "dividend", names, progress, log)

    histories = {
        what: _with_figures(by_asset(runs, *fields), what == "prices" and not assets, log)
        for what, runs, fields in (("prices", priced, PRICES), ("returns", periodic, ["return"]))
        if runs
    }
    dated = {key for history in histories.values() for key in history}
    closes = _last_closes(priced) if assets or positions else {}
    files: list[Facts] = []
    narrowing: list[Path] = []
    for path, tables in sheets.items():
        if any(holds_positions(table, closes, log) for table in tables):
            narrowing.append(path)
        else:
            log.absorb(opened[path])
            found = (read_facts(without_cash(table, log), dated, log) for table in tables)
            files += filter(None, found)
    statements = statement_tables(narrowing, log)
    # A file that is given for both options counts once.
    brokers = files_in([*narrowing, *_paths(positions)], log)[len(narrowing) :]
    holders = [*statements, *statement_tables(brokers, log)]
    held = read_positions(holders, closes, log) if holders else None
    if held and (statements or not (files or histories)):
        files += held_facts(statements or holders, held, histories, closes, log)
    facts = joined(files, log)
    if (tops or paid) and not prices:
        log.refuse("Highs and dividends need prices to go with. Give --prices too.", None)
    chosen = {} if log.faults and not histories else _chosen(facts, histories, log)

    def kept(runs: list[Run]) -> list[Run]:
        order = {key: at for at, key in enumerate(chosen)}
        own = [run for run in runs if label_key(run.asset) in chosen]
        own.sort(key=lambda run: order[label_key(run.asset)])
        return [replace(run, asset=chosen[label_key(run.asset)]) for run in own]

    figures = price_figures(kept(priced), kept(tops), kept(paid), settings, log)
    figures = replace(figures, returns=return_figures(kept(periodic), settings, log))
    quoted, payers = by_asset(priced, *PRICES), by_asset([*paid, *priced], "dividend")
    if strangers := [own[0].asset for key, own in payers.items() if key not in quoted]:
        hint = did_you_mean(strangers[0], chosen.values()) or (
            ' If that is a header and no asset, head the file\'s columns "Ex-date" and "Dividend".'
        )
        log.warn(f"The dividends of {listed(strangers)} are left out: they have no prices.{hint}")
    quotes = read_rate_files(_paths(rates), log)
    log.settle()

    frame = _asset_table(facts, chosen, figures)
    if currency:
        frame = with_currencies(frame, dict.fromkeys(frame.index, currency_code(currency)))
    money = money_of(frame, held, quotes, base_currency, figures, closes, log)
    frame, written = money.assets, _settings(figures, priced, periodic, settings) | money.settings
    correlation = None
    if facts and facts.correlation is not None:
        correlation = facts.correlation.rename(index=_spelt(chosen), columns=_spelt(chosen))
    objectives = _objectives(frame, figures, None if dividends else kept(priced), log)
    if correlation is not None:
        objectives = tuple(dict.fromkeys((*objectives, _RISK)))
    elif facts and facts.volatility and _RISK not in objectives:
        log.note(
            "The portfolio's risk is left out: the assets' volatilities do not tell it without "
            "their correlations. Add those to the file, or give --prices or --returns."
        )
    elif _RISK not in objectives and len(frame) > 1 and set(frame.index) <= set(frame.columns):
        log.warn(
            "The columns that bear the assets' names are no correlations, so the portfolio's risk "
            "is left out. If they are covariances, paste them into the range Covariance."
        )
    goal_types = starter_types(frame, objectives, log)
    log.settle()
    paying = figures.dividends is not None and len(figures.dividends)
    return Imported(
        frame,
        figures.prices,
        figures.returns,
        figures.highs,
        figures.dividends if paying else None,
        written,
        objectives,
        _placed(log),
        goal_types,
        correlation,
        money.holdings,
        money.household,
        money.rates,
    )


def _spelt(chosen: Mapping[str, str]) -> Callable[[object], str]:
    return lambda name: chosen[label_key(name)]


def _last_closes(priced: list[Run]) -> dict[str, float]:
    closes = {key: in_order(own)[1] for key, own in by_asset(priced, *PRICES).items()}
    return {key: float(values[-1]) for key, values in closes.items() if len(values)}


def _paths(given: Paths) -> list[Path]:
    return [Path(given)] if isinstance(given, str | PathLike) else list(map(Path, given or ()))


def _with_figures(assets: dict[str, list[Run]], recent: bool, log: Diagnostics) -> dict[str, str]:
    """Return the names, by key, of the assets whose risk can be measured.

    With `recent`, that leaves out those that ended before the risk window, as delisted ones do.
    """
    dates = {
        key: np.concatenate([run.days[~np.isnan(run.values)] for run in own])
        for key, own in assets.items()
    }
    enough = {key: len(days) >= _FEWEST_FIGURES for key, days in dates.items()}
    if recent and any(enough.values()):
        end = max(days.max() for days in dates.values() if len(days))
        start = end - np.timedelta64(365 * PRICE_WINDOW, "D")
        enough = {
            key: bool((days >= start).sum() >= _FEWEST_FIGURES) for key, days in dates.items()
        }
    if not any(enough.values()):
        return {key: own[0].asset for key, own in assets.items()}  # refused later, by their cells
    if thin := [own[0].asset for key, own in assets.items() if not enough[key]]:
        since = f" since {start}" if recent else ""
        log.warn(f"Left out, with too few figures{since} to measure risk: {listed(thin, 20)}.")
    if joined := [
        own[0].asset for own in assets.values() if len({r.addresses.sheet for r in own}) > 1
    ]:
        log.warn(
            f"The history of {listed(joined)} is joined from several files. Check that they are "
            "adjusted for the same splits."
        )
    return {key: own[0].asset for key, own in assets.items() if enough[key]}


def _chosen(
    facts: Facts | None, histories: Mapping[str, dict[str, str]], log: Diagnostics
) -> dict[str, str]:
    """Return the workbook's assets: those of the file of assets, or else all with a history."""
    if facts is not None:
        chosen = {label_key(name): name for name in facts.frame.index}
    else:
        chosen = {key: name for found in histories.values() for key, name in found.items()}
    for what, found in histories.items():
        spare = [name for key, name in found.items() if key not in chosen]
        absent = [key for key in chosen if key not in found]
        if len(absent) > _TOLD_APART:
            names = listed((chosen[key] for key in absent), 20)
            log.refuse(
                f"{len(absent):,} assets have no {what}: {names}. Add them, or remove those assets."
                + (f" The {what} are those of {listed(spare)}." if spare else ""),
                facts.places[absent[0]] if facts else None,
            )
        for key in absent if len(absent) <= _TOLD_APART else ():
            hint = did_you_mean(chosen[key], spare)
            log.refuse(
                f'"{chosen[key]}" has no {what}.' + (hint or " Add them, or remove the asset."),
                facts.places[key] if facts else None,
            )
        if spare:
            log.warn(f"The {what} of {listed(spare)} are left out: the file of assets lacks them.")
    if not chosen and not log.faults:
        log.refuse("The files hold no asset. Give prices, returns or a file of assets.", None)
    if len(chosen) > MAX_ASSETS:
        text = (
            f"The files hold {len(chosen):,} assets, and the limit is {MAX_ASSETS:,}. Give fewer."
        )
        log.refuse(text, None)
        log.settle()
    return chosen


def _asset_table(facts: Facts | None, chosen: dict[str, str], figures: Figures) -> pd.DataFrame:
    names = pd.Index(list(chosen.values()), name="Asset")
    frame = pd.DataFrame(index=names) if facts is None else facts.frame
    return with_currencies(frame, {n: figures.currencies.get(key) for key, n in chosen.items()})


def _objectives(
    assets: pd.DataFrame, figures: Figures, price_runs: list[Run] | None, log: Diagnostics
) -> tuple[str, ...]:
    """Return what can be an objective. `price_runs` is given if dividends come from them alone."""
    taken = set(map(label_key, (*RESERVED, *BUILT_IN_OBJECTIVES)))
    columns = [
        str(name)
        for name, column in assets.items()
        if column.dtype.kind == "f" and column.notna().all() and label_key(name) not in taken
    ]
    history = history_of(figures, None, Settings(), log)
    if history is None:
        return tuple(columns)
    log.notes += history.notes
    with log.catching():
        estimate_risk(history)  # so that a history too thin for it is refused by its own cells
    table = criteria(history).table
    whole = [one for one in OBJECTIVES if one.name in table and table[one.name].notna().all()]
    supported = [one.name for one in whole]
    if short := [name for name in table if name not in supported]:
        young = table.index[table[short].isna().any(axis=1)]
        log.note(f"{listed(short)} cannot be computed: too little history for {listed(young)}.")
    if price_runs is not None and figures.dividends is not None and len(figures.dividends):
        told = by_asset(price_runs, "dividend")
        if untold := [name for name in assets.index if label_key(name) not in told]:
            supported = [one.name for one in whole if one.with_dividends]
            log.warn(
                f"The files of {listed(untold)} say nothing of dividends. Add theirs before "
                "setting a goal for Dividend or for a total return."
            )
    own = set(map(label_key, assets.columns))
    return (*(name for name in supported if label_key(name) not in own), _RISK, *columns)


def _settings(
    figures: Figures, priced: list[Run], periodic: list[Run], given: Settings
) -> dict[str, str | float]:
    """Write out what only the files' headers and signs told. The figures tell the rest again."""
    settings: dict[str, str | float] = {}
    if figures.returns is not None:
        largest = max(np.fmax.reduce(abs(run.values), initial=0) for run in periodic)
        divided = np.nanmax(abs(figures.returns.to_numpy())) < largest / 50
        if given.returns_in != "auto" or divided or any(run.percent == "cells" for run in periodic):
            settings["Returns in"] = "Fractions"
    if figures.prices is not None and figures.adjusted:
        names = "; ".join(figures.adjusted)
        if len(figures.adjusted) == figures.prices.shape[1]:
            settings["Adjusted prices"] = "Yes"
        elif by_asset(priced, "adjusted"):
            settings["Adjusted prices"] = names if ";" in names else f"{names};"
    return settings


def _placed(log: Diagnostics) -> tuple[Note, ...]:
    """The files are not at hand once the workbook is made, so each note names its own cells."""
    places: dict[tuple[str, bool], list[Place]] = {}
    for note in log.distinct_notes():
        own = places.setdefault((note.text, note.warning), [])
        own += filter(None, [log.place(note.subject)])
    return tuple(
        Note(f"{listed(dict.fromkeys(at), 3)}: {text}" if at else text, warning)
        for (text, warning), at in places.items()
    )


def table_cells(table: pd.DataFrame) -> list[list[Cell]]:
    """Return a table as rows, with its header first and its index in the first column."""

    def plain(column: "pd.Index | pd.Series") -> list[Cell]:
        if column.dtype.kind == "M":
            return list(column.to_numpy().astype("datetime64[D]").tolist())
        cells = np.array(column, object)
        cells[pd.isna(cells)] = None
        return list(cells.tolist())

    columns = [plain(table.index), *(plain(column) for _, column in table.items())]
    return [[str(table.index.name), *table.columns], *map(list, zip(*columns, strict=True))]
