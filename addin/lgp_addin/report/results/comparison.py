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
    Tone,
)
from lgp_addin.report.formats import PERCENT, SHARE, axis_range, objective_format, prefixed
from lgp_addin.report.wording import meanings, portfolio_name
from lgp_engine import Advice

_MARKERS: tuple[Marker, ...] = ("circle", "diamond", "square", "triangle")
_HOW = (
    "Each portfolio is marked against its own goals. The lexicographic method never gives up "
    "any of a higher goal for a lower one. The weighted method takes the least sum of relative "
    "misses, and minmax the least worst one: neither uses your priorities or their weights."
)


def comparison(inputs: Inputs, advice: Advice) -> Document:
    """Return what each method achieves with each set of goals."""
    problem, options = advice.problem, advice.options
    solutions = advice.portfolios.values()
    rows: list[list[Content]] = []
    for at, goal in enumerate(problem.goals):
        format = objective_format(problem, goal.objective)
        results = (solution.deviations.iloc[at] for solution in solutions)
        marks: dict[bool, tuple[str, Tone]] = {
            True: (prefixed("✓", format), "good"),
            False: (prefixed("✗", format), "bad"),
        }
        rows.append([goal.objective, *(Entry(r["Achieved"], *marks[r["Met"]]) for r in results)])
    met = [Entry(int(s.deviations["Met"].sum()), tone="strong") for s in solutions]
    rows.append([Entry("Goals met", tone="strong"), *met])
    rows.append(["Holdings", *(int((s.weights > 0).sum()) for s in solutions)])
    rows.append(["Largest holding", *(Entry(s.weights.max(), PERCENT) for s in solutions)])
    names = [portfolio_name(*key) for key in advice.portfolios]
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
    places = [
        (
            portfolio_name(*key),
            problem.value("Volatility", weights),
            problem.value(objective, weights),
        )
        for key, weights in ((key, found.weights) for key, found in advice.portfolios.items())
    ]
    risks, values = curve["Volatility"].tolist(), curve["Value"].tolist()
    series = [Points("Frontier", risks, values, palette.SILVER, line=True)]
    series += [
        Points(name, [risk], [value], color, marker=marker)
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
