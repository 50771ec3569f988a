"""The first result sheet: the answer, then each goal, then the holdings."""

import math
from collections.abc import Sequence
from textwrap import shorten
from typing import Any

import pandas as pd

from lgp_addin.reading import Inputs
from lgp_addin.report import palette
from lgp_addin.report.document import (
    Column,
    Content,
    Document,
    Entry,
    Heading,
    Links,
    Paragraph,
    Part,
    Plot,
    Points,
    Table,
)
from lgp_addin.report.formats import (
    MONEY,
    PERCENT,
    SHARE,
    apart,
    column_format,
    dashed,
    objective_format,
    show,
    sided,
)
from lgp_addin.report.results.headline import against, headline
from lgp_addin.report.results.notes import warning_banner
from lgp_addin.report.results.outlook import (
    behind_the_forecast,
    beside_the_goals,
    chances_chart,
    cost_to_plan,
)
from lgp_addin.report.wording import GOAL_SETS, marked, meanings, reached_format, ticked
from lgp_engine import Advice, Goal, Problem, Trades, analysis
from lgp_engine.analysis.composition import held_today
from lgp_engine.labels import listed
from lgp_engine.notes import Note
from lgp_engine.trades.orders import lost_goals

_CHARTED, _LISTED = 15, 30
_METHODS = {
    "lexicographic": "taken in strict order of priority",
    "weighted": "by the least sum of relative misses (weighted method)",
    "minmax": "by the least worst relative miss (minmax method)",
}


def portfolio(
    inputs: Inputs, advice: Advice, notes: Sequence[Note], trades: Trades | None = None
) -> Document:
    """Return the answer, in words, as a table of goals, as charts and as a list of holdings."""
    problem, weights = advice.chosen, advice.solution.weights
    held = weights[weights > 0]
    held = held[sorted(held.index, key=lambda name: (-round(held[name], 9), str(name)))]
    goals = advice.solution.deviations.to_dict("records")
    pursued = GOAL_SETS[advice.options.use_goals].capitalize()
    today, banner = held_today(problem), warning_banner(notes)
    parts: list[Part] = [
        Paragraph(headline(advice), "lead"),
        banner,
        Heading(f"{pursued}, {_METHODS[advice.options.method]}"),
        _deviations(problem, goals, today),
        *_after_the_orders(problem, weights, trades, banner.text),
        Paragraph(f"{advice.solution.rule} {meanings(inputs).text}".strip(), "quiet"),
        *filter(lambda said: said.text, [beside_the_goals(problem, weights)]),
        Links(),
        _allocation(held, today),
        chances_chart(problem, weights) or _attainment(advice, today),
        Heading("Holdings" if len(held) <= _LISTED else f"The {_LISTED} largest holdings"),
        _holdings(problem, held[:_LISTED]),
    ]
    if len(held) > _LISTED:
        rest = held[_LISTED:]
        text = f"{len(rest):,} more make up {show(rest.sum(), SHARE)}. Allocations lists them all."
        parts.append(Paragraph(text, "quiet"))
    if today is not None and len(sold := today[(today > 0) & (weights == 0)]):
        names = listed(sold.sort_values(ascending=False, kind="stable").index, most=20)
        parts.append(Paragraph(f"No longer held: {names}.", "quiet"))
    if problem.limits:
        parts += [Heading("Limits"), _limits(problem, weights, today)]
    parts += behind_the_forecast(problem, weights)
    return Document("Portfolio", "Portfolio", parts, "answer")


def _after_the_orders(
    problem: Problem, weights: pd.Series, trades: Trades | None, told: str
) -> list[Paragraph]:
    """Say where the orders fall short of the table of goals, which is for the exact weights."""
    lost = lost_goals(problem, trades.objectives) if trades else []
    said = []
    if misses := listed((against(problem, goal, after) for goal, after in lost), len(lost)):
        said.append(f"Once they are rounded and paid for, the orders miss {misses}: see Trades.")
    if (paid := cost_to_plan(problem, weights, trades)) and paid.note.text not in told:
        said.append(paid.note.text)
    return [Paragraph(" ".join(said))] if said else []


