"""Seeded problems with risks from a history, and a model of them that shares no code with LGP."""

import warnings
from contextlib import suppress
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
from scipy.optimize import linprog

from lgp_engine import Goal, Limit, Problem
from tests.engine.problems import linear_limits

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
    needed = rng.random() < 0.8 or len(goals) > 4 or any(g[0] == "Volatility" for g in goals)
    covariance = 252 * returns.cov() if needed else None
    goals = [Goal(*goals[i], int(priority)) for i, priority in order]
    return Problem(assets, goals, covariance, limits, cap, returns=returns, cvar_level=level)


def with_floor(seed):
    """Three to five assets, with a volatility of "exactly" or "at least" among other risks."""
    rng = np.random.default_rng(seed)
    problem = random_problem(seed, int(rng.integers(3, 6)))
    returns, spread = problem.returns, problem.returns.std() * 252**0.5
    goals = [goal for goal in problem.goals if goal.objective != "Volatility"]
    side = str(rng.choice(["exactly", "at least"]))
    value = float(rng.uniform(0.6 * spread.min() + 0.01, spread.max()))
    goals.append(Goal("Volatility", side, value, int(rng.integers(1, 5))))
    benchmark = returns.mean(axis=1) + rng.normal(0, 0.003, len(returns))
    if rng.random() < 0.4:
        value = rng.uniform(0.05, 0.2)
        goals.append(Goal("Tracking error", "at most", value, int(rng.integers(1, 5))))
    data = {"covariance": 252 * returns.cov(), "benchmark": benchmark, "periods_per_year": 252}
    return replace(problem, goals=goals, **data)


METHODS = ["lexicographic"] * 3 + ["weighted", "minmax"]  # by the seed


class IndependentModel:
    """The goal programme in cvxpy, from the tables and the risks' textbook definitions."""

    def __init__(self, problem, method):
        import cvxpy as cp

        self.problem, self.method, self.cp = problem, method, cp
        self.returns, self.limits = problem.returns.to_numpy(), linear_limits(problem)
        self.corners = []
        self.x = x = cp.Variable(self.returns.shape[1])
        self.kept = [cp.sum(x) == 1, x >= self.limits["lower"], x <= self.limits["upper"]]
        if self.limits["A_ub"] is not None:
            self.kept.append(self.limits["A_ub"] @ x <= self.limits["b_ub"])
        ranks = {g: g.priority if method == "lexicographic" else 1 for g in problem.goals}
        self.levels = [[g for g in ranks if ranks[g] == r] for r in sorted(set(ranks.values()))]

    def value(self, name, weights):
        if name == "Volatility":
            return max(weights @ self.problem.covariance.to_numpy() @ weights, 0) ** 0.5
        if name in RISKS:
            return measure(name, self.returns @ weights, self.problem.cvar_level)
        return self.problem.assets[name].to_numpy() @ weights

    def stated(self, name):
        cp, periods, percent = self.cp, len(self.returns), 100 * self.returns @ self.x
        if name == "Volatility":
            spread, axes = np.linalg.eigh(self.problem.covariance.to_numpy())
            real = spread > 1e-14 * spread[-1]
            return cp.norm((axes[:, real] * spread[real] ** 0.5).T @ self.x)
        if name == "CVaR":
            var, tail = cp.Variable(), (1 - self.problem.cvar_level) * periods
            return (var + cp.sum(cp.pos(-percent - var)) / tail) / 100
        if name == "Max drawdown":
            below = cp.Variable(periods + 1, nonneg=True)
            self.kept.append(below[1:] >= below[:-1] - percent)
            return cp.max(below) / 100
        if name == "Mean absolute deviation":
            centred = 100 * (self.returns - self.returns.mean(axis=0))
            return cp.norm1(centred @ self.x) / periods / 100
        return self.problem.assets[name].to_numpy() @ self.x

    def cost(self, goals, value, largest):
        """Equations 24 and 35. `largest` takes the greatest of a list."""
        costs = []
        for goal in goals:
            over = (value(goal.objective) - goal.value) / (abs(goal.value) if goals[1:] else 1)
            sides = {"at most": [over], "at least": [-over], "exactly": [over, -over]}
            costs.append(largest([0, *sides[goal.type]]))
        return largest([0, *costs]) if self.method == "minmax" else sum(costs)

    def span(self, goals, weights):
        """Return the level's range over a few corners, which is no more than its whole range."""
        given, count = self.limits, len(weights)
        bounds = np.column_stack([given["lower"], given["upper"]])
        rows = given["A_ub"], given["b_ub"], np.ones((1, count)), [1]
        columns = self.returns.mean(axis=0), self.returns.std(axis=0)
        self.corners = self.corners or [
            linprog(side * column, *rows, bounds).x for column in columns for side in (1, -1)
        ]
        total = 0
        for goal in goals:
            values = [self.value(goal.objective, x) for x in (weights, *self.corners)]
            spread = max(np.ptp(values), 0.01 * abs(goal.value))
            total += spread / (abs(goal.value) if goals[1:] else 1)
        return total

    def compare(self, weights):
        """For each level that the weights miss, yield how much lower it can go, and an allowance.

        Both are shares of its range. Earlier levels are held with a trace of slack, and the
        allowance is what that can buy. Without an accurate answer, yield None.
        """
        cp, holds = self.cp, []
        self.x.value = weights
        assert max(np.max(each.violation()) for each in self.kept) < 1e-10
        for goals in self.levels:
            span = self.span(goals, weights)
            ours = self.cost(goals, lambda name: self.value(name, weights), max) / span
            cost = self.cost(goals, self.stated, lambda terms: cp.maximum(*terms)) / span
            if ours > 1e-10:
                yield self._least(cost, ours, holds)
            holds.append((cost, ours))

    def _least(self, cost, ours, holds):
        cp = self.cp
        for slack, ridge in product((1e-11, 1e-10, 1e-9, 1e-8, 4e-8), (1e-12, 1e-8)):
            held = [earlier <= most + slack for earlier, most in holds]
            model = cp.Problem(cp.Minimize(cost), [*self.kept, *held])
            accuracy = dict.fromkeys(["tol_gap_abs", "tol_gap_rel", "tol_feas"], slack / 2)
            with warnings.catch_warnings(action="ignore"), suppress(cp.SolverError):
                model.solve(cp.CLARABEL, static_regularization_constant=ridge, **accuracy)
            if model.status == cp.OPTIMAL:
                # Near the least variance a slack buys twice itself times its multiplier.
                bought = sum(
                    3 * float(hold.dual_value) * max(slack, float(earlier.value) - most)
                    for hold, (earlier, most) in zip(held, holds, strict=True)
                )
                return ours - model.value, bought
        return None
