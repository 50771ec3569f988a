"""The first sheet: what to hold, and which goals that meets."""

from collections.abc import Sequence
from textwrap import shorten
from typing import Any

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
    MONEY,
    PERCENT,
    SHARE,
    apart,
    column_format,
    counted,
    dashed,
    listed,
    objective_format,
    show,
    sided,
)
from lgp_addin.report.results.goals import degree, degree_plot
from lgp_addin.report.results.notes import warning_banner
from lgp_addin.report.wording import GOAL_SETS, meanings
from lgp_engine import Advice, Problem
from lgp_engine.notes import Note

_CHARTED, _LISTED, _NAMED_MISSES = 15, 30, 3
_METHODS = {
    "lexicographic": "taken in strict order of priority",
    "weighted": "by the least sum of relative misses (weighted method)",
    "minmax": "by the least worst relative miss (minmax method)",
}


def portfolio(inputs: Inputs, advice: Advice, notes: Sequence[Note]) -> Document:
    """Return the answer, in words, as a table of goals, as charts and as a list of holdings."""
    problem, weights = advice.chosen, advice.solution.weights
    held = weights[weights > 0]
    held = held[sorted(held.index, key=lambda name: (-round(held[name], 9), str(name)))]
    goals = advice.solution.deviations.to_dict("records")
    pursued = GOAL_SETS[advice.options.use_goals].capitalize()
    parts: list[Part] = [
        Paragraph(_answer(problem, held, goals), "lead"),
        warning_banner(notes),
        Heading(f"{pursued}, {_METHODS[advice.options.method]}"),
        _deviations(problem, goals),
        meanings(inputs),
        _allocation(held),
        _attainment(advice.ranges, goals),
        Heading("Holdings" if len(held) <= _LISTED else f"The {_LISTED} largest holdings"),
        _holdings(problem, held[:_LISTED]),
    ]
    if len(held) > _LISTED:
        rest = held[_LISTED:]
        text = f"{len(rest):,} more make up {show(rest.sum(), SHARE)}. Allocations lists them all."
        parts.append(Paragraph(text, "quiet"))
    if problem.limits:
        parts += [Heading("Limits"), _limits(problem, weights)]
    return Document("Portfolio", "Portfolio", parts)


def _answer(problem: Problem, held: pd.Series, goals: Sequence[Any]) -> str:
    missed = sorted((goal for goal in goals if not goal["Met"]), key=lambda goal: goal["Priority"])
    if missed:
        score = f"{len(goals) - len(missed)} of {counted(len(goals), 'goal')}"
    else:
        score = {1: "the goal", 2: "both goals"}.get(len(goals), f"all {len(goals)} goals")
    text = (
        f"The portfolio holds {len(held):,} of {counted(len(problem.assets), 'asset')} "
        f"and meets {score}."
    )
    misses = []
    for goal in missed[:_NAMED_MISSES]:
        format = _format(problem, goal)
        achieved, wanted = show(goal["Achieved"], format), show(goal["Goal"], format)
        misses.append(f"{goal['Objective']} ({achieved} against {goal['Type']} {wanted})")
    if len(missed) > _NAMED_MISSES:
        misses.append(f"{len(missed) - _NAMED_MISSES} more")
    return f"{text} It misses {listed(misses)}." if misses else text


def _format(problem: Problem, goal: Any) -> str:
    """Return a goal's format, fine enough that a miss can be seen."""
    format = objective_format(problem, goal["Objective"])
    return format if goal["Met"] else apart(goal["Goal"], goal["Achieved"], format)


def _deviations(problem: Problem, goals: Sequence[Any]) -> Table:
    rows: list[list[Content]] = []
    for goal in goals:
        format = _format(problem, goal)
        rows.append(
            [
                goal["Objective"],
                Entry(goal["Goal"], sided(format, goal["Type"])),
                Entry(goal["Achieved"], format, "strong"),
                Entry(goal["Under"], dashed(format)),
                Entry(goal["Over"], dashed(format)),
                goal["Priority"],
                goal["Type"],
                Entry("✓ Met", tone="good") if goal["Met"] else Entry("✗ Missed", tone="bad"),
            ]
        )
    headers = ("Objective", "Goal", "Achieved", "Under", "Over", "Priority", "Type", "Result")
    return Table([Column(header) for header in headers], rows, "Result_Deviations")


def _allocation(held: pd.Series) -> Plot:
    title = "Allocation" if len(held) <= _CHARTED else f"The {_CHARTED} largest holdings"
    shown = held[:_CHARTED]
    bars = Points("Weight", [str(name) for name in shown.index], shown.tolist())
    return Plot("bar", title, [bars], x_title="Asset", y_format=SHARE, labels=True)


def _attainment(ranges: pd.DataFrame, goals: Sequence[Any]) -> Plot:
    ordered = sorted(goals, key=lambda goal: goal["Priority"])
    labels = [f"{g['Priority']}. {g['Objective']} {'✓' if g['Met'] else '✗'}" for g in ordered]
    wanted, achieved = (
        [degree(ranges, goal["Objective"], goal[column]) for goal in ordered]
        for column in ("Goal", "Achieved")
    )
    title = "Goal attainment"
    return degree_plot(title, title, labels, ("Goal", wanted), ("Achieved", achieved))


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


def _limits(problem: Problem, weights: pd.Series) -> Table:
    # Both sides of a row limit the same figure, so either will do.
    sides = {
        c.subject.row: c for c in problem.model.mandate.constraints if c.subject.part == "limits"
    }
    rows: list[list[Content]] = []
    for row, limit in enumerate(problem.limits):
        name, reached = (
            problem.model.data.assets.header(limit.column),
            sides[row].value(weights.to_numpy()),
        )
        what, format = f"{name}: {limit.group}", PERCENT
        if limit.group is None:
            what, format = (
                f"Average {name}",
                column_format(str(name), problem.assets[name].astype(float).tolist()),
            )
        bounds = [Entry(bound, format) for bound in (limit.min, limit.max)]
        rows.append([what, *bounds, Entry(reached, format, "strong")])
    return Table([Column(h) for h in ("Limit", "Min", "Max", "Achieved")], rows, "Result_Limits")
