"""Weekly and monthly histories from several vendors, put on one calendar.

Some date a month's close by its last day, some by its last trading day, and some by its first day.
Taken as they stand, one asset's January would be paired with another's February.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lgp_addin.reading.diagnostics import Diagnostics
from lgp_engine.errors import Subject
from lgp_engine.labels import listed

_EDGE = 4  # days at each end of a month that a weekend and holidays can take
_MOSTLY = 0.8
_CLEAR = 3.0  # in log-likelihood: odds of twenty to one
_FEWEST = 8  # periods, for a correlation that tells anything


@dataclass(frozen=True, eq=False)
class _Calendar:
    """For each date: its week or month, and whether it lies at the start or the end of it."""

    unit: str
    days: np.ndarray
    periods: np.ndarray
    early: np.ndarray
    late: np.ndarray

    def last_day(self, period: int) -> int:
        if self.unit == "week":
            return 7 * period + 1  # its Friday
        return int(np.datetime64(period + 1, "M").astype("datetime64[D]").astype(int)) - 1


def aligned(table: pd.DataFrame, part: str, log: Diagnostics) -> pd.DataFrame:
    """Return prices or returns in which the figures of one week or month share a row."""
    for unit in ("week", "month"):
        known = ~np.isnan(table.to_numpy())
        if known.all() or len(table) < 3:
            return table
        calendar = _calendar(table.index, unit)
        steps = _steps(calendar.days, known)
        length = 7 if unit == "week" else 30.4
        spans = np.round(steps / length).astype(int)
        regular = np.isin(spans, (1,) if unit == "week" else (1, 3, 6, 12))
        regular &= abs(steps - spans * length) < 0.12 * spans * length
        if regular.any():
            finer = (steps < 0.7 * length) & (part == "prices")
            table = _align(table, calendar, np.where(regular, spans, 0), finer, part, log)
            _warn_of_other_days(table, unit, regular, part, log)
    return table


def _calendar(index: pd.Index, unit: str) -> _Calendar:
    dates = index.to_numpy().astype("datetime64[D]")
    days = dates.astype(int)
    if unit == "week":
        weeks, weekdays = np.divmod(days + 4, 7)  # from Sunday
        return _Calendar(unit, days, weeks, weekdays <= 2, weekdays >= 4)
    months = dates.astype("datetime64[M]")
    firsts = months.astype("datetime64[D]").astype(int)
    nexts = (months + np.timedelta64(1, "M")).astype("datetime64[D]").astype(int)
    return _Calendar(
        unit, days, months.astype(int), days - firsts < _EDGE, nexts - days <= _EDGE + 1
    )


def _steps(days: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Return each asset's usual days from one figure to the next."""
    steps = np.ones(known.shape[1])
    for column in np.flatnonzero(4 * known.sum(axis=0) < days[-1] - days[0] + 30):
        own = days[known[:, column]]
        steps[column] = np.median(np.diff(own)) if len(own) > 2 else 1
    return steps


def _align(
    table: pd.DataFrame,
    calendar: _Calendar,
    spans: np.ndarray,
    finer: np.ndarray,
    part: str,
    log: Diagnostics,
) -> pd.DataFrame:
    values, days, periods = table.to_numpy(), calendar.days, calendar.periods
    known = ~np.isnan(values)
    counts = _MOSTLY * known.sum(axis=0)
    starts = (spans > 0) & (known[calendar.early].sum(axis=0) >= counts)
    ends = (spans > 0) & (known[calendar.late].sum(axis=0) >= counts)

    def last_dates(rows: np.ndarray) -> dict[int, int]:
        return dict(zip(periods[rows].tolist(), days[rows].tolist(), strict=True))

    closing = last_dates(known[:, finer].any(axis=1)) | last_dates(known[:, ends].any(axis=1))
    moved: dict[int, np.ndarray] = {}

    def gather(columns: np.ndarray, rows: np.ndarray, dates: dict[int, int]) -> None:
        """Move the figures in these rows to their period's shared date, a few days later."""
        shared = np.where(rows, [dates.get(period, 0) for period in periods.tolist()], days)
        for column in np.flatnonzero(columns & known[shared != days].any(axis=0)).tolist():
            moved[column] = shared

    gather(ends, calendar.late & known[:, ends].any(axis=1), closing)
    if not (ends | finer).any():
        rows = calendar.early & known[:, starts].any(axis=1)
        gather(starts, rows, last_dates(rows))
    if moved:
        log.note(
            f"The {part} of {_names(table, list(moved))} are dated a few days before the others', "
            f"and are aligned with them by {calendar.unit}."
        )
    if starts.any() and (ends | finer).any():
        shifts = _shifts(table, calendar, spans, starts, ends | finer, part, log)
        for column, shift in shifts.items():
            if shift >= 0 or ends.any():
                own = np.where(calendar.early, periods + shift, periods).tolist()
                moved[column] = np.array([closing.get(p) or calendar.last_day(p) for p in own])
    if not moved:
        return table
    columns = {}
    for column, name in enumerate(table.columns):
        rows = known[:, column]
        series = pd.Series(values[rows, column], moved.get(column, days)[rows])
        columns[name] = series[~series.index.duplicated(keep="last")]
    joined = pd.DataFrame(columns).sort_index()
    dates = joined.index.to_numpy().astype("datetime64[D]").astype("datetime64[us]")
    return joined.set_axis(pd.DatetimeIndex(dates, name="Date"))


