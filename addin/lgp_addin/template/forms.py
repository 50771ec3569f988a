"""Input sheets: a few words of guidance, then a named table with marked cells to type in."""

from collections.abc import Sequence
from dataclasses import dataclass

from lgp_addin.report import measure, palette
from lgp_addin.report.canvas import BODY, HEADER, LEFT, Canvas
from lgp_addin.report.formats import show
from lgp_addin.spreadsheet.grid import Area
from lgp_addin.spreadsheet.sheets import Block, Choices, Formula, Style, Value
from lgp_addin.template.contents import Rows

TOP = 4  # every form's header row, so that one sheet can point at another's cells
INPUT = Style(color=palette.INPUT, fill=palette.INPUT_WASH, rule=palette.RULE, valign="center")
_WORDS, _FIGURES = Style(align="left", indent=1), Style(align="center")
_TEXT_WIDTH = 112.0


@dataclass(frozen=True)
class Field:
    """A column of a form. One that is not `typed` only informs."""

    header: str | None
    format: str = "General"
    width: float = 12.0
    words: bool = False
    choices: Sequence[str] | Formula = ()
    strict: bool = False
    typed: bool = True


def page(title: str, guidance: str, widths: Sequence[float]) -> Canvas:
    """Return a canvas with a title and guidance on it, ready for a table at row `TOP`."""
    spare = _TEXT_WIDTH - sum(widths)
    canvas = Canvas([*widths, spare] if spare > 4 else widths)
    canvas.title(title)
    canvas.paragraph(guidance, "quiet")
    canvas.gap(6)
    return canvas


def form(name: str, guidance: str, fields: Sequence[Field], rows: Rows, room: int) -> Canvas:
    """Return a sheet whose table is the range `name`, with `room` rows in all under its header."""
    full = [[*row, *[None] * (len(fields) - len(row))] for row in rows]
    columns = list(zip(*full, strict=True)) or [()] * len(fields)
    canvas = page(name, guidance, [_width(*pair) for pair in zip(fields, columns, strict=True)])
    area = Area(TOP, LEFT, TOP + room, LEFT + len(fields) - 1)
    canvas.names[name] = area
    canvas.blocks.append(Block(TOP, LEFT, [[field.header for field in fields], *full]))
    canvas.styles.append((Area(TOP, LEFT, TOP, area.right), HEADER))
    for left, field in enumerate(fields, LEFT):
        cells = Area(TOP + 1, left, area.bottom, left)
        canvas.styles += [
            (cells, INPUT if field.typed else BODY),
            (cells, Style(field.format, color=None if field.typed else palette.GREY)),
            (Area(TOP, left, area.bottom, left), _WORDS if field.words else _FIGURES),
        ]
        if field.choices:
            canvas.choices.append(Choices(cells, field.choices, field.strict))
    canvas.heights[TOP] = measure.height(1) + 3
    if room <= 40:
        canvas.heights |= {row: measure.height(1) for row in range(TOP + 1, area.bottom + 1)}
    canvas.row = area.bottom + 1
    return canvas


def _width(field: Field, cells: Sequence[Value]) -> float:
    texts = (show(cell, field.format) for cell in cells)
    needed = max([measure.width(field.header or "", bold=True), *map(measure.width, texts)])
    return max(field.width, min(needed + measure.PADDING, 110))


def formatted(canvas: Canvas, column: int, formats: Sequence[str]) -> None:
    """Give the first cells of a form's column (counted from 0) a number format each."""
    for row, format in enumerate(formats, TOP + 1):
        canvas.styles.append((Area(row, LEFT + column, row, LEFT + column), Style(format)))
