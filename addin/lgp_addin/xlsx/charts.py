"""A `Chart` as a native chart, through XlsxWriter."""

import math
import re
from collections.abc import Sequence
from datetime import date
from typing import Any

from lgp_addin.spreadsheet.grid import Area
from lgp_addin.spreadsheet.sheets import Chart, Formula, Series, Sheet, Value
from lgp_addin.xlsx.cells import serial

_TEXT, _FAINT, _AXIS = "#404040", "#E5E5E5", "#BFBFBF"
_DAYS_TO_1904 = 1462
_INSET = 2  # pixels
_FONT = {"name": "Calibri", "size": 9, "color": _TEXT}


def add_chart(
    workbook: Any, worksheet: Any, sheet: Sheet, chart: Chart, rows: Sequence[Sequence[Value]]
) -> None:
    if not chart.series:
        return
    native = workbook.add_chart({"type": chart.kind})
    for series in chart.series:
        native.add_series(
            {
                "name": _plain(series.name),
                "categories": "=" + series.x.address(sheet.name),
                "categories_data": [
                    _point(each, workbook.date_1904) for each in _cells(rows, series.x)
                ],
                "values": "=" + series.y.address(sheet.name),
                "values_data": [
                    _point(each, workbook.date_1904) for each in _cells(rows, series.y)
                ],
                **_look(chart, series),
            }
        )
    x_range, first = chart.x_range, chart.series[0].x
    if x_range and workbook.date_1904 and any(isinstance(x, date) for x in _cells(rows, first)):
        x_range = x_range[0] - _DAYS_TO_1904, x_range[1] - _DAYS_TO_1904
    x = _axis(chart.x_title, chart.x_format, x_range, gridlines=False)
    y = _axis(chart.y_title, chart.y_format, chart.y_range, gridlines=True)
    if chart.kind == "bar":
        # XlsxWriter names a bar chart's axes by how they lie.
        flat = {"reverse": True, "interval_unit": 1, "crossing": "max"}
        x, y = {**y, "label_position": "next_to"}, {**x, **flat}
    native.set_x_axis(x)
    native.set_y_axis(y)
    title = {"name": _plain(chart.title), "name_font": {**_FONT, "size": 12, "bold": True}}
    native.set_title(title if chart.title else {"none": True})
    native.set_legend({"position": "bottom", "font": _FONT} if chart.legend else {"none": True})
    native.set_chartarea({"border": {"color": _FAINT}})
    # A chart that touches the edge of its cells prints a line on the page before.
    native.set_size({side: size - 2 * _INSET for side, size in pixels(sheet, chart.area).items()})
    options = {"description": _plain(chart.title), "x_offset": _INSET, "y_offset": _INSET}
    worksheet.insert_chart(chart.area.top - 1, chart.area.left - 1, native, options)


def _look(chart: Chart, series: Series) -> dict[str, object]:
    color = {"color": f"#{series.color}"}
    if chart.kind != "scatter":
        labels = {"value": True, "num_format": chart.y_format, "font": _FONT}
        return {"fill": color, "gap": 50, **({"data_labels": labels} if chart.labels else {})}
    if series.line:
        return {"line": {**color, "width": 1.75}, "marker": {"type": "none"}}
    return {"marker": {"type": series.marker, "size": 9, "fill": color, "border": color}}


def _axis(
    title: str, number_format: str, ends: tuple[float, float] | None, *, gridlines: bool
) -> dict[str, object]:
    return {
        **({"name": _plain(title), "name_font": {**_FONT, "bold": False}} if title else {}),
        **({"min": float(ends[0]), "max": float(ends[1])} if ends else {}),
        "num_format": number_format,
        "num_font": _FONT,
        "label_position": "low",
        "major_tick_mark": "none",
        "line": {"color": _AXIS},
        "major_gridlines": {"visible": gridlines, "line": {"color": _FAINT}},
    }


def pixels(sheet: Sheet, area: Area) -> dict[str, int]:
    widths = (sheet.widths.get(column, 8.43) for column in range(area.left, area.right + 1))
    heights = (sheet.heights.get(row, 15) for row in range(area.top, area.bottom + 1))
    return {
        "width": sum(int(w * 12 + 0.5) if w < 1 else int(w * 7 + 0.5) + 5 for w in widths),
        "height": sum(int(height * 4 / 3) for height in heights),
    }


def _cells(rows: Sequence[Sequence[Value]], area: Area) -> list[Value]:
    inside, columns = rows[area.top - 1 : area.bottom], range(area.left - 1, area.right)
    return [row[at] if at < len(row) else None for row in inside for at in columns]


def _point(value: Value, date1904: bool) -> str | float | None:
    """Return the copy of a value that a viewer shows before it has read the cells."""
    if isinstance(value, Formula):
        value = value.value
    if isinstance(value, date):
        value = serial(value, date1904)
    if value is None or isinstance(value, str):
        return _plain(value) if value else None
    return float(value) if math.isfinite(value) else None


def _plain(text: str) -> str:
    """Return text that XlsxWriter can store, and will not take for a reference like "A!B2"."""
    text = "".join(character if character.isprintable() else " " for character in text)
    return re.sub(r"!(?=\$?[A-Z]+\$?\d)", "!\N{ZERO WIDTH SPACE}", text)
