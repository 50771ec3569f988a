"""How the method would have done, beside three simpler ways to invest."""

import pandas as pd

from lgp_addin.reading import Inputs
from lgp_addin.report.document import (
    Column,
    Content,
    Document,
    Entry,
    Heading,
    Paragraph,
    Part,
    Plot,
    Points,
    Table,
)
from lgp_addin.report.formats import (
    DATE,
    NUMBER,
    PERCENT,
    SHARE,
    axis_range,
    dashed,
    objective_format,
    show,
    sided,
)
from lgp_addin.report.wording import assumptions, warnings
from lgp_engine import Advice, Problem
from lgp_engine.analysis import Backtest
from lgp_engine.analysis.walk_forward import STRATEGIES, TODAYS

_SUMMARY = {
    "Growth": Column("Growth of 1", "0.000"),
    "Return": Column("Return pa", PERCENT),
    "Volatility": Column("Volatility", PERCENT),
    "Max drawdown": Column("Max drawdown", PERCENT),
    "Turnover": Column("Turnover pa", SHARE),
    "Costs": Column("Costs", dashed(PERCENT)),
    "Fall from peak": Column("Fall from peak", PERCENT),
}
_DRAWDOWN = (
    "Max drawdown sums the returns, as a goal of that name does. Fall from peak compounds them: it "
    "is the deepest fall in value that the investor would have seen."
)
_GOALS = (
    "Checked is the number of times that enough history followed to tell. Planned is how often "
    "your portfolio met the goal on the data that was known when it was made."
)


def backtest_document(inputs: Inputs, advice: Advice, found: Backtest) -> Document:
    """Return the walk through the history, and how often each goal came true."""
    growth = found.growth
    falls = growth / growth.cummax() - 1
    summary = [[str(name), *row] for name, *row in found.summary[list(_SUMMARY)].itertuples()]
    summary[0] = [Entry(value, tone="strong") for value in summary[0]]
    parts: list[Part] = [
        Paragraph(_answer(found), "lead"),
        warnings(found.notes),
        Table([Column("Strategy"), *_SUMMARY.values()], summary, "Result_Backtest"),
        Paragraph(_DRAWDOWN, "quiet"),
        _lines("Growth of 1", growth, NUMBER),
        _lines("Fall from the last peak", falls, "0%"),
        Heading("How often each goal came true"),
        _goals(advice.chosen, found),
        assumptions([], _GOALS),
        assumptions(found.notes),
        Heading("Your portfolio at each rebalancing"),
        _holdings(found.weights[str(growth.columns[0])]),
        Heading("Growth of 1"),
        _paths(growth, "0.000", "Result_Backtest_Growth"),
        Heading("Fall from the last peak"),
        _paths(falls, dashed(PERCENT), "Result_Backtest_Drawdown"),
    ]
    return Document("Backtest", "Backtest", parts)


def _answer(found: Backtest) -> str:
    days = found.growth.index
    did = {
        name: f"{show(row['Return'], SHARE)} a year at {show(row['Volatility'], SHARE)} volatility"
        for name, row in found.summary.iterrows()
    }
    todays = f" Today's portfolio would have returned {did[TODAYS]}." if TODAYS in did else ""
    return (
        f"From {days[0]:%Y-%m-%d} to {days[-1]:%Y-%m-%d}, your priorities would have returned "
        f"{did[STRATEGIES[0]]}, and equal weights {did['Equal weights']}.{todays}"
    )


def _lines(title: str, paths: pd.DataFrame, format: str) -> Plot:
    days = [day.date() for day in paths.index]
    series = [Points(str(name), days, paths[name].tolist(), line=True) for name in paths]
    low, high = axis_range([paths.min().min(), paths.max().max()])
    ends = low, high if paths.max().max() > 0 else 0.0
    return Plot("scatter", title, series, "", "", "mmm yyyy", format, y_range=ends, wide=True)


def _goals(problem: Problem, found: Backtest) -> Table:
    strategies = [str(name) for name in found.growth if name in STRATEGIES]
    further = [str(name) for name in found.growth if name not in STRATEGIES]
    rows: list[list[Content]] = []
    for goal in found.goals.to_dict("records"):
        format = sided(objective_format(problem, goal["Objective"]), goal["Type"])
        shares = [goal[name] for name in strategies]
        wanted = Entry(goal["Goal"], format)
        rows.append([goal["Objective"], *shares, goal["Checked"], wanted, goal["Planned"]])
        rows[-1] += [goal[name] for name in further]
    columns = [Column("Objective"), *(Column(name, "0%") for name in strategies)]
    columns += [Column("Checked"), Column("Goal"), Column("Planned", "0%")]
    columns += [Column(name, "0%") for name in further]
    return Table(columns, rows, "Result_Backtest_Goals")


def _holdings(weights: pd.DataFrame) -> Table:
    rows: list[list[Content]] = []
    for day in weights.index:
        held = weights.loc[day][weights.loc[day] > 0].sort_values(ascending=False, kind="stable")
        rows += [[day.date(), str(asset), weight] for asset, weight in held.items()]
    columns = [Column("Date", DATE), Column("Asset"), Column("Weight", PERCENT)]
    return Table(columns, rows, "Result_Backtest_Weights")


def _paths(paths: pd.DataFrame, format: str, name: str) -> Table:
    columns = [Column("Date", DATE), *(Column(str(strategy), format) for strategy in paths)]
    return Table(columns, [[day.date(), *row] for day, *row in paths.itertuples()], name)
