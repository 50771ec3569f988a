"""The ranges Prices, Returns, Highs and Dividends, read into one history."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from math import inf

import numpy as np
import pandas as pd

from lgp_addin.reading.cells.delimited import spread
from lgp_addin.reading.cells.fields import PRICES
from lgp_addin.reading.cells.table import CellTable, table_of
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.history.alignment import aligned
from lgp_addin.reading.history.date_columns import is_header
from lgp_addin.reading.history.dividends import dividend_table, read_dividends, with_gains
from lgp_addin.reading.history.panels import currencies, disagree, panel
from lgp_addin.reading.history.price_checks import (
    adjusted_by_figures,
    check_not_rates,
    dividends_in_price_unit,
    in_one_unit,
    payers_of,
)
from lgp_addin.reading.history.quotes import read_quotes
from lgp_addin.reading.history.returns import MISSING_CODES, as_fractions
from lgp_addin.reading.history.runs import Quotes, Run, by_asset
from lgp_addin.reading.history.splits import with_splits
from lgp_addin.reading.ranges.assets import AssetRows
from lgp_addin.reading.settings import Settings
from lgp_addin.spreadsheet.grid import Grid
from lgp_engine.errors import Subject
from lgp_engine.labels import did_you_mean, label_key, listed
from lgp_engine.market import History


@dataclass(frozen=True, eq=False)
class Figures:
    """The tables that a history is made of, as far as they are given."""

    prices: pd.DataFrame | None = None
    returns: pd.DataFrame | None = None
    highs: pd.DataFrame | None = None
    dividends: pd.DataFrame | None = None
    adjusted: tuple[str, ...] = ()  # the assets whose prices include dividends
    currencies: Mapping[str, str] = field(default_factory=dict)  # by label_key


def history_table(grid: Grid | None, log: Diagnostics) -> CellTable | None:
    """Return the cells of a history, or None if it is not given or is only a header."""
    table = table_of(grid and spread(grid), log)
    return table if table and (table.height > 1 or not is_header(table)) else None


def read_prices(
    table: CellTable,
    grids: Mapping[str, Grid],
    assets: AssetRows | None,
    settings: Settings,
    log: Diagnostics,
) -> Figures:
    """Read the prices, with the highs and dividends beside them or in their own ranges."""
    quotes = _quotes(table, "close", assets, settings, log)
    if quotes is None:
        return Figures()
    names = [own[0].asset for own in by_asset(quotes.runs, *PRICES).values()]
    default, wanted = names[0] if len(names) == 1 else "Asset", _wanted(assets, settings)
    highs = dividends = None
    if own := history_table(grids.get("Highs"), log):
        highs = read_quotes(own, "high", default, wanted, log)
    if own := table_of(spread(grids["Dividends"]) if "Dividends" in grids else None, log):
        dividends = read_dividends(own, default, wanted, log)
    if dividends:
        priced = set(map(label_key, quotes.others))
        if strangers := [name for name in dividends.others if label_key(name) not in priced]:
            hint = did_you_mean(strangers[0], [run.asset for run in quotes.runs])
            log.warn(
                f"The dividends of {listed(strangers)} are left out: they have no prices.{hint}",
                grids["Dividends"].place(),
            )
    return price_figures(
        quotes.runs, highs.runs if highs else [], dividends.runs if dividends else [], settings, log
    )


def price_figures(
    runs: list[Run], highs: list[Run], dividends: list[Run], settings: Settings, log: Diagnostics
) -> Figures:
    """Join runs of prices. Highs and dividends given apart replace those beside the prices."""
    runs = with_splits([_without_codes(run, log) for run in runs], [*highs, *dividends], log)
    priced = by_asset(runs, *PRICES)
    for key, own in priced.items():
        if len({run.field for run in own}) > 1:  # from two files: they are not on one scale
            latest = max(own, key=lambda run: (run.days.max(), run.field == "close"))
            dropped = {run.addresses.sheet for run in own if run.field != latest.field}
            priced[key] = [run for run in own if run.field == latest.field]
            runs = [
                run
                for run in runs
                if run.addresses.sheet not in dropped or label_key(run.asset) != key
            ]
            log.warn(
                f"{latest.asset} has both closes and adjusted prices, which cannot be joined. "
                f"Those of {listed(sorted(dropped))} are left out."
            )
    tops = by_asset(runs, "high") | by_asset(highs, "high")
    apart = by_asset(dividends, "dividend")
    paid = with_gains([run for run in runs if label_key(run.asset) not in apart], log)
    paid += dividends
    faults = len(log.faults)
    given = panel(priced, "price", log)
    peaks = panel({key: own for key, own in tops.items() if key in priced}, "high", log)
    payments = dividend_table(paid, log) if paid else None
    adjusted = [own[0].asset for own in priced.values() if own[0].field == "adjusted"]
    signs = currencies(runs)
    if given is None or len(log.faults) > faults:
        return Figures(given, None, None, payments, tuple(adjusted), signs)
    prices = in_one_unit(given, "prices", log)
    if peaks is not None:  # which change their unit when the prices do
        peaks = in_one_unit(peaks, "highs", log if prices is given else Diagnostics())
    prices = aligned(prices, "prices", log)
    check_not_rates(prices, log)
    if payments is not None and len(payments):
        payers = payers_of(payments, prices)
        if (mended := dividends_in_price_unit(payments, payers, signs, log)) is not payments:
            payments, payers = mended, payers_of(mended, prices)
        if settings.adjusted_prices is None:
            # Beside an adjusted close that differs, a close is as quoted.
            quoted = [
                priced[key][0].asset
                for key, own in by_asset(runs, "reference").items()
                if key in priced and disagree(own[0], priced[key][0])
            ]
            adjusted += adjusted_by_figures(payers, [*adjusted, *quoted], log)
    peaks = peaks if peaks is not None and len(peaks) else None
    return Figures(prices, None, peaks, payments, tuple(adjusted), signs)


def _without_codes(run: Run, log: Diagnostics) -> Run:
    if run.field not in (*PRICES, "high") or not (run.values < 0).any():
        return run
    if (coded := np.isin(run.values, MISSING_CODES)).any():
        log.note("Codes such as -99.99 are read as missing prices.")
    return replace(run, values=np.where(coded, np.nan, run.values))


def return_figures(
    runs: list[Run],
    settings: Settings,
    log: Diagnostics,
    earlier: Mapping[str, list[Run]] | None = None,
) -> pd.DataFrame | None:
    """Join runs of returns, as fractions."""
    runs = as_fractions(runs, settings.returns_in, log, earlier)
    returns = panel(by_asset(runs, "return"), "return", log)
    return None if returns is None else aligned(returns, "returns", log)


def read_returns(
    table: CellTable, assets: AssetRows | None, settings: Settings, log: Diagnostics
) -> pd.DataFrame | None:
    """Read a table of periodic returns."""
    quotes = _quotes(table, "return", assets, settings, log)
    return return_figures(quotes.runs, settings, log) if quotes else None


def holds_prices(table: CellTable) -> bool:
    """Tell prices from returns, for an argument that can be either."""
    sample = table.rows(slice(200))
    quotes = read_quotes(sample, "close", "Asset", None, Diagnostics())
    runs = [run for run in quotes.runs if run.field in PRICES] if quotes else []
    if not runs:
        return False
    values = np.concatenate([run.values for run in runs])
    values = values[~np.isnan(values)]
    if not len(values) or values.min() <= 0 or np.median(values) < 0.05:
        return False
    # A low price stays close to the one before. Gross returns do not, and are refused as returns.
    return bool(np.median(values) > 2 or 2 * sum(map(_persists, runs)) > len(runs))


def _persists(run: Run) -> bool:
    values = run.values[np.argsort(run.days)]
    values = values[~np.isnan(values)]
    return bool(len(values) >= 24 and np.diff(values).std() < 0.8 * values.std())


def history_of(
    figures: Figures, assets: AssetRows | None, settings: Settings, log: Diagnostics
) -> History | None:
    """Return the engine's history, of these assets in their order."""
    tables = [table for table in (figures.returns, figures.prices) if table is not None]
    if not tables:
        return None
    window = settings.risk_window
    if window == inf:
        dates = tables[0].index
        window = min(200, (dates[-1] - dates[0]).days / 365.25 + 0.05) if len(dates) else None
    adjusted = settings.adjusted_prices
    if adjusted is None:
        everything = figures.prices is not None and len(figures.adjusted) == figures.prices.shape[1]
        adjusted = everything or figures.adjusted or False
    with log.catching():
        history = History(
            prices=figures.prices,
            returns=figures.returns,
            highs=figures.highs,
            dividends=figures.dividends,
            risk_window=window,
            adjusted=adjusted,
            **settings.arguments(History),
        )
        return history.select(assets.names) if assets else history
    return None


