"""Weights, priorities and consistency, with the judgments read back in words."""

import pandas as pd

from lgp_addin.reading import ComparisonInputs, Inputs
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
from lgp_addin.report.formats import PERCENT, RATIO, SHARE, listed, show
from lgp_engine.errors import InputError
from lgp_engine.judgments import Weighing, in_words, repairs, weigh
from lgp_engine.judgments.ahp import Consistency


def priorities(
    given: Inputs | ComparisonInputs,
    weights: pd.Series,
    levels: pd.Series,
    weighing: Weighing | None,
) -> Document:
    """Return the order of the objectives and how well the judgments behind it agree."""
    options = given.options
    order = [listed(map(str, levels.index[levels == level])) for level in sorted(set(levels))]
    text = f"First comes {', then '.join(order)}."
    source = "The Priority column gives the order. The weights are its rank-order centroids."
    doubt = ""
    if weighing:
        source = f"The weights come from the judgments by {weighing.method}."
        if isinstance(given, Inputs) and any(goal.priority for goal in given.problem.goals):
            source += " The Priority column overrides the order that they give."
        ratio = weighing.consistency.ratio
        if weighing.consistency.is_within(options.consistency_limit):
            text += f" The judgments agree well enough with each other (CR {ratio:z.3f})."
        elif given.comparisons is not None:
            changes = repairs(given.comparisons, options.random_index)
            doubt = "\n".join(
                [
                    f"The judgments contradict each other (CR {ratio:.3f}, above the limit of "
                    f"{options.consistency_limit:g}), so no portfolio will be made from them.",
                    *(change.text for change in changes),
                ]
            )
    rows = [[str(name), weights[name], levels[name]] for name in weights.index]
    columns = [Column("Objective"), Column("Weight", PERCENT), Column("Priority")]
    bars = Points("Weight", [str(name) for name in weights.index], weights.tolist())
    parts: list[Part] = [
        Paragraph(text, "lead"),
        Paragraph(doubt, "bad"),
        Heading("Weights"),
        Table(columns, rows, "Result_Weights"),
        Paragraph(source, "quiet"),
        Plot("bar", "How much each objective matters", [bars], y_format=SHARE, labels=True),
        Heading("Consistency"),
        _consistency(given, weighing),
    ]
    if given.judges:
        parts += [Heading("Each person's consistency"), _judges(given)]
    if given.comparisons is not None:
        sentences = [[sentence] for sentence in in_words(given.comparisons)]
        whose = "The group's judgments" if given.judges else "Your judgments"
        parts += [
            Heading(f"{whose}, as they were read"),
            Table([Column("Judgment", prose=True)], sentences, "Result_Judgments"),
        ]
    return Document("Priorities", "Priorities", parts)


def _consistency(given: Inputs | ComparisonInputs, weighing: Weighing | None) -> Table:
    measures = ("λmax", "CI", "CR")
    rows: list[list[Content]] = [[name, None, "No comparisons were given."] for name in measures]
    if weighing:
        found, limit = weighing.consistency, given.options.consistency_limit
        rows = [
            ["λmax", found.lambda_max, "The number of objectives, if no two judgments conflict."],
            ["CI", found.index, "Consistency index: 0 if no two judgments conflict."],
            [
                "CR",
                _ratio(found, limit),
                f"Consistency ratio: CI over {show(found.random_index)}, that of random judgments "
                f"({given.options.random_index} table). The limit is {limit:g}.",
            ],
        ]
    columns = [Column("Measure"), Column("Value", RATIO), Column("Meaning", prose=True)]
    return Table(columns, rows, "Result_Consistency")


def _ratio(found: Consistency, limit: float) -> Entry:
    return Entry(found.ratio, tone="good" if found.is_within(limit) else "bad")


def _judges(given: Inputs | ComparisonInputs) -> Table:
    options = given.options
    rows: list[list[Content]] = []
    for name, matrix in given.judges.items():
        try:
            own = weigh(matrix, options.weighting, options.random_index)
        except InputError:
            rows.append([name, None, "Too few judgments for an order of their own."])
            continue
        order = ", ".join(map(str, own.priorities.sort_values(kind="stable").index))
        rows.append([name, _ratio(own.consistency, options.consistency_limit), order])
    columns = [Column("Person"), Column("CR", RATIO), Column("Own order", prose=True)]
    return Table(columns, rows, "Result_Judges")
