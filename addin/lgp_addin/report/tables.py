"""Laying tables out: column widths that fit them all, then cells, formats and row heights."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from lgp_addin.report import measure
from lgp_addin.report.canvas import BODY, HEADER, LEFT, TONES, Canvas
from lgp_addin.report.document import Entry, Table
from lgp_addin.report.formats import show
from lgp_addin.spreadsheet.grid import Area
from lgp_addin.spreadsheet.sheets import Block, Formula, Style

PAGE = 118.0  # characters: fills a portrait page, and fits a laptop's screen
_FIRST, _NARROWEST, _WIDEST, _PROSE = 20.0, 11.0, 44.0, 54.0
_ROOMY_ROWS = 60  # longer tables keep the standard row height, which costs hosts nothing


@dataclass(frozen=True)
class FormattedTable:
    """A table with each cell's format settled, column by column."""

    table: Table
    cells: Sequence[Sequence[Entry]]

    @classmethod
    def of(cls, table: Table) -> "FormattedTable":
        return cls(table, list(zip(*table.entries(), strict=True)) or [()] * len(table.columns))

    def is_text(self, at: int) -> bool:
        """Tell whether a column holds words, which stand on the left."""
        values = [_value(cell) for cell in self.cells[at] if cell.value is not None]
        column = self.table.columns[at]
        if not values:
            return column.prose or at == 0
        return column.prose or all(isinstance(value, str) for value in values)

    def spans(self, at: int) -> bool:
        """Tell whether a column runs on to the page's edge: a last one of sentences does."""
        return self.table.columns[at].prose and at == len(self.cells) - 1

    def need(self, at: int) -> float:
        """Return the width at which no figure is cut off, and few words wrap."""
        header = self.table.columns[at].header
        longest_word = max(measure.width(word, bold=True) for word in header.split(" "))
        heading = max(longest_word, min(measure.width(header, bold=True), 15.0))
        words = figures = 0.0
        for cell in _widest(self.cells[at]):
            size = measure.width(show(cell.value, cell.format or ""), bold=cell.tone is not None)
            if isinstance(_value(cell), str):
                words = max(words, size)
            else:
                figures = max(figures, size)
        margins = measure.PADDING + measure.INDENT * (_indent(self, at) - 1)
        return max(min(max(heading, words), _WIDEST), figures) + margins


def _value(cell: Entry) -> object:
    return cell.value.value if isinstance(cell.value, Formula) else cell.value


def _widest(cells: Sequence[Entry]) -> list[Entry]:
    """Return the cells worth measuring: of a long run of floats, only the two extremes."""
    if len(cells) <= _ROOMY_ROWS:
        return list(cells)
    floats = sorted((c.value, at) for at, c in enumerate(cells) if isinstance(c.value, float))
    extremes = [cells[at] for _, at in floats[:1] + floats[-1:]]
    return extremes + [cell for cell in cells if not isinstance(cell.value, float)]


def column_widths(tables: Sequence[FormattedTable]) -> list[float]:
    """Return widths that suit every table on a sheet, and that fill the page."""
    widths = [_FIRST]
    for table in tables:
        widths += [_NARROWEST] * (len(table.cells) - len(widths))
        for at in range(len(table.cells)):
            if not table.spans(at):
                widths[at] = max(widths[at], table.need(at))
    starts = [len(table.cells) - 1 for table in tables if table.spans(len(table.cells) - 1)]
    spare = max([PAGE, *(sum(widths[:start]) + _PROSE for start in starts)]) - sum(widths)
    if spare <= 0:
        return widths
    stretched = [size * PAGE / sum(widths) for size in widths]
    if 1.45 * sum(widths) > PAGE and all(sum(stretched[start:]) >= _PROSE for start in starts):
        return stretched
    # Several narrow columns, so that two charts can share the page evenly.
    if (fillers := round(spare / 12)) == 0:
        return [*widths[:-1], widths[-1] + spare]
    return widths + [spare / fillers] * fillers


def draw_table(canvas: Canvas, formatted: FormattedTable) -> Area:
    """Write a table at the canvas's next row, and return its cells, header included."""
    table, top = formatted.table, canvas.row
    count = len(table.columns)
    area = Area(top, LEFT, top + len(table.rows), LEFT + count - 1)
    edge = canvas.right if formatted.spans(count - 1) else area.right
    rows = [[cell.value for cell in row] for row in zip(*formatted.cells, strict=True)]
    canvas.blocks.append(Block(top, LEFT, [[column.header for column in table.columns], *rows]))
    canvas.styles.append((Area(top, LEFT, top, edge), HEADER))
    if rows:
        canvas.styles.append((Area(top + 1, LEFT, area.bottom, edge), BODY))
    lines = [1] * (len(rows) + 1)
    for at, cells in enumerate(formatted.cells):
        left = LEFT + at
        right = edge if at == count - 1 else left
        room = canvas.room(left, right) - measure.INDENT * _indent(formatted, at)
        lines[0] = max(lines[0], measure.lines(table.columns[at].header, room, bold=True))
        for row, cell in enumerate(cells, 1):
            if isinstance(cell.value, str):
                bold = cell.tone is not None and bool(TONES[cell.tone].bold)
                lines[row] = max(lines[row], measure.lines(cell.value, room, bold=bold))
        canvas.styles.append((Area(top, left, area.bottom, right), _alignment(formatted, at)))
        _style_runs(canvas, cells, Area(top + 1, left, area.bottom, right))
    if edge > area.right:
        canvas.merges += [Area(row, area.right, row, edge) for row in range(top, area.bottom + 1)]
    for row, needed in enumerate(lines):
        if row == 0 or needed > 1 or len(rows) <= _ROOMY_ROWS:
            canvas.heights[top + row] = measure.height(needed) + (3 if row == 0 else 0)
    if table.name:
        canvas.names[table.name] = area
    canvas.row = area.bottom + 1
    return area


def _alignment(formatted: FormattedTable, at: int) -> Style:
    words = any(isinstance(cell.value, str) for cell in formatted.cells[at])
    if not formatted.is_text(at):
        return Style(align="right", wrap=words or None)  # LibreOffice draws right indents unevenly
    return Style(align="left", indent=_indent(formatted, at), wrap=words or None)


def _indent(formatted: FormattedTable, at: int) -> int:
    """Return the steps that keep a column's words clear of the figures on their left."""
    return 2 if at and formatted.is_text(at) and not formatted.is_text(at - 1) else 1


def _style_runs(canvas: Canvas, cells: Sequence[Entry], column: Area) -> None:
    """Give each run of like cells one style, since hosts pay for every area."""
    top = column.top
    for (format, tone), run in groupby(cells, lambda cell: (cell.format, cell.tone)):
        bottom = top + len(list(run)) - 1
        style = TONES[tone] if tone else Style()
        if format != "General":
            style = replace(style, number_format=format)
        if style != Style():
            canvas.styles.append((Area(top, column.left, bottom, column.right), style))
        top = bottom + 1
