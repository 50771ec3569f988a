"""A plan of saving and spending, and the chance that it is paid in full."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property, lru_cache, partial
from statistics import NormalDist

import numpy as np

from lgp_engine.arrays import Floats
from lgp_engine.data.assumptions import FIRST_CALENDAR_YEAR, Assumptions, Payment
from lgp_engine.errors import InputError, Subject
from lgp_engine.labels import did_you_mean, label_key
from lgp_engine.measures import MeanRisk
from lgp_engine.notes import Note
from lgp_engine.outlook import wealth

_NORMAL = NormalDist()


@dataclass(frozen=True, eq=False)
class Plan:
    """The checked rows. `schedule` has what 1 of each row's amount takes out in each year."""

    capital: float
    rows: tuple[Payment, ...]
    schedule: Floats
    notes: tuple[Note, ...]

    @classmethod
    def of(cls, given: Assumptions) -> "Plan":
        if given.capital is None:
            raise InputError(
                "A plan needs Capital, the money that it starts from. Add that to the settings.",
                Subject("settings", "capital"),
                Subject("plan", 0),
            )
        years, names = [], set()
        for row, payment in enumerate(given.plan):
            if label_key(payment.name) in names:
                text = f'Two rows of the plan are called "{payment.name}". Rename one.'
                raise InputError(text, Subject("plan", row, "name"))
            names.add(label_key(payment.name))
            try:
                years.append(payment.years(given.this_year))
            except InputError as error:
                raise InputError(str(error), replace(error.subjects[0], row=row)) from None
        if not any(payment.type == "spend" for payment in given.plan):
            text = 'The plan has nothing to pay for. Add a row whose Type is "spend".'
            raise InputError(text, Subject("plan", 0, "type"))
        time = np.arange(max(max(span.stop for span in years), 2))
        schedule = np.zeros((len(years), len(time)))
        for row, (payment, span) in enumerate(zip(given.plan, years, strict=True)):
            growth = given.inflation if payment.growth is None else payment.growth
            paid = (time >= span.start) & (time < span.stop)
            schedule[row] = paid * (1 + growth) ** time * (1 if payment.type == "spend" else -1)
        return cls(given.capital, given.plan, schedule, plan_notes(given.plan, given.this_year))

    def less(self, money: float) -> "Plan":
        """Return the plan once this `money` is paid out of its capital."""
        return replace(self, capital=max(self.capital - money, 1e-9 * self.capital))

    def row_of(self, name: str, subject: Subject) -> int:
        """Return the row of spending that has this name."""
        for row, payment in enumerate(self.rows):
            if label_key(payment.name) == label_key(name):
                if payment.type == "save":
                    text = f"{payment.name} is saving, and only spending has a chance."
                    raise InputError(text, subject)
                return row
        hint = did_you_mean(name, (payment.name for payment in self.rows))
        raise InputError(f'The plan has no row called "{name}".{hint}', subject)

    def spending(self, row: int | None = None, amount: float | None = None) -> list[float]:
        """Return each year's net spending down to this row's rank, with that `amount` for it."""
        rank = np.inf if row is None else self.rows[row].rank
        amounts = np.array([p.amount * (p.type == "save" or p.rank <= rank) for p in self.rows])
        if amount is not None:
            amounts[row] = amount
        net = amounts @ self.schedule
        return np.where(np.abs(net) > 1e-12 * (amounts @ np.abs(self.schedule)), net, 0.0).tolist()

    def payable(self, row: int, wanted: float, mean: float, volatility: float) -> float:
        """Return the most that this row could be, beside the others, at the `wanted` chance."""
        from scipy.optimize import brentq

        def spare(amount: float) -> float:
            found = wealth.chance(self.capital, self.spending(row, amount), mean, volatility)
            return (_z(found) - _z(wanted)) or wealth.CERTAIN

        if not self.schedule[row].any():
            return np.nan
        if spare(0.0) < 0:
            return 0.0
        low, high = 0.0, self.rows[row].amount or self.capital or 1.0
        while spare(high) >= 0:
            low, high = high, 4 * high
        return float(brentq(spare, low, high, rtol=1e-9))


def plan_notes(plan: Sequence[Payment], this_year: int | None) -> tuple[Note, ...]:
    """Return what was assumed of the rows of a sound plan, or looks doubtful in them."""
    year = this_year or date.today().year
    return tuple(note for row, payment in enumerate(plan) for note in _doubts(payment, row, year))


def _doubts(payment: Payment, row: int, this_year: int) -> list[Note]:
    years = payment.years(this_year)
    name, cell, notes = payment.name, Subject("plan", row, "start"), []
    if max(payment.start, payment.end or 0) >= FIRST_CALENDAR_YEAR:
        text = f"Calendar years count from {this_year}, whose payments are made today."
        notes.append(Note(text, subject=Subject("plan")))
    if years.stop <= 0:
        notes.append(Note(f"{name} lies in the past, and is left out of the plan.", True, cell))
    elif years.start >= 60 and payment.start < FIRST_CALENDAR_YEAR:
        text = f"{name} starts {payment.start} years from now. From is not an age."
        notes.append(Note(text, True, cell))
    if 0 < payment.amount < 1:
        text = f"The Amount of {name} is {payment.amount:g}. It is money, not a share of Capital."
        notes.append(Note(text, True, replace(cell, column="amount")))
    if abs(payment.growth or 0.0) > 0.2:
        text = f"{name} grows by {payment.growth:.0%} a year. Did you mean {payment.growth:g}%?"
        notes.append(Note(text, True, replace(cell, column="growth")))
    return notes


def _z(chance: float) -> float:
    return _NORMAL.inv_cdf(min(max(chance, wealth.CERTAIN), 1 - wealth.CERTAIN))


@dataclass(frozen=True, eq=False)
class Chance(MeanRisk):
    """The chance that a plan is paid in full, down to the rank of one `row`."""

    plan: Plan
    row: int
    accuracy = wealth.ACCURACY

    @cached_property
    def _chance(self) -> Callable[[float, float], float]:
        spending = self.plan.spending(self.row)
        return lru_cache(maxsize=4096)(partial(wealth.chance, self.plan.capital, spending))

    def at(self, mean: float, volatility: float) -> float:
        return self._chance(mean, volatility)

    def score(self, value: float) -> float:
        return _z(max(value, self.accuracy))  # or a hopeless plan would stake all on noise

    @property
    def span(self) -> tuple[float, float]:
        return 0.0, 1.0

    def is_safe(self, value: float) -> bool:
        return value >= 0.5 - self.accuracy
