"""From an analyst's files to the ranges of a new workbook."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from lgp_addin.importing.facts import fact_columns, facts_table, possible_names, read_facts
from lgp_addin.importing.gathering import gather
from lgp_addin.reading.cells.fields import PRICES
from lgp_addin.reading.cells.sizes import MAX_ASSETS
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.history.histories import Figures, history_of, price_figures
from lgp_addin.reading.history.panels import by_asset, panel, warn_of_currencies
from lgp_addin.reading.history.quotes import Run
from lgp_addin.reading.ranges.assets import RESERVED, AssetRows
from lgp_addin.reading.settings import Settings
from lgp_addin.spreadsheet.grid import Cell, Grid
from lgp_engine import BUILT_IN_OBJECTIVES
from lgp_engine.labels import did_you_mean, label_key, listed
from lgp_engine.market import CRITERIA, criteria, estimate_risk
from lgp_engine.market.periods import PRICE_WINDOW
from lgp_engine.notes import Note

Paths = str | PathLike[str] | Sequence[str | PathLike[str]] | None

_FEWEST_FIGURES = 3  # prices, for the two returns that a variance needs


@dataclass(frozen=True, eq=False)
class Imported:
    """Clean tables, in which NaN is a blank.

    `settings` holds the settings that the files call for, and `objectives` the objectives that
    they support for every asset.
    """

    assets: pd.DataFrame
    prices: pd.DataFrame | None
    returns: pd.DataFrame | None
    highs: pd.DataFrame | None
    dividends: pd.DataFrame | None
    settings: Mapping[str, str]
    objectives: tuple[str, ...]
    notes: tuple[Note, ...]

    def grids(self) -> dict[str, Grid]:
        """Return each table as the cells of its range, header row first."""
        tables = {
            "Assets": self.assets,
            "Prices": self.prices,
            "Returns": self.returns,
            "Highs": self.highs,
            "Dividends": None if self.dividends is None else self.dividends.set_index("Asset"),
        }
        grids = {
            name: Grid(name, _cells(table)) for name, table in tables.items() if table is not None
        }
        if self.settings:
            grids["Settings"] = Grid("Settings", [("Setting", "Value"), *self.settings.items()])
        return grids


def import_files(
    prices: Paths = (),
    returns: Paths = None,
    highs: Paths = None,
    dividends: Paths = None,
    assets: str | PathLike[str] | None = None,
    *,
    progress: bool = True,
) -> Imported:
    """Read files or folders of each kind, or refuse them with every fault at once."""
    log = Diagnostics()
    table = facts_table(Path(assets), log) if assets else None
    known = possible_names(table) if table else []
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
    rows = read_facts(table, dated, log) if table else None
    facts = fact_columns(rows, log) if rows else None
    if (tops or paid) and not prices:
        log.refuse("Highs and dividends need prices to go with. Give --prices too.", None)
    chosen = {} if log.faults and not histories else _chosen(rows, histories, log)

    def kept(runs: list[Run]) -> list[Run]:
        order = {key: at for at, key in enumerate(chosen)}
        own = [run for run in runs if label_key(run.asset) in chosen]
        own.sort(key=lambda run: order[label_key(run.asset)])
        return [replace(run, asset=chosen[label_key(run.asset)]) for run in own]

    figures = price_figures(kept(priced), kept(tops), kept(paid), log)
    figures = replace(figures, returns=panel(by_asset(kept(periodic), "return"), "return", log))
    if strangers := [
        own[0].asset for key, own in by_asset(paid, "dividend").items() if key not in dated
    ]:
        hint = did_you_mean(strangers[0], chosen.values())
        log.warn(f"The dividends of {listed(strangers)} are left out: they have no prices.{hint}")
    log.settle()

    frame = _asset_table(facts, chosen, figures, log)
    objectives = _objectives(frame, figures, None if dividends else kept(priced), log)
    log.settle()
    paying = figures.dividends is not None and len(figures.dividends)
    return Imported(
        frame,
        figures.prices,
        figures.returns,
        figures.highs,
        figures.dividends if paying else None,
        _settings(figures),
        objectives,
        _placed(log),
    )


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
    rows: AssetRows | None, histories: Mapping[str, dict[str, str]], log: Diagnostics
) -> dict[str, str]:
    """Return the workbook's assets: those of the file of assets, or else all with a history."""
    if rows is not None:
        chosen = dict(zip(rows.rows, rows.names, strict=True))
    else:
        chosen = {key: name for found in histories.values() for key, name in found.items()}
    for what, found in histories.items():
        spare = [name for key, name in found.items() if key not in chosen]
        absent = [key for key in chosen if key not in found]
        for count, key in enumerate(absent):
            hint = did_you_mean(chosen[key], spare) if count < 20 else ""
            log.refuse(
                f'"{chosen[key]}" has no {what}.' + (hint or " Add them, or remove the asset."),
                rows.body.place(rows.rows[key], 0) if rows else None,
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


def _asset_table(
    facts: pd.DataFrame | None, chosen: dict[str, str], figures: Figures, log: Diagnostics
) -> pd.DataFrame:
    names = pd.Index(list(chosen.values()), name="Asset")
    frame = pd.DataFrame(index=names) if facts is None else facts
    if figures.currencies:
        signs = pd.Series([figures.currencies.get(key) for key in chosen], names, dtype=object)
        given = frame["Currency"].astype(object) if "Currency" in frame else signs
        frame = frame.assign(Currency=given.where(given.notna(), signs))
    if "Currency" in frame:
        warn_of_currencies(frame["Currency"].dropna(), None, log)
    return frame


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
    supported = [name for name in CRITERIA if name in table and table[name].notna().all()]
    if short := [name for name in table if name not in supported]:
        young = table.index[table[short].isna().any(axis=1)]
        log.note(f"{listed(short)} cannot be computed: too little history for {listed(young)}.")
    if price_runs is not None and figures.dividends is not None and len(figures.dividends):
        told = by_asset(price_runs, "dividend")
        if untold := [name for name in assets.index if label_key(name) not in told]:
            supported = [name for name in supported if name in CRITERIA[:2]]
            log.warn(
                f"The files of {listed(untold)} say nothing of dividends. Add theirs before "
                "setting a goal for Dividend or for a total return."
            )
    own = set(map(label_key, assets.columns))
    return (*(name for name in supported if label_key(name) not in own), "Volatility", *columns)


def _settings(figures: Figures) -> dict[str, str]:
    if figures.prices is None or not figures.adjusted:
        return {}
    if len(figures.adjusted) == figures.prices.shape[1]:
        return {"Adjusted prices": "Yes"}
    names = "; ".join(figures.adjusted)
    return {"Adjusted prices": names if ";" in names else f"{names};"}


def _placed(log: Diagnostics) -> tuple[Note, ...]:
    """The files are not at hand once the workbook is made, so each note names its own cell."""
    places = ((note, log.place(note.subject)) for note in log.notes)
    notes = (Note(f"{at}: {note.text}" if at else note.text, note.warning) for note, at in places)
    return tuple(dict.fromkeys(notes))


def _cells(table: pd.DataFrame) -> list[list[Cell]]:
    def plain(column: "pd.Index | pd.Series") -> list[Cell]:
        if column.dtype.kind == "M":
            return list(column.to_numpy().astype("datetime64[D]").tolist())
        cells = np.array(column, object)
        cells[pd.isna(cells)] = None
        return list(cells.tolist())

    columns = [plain(table.index), *(plain(column) for _, column in table.items())]
    return [[str(table.index.name), *table.columns], *map(list, zip(*columns, strict=True))]
