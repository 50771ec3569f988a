"""Seeded plans and problems with ranked chances, and slow ways to check them."""

from itertools import combinations

import numpy as np
import pandas as pd
from scipy.interpolate import RectBivariateSpline
from scipy.optimize import brentq
from scipy.signal import fftconvolve
from scipy.special import ndtr, ndtri

from lgp_engine import Goal, Payment, Problem, analysis
from lgp_engine.outlook.wealth import ACCURACY

INFLATION = 0.02


def net_saving(plan, year):
    return sum(
        row.amount
        * (1 + (INFLATION if row.growth is None else row.growth)) ** year
        * (1 if row.type == "save" else -1)
        for row in plan
        if row.start <= year <= (row.end or row.start)
    )


def simulated(plan, capital, mean, volatility, paths, seed=0):
    """Return the share of random lives in which every row is paid, and the wealth of each."""
    random, variance = np.random.default_rng(seed), np.log1p((volatility / (1 + mean)) ** 2)
    wealth, paid = np.full(paths, float(capital)), np.ones(paths, bool)
    for year in range(1, max(row.end or row.start for row in plan) + 1):
        noise = variance**0.5 * random.standard_normal(paths)
        wealth *= np.exp(np.log1p(mean) - variance / 2 + noise)
        wealth += net_saving(plan, year)
        paid &= wealth >= 0
    return paid.mean(), wealth * paid


def on_a_fine_grid(plan, capital, mean, volatility, points=2**16):
    """Return the chance by carrying P(not failed, and log wealth above x) forwards on one grid."""
    variance = np.log1p((volatility / (1 + mean)) ** 2)
    drift, spread = np.log1p(mean) - variance / 2, variance**0.5
    logs, step = np.linspace(-2, 32, points, retstep=True)
    reach = int((8 * spread + abs(drift)) / step)
    bell = np.exp(-(((np.arange(-reach, reach + 1) * step - drift) / spread) ** 2) / 2)
    above = ndtr((np.log(capital) + drift - logs) / spread)
    for year in range(1, max(row.end or row.start for row in plan) + 1):
        if year > 1:
            above = fftconvolve(np.pad(above, reach, "edge"), bell / bell.sum(), "valid")
        left = np.exp(logs) - net_saving(plan, year)
        above = np.interp(np.log(left.clip(min=1e-9)), logs, above)
    return above[0]


def random_plan(seed):
    """Return up to five rows in any order, with a capital, a return and a volatility."""
    rng = np.random.default_rng([15, seed])
    years, plan = int(rng.integers(2, 50)), []
    for row in range(rng.integers(1, 6)):
        start = int(rng.integers(1, years + 1)) if row else years
        end = None if not row or rng.random() < 0.3 else int(rng.integers(start, years + 1))
        kind = "save" if row and rng.random() < 0.4 else "spend"
        growth = None if rng.random() < 0.5 else float(rng.uniform(0, 0.04))
        amount = 10 ** rng.uniform(3, 4.5) * (1 if end else 20)
        plan.append(Payment(f"Row {row}", kind, amount, start, end, growth))
    mean, volatility = rng.uniform(0, 0.08), rng.choice([0.02, 0.05, 0.1, 0.15, 0.25, 0.4])
    wanted = rng.uniform(0.05, 0.98)

    def excess(log):
        return analysis.chance(plan, np.exp(log), mean, volatility) - wanted

    capital = np.exp(brentq(excess, 0, 25, xtol=0.01)) if excess(0) < 0 else 1.0
    return plan, capital, mean, volatility


