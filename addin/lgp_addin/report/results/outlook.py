"""The sheets that look ahead: a plan's chances, expected returns, and losses under stress."""

import math
import re
from collections.abc import Callable
from functools import partial

import pandas as pd

from lgp_addin.report import palette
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
    PERCENT,
    SHARE,
    WHOLE,
    axis_range,
    chance_format,
    dashed,
    listed,
    show,
)
from lgp_addin.report.wording import YEARS, assumptions, warnings
from lgp_engine import InputError, Problem, Trades, analysis
from lgp_engine.analysis.bootstrap import forecasts
from lgp_engine.analysis.composition import held_today
from lgp_engine.market.performance import PRICE_RETURNS, TOTAL_RETURNS
from lgp_engine.outlook.plan import Chance
from lgp_engine.trades.plan_costs import PlanCost, plan_cost

_RETURN = re.compile(r"return(?! on)|performance|cagr", re.IGNORECASE)
_PAST = re.compile(r"past|last|trailing|histor|ytd|\d ?m(onths?)?\b", re.IGNORECASE)
_FUTURE = re.compile(r"expect|forecast|target|project|next|forward", re.IGNORECASE)
_MOST_VOLATILE = 1.5  # beyond it, a covariance is in some other unit, such as percentage points
_SHOWN_ASSETS = 40
_LINES = (
    ("90th percentile", "A good case", palette.SILVER),
    ("50th percentile", "The middle case", palette.NAVY),
    ("10th percentile", "A poor case", palette.BLUE),
)
Money = Callable[[float], str]
RANKS = (
    "A row's chance counts all saving, and the spending of its own rank and those before it. It "
    "assumes that nothing of a later rank is ever paid."
)


def outlook_documents(
    problem: Problem, weights: pd.Series, trades: Trades | None = None
) -> list[Document]:
    """Return those of the three sheets that have something to say."""
    documents = []
    if problem.plan:
        paid = cost_to_plan(problem, weights, trades)
        documents.append(_outlook(problem, analysis.outlook(problem, weights), paid))
    if problem.stress:
        documents.append(_stress(problem, analysis.stress_test(problem, weights)))
    if problem.plan or problem.views or forecasts(problem):
        documents.append(_forecasts(problem, weights))
    return documents


def cost_to_plan(problem: Problem, weights: pd.Series, trades: Trades | None) -> PlanCost | None:
    """Return what the change takes from a plan's chances, with a trade list or without."""
    return trades.plan_cost if trades else plan_cost(problem, weights)


def past_returns(problem: Problem) -> list[str]:
    """Return the objectives that are returns which have already happened."""

    def is_past(name: str) -> bool:
        dated = YEARS.search(name) or _PAST.search(name)
        known = problem.describe(name).name in PRICE_RETURNS + TOTAL_RETURNS
        return known or bool(_RETURN.search(name) and dated and not _FUTURE.search(name))

    return [n for n in problem.objectives if problem.describe(n).is_column and is_past(str(n))]


def expected_return(problem: Problem, weights: pd.Series) -> float | None:
    """Return the forecast for a portfolio, unless the data cannot give one."""
    covariance = problem.model.data.covariance
    if covariance is not None and pd.Series(covariance.diagonal()).median() > _MOST_VOLATILE**2:
        return None
    try:
        return float(analysis.forecast(problem).table["Expected return"] @ weights)
    except InputError:
        return None


def beside_the_goals(problem: Problem, weights: pd.Series) -> Paragraph:
    """Call history history, with the forecast beside it, and say that a chance is a model's."""
    sentences = []
    if past := past_returns(problem):
        sentences.append(
            f"{listed(past)} {'are' if past[1:] else 'is'} history, and the portfolio was chosen "
            "with hindsight: do not expect as much again."
        )
        if (ahead := expected_return(problem, weights)) is not None:
            sentences.append(
                f"The forecast is a total return of {show(ahead, SHARE)} a year, on the "
                "assumptions at the foot of the Portfolio sheet."
            )
    if problem.plan:
        sentences.append("A chance comes from a model, and is no guarantee: see Outlook.")
    return Paragraph(" ".join(sentences))


def behind_the_forecast(problem: Problem, weights: pd.Series) -> list[Paragraph]:
    """Return the assumptions of the forecast that `beside_the_goals` gives, if it gives one."""
    given = past_returns(problem) and expected_return(problem, weights) is not None
    return [Paragraph(analysis.forecast(problem).source, "quiet")] if given else []


