"""What LGP_FORECAST and LGP_CHANCE compute."""

from lgp_addin.errors import Fault
from lgp_addin.functions.declaration import Answer, Given
from lgp_addin.reading import read_grids
from lgp_addin.reading.cells.numbers import read_number
from lgp_addin.reading.cells.table import table_of
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.ranges.names import given_grids
from lgp_addin.reading.ranges.outlook import read_outlook
from lgp_addin.reading.ranges.settings import settings_in
from lgp_addin.spreadsheet.grid import Cell, Grid
from lgp_engine import analysis
from lgp_engine.outlook.forecast import EXPECTED_RETURN
from lgp_engine.outlook.plan import plan_notes

# These need a household's holdings, which a forecast neither takes nor depends on.
_ABOUT_HOLDINGS = ("withdrawal", "withdrawal_from", "max_turnover")


def forecast(given: Given) -> Answer:
    goals: list[list[Cell]] = [["Objective", "Type", "Goal"], [EXPECTED_RETURN, "maximise", None]]
    grids = {**given, "Goals": Grid("Goals", goals, "[risk]", 0, 1)}
    inputs = read_grids(grids, ordered=False, unset=_ABOUT_HOLDINGS)
    with inputs.located():
        found = analysis.forecast(inputs.problem)
    rows = [[name, *figures] for name, *figures in found.table.itertuples()]
    notes = dict.fromkeys([*inputs.notes, *found.notes])
    warnings = [Fault(note.text, inputs.place(note.subject)) for note in notes if note.warning]
    return Answer([["Asset", *found.table.columns], *rows], warnings)


def chance(given: Given) -> Answer:
    log = Diagnostics()
    grids = given_grids(given, log)
    settings = settings_in(grids.get("Settings"), log)
    plan = read_outlook(grids, log).get("plan", [])
    if not plan and not log.faults:
        text = "The plan needs the header Name, Type, Amount and From, and a row under it."
        log.refuse(text, given["Plan"].place())
    capital, mean, risk = (_number(given[name], log) for name in ("Capital", "Mean", "Volatility"))
    name = None
    if table := table_of(grids.get("Spending"), log):
        name = table.label(0, 0)
        log.locate("name", lambda _: table.place())
    log.settle()
    log.locate("capital", lambda _: given["Capital"].place())
    year, found = settings.as_of and settings.as_of.year, None
    with log.catching():
        found = analysis.chance(plan, capital, mean, risk, name, settings.inflation, year)
        log.notes += plan_notes(plan, year)
    log.settle()
    warnings = [Fault(note.text, log.place(note.subject)) for note in log.notes if note.warning]
    return Answer([[found]], warnings, headed=False)


def _number(grid: Grid, log: Diagnostics) -> float:
    what, table = f"The {grid.name.lower()}", table_of(grid, log)
    log.locate(grid.name, lambda _: grid.place())
    if table is None or table.cells.size > 1:
        log.refuse(f"{what} must be one number.", grid.place())
        return 0.0
    return read_number(table, 0, 0, what, "refused", log) or 0.0
