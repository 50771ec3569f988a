"""The problems that the solver is timed on (five goals, on real and made-up markets), and how."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from lgp_engine import Goal, Limit, Problem, attainable_ranges
from tests.engine.problems import COLUMNS, market, or_library

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
NAMES = [*COLUMNS, "Volatility"]


@dataclass(frozen=True)
class Case:
    """The arguments of a `Problem`, which is built within the timing."""

    assets: pd.DataFrame
    goals: list[Goal]
    covariance: pd.DataFrame
    limits: list[Limit]
    max_weight: float


def made_up(n: int, kind: str, seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    assets, matrix = market(np.random.default_rng([n, seed]), n, kind)
    return assets, pd.DataFrame(matrix, assets.index, assets.index)


def real(name: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return real returns and risks. Columns that the data lacks are made up."""
    if name == "port5":
        means, covariance, _ = or_library(DATA, 5)
        growth = means["Return"]
    else:
        if name == "funds":
            returns = pd.read_csv(DATA / "funds" / "quarterly_returns.csv", index_col=0)
        elif name == "us48":
            returns = pd.read_csv(DATA / "us48" / "prices.csv", index_col=0).pct_change()[1:]
        else:
            prices = pd.read_csv(DATA / "orlib" / f"{name}_prices.csv.gz").drop(columns="Index")
            returns = prices.iloc[:, 1:].pct_change()[1:]
        growth, covariance = returns.mean(), returns.cov()
    assets = market(np.random.default_rng(0), len(growth))[0].set_axis(growth.index)
    return assets.assign(growth=growth), covariance


def case(assets: pd.DataFrame, covariance: pd.DataFrame, seed: int) -> Case:
    """Draw each goal from 30% to 105% of the way from worst to best, and the order of levels."""
    rng = np.random.default_rng(seed)
    cap = max(2 / len(assets), rng.uniform(0.05, 0.3))
    limits = [Limit("sector", f"S{i}", max=rng.uniform(0.3, 0.45)) for i in range(4)]
    limits = limits if rng.random() < 0.4 else []
    sides = {name: "at most" if name in ("fee", "Volatility") else "at least" for name in NAMES}
    draft = [Goal(name, side, 0) for name, side in sides.items()]
    ranges = attainable_ranges(Problem(assets, draft, covariance, limits, cap))
    values = ranges["Worst"] + rng.uniform(0.3, 1.05, 5) * (ranges["Best"] - ranges["Worst"])
    goals = [
        Goal(name, sides[name], max(values[name], 1e-4), priority)
        for name, priority in zip(NAMES, rng.permutation(5) + 1, strict=True)
    ]
    return Case(assets, goals, covariance, limits, cap)


def seconds(run: Callable[[], object]) -> float:
    """The best of three runs, or of fewer if they are long."""
    times: list[float] = []
    while len(times) < 3 and sum(times) < 1:
        start = time.process_time()
        run()
        times.append(time.process_time() - start)
    return min(times)
