"""Laying plots out: their place on the page, and the cells that hold their figures."""

import math
from collections.abc import Sequence
from datetime import date

from lgp_addin.report import palette
from lgp_addin.report.canvas import LEFT, LINE, Canvas
from lgp_addin.report.document import Column, Entry, Plot, Table, plain
from lgp_addin.report.formats import axis_range
from lgp_addin.report.tables import FormattedTable
from lgp_addin.spreadsheet.grid import Area, day_zero
from lgp_addin.spreadsheet.sheets import Chart, Series

# Every plot is as many rows tall, so that the tables under it keep their place.
_ROWS = 16

Drawn = Sequence[tuple[FormattedTable, Area]]


def reserve(canvas: Canvas, plots: Sequence[Plot]) -> list[Area]:
    """Make room for one plot, or for two side by side, and return their areas."""
    bars = max(len(plot.series[0].x) if plot.kind == "bar" else 0 for plot in plots)
    points = max(90 + 17 * bars, 230) if bars else 330 if len(plots) == 1 else 270
    top, right = canvas.row, canvas.reach(LINE)
    for _ in range(_ROWS):
        canvas.gap(math.ceil(min(points, 800) / _ROWS))
    bottom = canvas.row - 1
    if len(plots) == 1:
        return [Area(top, LEFT, bottom, right)]
    middle = min(canvas.reach(canvas.room(LEFT, right) / 2), right - 1)
    return [Area(top, LEFT, bottom, middle), Area(top, middle + 1, bottom, right)]


def figures(plot: Plot, tables: Sequence[FormattedTable]) -> list[Table]:
    """Return tables of those figures of a plot that no table holds yet."""
    groups: dict[tuple[object, ...], list[int]] = {}
    for at, points in enumerate(plot.series):
        if not any(_find(table, points.x, points.y) for table in tables):
            groups.setdefault(tuple(points.x), []).append(at)
    made = []
    for members in groups.values():
        series = [plot.series[at] for at in members]
        dated = isinstance(series[0].x[0], date)
        columns = [Column(plot.x_title or plot.title, "yyyy-mm-dd" if dated else plot.x_format)]
        columns += [Column(points.name, plot.y_format) for points in series]
        rows = zip(series[0].x, *(points.y for points in series), strict=True)
        made.append(Table(columns, list(rows)))
    return made


def _find(
    table: FormattedTable, x: Sequence[object], y: Sequence[object]
) -> tuple[int, int, int] | None:
    """Return the first row, and the two columns, at which a table holds these points."""

    def holds(cells: Sequence[Entry], start: int, values: Sequence[object]) -> bool:
        return all(cells[start + at].value == plain(value) for at, value in enumerate(values))

    for start in range(len(table.table.rows) - len(x) + 1):
        across = [at for at, cells in enumerate(table.cells) if holds(cells, start, x)]
        for up, cells in enumerate(table.cells if across else ()):
            if holds(cells, start, y):
                return start, across[0], up
    return None


def chart(plot: Plot, area: Area, drawn: Drawn) -> Chart:
    """Return the native chart of a plot whose figures are among the `drawn` tables."""
    series = []
    for at, points in enumerate(plot.series):
        cells, (start, across, up) = next(
            (cells, found) for table, cells in drawn if (found := _find(table, points.x, points.y))
        )
        top = cells.top + 1 + start
        x, y = (Area(top, LEFT + c, top + len(points.x) - 1, LEFT + c) for c in (across, up))
        color = points.color or palette.SERIES[at % len(palette.SERIES)]
        series.append(Series(points.name, x, y, color, points.line, points.marker))
    return Chart(
        plot.kind,
        plot.title,
        area,
        series,
        plot.x_title if plot.kind == "scatter" else "",
        plot.y_title,
        plot.x_format,
        plot.y_format,
        plot.x_range or _date_range(plot),
        plot.y_range or _from_zero(plot),
        legend=len(series) > 1,
        labels=plot.labels,
    )


def _from_zero(plot: Plot) -> tuple[float, float] | None:
    """Return an axis from zero for bars, which Excel would cut short if they are much alike."""
    values = [y for points in plot.series for y in points.y if y is not None and math.isfinite(y)]
    if plot.kind == "scatter" or not values or min(values) < 0:
        return None
    return 0.0, axis_range([0.0, max(values) * 1.08])[1]  # with room for the longest bar's label


def _date_range(plot: Plot) -> tuple[float, float] | None:
    """Return the span of a time axis in serial days, or a scatter would start it in 1900."""
    days = [x.toordinal() for points in plot.series for x in points.x if isinstance(x, date)]
    if plot.kind != "scatter" or len(set(days)) < 2:
        return None
    epoch = day_zero().toordinal()
    return float(min(days) - epoch), float(max(days) - epoch)