def _deviations(problem: Problem, goals: Sequence[Any], today: pd.Series | None) -> Table:
    rows: list[list[Content]] = []
    for goal, asked in zip(goals, problem.goals, strict=True):
        format, achieved = objective_format(problem, goal["Objective"]), goal["Achieved"]
        format = format if goal["Met"] else apart(goal["Goal"], achieved, format)
        rows.append(
            [
                goal["Objective"],
                Entry(goal["Goal"], sided(format, goal["Type"])),
                Entry(achieved, reached_format(problem, asked, achieved), "strong"),
                Entry(goal["Under"], dashed(format)),
                Entry(goal["Over"], dashed(format)),
                goal["Priority"],
                goal["Type"],
                Entry("✓ Met", tone="good") if goal["Met"] else Entry("✗ Missed", tone="bad"),
            ]
        )
    headers = ("Objective", "Goal", "Achieved", "Under", "Over", "Priority", "Type", "Result")
    columns = [Column(header) for header in headers]
    if today is not None:
        columns.append(Column("Now"))
        now = analysis.standing(problem, today)["Achieved"]
        for row, goal, value in zip(rows, problem.goals, now, strict=True):
            row.append(marked(problem, goal, value))
    return Table(columns, rows, "Result_Deviations")


def _allocation(held: pd.Series, today: pd.Series | None) -> Plot:
    title = "Allocation" if len(held) <= _CHARTED else f"The {_CHARTED} largest holdings"
    shown = held[:_CHARTED]
    names = [str(name) for name in shown.index]
    bars = [Points("Weight", names, shown.tolist(), palette.BLUE)]
    if today is not None:
        bars.insert(0, Points("Held now", names, today[shown.index].tolist(), palette.SILVER))
    return Plot("bar", title, bars, x_title="Asset", y_format=SHARE, labels=today is None)


def _attainment(advice: Advice, today: pd.Series | None) -> Plot:
    """Return a bar for each goal that has a figure. It is full if the goal is met."""
    problem, ranges = advice.chosen, advice.ranges
    goals = sorted((g for g in problem.goals if g.has_figure), key=lambda g: g.priority or 0)

    def attained(goal: Goal, weights: pd.Series) -> float:
        achieved = problem.value(goal.objective, weights)
        if problem.meets(goal, achieved):
            return 1.0
        ends = ranges["Best"][goal.objective], ranges["Worst"][goal.objective], achieved
        way = abs(goal.value - (min(ends) if achieved < goal.value else max(ends)))
        return math.floor(100 * (1 - goal.shortfall(achieved) / way)) / 100  # a miss is never 100%

    shares = [attained(goal, advice.solution.weights) for goal in goals]
    labels = [
        f"{goal.priority}. {goal.objective} {'✓' if share == 1 else '✗'}"
        for goal, share in zip(goals, shares, strict=True)
    ]
    series = [Points("Achieved", labels, shares, palette.BLUE)]
    if today is not None:
        series.insert(0, Points("Now", labels, [attained(g, today) for g in goals], palette.SILVER))
    scale = "From the worst attainable (0%) to the goal (100%)"
    return Plot("bar", "Goal attainment", series, "Goal", scale, y_format="0%", y_range=(0.0, 1.0))


def _holdings(problem: Problem, held: pd.Series) -> Table:
    columns = [Column("Asset"), Column("Weight", PERCENT)]
    cells: list[Sequence[Content]] = [
        [str(name) for name in held.index],
        [Entry(weight, tone="strong") for weight in held],
    ]
    if problem.invested:
        columns.append(Column("Amount", MONEY))
        cells.append((held * problem.invested).tolist())
    if problem.current is not None:
        columns.append(Column("Held now", dashed(PERCENT)))
        cells.append(problem.current[held.index].tolist())
    described = [
        " · ".join(cell for cell in row if isinstance(cell, str) and cell)
        for row in problem.assets.loc[held.index].to_numpy(object)
    ]
    if any(described):
        columns.append(Column("Description", prose=True))
        short = (shorten(text, 150, placeholder=" …") for text in described)
        cells.append([Entry(text, tone="quiet") for text in short])
    return Table(columns, list(zip(*cells, strict=True)))


def _limits(problem: Problem, weights: pd.Series, today: pd.Series | None) -> Table:
    """Of a limit on each group, list the groups that are held, now or as proposed."""
    new, old = weights.to_numpy(), None if today is None else today.to_numpy()
    rows: list[list[Content]] = []
    for limit in problem.model.limit_rows:
        reached, now = limit.measure.value(new), 0.0 if old is None else limit.measure.value(old)
        if limit.each and not (reached or now):
            continue
        format, given = PERCENT, problem.limits[limit.row]
        if given.group is None:
            format = column_format(str(given.column), limit.measure.of_assets.tolist())
        bounds = [Entry(bound, format) for bound in (limit.min, limit.max)]
        rows.append([limit.label, *bounds, Entry(reached, format, "strong")])
        if old is not None:
            rows[-1].append(ticked(now, format, limit.holds(old)))
    headers = ["Limit", "Min", "Max", "Achieved"] + ["Now"] * (today is not None)
    return Table([*map(Column, headers)], rows, "Result_Limits")
