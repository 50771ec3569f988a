"""A problem as it stood on an earlier date, and what became of its goals afterwards."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from lgp_engine.analysis.bootstrap import computed_columns, used_columns, uses_estimate
from lgp_engine.data.assets import AssetTable
from lgp_engine.data.assumptions import Shock, View
from lgp_engine.data.columns import MODEL_WEIGHT
from lgp_engine.data.groups import groups_named
from lgp_engine.errors import InputError, Subject
from lgp_engine.goal import Goal
from lgp_engine.labels import label_key
from lgp_engine.market import History, estimate_risk
from lgp_engine.market.cash import history_for
from lgp_engine.market.performance import TOTAL_RETURNS
from lgp_engine.market.periods import window
from lgp_engine.market.risk import SHORT_OVERLAP
from lgp_engine.market.spacing import (
    MONTH_END_DRIFT,
    days_of,
    drift_of,
    periods_per_year,
    usual_step,
)
from lgp_engine.objective import Objective
from lgp_engine.outlook.forecast import EXPECTED_RETURN
from lgp_engine.outlook.selection import Selector
from lgp_engine.outlook.stress import scenarios
from lgp_engine.problem import Problem
from lgp_engine.problem.catalogue import computed
from lgp_engine.problem.problem import FEWEST_TRADES


@dataclass(frozen=True, eq=False)
class PointInTime:
    """Today's problem and its history. `recomputed` maps columns to what computes them."""

    problem: Problem
    history: History
    recomputed: dict[Any, Objective]

    @classmethod
    def of(cls, problem: Problem, history: History) -> "PointInTime":
        if problem.model.data.household is not None:
            problem = _as_one_account(problem)
        history = history_for(problem.model.data.assets, history)
        used = {column: computed(column) for column in used_columns(problem)}
        known = {
            c: o for c, o in used.items() if o and o.compute and o.compute(history) is not None
        }
        return cls(problem, history, known)

    @property
    def fixed(self) -> list[Any]:
        """The columns in use that have no history."""
        return [column for column in used_columns(self.problem) if column not in self.recomputed]

    @property
    def replaced(self) -> list[Any]:
        """The analyst's own figures, for which the history's have to stand in."""
        same = computed_columns(self.problem, self.history)
        own = [column for column in self.recomputed if column not in same]
        try:
            estimated = uses_estimate(self.problem, estimate_risk(self.history))
        except InputError:  # an asset that ended long ago has no risk today
            estimated = False
        return own if estimated or self.problem.covariance is None else [*own, "the covariance"]

    def posed(self, date: pd.Timestamp) -> Problem:
        """Return the problem on the data known at `date`, among the assets with enough of it."""
        known, problem = self.history.until(date), self.problem
        assets = problem.assets.copy()
        for column, objective in self.recomputed.items():
            assets[column] = _column(objective, known)
        assets = assets[_established(known) & assets[list(self.recomputed)].notna().all(axis=1)]
        if not len(assets):
            raise InputError("No asset has enough history.")
        risk = estimate_risk(
            known if len(assets) == len(problem.assets) else known.select(assets.index)
        )
        columns = {label_key(column): column for column in assets.columns}
        table = AssetTable(assets)
        # A cap on a group that has no member yet holds by itself.
        limits = [
            limit
            for limit in problem.limits
            if limit.group is None
            or limit.min
            or groups_named(limit.group, table.groups(table.header(limit.column))[0]).keys
        ]
        if any("model" in problem.describe(name).needs for name in problem.objectives):
            model = table.optional(MODEL_WEIGHT)  # as far as its assets exist yet
            assets = assets.assign(
                **{str(table.header(MODEL_WEIGHT)): model / (np.nansum(model) or 1)}
            )
        assets = assets.drop(
            columns=[columns[k] for k in ("current", "sharesheld") if k in columns]
        )
        return replace(
            problem,
            assets=assets.assign(Current=0.0),
            covariance=risk.covariance,
            limits=limits,
            returns=risk.returns,
            benchmark=risk.benchmark,
            periods_per_year=risk.periods_per_year,
            capital=problem.invested,
            withdrawal=None,
            max_turnover=None,  # the first purchase is all turnover
            history=known,
            views=_about(problem.views, assets),
            stress=[
                Shock(scenario.name, [asset], float(min(move, 3.0)))
                for scenario in scenarios(problem.model.data).values()
                if label_key(f"Loss in {scenario.name}") in map(label_key, problem.objectives)
                for asset, move in zip(problem.assets.index, scenario.returns, strict=True)
                if asset in assets.index
            ],
        )

    def holding(self, posed: Problem, held: pd.Series) -> Problem:
        """Return the problem for someone who already holds these weights."""
        heeded = self.problem.current is not None or self.problem.spare_room == FEWEST_TRADES
        if not (heeded and held.any()):
            return posed
        assets = posed.assets.assign(Current=held[posed.assets.index])
        return replace(posed, assets=assets, max_turnover=self.problem.max_turnover)

    def outcomes(self, date: pd.Timestamp, portfolios: pd.DataFrame) -> dict[str, np.ndarray]:
        """Return what each row of weights went on to achieve, for the objectives that can tell.

        A return or a dividend is that of the following year, or three. A risk is that of the
        following year's returns.
        """
        found, weights = {}, portfolios.to_numpy()
        held = weights.any(axis=0)
        recomputed = {label_key(column): own for column, own in self.recomputed.items()}
        after, risks = cache(partial(self._after, date)), []
        for name in self.problem.objectives:
            if (own := recomputed.get(label_key(name))) and (later := after(own.years)):
                found[name] = weights[:, held] @ _column(own, later)[held]
            elif label_key(name) == label_key(EXPECTED_RETURN) and (later := after(1)):
                earned = computed(TOTAL_RETURNS[0])
                assert earned is not None
                found[name] = weights[:, held] @ _column(earned, later)[held]
            elif (risk := self.problem.describe(name)).is_risk and risk.looks != "ahead":
                risks += [name] * ("model" not in risk.needs)
        if risks and (later := after(1)) is not None:
            found |= self._risks(later, date, portfolios.iloc[:, np.flatnonzero(held)], risks)
        return {name: values for name, values in found.items() if np.isfinite(values).all()}

    def _after(self, date: pd.Timestamp, years: int) -> History | None:
        """Return the history up to `years` after `date`, if it runs so far."""
        end = date + pd.DateOffset(years=years)
        dates = next(iter(self.history._tables().values())).index
        drift = pd.Timedelta(days=drift_of(usual_step(days_of(dates))))
        return self.history.until(end + drift) if dates[-1] >= end - drift else None

    def _risks(
        self, later: History, date: pd.Timestamp, portfolios: pd.DataFrame, names: list[str]
    ) -> dict[str, np.ndarray]:
        """Measure each portfolio's own returns, as if it were one asset."""
        table = later._tables()[later.source]
        columns = [*portfolios.columns, *([] if later.benchmark is None else [later.benchmark])]
        if later.source == "prices":
            first = len(table.loc[:date]) - 1
            prices = table.iloc[first:][columns]
            if prices.iloc[0].hasnans:  # an earlier price stands
                prices = table[columns].ffill().iloc[first:]
            prices = prices.ffill()
            returns = (prices / prices.shift() - 1).iloc[1:]
        else:
            returns = table.loc[table.index > date, columns].fillna(0.0)
        if len(returns) < 3 or returns.isna().any().any():
            return {}
        own, rate = (
            returns[portfolios.columns] @ portfolios.T,
            periods_per_year(days_of(returns.index)),
        )
        lived = Problem(
            pd.DataFrame(index=portfolios.index),
            [Goal(name, "at most", 0.0) for name in names],
            own.cov() * rate,
            returns=own,
            benchmark=None if later.benchmark is None else returns[later.benchmark],
            periods_per_year=rate,
            cvar_level=self.problem.cvar_level,
        ).statistics()
        return {name: lived[name].to_numpy() for name in names}


