"""Shown against earned return, walking forward, for last year's return and for each forecast.

python -m benchmarks.forecasts
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks.markets import DATA
from lgp_engine import Goal, History, Problem, criteria, estimate_risk, solve
from lgp_engine.data.assumptions import FORECASTS
from lgp_engine.market.dividends import total_values

PAST, AHEAD, CAP = "Total return 1Y", "Expected return", 0.1


def histories() -> Iterator[tuple[str, History, range, int]]:
    """Yield each history, the rows on which to choose, and its rows in a year."""

    def dated(path: str) -> pd.DataFrame:
        return pd.read_csv(DATA / path, index_col=0, parse_dates=True)

    prices, paid = dated("us48/prices.csv"), pd.read_csv(DATA / "us48/dividends.csv")
    paid = paid[["ticker", "ex_date", "dividend"]].astype({"ex_date": "datetime64[ns]"})
    yield "us48", History(prices, dividends=paid), range(253, len(prices) - 252, 21), 252
    for name, file in (("30 funds", "quarterly_returns30"), ("684 funds", "quarterly_returns")):
        returns = dated(f"funds/{file}.csv").dropna(axis=1)
        yield name, History(returns=returns), range(12, len(returns) - 4), 4
    prices = pd.read_csv(DATA / "orlib/indtrack6_prices.csv.gz", index_col=0).drop(columns="Index")
    prices.index = pd.date_range("2000-01-07", periods=len(prices), freq="7D")  # it has no dates
    yield "indtrack6", History(prices, adjusted=True), range(53, len(prices) - 52, 8), 52


def problems(known: History) -> Iterator[tuple[str, str, Problem]]:
    """Yield a problem for each way to look ahead, with the objective that it looks at."""
    risk = estimate_risk(known)
    problem = Problem(
        criteria(known).table[[PAST]],
        [Goal("Volatility", "minimise")],
        risk.covariance,
        max_weight=CAP,
        returns=risk.returns,
        periods_per_year=risk.periods_per_year,
        history=known,
    )
    yield "Last year's return", PAST, problem
    for forecast in FORECASTS:
        yield forecast.title(), AHEAD, replace(problem, expected_returns=forecast)


def main() -> None:
    rows = []
    for name, history, turns, year in histories():
        values = total_values(history)
        for row in turns:
            earned = (values.iloc[row + year] / values.iloc[row] - 1).to_numpy()
            for way, objective, problem in problems(history.until(values.index[row])):
                figures = problem.model.measure(objective).of_assets
                wanted = Goal(objective, "at least", float(np.quantile(figures, 0.75)), 1)
                goals = [wanted, Goal("Volatility", "minimise", priority=2)]
                weights = solve(problem.with_goals(goals)).weights.to_numpy()
                shown, beside = figures @ weights, problem.value(AHEAD, weights)
                rows.append((name, way, shown, earned @ weights, beside, earned.mean()))
    columns = ["Data", "Way", "Shown", "Earned", "Forecast beside it", "Equal weights earned"]
    table = pd.DataFrame(rows, columns=columns)
    table["Mean error"] = (table["Shown"] - table["Earned"]).abs()
    groups = table.groupby(["Data", "Way"], sort=False)
    print((100 * groups.mean()).round(1).assign(Dates=groups.size()).to_string())


if __name__ == "__main__":
    main()
