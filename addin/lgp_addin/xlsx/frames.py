"""All of a sheet but its cells, written by XlsxWriter: view, columns, lists, page and charts."""

import io
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

import xlsxwriter

from lgp_addin.spreadsheet.grid import Area
from lgp_addin.spreadsheet.sheets import Choices, Formula, Sheet, Value
from lgp_addin.xlsx.cells import extent
from lgp_addin.xlsx.charts import add_chart, pixels
from lgp_addin.xlsx.package import Package

_LONGEST_LIST = 255  # characters, in a drop-down list that is spelt out
_A4, _PAPER = 9, (595, 842)  # its code, and its size in points
_SIDE_MARGIN, _TOP_MARGIN = 0.5, 0.6  # inches


def frames(
    sheets: Sequence[Sheet], values: Mapping[str, Sequence[Sequence[Value]]], date1904: bool = False
) -> Package:
    """Return a workbook of these sheets without their cells. Charts keep a copy of `values`."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "date_1904": date1904}) as workbook:
        # A fixed date, so that the same sheets always make the same bytes.
        workbook.set_properties({"created": datetime(2000, 1, 1)})
        for sheet in sheets:
            worksheet = workbook.add_worksheet(sheet.name)
            _frame(worksheet, sheet)
            for chart in sheet.charts:
                add_chart(workbook, worksheet, sheet, chart, values[sheet.name])
    return Package(file.getvalue())


def _frame(worksheet: Any, sheet: Sheet) -> None:
    worksheet.hide_gridlines(2)
    worksheet.set_paper(_A4)
    worksheet.set_margins(_SIDE_MARGIN, _SIDE_MARGIN, _TOP_MARGIN, _TOP_MARGIN)
    worksheet.fit_to_pages(1, 0)
    if sheet.tab:
        worksheet.set_tab_color(f"#{sheet.tab}")
    if sheet.landscape:
        worksheet.set_landscape()
    worksheet.set_h_pagebreaks(_page_breaks(sheet))
    if any(sheet.freeze):
        worksheet.freeze_panes(*sheet.freeze)
    for column, width in sheet.widths.items():
        worksheet.set_column(column - 1, column - 1, min(width, 254))
    for row, height in sheet.heights.items():
        worksheet.set_row(row - 1, height)
    for area in sheet.merges:
        if (area.top, area.left) != (area.bottom, area.right):
            worksheet.merge_range(*_corners(area), None)
    for choices in sheet.choices:
        if source := _source(choices):
            rule = {"validate": "list", "source": source, "show_error": choices.strict}
            worksheet.data_validation(*_corners(choices.area), rule)


def _page_breaks(sheet: Sheet) -> list[int]:
    """Return the rows after which a page should end early, so that no chart is cut in two."""
    if not sheet.charts:
        return []
    right = max(extent(sheet).right, *(chart.area.right for chart in sheet.charts))
    width, height = _PAPER[::-1] if sheet.landscape else _PAPER
    sheet_width = 0.75 * pixels(sheet, Area(1, 1, 1, right))["width"]
    page = (height - 144 * _TOP_MARGIN) * max(sheet_width / (width - 144 * _SIDE_MARGIN), 1)
    bottoms = {chart.area.top: chart.area.bottom for chart in sheet.charts}
    breaks, used = [], 0.0
    for row in range(1, max(bottoms) + 1):
        needed = sum(sheet.heights.get(n, 15) for n in range(row, bottoms.get(row, row) + 1))
        if row in bottoms and used and used + needed > 0.97 * page:  # fonts differ a little
            breaks.append(row - 1)
            used = 0.0
        elif used + needed > page:
            used = 0.0
        used += sheet.heights.get(row, 15)
    return breaks


def _source(choices: Choices) -> str | list[str] | None:
    """Return the list, or None if a file cannot hold it: the cells then accept any entry."""
    if isinstance(choices.options, Formula):
        return choices.options.text
    options = [option.replace('"', '""') for option in choices.options]
    fits = len(",".join(options)) <= _LONGEST_LIST and all(map(str.isprintable, options))
    return options if fits and not any("," in option for option in options) else None


def _corners(area: Area) -> tuple[int, int, int, int]:
    return area.top - 1, area.left - 1, area.bottom - 1, area.right - 1
