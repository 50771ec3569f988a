"""Small seeded problems that mix every kind of goal, limit and setting."""

import numpy as np
import pandas as pd

from lgp_engine import Goal, Limit, Payment, Problem, Shock
from tests.households import TAXES, household

OBJECTIVES = [
    *("Return", "Yield", "Volatility", "Volatility", "CVaR", "Max drawdown"),
    *("Mean absolute deviation", "Expected return", "Value at risk", "Value at risk"),
    *("Sharpe ratio", "Chance of Need", "Chance of Wish", "Loss in Crash", "Income"),
    *("Tracking error", "Distance from model", "Variance"),
]
ON_LOTS = {"Realised gain": 0.03, "Tax on gains": 0.005, "Tax on income": 0.005}  # of the money


def mixture(seed):
    """Return three to seven assets, in one pot or a household's accounts, and a method."""
    rng = np.random.default_rng([77, seed])
    count, has_accounts = int(rng.integers(3, 8)), rng.random() < 0.45
    assets, given, money = _accounts(rng, seed, count) if has_accounts else _one_pot(rng, count)
    given |= _market(rng, assets)
    years = int(rng.integers(5, 25))
    given["plan"] = [
        Payment("Need", "spend", money / years * rng.uniform(0.6, 1.1), 1, years),
        Payment("Wish", "spend", money * rng.uniform(0.1, 0.8), years, rank=2),
    ]
    holds = has_accounts or "Current" in assets
    if rng.random() < 0.35:
        given["max_holdings"] = int(rng.integers(2, count))
    if rng.random() < 0.2:
        given["min_position"] = float(rng.choice([0.05, 0.1, 0.2]))
    if holds and rng.random() < 0.12:
        given["max_turnover"] = rng.uniform(0.3, 0.8)
    given["trading_cost"] = 0.002 * (rng.random() < 0.2)
    given["min_trade"] = money / 100 if rng.random() < 0.15 else None
    given["spare_room"] = str(rng.choice(["safety", "goals"] + ["fewest trades"] * holds))
    stress = [Shock("Crash", assets.index[0], -0.3)]
    problem = Problem(assets, [Goal("Return", "maximise")], stress=stress, this_year=2024, **given)
    names = OBJECTIVES + ["Turnover"] * 2 * holds + [*ON_LOTS] * 2 * has_accounts
    goals, priority = [], 0
    for name in dict.fromkeys(rng.choice(names, rng.integers(2, 6)).tolist()):
        priority += int(rng.random() < 0.78 or not priority)
        goals.append(_goal(rng, problem, name, priority, money))
    method = rng.choice(["lexicographic"] * 4 + ["weighted", "minmax"])
    return problem.with_goals(goals), str(method)


def _accounts(rng, seed, count):
    base = household(seed, assets=count, lots=int(rng.integers(2, 12)))
    kept = *TAXES, "accounts", "holdings", "withdrawal", "withdrawal_from", "limits", "max_weight"
    given = {name: getattr(base, name) for name in kept}
    given["lots_sold"] = str(rng.choice(["least tax"] * 3 + ["fifo", "average cost"]))
    given["harvest_losses"] = bool(rng.random() < 0.2)
    return base.assets.copy(), given, base.invested


def _one_pot(rng, count):
    columns = {
        "Return": rng.normal(0.07, 0.03, count),
        "Yield": rng.uniform(0, 0.06, count),
        "Price": rng.uniform(10, 300, count).round(2),
        "Kind": np.resize(["Equity", "Bond"], count),
    }
    assets = pd.DataFrame(columns, [f"Fund {n}" for n in rng.permutation(count)])
    given = {"capital": 1e6}
    if rng.random() < 0.7:
        held = rng.dirichlet(np.ones(count)) * (rng.random(count) < 0.7)
        held[0] += 0.05
        assets["Current"] = held / held.sum() * rng.choice([1, 0.9]) * 1e6
        if rng.random() < 0.3:
            given["withdrawal"] = rng.uniform(0, 2e5)
    if rng.random() < 0.4:
        given["max_weight"] = max(rng.uniform(0.3, 0.7), 1.5 / count)
    if rng.random() < 0.3:
        given["limits"] = [Limit("Kind", "Bond", 0.2, 0.6)]
    return assets, given, 1e6 - given.get("withdrawal", 0)


def _market(rng, assets):
    """Return a monthly history, and add columns to the assets. Some are twins, and some cash."""
    count, periods = len(assets), int(rng.choice([24, 60]))
    volatility, beta = rng.uniform(0.03, 0.25, count), rng.uniform(-0.2, 0.85, count)
    moves = rng.standard_t(6, (periods, 1)) * beta
    moves = moves + rng.standard_t(6, (periods, count)) * np.sqrt(1 - beta * beta)
    moves = moves * 0.8 * volatility / 12**0.5 + 0.004
    mean = 0.02 + volatility * rng.uniform(0.1, 0.45, count)
    if rng.random() < 0.1:
        moves[:, 1], mean[1] = moves[:, 0], mean[0] - rng.choice([0, 0.002])
    returns = pd.DataFrame(moves, pd.date_range("2018", periods=periods, freq="ME"), assets.index)
    if rng.random() < 0.25:
        assets["Asset type"] = [None] * (count - 1) + ["cash"]
        returns, mean[-1] = returns.iloc[:, :-1], rng.choice([0.01, 0.02, 0.025])
    if rng.random() < 0.7:
        assets["Expected return"] = mean
    assets["Model weight"] = rng.dirichlet(np.ones(count))
    return {"returns": returns, "periods_per_year": 12, "covariance": 12 * returns.cov()}


def _goal(rng, problem, name, priority, money):
    lower = problem.describe(name).better == "lower"
    if name in ON_LOTS:
        value = money * rng.uniform(0, ON_LOTS[name]) * (rng.random() < 0.9)
    elif name == "Turnover":
        value = rng.uniform(0.05, 0.5)
    else:
        portfolios = rng.dirichlet(np.full(len(problem.assets), 0.7), 3)
        value = (min if lower else max)(problem.value(name, each) for each in portfolios)
        value = np.clip(value, 0.05, 0.99) if name.startswith("Chance") else value
    kind = "at most" if lower else "at least"
    exact = {"Return": 0.2, "Yield": 0.2, "Expected return": 0.2, "Volatility": 0.12}
    if name in exact and rng.random() < exact[name]:
        kind = "exactly"
    tolerance = abs(value) * rng.uniform(0, 0.2) if rng.random() < 0.15 else 0.0
    if rng.random() < 0.18:
        kind, value = "minimise" if lower else "maximise", np.nan
    return Goal(name, kind, float(value), priority, tolerance=tolerance)
