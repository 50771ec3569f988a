"""Sheets translated into Calc's units, properties and formula syntax, as plain values.

LibreOffice's Python cannot unpickle LGP's classes or numpy's numbers, so nothing else may pass.
"""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from itertools import groupby
from typing import Any

from lgp_addin.spreadsheet.edits import Edit
from lgp_addin.spreadsheet.grid import Area
from lgp_addin.spreadsheet.sheets import Block, Chart, Choices, Formula, Series, Sheet, Style, Value

Box = tuple[int, int, int, int]

# Calc measures in hundredths of a millimetre.
POINT = 2540 / 72
CHARACTER = 5.58 * POINT  # a digit of either program's standard font
MARGINS = 5 / 7  # characters that Excel adds to a column's width
ALIGN = {"left": 1, "center": 2, "right": 3}
VALIGN = {"top": 1, "center": 2, "bottom": 3}
FORMULA_PARTS = re.compile(
    r"""(?P<text>"[^"]*") | (?P<sheet>(?:'[^']*')+|[\w.]+)! | (?P<array>\{(?:"[^"]*"|[^}"])*\})
    | (?P<prefix>_xlfn\.) | (?P<comma>,)""",
    re.VERBOSE,
)


def calc_formula(text: str) -> str:
    """Return a formula of Excel's English syntax in that of Calc's programming interface."""

    def translate(part: re.Match[str]) -> str:
        if part["sheet"]:
            return f"${part['sheet']}."
        if part["array"]:
            marks = {",": ";", ";": "|"}
            return re.sub(r'"[^"]*"|[,;]', lambda found: marks.get(found[0], found[0]), part[0])
        return part["text"] or (";" if part["comma"] else "")

    return FORMULA_PARTS.sub(translate, text)


def sheet_plan(sheet: Sheet, day_zero: datetime) -> dict[str, Any]:
    """Return all that the extension needs to draw a sheet."""
    sheet = _with_series_names(sheet)
    return {
        "name": str(sheet.name),
        "blocks": [block_plan(b, day_zero) for b in sheet.blocks if len(b.rows) and len(b.rows[0])],
        "styles": [(_box(area), _properties(style)) for area, style in sheet.styles],
        "widths": {
            int(c): round((float(w) + MARGINS) * CHARACTER) for c, w in sheet.widths.items()
        },
        "heights": {int(row): round(float(h) * POINT) for row, h in sheet.heights.items()},
        "merges": [_box(area) for area in sheet.merges],
        "names": {str(name): _box(area) for name, area in sheet.names.items()},
        "charts": [_chart(sheet, chart) for chart in sheet.charts if chart.series],
        "choices": [(_box(c.area), _options(c), bool(c.strict)) for c in sheet.choices],
        "freeze": tuple(map(int, sheet.freeze)),
        "landscape": bool(sheet.landscape),
        "hidden": bool(sheet.hidden),
        "hidden_rows": [(int(first), int(last)) for first, last in sheet.hidden_rows],
        "tab": _color(sheet.tab) if sheet.tab else None,
    }


def block_plan(block: Block, day_zero: datetime) -> dict[str, Any]:
    """Return a block's constants as one array, and its formulas and dates as runs of cells."""
    top, left = int(block.top), int(block.left)
    formulas: dict[tuple[int, int], str] = {}
    formats: dict[str, dict[tuple[int, int], str]] = {}
    arrays = []
    for row, values in enumerate(block.rows, top):
        for column, value in enumerate(values, left):
            if isinstance(value, Formula) and value.spill:
                height, width = map(int, value.spill)
                box = (row, column, row + height - 1, column + width - 1)
                arrays.append((box, calc_formula(value.text)))
            elif isinstance(value, Formula):
                formulas[row, column] = calc_formula(value.text)
            elif isinstance(value, bool | date):
                formats.setdefault(_own_format(value), {})[row, column] = ""
    return {
        "area": (top, left, top + len(block.rows) - 1, left + len(block.rows[0]) - 1),
        "rows": _constants(block, day_zero),
        "formats": [(box, code) for code, cells in formats.items() for box, _ in _runs(cells)],
        "formulas": list(_runs(formulas)),
        "arrays": arrays,
    }


def edit_plan(edit: Edit, day_zero: datetime) -> dict[str, Any]:
    """Return all that the extension needs to change one of the analyst's sheets."""
    return {
        "name": str(edit.sheet),
        "names": {str(name): _box(area) for name, area in edit.names.items()},
        "fills": [(_box(fill.area), bool(fill.down)) for fill in edit.fills],
        "blocks": [(_box(block.area), _constants(block, day_zero)) for block in edit.blocks],
        "formats": [(_box(area), str(code)) for area, code in edit.formats],
        "writes": edit.writes,
        "show": bool(edit.show),
    }


