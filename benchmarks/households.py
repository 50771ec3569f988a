"""A household of 4 accounts with 2,000 lots of 200 assets, beside a staged cvxpy model.

    python -m benchmarks.households [--cases N] [--searches]

LGP's time has the checks of the input, five levels, the rule for ties and the orders by account.
The peer solves the five levels only. Times are processor times.
"""

import argparse
import time
import warnings
from contextlib import suppress
from dataclasses import replace
from statistics import median

import cvxpy as cp
import numpy as np
import pandas as pd
from scipy import sparse

from benchmarks.markets import made_up
from benchmarks.solver import seconds
from lgp_engine import Goal, Problem, attainable_ranges, solve

ASSETS, LOTS, DAY = 200, 2000, pd.Timestamp("2024-06-28")
ACCOUNTS = {"Joint": "taxable", "Own": "taxable", "Pension": "deferred", "Savings": "exempt"}
SIDES = {"growth": "at least", "Volatility": "at most", "Realised gain": "at most"}
SIDES |= {"Tax on gains": "at most", "Tax on income": "at most"}


def case(seed: int) -> Problem:
    """Draw each goal from 60% to 100% of the way from worst to best, and the order of levels."""
    rng = np.random.default_rng(seed)
    assets, covariance = made_up(ASSETS, "factor", seed)
    assets = assets[["growth"]].assign(
        Price=rng.uniform(10, 300, ASSETS), Yield=rng.uniform(0, 0.06, ASSETS)
    )
    held = rng.integers(ASSETS, size=LOTS)
    prices = assets["Price"].to_numpy()[held]
    holdings = pd.DataFrame(
        {
            "Account": rng.choice(list(ACCOUNTS), LOTS),
            "Asset": assets.index[held],
            "Shares": np.ceil(rng.lognormal(7, 0.8, LOTS) / prices),
            "Cost": prices * rng.lognormal(-0.25, 0.35, LOTS),
            "Bought": DAY - pd.to_timedelta(rng.integers(1, 1800, LOTS), "D"),
        }
    )
    draft = Problem(
        assets,
        [Goal(name, side, 0) for name, side in SIDES.items()],
        covariance,
        max_weight=rng.uniform(0.03, 0.1),
        accounts=pd.DataFrame({"Type": ACCOUNTS, "Cash": 10_000.0}),
        holdings=holdings,
        trade_date=DAY,
        long_term_tax=0.15,
        short_term_tax=0.35,
        income_tax=0.3,
    )
    ranges = attainable_ranges(draft)
    values = ranges["Worst"] + rng.uniform(0.6, 1.0, 5) * (ranges["Best"] - ranges["Worst"])
    ranks = zip(SIDES.items(), rng.permutation(5) + 1, strict=True)
    return draft.with_goals([Goal(name, side, values[name], rank) for (name, side), rank in ranks])


def staged(given: Problem) -> list[float]:
    """One cvxpy problem a level, each held by a slack. Return the misses, until a level fails."""
    assets, accounts, lots = given.assets, given.accounts, given.holdings
    assert accounts is not None and lots is not None and given.covariance is not None
    asset, account = (
        assets.index.get_indexer(lots["Asset"]),
        accounts.index.get_indexer(lots["Account"]),
    )
    price = assets["Price"].to_numpy()[asset]
    money = lots["Shares"] @ price + accounts["Cash"].sum()
    values, taxable = lots["Shares"].to_numpy() * price / money, accounts["Type"] == "taxable"
    by_asset, by_account = (
        sparse.csr_array((np.ones(len(rows)), (rows, np.arange(len(rows)))), (count, len(rows)))
        for rows, count in ((asset, len(assets)), (account, len(accounts)))
    )
    taxed = taxable.to_numpy(float)
    gain = (1 - lots["Cost"].to_numpy() / price).clip(min=0) * taxed[account]
    rate = np.where(lots["Bought"] + pd.DateOffset(years=1) < DAY, 0.15, 0.35)
    yields = assets["Yield"].to_numpy()

    x, sold = cp.Variable(len(assets)), cp.Variable(len(lots), nonneg=True)
    bought = cp.Variable((len(accounts), len(assets)), nonneg=True)
    kept = [sold <= values, x == by_asset @ (values - sold) + cp.sum(bought, axis=0)]
    kept += [cp.sum(bought, axis=1) == accounts["Cash"].to_numpy() / money + by_account @ sold]
    kept += [x <= given.max_weight]
    income = (taxed[account] * yields[asset]) @ (values - sold) + taxed @ bought @ yields
    figures = {
        "growth": (assets["growth"].to_numpy() @ x, 1),
        "Volatility": (cp.norm(np.linalg.cholesky(given.covariance.to_numpy()).T @ x), 1),
        "Realised gain": (gain @ sold, money),
        "Tax on gains": ((gain * rate) @ sold, money),
        "Tax on income": (0.3 * income, money),
    }
    misses = []
    for goal in sorted(given.goals, key=lambda goal: goal.priority or 0):
        figure, unit = figures[goal.objective]
        cost = cp.pos(goal.direction * (goal.value / unit - figure))
        model = cp.Problem(cp.Minimize(cost), kept)
        with suppress(cp.SolverError, ValueError):
            model.solve()
        if model.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
            break
        kept = [*kept, cost <= model.value + 1e-9]
        misses.append(float(model.value) * unit)
    return misses


def searches(count: int) -> None:
    print("| Rule | Proved | Median time | Largest gap, of the objective's range |")
    for name, rules in (("FIFO", {"lots_sold": "fifo"}), ("Harvest", {"harvest_losses": True})):
        times, gaps = [], []
        for seed in range(count):
            given, start = replace(case(seed), **rules), time.process_time()
            levels = solve(given).levels
            times.append(time.process_time() - start)
            goals = sorted(given.goals, key=lambda goal: goal.priority or 0)
            sizes = (given.model.measure(goal.objective).size for goal in goals)
            open_ = (
                (one.cost - one.bound) / size
                for one, size in zip(levels, sizes, strict=True)
                if not one.proved
            )
            gaps.append(next(open_, 0.0))
        print(
            f"| {name} | {gaps.count(0.0)} of {count} | {median(times):.1f} s | {max(gaps):.1e} |"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=11)
    parser.add_argument("--searches", action="store_true", help="FIFO and Harvest losses instead")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    if arguments.searches:
        return searches(arguments.cases)
    ours, ratios = [], []
    for seed in range(arguments.cases):
        given = case(seed)
        ours.append(seconds(lambda given=given: solve(replace(given))))
        ratios.append(seconds(lambda given=given: staged(given)) / ours[-1])
        print(f"case {seed}: {1000 * ours[-1]:.0f} ms, {ratios[-1]:.1f}×", flush=True)
    print(
        f"LGP {1000 * median(ours):.0f} ms; staged cvxpy {median(ratios):.1f}× ({min(ratios):.1f}×)"
    )


if __name__ == "__main__":
    main()