def _shifts(
    table: pd.DataFrame,
    calendar: _Calendar,
    spans: np.ndarray,
    starts: np.ndarray,
    others: np.ndarray,
    part: str,
    log: Diagnostics,
) -> dict[int, int]:
    """Return by how many periods each early date is moved on: -1 if it is the price's own day.

    The returns tell, by the reading under which they go with the other assets'.
    """
    closes = table.loc[:, others].groupby(calendar.periods).last()
    odds = {}
    for column in np.flatnonzero(starts).tolist():
        rows = table.iloc[:, column].notna().to_numpy() & calendar.early
        own, periods = table.iloc[rows, column].to_numpy(), calendar.periods[rows]
        later, earlier = (
            _fit(own, closes.reindex(periods + shift).to_numpy(), part)
            for shift in (spans[column] - 1, -1)
        )
        odds[column] = later - earlier
    pooled, unit = round(sum(sorted(odds.values())), 9), calendar.unit
    shifts: dict[int, int] = {}
    groups: dict[tuple[bool, bool], list[int]] = {}
    for column, own_odds in odds.items():
        evidence = next((one for one in (own_odds, pooled) if abs(one) > _CLEAR), None)
        # Vendors who date a whole month by its start use the 1st, and not its first trading day.
        dates = pd.DatetimeIndex(table.iloc[:, column].dropna().index)
        firsts = unit == "week" or np.mean(dates.day == 1) > 0.9
        opens = bool(firsts if evidence is None else evidence > 0)
        shifts[column] = int(spans[column] - 1) if opens else -1
        groups.setdefault((opens, evidence is not None), []).append(column)
    for (opens, told), columns in sorted(groups.items()):
        this, before = f"the {unit} that it begins", f"the {unit} before"
        text = (
            f"The {part} of {_names(table, columns)} are dated at the start of a {unit}, unlike "
            f"the others. To align them by {unit}, each is taken for the end of "
            f"{this if opens else before}"
        )
        place = log.place(Subject(part, None, table.columns[columns[0]]))
        if told:
            log.note(f"{text}, as their correlations bear out.", place)
        else:
            day = "Friday" if unit == "week" else "last day"
            remedy = f"If that is wrong, date each by the {day} of {before if opens else this}."
            log.warn(f"{text}. {remedy}", place)
    return shifts


def _fit(own: np.ndarray, others: np.ndarray, part: str) -> float:
    """Return the mean log-likelihood that a correlation with each other asset gains."""
    if part == "prices":
        with np.errstate(all="ignore"):
            own, others = own[1:] / own[:-1], others[1:] / others[:-1]
    frame = pd.DataFrame(others)
    counts = frame.notna().sum()
    frame = frame.loc[:, (counts >= _FEWEST) & (frame.std() > 0)]
    if frame.empty or not own.std() > 0:
        return 0.0
    with np.errstate(all="ignore"):
        squares = (frame.corrwith(pd.Series(own)) ** 2).clip(upper=0.999)
    return float(np.nan_to_num((-counts[frame.columns] / 2 * np.log(1 - squares)).mean()))


def _warn_of_other_days(
    table: pd.DataFrame, unit: str, regular: np.ndarray, part: str, log: Diagnostics
) -> None:
    """The 15th and the month's end, or Wednesdays and Fridays, cannot be put on one calendar."""
    known = table.loc[:, regular].notna()
    if known.all(axis=None) or known.shape[1] < 2:
        return
    dates, columns = np.unique(known.to_numpy(), axis=1, return_index=True)
    periods = known.iloc[:, columns].groupby(_calendar(table.index, unit).periods).any()
    days, shared = dates.astype(np.float32), periods.to_numpy(np.float32)
    apart = (2 * days.T @ days < shared.T @ shared) & (shared.T @ shared >= _FEWEST)
    if apart.any():
        names = sorted(map(str, known.columns[columns[np.argwhere(apart)[0]]]))
        log.warn(
            f"The {part} of {listed(names)} are dated on different days of the {unit}, so their "
            "correlation comes out too low. Give them for the same days, or daily.",
            log.place(Subject(part, None, names[0])),
        )


def _names(table: pd.DataFrame, columns: list[int]) -> str:
    return listed(table.columns[columns])