def ranked_problem(seed):
    """Return three or four assets, with two or three chances among other goals, in any order."""
    rng = np.random.default_rng([150, seed])
    count = int(rng.integers(3, 5))
    volatility = np.sort(rng.uniform(0.02, 0.25, count))
    loadings = rng.uniform(-0.2, 0.8, (count, 1))
    correlation = loadings @ loadings.T + np.diag(1 - loadings[:, 0] ** 2)
    names = list("ABCD"[:count])
    assets = pd.DataFrame(
        {
            "Expected return": 0.02 + volatility * rng.uniform(0.15, 0.45, count),
            "Yield": rng.uniform(0, 0.06, count),
        },
        names,
    )
    years, saving = int(rng.integers(10, 31)), int(rng.choice([0, 0, 5]))
    need = 1e6 / years * rng.uniform(0.6, 1.25)
    plan = [
        Payment("Need", "spend", need, saving + 1, saving + years),
        Payment("Want", "spend", need * rng.uniform(0.05, 0.4), saving + 1, saving + 8, rank=2),
        Payment("Wish", "spend", rng.uniform(5e4, 4e5), saving + years, rank=3),
        *([Payment("Saving", "save", 2e4, 1, saving)] if saving else []),
    ]
    covariance = pd.DataFrame(correlation * np.outer(volatility, volatility), names, names)
    chances = [("Need", 0.6, 0.97), ("Want", 0.5, 0.9), ("Wish", 0.5, 0.9)][: rng.integers(2, 4)]
    wishes = [(f"Chance of {name}", "at least", rng.uniform(*span)) for name, *span in chances]
    others = [
        ("Yield", "at least", rng.uniform(*assets["Yield"].agg(["mean", "max"]))),
        ("Volatility", "at most", rng.uniform(0.7 * volatility[0], volatility[-2])),
        (
            "Expected return",
            "at least",
            rng.uniform(*assets["Expected return"].agg(["min", "max"])),
        ),
        ("Value at risk", "at most", rng.uniform(0.02, 0.15)),
        ("Sharpe ratio", "at least", rng.uniform(0.25, 0.55)),
    ]
    wishes += [others[0], *(others[at] for at in rng.choice([1, 2, 3, 4], rng.integers(3), False))]
    order = rng.permutation(len(wishes)) + 1 if seed % 2 else np.arange(len(wishes)) + 1
    goals = [Goal(*wish, int(priority)) for wish, priority in zip(wishes, order, strict=True)]
    cap = rng.choice([1.0, 1.0, 0.6])
    return Problem(assets, goals, covariance, max_weight=cap, capital=1e6, plan=plan)


def grid(count, cap):
    """Return every portfolio in steps of 0.25% for three assets, or of 1% for four."""
    steps = {3: 400, 4: 100}[count]
    cuts = np.array(list(combinations(range(steps + count - 1), count - 1)))
    weights = (np.diff(cuts, prepend=-1, append=steps + count - 1) - 1) / steps
    return weights[weights.max(axis=1) <= cap]


def better_on_grid(problem, weights, portfolios):
    """Return the first priority on which one of the portfolios beats the weights, or None.

    It must do no worse on the earlier ones. A spline screens the chances, and the best few that it
    finds are then measured exactly.
    """
    means = portfolios @ problem.assets["Expected return"].to_numpy()
    risks = np.sqrt(np.einsum("ij,ij->i", portfolios @ problem.covariance.to_numpy(), portfolios))
    left, goals = np.ones(len(means), bool), sorted(problem.goals, key=lambda goal: goal.priority)
    ours = [goal.shortfall(problem.value(goal.objective, weights)) for goal in goals]
    for level, goal in enumerate(goals):
        values = _values(problem, goal.objective, portfolios, means, risks)
        misses = (goal.direction * (goal.value - values)).clip(min=0)
        gain = ACCURACY if goal.objective.startswith("Chance") else 1e-6
        for at in np.flatnonzero(left)[np.argsort(misses[left])[:20]]:
            if misses[at] < ours[level] - gain:
                exact = [g.shortfall(problem.value(g.objective, portfolios[at])) for g in goals]
                if exact[level] < ours[level] - gain and np.all(np.less_equal(exact, ours)[:level]):
                    return goal.priority
        left &= misses <= ours[level]
    return None


def _values(problem, name, portfolios, means, risks):
    if not name.startswith("Chance"):
        return {
            "Yield": portfolios @ problem.assets["Yield"].to_numpy(),
            "Volatility": risks,
            "Expected return": means,
            "Value at risk": ndtri(0.95) * risks - means,
            "Sharpe ratio": (means - 0.02) / risks,
        }[name]
    measure = problem.model.measure(name)
    ms, logs = np.linspace(means.min(), means.max(), 12), np.log(risks)
    ss = np.linspace(logs.min(), logs.max(), 12)
    scores = [[measure.score(measure.at(m, np.exp(s))) for s in ss] for m in ms]
    return ndtr(RectBivariateSpline(ms, ss, scores).ev(means, logs))
