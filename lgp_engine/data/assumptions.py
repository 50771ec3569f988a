"""What is assumed of the future: views on returns, a plan of payments, and stress scenarios."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import pandas as pd

from lgp_engine.errors import InputError, Subject
from lgp_engine.labels import keyword
from lgp_engine.numbers import number, positive, rate, share, whole_number

FORECASTS = EQUILIBRIUM, BAYES_STEIN, HISTORICAL = "equilibrium", "bayes-stein", "historical"
LONGEST_PLAN = 100  # years
FIRST_CALENDAR_YEAR = 1900

Assets = str | Sequence[str]  # an asset, a group, or several of either as a list or as "A; B"


def _name(given: object, what: str, subject: Subject) -> str:
    if given is None or not str(given).strip():
        raise InputError(f"{what} has no name. Give it one.", subject)
    return str(given).strip()


@dataclass(frozen=True)
class View:
    """`asset` will return `value` in a year or, with `versus`, that much more than it.

    Each names an asset, a group, or several of them, which count by their market weights. With a
    `confidence` of 0.5 the forecast moves halfway to a lone view, and with 1 all the way.
    """

    asset: Assets
    value: float
    versus: Assets | None = None
    confidence: float = 0.5

    def __post_init__(self) -> None:
        value = rate(self.value, "The view's Return", Subject("views", None, "value"))
        sure = share(self.confidence, "The view's Confidence", Subject("views", None, "confidence"))
        object.__setattr__(self, "value", value)
        object.__setattr__(self, "confidence", sure)


@dataclass(frozen=True)
class Payment:
    """A row of a plan, called `name`: "spend" or "save" (the `type`) `amount`, in today's money.

    It is paid at the end of each year from `start` to `end`, or once. Those are years from now, or
    calendar years; 0 is today. It rises by `growth` a year, or else with inflation. Spending of
    `rank` 1 is a need, and comes before that of rank 2.
    """

    name: str
    type: str
    amount: float
    start: int
    end: int | None = None
    growth: float | None = None
    rank: int = 1

    def __post_init__(self) -> None:
        def put(field: str, value: object) -> None:
            object.__setattr__(self, field, value)

        def about(field: str, header: str) -> tuple[str, Subject]:
            return f"The {header} of {self.name}", Subject("plan", None, field)

        put("name", _name(self.name, "A row of the plan", Subject("plan", None, "name")))
        put("type", keyword(self.type, ("spend", "save"), *about("type", "Type")))
        put("amount", number(self.amount, *about("amount", "Amount"), least=0))
        if self.amount > 1e15:
            what, subject = about("amount", "Amount")
            raise InputError(f"{what} is {self.amount:g}, which is too large to use.", subject)
        put("start", _year(self.start, *about("start", "From")))
        if self.end is not None:
            put("end", _year(self.end, *about("end", "To")))
        if self.growth is not None:
            put("growth", rate(self.growth, *about("growth", "Growth")))
        put("rank", whole_number(self.rank, *about("rank", "Rank")))

    def years(self, this_year: int) -> range:
        """Return the years after `this_year` in which it is paid. Those gone by are negative."""
        last = self.start if self.end is None else self.end
        start, end = (y - this_year * (y >= FIRST_CALENDAR_YEAR) for y in (self.start, last))
        if end < start:
            text = f"{self.name} ends ({last}) before it starts ({self.start}). Correct From or To."
            raise InputError(text, Subject("plan", None, "end"))
        if end > LONGEST_PLAN:
            raise InputError(
                f"{self.name} runs to {last}, and a plan can look {LONGEST_PLAN} years ahead. Give "
                f"years from now, such as 30, or a calendar year, such as {this_year + 30}.",
                Subject("plan", None, "start" if self.end is None else "end"),
            )
        return range(start, end + 1)


def _year(given: object, what: str, subject: Subject) -> int:
    value = number(given, what, subject, least=0)
    if not value.is_integer():
        raise InputError(f"{what} is {value:g}. Use a whole year.", subject)
    return int(value)


@dataclass(frozen=True)
class Shock:
    """A row of a stress `scenario`: `asset` returns `value`, or history from `start` to `end`.

    `asset` names an asset, a group, or several of them. A scenario can have many such rows.
    """

    scenario: str
    asset: Assets | None = None
    value: float | None = None
    start: date | str | None = None
    end: date | str | None = None

    def __post_init__(self) -> None:
        def about(field: str) -> Subject:
            return Subject("stress", None, field)

        name = _name(self.scenario, "A scenario", about("scenario"))
        object.__setattr__(self, "scenario", name)
        dates = {"start": self.start, "end": self.end}
        figures = {"asset": self.asset, "value": self.value}
        needed, spare = (dates, figures) if self.replays else (figures, dates)
        wrong = [field for field, given in needed.items() if given is None]
        wrong += [field for field, given in spare.items() if given is not None]
        if wrong:
            text = f"A row of {name} needs either an Asset and a Return, or From and To."
            raise InputError(text, about(wrong[0]))
        if not self.replays:
            value = number(self.value, f"The Return in {name}", about("value"))
            if not -1 <= value <= 3:
                text = f"The Return in {name} is {value:.0%}. Did you mean {value:g}%?"
                raise InputError(text, about("value"))
            object.__setattr__(self, "value", value)
            return
        for field, given in dates.items():
            try:
                day = pd.Timestamp(given) if isinstance(given, date | str) else pd.NaT
            except ValueError:
                day = pd.NaT
            if day is pd.NaT:
                raise InputError(f"{given!r} in {name} is not a date.", about(field))
            object.__setattr__(self, field, day.date())
        if str(self.end) <= str(self.start):
            text = f"{name} must end after it starts, but runs from {self.start} to {self.end}."
            raise InputError(text, about("end"))

    @property
    def replays(self) -> bool:
        """Whether it takes the returns from the history."""
        return self.start is not None or self.end is not None


@dataclass(frozen=True, eq=False)
class Assumptions:
    """All of that for one problem, with its settings. `history` is a whole `History`, or None."""

    forecast: str = EQUILIBRIUM
    risk_free: float = 0.02
    premium: float | None = None
    inflation: float = 0.02
    var_level: float = 0.95
    views: tuple[View, ...] = ()
    plan: tuple[Payment, ...] = ()
    stress: tuple[Shock, ...] = ()
    capital: float | None = None
    this_year: int = 0
    history: Any = None

    def __post_init__(self) -> None:
        for part, kind in (("views", View), ("plan", Payment), ("stress", Shock)):
            for row, given in enumerate(getattr(self, part)):
                if not isinstance(given, kind):
                    raise InputError(f"{given!r} is not a {kind.__name__}.", Subject(part, row))
        if not 0.5 <= self.var_level < 1:
            text = f"VaR level is {self.var_level:.0%}. Use 50% or more, below 100%; 95% is usual."
            raise InputError(text, Subject("settings", "var_level"))
        if self.premium is not None:
            positive(self.premium, "Market premium", Subject("settings", "market_premium"))