def chance(value: float, strong: bool = False) -> Entry:
    return Entry(value, chance_format(value), "strong" if strong else None)


def rounded_down(amount: float) -> float:
    """Return three digits of an amount that could be paid, and never more than could."""
    if not amount > 0:
        return amount
    step = 10.0 ** (math.floor(math.log10(amount)) - 2)
    return float(f"{math.floor(amount * (1 + 1e-6) / step) * step:.12g}")


def _outlook(problem: Problem, found: analysis.Outlook, paid: PlanCost | None) -> Document:
    held = held_today(problem) is not None
    rows: list[list[Content]] = [
        [
            *(str(name), chance(ours, strong=True), chance(now) if held else None, chance(lower)),
            *(rounded_down(payable), wanted, amount, int(rank)),
        ]
        for name, ours, now, lower, payable, wanted, amount, rank in found.chances.itertuples()
    ]
    money = WHOLE if found.chances["Amount"].max() >= 1000 else "#,##0.00"
    formats = [SHARE, SHARE, SHARE, money, SHARE, money, "0"]
    columns = [Column("Name"), *map(Column, found.chances.columns, formats)]
    years = [[int(year), *figures] for year, *figures in found.wealth.itertuples()]
    fan_columns = [Column("Year", "0"), *(Column(name, money) for name in found.wealth.columns)]
    in_money = partial(show, format=money)
    payable = "Payable is the most that the row could then be, with the chance beside it."
    parts: list[Part] = [
        Paragraph(f"{summary(found)} {shortfall(problem, found, in_money)}".strip(), "lead"),
        warnings(found.notes),
        Heading("The chance that each part of the plan is paid in full"),
        Table(columns, rows, "Result_Plan"),
        Paragraph(f"{RANKS} {payable} Amounts are in today's money.", "quiet"),
        Paragraph(f"{found.assumptions} {paid.note.text}" if paid else found.assumptions),
        Heading("Wealth after each year's payments"),
        Paragraph(fan_in_words(found, in_money), "quiet"),
        fan(found),
        Table(fan_columns, years, "Result_Outlook"),
        assumptions(found.notes),
    ]
    return Document("Outlook", "Outlook", parts, "answer")


def by_rank(found: analysis.Outlook) -> list[tuple[str, pd.Series]]:
    """Return the names of each rank's rows, with the figures that they share."""
    ranks = found.chances.groupby("Rank", sort=True)
    return [(listed(map(str, rows.index)), rows.iloc[0]) for _, rows in ranks]


def summary(found: analysis.Outlook) -> str:
    """Return "The chance of paying for A in full is 95%. With B as well it is 80%."."""
    (need, first), *others = by_rank(found)

    def said(row: pd.Series) -> str:
        return show(row["Chance"], chance_format(row["Chance"]))

    text = f"The chance of paying for {need}{' alone' * bool(others)} is {said(first)}."
    more = [f"with {names} as well it is {said(row)}" for names, row in others]
    return f"{text} W{', and '.join(more)[1:]}." if more else text


def shortfall(problem: Problem, found: analysis.Outlook, money: Money) -> str:
    """Say what could be paid of the first row that falls short of its goal, or is unlikely."""
    asked = {problem.describe(goal.objective).name for goal in problem.goals if goal.has_figure}
    for name, row in found.chances.iterrows():
        short = f"Chance of {name}" in asked and row["Chance"] < row["At chance"] - 1e-8
        if short or row["Chance"] < min(0.5, row["At chance"] - 1e-8):
            at = f"At a chance of {show(row['At chance'], SHARE)}"
            if not row["Payable"] > 0:
                return f"{at}, nothing is left for {name}."
            less, now = money(rounded_down(row["Payable"])), money(row["Amount"])
            return f"{at}, this portfolio could pay {less} for {name}, instead of {now}."
    return ""


