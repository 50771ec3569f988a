"""What xlwings has no call for, through AppleScript. `windows.py` has the same functions."""

from collections.abc import Sequence
from datetime import datetime
from itertools import groupby
from typing import Any

from appscript import k
from xlwings import Book, Chart, Range, Sheet

from lgp_addin.errors import Fault, Refusal
from lgp_addin.spreadsheet.grid import Cell, CellError, Place

TIME_ZONE = None  # AppleScript takes a date as it is


def values(block: Range) -> list[Sequence[Cell]]:
    """Return a block's values, with dates as dates and numbers at full precision."""
    # Excel for Mac drops error cells from a block of values, or crashes on them (xlwings issues
    # 1924 and 1028). So the cells' texts are read first, and any that may be an error on its own.
    texts = _rows(block, block.api.string_value.get())
    rows: list[Sequence[Cell]] = []
    for suspect, run in groupby(texts, lambda row: any(map(_may_be_error, row))):
        if suspect:
            for row in run:
                rows.append(_around_errors(block[len(rows), :], row))
        else:
            rows += _plain(block[len(rows) : len(rows) + len(list(run)), :])
    return rows


def _may_be_error(text: Any) -> bool:
    return not isinstance(text, str) or text.startswith("#")


def _around_errors(row: Range, texts: list[Any]) -> list[Cell]:
    cells: list[Cell] = []
    for suspect, run in groupby(texts, _may_be_error):
        if suspect:
            for text in run:
                value = _plain(row[0, len(cells)])[0][0]
                cells.append(CellError(str(text)) if value is None else value)
        else:
            cells += _plain(row[:, len(cells) : len(cells) + len(list(run))])[0]
    return cells


def _plain(block: Range) -> list[list[Cell]]:
    """`value` has dates but rounds currency, and `value2` is exact but has no dates."""
    views = _rows(block, block.api.value.get()), _rows(block, block.api.value2.get())
    return [
        [_cell(value, exact) for value, exact in zip(*pair, strict=True)]
        for pair in zip(*views, strict=True)
    ]


def _rows(block: Range, value: Any) -> list[list[Any]]:
    """AppleScript gives one cell bare, one row as a list, and more as a list of lists."""
    rows = value if isinstance(value, list) else [value]
    rows = rows if rows and isinstance(rows[0], list) else [rows]
    height, width = block.shape
    if [len(row) for row in rows] != [width] * height:
        text = "Excel did not hand over every cell of this range. Save it and run lgp solve on it."
        raise Refusal([Fault(text, Place(block.sheet.name, block.row, block.column))])
    return rows


def _cell(value: Any, exact: Any) -> Cell:
    if value == "" or value == k.missing_value:
        return None
    return value if isinstance(value, datetime) else exact


def sheet_names(book: Book) -> list[str]:
    return list(book.api.sheets.name.get())


def uses_1904_dates(book: Book) -> bool:
    return bool(book.api.date_1904.get())


def structure_is_protected(book: Book) -> bool:
    return bool(book.api.protect_structure.get())


def is_protected(sheet: Sheet) -> bool:
    return bool(sheet.api.protect_contents.get())


def show(sheet: Sheet) -> None:
    """Activate a sheet. xlwings' own call also asks for leave to control System Events."""
    sheet.book.api.activate_object()
    sheet.api.activate_object()


def reset_sizes(sheet: Sheet) -> None:
    sheet.api.used_range.entire_row.use_standard_height.set(True)
    sheet.api.used_range.entire_column.use_standard_width.set(True)


def set_number_format(target: Any, number_format: str) -> None:
    """Set the format of the `api` of a range, or of a chart's labels."""
    target.number_format.set(number_format)


def set_indent(block: Range, steps: int) -> None:
    block.api.indent_level.set(steps)


def set_formulas(block: Range, texts: str | list[list[str]]) -> None:
    block.api.formula.set(texts)


def set_array_formula(first: Range, text: str, size: tuple[int, int]) -> None:
    """Enter a formula that spills."""
    first.api.formula2.set(text)


def add_list(block: Range, source: Sequence[str] | str, strict: bool) -> None:
    """Add a drop-down list of these options, or of what this formula gives."""
    block.data_validation.delete()
    if isinstance(source, str):
        block.api.validation.add_data_validation(type=k.validate_list, formula1=source)
    else:
        block.data_validation.set_list(list(source))
    block.api.validation.show_error.set(strict)


def freeze(book: Book, rows: int, columns: int) -> None:
    """Keep these rows and columns of the active sheet in view."""
    window = book.api.windows[1]
    window.freeze_panes.set(False)
    window.scroll_row.set(1)
    window.scroll_column.set(1)
    window.split_row.set(rows)
    window.split_column.set(columns)
    if rows or columns:
        window.freeze_panes.set(True)


def fit_page(sheet: Sheet, landscape: bool) -> None:
    page = sheet.api.page_setup_object
    page.page_orientation.set(k.landscape if landscape else k.portrait)
    page.zoom.set(False)
    page.fit_to_pages_wide.set(1)
    page.fit_to_pages_tall.set(9999)  # a whole number here, so "no limit" is a large one


def add_series(chart: Chart, x: Range, y: Range) -> None:
    plot = chart.api[1]
    plot.make(new=k.series, at=plot, with_properties={k.series_values: y.api})
    chart.series[-1].api.xvalues.set(x.api)


def remove_series(chart: Chart) -> None:
    for _ in range(len(chart.series)):
        chart.series[0].api.delete()


def shape_bars(chart: Chart, gap: int, label_format: str | None) -> None:
    """Set the gap between bars, keep names clear of negative bars, and label each bar if asked."""
    chart.api[1].chart_groups[1].gap_width.set(gap)
    chart.category_axis.api.tick_label_position.set(k.tick_label_position_low)
    for series in chart.series:
        series.api.invert_if_negative.set(False)
        if label_format:  # a label takes the format of its cell
            series.api.has_data_labels.set(True)


def tick_labels(axis: Any) -> Any:
    return axis.api.tick_labels
