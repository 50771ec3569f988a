"""Native Excel charts."""

from typing import Any

import xlwings

from lgp_addin.hosts.excel.platforms import native
from lgp_addin.hosts.excel.ranges import at
from lgp_addin.spreadsheet.sheets import Chart, Series

TYPES = {"bar": "bar_clustered", "column": "column_clustered", "scatter": "xy_scatter"}
PLAIN_STYLE = 227  # light gridlines and small titles, as on a chart made by hand
BAR_GAP = 50  # per cent of a bar's width
MARKER_SIZE = 9


def add_chart(target: xlwings.Sheet, chart: Chart) -> None:
    """Add one chart to the sheet that holds its figures. A chart that fails is taken away."""
    frame = at(target, chart.area)
    drawn = target.charts.add(frame.left, frame.top, frame.width, frame.height, style=None)
    try:
        _plot(drawn, target, chart)
    except Exception:
        drawn.delete()
        raise


def _plot(drawn: xlwings.Chart, target: xlwings.Sheet, chart: Chart) -> None:
    native.remove_series(drawn)  # Excel may have guessed some from the selected cell
    for series in chart.series:
        native.add_series(drawn, at(target, series.x), at(target, series.y))
    drawn.chart_type = TYPES[chart.kind]
    drawn.style = PLAIN_STYLE
    for plotted, series in zip(drawn.series, chart.series, strict=True):
        plotted.set(name=_text(series.name), **_look(chart, series))
    drawn.title = _text(chart.title) or None
    if chart.legend:
        drawn.legend.position = "bottom"
    else:
        drawn.legend.visible = False
    _label(drawn.category_axis, chart.x_title, chart.x_format, chart.x_range)
    _label(drawn.value_axis, chart.y_title, chart.y_format, chart.y_range)
    if chart.kind != "scatter":
        native.shape_bars(drawn, BAR_GAP, chart.y_format if chart.labels else None)
    if chart.kind == "bar":  # the first category on top, and the scale still at the foot
        drawn.category_axis.set(reverse_order=True, crosses="maximum")


def _look(chart: Chart, series: Series) -> dict[str, Any]:
    color = f"#{series.color}"
    if chart.kind != "scatter":
        return {"fill_color": color}
    if series.line:
        return {"chart_type": "xy_scatter_lines_no_markers", "line_color": color}
    return {
        "marker_style": series.marker,
        "marker_size": MARKER_SIZE,
        "marker_foreground_color": color,
        "marker_background_color": color,
    }


def _label(axis: Any, title: str, number_format: str, span: tuple[float, float] | None) -> None:
    if title:
        axis.title = _text(title)
    if number_format != "General":
        native.set_number_format(native.tick_labels(axis), number_format)
    if span is not None:
        axis.set(minimum_scale=span[0], maximum_scale=span[1])


def _text(text: str) -> str:
    """Excel reads a name or a title that starts with "=" as a formula."""
    return f" {text}" if text.startswith("=") else text
