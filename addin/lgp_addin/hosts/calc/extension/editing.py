"""Changing the analyst's own sheets, from the plans of edits."""

from __future__ import annotations

from typing import Any

import uno

from .drawing import LockedError, require_unlocked, unwatched
from .office import cells_at, format_key

FORMULA = 16  # of com.sun.star.sheet.CellFlags


def box(at: Any) -> tuple:
    """Return a range's address as (top, left, bottom, right), counted from 1."""
    return at.StartRow + 1, at.StartColumn + 1, at.EndRow + 1, at.EndColumn + 1


def formula_cells(sheet: Any) -> list:
    """Return the rectangles of formulas on a sheet."""
    return [box(at) for at in sheet.queryContentCells(FORMULA).getRangeAddresses()]


def edit(document: Any, plans: list, entries: dict) -> None:
    """Make the changes. `entries` has each name's and table's entry, by its name in lower case."""
    sheets = document.getSheets()
    require_unlocked(document, [plan for plan in plans if plan["writes"]], False)
    for plan in plans:
        if plan["show"] and document.isProtected() and not sheets.getByName(plan["name"]).IsVisible:
            raise LockedError(
                f"The workbook's structure is protected, so LGP cannot show '{plan['name']}'. "
                "Switch off Tools > Protect Spreadsheet Structure and try again."
            )
    with unwatched(document):
        for plan in plans:
            sheet = sheets.getByName(plan["name"])
            for name, area in plan["names"].items():
                _resize(entries[name.lower()], cells_at(sheet, area))
            for area, down in plan["fills"]:
                _fill(sheet, area, down)
            for area, rows in plan["blocks"]:
                cells_at(sheet, area).setDataArray(rows)
            for area, code in plan["formats"]:
                cells_at(sheet, area).NumberFormat = format_key(document.getNumberFormats(), code)
            if plan["show"]:
                sheet.IsVisible = True
                document.getCurrentController().setActiveSheet(sheet)


def _resize(entry: Any, cells: Any) -> None:
    if hasattr(entry, "setDataArea"):
        entry.setDataArea(cells.getRangeAddress())
    else:
        entry.setContent(cells.AbsoluteName)


def _fill(sheet: Any, area: tuple, down: bool) -> None:
    def enum(kind: str, value: str) -> Any:
        return uno.Enum(f"com.sun.star.sheet.{kind}", value)

    cells_at(sheet, area).fillSeries(
        enum("FillDirection", "TO_BOTTOM" if down else "TO_RIGHT"),
        enum("FillMode", "SIMPLE"),
        enum("FillDateMode", "FILL_DATE_DAY"),
        0.0,
        0.0,
    )
