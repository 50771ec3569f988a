"""Risk on periods held out: how much of a low fitted risk is the solver's hindsight."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from lgp_engine.analysis.bootstrap import uses_estimate
from lgp_engine.clock import clock
from lgp_engine.errors import LGPError, Subject
from lgp_engine.goal import Goal
from lgp_engine.market import History, estimate_risk
from lgp_engine.market.cash import history_for
from lgp_engine.market.risk import covariance_of
from lgp_engine.market.spacing import days_of, described
from lgp_engine.measures import HistoricalRisk
from lgp_engine.notes import Note
from lgp_engine.problem import Problem
from lgp_engine.solution import Solution
from lgp_engine.solver.solve import solve_within

BLOCKS = 5
COLUMNS = ["Objective", "Fitted", "Held out"]
_FEWEST = 2 * BLOCKS  # periods
_SHARE_OF_TIME = 0.05  # for each block


def held_out(solution: Solution, history: History, notes: list[Note]) -> pd.DataFrame:
    """Solve without each block of the history, and measure the blocks' returns as one series."""
    problem, nothing = solution.problem, pd.DataFrame(columns=COLUMNS)
    history = history_for(problem.model.data.assets, history)
    risk = estimate_risk(history)
    estimated, returns = uses_estimate(problem, risk), risk.returns
    names = _fitted(problem, estimated)
    if not names:
        return nothing
    if len(returns) < _FEWEST:
        notes.append(Note(f"With fewer than {_FEWEST} periods, none can be held out."))
        return nothing
    days, series = days_of(returns.index), []
    for block in np.array_split(np.arange(len(returns)), BLOCKS):
        if clock().is_overdue():
            text = "The Time limit ran out before risk on periods held out was measured. Raise it."
            notes.append(Note(text, True, Subject("settings", "time_limit")))
            return nothing
        changes: dict[str, Any] = {"history": history}
        if problem.returns is not None:
            changes["returns"] = returns.drop(returns.index[block])
        try:
            if estimated:
                after = days[block[0] - 1] if block[0] else -np.inf
                until = days[block[-1]] if block[-1] < len(days) - 1 else np.inf
                weights = risk._weights * (
                    (risk._periods.days <= after) | (risk._periods.days > until)
                )
                matrix = covariance_of(risk._periods, weights, risk.shrinkage)
                changes["covariance"] = pd.DataFrame(matrix, returns.columns, returns.columns)
            with clock().shared(_SHARE_OF_TIME):
                seconds = problem.time_limit * _SHARE_OF_TIME
                chosen = solve_within(replace(problem, **changes), solution.method, seconds).weights
        except LGPError as error:
            notes.append(Note(f"Risk on periods held out could not be measured: {error}", True))
            return nothing
        series.append(returns.to_numpy()[block] @ chosen.to_numpy())
    lived = pd.DataFrame({"Portfolio": np.concatenate(series)}, returns.index)
    measured = Problem(
        pd.DataFrame(index=lived.columns),
        [Goal(name, "at most", 0.0) for name in names],
        lived.cov() * risk.periods_per_year,
        returns=lived,
        benchmark=risk.benchmark,
        periods_per_year=risk.periods_per_year,
        cvar_level=problem.cvar_level,
    ).statistics()
    text = (
        f"Held out: the {len(returns):,} {described(risk.periods_per_year)} periods were cut into "
        f"{BLOCKS} blocks in order, and each was lived through with the portfolio solved without "
        "it. Columns of Assets, and past returns among them, stay as they are."
    )
    notes.append(Note(text))
    rows = [(n, problem.value(n, solution.weights), float(measured[n].iloc[0])) for n in names]
    return pd.DataFrame(rows, columns=COLUMNS)


def _fitted(problem: Problem, estimated: bool) -> list[str]:
    """Return the risks that come from the history. Volatility breaks ties, so it always counts."""
    names = []
    for name in problem.objectives:
        own, measure = problem.model.entry(name).own, problem.model.measure(name)
        if own is not None and (
            isinstance(measure, HistoricalRisk)
            or (own.name == "Tracking error" and problem.benchmark is not None)
            or (own.name in ("Volatility", "Variance") and estimated)
        ):
            names.append(own.name)
    return names + ["Volatility"] * (estimated and not {"Volatility", "Variance"} & set(names))
