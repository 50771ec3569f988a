"""The bootstrap: the real periods, drawn again at random."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from lgp_engine.data.columns import yield_column
from lgp_engine.labels import label_key
from lgp_engine.market import History, Risk, criteria, estimate_risk
from lgp_engine.market.cash import history_for
from lgp_engine.market.performance import PRICE_RETURNS, TOTAL_RETURNS, YEARS, span_days
from lgp_engine.market.risk import covariance_of
from lgp_engine.market.spacing import days_of
from lgp_engine.outlook.forecast import EXPECTED_RETURN, is_typed, needs_of
from lgp_engine.outlook.objectives import uses_forecast
from lgp_engine.problem import Problem


def forecasts(problem: Problem) -> bool:
    """Tell whether any goal rests on the expected returns."""
    return any(uses_forecast(problem.model.entry(name).own) for name in problem.objectives)


def used_columns(problem: Problem) -> list[Any]:
    """Return the columns of the assets that a goal or a limit takes figures from."""
    names = [name for name in problem.objectives if problem.describe(name).is_column]
    names += [limit.column for limit in problem.limits if limit.group is None]
    if any("yields" in problem.describe(name).needs for name in problem.objectives):
        names.append(str(yield_column(problem.model.data.assets)))
    names += [EXPECTED_RETURN] * forecasts(problem)
    keys = set(map(label_key, names))
    return [column for column in problem.assets.columns if label_key(column) in keys]


def computed_columns(problem: Problem, history: History) -> dict[Any, str]:
    """Return the columns in use that hold this history's own criteria, with each one's name."""
    table = criteria(history).table
    names = {label_key(name): name for name in table.columns}
    named = {column: names.get(label_key(column)) for column in used_columns(problem)}
    return {
        column: name
        for column, name in named.items()
        if name and np.allclose(problem.assets[column].astype(float), table[name])
    }


def uses_estimate(problem: Problem, risk: Risk) -> bool:
    """Tell whether the problem's covariance is this estimate, and not one of the analyst's."""
    given = problem.model.data.covariance
    return given is not None and np.allclose(given.rows(slice(None)), risk.covariance, 1e-6, 1e-14)


class Bootstrap:
    """Draws problems whose statistics come from one resampled history each.

    A period is drawn for all assets at once, which keeps their correlations. The last year, the
    two before it and the rest are drawn apart, so that one draw gives the one-year return, the
    three-year return and the risk, and they stay consistent with each other. Figures that the
    analyst typed in did not come from this history, and stay as they are.
    """

    def __init__(self, problem: Problem, history: History) -> None:
        history = history_for(problem.model.data.assets, history)
        if problem.stress and problem.history is None:  # a draw has no dates to replay
            problem = replace(problem, history=history)
        self.problem, self.risk = problem, estimate_risk(history)
        self.columns = {
            column: name
            for column, name in computed_columns(problem, history).items()
            if name in PRICE_RETURNS + TOTAL_RETURNS
        }
        self.estimated = uses_estimate(problem, self.risk)
        self.scenarios = problem.returns is not None and len(self.risk.returns) > 1

        table = history._without_benchmark(next(iter(history._tables().values())))
        table_days = days_of(table.index)
        _, year_ago, three_ago = span_days(table_days, history._end)
        if history.prices is None:
            growth = np.log1p(table.fillna(0).to_numpy().clip(min=-1 + 1e-12))
        else:
            growth = np.diff(np.log(table.ffill().to_numpy()), axis=0, prepend=np.nan)
        self.days = np.union1d(self.risk._periods.days, table_days[table_days > three_ago])
        cuts = np.searchsorted(self.days, [three_ago, year_ago], side="right")
        self.strata = [rows for rows in np.split(np.arange(len(self.days)), cuts) if len(rows)]
        self.spans = {
            years: (self._rows(table_days[inside]), np.nan_to_num(growth[inside]))
            for years, inside in ((1, table_days > year_ago), (3, table_days > three_ago))
        }

    @property
    def varying(self) -> list[str]:
        """The names of what differs from one draw to the next."""
        problem = self.problem
        risks = [
            name
            for name in problem.objectives
            if self.scenarios and (own := problem.model.entry(name).own) and "history" in own.needs
        ]
        data = problem.model.data
        anew = self.estimated or (self.scenarios and "history" in needs_of(data))
        risks += ["the expected returns"] * (forecasts(problem) and anew and not is_typed(data))
        return [*(["the covariance"] if self.estimated else []), *map(str, [*self.columns, *risks])]

    def draw(self, random: np.random.Generator) -> Problem:
        problem, risk = self.problem, self.risk
        picks = np.concatenate([random.choice(rows, len(rows)) for rows in self.strata])
        counts = np.bincount(picks, minlength=len(self.days))
        assets = problem.assets.copy()
        for column, name in self.columns.items():
            rows, growth = self.spans[YEARS[name]]
            luck = (counts[rows] - 1) @ growth / (3 if name == TOTAL_RETURNS[1] else 1)
            assets[column] = (1 + assets[column]) * np.exp(luck) - 1
        changes: dict[str, Any] = {"assets": assets}
        if self.estimated:
            weights = risk._weights * counts[self._rows(risk._periods.days)]
            matrix = covariance_of(risk._periods, weights, risk.shrinkage)
            changes["covariance"] = pd.DataFrame(matrix, assets.index, assets.index, copy=False)
        if self.scenarios:
            shared = np.full(len(self.days), -1)
            shared[self._rows(days_of(risk.returns.index))] = np.arange(len(risk.returns))
            rows = shared[picks][shared[picks] >= 0]
            changes["returns"] = risk.returns.iloc[rows].reset_index(drop=True)
            if problem.benchmark is not None:
                own = problem.benchmark.reindex(risk.returns.index)
                changes["benchmark"] = own.iloc[rows].reset_index(drop=True)
        return replace(problem, **changes)

    def _rows(self, days: np.ndarray) -> np.ndarray:
        return np.searchsorted(self.days, days)
