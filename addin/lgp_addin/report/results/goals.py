"""The investor's goals and the revised ones, within the ranges that can be attained."""

import math
from collections.abc import Collection, Sequence

import pandas as pd

from lgp_addin.reading import Inputs
from lgp_addin.report import palette
from lgp_addin.report.document import (
    Column,
    Content,
    Document,
    Entry,
    Heading,
    Paragraph,
    Plot,
    Points,
    Table,
)
from lgp_addin.report.formats import counted, listed, objective_format, show, sided
from lgp_addin.report.wording import meanings
from lgp_engine import Goal, Problem, Revision

_WHY = (
    "Best and worst are what any portfolio within the limits can reach. A goal's ambition is its "
    "place between them. Revision finds the goals nearest to yours that can each be reached, and "
    "that ask no more of a lower priority than of a higher one."
)


def revised_goals(
    inputs: Inputs,
    problem: Problem,
    ranges: pd.DataFrame,
    revision: Revision,
    met: Collection[Goal] = (),
) -> Document:
    """Return each goal beside its revised value and its objective's best and worst.

    The revision of a goal that is `met` as it stands is in the table, and is no news.
    """
    rows: list[list[Content]] = []
    changes, ambitions = [], []
    for goal, revised in zip(problem.goals, revision.goals, strict=True):
        name, format = goal.objective, objective_format(problem, goal.objective)
        changed, best = revised != goal, float(ranges["Best"][name])
        news = changed and goal not in met
        goal, revised = (one if one.has_figure else one.at(best) for one in (goal, revised))
        before, after = _degree(ranges, name, goal.value), _degree(ranges, name, revised.value)
        if news:
            changes.append(
                f"{name} from {show(goal.value, format)} to {show(revised.value, format)}"
            )
        ambitions.append((goal.priority, f"{goal.priority}. {name}", before, after))
        rows.append(
            [
                name,
                Entry(ranges["Best"][name], format),
                Entry(ranges["Worst"][name], format),
                Entry(goal.value, sided(format, goal.type)),
                Entry(revised.value, sided(format, goal.type), "strong" if news else None),
                goal.priority,
                _remark(problem, goal, ranges, after - before if changed else 0.0)
                if news or not changed
                else Entry("Met as it stands, so it needs no revision.", tone="quiet"),
            ]
        )
    text = "Your goals fit your priorities as they are: revision changes none."
    if len(met) == len(rows):
        text = "Your goals are all met as they stand, so none needs revising."
    elif changes:
        missed = counted(len(rows) - len(met), "missed goal" if met else "goal")
        text = f"Revision changes {len(changes)} of {missed}"
        text += f": {listed(changes)}." if len(changes) <= 5 else "."
    elif list(revision.goals) != list(problem.goals):
        text = "Revision changes none of the goals that are missed."
    if inputs.options.use_goals == "revised":
        used = "Solve pursues the revised goals. Set Use goals to Mine for your own."
    else:
        used = "Solve pursues your own goals. Set Use goals to Revised for the revised ones."
    columns = [*map(Column, ("Objective", "Best", "Worst", "Goal", "Revised", "Priority"))]
    _, labels, mine, theirs = zip(*sorted(ambitions, key=lambda row: row[0] or 0), strict=True)
    plot = _degree_plot(
        "Ambition, by priority", "Ambition", labels, ("Your goal", mine), ("Revised", theirs)
    )
    parts = (
        Paragraph(text, "lead"),
        Paragraph(used),
        Heading("Goals within their attainable ranges"),
        Table([*columns, Column("Remark", prose=True)], rows, "Result_Goals"),
        Paragraph(f"{_WHY} {meanings(inputs).text}".strip(), "quiet"),
        plot,
    )
    return Document("Goals", "Goals and their revision", parts)


def _remark(problem: Problem, goal: Goal, ranges: pd.DataFrame, raised: float) -> Entry:
    """Say whether a goal is within reach, and what revision did: it `raised` its ambition."""
    name = goal.objective
    if math.isnan(_degree(ranges, name, goal.value)):
        return Entry("The same in every portfolio, so the goal is kept.", tone="quiet")
    nearest = sorted([ranges["Best"][name], goal.value, ranges["Worst"][name]])[1]
    warn = not problem.meets(goal, nearest)
    remarks = ["Your goal is out of reach, even on its own."] * warn
    if raised < 0:
        risky = problem.describe(name).is_risk
        remarks.append("Revision allows more risk than you asked." if risky else "Eased.")
        warn = warn or risky
    elif raised > 0:
        remarks.append("Made more demanding.")
    if not ranges["Proved"][name]:
        remarks.append("The range is the widest found, and is not proved.")
    return Entry(" ".join(remarks) or "Kept.", tone="warning" if warn else "quiet")


def _degree(ranges: pd.DataFrame, objective: str, value: float) -> float:
    """Return how far a value lies from an objective's worst (0) to its best (1): equation 26."""
    best, worst = float(ranges["Best"][objective]), float(ranges["Worst"][objective])
    if abs(best - worst) <= 1e-9 * max(abs(best), abs(worst)):
        return float("nan")
    return (value - worst) / (best - worst)


def _degree_plot(
    title: str,
    x_title: str,
    labels: Sequence[str],
    wanted: tuple[str, Sequence[float]],
    other: tuple[str, Sequence[float]],
) -> Plot:
    """Return bars of two named series. The axis has room for a goal that is beyond reach."""
    return Plot(
        "bar",
        title,
        [
            Points(wanted[0], labels, wanted[1], palette.SILVER),
            Points(other[0], labels, other[1], palette.BLUE),
        ],
        x_title=x_title,
        y_title="From the worst attainable (0%) to the best (100%)",
        y_format="0%",
        y_range=(0.0, 1.25 if any(value > 1.001 for value in wanted[1]) else 1.0),
    )
