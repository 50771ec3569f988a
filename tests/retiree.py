"""A retiree with 850,000 in 14 real funds, who wants income first and no deep fall.

The data has no fees, equity shares or prices. The first two are made up from each fund's category
and stars, and its high of the year stands in for its price.
"""

import re

import pandas as pd

from lgp_engine import Goal, History, Limit, Problem, estimate_risk
from tests.addin.books import write_book

HOLDINGS = {
    "AMECX": 110_000, "BAGSX": 90_000, "BCOSX": 85_000, "AMFFX": 80_000, "ALBAX": 70_000,
    "AMPCX": 65_000, "BBSGX": 60_000, "BMBIX": 60_000, "BCAIX": 45_000, "FKUTX": 45_000,
    "AMHYX": 40_000, "BARAX": 40_000, "FRESX": 35_000, "NMMEX": 25_000,
}  # fmt: skip
GOALS = [
    ("Yield", "at least", 0.035, 1),
    ("Max drawdown", "at most", 0.20, 2),
    ("Return 3Y pa", "at least", 0.08, 3),
    ("Fee", "at most", 0.005, 4),
]
# Today's holdings meet these, and keep the limit on equity.
EASY_GOALS = [
    ("Yield", "at least", 0.015, 1),
    ("Max drawdown", "at most", 0.25, 2),
    ("Return 3Y pa", "at least", 0.07, 3),
    ("Fee", "at most", 0.008, 4),
]
SETTINGS = {"Max holdings": 10, "Max weight": 0.2}


def _equity(category):
    if percents := [int(figure) for figure in re.findall(r"(\d+)%", category)]:
        return sum(percents) / len(percents) / 100
    if re.search("Bond|Muni|Government|Bank Loan", category):
        return 0.0
    return 0.5 if re.search("Allocation|Target|Convertibles|Event|Trend|Long-Sh", category) else 1.0


def assets(data, count=None):
    """Return the funds by ticker: all 684, or the 14 held and others up to `count`."""
    funds = pd.read_csv(data / "funds/funds.csv", index_col=0).rename_axis("Asset")
    equity = funds["category"].map(_equity)
    table = pd.DataFrame(
        {
            "Category": funds["category"],
            "Class": equity.map({0.0: "Bonds", 1.0: "Shares"}).fillna("Mixed"),
            "Yield": funds["yield"],
            "Return 3Y pa": funds["total_return_3y_annualised"],
            "Fee": (0.007 + 0.004 * equity - 0.001 * funds["stars"]).round(5),
            "Equity": equity,
            "Price": funds["week52_high"],
            "Lot": 0.001,
            "Current": pd.Series(HOLDINGS, dtype=float).reindex(funds.index),
        }
    )
    if count is None:
        return table
    others = table.index.difference(list(HOLDINGS))
    wanted = count - len(HOLDINGS)
    return table[table.index.isin([*HOLDINGS, *others[:: len(others) // wanted][:wanted]])]


def returns(data, count=None):
    """Return the 41 quarterly returns of those funds."""
    table = pd.read_csv(data / "funds/quarterly_returns.csv", index_col=0, parse_dates=True)
    return table[assets(data, count).index].rename_axis(index="Date", columns=None)


def problem(data, count=None, goals=GOALS, **settings):
    """Return the case for the engine. `settings` are arguments of `Problem`."""
    risk = estimate_risk(History(returns=returns(data, count)))
    return Problem(
        assets(data, count),
        [Goal(*goal) for goal in goals],
        risk.covariance,
        [Limit("Equity", min=0.4, max=0.6)],
        returns=risk.returns,
        periods_per_year=risk.periods_per_year,
        **{"max_holdings": 10, "max_weight": 0.2, **settings},
    )


def ranges(data, count=None, goals=GOALS, settings=None):
    """Return the case as named ranges. `settings` are by name, and None clears one."""

    def rows(table):
        cells = table.copy().reset_index().astype(object)
        return [list(cells.columns), *cells.where(cells.notna(), None).to_numpy().tolist()]

    return {
        "Assets": rows(assets(data, count)),
        "Goals": [["Objective", "Type", "Goal", "Priority"], *map(list, goals)],
        "Limits": [["Column", "Group", "Min", "Max"], ["Equity", None, 0.4, 0.6]],
        "Settings": [["Setting", "Value"], *map(list, (SETTINGS | (settings or {})).items())],
        "Returns": rows(returns(data, count)),
    }


def book(path, data, count=None, goals=GOALS, settings=None):
    """Write the case as a workbook."""
    return write_book(path, ranges(data, count, goals, settings))
