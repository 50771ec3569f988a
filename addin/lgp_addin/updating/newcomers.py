"""Which assets an update adds to a workbook."""

from collections.abc import Iterator, Mapping

from lgp_addin.importing.holdings import symbol_matcher
from lgp_addin.importing.positions import Positions
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.history.histories import history_table
from lgp_addin.reading.ranges.goals import read_goals
from lgp_addin.reading.ranges.limits import read_limits
from lgp_addin.spreadsheet.grid import Grid
from lgp_addin.updating.assets import StoredAssets
from lgp_addin.updating.new_data import NewData
from lgp_engine.data.assets import is_cash
from lgp_engine.data.columns import YIELDS
from lgp_engine.labels import label_key, listed
from lgp_engine.outlook.forecast import EXPECTED_RETURN
from lgp_engine.outlook.objectives import ahead, uses_forecast
from lgp_engine.risk import built_in

_REMEDY = "To add one, type its name in Assets, and update again."


def newcomers(
    new: NewData,
    held: Positions | None,
    assets: StoredAssets,
    stored: Mapping[str, str],
    grids: Mapping[str, Grid],
    log: Diagnostics,
) -> list[str]:
    """Return those that are held, or in a file of assets, or need no more than their history.

    `stored` names the assets that the workbook has a history for, by their keys.
    """
    histories = new.histories | dict(stored)
    listing = {} if new.facts is None else {label_key(name): name for name in new.facts.frame.index}
    added = {label_key(name): name for name in _held(new, held, assets, histories | listing)}
    left_out: dict[str, list[str]] = {}
    typed = typed_columns(assets, grids)
    typed += [
        name.lower()
        for name in ("Covariance", "Correlation")
        if history_table(grids.get(name), Diagnostics())
    ]
    for key, name in (new.histories | listing).items():
        if key in assets.names or key in added or (key in stored and key not in listing):
            continue
        if key in stored:
            cause = "they seem to have been taken out of Assets"
        elif key in listing:
            sound = key in histories or not histories or _is_cash(new, name)
            cause = "" if sound else "they have no history"
        elif listing:
            cause = "the file of assets lacks them"
        else:
            cause = f"they have no {listed(typed)}" if typed else ""
        if cause:
            left_out.setdefault(cause, []).append(name)
        else:
            added[key] = name
    for cause, names in left_out.items():
        log.note(f"Not added, since {cause}: {listed(names, 12)}. {_REMEDY}")
    return [name for key, name in added.items() if key not in assets.names]


def typed_columns(assets: StoredAssets, grids: Mapping[str, Grid]) -> list[str]:
    """Return the columns of Assets that the goals and limits use. No history gives those."""
    goals = read_goals(grids.get("Goals"), Diagnostics())
    limits = read_limits(grids.get("Limits"), Diagnostics())
    used = [*(goals.distinct_objectives if goals else ())]
    built = [own for name in used if (own := built_in(name) or ahead(name))]
    if any("yields" in own.needs for own in built):
        used += [*filter(assets.is_filled, YIELDS)][:1]
    used += [EXPECTED_RETURN] * any(map(uses_forecast, built))
    used += [limit.column for limit in limits.limits] if limits else []
    return list(dict.fromkeys(filter(assets.is_filled, used)))


def _held(
    new: NewData, held: Positions | None, assets: StoredAssets, others: Mapping[str, str]
) -> Iterator[str]:
    """Yield the `others` that a position is in, and that are not yet among the assets."""
    known = symbol_matcher(assets.names.values(), assets.frame)
    other = symbol_matcher(others.values(), new.facts.frame if new.facts else None)
    for lot in held.lots if held else ():
        is_long = min(lot.shares or 0, lot.value or 0) >= 0
        if is_long and not known(lot) and (name := other(lot)):
            yield name


def _is_cash(new: NewData, name: str) -> bool:
    row = new.facts.frame.loc[name].items() if new.facts else ()
    return any(
        label_key(header) == label_key("Asset type") and is_cash(cell) for header, cell in row
    )
