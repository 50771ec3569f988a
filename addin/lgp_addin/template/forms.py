"""Input sheets: a few words of guidance, then a named table with marked cells to type in."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from lgp_addin.report import measure, palette
from lgp_addin.report.canvas import BODY, HEADER, LEFT, Canvas
from lgp_addin.report.formats import show
from lgp_addin.spreadsheet.grid import Area
from lgp_addin.spreadsheet.sheets import Block, Choices, Formula, Sheet, Style, Value
from lgp_addin.template.contents import Rows

TOP = 4  # a form's header row, so that one sheet can point at another's cells
INPUT = Style(color=palette.INPUT, fill=palette.INPUT_WASH, rule=palette.RULE, valign="center")
_WORDS, _FIGURES = Style(align="left", indent=1), Style(align="center")
_EXAMPLE_HEADER = Style(bold=True, color=palette.GREY, fill=palette.WASH, valign="center")
_TEXT_WIDTH = 112.0


@dataclass(frozen=True)
class Listing:
    """A drop-down list of what another range has in its first column, or `across` its header."""

    range: str
    across: bool = False


@dataclass(frozen=True)
class Field:
    """A column of a form. One that is not `typed` only informs."""

    header: str | None
    format: str = "General"
    width: float = 12.0
    words: bool = False
    choices: Sequence[str] | Formula | Listing = ()
    strict: bool = False
    typed: bool = True

    def offering(self, lists: Mapping[Listing, Formula]) -> "Field":
        """Return the field with the cells behind its `Listing`, or with no list if it has none."""
        if isinstance(self.choices, Listing):
            return replace(self, choices=lists.get(self.choices, ()))
        return self


def as_input(sheet: Sheet, *, used: bool = True) -> Sheet:
    """Return the sheet with the tab of an input, and hidden unless it is `used`."""
    return replace(sheet, tab=palette.TABS["input"], hidden=not used)


def page(title: str, guidance: str, widths: Sequence[float]) -> Canvas:
    """Return a canvas with a title and guidance on it, ready for a table at row `TOP`."""
    spare = _TEXT_WIDTH - sum(widths)
    canvas = Canvas([*widths, spare] if spare > 4 else widths)
    canvas.title(title)
    canvas.paragraph(guidance, "quiet")
    canvas.gap(6)
    return canvas


def form(
    name: str, guidance: str, fields: Sequence[Field], rows: Rows, room: int, examples: Rows = ()
) -> Canvas:
    """Return a sheet whose table is the range `name`, with `room` rows in all under its header.

    The table starts in row `TOP`, or else under the `examples`.
    """
    full, shown = (
        [[*row, *[None] * (len(fields) - len(row))] for row in each] for each in (rows, examples)
    )
    columns = list(zip(*full, *shown, strict=True)) or [()] * len(fields)
    canvas = page(name, guidance, [_width(*pair) for pair in zip(fields, columns, strict=True)])
    if shown:
        canvas.paragraph("For example (these rows are not read):", "quiet")
        _table(
            canvas,
            [replace(field, typed=False, choices=()) for field in fields],
            shown,
            len(shown),
            _EXAMPLE_HEADER,
        )
        canvas.gap(14)
    canvas.names[name] = _table(canvas, fields, full, room, HEADER)
    return canvas


def _table(canvas: Canvas, fields: Sequence[Field], rows: Rows, room: int, header: Style) -> Area:
    top = canvas.row
    area = Area(top, LEFT, top + room, LEFT + len(fields) - 1)
    canvas.blocks.append(Block(top, LEFT, [[field.header for field in fields], *rows]))
    canvas.styles.append((Area(top, LEFT, top, area.right), header))
    for left, field in enumerate(fields, LEFT):
        cells = Area(top + 1, left, area.bottom, left)
        canvas.styles += [
            (cells, INPUT if field.typed else BODY),
            (cells, Style(field.format, color=None if field.typed else palette.GREY)),
            (Area(top, left, area.bottom, left), _WORDS if field.words else _FIGURES),
        ]
        if field.choices and not isinstance(field.choices, Listing):
            canvas.choices.append(Choices(cells, field.choices, field.strict))
    canvas.heights[top] = measure.height(1) + 3
    if room <= 40:
        canvas.heights |= {row: measure.height(1) for row in range(top + 1, area.bottom + 1)}
    canvas.row = area.bottom + 1
    return area


def _width(field: Field, cells: Sequence[Value]) -> float:
    texts = (show(cell, field.format) for cell in cells)
    needed = max([measure.width(field.header or "", bold=True), *map(measure.width, texts)])
    return max(field.width, min(needed + measure.PADDING, 110))


def formatted(canvas: Canvas, column: int, formats: Sequence[str]) -> None:
    """Give the first cells of a form's column (counted from 0) a number format each."""
    for row, format in enumerate(formats, TOP + 1):
        canvas.styles.append((Area(row, LEFT + column, row, LEFT + column), Style(format)))
