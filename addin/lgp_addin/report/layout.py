"""From a document to a sheet, laid out to the cell."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from lgp_addin.report import palette, plots
from lgp_addin.report.canvas import LEFT, LINE, Canvas
from lgp_addin.report.document import Document, Heading, Links, Paragraph, Part, Plot, Table
from lgp_addin.report.tables import FormattedTable, column_widths, draw_table
from lgp_addin.spreadsheet.grid import Area
from lgp_addin.spreadsheet.sheets import Block, Formula, Sheet, Style

STAMP = Area(2, LEFT, 2, LEFT)
_LONG_TABLE, _NEAR_TOP = 30, 8


@dataclass(frozen=True)
class Stamp:
    """The two lines under a title: when it was computed, and whether that still holds."""

    text: str = ""
    status: Formula | None = None


def lay_out(document: Document, stamp: Stamp | None = None) -> Sheet:
    """Return the sheet that shows a document."""
    stamp = stamp or Stamp()
    parts = [part for part in map(_drawable, document.parts) if part]
    tables = [FormattedTable.of(part) for part in parts if isinstance(part, Table)]
    shown = len(tables)
    for plot in (part for part in parts if isinstance(part, Plot)):
        tables += map(FormattedTable.of, plots.figures(plot, tables))

    canvas = Canvas(column_widths(tables))
    canvas.title(document.title)
    canvas.line(stamp.text, Style(color=palette.GREY, size=9, valign="top"), 15)
    canvas.line(stamp.status, Style(color=palette.RED, bold=True, valign="top"), 17)
    drawn: list[tuple[FormattedTable, Area]] = []
    placed: list[tuple[Plot, Area]] = []
    after_block = False
    for part in _paired(parts):
        if after_block and not isinstance(part, Heading):
            canvas.gap()
        after_block = not isinstance(part, Heading | Paragraph)
        if isinstance(part, Heading):
            canvas.heading(part.text)
        elif isinstance(part, Paragraph):
            canvas.paragraph(part.text, part.tone)
        elif isinstance(part, Links):
            _draw_links(canvas, part)
        else:
            canvas.gap(5)
            if isinstance(part, Table):
                drawn.append((tables[len(drawn)], draw_table(canvas, tables[len(drawn)])))
            else:
                placed += zip(part, plots.reserve(canvas, part), strict=True)
    if len(tables) > shown:
        canvas.heading("Figures behind the charts")
    for table in tables[shown:]:
        canvas.gap()
        drawn.append((table, draw_table(canvas, table)))
    canvas.charts += [plots.chart(plot, area, drawn) for plot, area in placed]
    sheet = canvas.sheet(f"LGP {document.key}", _freeze([area for _, area in drawn]))
    hidden = [area.top + 1 + row for table, area in drawn for row in table.table.hidden]
    return replace(sheet, tab=palette.TABS[document.role], hidden_rows=_runs(hidden))


def _draw_links(canvas: Canvas, links: Links) -> None:
    """Fill rows with links, each in the colour of its tab. All hosts know this formula."""
    across = canvas.reach(LINE) - LEFT + 1
    for start in range(0, len(links.targets), across):
        canvas.gap(3)
        for column, (label, name, role) in enumerate(links.targets[start : start + across], LEFT):
            link = Formula(f'=HYPERLINK("#{name}","{label}")', label)
            color = palette.GREY if role == "record" else palette.TABS[role]
            style = Style(bold=True, size=9, color=color, fill=palette.WASH, wrap=True)
            canvas.blocks.append(Block(canvas.row, column, [[link]]))
            cell = Area(canvas.row, column, canvas.row, column)
            canvas.styles.append((cell, replace(style, align="center", valign="center")))
        canvas.gap(19)


def _runs(rows: Sequence[int]) -> list[tuple[int, int]]:
    """Return the first and the last of each run of neighbours."""
    runs = [list(run) for _, run in groupby(enumerate(rows), lambda item: item[1] - item[0])]
    return [(run[0][1], run[-1][1]) for run in runs]


def _drawable(part: Part) -> Part | None:
    """Return a part without its empty series; None for a plot with nothing to show."""
    if not isinstance(part, Plot):
        return None if part == Links() else part
    series = [points for points in part.series if len(points.x)]
    return replace(part, series=series) if series else None


def _paired(parts: Sequence[Part]) -> Iterator[Heading | Paragraph | Table | Links | list[Plot]]:
    """Yield the parts, with plots gathered into the rows that they share."""
    row: list[Plot] = []
    for part in parts:
        if row and (not isinstance(part, Plot) or part.wide or row[0].wide or len(row) == 2):
            yield row
            row = []
        if isinstance(part, Plot):
            row.append(part)
        else:
            yield part
    if row:
        yield row


def _freeze(tables: Sequence[Area]) -> tuple[int, int]:
    """Keep the header of a sheet's only table in view, if the table is long."""
    if len(tables) == 1 and tables[0].top <= _NEAR_TOP and tables[0].bottom > _LONG_TABLE:
        return tables[0].top, 0
    return 0, 0