def _constants(block: Block, day_zero: datetime) -> tuple[tuple[str | float, ...], ...]:
    return tuple(tuple(_constant(value, day_zero) for value in row) for row in block.rows)


def _constant(value: Value, day_zero: datetime) -> str | float:
    if isinstance(value, str):
        return str(value)
    if value is None or isinstance(value, Formula):
        return ""  # leaves the cell empty
    if isinstance(value, datetime):
        return (value.replace(tzinfo=None) - day_zero) / timedelta(days=1)
    if isinstance(value, date):
        return float((value - day_zero.date()).days)
    return float(value) if math.isfinite(value) else ""


def _own_format(value: bool | date) -> str:
    """Calc knows a date or a truth value from a number only by its format."""
    if isinstance(value, bool):
        return "BOOLEAN"
    timed = isinstance(value, datetime) and value.time() != time()
    return "yyyy-mm-dd hh:mm" if timed else "yyyy-mm-dd"


def _runs(cells: Mapping[tuple[int, int], str]) -> Iterator[tuple[Box, Sequence[tuple[str]]]]:
    """Yield each unbroken run of cells down a column, with its contents."""
    by_column = enumerate(sorted(cells, key=lambda cell: cell[::-1]))
    for (column, _), run in groupby(by_column, lambda item: (item[1][1], item[1][0] - item[0])):
        rows = [row for _, (row, _) in run]
        yield (rows[0], column, rows[-1], column), tuple((cells[row, column],) for row in rows)


def _box(area: Area) -> Box:
    return int(area.top), int(area.left), int(area.bottom), int(area.right)


def _properties(style: Style) -> dict[str, Any]:
    translations: list[tuple[str, Any, Any]] = [
        ("NumberFormat", style.number_format, str),
        ("CharWeight", style.bold, lambda bold: 150.0 if bold else 100.0),
        ("CharPosture", style.italic, lambda italic: 2 if italic else 0),
        ("CharHeight", style.size, float),
        ("CharColor", style.color, _color),
        ("CellBackColor", style.fill, _color),
        ("HoriJustify", style.align, ALIGN.get),
        ("ParaIndent", style.indent, lambda steps: round(steps * 10 * POINT)),
        ("VertJustify", style.valign, VALIGN.get),
        ("IsTextWrapped", style.wrap, bool),
        ("BottomBorder2", style.rule, _color),
    ]
    return {name: convert(value) for name, value, convert in translations if value is not None}


def _color(text: str) -> int:
    return int(text, 16)


def _options(choices: Choices) -> str:
    if isinstance(choices.options, Formula):
        return calc_formula(choices.options.text).removeprefix("=")
    return ";".join('"' + option.replace('"', '""') + '"' for option in choices.options)


def _with_series_names(sheet: Sheet) -> Sheet:
    """Calc takes a series' name only from a cell. Hide any that none has behind its chart."""
    for chart in sheet.charts:
        missing = [series.name for series in chart.series if not _name_cell(sheet, series)]
        if chart.legend and missing:
            top, left = chart.area.top, chart.area.left
            area = Area(top, left, top + len(missing) - 1, left)
            sheet = replace(
                sheet,
                blocks=[*sheet.blocks, Block(top, left, [[name] for name in missing])],
                styles=[*sheet.styles, (area, Style(color="FFFFFF"))],
            )
    return sheet


def _name_cell(sheet: Sheet, series: Series) -> Box | None:
    """Return the cell with the series' name that is nearest to its values."""
    found = [
        (row, column)
        for block in sheet.blocks
        for row, values in enumerate(block.rows, block.top)
        for column, value in enumerate(values, block.left)
        if isinstance(value, str) and value == series.name
    ]
    if not found:
        return None
    nearest = min(found, key=lambda cell: math.dist(cell, (series.y.top, series.y.left)))
    return _box(Area(*nearest, *nearest))


def _chart(sheet: Sheet, chart: Chart) -> dict[str, Any]:
    def axis(title: str, code: str, span: tuple[float, float] | None) -> dict[str, Any]:
        return {"title": str(title), "format": code, "range": span and tuple(map(float, span))}

    return {
        "kind": chart.kind,
        "title": str(chart.title),
        "area": _box(chart.area),
        "series": [
            {
                "name": _name_cell(sheet, series),
                "x": _box(series.x),
                "y": _box(series.y),
                "color": _color(series.color),
                "line": bool(series.line),
                "marker": series.marker,
            }
            for series in chart.series
        ],
        "x": axis(chart.x_title, chart.x_format, chart.x_range),
        "y": axis(chart.y_title, chart.y_format, chart.y_range),
        "legend": bool(chart.legend),
        "labels": bool(chart.labels),
    }
