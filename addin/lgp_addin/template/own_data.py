"""A new workbook from the analyst's own files, which solves as it is."""

from typing import TYPE_CHECKING, cast

import numpy as np

from lgp_addin.errors import Fault, Refusal
from lgp_addin.reading import read_grids
from lgp_addin.spreadsheet.grid import Cell, Grid
from lgp_addin.spreadsheet.sheets import Sheet
from lgp_addin.template.contents import Contents, Rows, starting_cap
from lgp_addin.template.settings import HOUSEHOLD_SETTINGS
from lgp_addin.template.workbook import sheets
from lgp_engine.problem.catalogue import OBJECTIVES

if TYPE_CHECKING:
    from lgp_addin.importing import Imported

_MOST_GOALS = 7  # 21 comparisons: as many as people answer with care
_MOST_NOTES = 40


def from_data(imported: "Imported") -> list[Sheet]:
    """Return a workbook of the imported data, with starter goals at the equal-weight values."""
    grids = imported.grids()
    tables = {name: cast(Rows, grid.rows) for name, grid in grids.items() if name != "Settings"}
    household: dict[str, Rows] = {
        name: tables.pop(name)[1:] for name in ("Accounts", "Holdings") if name in tables
    }
    types = _goal_types(imported)
    values = _equal_weight_values(imported, grids, types)
    notes = [note.text for note in imported.notes]
    if len(notes) > _MOST_NOTES:
        notes[_MOST_NOTES:] = [f"… and {len(notes) - _MOST_NOTES:,} more, which lgp new printed."]
    return sheets(
        Contents(
            title="From priorities to a portfolio",
            about="This workbook holds your data, and solves as it is. Its goals are examples, "
            "set at what equal weights achieve, and all objectives matter equally. Put in the "
            "investor's own goals and comparisons.",
            assets=tables.pop("Assets"),
            goals=[[name, type, values[name]] for name, type in types.items()],
            judgments=[[1] * later for later in range(len(types) - 1, 0, -1)],
            data=tables,
            settings={
                "Max weight": starting_cap(len(imported.assets)),
                **(HOUSEHOLD_SETTINGS if household else {}),
                **imported.settings,
            },
            starter=True,
            notes=notes,
            tables=household,
        )
    )


def _goal_types(imported: "Imported") -> dict[str, str]:
    """Return the objectives to start with, each with the type of its goal."""
    supported = imported.objectives
    known = [one for one in OBJECTIVES if one.name in supported]
    repeats = {one.with_dividends for one in known}  # one return a period is enough to start with
    risks = {one.name for one in known if one.is_risk}
    types = {name: type for name, type in imported.goal_types.items() if name not in repeats}
    if not supported:
        remedy = "Give --prices or --returns, or --assets with a column of numbers for every asset."
        raise Refusal([Fault(f"These files hold nothing to set a goal on. {remedy}")])
    kept = sorted(types, key=lambda name: name not in risks)[:_MOST_GOALS]
    return {name: types[name] for name in types if name in kept}


def _equal_weight_values(
    imported: "Imported", grids: dict[str, Grid], types: dict[str, str]
) -> dict[str, float]:
    """Read the data just as a solve will, so that the starter goals are met to the last digit."""
    goals: list[list[Cell]] = [["Objective", "Type", "Goal"]]
    goals += [[name, type, 0] for name, type in types.items()]
    problem = read_grids(grids | {"Goals": Grid("Goals", goals)}, ordered=False).problem
    equal = np.full(len(problem.assets), 1 / len(problem.assets))
    return {name: problem.value(name, equal) for name in types}
