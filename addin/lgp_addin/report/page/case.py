"""All that the client's report is written from."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from lgp_addin.reading import Inputs
from lgp_addin.report.formats import WHOLE, show
from lgp_engine import Goal, Problem, Solution, Trades
from lgp_engine.analysis import Explanation
from lgp_engine.analysis.composition import held_today
from lgp_engine.data.columns import yield_column
from lgp_engine.data.descriptions import descriptions
from lgp_engine.errors import InputError
from lgp_engine.labels import label_key
from lgp_engine.tolerances import VISIBLE
from lgp_engine.units import holds_fractions

_SIGNS = {"USD": "$", "EUR": "€", "GBP": "£"}
_FEE = re.compile(
    r"(annual|yearly|fund|total|net)?(fees?|expenses?(ratio)?|ongoing(charges?|costs?))|ter|ocf"
)
_EXAMPLE_SUM = 10_000.0


@dataclass(frozen=True, eq=False)
class Case:
    """A workbook's inputs, its portfolio and orders, and why any goal is missed."""

    inputs: Inputs
    solution: Solution
    trades: Trades | None = None
    explanation: Explanation | None = None

    @property
    def problem(self) -> Problem:
        return self.solution.problem

    @property
    def weights(self) -> pd.Series:
        return self.solution.weights

    @cached_property
    def today(self) -> pd.Series | None:
        return held_today(self.problem)

    @cached_property
    def portfolios(self) -> dict[str, pd.Series]:
        """The weights to show side by side, under their headers."""
        now = {} if self.today is None else {"Now": self.today}
        return now if self.unchanged else {**now, "Proposed": self.weights}

    @cached_property
    def unchanged(self) -> bool:
        """Whether the advice is to keep today's holdings as they are."""
        if self.today is None or self.problem.withdrawal:
            return False
        return bool((self.weights - self.today).abs().sum() <= VISIBLE)

    @cached_property
    def sums(self) -> dict[str, float]:
        """The money in each of `portfolios`. Where none is given, it is a round sum."""
        problem = self.problem
        return {"Now": problem.worth or _EXAMPLE_SUM, "Proposed": problem.invested or _EXAMPLE_SUM}

    @cached_property
    def wishes(self) -> list[tuple[Goal, Goal]]:
        """Each of the client's own goals and the one pursued for it, the most important first."""
        pairs = zip(self.inputs.problem.goals, self.problem.goals, strict=True)
        return sorted(pairs, key=lambda pair: pair[1].priority or 0)

    def meets(self, goal: Goal, weights: pd.Series) -> bool:
        return self.problem.meets(goal, self.problem.value(goal.objective, weights))

    @cached_property
    def descriptions(self) -> pd.Series:
        return descriptions(self.problem.model.data.assets)

    @cached_property
    def yield_column(self) -> object:
        return yield_column(self.problem.model.data.assets)

    @cached_property
    def fee_column(self) -> object:
        headers = self.problem.model.data.assets.headers.values()
        return next((header for header in headers if _FEE.fullmatch(label_key(header))), None)

    def yearly(self, column: object) -> dict[str, float] | None:
        """Return what a column of yearly rates comes to in money, in each of `portfolios`.

        There is no figure unless each holding has a rate, and the rates are plainly fractions.
        """
        assets = self.problem.model.data.assets
        try:
            rates = None if column is None else assets.numbers(column, blanks=True)
        except InputError:
            return None
        if rates is None or not holds_fractions(str(column), rates.tolist()):
            return None
        rates = np.where(assets.cash, np.nan_to_num(rates), rates)
        found = {
            name: self.sums[name] * float(rates[held] @ weights[held])
            for name, weights in self.portfolios.items()
            for held in [(weights > 0).to_numpy()]
        }
        return found if np.isfinite(list(found.values())).all() else None

    def money(self, amount: float) -> str:
        """Return a round amount for a sentence, with its currency if that is known."""
        return self.in_currency(show(amount, WHOLE))

    def in_currency(self, figure: str) -> str:
        """Return "-$5" for "-5"."""
        currency = self.inputs.settings.base_currency or ""
        sign = _SIGNS.get(currency.upper(), currency + "\N{NO-BREAK SPACE}" * (len(currency) > 1))
        return f"{'-' * figure.startswith('-')}{sign}{figure.lstrip('-')}"
