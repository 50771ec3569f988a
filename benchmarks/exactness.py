"""Seeded convex problems of 2 to 200 assets, beside a slow reference solver.

python -m benchmarks.exactness [COUNT] [--shared]
"""

import argparse
import sys

import numpy as np
from tqdm import trange

from benchmarks.markets import DATA
from lgp_engine import LGPError, solve
from tests.engine import problems, reference


def main(count: int, shared: bool) -> int:
    exact = problems.reference_solver(DATA.parent) if shared else None
    differences, failed, unchecked = [], [], []
    for seed in trange(count, disable=None):
        problem = problems.random_problem(seed)
        arrays = problems.as_arrays(problem)
        try:
            costs = problems.costs(solve(problem))
            expected = exact(**arrays)[1] if exact else reference.level_costs(**arrays)
        except LGPError:
            failed.append(seed)
        except ArithmeticError:
            unchecked.append(seed)
        else:
            errors = np.subtract(costs, expected) / problems.level_ranges(arrays)
            differences.append(float(np.abs(errors).max()))
    print(f"{count} problems; failed: {failed or 'none'}; no reference: {unchecked or 'none'}")
    print(
        f"Difference, of range: median {np.median(differences):.1e}, largest {max(differences):.1e}"
    )
    return int(bool(failed) or max(differences) > (1e-7 if shared else reference.ACCURACY))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int, nargs="?", default=500)
    parser.add_argument("--shared", action="store_true", help="use the solver beside the real data")
    sys.exit(main(**vars(parser.parse_args())))
