"""What xlwings has no call for, through COM. `mac.py` has the same functions."""

from collections.abc import Sequence
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any

from xlwings import Book, Chart, Range, Sheet
from xlwings.constants import AxisType, DVAlertStyle, DVType, PageOrientation
from xlwings.constants import FormatConditionOperator as Operator

from lgp_addin.spreadsheet.grid import Cell, CellError

# COM hands over every number as a float, and an error value as this plus its CVErr number.
ERROR_BASE = -2146828288
ERRORS = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2045: "#SPILL!",
    2050: "#CALC!",
}
TIME_ZONE = UTC  # pywin32 shifts a date in any other zone, or in none
US_ENGLISH = 1033
CALL, PUT = 1, 4  # DISPATCH_METHOD and DISPATCH_PROPERTYPUT


def values(block: Range) -> list[Sequence[Cell]]:
    """Return a block's values, with dates as dates and numbers at full precision."""
    rows = _rows(block.api.Value)
    # Value rounds a cell in a currency format to four places. Value2 does not, but has no dates.
    if any(Decimal in set(map(type, row)) for row in rows):
        rows = [
            [
                exact if isinstance(cell, Decimal) else cell
                for cell, exact in zip(*pair, strict=True)
            ]
            for pair in zip(rows, _rows(block.api.Value2), strict=True)
        ]
    return cells(rows)


def cells(value: Any) -> list[Sequence[Cell]]:
    """Return a value or an array from COM as rows of cells."""
    return [[one if type(one) is float else _cell(one) for one in row] for row in _rows(value)]


def _rows(value: Any) -> Sequence[Sequence[Any]]:
    if not isinstance(value, tuple | list):
        return [[value]]
    return value if isinstance(value[0], tuple | list) else [value]


def _cell(value: Any) -> Cell:
    if type(value) is int and value - ERROR_BASE in range(2000, 2100):
        return CellError(ERRORS.get(value - ERROR_BASE, "an error value"))
    if isinstance(value, datetime):  # pywin32 calls it UTC, though Excel knows no time zones
        return datetime(*value.timetuple()[:6])
    return value


def sheet_names(book: Book) -> list[str]:
    return [sheet.Name for sheet in book.api.Sheets]


def uses_1904_dates(book: Book) -> bool:
    return bool(book.api.Date1904)


def structure_is_protected(book: Book) -> bool:
    return bool(book.api.ProtectStructure)


def is_protected(sheet: Sheet) -> bool:
    return bool(sheet.api.ProtectContents)


def show(sheet: Sheet) -> None:
    """Select a sheet alone. xlwings' own call raises if another Excel is in front."""
    sheet.book.api.Activate()
    sheet.api.Select()


def reset_sizes(sheet: Sheet) -> None:
    sheet.api.UsedRange.EntireRow.UseStandardHeight = True
    sheet.api.UsedRange.EntireColumn.UseStandardWidth = True


def set_number_format(target: Any, number_format: str) -> None:
    """Set the format of the `api` of a range, or of a chart's labels."""
    _in_english(target, "NumberFormat", PUT, number_format)


def set_indent(block: Range, steps: int) -> None:
    block.api.IndentLevel = steps


def set_formulas(block: Range, texts: str | list[list[str]]) -> None:
    _in_english(block.api, "Formula", PUT, texts)


def set_array_formula(first: Range, text: str, size: tuple[int, int]) -> None:
    """Enter a formula that spills; in Excel 2019 and earlier, an array formula of this size."""
    if hasattr(first.api, "Formula2"):
        _in_english(first.api, "Formula2", PUT, text)
    else:
        _in_english(first.resize(*size).api, "FormulaArray", PUT, text)


def add_list(block: Range, source: Sequence[str] | str, strict: bool) -> None:
    """Add a drop-down list of these options, or of what this formula gives."""
    formula = source if isinstance(source, str) else ",".join(source)
    kind = (DVType.xlValidateList, DVAlertStyle.xlValidAlertStop, Operator.xlBetween)
    validation = block.api.Validation
    validation.Delete()
    _in_english(validation, "Add", CALL, *kind, formula)
    validation.ShowError = strict


def freeze(book: Book, rows: int, columns: int) -> None:
    """Keep these rows and columns of the active sheet in view."""
    window = book.api.Windows(1)
    window.FreezePanes = window.Split = False
    window.ScrollRow = window.ScrollColumn = 1
    if rows or columns:
        window.SplitRow, window.SplitColumn = rows, columns
        window.FreezePanes = True


def fit_page(sheet: Sheet, landscape: bool) -> None:
    page = sheet.api.PageSetup
    page.Orientation = PageOrientation.xlLandscape if landscape else PageOrientation.xlPortrait
    page.Zoom = False
    page.FitToPagesWide = 1
    page.FitToPagesTall = False


def add_series(chart: Chart, x: Range, y: Range) -> None:
    series = chart.api[1].SeriesCollection().NewSeries()
    series.Values = y.api
    series.XValues = x.api


def remove_series(chart: Chart) -> None:
    for _ in range(len(chart.series)):
        chart.series[0].api.Delete()


def shape_bars(chart: Chart, gap: int, label_format: str | None) -> None:
    """Set the gap between bars, keep names clear of negative bars, and label each bar if asked."""
    chart.api[1].ChartGroups(1).GapWidth = gap
    chart.api[1].Axes(AxisType.xlCategory).TickLabelPosition = -4134  # xlTickLabelPositionLow
    for series in chart.series:
        series.api.InvertIfNegative = False
        if label_format:
            series.api.HasDataLabels = True
            set_number_format(series.api.DataLabels(), label_format)


def tick_labels(axis: Any) -> Any:
    return axis.api.TickLabels


def _in_english(target: Any, member: str, how: int, *arguments: Any) -> None:
    """Use a member as VBA does. From Python, Excel reads "0.0%" and "a,b" in the user's locale."""
    dispatch = target._oleobj_
    dispatch.Invoke(dispatch.GetIDsOfNames(0, member), US_ENGLISH, how, 0, *arguments)
