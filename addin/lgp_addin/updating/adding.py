"""Add a table: a new sheet for an optional range, or the hidden one that the workbook has."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from lgp_addin.errors import Fault, Refusal, refusal
from lgp_addin.reading import SETTINGS, input_grids, setting_place
from lgp_addin.reading.cells.headers import word
from lgp_addin.reading.cells.table import as_label, table_of
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.ranges.assets import header_row
from lgp_addin.reading.ranges.goals import read_goals
from lgp_addin.reading.ranges.names import HEADERS, given_grids
from lgp_addin.report.formats import counted
from lgp_addin.report.publish import mark_out_of_date, own_sheets
from lgp_addin.spreadsheet.grid import Area, Grid, Place
from lgp_addin.spreadsheet.host import Host
from lgp_addin.spreadsheet.sheets import Formula, Value
from lgp_addin.template.forms import Listing, as_input
from lgp_addin.template.settings import HOUSEHOLD_SETTINGS
from lgp_addin.template.tables import TABLES, OptionalTable, Surroundings
from lgp_addin.updating.draft import Drafts, own_name
from lgp_addin.updating.settings import write_settings
from lgp_engine.labels import did_you_mean, label_key, listed

_SPARE = 100  # rows or columns that a drop-down list covers beyond today's


@dataclass(frozen=True)
class AddedTable:
    """Where the table starts, and a sentence on what was done."""

    place: Place
    message: str


def table_named(name: str) -> OptionalTable:
    """Return one of `TABLES`, however its name is spelt."""
    for table in TABLES:
        if label_key(table.name) == label_key(name):
            return table
    names = [table.name for table in TABLES]
    hint = did_you_mean(name, names) or f" The tables are {listed(names, len(names))}."
    raise refusal(f'There is no table "{name}".{hint}')


def add_table(host: Host, name: str) -> AddedTable:
    """Give a workbook one of the optional tables. One that it has already is only shown."""
    table = table_named(name)
    drafts = Drafts(host, input_grids(host))
    if own := own_name(host, table.name):
        added = _show(drafts, table, host.grid(own))
    else:
        sheet = as_input(table.sheet(surroundings(drafts.grids)))
        area, title = sheet.names[table.name], drafts.add_sheet(sheet)
        added = AddedTable(Place(title, area.top, area.left), f"Added the sheet {title}.")
        if absent := lacking_settings(drafts, table):
            write_settings(drafts, absent)
            added = replace(
                added, message=f"{added.message} Its settings are at the end of Settings."
            )
    drafts.apply()
    if not own:  # the results' own formulas watch only the ranges that there were
        mark_out_of_date(host, own_sheets(host, drafts.grids.values()).values())
    return added


def lacking_settings(drafts: Drafts, table: OptionalTable) -> dict[str, Value]:
    """Return the settings that go with a table and have no row yet, with their defaults."""
    grid = drafts.grids.get("Settings")
    return {n: v for n, v in table.settings.items() if not (grid and setting_place(grid, n))}


def _show(drafts: Drafts, table: OptionalTable, grid: Grid) -> AddedTable:
    words = {word(as_label(cell)) for row in grid.rows[:10] for cell in row}
    foreign = table.name in HEADERS and table.name not in given_grids(drafts.grids, Diagnostics())
    if foreign or (table.fields and len(words.intersection(map(word, table.headers))) < 2):
        text = (
            f"The name {table.name} is in use for this range, which lacks LGP's header "
            f"({', '.join(table.headers)}). Rename it in Formulas > Name Manager, and try again."
        )
        raise Refusal([Fault(text, grid.place())])
    drafts.shown.append(str(grid.sheet))
    message = f"The workbook has {table.name} already, on the sheet {grid.sheet}, which is shown."
    if table.name == "Settings":
        absent = [one.name for one in SETTINGS if setting_place(grid, one.name) is None]
        if drafts.grids.keys().isdisjoint(("Accounts", "Holdings")):
            absent = [name for name in absent if name not in HOUSEHOLD_SETTINGS]
        write_settings(drafts, dict.fromkeys(absent))
        message = f"Added {counted(len(absent), 'setting')} to Settings." if absent else message
    return AddedTable(grid.place(), message)


def surroundings(grids: Mapping[str, Grid]) -> Surroundings:
    """Return the objectives of a workbook, and the cells that can fill drop-down lists."""
    goals = read_goals(grids.get("Goals"), Diagnostics())
    lists = {}
    for name, grid in grids.items():
        if name in ("Prices", "Returns", "Highs") or not (table := table_of(grid, Diagnostics())):
            continue
        corner, last = table.place(header_row(table), 0), table.place(-1, -1)
        if name == "Goals" and goals:
            corner = goals.records.header.place(0, goals.records.columns["Objective"])
        row, column = corner.row, corner.column
        # Other tables may lie beside this one, unless it has its sheet to itself.
        spare = _SPARE if sum(other.sheet == grid.sheet for other in grids.values()) == 1 else 0
        for across, area in (
            (False, Area(row + 1, column, max(last.row + spare, row + 1), column)),
            (True, Area(row, column + 1, row, max(last.column + spare, column + 1))),
        ):
            lists[Listing(name, across)] = Formula(f"={area.address(grid.sheet)}")
    return Surroundings(goals.distinct_objectives if goals else [], lists)
