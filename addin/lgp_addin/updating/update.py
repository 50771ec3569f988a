"""An update: new files joined to a workbook's inputs, all at once or not at all."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from lgp_addin.errors import Fault, Refusal
from lgp_addin.importing.holdings import Holdings, match_holdings, symbol_matcher
from lgp_addin.importing.positions import Positions
from lgp_addin.reading import input_grids, read_grids
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.history.histories import history_table
from lgp_addin.reading.ranges.goals import read_goals
from lgp_addin.reading.ranges.limits import read_limits
from lgp_addin.reading.ranges.settings import settings_in
from lgp_addin.reading.settings import Settings
from lgp_addin.report.formats import counted
from lgp_addin.spreadsheet.grid import Grid
from lgp_addin.spreadsheet.host import Host
from lgp_addin.spreadsheet.sheets import Value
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
from lgp_addin.updating.market import MarketChanges, StoredMarket
from lgp_addin.updating.new_data import NewData
from lgp_addin.updating.settings import write_settings
from lgp_engine import Note
from lgp_engine.data.assets import is_cash
from lgp_engine.data.holdings import SHARES
from lgp_engine.labels import label_key, listed
from lgp_engine.market import CRITERIA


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
    log = Diagnostics()
    log.absorb(new.log)
    grids = input_grids(host)
    listed_assets(grids.get("Assets"))
    drafts = Drafts(host, grids)
    settings = settings_in(grids.get("Settings"), own := Diagnostics())
    own.settle()
    assets = StoredAssets(drafts["Assets"])
    market = StoredMarket(drafts, assets.names, settings)
    before = valuation(assets, market.closes)

    held = new.positions(positions, market.closes | new.closes, log)
    log.settle()
    added = _newcomers(new, held, assets, market, grids, log)
    assets.add(added)
    found = market.join(new, assets.names, log)
    closes = market.closes | found.closes
    changes = dict(found.sentences)
    if told := _renew_assets(assets, added, new, market.closes, found, log):
        changes["Assets"] = told

    written: dict[str, Value] = dict(found.settings)
    after, capital = before, settings.capital
    if held:
        holdings = match_holdings(held, assets.names.values(), assets.frame, closes, log)
        log.settle()
        capital = replace_holdings(assets, holdings, closes)
        after = Valuation({label_key(name): value for name, value in holdings.values.items()}, {})
        changes["Holdings"] = _held(holdings, before)
        _warn_of_withdrawal(settings, log)
    elif new.facts is not None and {"Current", SHARES} & set(
        new.facts.frame.dropna(axis=1, how="all")
    ):
        after = valuation(assets, closes)
        if capital:
            log.warn(
                f"The holdings are those of the file of assets, but Capital is still "
                f"{capital:,.2f}. Check it."
            )
    elif changes and (assets.is_filled("Current") or assets.is_filled(SHARES)):
        after = revalue(assets, before, closes, found.splits)
        capital = capital and in_cents(capital + after.total - before.total)
        if abs(after.total - before.total) >= 0.005:
            changes["Holdings"] = (
                f"The same shares at the new prices: {after.total:,.2f}, from {before.total:,.2f}."
            )
        log.warn(
            "No positions were given, so the holdings are still those that the workbook had. If "
            "anything was traded since, update with the broker's positions."
        )
    if capital and capital != settings.capital:
        written["Capital"] = capital
    if kept := write_settings(drafts, written):
        log.warn(
            f"This formula is kept. By the files, it should come to {list(written.values())[-1]}.",
            kept[-1],
        )
    elif "Capital" in written:
        was = f", from {settings.capital:,.2f}" if settings.capital else ""
        changes["Capital"] = f"{capital:,.2f}{was}."

    if not drafts.changed and not drafts.sheets:
        return Update({}, {}, _placed(log))
    host.progress("Updating the workbook")
    drafts.apply()
    pairs = {
        name: (before.values.get(key, 0.0), after.values.get(key, 0.0))
        for key, name in assets.names.items()
        if "Holdings" in changes
        and before.values
        and (key in before.values or after.values.get(key))
    }
    return Update(changes, pairs, (*(_faults_now(host) if added else ()), *_placed(log)))


def _newcomers(
    new: NewData,
    held: Positions | None,
    assets: StoredAssets,
    market: StoredMarket,
    grids: Mapping[str, Grid],
    log: Diagnostics,
) -> list[str]:
    """Return the assets to add: those that are listed, held, or need no more than a history."""
    histories = new.histories | market.names
    names = {label_key(name): name for name in (() if new.facts is None else new.facts.frame.index)}
    if histories and (
        bare := [
            n
            for k, n in names.items()
            if k not in histories and k not in assets.names and not _is_cash(new, n)
        ]
    ):
        log.warn(
            f"Not added, since there is no history for them: {listed(bare, 20)}. Give theirs too."
        )
        names = {key: name for key, name in names.items() if name not in bare}
    if held:
        known = symbol_matcher(assets.names.values(), assets.frame)
        other = symbol_matcher(
            [*(histories | names).values()], new.facts.frame if new.facts else None
        )
        for lot in held.lots:
            if (
                not known(lot)
                and min(lot.shares or 0, lot.value or 0) >= 0
                and (name := other(lot))
            ):
                names.setdefault(label_key(name), name)
    strangers = [
        name
        for key, name in new.histories.items()
        if key not in {*names, *assets.names, *market.names}
    ]
    lacking = _typed_columns(assets, grids)
    if strangers and (new.facts is not None or lacking):
        cause = "the file of assets lacks them" if new.facts else f"they have no {listed(lacking)}"
        log.note(
            f"Not added, since {cause}: {listed(strangers, 12)}. To add one, type its name in "
            "Assets, and update again."
        )
    else:
        names |= {label_key(name): name for name in strangers}
    return [name for key, name in names.items() if key not in assets.names]


def _is_cash(new: NewData, name: str) -> bool:
    assert new.facts
    row = new.facts.frame.loc[name].items()
    return any(
        label_key(header) == label_key("Asset type") and is_cash(cell) for header, cell in row
    )


def _typed_columns(assets: StoredAssets, grids: Mapping[str, Grid]) -> list[str]:
    """Return what the goals and limits need of an asset, and no history gives."""
    log = Diagnostics()
    goals, limits = read_goals(grids.get("Goals"), log), read_limits(grids.get("Limits"), log)
    used = [
        *(goals.distinct_objectives if goals else ()),
        *(one.column for one in (limits.limits if limits else ())),
    ]
    typed = [name for name in ("Covariance", "Correlation") if history_table(grids.get(name), log)]
    return [*dict.fromkeys(filter(assets.is_filled, used)), *(name.lower() for name in typed)]


def _renew_assets(
    assets: StoredAssets,
    added: Sequence[str],
    new: NewData,
    old_closes: Mapping[str, float],
    found: MarketChanges,
    log: Diagnostics,
) -> str:
    """Write the new prices and facts, and return what has changed in words."""
    closes = {key: close for name in added if (close := old_closes.get(key := label_key(name)))}
    closes |= found.closes
    facts = None if new.facts is None else new.facts.frame
    for name in facts["Price"].dropna().index if facts is not None and "Price" in facts else ():
        closes.pop(label_key(name), None)
    counts = {"Price": follow_closes(assets, old_closes, closes, log)}
    for header, count in ({} if facts is None else assets.take_facts(facts, log)).items():
        counts[header] = counts.get(header, 0) + count
    if new.facts is not None and new.facts.correlation is not None:
        log.warn("An update does not replace correlations. Paste the new ones over the old.")
    typed = [name for name in CRITERIA if assets.is_filled(name) and name not in counts]
    if (
        typed
        and {"Prices", "Returns"} & set(found.sentences)
        and not (facts is not None and set(map(label_key, typed)) <= set(map(label_key, facts)))
    ):
        log.warn(
            f"Assets has its own figures for {listed(typed)}, which a new history does not change. "
            "Update with a file of assets that has today's."
        )
    figures = [f"{header} ({count:,})" for header, count in counts.items() if count]
    sentences = [f"Added {listed(added, 20)}."] if added else []
    return " ".join(sentences + ([f"New figures for {listed(figures, 12)}."] if figures else []))


def _held(holdings: Holdings, before: Valuation) -> str:
    total = sum(holdings.values.values())
    was = f", from {before.total:,.2f} in {len(before.values):,}" if before.values else ""
    return (
        f"{total:,.2f} in {counted(len(holdings.values), 'asset')}{was}. "
        f"The cash is {max(holdings.cash, 0):,.2f}."
    )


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
