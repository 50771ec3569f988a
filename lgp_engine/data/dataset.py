"""The data that objectives are measured on. A history is checked when one first asks for it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from lgp_engine.arrays import Floats
from lgp_engine.data.assets import AssetTable
from lgp_engine.data.assumptions import Assumptions, Payment, Shock
from lgp_engine.data.columns import model_weights, yields
from lgp_engine.data.holdings import Holdings
from lgp_engine.data.household import Household
from lgp_engine.errors import InputError, Subject
from lgp_engine.measures import Covariance
from lgp_engine.notes import Note
from lgp_engine.numbers import LARGEST

# What an objective can need, and how to ask an analyst for it.
NEEDS = {
    "covariance": "a Covariance table, or a history of Prices or Returns to estimate one from",
    "history": "a history of Prices or Returns",
    "dividends": "Prices and Dividends",
    "benchmark": "a Benchmark: a column of the history that is not an asset",
    "periods_per_year": "periods_per_year, to annualise it",
    "current": "a Current column among the assets (or Shares held), with today's holdings",
    "yields": "a Yield or Dividend column among the assets, or Prices and Dividends",
    "money": "a Capital, or holdings in money or shares",
    "model": "a Model weight column among the assets",
    "household": "Holdings, with a row for each tax lot",
    "gains_tax": "the settings Long-term tax and Short-term tax",
    "income_tax": "the setting Income tax",
    "plan": "a Plan table, with what is to be saved and spent",
    "stress": "a Stress table, with the scenarios",
}
_FEW_PERIODS = 24


@dataclass(frozen=True, eq=False)
class Dataset:
    """Arrays in the order of the assets."""

    assets: AssetTable
    covariance: Covariance | None
    holdings: Holdings
    history: pd.DataFrame | None
    benchmark: pd.Series | None
    periods_per_year: float | None
    cvar_level: float
    assumptions: Assumptions
    household: Household | None = None

    @property
    def current(self) -> Floats | None:
        return self.holdings.weights

    @property
    def money(self) -> float | None:
        """What is invested."""
        return self.holdings.invested

    @property
    def yields(self) -> Floats | None:
        return self._yields[0]

    @property
    def model(self) -> Floats | None:
        return self._model[0]

    @property
    def gains_tax(self) -> float | None:
        return self.household.rules.long if self.household else None

    @property
    def income_tax(self) -> float | None:
        return self.household.rules.income if self.household else None

    @property
    def plan(self) -> tuple[Payment, ...] | None:
        return self.assumptions.plan or None

    @property
    def stress(self) -> tuple[Shock, ...] | None:
        return self.assumptions.stress or None

    def lacking(self, needs: tuple[str, ...]) -> str | None:
        """Return the first of these needs that is not met, in words."""
        return next((NEEDS[need] for need in needs if getattr(self, need) is None), None)

    def notes_on(self, needs: tuple[str, ...]) -> list[Note]:
        """Return what was assumed of the data that meets these needs."""
        if "history" not in needs:
            return (
                self._yields[1] if "yields" in needs else self._model[1] if "model" in needs else []
            )
        return (self._with_benchmark if "benchmark" in needs else self._without_benchmark)[1]

    @property
    def returns(self) -> Floats:
        """One row a period, oldest first."""
        return self._without_benchmark[0]

    @property
    def returns_and_benchmark(self) -> Floats:
        """The periods that the benchmark has too, with its returns as a last column."""
        return self._with_benchmark[0]

    @cached_property
    def _yields(self) -> tuple[Floats | None, list[Note]]:
        return yields(self.assets)

    @cached_property
    def _model(self) -> tuple[Floats | None, list[Note]]:
        return model_weights(self.assets)

    @cached_property
    def _without_benchmark(self) -> tuple[Floats, list[Note]]:
        return _whole_periods(self.history, None, self.assets)

    @cached_property
    def _with_benchmark(self) -> tuple[Floats, list[Note]]:
        return _whole_periods(self.history, self.benchmark, self.assets)


def _whole_periods(
    table: pd.DataFrame | None, benchmark: pd.Series | None, assets: AssetTable
) -> tuple[Floats, list[Note]]:
    subject = Subject("returns")
    if not isinstance(table, pd.DataFrame):
        raise InputError("The returns must be a table with one column an asset.", subject)
    if isinstance(table.index, pd.DatetimeIndex | pd.PeriodIndex):
        table = table.sort_index()
    for name in assets.absent_cash(table.columns):
        table = table.copy()
        table[name] = 0.0
    columns = assets.positions(table.columns, "returns")
    try:
        returns = (table if columns is None else table.iloc[:, columns]).to_numpy(float)
        if benchmark is not None:
            returns = np.column_stack([returns, benchmark.reindex(table.index).to_numpy(float)])
    except (AttributeError, TypeError, ValueError) as error:
        raise InputError(
            "The returns and the benchmark must hold numbers, with each date once.", subject
        ) from error
    whole = (np.abs(returns) < LARGEST).all(axis=1)
    count = int(whole.sum())
    if count < 2:
        raise InputError(
            "Fewer than two periods have a return for every asset. Add history, or remove "
            "the assets that have little.",
            subject,
        )
    notes = []
    if count < len(whole) or count < _FEW_PERIODS:
        text = (
            f"Risks other than volatility are measured on the {count} of {len(whole)} periods "
            "that have a return for every asset."
        )
        notes.append(Note(text, count < max(_FEW_PERIODS, 0.9 * len(whole)), subject))
    return returns[whole], notes
