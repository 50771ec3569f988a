"""What if? The variants beside the proposed portfolio."""

import pandas as pd

from lgp_addin.report.document import Column, Content, Document, Entry, Heading, Paragraph, Table
from lgp_addin.report.formats import PERCENT, SHARE, WHOLE, counted, dashed, objective_format
from lgp_addin.report.wording import marked, warnings
from lgp_engine import Problem
from lgp_engine.analysis import Variants
from lgp_engine.analysis.variants import PROPOSED

_READING = (
    "A tick or a cross is against the variant's own goal. Differs by is the share of a portfolio "
    "that is not in the proposed one. The trade list is for the proposed portfolio: to take up a "
    "variant, make its changes in Goals and Settings, and solve again."
)


def variants_document(problem: Problem, found: Variants) -> Document:
    """Return what each variant of `problem` achieves, what it holds, and what it changes."""
    problems = {PROPOSED: problem} | {each.name: each.problem for each in found.variants}
    figures, weights = found.figures, found.weights
    rows: list[list[Content]] = [
        [str(name), *(_entry(problem, problems[str(c)], str(name), v) for c, v in values.items())]
        for name, values in figures.iterrows()
    ]
    rows.append(["Goals met", *(_score(problems[name], found, name) for name in problems)])
    held = weights[(weights > 0).any(axis=1)]
    held = held.loc[held.round(9).sort_values(list(problems), ascending=False, kind="stable").index]
    changes: list[list[Content]] = [[each.name, Entry(each.changes)] for each in found.variants]
    parts = (
        Paragraph(f"The proposed portfolio beside {counted(len(changes), 'variant')}.", "lead"),
        warnings(found.notes),
        Table([Column("Figure"), *map(Column, problems)], rows, "Result_Variants"),
        Paragraph(_READING, "quiet"),
        Heading("What each variant changes"),
        Table([Column("Variant"), Column("Changes", prose=True)], changes),
        Heading("Holdings"),
        Table(
            [Column("Asset"), *(Column(name, dashed(PERCENT)) for name in problems)],
            [[str(asset), *values] for asset, *values in held.itertuples()],
            "Result_Variants_Weights",
        ),
    )
    return Document("Variants", "Variants", parts)


def _entry(proposed: Problem, own: Problem, name: str, value: float) -> Entry:
    goals = [goal for goal in own.goals if goal.objective == name]
    if goals and not pd.isna(value):
        return marked(own, min(goals, key=lambda goal: own.meets(goal, value)), value)
    format = {"Holdings": WHOLE, "Differs by": dashed(SHARE)}.get(name)
    return Entry(value, format or objective_format(proposed, name))


def _score(problem: Problem, found: Variants, name: str) -> Entry:
    if (solution := found.solutions[name]) is None:
        return Entry("No portfolio", tone="bad")
    values = problem.evaluate(solution.weights)
    met = sum(problem.meets(goal, values[goal.objective]) for goal in problem.goals)
    return Entry(f"{met} of {len(problem.goals)}", tone="strong")
