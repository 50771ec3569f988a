"""The paper's four portfolios side by side, and their places under the frontier."""

from itertools import cycle

from lgp_addin.reading import Inputs
from lgp_addin.report import palette
from lgp_addin.report.document import (
    Column,
    Content,
    Document,
    Entry,
    Heading,
    Marker,
    Paragraph,
    Part,
    Plot,
    Points,
    Table,
)
from lgp_addin.report.formats import PERCENT, SHARE, axis_range, objective_format
from lgp_addin.report.wording import marked, meanings, portfolio_name
from lgp_engine import Advice, analysis
from lgp_engine.analysis.composition import held_today

_MARKERS: tuple[Marker, ...] = ("circle", "diamond", "square", "triangle")
_HOW = (
    "Each portfolio is marked against the goals that it pursues. The lexicographic method never "
    "gives up any of a higher goal for a lower one. The weighted method takes the least sum of "
    "relative misses, and minmax the least worst one: neither uses your priorities or their "
    "weights."
)


def comparison(inputs: Inputs, advice: Advice) -> Document:
    """Return what each method achieves with each set of goals."""
    problem, options = advice.problem, advice.options
    judged = {portfolio_name(*key): (s.problem, s.weights) for key, s in advice.portfolios.items()}
    if (today := held_today(problem)) is not None:
        judged["Now"] = problem, today
    names, portfolios = list(judged), [weights for _, weights in judged.values()]
    standings = [analysis.standing(*pair) for pair in judged.values()]
    rows: list[list[Content]] = [[goal.objective] for goal in problem.goals]
    for (own, _), standing in zip(judged.values(), standings, strict=True):
        for row, goal, value in zip(rows, own.goals, standing["Achieved"], strict=True):
            row.append(marked(own, goal, value))
    met = [Entry(int(standing["Met"].sum()), tone="strong") for standing in standings]
    rows.append([Entry("Goals met", tone="strong"), *met])
    rows.append(["Holdings", *(int((weights > 0).sum()) for weights in portfolios)])
    rows.append(["Largest holding", *(Entry(weights.max(), PERCENT) for weights in portfolios)])
    mine = (analysis.standing(problem, weights)["Met"].sum() for weights in portfolios)
    rows.append([Entry(cell, tone="strong") for cell in ("Your own goals met", *mine)])
    chosen = portfolio_name(options.method, options.use_goals)
    parts: list[Part] = [
        Paragraph(f'The chosen portfolio is "{chosen}". The others are for comparison.', "lead"),
        Heading("What each portfolio achieves"),
        Table([Column("Objective"), *map(Column, names)], rows, "Result_Comparison"),
        Paragraph(f"{_HOW} {meanings(inputs).text}".strip(), "quiet"),
        *_frontier(advice),
    ]
    return Document("Comparison", "The portfolios side by side", parts)


def _frontier(advice: Advice) -> list[Part]:
    curve, objective, problem = advice.frontier, advice.frontier_objective, advice.problem
    if curve is None or objective is None or curve.empty:
        return []
    format = objective_format(problem, objective)
    shown = {portfolio_name(*key): found.weights for key, found in advice.portfolios.items()}
    if (today := held_today(problem)) is not None:
        shown["Now"] = today
    places = [
        (name, problem.value("Volatility", weights), problem.value(objective, weights))
        for name, weights in shown.items()
    ]
    risks, values = curve["Volatility"].tolist(), curve["Value"].tolist()
    series = [Points("Frontier", risks, values, palette.SILVER, line=True)]
    series += [
        Points(name, [risk], [value], palette.INK if name == "Now" else color, marker=marker)
        for (name, risk, value), color, marker in zip(
            places, cycle(palette.SERIES), cycle(_MARKERS)
        )
    ]
    plot = Plot(
        "scatter",
        f"{objective} against volatility",
        series,
        x_title="Volatility",
        y_title=objective,
        x_format=SHARE,
        y_format=SHARE if format == PERCENT else format,
        x_range=axis_range([*risks, *(place[1] for place in places)]),
        y_range=axis_range([*values, *(place[2] for place in places)]),
    )
    axes = [Column("Volatility", PERCENT), Column(objective, format)]
    points = [
        [f"Point {at}", *point] for at, point in enumerate(zip(risks, values, strict=True), 1)
    ]
    text = (
        f"The Markowitz frontier is the least volatility for each {objective}, with no other goal. "
        "A portfolio's distance from it is the price of the other goals."
    )
    return [
        Heading("The portfolios and the frontier"),
        Paragraph(text, "quiet"),
        plot,
        Table([Column("Portfolio"), *axes], places),
        Table([Column("Frontier"), *axes], points, "Result_Frontier"),
    ]
