"""A market history, with the choices that say how to read it."""

from collections.abc import Collection, Hashable, Iterable
from copy import copy
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from lgp_engine.errors import InputError, Subject
from lgp_engine.labels import did_you_mean, label_key, listed
from lgp_engine.market.flaws import Flaws, find_flaws, flaw_notes
from lgp_engine.market.spacing import days_of, usual_step
from lgp_engine.market.tables import dated_table, dividend_table, plain_dates
from lgp_engine.notes import Note
from lgp_engine.settings import check_settings, setting

COVARIANCE_METHODS = ("auto", "sample", "ledoit-wolf", "exponentially weighted")
_SPELLINGS = {
    "ledoitwolf": "ledoit-wolf",
    "ledoit–wolf": "ledoit-wolf",
    "ewma": "exponentially weighted",
    "exponential": "exponentially weighted",
    "exponentially-weighted": "exponentially weighted",
}


@dataclass(frozen=True, eq=False)
class History:
    """Prices or returns by date and asset, checked once. NaN is a gap.

    With both, risk comes from `returns` and the criteria from `prices`. The first three columns
    of `dividends` are asset, ex-date and amount. Rows after `as_of` are dropped. `risk_window`
    and `half_life` are in years. `adjusted` says that the prices already include distributions:
    all of them, or those of the assets listed. `benchmark` names a column that is not an asset.
    `highs` serve the dividend criterion, and `covariance_method` is one of `COVARIANCE_METHODS`.
    """

    prices: pd.DataFrame | None = None
    returns: pd.DataFrame | None = None
    highs: pd.DataFrame | None = None
    dividends: pd.DataFrame | None = None
    # fmt: off
    as_of: date | str | None = setting("As of", "date", None,
        "The last date to use. Blank: the end of the history.")
    risk_window: float | None = setting("Risk window", "years", None,
        "The years that risk is measured over. Blank: 3 of Prices, or all of Returns.")
    adjusted: bool | Collection[Hashable] = setting("Adjusted prices", "name", False,
        "Yes if the prices already include dividends, or the assets for which they do.")
    benchmark: Hashable | None = setting("Benchmark", "name", None,
        "For Tracking error: a column of the history that is not an asset.")
    covariance_method: str = setting("Covariance method", COVARIANCE_METHODS, "auto",
        "Auto is Sample with at least twice as many periods as assets, else Ledoit-Wolf.")
    half_life: float | None = setting("Half-life", "years", None,
        "Exponentially weighted: the years after which a return counts half.")
    # fmt: on
    _tidying: tuple[Note, ...] = field(default=(), init=False, repr=False)

    def __post_init__(self) -> None:
        if self.prices is None and self.returns is None:
            raise InputError("A history needs prices or returns.", Subject("prices"))
        notes: list[Note] = []
        for part in ("prices", "returns", "highs"):
            if getattr(self, part) is not None:
                self._set(**{part: dated_table(getattr(self, part), part, notes)})
        if self.prices is None:
            if self.highs is not None or self.dividends is not None:
                notes.append(Note("Highs and dividends are not used without prices."))
            self._set(highs=None, dividends=None)
        elif self.dividends is not None:
            self._set(dividends=dividend_table(self.dividends, self.prices.columns, notes))
        self._check_settings()
        last = max(table.index[-1] for table in self._tables().values())
        self._cut(last if self.as_of is None else _as_of(self.as_of))
        self._set(_tidying=tuple(notes))

    @property
    def source(self) -> str:
        """Where risk comes from: "returns" or "prices"."""
        return "prices" if self.returns is None else "returns"

    @property
    def assets(self) -> list[Hashable]:
        return list(self._without_benchmark(self._tables()[self.source]).columns)

    @property
    def last_prices(self) -> pd.Series:
        """Each asset's latest price on or before the as-of date; NaN without prices."""
        if self.prices is None:
            return pd.Series(np.nan, self.assets, name="Price")
        return self._without_benchmark(self.prices).ffill().iloc[-1].rename("Price")

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """What was tidied, and what looks wrong: likely splits, stale prices and gaps."""
        notes = list(self._tidying)
        for part, table in self._tables().items():
            last = table.index[-1]
            if (self._end - last).days > max(7, usual_step(days_of(table.index)) + 3):
                text = (
                    f"The {part} end on {last:%Y-%m-%d}, before {self._end:%Y-%m-%d}. "
                    "Their statistics are as of the earlier date."
                )
                notes.append(Note(text, warning=True, subject=Subject(part)))
            notes += flaw_notes(self._flaws[part], part)
        return tuple(notes)

    def select(self, names: Iterable[Hashable]) -> "History":
        """Keep the assets `names`, in this order and spelling, and the benchmark."""
        names = list(names)
        benchmark = self.benchmark
        if benchmark is not None and label_key(benchmark) in map(label_key, names):
            benchmark = f"{benchmark} (benchmark)"  # it can be held too, so it is there twice
        chosen = self._copy(benchmark=benchmark)
        for part, table in self._tables().items():
            places = _places(table.columns, names, part)
            labels = names
            if benchmark is not None and part == self.source:
                places += _places(table.columns, [self.benchmark], part)
                labels = [*names, benchmark]
            kept = table.iloc[:, places].set_axis(labels, axis=1)
            chosen._set(**{part: kept.dropna(how="all")})
        if self.dividends is not None:
            spelling = {label_key(name): name for name in names}
            renamed = {n: spelling.get(label_key(n)) for n in self.dividends["Asset"].unique()}
            paid = self.dividends["Asset"].tolist()
            payers = pd.Series([renamed[n] for n in paid], self.dividends.index, dtype=object)
            chosen._set(dividends=self.dividends.assign(Asset=payers).dropna())
        chosen._cut(self._end)
        return chosen

    def until(self, as_of: date | str) -> "History":
        """Return the history as it was known on the date `as_of`."""
        earlier = self._copy()
        earlier._cut(min(_as_of(as_of), self._end))
        return earlier

    @property
    def _end(self) -> pd.Timestamp:
        assert isinstance(self.as_of, pd.Timestamp)
        return self.as_of

    @cached_property
    def _flaws(self) -> dict[str, list[Flaws]]:
        return {part: find_flaws(table, part) for part, table in self._tables().items()}

    def _tables(self) -> dict[str, pd.DataFrame]:
        tables = {"prices": self.prices, "returns": self.returns}
        return {part: table for part, table in tables.items() if table is not None}

    def _without_benchmark(self, table: pd.DataFrame) -> pd.DataFrame:
        if self.benchmark is None:
            return table
        return table.loc[:, [label_key(name) != label_key(self.benchmark) for name in table]]

    def _is_adjusted(self, names: Iterable[Hashable]) -> np.ndarray:
        if not isinstance(self.adjusted, Collection):
            return np.array([bool(self.adjusted) for _ in names])
        keys = set(map(label_key, self.adjusted))
        return np.array([label_key(name) in keys for name in names])

    def _set(self, **fields: Any) -> None:
        for name, value in fields.items():
            object.__setattr__(self, name, value)

    def _copy(self, **fields: Any) -> "History":
        """Copy without checking again, which a backtest could not afford at every date."""
        twin = copy(self)
        for cached in ("notes", "_flaws"):
            vars(twin).pop(cached, None)
        twin._set(**fields)
        return twin

    def _cut(self, as_of: pd.Timestamp) -> None:
        self._set(as_of=as_of)
        for part, table in self._tables().items():
            known = table.loc[:as_of]
            if len(known) < 2:
                late = len(table) >= 2
                raise InputError(
                    f"The {part} have fewer than two dates up to {as_of:%Y-%m-%d}. "
                    + ("Choose a later As of date." if late else "Give a longer history."),
                    Subject("settings", "as_of") if late else Subject(part),
                )
            self._set(**{part: known})
        if self.highs is not None:
            self._set(highs=self.highs.loc[:as_of])
        if self.dividends is not None:
            self._set(dividends=self.dividends[self.dividends["Date"] <= as_of])

    def _check_settings(self) -> None:
        given = _SPELLINGS.get(label_key(self.covariance_method), self.covariance_method)
        self._set(covariance_method=given)
        check_settings(self)
        for name, title in (("risk_window", "Risk window"), ("half_life", "Half-life")):
            years = getattr(self, name)
            if years is not None and not (isinstance(years, Real) and 0.01 <= float(years) <= 200):
                raise InputError(
                    f"{title} is {years}. Give a number of years from 0.01 to 200, such as 3.",
                    Subject("settings", name),
                )
        if isinstance(self.adjusted, str):
            raise InputError(
                f'Adjusted prices is "{self.adjusted}". Give True, False or a list of assets.',
                Subject("settings", "adjusted_prices"),
            )
        flag = self.adjusted
        self._set(adjusted=tuple(flag) if isinstance(flag, Collection) else bool(flag))
        if self.benchmark is None:
            return
        columns = self._tables()[self.source].columns
        matches = [name for name in columns if label_key(name) == label_key(self.benchmark)]
        if not matches or len(columns) == 1:
            raise InputError(
                f'The Benchmark "{self.benchmark}" must be a column of the {self.source}, beside '
                f"those of the assets.{did_you_mean(self.benchmark, columns)}",
                Subject("settings", "benchmark"),
            )
        self._set(benchmark=matches[0])


def _as_of(given: date | str) -> pd.Timestamp:
    try:
        dates = plain_dates(pd.Index([given]), "settings")
        if not dates.hasnans:
            return dates[0]
    except InputError:
        pass
    raise InputError(
        f'As of is "{given}". Use a date such as 2024-06-28.', Subject("settings", "as_of")
    )


def _places(columns: pd.Index, names: list[Hashable], part: str) -> list[int]:
    places = {label_key(name): place for place, name in enumerate(columns)}
    if missing := [name for name in names if label_key(name) not in places]:
        taken = set(map(label_key, names))
        spare = [name for name in columns if label_key(name) not in taken]
        raise InputError(
            f"The {part} have no column for {listed(missing)}. Add the history, or remove the "
            f"asset.{did_you_mean(missing[0], spare)}",
            *(Subject("assets", name) for name in missing),
        )
    return [places[label_key(name)] for name in names]
