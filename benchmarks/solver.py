"""A five-level solve, input checks included, beside staged cvxpy and one PyPortfolioOpt solve.

    python -m benchmarks.solver [--only 100 us48 ...] [--memory] [--command]

Times are processor times. A ratio is the median over the cases of the peer's time over LGP's.
"""

import argparse
import re
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from multiprocessing import get_context
from pathlib import Path
from statistics import median

import cvxpy as cp
from pypfopt import EfficientFrontier
from pypfopt.exceptions import OptimizationError

from benchmarks.markets import DATA, Case, case, made_up, real, seconds
from lgp_engine import Problem, solve

# Each row: the number of cases, and a real market or the size and kind of a made-up one.
ROWS: dict[str, tuple[int, tuple[int, str] | None]] = {
    "30": (41, (30, "factor")),
    "100": (41, (100, "factor")),
    "500": (15, (500, "factor")),
    "2000": (5, (2000, "factor")),
    "5000": (3, (5000, "factor")),
    "us48": (21, None),
    "port5": (15, None),
    "indtrack6": (9, None),
    "funds": (9, None),
    "indtrack7": (3, None),
    "dense": (9, (600, "diagonal")),
    "duplicates": (9, (300, "duplicates")),
    "few-periods": (9, (300, "few periods")),
}
STAGED_UP_TO, PEER_UP_TO = 1500, 2000  # assets; beyond them a peer takes minutes a case


def lgp(given: Case) -> None:
    solve(Problem(given.assets, given.goals, given.covariance, given.limits, given.max_weight))


def staged(given: Case) -> None:
    """One cvxpy problem a level, each held by a slack. A failed level ends it early."""
    x = cp.Variable(len(given.assets))
    kept = [cp.sum(x) == 1, x >= 0, x <= given.max_weight]
    for limit in given.limits:
        kept.append((given.assets[limit.column] == limit.group).to_numpy(float) @ x <= limit.max)
    for goal in sorted(given.goals, key=lambda goal: goal.priority or 0):
        if goal.objective == "Volatility":
            excess = cp.quad_form(x, cp.psd_wrap(given.covariance.to_numpy())) - goal.value**2
        else:
            excess = given.assets[goal.objective].to_numpy() @ x - goal.value
        cost = cp.pos(excess if goal.type == "at most" else -excess)
        model = cp.Problem(cp.Minimize(cost), kept)
        with suppress(cp.SolverError, ValueError):
            model.solve()
        if model.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
            return
        kept = [*kept, cost <= model.value + 1e-7]


def markowitz(given: Case) -> None:
    returns = given.assets["growth"]
    with suppress(OptimizationError):
        model = EfficientFrontier(returns, given.covariance, (0, given.max_weight))
        model.efficient_return(float(returns.quantile(0.65)))


def row(name: str) -> str:
    count, made = ROWS[name]
    ours, ratios = [], {staged: list[float](), markowitz: list[float]()}
    for seed in range(count):
        given = case(*(made_up(*made, seed) if made else real(name)), seed)
        size = len(given.assets)
        ours.append(seconds(lambda given=given: lgp(given)))
        for peer, largest in ((staged, STAGED_UP_TO), (markowitz, PEER_UP_TO)):
            if size <= largest:
                ratios[peer].append(seconds(lambda p=peer, given=given: p(given)) / ours[-1])
    cells = [f"{median(r):.1f}× ({min(r):.1f}×)" if r else "" for r in ratios.values()]
    return f"| {name} | {size} | {count} | {1000 * median(ours):.2f} ms | {' | '.join(cells)} |"


def memory(run: Callable[[Case], None], given: Case) -> float:
    """Return the peak of the matrix and all that a solve adds, in matrices. Linux only."""

    def resident(field: str) -> int:
        return 1024 * int(
            re.findall(rf"{field}:\s+(\d+)", Path("/proc/self/status").read_text())[0]
        )

    run(case(*made_up(450, "factor", 0), 0))  # loads the libraries
    Path("/proc/self/clear_refs").write_text("5")
    before = resident("VmRSS")
    run(given)
    return 1 + (resident("VmHWM") - before) / given.covariance.to_numpy().nbytes


def memory_rows() -> None:
    for size, run in ((2000, lgp), (2000, markowitz), (5000, lgp)):
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            peak = fresh.submit(memory, run, case(*made_up(size, "factor", 0), 0)).result()
        print(f"{run.__name__}, {size} assets: {peak:.1f} times the covariance matrix")


def command_row() -> None:
    def clock(*arguments: str) -> float:
        start = time.perf_counter()
        subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
        return time.perf_counter() - start

    with tempfile.TemporaryDirectory() as folder:
        book = str(Path(folder, "book.xlsx"))
        clock("-m", "lgp_addin", "new", book)
        pairs = [
            (clock("-m", "lgp_addin", "solve", book), clock("-c", "import pandas"))
            for _ in range(11)
        ]
    ours, theirs = map(median, zip(*pairs, strict=True))
    print(f"lgp solve: {ours:.2f} s, {ours / theirs:.1f} times import pandas")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="*", choices=ROWS, default=list(ROWS))
    parser.add_argument("--memory", action="store_true", help="also the peak memory")
    parser.add_argument("--command", action="store_true", help="also a whole lgp solve")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    print("| Market | Assets | Cases | LGP | Staged cvxpy (least) | PyPortfolioOpt (least) |")
    for name in arguments.only:
        if ROWS[name][1] or DATA.is_dir():
            print(row(name), flush=True)
    if arguments.memory:
        memory_rows()
    if arguments.command:
        command_row()


if __name__ == "__main__":
    main()