def chances_chart(problem: Problem, weights: pd.Series) -> Plot | None:
    """Return the chances beside their goals. A bar of attainment would be read as a chance."""
    goals = [g for g in problem.goals if isinstance(problem.model.measure(g.objective), Chance)]
    if not goals:
        return None
    goals.sort(key=lambda goal: goal.priority or 0)
    names = [f"{goal.priority}. {goal.objective}" for goal in goals]
    held = {"Now": (held_today(problem), palette.SILVER), "Achieved": (weights, palette.BLUE)}
    series = [
        Points(name, names, [min(problem.value(g.objective, each), 0.99) for g in goals], color)
        for name, (each, color) in held.items()
        if each is not None
    ]
    asked = [goal.value if goal.has_figure else None for goal in goals]
    series += [Points("Goal", names, asked, palette.NAVY)] * any(asked)
    return Plot("bar", "Chances (up to 99%)", series, "Goal", y_format="0%", y_range=(0.0, 1.0))


def fan_in_words(found: analysis.Outlook, money: Money) -> str:
    """Say how to read the fan, and when the money runs out in a poor case."""
    low, middle, _ = (found.wealth[name] for name in found.wealth.columns)
    text = "In one future of ten, wealth is below the lowest line, and in one above the highest."
    for line, which in ((middle, "In half of all futures"), (low, "In the poorest tenth")):
        if line.iloc[-1] <= 0:
            year = 1 + max([-1, *line.index[line > 0]])
            text += f" {which}, the money has run out by year {year}."
    if middle.iloc[-1] > 0:
        left = money(rounded_down(middle.iloc[-1]))
        text += f" In the middle case, {left} is left after the last payment."
    return text


def fan(found: analysis.Outlook, plain: bool = False) -> Plot:
    """Return the percentiles as lines, which have a client's words for names if `plain`."""
    years, wealth = found.wealth.index.tolist(), found.wealth
    series = [
        Points(words if plain else name, years, wealth[name].tolist(), color, line=True)
        for name, words, color in _LINES
    ]
    top = axis_range([0.0, float(wealth.to_numpy().max())])[1]
    return Plot(
        "scatter",
        "Wealth in today's money, if every payment is made",
        series,
        "Years from now",
        x_format="0",
        y_format=WHOLE,
        x_range=(0.0, float(years[-1])),
        y_range=(0.0, top),
        wide=True,
    )


def _forecasts(problem: Problem, weights: pd.Series) -> Document:
    found, today = analysis.forecast(problem), held_today(problem)
    means = found.table["Expected return"]
    text = f"The portfolio's expected return is {show(means @ weights, PERCENT)} a year"
    text += (
        "." if today is None else f", and that of today's holdings {show(means @ today, PERCENT)}."
    )
    rows = [[str(name), *figures, weights[name]] for name, *figures in found.table.itertuples()]
    columns = [Column("Asset"), *(Column(name, PERCENT) for name in found.table.columns)]
    about = "That is the mean of a single year. Over many years, volatility makes growth slower."
    if problem.views:
        about += " Prior is the forecast before the views."
    parts: list[Part] = [
        Paragraph(text, "lead"),
        warnings(found.notes),
        assumptions(found.notes, about),
        Table([*columns, Column("Weight", dashed(PERCENT))], rows, "Result_Forecasts"),
    ]
    return Document("Forecasts", "Expected returns", parts)


def _stress(problem: Problem, found: analysis.StressTest) -> Document:
    table, money, held = found.table, problem.invested, held_today(problem) is not None
    worst = table["Loss"].idxmax()
    text = "The portfolio loses nothing in any of these scenarios."
    if (loss := table["Loss"].max()) > 0:
        amount = f", or {show(loss * money, WHOLE)}" if money else ""
        text = f"The largest loss is {show(loss, SHARE)}{amount}: {worst}."
    rows: list[list[Content]] = [
        [str(name), Entry(ours, tone="strong"), now if held else None]
        + ([ours * money] if money else [])
        for name, ours, now in table.itertuples()
    ]
    columns = [Column("Scenario"), Column("Loss", PERCENT), Column("Now", PERCENT)]
    columns += [Column("Loss in money", WHOLE)] * bool(money)
    about = "Each loss is over the whole scenario, without trading. A negative loss is a gain."
    parts: list[Part] = [
        Paragraph(text, "lead"),
        warnings(found.notes),
        Table(columns, rows, "Result_Stress"),
        assumptions(found.notes, about),
    ]
    if len(found.returns) <= _SHOWN_ASSETS:
        moves = [Column("Asset"), *(Column(str(name), SHARE) for name in found.returns.columns)]
        each = [[str(name), *figures] for name, *figures in found.returns.itertuples()]
        parts += [Heading("Each asset's return"), Table(moves, each)]
    return Document("Stress", "Losses under stress", parts)
