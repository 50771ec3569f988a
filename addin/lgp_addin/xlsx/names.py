"""Defined names and tables as grids."""

import re
from dataclasses import replace

from lgp_addin.errors import refusal
from lgp_addin.spreadsheet.edits import Extent
from lgp_addin.spreadsheet.grid import Cell, Grid, Place
from lgp_addin.xlsx.formulas import formula_cells
from lgp_addin.xlsx.references import Range, parse_range, ranges_in
from lgp_addin.xlsx.values import Values
from lgp_addin.xlsx.workbook import Workbook

# A range that grows with its data: OFFSET(A1, ...) or A1:INDEX(...).
_GROWING = re.compile(r"^OFFSET\(|:INDEX\(", re.IGNORECASE)


def first_cells(book: Workbook) -> dict[str, Place | None]:
    """Return each name and table with its first cell; for a range that grows, its anchor."""
    found: dict[str, Place | None] = {}
    for name in book.names:
        chosen = book.definitions(name.name)[0]
        if not name.name.startswith("_xl"):  # print areas, filters and the like
            cells = book.resolve(chosen.formula) or _anchor(book, chosen.formula)
            found[chosen.name] = _corner(cells) if cells else None
    for table in book.tables.values():
        found = {name: cell for name, cell in found.items() if name.lower() != table.name.lower()}
        found[table.name] = _corner(table.range)
    return found


def named_grid(values: Values, name: str) -> Grid:
    table = values.book.tables.get(name.lower())
    cells = table.range if table else _range(values, name)
    area = cells.area
    totals = table.total_rows if table else 0
    # One cell is no table to type under, and a formula there could cost a whole calculation.
    under = (area.top, area.left) != (area.bottom, area.right)
    rows = values.rows(cells.sheet, replace(area, bottom=area.bottom + totals + under))
    height = area.bottom - area.top + 1
    below = rows[height + totals] if len(rows) > height + totals else ()
    del rows[height:]
    top = area.top
    if table and not table.has_header:
        header: list[Cell] = list(table.columns)
        rows, top = [header[: len(rows[0])] if rows else header, *rows], top - 1
    return Grid(name, rows, cells.sheet, top, area.left, below, values.book.date1904)


def extent(values: Values, name: str) -> Extent:
    """Return the whole of a name or table, and the formulas on its sheet."""
    book = values.book
    table = book.tables.get(name.lower())
    cells = table.range if table else _range(values, name)
    tabs = [tab for tab in book.worksheets if tab.name == cells.sheet]
    formulas = formula_cells(book, tabs[0])
    if table:
        return Extent(cells.sheet, cells.area, "table", formulas)
    plain = parse_range(book.definitions(name)[0].formula)
    return Extent(cells.sheet, cells.area, "name" if plain else "computed", formulas)


def _corner(cells: Range) -> Place:
    return Place(cells.sheet, cells.area.top, cells.area.left)


def _anchor(book: Workbook, formula: str) -> Range | None:
    if not _GROWING.search(formula) or "#REF!" in formula:
        return None
    anchor = next(ranges_in(formula, ""), None)
    return anchor if anchor and book.tab(anchor.sheet) else None


def _range(values: Values, name: str) -> Range:
    definitions = values.book.definitions(name)
    if not definitions:
        raise refusal(f"There is no range named {name}. Define it in Formulas > Name Manager.")
    if len(definitions) > 1:
        sheets = " and ".join(str(each.scope) for each in definitions)
        raise refusal(
            f"The name {name} is defined on {sheets}, and it cannot be told which is meant. "
            "Keep one in Formulas > Name Manager."
        )
    formula = definitions[0].formula
    cells = values.book.resolve(formula)
    if cells is None and _anchor(values.book, formula):
        cells = values.calculation.range_of(formula)
    if cells is None:
        raise refusal(
            f"The name {name} refers to {formula}, which is not one block of cells in this "
            "workbook. Point it at the table, header row included, in Formulas > Name Manager."
        )
    return cells
