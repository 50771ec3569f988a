"""The market's side of an update: all of a workbook's histories, kept in step with each other."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import cast

import numpy as np
import pandas as pd

from lgp_addin.importing.imported import table_cells
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.history.histories import Figures, history_table
from lgp_addin.reading.settings import Settings
from lgp_addin.report.formats import counted
from lgp_addin.spreadsheet.sheets import Value
from lgp_addin.template.contents import Rows
from lgp_addin.template.data import data_sheet
from lgp_addin.template.forms import as_input
from lgp_addin.updating.dividends import join_dividends, stored_payments
from lgp_addin.updating.draft import Drafts
from lgp_addin.updating.history import Joined, StoredHistory
from lgp_addin.updating.new_data import NewData
from lgp_addin.updating.overlap import Rescaling
from lgp_engine.labels import did_you_mean, label_key, listed

_BEHIND = 7  # days by which one asset's history may end before another's, for holidays


@dataclass
class MarketChanges:
    """What joining has come to. `closes` has those that are new, and all go by `label_key`."""

    sentences: dict[str, str] = field(default_factory=dict)  # by range
    closes: dict[str, float] = field(default_factory=dict)
    splits: dict[str, float] = field(default_factory=dict)
    settings: dict[str, Value] = field(default_factory=dict)
    end: pd.Timestamp | None = None  # the last date of the histories


class StoredMarket:
    """The histories that a workbook has."""

    def __init__(self, drafts: Drafts, assets: Collection[str], settings: Settings) -> None:
        self._drafts, self._settings = drafts, settings
        self._tables = {
            name: StoredHistory(drafts[name], assets, settings.returns_in)
            for name in ("Prices", "Highs", "Returns")
            if name in drafts.grids
        }
        self._payments = (
            stored_payments(drafts["Dividends"]) if "Dividends" in drafts.grids else None
        )
        self.names = {
            key: own[0].asset for table in self._tables.values() for key, own in table.runs.items()
        }
        self.closes = self._tables["Prices"].closes() if "Prices" in self._tables else {}
        ends = (own.days[-1] for own in self._tables.values() if len(own.days))
        self.end: pd.Timestamp | None = max((pd.Timestamp(end) for end in ends), default=None)

    def join(self, new: NewData, assets: Mapping[str, str], log: Diagnostics) -> MarketChanges:
        """Join the histories of these assets, and of any others that the workbook has one for."""
        if benchmark := self._settings.benchmark:
            assets = {**assets, label_key(benchmark): assets.get(label_key(benchmark), benchmark)}
        names = {**self.names, **assets}
        adjusted = self._adjusted(names)
        returns = self._tables["Returns"].runs if "Returns" in self._tables else {}
        figures = new.figures(names, adjusted, returns, log)
        self._check_adjustment(figures, adjusted, log)
        if figures.returns is not None and self._has("Prices") and "Returns" not in self._tables:
            log.refuse(
                "The files hold returns, and this workbook has prices. Risk would come from those "
                "returns alone: give prices or, if that is meant, add the table Returns first.",
                self._drafts.grids["Prices"].place(),
            )
        log.settle()
        if strangers := [
            name for key, name in new.payers.items() if key not in {*names, *new.histories}
        ]:
            hint = did_you_mean(strangers[0], names.values())
            log.warn(
                f"The dividends of {listed(strangers)} are left out: they have no prices.{hint}"
            )
        ends = (own.index[-1] for own in (figures.prices, figures.returns) if own is not None)
        changes = MarketChanges(end=max(filter(None, (self.end, *ends)), default=None))
        adjusted |= set(map(label_key, figures.adjusted))
        prices = self._join("Prices", figures.prices, assets, changes, log, adjusted)
        scales = prices.rescaled
        changes.splits = {label_key(name): s.split for name, s in scales.items() if s.split != 1}
        # Highs beside the prices are passed over, where the workbook has done without them.
        if self._has("Highs") or new.has_own_highs or not self._has("Prices"):
            self._join("Highs", figures.highs, assets, changes, log, scales=scales)
        self._join("Returns", figures.returns, assets, changes, log)
        self._join_dividends(figures.dividends, changes, log)
        if figures.prices is not None:
            changes.closes = self._newer_closes(figures.prices, scales)
            if not self._has("Prices") and self._settings.adjusted_prices is None:
                changes.settings = _adjustment(figures.adjusted, figures.prices.shape[1])
        if len(prices.dates) and any((self._payments or {}).values()) and not new.tells_dividends:
            log.warn(
                "The prices are newer, but the files say nothing of dividends. Until you update "
                "with those too, Dividend and the total returns are too low.",
                self._drafts.grids["Dividends"].place(),
            )
        self._warn_of_stale_sources(changes.sentences, log)
        return changes

    def _has(self, name: str) -> bool:
        return name in self._tables and bool(self._tables[name].runs)

    def _add_sheet(self, name: str, table: pd.DataFrame) -> None:
        self._drafts.add_sheet(as_input(data_sheet(name, cast(Rows, table_cells(table)))))

    def _adjusted(self, keys: Collection[str]) -> set[str]:
        """Return the assets whose prices the workbook takes to include dividends."""
        setting = self._settings.adjusted_prices
        if setting is None:
            runs = self._tables["Prices"].runs if "Prices" in self._tables else {}
            return {key for key, own in runs.items() if own[0].field == "adjusted"}
        return set(
            map(label_key, setting) if isinstance(setting, tuple) else keys if setting else ()
        )

    def _check_adjustment(
        self, figures: Figures, adjusted: Collection[str], log: Diagnostics
    ) -> None:
        if not self._has("Prices"):
            return
        others = [name for name in figures.adjusted if label_key(name) not in adjusted]
        place = self._drafts.grids["Prices"].place()
        if paying := [name for name in others if (self._payments or {}).get(label_key(name))]:
            log.refuse(
                f"The files have adjusted prices for {listed(paying)}, and the workbook has closes "
                "with their dividends apart, so those would count twice. Export closes.",
                place,
            )
        elif others:
            log.warn(
                f"The files' prices of {listed(others)} include dividends, but the setting "
                "Adjusted prices does not say so. Name them there, or export closes.",
                place,
            )
        paid = () if figures.dividends is None else dict.fromkeys(figures.dividends["Asset"])
        fresh = set(adjusted) - set(self.names) - set(map(label_key, figures.adjusted))
        if plain := [name for name in paid if label_key(name) in fresh]:
            log.warn(
                f"The setting Adjusted prices is Yes, but the files seem to have plain closes for "
                f"{listed(plain)}, whose dividends then add nothing to a return. List the other "
                "assets in that setting, or export adjusted prices.",
                place,
            )

    def _join(
        self,
        name: str,
        new: pd.DataFrame | None,
        assets: Mapping[str, str],
        changes: MarketChanges,
        log: Diagnostics,
        adjusted: Collection[str] = (),
        scales: Mapping[str, Rescaling] | None = None,
    ) -> Joined:
        if new is None and not (scales and self._has(name)):
            return Joined()
        new = pd.DataFrame(index=pd.DatetimeIndex([])) if new is None else new
        if name in self._tables:
            new = self._tables[name].in_own_months(new, log)
            joined = self._tables[name].join(new, log, adjusted, scales)
            self._drafts.shown += [] if self._has(name) else [str(self._drafts.grids[name].sheet)]
        else:
            self._add_sheet(name, new)
            joined = Joined(new.index.to_numpy().astype("datetime64[D]"), list(map(str, new)))
        if told := " ".join(_sentences(joined, self._has(name))):
            changes.sentences[name] = told
        if len(joined.dates) and name != "Highs":
            self._warn_of_laggards(name, new, assets, joined.dates[-1], log)
        return joined

    def _warn_of_laggards(
        self,
        name: str,
        new: pd.DataFrame,
        assets: Mapping[str, str],
        end: np.datetime64,
        log: Diagnostics,
    ) -> None:
        if not self._has(name) or end < self._tables[name].days[-1]:
            return
        recent = new[new.index > pd.Timestamp(end) - pd.Timedelta(days=_BEHIND)]
        fresh = set(map(label_key, recent.columns[recent.notna().any()]))
        stored = self._tables[name].runs
        if behind := [own for key, own in assets.items() if key in stored and key not in fresh]:
            log.warn(
                f"The files have no {name.lower()} up to {end} for {listed(behind, 12)}. Update "
                "again with theirs, or remove what no longer trades.",
                self._drafts.grids[name].place(),
            )

    def _join_dividends(
        self, new: pd.DataFrame | None, changes: MarketChanges, log: Diagnostics
    ) -> None:
        added = 0
        if self._payments is not None:
            had = any(self._payments.values())
            draft = self._drafts["Dividends"]
            added = join_dividends(draft, self._payments, new, changes.splits, log)
            self._drafts.shown += [str(draft.grid.sheet)] if added and not had else []
        elif new is not None and (added := len(new)):
            self._add_sheet("Dividends", new.set_index("Asset"))
        if added:
            changes.sentences["Dividends"] = f"{counted(added, 'new payment')}."

    def _newer_closes(
        self, prices: pd.DataFrame, scales: Mapping[str, Rescaling]
    ) -> dict[str, float]:
        """Return the last close of each asset for which that is no longer what it was."""
        stored = self._tables["Prices"].runs if "Prices" in self._tables else {}
        days, closes = prices.index.to_numpy().astype("datetime64[D]"), {}
        for name, values in zip(map(str, prices.columns), prices.to_numpy().T, strict=True):
            key, given = label_key(name), np.flatnonzero(~np.isnan(values))
            ends = [run.days[~np.isnan(run.values)] for run in stored.get(key, ())]
            if len(given) and all((own < days[given[-1]]).all() for own in ends):
                closes[key] = float(values[given[-1]])
            elif name in scales:
                closes[key] = self.closes[key] * scales[name].ratio
        return closes

    def _warn_of_stale_sources(self, changed: Collection[str], log: Diagnostics) -> None:
        """Risk comes from the first of three ranges that is filled, perhaps not the new one."""
        grids = self._drafts.grids
        typed = history_table(grids.get("Covariance"), Diagnostics())
        source = "Covariance" if typed else "Returns" if self._has("Returns") else "Prices"
        if source not in changed and source in grids and {"Prices", "Returns"} & set(changed):
            text = f"Risk comes from {source}, which these files have not changed."
            log.warn(f"{text} Bring it up to date too.", grids[source].place())
        if self._has("Prices") and "Returns" in changed and "Prices" not in changed:
            text = "Prices has not changed, so what is computed from it is as old as it was."
            log.warn(f"{text} Bring it up to date too.", grids["Prices"].place())


def _adjustment(adjusted: Sequence[str], assets: int) -> dict[str, Value]:
    """Return the setting that says what only the files' headers told."""
    if not adjusted:
        return {}
    return {"Adjusted prices": "Yes" if len(adjusted) == assets else "; ".join(adjusted) + ";"}


def _sentences(joined: Joined, had_figures: bool) -> Iterator[str]:
    if len(dates := joined.dates):
        span = f"{dates[0]} to {dates[-1]}" if len(dates) > 1 else str(dates[0])
        yield f"{counted(len(dates), 'new date')}, {span}."
    if joined.assets and had_figures:
        yield f"New histories of {listed(joined.assets, 12)}."
    if joined.gaps:
        yield f"{counted(joined.gaps, 'gap')} filled."
    scales = joined.rescaled.items()
    if splits := [f"{name} (×{one.ratio:.4g})" for name, one in scales if one.split != 1]:
        yield f"Old figures rescaled to the files', as after a split: {listed(splits, 12)}."
    if paying := [name for name, one in scales if one.split == 1]:
        yield f"Old figures adjusted for new dividends, as in the files: {listed(paying)}."
