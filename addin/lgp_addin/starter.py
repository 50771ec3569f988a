"""Telling a new workbook's starter goals from goals that someone has chosen."""

from math import isclose

from lgp_addin.report.formats import listed
from lgp_addin.spreadsheet.grid import Grid
from lgp_engine.labels import label_key
from lgp_engine.notes import Note

STARTER = "Starter"  # the column of Goals that remembers each goal as it was first written


def starter_notes(goals: Grid) -> list[Note]:
    """Return a warning that names the goals which nobody has edited, if there are any."""
    header = [label_key(cell) for cell in goals.rows[0]]
    wanted = [label_key(name) for name in ("Objective", "Goal", STARTER)]
    if not set(wanted) <= set(header):
        return []
    rows = ([row[header.index(name)] for name in wanted] for row in goals.rows[1:])
    untouched = [
        str(objective)
        for objective, goal, starter in rows
        if isinstance(goal, int | float) and isinstance(starter, int | float)
        if isclose(goal, starter, rel_tol=1e-12)
    ]
    if not untouched:
        return []
    many = len(untouched) > 1
    text = (
        f"The goal{'s' if many else ''} for {listed(untouched)} "
        f"{'are examples' if many else 'is an example'}: what equal weights achieve. "
        "Type the investor's own in Goals."
    )
    return [Note(text, warning=True)]
