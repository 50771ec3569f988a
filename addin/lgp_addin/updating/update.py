"""An update: new files joined to a workbook's inputs, all at once or not at all."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from lgp_addin.errors import Fault, Refusal
from lgp_addin.importing.holdings import match_holdings, warn_of_debit
from lgp_addin.importing.household import has_several_accounts, with_account_names
from lgp_addin.importing.rates import Conversion, quoted_currencies, rates_in
from lgp_addin.reading import input_grids, read_grids
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.ranges.settings import settings_in
from lgp_addin.reading.settings import Settings
from lgp_addin.report.formats import counted
from lgp_addin.spreadsheet.host import Host
from lgp_addin.spreadsheet.sheets import Value
from lgp_addin.template.tables import BY_NAME
from lgp_addin.updating.adding import lacking_settings
from lgp_addin.updating.assets import StoredAssets, listed_assets
from lgp_addin.updating.draft import Drafts, own_name
from lgp_addin.updating.holdings import (
    Valuation,
    follow_closes,
    in_cents,
    replace_holdings,
    revalue,
    valuation,
)
from lgp_addin.updating.household import StoredHousehold
from lgp_addin.updating.market import MarketChanges, StoredMarket
from lgp_addin.updating.new_data import NewData
from lgp_addin.updating.newcomers import newcomers, typed_columns
from lgp_addin.updating.rates import join_rates, stored_rates
from lgp_addin.updating.settings import write_settings
from lgp_engine import Note, Subject
from lgp_engine.data.holdings import SHARES
from lgp_engine.labels import label_key, listed


@dataclass(frozen=True)
class Update:
    """What an update has changed, in a few sentences for each part of the workbook.

    `holdings` has each asset's value before and after, if both are in money. The `notes` name
    their cells, and start with what a solve needs of the assets that were added.
    """

    changes: Mapping[str, str]
    holdings: Mapping[str, tuple[float, float]]
    notes: Sequence[Note]


def asset_names(host: Host) -> list[str]:
    """Return the assets of a workbook that is to be updated."""
    name = own_name(host, "Assets")
    return listed_assets(host.grid(name) if name else None).names


def update(host: Host, new: NewData, positions: Sequence[Path] = ()) -> Update:
    """Join the new data to a workbook, and replace its holdings by those in `positions`."""
    host.progress("Comparing the files with the workbook")
    grids, log = input_grids(host), Diagnostics()
    listed_assets(grids.get("Assets"))
    settings = settings_in(grids.get("Settings"), log)
    log.settle()
    log.notes.clear()  # those on the settings are for a solve to tell
    log.absorb(new.log)
    drafts = Drafts(host, grids)
    assets = StoredAssets(drafts["Assets"])
    market = StoredMarket(drafts, assets.names, settings)
    household, rates = StoredHousehold(drafts, log), stored_rates(drafts)
    before = valuation(assets, market.closes, _money(rates, market.end, assets, settings))
    before = replace(before, values=household.values(before.prices) or before.values)
    held = new.positions(positions, market.closes | new.closes, log)
    log.settle()

    added = newcomers(new, held, assets, market.names, grids, log)
    assets.add(added)
    found = market.join(new, assets.names, log)
    changes = dict(found.sentences)
    if new.rates is not None:
        rates, told = join_rates(drafts, new.rates, log)
        changes |= {"Exchange_Rates": told} if told else {}
    elif rates is not None and settings.base_currency and found.end and found.end > rates.index[-1]:
        log.warn(f"The exchange rates end on {rates.index[-1]:%Y-%m-%d}. Update with newer ones.")
    if told := _renew_assets(assets, added, new, market.closes, found, log):
        changes["Assets"] = told
    if {"Prices", "Returns"} & set(changes):
        _tell_what_stays_old(typed_columns(assets, grids), new, settings, log)

    closes, after, capital = market.closes | found.closes, before, settings.capital
    if held and rates is not None and settings.base_currency:
        quoted = quoted_currencies(held, _frame(assets), closes).items()
        blank = {
            label_key(n): code for n, code in quoted if not assets.value(label_key(n), "Currency")
        }
        assets.write("Currency", dict(blank))
    money = _money(
        rates, found.end, assets, settings, log if held or new.rates is not None else None
    )
    log.settle()
    quiet: dict[str, Value] = {}
    if held:
        held = money.positions(with_account_names(held), log)
        names = assets.names.values()
        holdings = match_holdings(held, names, assets.frame, money.prices(closes), log)
        if holdings.unmatched and not holdings.values:
            log.refuse(
                "No position is in an asset of this workbook. Check that the file is this "
                "client's, and that both use the same symbols.",
                holdings.unmatched[0].place,
            )
        log.settle()
        if household.is_wanted or (household.is_possible and has_several_accounts(holdings)):
            after, cash = household.take(holdings, assets, closes, found.splits, money, log)
            quiet = lacking_settings(drafts, BY_NAME["Holdings"])
            quiet, capital = quiet | ({"Capital": None} if capital else {}), None
        else:
            warn_of_debit(holdings, log)
            after, cash = replace_holdings(assets, holdings, closes, money)
            capital = in_cents(after.total + cash) if cash or capital else None
        changes["Holdings"] = _held(after, before, cash)
        _warn_of_withdrawal(settings, log)
    elif new.columns & {label_key("Current"), label_key(SHARES)}:
        if capital:
            text = f"The holdings are now the file's, but Capital is still {capital:,.2f}."
            log.warn(f"{text} Check it.")
    elif changes and (household.lots or assets.is_filled("Current") or assets.is_filled(SHARES)):
        after = revalue(assets, before, closes, found.splits, money, log)
        household.split(found.splits, log)
        if abs(after.total - before.total) >= 0.005:
            capital = capital and in_cents(capital + after.total - before.total)
            changes["Holdings"] = (
                f"The same shares at the new prices: {after.total:,.2f}, from {before.total:,.2f}."
            )
        log.warn(
            "No positions were given, so the holdings are still those that the workbook had. If "
            "anything was traded since, update with the broker's positions."
        )
    changes |= _renew_settings(drafts, found.settings, quiet, settings.capital, capital, log)

    if not drafts.changed and not drafts.sheets:
        return Update({}, {}, _placed(log))
    host.progress("Updating the workbook")
    drafts.apply()
    pairs = {
        name: (before.values.get(key, 0.0), after.values.get(key, 0.0))
        for key, name in assets.names.items()
        if before.values and "Holdings" in changes and key in {*before.values, *after.values}
    }
    return Update(changes, pairs, (*(_faults_now(host) if added else ()), *_placed(log)))


def _frame(assets: StoredAssets) -> pd.DataFrame:
    """Return the assets with those that were added, and their currencies as they now are."""
    codes = [assets.value(key, "Currency") for key in assets.names]
    frame = assets.frame.reindex(list(assets.names.values()))
    return frame.assign(Currency=pd.Series(codes, frame.index, dtype=object))


def _money(
    rates: pd.DataFrame | None,
    end: pd.Timestamp | None,
    assets: StoredAssets,
    settings: Settings,
    log: Diagnostics | None = None,
) -> Conversion:
    """Return how a solve converts money, when the history has this `end`."""
    log = log or Diagnostics()
    day = min(filter(None, (end, settings.as_of and pd.Timestamp(settings.as_of))), default=None)
    return Conversion(rates_in(rates, settings.base_currency, day, log), _frame(assets), log)


def _renew_assets(
    assets: StoredAssets,
    added: Sequence[str],
    new: NewData,
    old_closes: Mapping[str, float],
    found: MarketChanges,
    log: Diagnostics,
) -> str:
    """Write the new prices and facts, and return what has changed in words."""
    closes = {key: old_closes[key] for key in map(label_key, added) if key in old_closes}
    closes |= found.closes
    counts: Counter[str] = Counter()
    if new.facts is not None:
        counts.update(assets.take_facts(new.facts, log))
        for name in new.facts.frame["Price"].dropna().index if "Price" in new.facts.frame else ():
            closes.pop(label_key(name), None)
        if new.facts.correlation is not None:
            log.warn("An update does not replace correlations. Paste the new ones over the old.")
    counts["Price"] += follow_closes(assets, old_closes, closes, log)
    figures = [f"{header} ({count:,})" for header, count in counts.items() if count]
    sentences = [f"Added {listed(added, 20)}."] if added else []
    return " ".join(sentences + ([f"New figures for {listed(figures, 12)}."] if figures else []))


def _tell_what_stays_old(
    typed: Sequence[str], new: NewData, settings: Settings, log: Diagnostics
) -> None:
    """A newer history changes no figure that was typed, and none at all past `As of`."""
    if stale := [name for name in typed if label_key(name) not in new.columns]:
        dated = any(re.search("return|dividend|yield|volatility", name, re.I) for name in stale)
        (log.warn if dated else log.note)(
            f"Assets has its own figures for {listed(stale)}, which a new history does not change. "
            "To renew them, update with a file of assets."
        )
    if settings.as_of:
        log.warn(
            f"As of is {settings.as_of}, so a solve uses nothing later. Clear it, or move it.",
            log.place(Subject("settings", "as_of")),
        )


def _renew_settings(
    drafts: Drafts,
    values: Mapping[str, Value],
    quiet: Mapping[str, Value],
    old: float | None,
    new: float | None,
    log: Diagnostics,
) -> dict[str, str]:
    """Write the settings that the files call for, with the `new` capital, and say which.

    The `quiet` ones are written too, and are no news.
    """
    values = {**values, **({"Capital": new} if new and new != old else {})}
    kept, changes = write_settings(drafts, {**quiet, **values}), {}
    for name, value in values.items():
        shown = f"{value:,.2f}" if isinstance(value, float) else value
        if name in kept:
            log.warn(f"{name} keeps its formula. By the files it is {shown}: check it.", kept[name])
        else:
            changes[name] = (
                f"{shown}, from {old:,.2f}." if name == "Capital" and old else f"{shown}."
            )
    return changes


def _held(after: Valuation, before: Valuation, cash: float) -> str:
    was = f", from {before.total:,.2f} in {len(before.values):,}" if before.values else ""
    rest = f" The cash is {cash:,.2f}." if cash else ""
    return f"{after.total:,.2f} in {counted(len(after.values), 'asset')}{was}.{rest}"


def _warn_of_withdrawal(settings: Settings, log: Diagnostics) -> None:
    if settings.withdrawal:
        log.warn(
            f"The Withdrawal of {settings.withdrawal:,.2f} is still in Settings. If it has been "
            "paid, clear it, or the next trades raise it again."
        )


def _faults_now(host: Host) -> list[Note]:
    """An asset that was added may need figures that only the analyst has."""
    try:
        read_grids(input_grids(host))
    except Refusal as refusal:
        return [Note(f"Before you solve: {fault}", True) for fault in refusal.faults]
    return []


def _placed(log: Diagnostics) -> tuple[Note, ...]:
    notes = (Note(str(Fault(n.text, log.place(n.subject))), n.warning) for n in log.notes)
    return tuple(sorted(dict.fromkeys(notes), key=lambda note: not note.warning))