def _as_one_account(problem: Problem) -> Problem:
    """A walk starts from cash long ago, so it knows nothing of today's accounts and lots."""
    for row, goal in enumerate(problem.goals):
        if "household" in problem.describe(goal.objective).needs:
            raise InputError(
                f"A backtest has no accounts or tax lots, so it cannot follow the goal for "
                f"{goal.objective}. Remove that goal to test the others.",
                Subject("goals", row, "objective"),
            )
    held = [name for name in problem.assets if label_key(name) in ("current", "sharesheld")]
    today = problem.model.data.current
    assert today is not None
    # With a debit, the holdings are more than the household is worth.
    assets = problem.assets.drop(columns=held).assign(Current=today / max(today.sum(), 1.0))
    return replace(problem, assets=assets, capital=problem.worth, accounts=None, holdings=None)


def _about(views: Sequence[View], assets: pd.DataFrame) -> list[View]:
    """Return the views whose assets are all among these."""
    selector, kept = Selector(AssetTable(assets)) if views else None, []
    for view in views:
        assert selector is not None
        with suppress(InputError):
            for side in filter(None, (view.asset, view.versus)):
                selector.select(side, Subject("views"))
            kept.append(view)
    return kept


def _column(objective: Objective, history: History) -> np.ndarray:
    found = objective.compute and objective.compute(history)
    return np.full(len(history.assets), np.nan) if found is None else found.to_numpy()


def _established(known: History) -> np.ndarray:
    """Tell which assets have enough returns to measure, and were still traded at the end."""
    table = known._without_benchmark(window(known))
    present, days = table.notna().to_numpy(), days_of(table.index)
    counts = present.sum(axis=0)
    last = np.where(present, days[:, None], days[0]).max(axis=0)
    first = np.where(present, days[:, None], days[-1]).min(axis=0)
    own_step = (last - first) / np.maximum(counts - 1, 1)
    enough = max(3, min(SHORT_OVERLAP, counts.max()))
    return (counts >= enough) & (days[-1] - last <= np.maximum(14, own_step + MONTH_END_DRIFT))
