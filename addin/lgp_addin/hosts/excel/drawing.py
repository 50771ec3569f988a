"""Sheets as the orders that `vba/LgpDrawing.bas` and `vba/LgpCharts.bas` carry out.

Orders travel as one flat list of texts, numbers and truth values, which COM and AppleScript can
both hand over in a single call. Each order's name is followed by its arguments.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import groupby
from typing import TypeVar

from lgp_addin.hosts.excel.contents import Contents
from lgp_addin.spreadsheet.edits import Edit
from lgp_addin.spreadsheet.grid import Area, Place
from lgp_addin.spreadsheet.sheets import Block, Chart, Formula, Series, Sheet, Style, Value
from lgp_addin.xlsx.cells import date_format, serial

Item = str | float | bool
Order = tuple[Item, ...]
Size = TypeVar("Size", float, str)  # a width, a height or a format

# The values of Excel's own enumerations.
ALIGNMENTS = {"left": -4131, "center": -4108, "right": -4152, "top": -4160, "bottom": -4107}
CHART_TYPES = {"bar": 57, "column": 51, "scatter": -4169}
MARKERS = {"circle": 8, "square": 1, "diamond": 2, "triangle": 3}
CATEGORY_AXIS, VALUE_AXIS = 1, 2

PLAIN_STYLE = 227  # light gridlines and small titles, as on a chart made by hand
BAR_GAP = 50  # per cent of a bar's width
MARKER_SIZE = 9


def counted(orders: Iterable[Order]) -> list[Item]:
    """Return orders as one list, after its length, by which VBA knows that it has them all."""
    items = [item for order in orders for item in order]
    return [len(items), *items]


def draw(sheets: Sequence[Sheet], contents: Contents) -> Iterator[Order]:
    """Yield the orders for what `Host.draw` promises."""
    yield ("Ungroup",)  # Excel refuses charts and lists while several sheets are selected
    # Sheets and names come first: a formula that names a missing sheet opens a file dialog.
    # All are emptied at the start, so that a failure never leaves old figures beside new ones.
    last = [tab.name for tab in contents.tabs if not tab.very_hidden][-1]
    for sheet in sheets:
        if contents.tab(sheet.name):
            yield "Sheet", sheet.name, "Clear"
        else:
            yield "Add", last, sheet.name
            last = sheet.name
    for sheet in sheets:
        for name, area in sheet.names.items():
            yield "Name", name, "=" + area.address(sheet.name)
    for sheet in sheets:
        yield "Sheet", sheet.name, *(("Tab", _color(sheet.tab)) if sheet.tab else ())
        yield from _cells(sheet, contents.date1904)
    shown = [sheet for sheet in sheets if not sheet.hidden]
    for sheet in shown:
        yield "Sheet", sheet.name, "Show", "Window", *sheet.freeze
        for chart in sheet.charts:
            remark = f'Excel could not draw the chart "{chart.title}": '
            yield *_at(chart.area), "Chart", remark, *counted(_chart(chart))
    for sheet in shown[:1]:
        yield "Sheet", sheet.name, "Show"
    for sheet in sheets:
        yield "Sheet", sheet.name, *(["Hide"] if sheet.hidden else ["Page", sheet.landscape])


def write(place: Place, value: Value, contents: Contents) -> Iterator[Order]:
    """Yield the orders that change one cell."""
    yield "Sheet", place.sheet
    yield from _block(Block(place.row, place.column, [[value]]), contents.date1904)


def edit(edits: Sequence[Edit], contents: Contents) -> Iterator[Order]:
    """Yield the orders for what `Host.edit` promises."""
    yield ("Ungroup",)
    for each in edits:
        if each.writes:
            remedy = f"The sheet {each.sheet} is filtered. Use Data > Clear, and try again."
            yield "Sheet", each.sheet, "Unfiltered", remedy
    for each in edits:
        yield "Sheet", each.sheet
        for name, area in each.names.items():
            if name in contents.full_names:
                yield "Move", contents.full_names[name], "=" + area.address(each.sheet)
            else:
                yield *_at(area), "Resize", name
        for fill in each.fills:
            yield *_at(fill.area), "FillDown" if fill.down else "FillRight"
        for area, code in each.formats:  # first, since a cell in the format Text makes text
            yield *_at(area), "NumberFormat", code
        for block in each.blocks:
            yield _values(block, contents.date1904)
        if each.show:
            yield ("Show",)


def select(place: Place) -> Iterator[Order]:
    """Yield the orders that move the cursor to a cell."""
    yield "Sheet", place.sheet, "Show", *_cell(place.row, place.column), "Select"


def _at(area: Area) -> Order:
    return "Range", area.address()


def _cell(row: int, column: int) -> Order:
    return _at(Area(row, column, row, column))


def _cells(sheet: Sheet, date1904: bool) -> Iterator[Order]:
    for block in sheet.blocks:
        yield from _block(block, date1904)
    for area, style in sheet.styles:
        yield *_at(area), *_style(style)
    for area in sheet.merges:
        yield *_at(area), "Merge"
    for first, last, width in _runs(sheet.widths.items()):
        yield *_at(Area(1, first, 1, last)), "Width", float(width)
    for first, last, height in _runs(sheet.heights.items()):
        yield *_at(Area(first, 1, last, 1)), "Height", float(height)
    for first, last in sheet.hidden_rows:
        yield *_at(Area(first, 1, last, 1)), "HideRows"
    for choices in sheet.choices:
        options = choices.options
        source = options.text if isinstance(options, Formula) else ",".join(options)
        yield *_at(choices.area), "List", source, choices.strict


def _block(block: Block, date1904: bool) -> Iterator[Order]:
    if not (block.rows and block.rows[0]):
        return
    yield _values(block, date1904)
    for column, values in enumerate(zip(*block.rows, strict=True), block.left):
        days = []
        for row, value in enumerate(values, block.top):
            if isinstance(value, date):
                days.append((row, date_format(value)))
            elif isinstance(value, Formula):
                down, across = value.spill or (1, 1)
                area = Area(row, column, row + down - 1, column + across - 1)
                yield *_at(area), "Spill" if value.spill else "Formula", value.text
        for first, last, number_format in _runs(days):
            yield *_at(Area(first, column, last, column)), "NumberFormat", number_format


def _values(block: Block, date1904: bool) -> Order:
    constants = (_constant(value, date1904) for row in block.rows for value in row)
    return *_at(block.area), "Values", *constants


def _constant(value: Value, date1904: bool) -> Item:
    if isinstance(value, date):  # as a count of days, which no time zone can shift
        value = serial(value, date1904)
    if value is None or value == "" or isinstance(value, Formula):
        return ""
    if isinstance(value, str):  # Excel reads it as if typed: "=1+1", "007", "1/3"
        return "'" + value
    if isinstance(value, bool):
        return value
    return float(value) if math.isfinite(value) else ""  # Excel would show NaN as 65535


def _runs(sizes: Iterable[tuple[int, Size]]) -> Iterator[tuple[int, int, Size]]:
    """Yield the first and the last of each run of neighbours of one size, and the size."""
    numbered = enumerate(sorted(sizes))
    for (_, size), run in groupby(numbered, lambda item: (item[1][0] - item[0], item[1][1])):
        positions = [position for _, (position, _) in run]
        yield positions[0], positions[-1], size


def _style(style: Style) -> Iterator[Item]:
    parts = {
        "NumberFormat": style.number_format,
        "Bold": style.bold,
        "Italic": style.italic,
        "Size": style.size,
        "Color": style.color and _color(style.color),
        "Fill": style.fill and _color(style.fill),
        "Align": style.align and ALIGNMENTS[style.align],
        "VerticalAlign": style.valign and ALIGNMENTS[style.valign],
        "Wrap": style.wrap,
        "Indent": style.indent,
        "Rule": style.rule and _color(style.rule),
    }
    for order, value in parts.items():
        if value is not None:
            yield from (order, value)


def _color(red_green_blue: str) -> int:
    return int.from_bytes(bytes.fromhex(red_green_blue), "little")


def _chart(chart: Chart) -> Iterator[Order]:
    for series in chart.series:
        yield "Data", series.y.address(), series.x.address()
    yield "Type", CHART_TYPES[chart.kind], "Style", PLAIN_STYLE
    for number, series in enumerate(chart.series, 1):
        yield "Series", number, _text(series.name), *_look(chart, series)
    yield ("Title", _text(chart.title)) if chart.title else ("NoTitle",)
    yield "Legend", chart.legend
    yield from _axis(CATEGORY_AXIS, chart.x_title, chart.x_format, chart.x_range)
    yield from _axis(VALUE_AXIS, chart.y_title, chart.y_format, chart.y_range)
    if chart.kind != "scatter":
        yield "Gap", BAR_GAP
    if chart.kind == "bar":
        yield ("Downwards",)
    yield ("End",)


def _look(chart: Chart, series: Series) -> Order:
    color = _color(series.color)
    if chart.kind != "scatter":
        return "Bars", color, *(("Labels", chart.y_format) if chart.labels else ())
    if series.line:
        return "Line", color
    return "Markers", MARKERS[series.marker], MARKER_SIZE, color, color


def _axis(
    axis: int, title: str, number_format: str, span: tuple[float, float] | None
) -> Iterator[Order]:
    yield "Axis", axis
    if title:
        yield "AxisTitle", _text(title)
    if number_format != "General":
        yield "AxisFormat", number_format
    if span is not None:
        yield "Span", float(span[0]), float(span[1])


def _text(text: str) -> str:
    """Excel reads a name or a title that starts with "=" as a formula."""
    return f" {text}" if text.startswith("=") else text
