"""Three ranked chances on 100 assets, beside the simulations that a planning tool would run.

python -m benchmarks.chances
"""

import time

import numpy as np
import pandas as pd

from benchmarks.markets import made_up
from lgp_engine import Goal, Payment, Problem, frontier, solve

ASSETS, YEARS, PATHS, PORTFOLIOS, CASES = 100, 30, 100_000, 20, 9


def problem(assets: pd.DataFrame, covariance: pd.DataFrame, seed: int) -> Problem:
    need = np.random.default_rng(seed).uniform(30_000, 42_000)
    plan = [
        Payment("Need", "spend", need, 1, YEARS),
        Payment("Want", "spend", 8_000, 1, 15, rank=2),
        Payment("Wish", "spend", 400_000, YEARS, rank=3),
    ]
    goals = [
        Goal("Chance of Need", "at least", 0.9, 1),
        Goal("Chance of Want", "at least", 0.8, 2),
        Goal("Chance of Wish", "maximise", priority=3),
    ]
    return Problem(assets, goals, covariance, max_weight=0.1, capital=1e6, plan=plan)


def simulate(points: pd.DataFrame, spending: np.ndarray) -> None:
    """One run of one plan for each portfolio, as lean as numpy allows."""
    random = np.random.default_rng(0)
    for mean, volatility in points[["Value", "Volatility"]].to_numpy():
        variance = np.log1p((volatility / (1 + mean)) ** 2)
        wealth = np.full(PATHS, 1e6)
        for spent in spending:
            growth = random.standard_normal(PATHS)
            growth *= variance**0.5
            growth += np.log1p(mean) - variance / 2
            wealth *= np.exp(growth, out=growth)
            wealth -= spent
        (wealth >= 0).mean()


def main() -> None:
    solve(problem(*made_up(ASSETS, "factor", CASES), CASES))  # imports are not timed
    rows = []
    for seed in range(CASES):
        market = made_up(ASSETS, "factor", seed)
        start = time.process_time()
        solution = solve(problem(*market, seed))
        ours = time.process_time() - start
        points = frontier(solution.problem, "Expected return", PORTFOLIOS)
        start = time.process_time()
        simulate(points, 40_000 * 1.02 ** np.arange(1, YEARS + 1))
        theirs = time.process_time() - start
        rows.append(
            (ours, theirs, ours / theirs, solution.proved, *solution.deviations["Achieved"])
        )
    table = pd.DataFrame(rows, columns=["LGP", "Simulations", "Ratio", "Proved", *"123"])
    print(table.round(3).to_string())
    print(f"Median ratio {table['Ratio'].median():.3f}, largest {table['Ratio'].max():.3f}")


if __name__ == "__main__":
    main()
