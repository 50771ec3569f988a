"""Putting our sheets into a workbook, and touching no more of the rest than that needs."""

import re
from collections.abc import Sequence

from lgp_addin.errors import refusal
from lgp_addin.spreadsheet.grid import Area
from lgp_addin.spreadsheet.sheets import Sheet
from lgp_addin.xlsx import contents
from lgp_addin.xlsx.cells import extent, sheet_data, values_by_row
from lgp_addin.xlsx.chart_defaults import spelt_out
from lgp_addin.xlsx.editing import deselect, forget_calculation_order, forget_results
from lgp_addin.xlsx.frames import frames
from lgp_addin.xlsx.markup import Markup
from lgp_addin.xlsx.package import Package
from lgp_addin.xlsx.references import LAST_COLUMN, LAST_ROW, Range
from lgp_addin.xlsx.styles import NO_STYLES, StyleSheet
from lgp_addin.xlsx.workbook import Tab, Workbook

# Other parts of the workbook point at these, so Excel would have to repair it without them.
_ANCHORED = {
    "table": "a table",
    "tableSingleCells": "an XML map",
    "pivotTable": "a pivot table",
    "slicer": "a slicer",
    "timeline": "a timeline",
}


def blank(names: Sequence[str]) -> Package:
    """Return a new workbook with these sheets, all empty."""
    return frames([Sheet(name, []) for name in names], {})


def draw(package: Package, sheets: Sequence[Sheet]) -> None:
    """Add or refill `sheets` in `package`."""
    book = Workbook(package)
    _require_room(book, sheets)
    values = {sheet.name: values_by_row(sheet) for sheet in sheets}
    framed = Workbook(frames(sheets, values, book.date1904))
    formats = styles_part(book)
    styles = StyleSheet(package.read(formats))
    shown = next((sheet for sheet in sheets if not sheet.hidden), None)
    refilled = [tab for sheet in sheets if (tab := book.tab(sheet.name))]
    others = [tab for tab in book.tabs if tab.part and tab not in refilled]
    links = {}
    for sheet, frame in zip(sheets, framed.tabs, strict=True):
        tab = book.tab(sheet.name)
        if tab is None:
            part = package.add("xl/worksheets/sheet1.xml", b"", "spreadsheetml.worksheet")
            links[sheet.name] = package.link(book.part, "worksheet", part)
        else:
            part = tab.part
            package.unlink(part)
        rows, size = values[sheet.name], extent(sheet)
        markup = framed.package.markup(frame.part)
        head, tail = _around_cells(markup, size, sheet is shown, _code_name(package, tab))
        cells = sheet_data(sheet, rows, styles, book.date1904)
        package.put(part, b"".join([head, b"<sheetData>", *cells, b"</sheetData>", tail]))
        _copy_charts(framed.package, frame.part, package, part, book.date1904)
    package.put(formats, styles.edited())
    contents.list_sheets(book, sheets, links, shown)
    if shown is not None:
        for tab in others:
            deselect(package, tab)
    forget_calculation_order(book, refilled)
    whole = Area(1, 1, LAST_ROW, LAST_COLUMN)
    forget_results(book, others, [Range(sheet.name, whole) for sheet in sheets])


def _require_room(book: Workbook, sheets: Sequence[Sheet]) -> None:
    for sheet in sheets:
        tab = book.tab(sheet.name)
        if tab is None and book.is_locked:
            raise refusal(
                f"The workbook's structure is protected, so the sheet {sheet.name} cannot be "
                "added. Turn off Review > Protect Workbook."
            )
        if tab is not None and tab.kind != "worksheet":
            raise refusal(f"The name of the sheet {tab.name} is needed for results. Rename it.")
        for link in book.package.links(tab.part) if tab else ():
            if link.kind in _ANCHORED:
                raise refusal(
                    f"The sheet {sheet.name} is rewritten, and {_ANCHORED[link.kind]} on it "
                    "would be lost. Move that to a sheet of your own."
                )
        for name in sheet.names:
            if name.lower() in book.tables:
                raise refusal(f"The name of the table {name} is needed for results. Rename it.")


def styles_part(book: Workbook) -> str:
    """Return the part that holds the cell formats, adding one if there is none."""
    for part in book.package.linked(book.part, "styles"):
        return part
    part = book.package.add("xl/styles.xml", NO_STYLES, "spreadsheetml.styles")
    book.package.link(book.part, "styles", part)
    return part


def _code_name(package: Package, tab: Tab | None) -> str:
    """Return the name by which the workbook's macros know a sheet."""
    if tab is None:
        return ""
    with package.open(tab.part) as part:
        found = re.search(rb'sheetPr\s[^>]*?codeName="([^"]*)"', part.read(8192))
    return found[1].decode() if found else ""


def _around_cells(frame: Markup, size: Area, selected: bool, code_name: str) -> tuple[bytes, bytes]:
    for dimension in frame.root.all("dimension"):
        frame.set(dimension, ref=size.address().replace("$", ""))
    for view in frame.root.all("sheetViews", "sheetView"):
        frame.set(view, tabSelected=int(selected))
    for properties in frame.root.all("sheetPr") if code_name else ():
        frame.set(properties, codeName=code_name)
    head, tail = re.split(rb"<sheetData/>|<sheetData>.*</sheetData>", frame.edited(), flags=re.S)
    return head, tail


def _copy_charts(source: Package, origin: str, package: Package, part: str, date1904: bool) -> None:
    for link in source.links(origin):
        content = source.read(link.part)
        if link.kind == "chart":
            content = spelt_out(content, date1904)
        kind = "drawingml.chart" if link.kind == "chart" else "drawing"
        copy = package.add(link.part, content, kind)
        package.link(part, link.kind, copy, link.id)
        _copy_charts(source, link.part, package, copy, date1904)
