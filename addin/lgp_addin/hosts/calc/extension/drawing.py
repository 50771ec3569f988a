"""Drawing sheets from their plans, in whole blocks."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import Any

import uno

from .charts import add_chart
from .office import assign, cells_at, create, format_key

EVERYTHING = 1023  # all of com.sun.star.sheet.CellFlags
OUR_NAMES = ("result_", "lgp_")


class LockedError(Exception):
    """The document may not be changed. The message gives the cause and the remedy."""


def draw(context: Any, document: Any, plans: list) -> None:
    """Add or refill the sheets, and show the first."""
    sheets = document.getSheets()
    new = [plan["name"] for plan in plans if not sheets.hasByName(plan["name"])]
    require_unlocked(document, plans, bool(new))
    with unwatched(document):
        # Sheets and names come first, because formulas refer to them.
        for name in new:
            sheets.insertNewByName(name, sheets.getCount())
        drawn = [(sheets.getByName(plan["name"]), plan) for plan in plans]
        for sheet, plan in drawn:
            if plan["name"] not in new:
                _empty(sheet)
        _set_names(document, drawn)
        for sheet, plan in drawn:
            _fill(document, sheet, plan)
        # Only now do rows have their final heights, which the charts' places depend on.
        for sheet, plan in drawn:
            for chart in plan["charts"]:
                add_chart(context, sheet, chart)
            _set_view(context, document, sheet, plan, plan["name"] in new)
        shown = [sheet for sheet, plan in drawn if not plan["hidden"]]
        if shown:
            document.getCurrentController().setActiveSheet(shown[0])


def write(document: Any, sheet: Any, block: dict) -> None:
    """Change one cell, unless it is protected."""
    _require_writable(document)
    cell = cells_at(sheet, block["area"])
    if sheet.isProtected() and cell.CellProtection.IsLocked:
        raise LockedError(_protected(sheet))
    _put(document, sheet, block)


def _require_writable(document: Any) -> None:
    if document.isReadonly():
        raise LockedError(
            "This workbook is open read-only. Choose Edit > Edit Mode, or save a copy, "
            "and try again."
        )


def require_unlocked(document: Any, plans: list, adding: bool) -> None:
    """Calc passes over most changes to locked things in silence, so look before starting."""
    _require_writable(document)
    if adding and document.isProtected():
        raise LockedError(
            "The workbook's structure is protected, so LGP cannot add its sheets. "
            "Switch off Tools > Protect Spreadsheet Structure and try again."
        )
    names = {plan["name"].lower() for plan in plans}
    for sheet in document.getSheets():
        if sheet.getName().lower() in names and sheet.isProtected():
            raise LockedError(_protected(sheet))


def _protected(sheet: Any) -> str:
    return (
        f"The sheet '{sheet.getName()}' is protected, so LGP cannot write to it. "
        "Switch off Tools > Protect Sheet there and try again."
    )


@contextlib.contextmanager
def unwatched(document: Any) -> Iterator[None]:
    """Keep the screen still, and end the history of changes as a macro does in Excel.

    Calc cannot undo a drawing whole: it would leave parts of two results, or crash.
    """
    recorded = document.IsUndoEnabled
    document.IsUndoEnabled = False
    document.lockControllers()
    try:
        yield
    finally:
        document.unlockControllers()
        document.IsUndoEnabled = recorded
        document.getUndoManager().reset()


def _empty(sheet: Any) -> None:
    used = sheet.createCursor()
    used.gotoEndOfUsedArea(True)
    used.merge(False)
    sheet.clearContents(EVERYTHING)  # charts too: Charts.removeByName crashes while undo is off
    columns = sheet.getColumns()
    used.getColumns().Width = columns.getByIndex(columns.getCount() - 1).Width  # the standard one
    used.getRows().IsVisible = True
    used.getRows().OptimalHeight = True


def _set_names(document: Any, drawn: list) -> None:
    names = document.NamedRanges
    wanted = {
        name.lower(): (name, cells_at(sheet, area).AbsoluteName)
        for sheet, plan in drawn
        for name, area in plan["names"].items()
    }
    redrawn = {sheet.getRangeAddress().Sheet for sheet, _ in drawn}
    for name in names.getElementNames():
        entry = names.getByName(name)
        if name.lower() in wanted:
            entry.setContent(wanted.pop(name.lower())[1])
        elif name.lower().startswith(OUR_NAMES):
            # Its table is gone. Left alone, it would point at whatever is drawn there now.
            cells = entry.getReferredCells()
            if cells is not None and cells.getRangeAddress().Sheet in redrawn:
                names.removeByName(name)
    origin = uno.createUnoStruct("com.sun.star.table.CellAddress")
    for name, reference in wanted.values():
        names.addNewByName(name, reference, origin, 0)


def _fill(document: Any, sheet: Any, plan: dict) -> None:
    columns, rows = sheet.getColumns(), sheet.getRows()
    for column, width in plan["widths"].items():
        columns.getByIndex(column - 1).Width = width
    for row, height in plan["heights"].items():
        rows.getByIndex(row - 1).Height = height
    for block in plan["blocks"]:
        _put(document, sheet, block)
    for area, style in plan["styles"]:
        _style(document, cells_at(sheet, area), style)
    for area in plan["merges"]:
        cells_at(sheet, area).merge(True)
    for area, source, strict in plan["choices"]:
        _offer(cells_at(sheet, area), source, strict)
    sheet.PageStyle = _page_style(document, plan["landscape"])
    for first, last in plan.get("hidden_rows", ()):
        cells_at(sheet, (first, 1, last, 1)).getRows().IsVisible = False
    if plan.get("tab") is not None:
        sheet.TabColor = plan["tab"]


def _put(document: Any, sheet: Any, block: dict) -> None:
    # setDataArray stores every string as text, whatever it looks like.
    cells_at(sheet, block["area"]).setDataArray(block["rows"])
    for area, code in block["formats"]:
        cells_at(sheet, area).NumberFormat = format_key(document.getNumberFormats(), code)
    for area, formulas in block["formulas"]:
        cells_at(sheet, area).setFormulaArray(formulas)
    for area, formula in block["arrays"]:
        put_array(document, cells_at(sheet, area), formula)


def put_array(document: Any, cells: Any, formula: str) -> None:
    """Enter an array formula, and calculate it whatever the mode.

    With AutoCalculate off, a new array's cells can take its first value for their own.
    """
    automatic = document.isAutomaticCalculationEnabled()
    document.enableAutomaticCalculation(True)
    try:
        cells.setArrayFormula(formula)
        cells.getDataArray()
    finally:
        document.enableAutomaticCalculation(automatic)


def _style(document: Any, cells: Any, style: dict) -> None:
    values = dict(style)
    if "NumberFormat" in values:
        values["NumberFormat"] = format_key(document.getNumberFormats(), values["NumberFormat"])
    if "BottomBorder2" in values:
        line = uno.createUnoStruct("com.sun.star.table.BorderLine2")
        line.Color, line.LineWidth = values["BottomBorder2"], 26  # 0.75 pt, Excel's thin line
        values["BottomBorder2"] = line
    names = sorted(values)
    cells.setPropertyValues(tuple(names), tuple(values[name] for name in names))


def _offer(cells: Any, source: str, strict: bool) -> None:
    rule = cells.Validation
    assign(rule, Type=uno.Enum("com.sun.star.sheet.ValidationType", "LIST"))
    assign(rule, ShowErrorMessage=strict, IgnoreBlankCells=True)
    rule.setSourcePosition(cells.getCellByPosition(0, 0).getCellAddress())
    rule.setFormula1(source)
    cells.Validation = rule


def _page_style(document: Any, landscape: bool) -> str:
    """Return a page style that prints one page wide, on the paper that the user has."""
    name = "LGP landscape" if landscape else "LGP portrait"
    styles = document.getStyleFamilies().getByName("PageStyles")
    if not styles.hasByName(name):
        styles.insertByName(name, document.createInstance("com.sun.star.style.PageStyle"))
        style = styles.getByName(name)
        width, height = sorted((style.Width, style.Height), reverse=landscape)
        assign(style, IsLandscape=landscape, Width=width, Height=height)
        assign(style, LeftMargin=1270, RightMargin=1270, TopMargin=1524, BottomMargin=1524)
        assign(style, ScaleToPagesX=1, ScaleToPagesY=0, HeaderIsOn=False, FooterIsOn=False)
    return name


def _set_view(context: Any, document: Any, sheet: Any, plan: dict, new: bool) -> None:
    sheet.IsVisible = not plan["hidden"]
    if plan["hidden"]:
        return
    view = document.getCurrentController()
    view.setActiveSheet(sheet)
    view.freezeAtPosition(0, 0)
    view.setFirstVisibleRow(0)
    view.setFirstVisibleColumn(0)
    rows, columns = plan["freeze"]
    if rows or columns:
        view.freezeAtPosition(columns, rows)
    if new:  # One sheet's gridlines have no property, only this command.
        dispatcher = create(context, "com.sun.star.frame.DispatchHelper")
        dispatcher.executeDispatch(view.getFrame(), ".uno:ToggleSheetGrid", "", 0, ())
