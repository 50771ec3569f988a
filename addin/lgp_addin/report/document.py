"""A report as headings, paragraphs, tables and plots, with no word on where they lie."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Literal

from lgp_addin.spreadsheet.sheets import Formula

Tone = Literal["plain", "lead", "strong", "quiet", "good", "bad", "warning"]
Marker = Literal["circle", "square", "diamond", "triangle"]
Role = Literal["answer", "reasons", "record"]


@dataclass(frozen=True)
class Heading:
    """The title of a section."""

    text: str


@dataclass(frozen=True)
class Paragraph:
    """Running text. It takes one row even when empty, so that what follows keeps its place."""

    text: str
    tone: Tone = "plain"


@dataclass(frozen=True)
class Entry:
    """A table cell with a number format or a tone of its own. NaN is drawn as an empty cell."""

    value: str | float | int | date | datetime | Formula | None
    format: str | None = None
    tone: Tone | None = None


Content = Entry | str | float | int | date | datetime | None


@dataclass(frozen=True)
class Column:
    """A table's column. `prose` marks one that holds sentences, which wrap."""

    header: str
    format: str = "General"
    prose: bool = False


@dataclass(frozen=True)
class Table:
    """Rows under a header row. `name` makes it a named range, header included.

    The rows whose places are in `hidden` keep their cells on a sheet, out of sight.
    """

    columns: Sequence[Column]
    rows: Sequence[Sequence[Content]]
    name: str | None = None
    hidden: Sequence[int] = ()

    def entries(self) -> list[list[Entry]]:
        """Return every cell as an `Entry` with its format settled and NaN turned to None."""
        return [
            [_settled(cell, column) for cell, column in zip(row, self.columns, strict=True)]
            for row in self.rows
        ]


def _settled(cell: Content, column: Column) -> Entry:
    if not isinstance(cell, Entry):
        return Entry(plain(cell), column.format)
    return Entry(plain(cell.value), cell.format or column.format, cell.tone)


def plain(value: object) -> str | float | int | date | datetime | Formula | None:
    """Return a numpy or pandas scalar as Python's own, and a missing or endless one as None."""
    if value is None or isinstance(value, Formula):
        return value
    if hasattr(value, "to_pydatetime"):
        value = value.to_pydatetime()
    elif hasattr(value, "item"):
        value = value.item()
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, float):
        return value + 0.0 if abs(value) < float("inf") else None
    if isinstance(value, int | date):
        return value if value == value else None
    return str(value)


@dataclass(frozen=True)
class Points:
    """One series of a plot. `x` holds categories, or a scatter's numbers or dates."""

    name: str
    x: Sequence[str | float | date]
    y: Sequence[float | None]
    color: str | None = None  # None takes the next colour of the palette
    line: bool = False
    marker: Marker = "circle"


@dataclass(frozen=True)
class Plot:
    """A chart and its figures. Two plots in a row stand side by side unless one is `wide`."""

    kind: Literal["bar", "column", "scatter"]
    title: str
    series: Sequence[Points]
    x_title: str = ""
    y_title: str = ""
    x_format: str = "General"
    y_format: str = "General"
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None
    labels: bool = False
    wide: bool = False
    low: bool = False  # on a page, it takes half the usual height


@dataclass(frozen=True)
class Links:
    """The place for links to the other sheets of a run, which publishing fills in."""

    targets: Sequence[tuple[str, str, Role]] = ()  # a label, a defined name, and its sheet's role


Part = Heading | Paragraph | Table | Plot | Links


@dataclass(frozen=True)
class Document:
    """One result sheet, or one section of a page. The sheet is called "LGP " and the `key`."""

    key: str
    title: str
    parts: Sequence[Part]
    role: Role = "reasons"  # which gives the sheet's tab its colour
