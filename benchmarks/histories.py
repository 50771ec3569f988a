"""Goals on risks from a history, input checks included, beside staged cvxpy and skfolio.

    python -m benchmarks.histories [--only levels least periods]

Times are processor times. A ratio is the median over the cases of the peer's time over LGP's.
"""

import argparse
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from statistics import median

import cvxpy as cp
import numpy as np
import pandas as pd

from benchmarks.markets import seconds
from lgp_engine import Goal, Problem, attainable_ranges, solve
from tests.engine.histories import RISKS, history

THREE_YEARS = 756
LEVELS = {50: 9, 300: 3, 500: 3}  # assets, and the cases for each risk
PATIENCE = 150  # times LGP's time; the staged model would take a minute a case at 500 assets
LEAST = [(750, "factor"), (2500, "factor"), (750, "independent")]


@dataclass(frozen=True)
class Case:
    """The arguments of a `Problem`, which is built within the timing."""

    assets: pd.DataFrame
    goals: list[Goal]
    covariance: pd.DataFrame | None
    returns: pd.DataFrame
    max_weight: float

    def posed(self) -> Problem:
        return Problem(
            self.assets, self.goals, self.covariance, (), self.max_weight, returns=self.returns
        )


def five_levels(n: int, periods: int, risk: str, seed: int) -> Case:
    """Draw the order of the levels, and goals that are hard enough for the risks to bind."""
    rng = np.random.default_rng([n, seed])
    returns = history(rng, n, periods)
    columns = {"growth": 252 * returns.mean(), "income": rng.normal(0.02, 0.015, n).clip(0)}
    assets = pd.DataFrame(columns).assign(fee=rng.uniform(0.001, 0.02, n).round(3))
    sides = {"growth": "at least", "income": "at least"}
    sides |= dict.fromkeys(["fee", "Volatility", risk], "at most")
    draft = [Goal(name, side, 0) for name, side in sides.items()]
    given = (252 * returns.cov(), returns, rng.uniform(0.05, 0.3))
    ranges = attainable_ranges(Case(assets, draft, *given).posed())
    reach = np.r_[rng.uniform(0.5, 0.9, 3), rng.uniform(0.8, 1.0, 2)]
    values = ranges["Worst"] + reach * (ranges["Best"] - ranges["Worst"])
    order = zip(sides, rng.permutation(5) + 1, strict=True)
    return Case(assets, [Goal(name, sides[name], values[name], p) for name, p in order], *given)


def least_risk(n: int, periods: int, kind: str, risk: str, seed: int) -> Case:
    returns = history(np.random.default_rng([n, seed]), n, periods, kind)
    return Case(pd.DataFrame(index=returns.columns), [Goal(risk, "at most", 0)], None, returns, 1)


def lgp(given: Case) -> None:
    solve(given.posed())


def staged(given: Case, patience: float) -> bool:
    """One cvxpy problem a level, each held by a slack. A failed level ends it early.

    No level is begun after `patience` seconds. Return whether that cut it short.
    """
    start = time.process_time()
    x, returns = cp.Variable(len(given.assets)), given.returns.to_numpy()
    kept = [cp.sum(x) == 1, x >= 0, x <= given.max_weight]
    for goal in sorted(given.goals, key=lambda goal: goal.priority):
        if time.process_time() - start > patience:
            return True
        value, periods = goal.value, len(returns)
        if goal.objective == "Volatility":
            stated, value = cp.quad_form(x, cp.psd_wrap(given.covariance.to_numpy())), value**2
        elif goal.objective == "CVaR":
            threshold = cp.Variable()
            stated = threshold + cp.sum(cp.pos(-returns @ x - threshold)) / (0.05 * periods)
        elif goal.objective == "Mean absolute deviation":
            stated = 2 * cp.sum(cp.pos((returns - returns.mean(axis=0)) @ x)) / periods
        elif goal.objective == "Max drawdown":
            below = cp.Variable(periods + 1, nonneg=True)
            stated, kept = cp.max(below), [*kept, below[1:] >= below[:-1] - returns @ x]
        else:
            stated = given.assets[goal.objective].to_numpy() @ x
        cost = cp.pos(stated - value if goal.type == "at most" else value - stated)
        model = cp.Problem(cp.Minimize(cost), kept)
        with suppress(cp.SolverError, ValueError):
            model.solve()
        if model.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
            break
        kept = [*kept, cost <= model.value + 1e-7]
    return False


def skfolio(given: Case, patience: float = 0.0) -> bool:
    from skfolio import RiskMeasure
    from skfolio.optimization import MeanRisk

    name = given.goals[0].objective.upper().replace(" ", "_")
    MeanRisk(risk_measure=RiskMeasure[name]).fit(given.returns)
    return False


def compared(cases: list[Case], peer: Callable[[Case, float], bool]) -> str:
    ours, ratios, stopped = [], [], list[bool]()
    for given in cases:
        ours.append(seconds(partial(lgp, given)))
        theirs = seconds(lambda given=given: stopped.append(peer(given, PATIENCE * ours[-1])))
        ratios.append(theirs / ours[-1])
    faster = f"{'over ' * any(stopped)}{median(ratios):.0f}× ({min(ratios):.0f}×)"
    return f"{len(cases)} | {1000 * median(ours):.0f} ms | {faster}"


def levels_rows() -> None:
    print("| Risk beside volatility | Assets | Cases | LGP | Staged cvxpy (least) |")
    for risk in RISKS:
        for n, count in LEVELS.items():
            cases = [five_levels(n, THREE_YEARS, risk, seed) for seed in range(count)]
            print(f"| {risk} | {n} | {compared(cases, staged)} |", flush=True)


def least_rows() -> None:
    print("| Risk | Market | Periods | Held | Cases | LGP | skfolio (least) |")
    skfolio(least_risk(5, 50, "factor", "CVaR", 0))  # loads it
    for risk in RISKS:
        for periods, kind in LEAST:
            cases = [least_risk(500, periods, kind, risk, seed) for seed in range(3)]
            held = median(int((solve(given.posed()).weights > 0).sum()) for given in cases)
            print(
                f"| {risk} | {kind} | {periods} | {held} | {compared(cases, skfolio)} |", flush=True
            )


def periods_rows() -> None:
    print("| The least of | Assets | 750 periods | 7,500 periods | Ratio |")
    for risk in RISKS:
        for n in (50, 500):
            short, long = (
                median(seconds(partial(lgp, least_risk(n, t, "factor", risk, s))) for s in range(3))
                for t in (750, 7500)
            )
            cells = f"{1000 * short:.0f} ms | {1000 * long:.0f} ms | {long / short:.1f}"
            print(f"| {risk} | {n} | {cells} |", flush=True)


def main() -> None:
    tables = {"levels": levels_rows, "least": least_rows, "periods": periods_rows}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="*", choices=tables, default=list(tables))
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    for name in arguments.only:
        tables[name]()


if __name__ == "__main__":
    main()
