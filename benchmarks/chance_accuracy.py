"""Chances beside a simulation and a fine grid, and ranked chances beside every portfolio.

python -m benchmarks.chance_accuracy [PLANS] [PROBLEMS]
"""

import argparse
import sys
from collections import Counter
from functools import cache

import numpy as np
from tqdm import trange

from lgp_engine import analysis, solve, verify
from lgp_engine.outlook.wealth import ACCURACY
from tests.engine import plans

PATHS = 1_000_000


def simulations(count: int) -> bool:
    errors, gaps = [], []
    for seed in trange(count, disable=None):
        case = plans.random_plan(seed)
        found, (lived, _) = analysis.chance(*case), plans.simulated(*case, PATHS, seed)
        gaps.append(abs(found - plans.on_a_fine_grid(*case)))
        errors.append((found - lived) / max(found * (1 - found) / PATHS, PATHS**-2) ** 0.5)
    largest, typical = np.abs(errors).max(), np.sqrt(np.mean(np.square(errors)))
    print(
        f"{count} plans against {PATHS:,} paths, in standard errors: root mean square "
        f"{typical:.2f}, largest {largest:.2f}"
    )
    print(f"Against a fine grid: median {np.median(gaps):.0e}, largest {max(gaps):.0e}")
    return bool(largest < 4 and max(gaps) < ACCURACY)


def grids(count: int) -> bool:
    grid, beaten, unproved, verdicts = cache(plans.grid), [], [], Counter[str]()
    for seed in trange(count, disable=None):
        problem = plans.ranked_problem(seed)
        solution = solve(problem)
        portfolios = grid(len(problem.assets), problem.max_weight)
        if plans.better_on_grid(problem, solution.weights, portfolios):
            beaten.append(seed)
        if not solution.proved:
            unproved.append(seed)
        verdicts.update(verify(problem, weights=solution.weights).table["Verdict"])
    print(f"{count} problems; beaten: {beaten or 'none'}; not proved: {unproved or 'none'}")
    print(f"Levels in the independent check: {dict(verdicts)}")
    return set(beaten) <= set(unproved) and not verdicts["better found"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plans", type=int, nargs="?", default=50)
    parser.add_argument("problems", type=int, nargs="?", default=200)
    asked = parser.parse_args()
    sys.exit(not all([simulations(asked.plans), grids(asked.problems)]))