def _wanted(assets: AssetRows | None, settings: Settings) -> set[str] | None:
    if assets is None:
        return None
    return {*assets.rows, *([label_key(settings.benchmark)] if settings.benchmark else [])}


def _default_name(assets: AssetRows | None) -> str:
    return assets.names[0] if assets and len(assets.names) == 1 else "Asset"


def _quotes(
    table: CellTable, kind: str, assets: AssetRows | None, settings: Settings, log: Diagnostics
) -> Quotes | None:
    """Read the assets' figures, and refuse the assets that have none."""
    quotes = read_quotes(table, kind, _default_name(assets), _wanted(assets, settings), log)
    if quotes is None:
        return None
    fields = PRICES if kind == "close" else (kind,)
    found = by_asset(quotes.runs, *fields)
    if kind == "close" and isinstance(settings.adjusted_prices, tuple):
        known = [*(own[0].asset for own in found.values()), *quotes.others]
        for name in settings.adjusted_prices:
            if label_key(name) not in map(label_key, known):
                log.refuse(
                    f'Adjusted prices is "{name}". Use Auto, Yes, No, or the names of assets with '
                    f"semicolons between.{did_you_mean(name, [*known, 'Auto', 'Yes'])}",
                    log.place(Subject("settings", "adjusted_prices")),
                )
    if assets is None or (not found and quotes.runs):
        if not found:
            log.refuse(f"{table.name} holds no figures. Add some.", table.place())
        return quotes if found else None
    if not quotes.named and len(assets.names) > 1:
        log.refuse(
            f"{table.name} holds the history of one asset, and does not name it. Give it a column "
            "for each asset, or a column Ticker.",
            table.place(),
        )
        return None
    assets.refuse_absent(found, quotes.others, f"history in {table.name}", log)
    for key, own in found.items():
        if key in assets.rows and all(np.isnan(run.values).all() for run in own):
            text = f"{table.name} has no figure for {own[0].asset}. Add some, or remove the asset."
            log.refuse(text, own[0].place())
    if settings.benchmark and label_key(settings.benchmark) not in found:
        hint = did_you_mean(settings.benchmark, quotes.others)
        log.refuse(
            f'The Benchmark "{settings.benchmark}" has no history in {table.name}.'
            + (hint or " Add it there, or clear the setting."),
            log.place(Subject("settings", "benchmark")),
        )
    return quotes
