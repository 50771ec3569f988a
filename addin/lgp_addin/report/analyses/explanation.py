"""Why each missed goal was missed, and what would have to give."""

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
    Table,
)
from lgp_addin.report.formats import apart, counted, listed, objective_format
from lgp_addin.report.wording import assumptions, meanings, warnings
from lgp_engine import Advice, Note, Problem
from lgp_engine.analysis import Explanation

_OPEN = "The open range is what the limits and the higher goals still allowed when its turn came."
_REVISED = Note(
    "These are the revised goals. To apply a concession, type the revised goals in Goals, and set "
    "Use goals to Mine.",
    warning=True,
)


def explanation_document(inputs: Inputs, advice: Advice, found: Explanation) -> Document:
    """Return what blocks each missed goal, and the least concessions that would meet it."""
    problem = advice.chosen
    misses, revised = found.table, advice.options.use_goals == "revised"
    columns = [Column("Objective"), Column("Blocked by"), Column("Reason", prose=True)]
    rows = misses[[column.header for column in columns]].to_numpy().tolist()
    parts: list[Part] = [
        Paragraph(_answer(problem, misses), "lead"),
        warnings([*found.notes, *([_REVISED] if revised and len(misses) else [])]),
        Table(columns, rows, "Result_Explanation"),
    ]
    if len(found.concessions):
        columns = [Column("Objective"), Column("Blocker"), Column("Concession", prose=True)]
        rows = found.concessions[["Objective", "Blocker", "Advice"]].to_numpy().tolist()
        parts += [Heading("What would have to give"), Table(columns, rows, "Result_Concessions")]
    if len(misses):
        parts += [Heading("What was still open"), _open_ranges(problem, misses)]
        parts.append(assumptions(found.notes, _OPEN, meanings(inputs).text))
    return Document("Explanation", "Why goals were missed", parts)


def _answer(problem: Problem, misses: pd.DataFrame) -> str:
    if misses.empty:
        return "Every goal is met, so nothing has to give."
    names = listed(dict.fromkeys(misses["Objective"]))
    return f"The portfolio misses {len(misses)} of {counted(len(problem.goals), 'goal')}: {names}."


def _open_ranges(problem: Problem, misses: pd.DataFrame) -> Table:
    figures = ("Goal", "Achieved", "Open from", "Open to")
    rows: list[list[Content]] = []
    for miss in misses.to_dict("records"):
        format = apart(miss["Goal"], miss["Achieved"], objective_format(problem, miss["Objective"]))
        rows.append(
            [miss["Objective"], miss["Priority"], *(Entry(miss[f], format) for f in figures)]
        )
    columns = [Column(header) for header in ("Objective", "Priority", *figures)]
    return Table(columns, rows, "Result_Open_Ranges")
