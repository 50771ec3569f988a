"""Drawing sheets in Excel, a whole block to a call."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import date, datetime
from itertools import groupby

import xlwings

from lgp_addin.errors import Fault, Refusal
from lgp_addin.hosts.excel.charts import add_chart
from lgp_addin.hosts.excel.platforms import native
from lgp_addin.hosts.excel.ranges import at
from lgp_addin.spreadsheet.grid import Area
from lgp_addin.spreadsheet.sheets import Block, Formula, Sheet, Style, Value


def draw(book: xlwings.Book, sheets: Sequence[Sheet], progress: Callable[[str], None]) -> None:
    """Do what `Host.draw` promises. A protected workbook is refused before anything changes."""
    existing = {target.name.casefold(): target for target in book.sheets}
    found = [existing.get(sheet.name.casefold()) for sheet in sheets]
    require_unprotected(target for target in found if target is not None)
    if any(target is None for target in found):
        _prepare_for_new_sheets(book)

    # Sheets and names come first: a formula that names a missing sheet opens a file dialog.
    # All are emptied at the start, so that a failure never leaves old figures beside new ones.
    targets = [
        book.sheets.add(sheet.name, after=book.sheets[-1]) if target is None else _emptied(target)
        for sheet, target in zip(sheets, found, strict=True)
    ]
    pairs = list(zip(sheets, targets, strict=True))
    for sheet in sheets:
        for name, area in sheet.names.items():
            book.names.add(name, "=" + area.address(sheet.name))
    for sheet, target in pairs:
        progress(f"writing {sheet.name}")
        _fill(target, sheet)
    for sheet, target in pairs:
        if not sheet.hidden:
            _present(target, sheet)
        elif is_shown(target):
            target.visible = False
    for sheet, target in pairs:
        if not sheet.hidden:
            native.show(target)
            break


def require_unprotected(targets: Iterable[xlwings.Sheet]) -> None:
    """Refuse to go on if any of these sheets is protected."""
    faults = [
        Fault(f"LGP cannot write to {target.name}: it is protected. Use Review > Unprotect Sheet.")
        for target in targets
        if native.is_protected(target)
    ]
    if faults:
        raise Refusal(faults)


def write_block(target: xlwings.Sheet, block: Block) -> None:
    """Write all of a block's constants in one call, then each column's run of formulas in one."""
    if not (block.rows and block.rows[0]):
        return
    constants = [[_constant(value) for value in row] for row in block.rows]
    bottom, right = block.top + len(constants) - 1, block.left + len(constants[0]) - 1
    # `value` would convert them too, but asks Excel some fifty questions about each block first.
    at(target, Area(block.top, block.left, bottom, right)).raw_value = constants
    for area, formulas in _formula_runs(block):
        first = formulas[0]
        if first.spill is not None:
            native.set_array_formula(at(target, area), first.text, first.spill)
        else:
            texts = [[formula.text] for formula in formulas]
            native.set_formulas(at(target, area), texts if len(texts) > 1 else first.text)


def is_shown(target: xlwings.Sheet) -> bool:
    """Return whether a sheet is visible. Windows answers -1 for that, and 2 for "very hidden"."""
    return target.visible in (True, -1)


def _prepare_for_new_sheets(book: xlwings.Book) -> None:
    if native.structure_is_protected(book):
        text = "LGP cannot add sheets: the workbook is protected. Use Review > Protect Workbook."
        raise Refusal([Fault(text)])
    # While several sheets are selected, Excel adds as many at a time.
    if one := next(filter(is_shown, book.sheets), None):
        native.show(one)


def _constant(value: Value) -> str | float | bool | datetime:
    if value is None or value == "" or isinstance(value, Formula):
        return ""
    if isinstance(value, str):  # Excel reads it as if typed: "=1+1", "007", "1/3"
        return "'" + value
    if isinstance(value, date):
        return datetime(*value.timetuple()[:6], tzinfo=native.TIME_ZONE)
    if isinstance(value, bool):
        return value
    return float(value) if math.isfinite(value) else ""  # Excel would show NaN as 65535


def _formula_runs(block: Block) -> Iterator[tuple[Area, list[Formula]]]:
    """Yield formulas that lie one under another. An array or a long formula stands alone."""
    for column, values in enumerate(zip(*block.rows, strict=True), block.left):
        if Formula not in set(map(type, values)):
            continue
        row = block.top
        for together, group in groupby(values, _goes_in_a_run):
            run = list(group)
            for piece in [run] if together else [[value] for value in run]:
                if formulas := [value for value in piece if isinstance(value, Formula)]:
                    yield Area(row, column, row + len(piece) - 1, column), formulas
                row += len(piece)


def _goes_in_a_run(value: Value) -> bool:
    return isinstance(value, Formula) and value.spill is None and len(value.text) <= 255


def _emptied(target: xlwings.Sheet) -> xlwings.Sheet:
    for _ in range(len(target.charts)):
        target.charts[0].delete()
    native.reset_sizes(target)
    target.clear()
    return target


def _fill(target: xlwings.Sheet, sheet: Sheet) -> None:
    for block in sheet.blocks:
        write_block(target, block)
    for area, style in sheet.styles:
        _apply(at(target, area), area, style)
    for area in sheet.merges:
        at(target, area).merge()
    for first, last, width in _runs(sheet.widths.items()):
        at(target, Area(1, first, 1, last)).column_width = width
    for first, last, height in _runs(sheet.heights.items()):
        at(target, Area(first, 1, last, 1)).row_height = height
    for choices in sheet.choices:
        options = choices.options
        source = options.text if isinstance(options, Formula) else options
        native.add_list(at(target, choices.area), source, choices.strict)


def _runs(sizes: Iterable[tuple[int, float]]) -> Iterator[tuple[int, int, float]]:
    """Yield the first and the last of each run of neighbours of one size, and the size."""
    numbered = enumerate(sorted(sizes))
    for (_, size), run in groupby(numbered, lambda item: (item[1][0] - item[0], item[1][1])):
        positions = [position for _, (position, _) in run]
        yield positions[0], positions[-1], size


def _apply(block: xlwings.Range, area: Area, style: Style) -> None:
    if style.number_format is not None:
        native.set_number_format(block.api, style.number_format)
    font = {
        "bold": style.bold,
        "italic": style.italic,
        "size": style.size,
        "color": style.color and f"#{style.color}",
    }
    cell = {
        "color": style.fill and f"#{style.fill}",
        "horizontal_alignment": style.align,
        "vertical_alignment": style.valign,
        "wrap_text": style.wrap,
    }
    for name, value in font.items():
        if value is not None:
            setattr(block.font, name, value)
    for name, value in cell.items():
        if value is not None:
            setattr(block, name, value)
    if style.indent is not None:
        native.set_indent(block, style.indent)
    if style.rule is not None:
        sides = ["edge_bottom", "inside_horizontal"] if area.bottom > area.top else ["edge_bottom"]
        block.borders.set(sides, line_style="continuous", weight="thin", color=f"#{style.rule}")


def _present(target: xlwings.Sheet, sheet: Sheet) -> None:
    """Set what belongs to the window and the page, and add the charts."""
    if not is_shown(target):
        target.visible = True
    native.show(target)
    target.show_gridlines = False
    with suppress(Exception):  # Excel refuses it in Page Layout view
        native.freeze(target.book, *sheet.freeze)
    with suppress(Exception):  # and this on a computer with no printer
        native.fit_page(target, sheet.landscape)
    for chart in sheet.charts:
        try:
            add_chart(target, chart)
        except Exception as error:  # the figures matter more than their picture
            text = f'Excel could not draw the chart "{chart.title}": {error}'
            write_block(target, Block(chart.area.top, chart.area.left, [[text]]))
