"""A sheet under construction: the look that result sheets and templates share."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from lgp_addin.report import measure, palette
from lgp_addin.report.document import Tone
from lgp_addin.spreadsheet.grid import Area
from lgp_addin.spreadsheet.sheets import Block, Chart, Choices, Sheet, Style, Value

LEFT = 2  # column A is a margin
MARGIN = 2.0
LINE = 160.0  # characters: longer lines are hard to read

TONES: dict[Tone, Style] = {
    "plain": Style(color=palette.INK),
    "lead": Style(color=palette.NAVY, size=13, fill=palette.WASH),
    "strong": Style(color=palette.INK, bold=True),
    "quiet": Style(color=palette.GREY),
    "good": Style(color=palette.GREEN, fill=palette.GREEN_WASH, bold=True),
    "bad": Style(color=palette.RED, fill=palette.RED_WASH, bold=True),
    "warning": Style(color=palette.AMBER, fill=palette.AMBER_WASH),
}
HEADER = Style(bold=True, color=palette.WHITE, fill=palette.NAVY, wrap=True, valign="center")
BODY = Style(color=palette.INK, rule=palette.RULE, valign="center")


@dataclass
class Canvas:
    """The parts of a `Sheet`, filled from the top down. `row` is the next free one.

    Text runs from column `LEFT` across `columns`, the widths that the page was given.
    """

    columns: Sequence[float]
    row: int = 1
    blocks: list[Block] = field(default_factory=list)
    styles: list[tuple[Area, Style]] = field(default_factory=list)
    heights: dict[int, float] = field(default_factory=dict)
    merges: list[Area] = field(default_factory=list)
    names: dict[str, Area] = field(default_factory=dict)
    charts: list[Chart] = field(default_factory=list)
    choices: list[Choices] = field(default_factory=list)

    @property
    def right(self) -> int:
        """The page's last column."""
        return LEFT + len(self.columns) - 1

    def room(self, left: int, right: int) -> float:
        """Return the width of these columns together."""
        return sum(self.columns[left - LEFT : right - LEFT + 1])

    def reach(self, room: float) -> int:
        """Return the column whose right edge lies nearest to `room` from the left."""
        return min(range(LEFT, self.right + 1), key=lambda end: abs(self.room(LEFT, end) - room))

    def line(self, value: Value, style: Style, height: float) -> Area:
        """Write one row of text, as wide as is easy to read, and return its cells."""
        area = Area(self.row, LEFT, self.row, self.reach(LINE))
        self.blocks.append(Block(self.row, LEFT, [[value]]))
        self.styles.append((area, style))
        if area.right > area.left:
            self.merges.append(area)
        self.gap(height)
        return area

    def gap(self, height: float = 9) -> None:
        """Move down one row, giving it this height."""
        self.heights[self.row] = height
        self.row += 1

    def title(self, text: str) -> None:
        """Write the sheet's title."""
        self.line(text, Style(bold=True, size=20, color=palette.NAVY, valign="bottom"), 38)

    def heading(self, text: str) -> None:
        """Write the title of a section."""
        self.line(text, Style(bold=True, size=13, color=palette.NAVY, valign="bottom"), 28)

    def paragraph(self, text: str, tone: Tone = "plain") -> None:
        """Write wrapped text in one row, which is all but closed if there is none."""
        if not text:
            self.gap(2)
            return
        style = TONES[tone]
        size = style.size or measure.BODY_SIZE
        room = self.room(LEFT, self.reach(LINE)) - measure.INDENT
        count = measure.lines(text, room, bold=bool(style.bold), size=size)
        tall = min(measure.height(count, size) + (10 if style.fill else 2), measure.TALLEST_ROW)
        area = self.line(text, style, tall)
        self.styles.append((area, Style(wrap=True, valign="center", align="left")))
        if style.fill:
            self.styles.append((area, Style(rule=palette.WHITE, indent=1)))

    def sheet(self, name: str, freeze: tuple[int, int] = (0, 0)) -> Sheet:
        """Return the finished sheet."""
        return Sheet(
            name,
            self.blocks,
            self.styles,
            {1: MARGIN} | {LEFT + at: round(size, 1) for at, size in enumerate(self.columns)},
            self.heights,
            self.merges,
            self.names,
            self.charts,
            self.choices,
            freeze,
            landscape=sum(self.columns) > 140,
        )
