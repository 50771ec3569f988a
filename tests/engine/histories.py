"""Seeded problems with risks from a history, and a model of them that shares no code with LGP."""

import numpy as np
import pandas as pd

from lgp_engine import Goal, Limit, Problem

RISKS = ["CVaR", "Mean absolute deviation", "Max drawdown"]
KINDS = ["factor"] * 5 + ["independent", "cash", "duplicates", "rounded"]


def history(rng, n, periods, kind="factor"):
    """Return daily returns with fat tails: ten factors and each asset's own noise."""

    def noise(*shape):
        return rng.standard_t(5, shape) * 0.6**0.5

    loadings = np.column_stack([rng.normal(0.01, 0.003, n), rng.normal(0, 0.00175, (n, 9))])
    if kind == "independent":
        loadings /= 20
    returns = noise(periods, 10) @ loadings.T + noise(periods, n) * rng.uniform(0.008, 0.025, n)
    returns += rng.normal(4e-4, 2e-4, n)
    if kind == "cash":
        returns[:, 0] = 1e-4
    if kind == "duplicates":
        returns = returns[:, np.where(rng.random(n) < 0.3, rng.integers(0, n, n), np.arange(n))]
    if kind == "rounded":  # many periods tie, and some recur, as they do in a bootstrap
        returns = returns.round(2)[rng.integers(0, periods, periods)]
    return pd.DataFrame(returns, columns=[f"A{i:04}" for i in range(n)])


def measure(name, series, level=0.95):
    """Return a historical risk of one series of returns, from its definition."""
    if name == "CVaR":
        tail, losses = (1 - level) * len(series), np.sort(-series)[::-1]
        whole = int(tail)
        return (losses[:whole].sum() + (tail - whole) * losses[whole]) / tail
    if name == "Max drawdown":
        path = np.r_[0, series.cumsum()]
        return (np.maximum.accumulate(path) - path).max()
    return np.abs(series - series.mean()).mean()


def random_problem(seed, n=None, periods=None):
    """One to three historical risks among other goals, in any order and sharing levels."""
    rng = np.random.default_rng([14, seed])
    n = n or int(np.exp(rng.uniform(np.log(2), np.log(130))))
    periods = periods or int(rng.choice([20, 41, 60, 120, 200, 253]))
    returns = history(rng, n, periods, rng.choice(KINDS))
    columns = {
        "growth": 252 * returns.mean(),
        "fee": rng.uniform(0.001, 0.02, n).round(3),
        "stars": rng.integers(1, 6, n).astype(float),
        "sector": [f"S{i % 4}" for i in rng.permutation(n)],
    }
    assets = pd.DataFrame(columns, returns.columns)
    cap = min(max(2 / n, rng.choice([0.05, 0.1, 0.2, 1.0, rng.uniform(0.05, 0.5)])), 1.0)
    if rng.random() < 0.2:
        assets["Min"] = np.where(rng.random(n) < 0.2, rng.uniform(0, min(0.05, 0.9 / n), n), 0)
    limits = []  # equal weights keep them all
    if n >= 8 and rng.random() < 0.4:
        for sector, share in assets["sector"].value_counts(normalize=True).sort_index().items():
            least = share * rng.random() if rng.random() < 0.4 else None
            limits.append(Limit("sector", sector, least, share + rng.uniform(0, 0.2)))

    level, even, goals = float(rng.choice([0.9, 0.95, 0.99])), returns.mean(axis=1).to_numpy(), []
    for name in rng.choice(RISKS, rng.choice([1, 1, 1, 2, 2, 3]), replace=False).tolist():
        typical = abs(measure(name, even, level)) + 1e-5
        goals.append((name, "at most", typical * rng.uniform(0.5, 1.5)))
    if rng.random() < 0.7:
        goals.append(("Volatility", "at most", (even.std() + 1e-5) * 16 * rng.uniform(0.6, 1.6)))
    for name, side in (("growth", "at least"), ("fee", "at most"), ("stars", "at least")):
        reach = rng.uniform(0.3, 0.9)
        low, high = assets[name].min(), assets[name].max()
        value = high - reach * (high - low) if side == "at most" else low + reach * (high - low)
        goals.append((name, "exactly" if rng.random() < 0.15 else side, float(value) or 0.001))
    priorities = np.cumsum(rng.random(len(goals)) < 0.75) + 1
    order = zip(rng.permutation(len(goals)), priorities, strict=True)
    covariance = 252 * returns.cov() if rng.random() < 0.8 or len(goals) > 4 else None
    goals = [Goal(*goals[i], int(priority)) for i, priority in order]
    if any(goal.objective == "Volatility" for goal in goals):
        covariance = 252 * returns.cov()
    return Problem(assets, goals, covariance, limits, cap, returns=returns, cvar_level=level)
