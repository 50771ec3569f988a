"""The two ways to compare objectives: a matrix, and plain questions."""

from collections.abc import Sequence
from itertools import combinations

from lgp_addin.reading import ANSWERS
from lgp_addin.reading.cells.sizes import MAX_COMPARED
from lgp_addin.report import measure, palette
from lgp_addin.report.canvas import HEADER, LEFT
from lgp_addin.spreadsheet.grid import Area, column_letters
from lgp_addin.spreadsheet.sheets import Block, Choices, Formula, Sheet, Style, Value
from lgp_addin.template.contents import Contents
from lgp_addin.template.forms import INPUT, TOP, Field, form, page

_SPARE = 4
# In a cell with this format, a typed 1/3 is a third and not a date.
_FRACTION = "# ?/?"
_SCALE = [*map(str, range(9, 0, -1)), *(f"1/{times}" for times in range(2, 10))]
_MEANINGS = (
    ("1", "They matter equally"),
    ("3", "The row matters moderately more"),
    ("5", "The row matters strongly more"),
    ("7", "The row matters very strongly more"),
    ("9", "The row matters extremely more"),
    ("1/3 … 1/9", "The same steps, when the column matters more. Even numbers lie between."),
)


def comparisons(contents: Contents, objectives: Formula) -> Sheet:
    """Return the matrix. Its column labels, its diagonal and its lower triangle fill themselves."""
    names = contents.objectives
    size = min(len(names) + _SPARE, MAX_COMPARED)
    labels = [*names, *[""] * (size - len(names))]
    words = [word for name in names for word in name.split(" ")]
    across = max(12.0, *(measure.width(word, bold=True) + measure.PADDING for word in words))
    first = max(20.0, *(measure.width(name, bold=True) + measure.PADDING for name in names))
    canvas = page(
        "Comparisons",
        "How many times as much does the row's objective matter as the column's? Fill in the "
        "yellow triangle; the rest follows. To add an objective, give it a goal and choose it in "
        "the first free row. If you prefer words, choose Questions under Add a table.",
        [first, *[across] * size],
    )

    def cell(row: int, column: int) -> str:
        return f"{column_letters(LEFT + 1 + column)}{TOP + 1 + row}"

    def entry(row: int, column: int) -> Value:
        if row == column:
            return Formula(f'=IF(T({cell(row, -1)})="","",1)', 1 if labels[row] else "")
        low, high = sorted((row, column))
        given = contents.judgments[low][high - low - 1] if labels[high] else None
        if row < column:
            return given
        # A judgment that a spreadsheet has turned into a date must not be mirrored as a number.
        above = cell(column, row)
        mirror = f'=IF(AND(N({above})>0,N({above})<1000),1/{above},"")'
        return Formula(mirror, 1 / given if given else "")

    header = [Formula(f"=T({cell(at, -1)})", label) for at, label in enumerate(labels)]
    rows = [
        [label or None, *(entry(at, c) for c in range(size))] for at, label in enumerate(labels)
    ]
    area = Area(TOP, LEFT, TOP + size, LEFT + size)
    side = Area(TOP + 1, LEFT, area.bottom, LEFT)
    canvas.names["Comparisons"] = area
    canvas.blocks.append(Block(TOP, LEFT, [["Objective", *header], *rows]))
    canvas.styles += [
        (Area(TOP, LEFT, TOP, area.right), HEADER),
        (Area(TOP, LEFT + 1, area.bottom, area.right), Style(align="center", valign="center")),
        (
            Area(TOP + 1, LEFT + 1, area.bottom, area.right),
            Style(_FRACTION, color=palette.GREY, fill=palette.WASH, rule=palette.RULE),
        ),
        (side, INPUT),
        (Area(TOP, LEFT, area.bottom, LEFT), Style(bold=True, align="left", indent=1)),
    ]
    canvas.choices.append(Choices(side, objectives, strict=False))
    for at in range(1, size):
        typed = Area(TOP + at, LEFT + at + 1, TOP + at, area.right)
        canvas.styles.append((typed, INPUT))
        canvas.choices.append(Choices(typed, _SCALE, strict=False))
    canvas.gap(measure.height(max(2, *(measure.lines(name, across, bold=True) for name in names))))
    for _ in range(size):
        canvas.gap(23)
    canvas.gap()
    canvas.heading("The scale")
    canvas.blocks.append(Block(canvas.row, LEFT, _MEANINGS))
    return canvas.sheet("Comparisons")


def questions(names: Sequence[str], objectives: Formula | Sequence[str]) -> Sheet:
    """Return a question for each pair of objectives, unanswered."""
    pairs = list(combinations(names, 2))
    room = len(pairs) + 2 * len(names) + 1  # enough for two more objectives
    wide = max([22.0, *(measure.width(name) + measure.PADDING for name in names)])
    canvas = form(
        "Questions",
        "The same comparisons, in words. For each pair, choose the one that matters more, and how "
        "much more. Once any question is answered, this sheet is used instead of Comparisons. "
        "You may skip some, as long as the answers link all the objectives.",
        [
            Field("First", width=wide, words=True, choices=objectives),
            Field("Second", width=wide, words=True, choices=objectives),
            Field("Which matters more", width=wide, words=True),
            Field("How much", width=26, words=True, choices=ANSWERS),
        ],
        pairs,
        room,
    )
    for row in range(TOP + 1, TOP + room + 1):
        pair = Formula(f"={Area(row, LEFT, row, LEFT + 1).address()}")
        canvas.choices.append(Choices(Area(row, LEFT + 2, row, LEFT + 2), pair, strict=False))
    return canvas.sheet("Questions", (TOP, 0))
