"""The few changes that are made to the analyst's own sheets."""

import io
import re
from collections.abc import Sequence

from lgp_addin.errors import refusal
from lgp_addin.spreadsheet.grid import Area, Place, column_letters
from lgp_addin.spreadsheet.sheets import Value
from lgp_addin.xlsx.cells import cell
from lgp_addin.xlsx.contents import calculate_on_opening
from lgp_addin.xlsx.formulas import StoredFormula, dependents, formulas_of, tabs_in_reach
from lgp_addin.xlsx.markup import Markup
from lgp_addin.xlsx.package import Package
from lgp_addin.xlsx.references import Range
from lgp_addin.xlsx.rows import cells_of, rows_of
from lgp_addin.xlsx.workbook import Tab, Workbook

_SELECTED = re.compile(rb"""\stabSelected=["'](?:1|true)["']""")
_HEAD = 65_536  # a sheet's view comes before its cells, well within this many bytes


def write_cell(package: Package, place: Place, value: Value) -> None:
    """Set one cell, keeping its format."""
    book = Workbook(package)
    tab = book.tab(place.sheet)
    if tab is None or tab.kind != "worksheet":
        raise refusal(f"There is no worksheet named {place.sheet}.")
    markup = package.markup(tab.part)
    rows = next(markup.root.all("sheetData"))
    number, row, next_row = 0, None, None
    for each in rows.all("row"):
        number = int(each.get("r") or number + 1)
        if number >= place.row:
            row, next_row = (each, None) if number == place.row else (None, each)
            break
    later = (
        [(column, each) for column, each in cells_of(row) if column >= place.column] if row else []
    )
    old = later[0][1] if later and later[0][0] == place.column else None
    formula = old and old.find("f")
    if formula and formula.get("ref"):
        raise refusal(f"{place} starts a formula that other cells share. Change it by hand.")
    style = int(old.get("s", "0")) if old else 0
    new = cell(place.row, column_letters(place.column), value, style, book.date1904)
    if row is None:
        markup.append(rows, f'<row r="{place.row}">{new}</row>', before=next_row)
    else:
        markup.append(row, new, before=later[0][1] if later else None)
    if old:
        markup.remove(old)
    package.put(tab.part, markup.edited())
    if formula:
        forget_calculation_order(book, [tab])
    settings = package.markup(book.part)
    calculate_on_opening(settings)
    package.put(book.part, settings.edited())
    changed = Range(tab.name, Area(place.row, place.column, place.row, place.column))
    forget_results(book, book.worksheets, [changed])


def deselect(package: Package, tab: Tab) -> None:
    """Unselect a sheet's tab. With two tabs selected, Excel types into both sheets."""
    with package.open(tab.part) as part:
        head = part.read(_HEAD)
        cells = head.find(b"sheetData")
        found = _SELECTED.search(head, 0, cells if cells >= 0 else len(head))
        if found:
            package.put(tab.part, head[: found.start()] + head[found.end() :] + part.read())


def forget_calculation_order(book: Workbook, tabs: Sequence[Tab]) -> None:
    """Take these sheets out of the calculation chain, which must list no cell without a formula."""
    gone = {tab.id for tab in tabs}
    for link in book.package.links(book.part) if gone else ():
        if link.kind != "calcChain":
            continue
        chain = book.package.markup(link.part)
        sheet, removed = "", 0
        for entry in chain.root.all("c"):
            sheet = entry.get("i", sheet)  # an entry without a sheet is on that of the one before
            if sheet in gone:
                chain.remove(entry)
                removed += 1
        if removed == sum(1 for _ in chain.root.all("c")):
            book.package.unlink(book.part, link.id)
        elif removed:
            book.package.put(link.part, chain.edited())


def forget_results(book: Workbook, tabs: Sequence[Tab], changed: Sequence[Range]) -> None:
    """Drop the saved values of the formulas on `tabs` that depend on what has changed.

    A viewer that does not calculate then shows nothing, not the last run's number, and
    LibreOffice, which trusts saved values, computes these anew.
    """
    worksheets = [tab for tab in tabs if tab.kind == "worksheet"]
    near = tabs_in_reach(book, worksheets, (each.sheet for each in changed))
    stale = dependents(book, formulas_of(book, near), changed) if near else []
    for tab in near:
        if own := [formula for formula in stale if formula.range.sheet == tab.name]:
            book.package.put(tab.part, _without_values(book.package.read(tab.part), own))


def _without_values(data: bytes, formulas: Sequence[StoredFormula]) -> bytes:
    # By row and column: whether a cell without a formula of its own is a result too, of an array.
    stale: dict[int, dict[int, bool]] = {}
    for formula in formulas:
        area = formula.range.area
        columns = dict.fromkeys(range(area.left, area.right + 1), not formula.is_filled)
        for number in range(area.top, area.bottom + 1):
            stale.setdefault(number, {}).update(columns)
    pieces, done = [], 0
    for row in rows_of(io.BytesIO(data)):
        if row.number not in stale:
            continue
        markup = Markup(row.xml)
        for column, each in cells_of(markup.root):
            if column in stale[row.number] and (stale[row.number][column] or each.find("f")):
                for value in each.all("v"):
                    markup.remove(value)
                markup.set(each, t=None, vm=None)
        pieces += [data[done : row.offset], markup.edited()]
        done = row.offset + len(row.xml)
    return b"".join([*pieces, data[done:]])
