"""Seeded problems with risks from a history, beside an independent model; and small proofs.

python -m benchmarks.historical_exactness [COUNT] [--floors COUNT]
"""

import argparse
import sys
from collections import Counter

import numpy as np
from tqdm import trange

from lgp_engine import solve
from tests.engine.histories import METHODS, IndependentModel, random_problem, with_floor

AGREEMENT = 1e-7  # of a level's range


def convex(count: int) -> bool:
    first, later, unchecked = [], [], []
    for seed in trange(count, disable=None):
        problem, method = random_problem(seed), METHODS[seed % len(METHODS)]
        weights = solve(problem, method).weights.to_numpy()
        for place, found in enumerate(IndependentModel(problem, method).compare(weights)):
            if found is None:
                unchecked.append(seed)
            else:
                (later if place else first).append((abs(found[0]), abs(found[0]) - found[1], seed))
    print(f"{count} problems; levels without an accurate independent answer: {unchecked or 'none'}")
    for name, levels in (("first missed levels", first), ("levels after a missed one", later)):
        differences, unexplained, seeds = np.array(levels).T
        print(
            f"{len(levels)} {name}: {(differences < AGREEMENT).sum()} within {AGREEMENT:g}, "
            f"largest {differences.max():.1e}; beyond what the slack buys {unexplained.max():.1e} "
            f"(seed {seeds[unexplained.argmax()]:.0f})"
        )
    return max(unexplained for _, unexplained, _ in first + later) < AGREEMENT


def floors(count: int) -> None:
    posed, proved = Counter[str](), Counter[str]()
    for seed in trange(count, disable=None):
        method = METHODS[seed % len(METHODS)]
        posed[method] += 1
        proved[method] += solve(with_floor(seed), method).proved
    for method, total in posed.items():
        print(f"A floor on volatility, {method}: {proved[method]} of {total} proved")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int, nargs="?", default=2000)
    parser.add_argument("--floors", type=int, default=400, help="small problems, not convex")
    arguments = parser.parse_args()
    floors(arguments.floors)
    sys.exit(int(bool(arguments.count) and not convex(arguments.count)))
