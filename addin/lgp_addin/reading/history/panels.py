"""Runs of figures joined into the tables that the engine takes: a row a date, a column an asset."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lgp_addin.errors import Fault, Refusal
from lgp_addin.reading.cells.dates import Days
from lgp_addin.reading.cells.sizes import MAX_CELLS, SMALLEST_PRICE
from lgp_addin.reading.cells.table import Floats, Indexes
from lgp_addin.reading.cells.vocabulary import RATE_CODES, RATE_NAMES
from lgp_addin.reading.diagnostics import Diagnostics, Locator
from lgp_addin.reading.history.runs import Run
from lgp_addin.spreadsheet.grid import Place
from lgp_engine.errors import Subject
from lgp_engine.labels import label_key, listed

# Two exports of one price can differ by the rounding of single precision.
_SAME = 1e-6


@dataclass(frozen=True)
class _Rows:
    """Where each row of a run falls among all the dates."""

    positions: Indexes
    repeats: bool


def panel(assets: dict[str, list[Run]], what: str, log: Diagnostics) -> pd.DataFrame | None:
    """Return a table sorted by date, and refuse figures that are impossible or contradict.

    `what` is "price", "high" or "return".
    """
    if not assets:
        return None
    calendars = {id(run.days): run.days for runs in assets.values() for run in runs}
    dates = np.unique(np.concatenate(list(calendars.values())))
    first = next(iter(assets.values()))[0]
    if len(dates) * len(assets) > MAX_CELLS:
        text = (
            f"{len(assets):,} assets on {len(dates):,} dates are more than the limit of "
            f"{MAX_CELLS:,} cells. Leave out the assets or the years that are not needed."
        )
        raise Refusal([Fault(text, first.place())])
    rows = {key: _rows(days, dates) for key, days in calendars.items()}
    values = np.full((len(assets), len(dates)), np.nan)
    for column, runs in zip(values, assets.values(), strict=True):
        for run in runs:
            _check(run, what, log)
        if len(runs) == 1 and not rows[id(runs[0].days)].repeats:
            column[rows[id(runs[0].days)].positions] = runs[0].values
        else:
            _merge(runs, [rows[id(run.days)].positions for run in runs], column, what, log)
    if any(one.repeats for one in rows.values()):
        log.note(f"Rows that repeat a date with the same {what}s are counted once.")
    if any((np.diff(one.positions) < 0).any() for one in rows.values()):
        log.note(f"The {what}s were sorted by date, oldest first.")
    log.locate(f"{what}s", _locator(assets))
    filled = ~np.isnan(values).all(axis=0)
    if not filled.all():
        values, dates = values[:, filled], dates[filled]
    _check_last_date(dates, what, log)
    index = pd.DatetimeIndex(dates.astype("datetime64[us]"), name="Date")
    return pd.DataFrame(values.T, index, [runs[0].asset for runs in assets.values()], copy=False)


def disagree(one: Run, other: Run) -> bool:
    """Tell whether two runs give different figures for any date."""
    _, mine, theirs = np.intersect1d(one.days, other.days, return_indices=True)
    return bool(_differ(one.values[mine], other.values[theirs]).any())


def _check_last_date(dates: Days, what: str, log: Diagnostics) -> None:
    """A mistyped year would move the date that every statistic is measured up to."""
    gaps = np.diff(dates).astype(int)
    if what != "high" and len(gaps) > 3 and gaps[-1] > max(60, 4 * gaps[:-1].max()):
        (log.refuse if gaps[-1] > 2 * 366 else log.warn)(
            f"The last date, {dates[-1]}, is {gaps[-1]:,} days after the one before. Check its "
            "year: returns and risk are measured up to it.",
            log.place(Subject(f"{what}s", pd.Timestamp(dates[-1]))),
        )


def _rows(days: Days, dates: Days) -> _Rows:
    positions = np.searchsorted(dates, days)
    return _Rows(positions, len(np.unique(positions)) < len(positions))


def _differ(one: Floats, other: Floats) -> np.ndarray:
    return abs(one - other) > _SAME * abs(other)


def _merge(
    runs: Sequence[Run], positions: Sequence[Indexes], column: Floats, what: str, log: Diagnostics
) -> None:
    """Fill a column from several runs, or from one that repeats a date."""
    at, values = np.concatenate(positions), np.concatenate([run.values for run in runs])
    given = np.flatnonzero(~np.isnan(values))
    filled, firsts = np.unique(at[given], return_index=True)
    column[filled] = values[given[firsts]]
    ends = np.cumsum([len(run.values) for run in runs])

    def cell(index: int) -> tuple[Run, int]:
        which = int(np.searchsorted(ends, index, "right"))
        return runs[which], index - int(ends[which]) + len(runs[which].values)

    clashes = np.flatnonzero(_differ(values, column[at]))
    for index in clashes[:200].tolist():
        run, row = cell(index)
        earlier, earlier_row = cell(int(given[firsts[np.searchsorted(filled, at[index])]]))
        log.refuse(
            f"{run.asset} has two {what}s for {run.days[row]}: {values[index]:.10g} here, and "
            f"{column[at[index]]:.10g} in {earlier.place(earlier_row)}. Keep one.",
            run.place(row),
            f"two {what}s",
        )


def _check(run: Run, what: str, log: Diagnostics) -> None:
    values = run.values
    if not (values < (-1 if what == "return" else SMALLEST_PRICE)).any():
        return
    if what == "return":
        wrong, remedy = values < -1, "A loss cannot be more than 100%: give -1.5% as -0.015."
    else:
        wrong, remedy = values < SMALLEST_PRICE, "It must be above 0. Leave a missing one blank."
        if RATE_CODES.search(run.asset) or RATE_NAMES.search(run.asset):
            remedy += " If these are interest rates, give the prices of a fund of such bonds."
    for row in np.flatnonzero(wrong)[:1000].tolist():
        text = f"The {what} of {run.asset} on {run.days[row]} is {values[row]:g}. {remedy}"
        log.refuse(text, run.place(row), f"impossible {what}")


def _locator(assets: dict[str, list[Run]]) -> Locator:
    cells = {
        key: [(run.days, run.addresses, run.column) for run in runs] for key, runs in assets.items()
    }

    def locate(subject: Subject) -> Place:
        own = cells.get(label_key(subject.column)) or cells.get(label_key(subject.row))
        runs = own or next(iter(cells.values()))
        if isinstance(subject.row, pd.Timestamp):
            for days, addresses, column in runs:
                for row in np.flatnonzero(days == np.datetime64(subject.row.date())).tolist():
                    return addresses.place(row, column)
        return runs[0][1].place(0, runs[0][2])

    return locate


def currencies(runs: Iterable[Run]) -> dict[str, str]:
    """Return the currency that the prices show, by their asset's key."""
    return {label_key(run.asset): run.currency for run in runs if run.currency}


def warn_of_currencies(names: Iterable[str | None], place: Place | None, log: Diagnostics) -> None:
    """Warn if the assets are not all in one currency."""
    if len(found := sorted(set(filter(None, names)))) > 1:
        log.warn(
            f"The assets are in different currencies ({listed(found)}). Returns and risk leave "
            "out exchange rates, and no trade list is made. Add Exchange_Rates and a "
            "Base currency.",
            place,
        )
