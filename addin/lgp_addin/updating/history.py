"""Joining new prices, highs or returns to those in a workbook. No old figure changes its cell."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import date

import numpy as np
import pandas as pd

from lgp_addin.errors import Fault, Refusal
from lgp_addin.reading.cells.dates import Days
from lgp_addin.reading.cells.fields import PRICES
from lgp_addin.reading.cells.table import Floats, table_of
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.history.calendars import find_calendar
from lgp_addin.reading.history.date_columns import with_whole_dates
from lgp_addin.reading.history.histories import history_table
from lgp_addin.reading.history.layout import Layout, find_layout
from lgp_addin.reading.history.quotes import quotes_in, read_quotes
from lgp_addin.reading.history.returns import as_fractions
from lgp_addin.reading.history.rows import stacked_tables
from lgp_addin.reading.history.runs import Run, by_asset, in_order
from lgp_addin.report.formats import PERCENT
from lgp_addin.spreadsheet.grid import Area
from lgp_addin.updating.draft import Draft
from lgp_addin.updating.overlap import Rescaling, differing, rescaling
from lgp_engine.labels import label_key, listed

_KINDS = {"Prices": "close", "Highs": "high", "Returns": "return"}
_SAME_DATE = 4  # days between a month's last day and its last day of trading
_OTHER_PERIOD = 2.5  # times as long: a quarter is three months
_JUMP = 1.45  # between two prices in a row: a split of 3 for 2 is more
_LEAP = 5  # deviations of a price's usual move
_MOSTLY = 0.8
_RETURN_DECIMALS = 4
_NO_DAYS = np.array([], "datetime64[D]")


@dataclass
class Joined:
    """What a table has gained."""

    dates: Days = field(default_factory=lambda: _NO_DAYS)
    assets: list[str] = field(default_factory=list)
    gaps: int = 0  # figures on dates that it had
    rescaled: dict[str, Rescaling] = field(default_factory=dict)  # by the asset's name


class StoredHistory:
    """One of a workbook's dated tables: a column an asset, or a row for each asset and date."""

    def __init__(self, draft: Draft, known: Collection[str], returns_in: str | None) -> None:
        self._draft, self.name = draft, draft.grid.name
        self._kind, self._what = _KINDS[self.name], self.name.lower().removesuffix("s")
        self.runs: dict[str, list[Run]] = {}
        self.days = _NO_DAYS
        self._times = 1.0  # 100 where returns are written as percentages
        self._layout = None
        self._one_table = True  # with a whole date in each row
        log, quotes = Diagnostics(), None
        if table := history_table(draft.grid, log):
            self._one_table = not find_calendar(table) and with_whole_dates(table) is table
            self._layout = find_layout(table, self._kind, known, log) if self._one_table else None
            self._one_table &= not (self._layout and stacked_tables(self._layout)[1])
            if not self._one_table:
                quotes = read_quotes(table, self._kind, "", None, log, headed=known)
            elif self._layout:
                quotes = quotes_in(self._layout, self._kind, "", None, log)
        log.settle()
        if quotes and quotes.runs:
            runs = quotes.runs
            if self._kind == "return":
                runs = as_fractions(quotes.runs, returns_in, log)
                written, meant = (
                    sum(np.nansum(abs(r.values)) for r in x) for x in (quotes.runs, runs)
                )
                self._times = 100.0 if written > 10 * meant else 1.0
            self.runs = by_asset(runs, *PRICES, self._kind)
            self.days = np.unique(np.concatenate(list({id(r.days): r.days for r in runs}.values())))

    def closes(self) -> dict[str, float]:
        """Return each asset's last figure, by its key."""
        found = {key: in_order(own)[1] for key, own in self.runs.items()}
        return {key: float(values[-1]) for key, values in found.items() if len(values)}

    def join(
        self,
        new: pd.DataFrame,
        log: Diagnostics,
        adjusted: Collection[str] = (),
        scales: Mapping[str, Rescaling] | None = None,
    ) -> Joined:
        """Add what is new, and refuse what contradicts. Highs take the `scales` of their prices."""
        self._require_plain()
        joined = Joined()
        days = self._on_own_dates(new.index.to_numpy().astype("datetime64[D]"), log)
        adding: dict[str, tuple[Days, Floats]] = {}
        unchecked, jumps = [], []
        for name, values in zip(map(str, new.columns), new.to_numpy(float).T, strict=True):
            key, given = label_key(name), ~np.isnan(values)
            own_days, values = days[given], values[given]
            old_days, old = in_order(self.runs[key]) if key in self.runs else (_NO_DAYS, values[:0])
            _, here, there = np.intersect1d(old_days, own_days, return_indices=True)
            scale = (scales or {}).get(name, Rescaling()) if self._kind != "close" else None
            scale = scale or rescaling(old[here], values[there], key in adjusted)
            if scale is None or self._kind != "close":
                ratio = scale.ratio if scale else 1.0
                if self._contradicts(name, old_days[here], old[here], values[there], ratio, log):
                    continue
            if scale and scale.ratio != 1 and len(old):
                self._rescale(key, scale.ratio, own_days, values)
                joined.rescaled[name] = scale
            fresh = np.ones(len(values), bool)
            fresh[there] = False
            if not len(old) and len(values):
                joined.assets.append(name)
            elif fresh.any() and not len(here) and self._kind == "close":
                step = values[0] / old[-1] if own_days[0] > old_days[-1] else 1.0
                usual = _usual_move(old_days, old, own_days[0])
                jumps += [name] * bool(abs(np.log(step)) > min(np.log(_JUMP), _LEAP * usual))
                unchecked += [name] * (key in adjusted)
            adding[name] = own_days[fresh], values[fresh]
        for name, scale in (scales or {}).items():
            if name not in new and label_key(name) in self.runs:
                self._rescale(label_key(name), scale.ratio, _NO_DAYS, np.array([]))
        log.settle()
        self._add(adding, joined)
        self._warn(joined, jumps, unchecked, log)
        return joined

    def _require_plain(self) -> None:
        layout, grid = self._layout, self._draft.grid
        if self._draft.has_formula(grid.top, grid.left) and layout:
            text = f"{self.name} comes from a formula. Renew its source, and leave these files out."
            raise Refusal([Fault(text, grid.place())])
        if not self._one_table or (layout and not _is_plain(layout)):
            text = (
                f"An update extends a table that has its dates down one column, and then either a "
                f"column for each asset or the columns Asset and {self._kind.capitalize()}. Lay "
                f"{self.name} out so, or clear it and give the whole history."
            )
            raise Refusal([Fault(text, grid.place())])

    def in_own_months(self, new: pd.DataFrame, log: Diagnostics) -> pd.DataFrame:
        """Date a month by its last day or by its first, as the table does.

        Figures that equal the table's for the day next to theirs are truly of that day, and stay.
        """
        if len(self.days) < 3 or _step(self.days) < 27:
            return new
        span = np.timedelta64(round(_step(self.days) / 30.4), "M")
        days, columns, moved = new.index.to_numpy().astype("datetime64[D]"), {}, []
        if not any((each == _nearest_first(each)).any() for each in (days, self.days)):
            return new  # neither has the first day of a month
        for name, values in zip(map(str, new.columns), new.to_numpy(float).T, strict=True):
            own, values = days[~np.isnan(values)], values[~np.isnan(values)]
            runs = self.runs.get(label_key(name))
            old_days, old = in_order(runs) if runs else (_NO_DAYS, values[:0])
            turns, old_turns = _nearest_first(own), _nearest_first(old_days)
            if len(own) and len(old):
                to_ends = (own == turns).all() and _are_month_ends(old_days).mean() > _MOSTLY
                to_firsts = _are_month_ends(own).all() and (old_days == old_turns).mean() > _MOSTLY
                _, here, there = np.intersect1d(old_turns, turns, return_indices=True)
                apart = differing(old[here], values[there], coarsest=_RETURN_DECIMALS)
                if (to_ends or to_firsts) and 2 * apart.sum() >= len(apart):
                    months = turns.astype("datetime64[M]") + (span if to_ends else -span)
                    own = months.astype("datetime64[D]") - np.timedelta64(int(to_ends), "D")
                    moved.append(name)
            columns[name] = pd.Series(values, own.astype("datetime64[us]"))
        if not moved:
            return new
        log.warn(
            f"The files and {self.name} date {listed(moved)} at opposite ends of the month. Each "
            "figure is taken for the period that its date lies in. Check the rows that were added.",
            self._draft.grid.place(),
        )
        return pd.DataFrame(columns).sort_index()

    def _on_own_dates(self, days: Days, log: Diagnostics) -> Days:
        """Return the files' dates, as the table has them. Refuse periods of another length."""
        own, place = self.days, self._draft.grid.place()
        if len(own) < 3:
            return days
        step = _step(own)
        if len(days) > 2 and not 1 / _OTHER_PERIOD < _step(days) / step < _OTHER_PERIOD:
            text = (
                f"{self.name} is {_period(step)}, and the files are {_period(_step(days))}. Export "
                f"{_period(step)} figures, or clear {self.name} and give the whole history."
            )
            raise Refusal([Fault(text, place)])
        if step <= _SAME_DATE:
            return days
        later = np.searchsorted(own, days).clip(1, len(own) - 1)
        before, after = own[later - 1], own[later]
        nearest = np.where(days - before < after - days, before, after)
        near = abs(days - nearest).astype(int) <= min(_SAME_DATE, step // 3)
        if self._kind != "return":  # a price after the last one is a later price
            near &= days <= own[-1] + np.timedelta64(2, "D")
        between = (
            ~near & (days > before) & (days < after) & ((after - before).astype(int) < 1.5 * step)
        )
        if between.any():
            at = int(between.argmax())
            text = (
                f"The files have {days[at]}, between {before[at]} and {after[at]} of {self.name}, "
                f"so their periods end on other days. Export the same days, or clear {self.name} "
                "and give the whole history."
            )
            raise Refusal([Fault(text, place)])
        moved = np.where(near, nearest, days)
        return moved if len(np.unique(moved)) == len(moved) else days

    def _contradicts(
        self, name: str, days: Days, old: Floats, new: Floats, ratio: float, log: Diagnostics
    ) -> bool:
        decimals = {"coarsest": _RETURN_DECIMALS} if self._kind == "return" else {}
        wrong = np.flatnonzero(differing(old, new, ratio, **decimals))
        if not len(wrong):
            return False
        at = wrong[0]
        run = next(run for run in self.runs[label_key(name)] if days[at] in run.days)
        others = (
            f" {len(wrong) - 1:,} more of the {len(days):,} dates that both have differ."
            if len(wrong) > 1
            else ""
        )
        log.refuse(
            f"The {self._what} of {name} on {days[at]} is {old[at]:.6g} here, but {new[at]:.6g} "
            f"in the files.{others} If the files are right, clear the figures that differ, and "
            "update again.",
            run.place(int(np.flatnonzero(run.days == days[at])[0])),
            "contradiction",
        )
        return True

    def _rescale(self, key: str, ratio: float, days: Days, values: Floats) -> None:
        """Bring old figures to the new scale. Where the files have the date, theirs are exact."""
        given = dict(zip(days.tolist(), values.tolist(), strict=True))
        for run in self.runs[key]:
            column, known = run.place().column, ~np.isnan(run.values)
            cells = run.addresses.rows[known], run.days[known], run.values[known] * ratio
            for row, day, value in zip(*(each.tolist() for each in cells), strict=True):
                self._draft.put(row, column, given.get(day) or float(f"{value:.9g}"))

    def _add(self, adding: Mapping[str, tuple[Days, Floats]], joined: Joined) -> None:
        # A new asset's longer history would only add rows in which all the others are blank.
        first = self.days[:1]
        every = [
            days if name not in joined.assets or not len(first) else days[days >= first[0]]
            for name, (days, _) in adding.items()
        ]
        wanted = np.unique(np.concatenate([_NO_DAYS, *every]))
        joined.dates = np.setdiff1d(wanted, self.days)
        joined.gaps = sum(
            int(np.isin(days, self.days).sum())
            for name, (days, _) in adding.items()
            if name not in joined.assets and len(days)
        )
        figures = {
            name: dict(zip(days[kept].tolist(), self._written(values[kept]), strict=True))
            for name, (days, values) in adding.items()
            if (kept := np.isin(days, wanted)).any()
        }
        if figures and self._layout and self._layout.assets is not None:
            self._add_rows(figures, self._layout.assets)
        elif figures:
            self._add_columns(figures, joined.dates.tolist())

    def _written(self, values: Floats) -> list[float]:
        return (values if self._times == 1 else np.round(values * self._times, 10)).tolist()

    def _add_rows(self, figures: Mapping[str, Mapping[date, float]], naming: int) -> None:
        assert self._layout
        body, (own,) = self._layout.body, self._layout.columns
        columns = [body.place(0, at).column for at in (naming, own.dates, own.at)]
        records = [(name, *pair) for name, dated in figures.items() for pair in dated.items()]
        rows = self._draft.add_records(body.place(-1).row, columns, records)
        self._draft.show_as_dates(rows, columns[1])

    def _add_columns(self, figures: Mapping[str, Mapping[date, float]], dates: list[date]) -> None:
        draft, layout = self._draft, self._layout
        rows: dict[date, int] = {}
        header = layout.header if layout else table_of(draft.grid, Diagnostics())
        if layout:
            run = next(iter(self.runs.values()))[0]
            rows = dict(zip(run.days.tolist(), run.addresses.rows.tolist(), strict=True))
        if header is None:
            top, columns = draft.grid.top, {}
            dated = draft.add_columns(top, top, ["Date"])[0]
        else:
            at = max(
                range(header.height),
                key=lambda row: sum(
                    label_key(label) in self.runs for label in header.row_labels(row)
                ),
            )
            top = header.place(at).row
            dated = header.place(at, layout.columns[0].dates if layout else 0).column
            keys = map(label_key, header.row_labels(at))
            columns = dict(zip(keys, header.addresses.columns.tolist(), strict=True))
        last = max(rows.values(), default=top)
        added = draft.add_rows(last, len(dates), like_last=bool(rows))
        rows |= zip(dates, added, strict=True)
        for day in dates:
            draft.put(rows[day], dated, day)
        draft.show_as_dates(added, dated)
        names = [name for name in figures if label_key(name) not in columns]
        bottom = last + len(dates)
        for name, column in zip(names, draft.add_columns(top, bottom, names), strict=True):
            columns[label_key(name)] = column
            if not layout:
                code = PERCENT if self._kind == "return" else "General"
                draft.set_format(Area(top + 1, column, bottom, column), code)
        for name, values in figures.items():
            column = columns[label_key(name)]
            for day, value in values.items():
                draft.put(rows[day], column, value)

    def _warn(
        self, joined: Joined, jumps: list[str], unchecked: list[str], log: Diagnostics
    ) -> None:
        place = self._draft.grid.place()
        remedy = "Export again from a date that the workbook has, and the two are compared."
        if jumps:
            text = f"The price of {listed(jumps)} jumps where the files begin, as at a split."
            log.warn(f"{text} Check it and its currency: the old prices are as they were.", place)
        if unchecked:
            log.warn(
                f"The adjusted prices of {listed(unchecked)} share no date with the workbook's, so "
                f"a dividend that was paid between them is lost. {remedy}",
                place,
            )
        later = joined.dates[joined.dates > self.days[-1]] if len(self.days) > 2 else _NO_DAYS
        if len(later) and (later[0] - self.days[-1]).astype(int) > max(1.6 * _step(self.days), 6):
            log.warn(
                f"{self.name} has nothing between {self.days[-1]} and {later[0]}. Update again "
                "with files that cover those dates.",
                place,
            )


def _is_plain(layout: Layout) -> bool:
    columns, is_long = layout.columns, layout.assets is not None
    one_each = len(columns) == 1 if is_long else all(one.field is None for one in columns)
    return one_each and not layout.body.addresses.turned and len({c.dates for c in columns}) < 2


def _nearest_first(days: Days) -> Days:
    return (days + np.timedelta64(15, "D")).astype("datetime64[M]").astype("datetime64[D]")


def _are_month_ends(days: Days) -> np.ndarray:
    return np.isin((_nearest_first(days) - days).astype(int), range(1, _SAME_DATE + 1))


def _usual_move(days: Days, prices: Floats, day: np.datetime64) -> float:
    """Return the deviation of a price's logarithm up to a later day, and at least 1%."""
    if len(prices) < 20:
        return np.inf
    span, gap = np.busday_count([days[0], days[-1]], [days[-1], day])
    periods = max(gap * len(days) / span, 1)
    return max(float(np.diff(np.log(prices[-250:])).std() * periods**0.5), 0.01)


def _step(days: Days) -> float:
    return float(np.median(np.diff(days).astype(int)))


def _period(step: float) -> str:
    names = {1: "daily", 7: "weekly", 30: "monthly", 91: "quarterly", 365: "yearly"}
    return names[min(names, key=lambda days: abs(np.log(days / step)))]
