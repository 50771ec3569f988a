"""What a portfolio is made of, and how today's holdings stand beside it."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from lgp_engine.arrays import cash_left, is_held
from lgp_engine.data.descriptions import groupings, texts
from lgp_engine.errors import InputError, Subject
from lgp_engine.problem import Problem
from lgp_engine.tolerances import VISIBLE

NOT_STATED, UNINVESTED = "Not stated", "Not invested"


def held_today(problem: Problem) -> pd.Series | None:
    """Return today's weights, unless nothing is held."""
    current = problem.current
    return current if current is not None and current.any() else None


def standing(problem: Problem, weights: pd.Series) -> pd.DataFrame:
    """Return the Objective, Achieved and Met of each goal of `problem`, for any `weights`."""
    values = problem.evaluate(weights)
    rows = [
        (goal.objective, values[goal.objective], problem.meets(goal, values[goal.objective]))
        for goal in problem.goals
    ]
    return pd.DataFrame(rows, columns=["Objective", "Achieved", "Met"])


def breakdown(problem: Problem, weights: pd.Series) -> pd.DataFrame:
    """Return the share of `weights` in each group of the text columns of the assets of `problem`.

    The columns are Column, Group, Weight and Now, which is NaN without holdings. The broadest
    column comes first, and in it the largest group. A group that neither holds is left out.
    """
    assets, today = problem.model.data.assets, held_today(problem)
    both = pd.DataFrame({"Weight": problem.model.in_order(weights)})
    both["Now"] = np.nan if today is None else today.to_numpy()
    held = (both.fillna(0.0).abs() > 0).any(axis=1)
    idle = 0.0 if today is None else cash_left(today.to_numpy())
    rows: list[tuple[Hashable, ...]] = []
    for header in groupings(assets):
        groups = pd.Series(texts(assets, header)).replace("", NOT_STATED)
        sums = both[held].groupby(groups[held]).sum(min_count=1)
        order = sums.round(9).sort_values(["Weight", "Now"], ascending=False, kind="stable").index
        rows += [(header, *row) for row in sums.loc[order].itertuples()]
        if idle > VISIBLE:
            rows.append((header, UNINVESTED, 0.0, idle))
    return pd.DataFrame(rows, columns=["Column", "Group", "Weight", "Now"])


def risk_shares(problem: Problem, weights: pd.Series) -> pd.DataFrame:
    """Return the Weight and Share of risk of each holding of `weights`, the largest share first.

    A share is the weight times the asset's covariance with the portfolio, over the portfolio's
    variance, in the covariance of `problem`. The shares add up to 1. One that is below 0 is that of
    a hedge, and all are NaN if the portfolio has no risk.
    """
    covariance, ordered = problem.model.data.covariance, problem.model.in_order(weights)
    if covariance is None:
        lacking = problem.model.data.lacking(("covariance",))
        raise InputError(f"The shares of risk need {lacking}.", Subject("covariance"))
    held = np.flatnonzero(is_held(ordered))
    parts = ordered[held] * (covariance.block(held) @ ordered[held])
    # Where risks cancel, what is left of the variance is rounding.
    risky = parts.sum() > 1e-9 * (ordered[held] @ np.sqrt(covariance.diagonal()[held])) ** 2
    shares = parts / parts.sum() + 0.0 if risky else np.full(len(held), np.nan)
    table = pd.DataFrame({"Weight": ordered[held], "Share of risk": shares})
    table.index = problem.assets.index[held].rename("Asset")
    return table.iloc[np.argsort(-shares.round(9), kind="stable")]
