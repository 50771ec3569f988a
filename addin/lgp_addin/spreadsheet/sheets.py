"""Sheets described as data, laid out to the cell, so that every host draws the same thing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Literal

from lgp_addin.spreadsheet.grid import Area


@dataclass(frozen=True)
class Formula:
    """A formula of our own, in Excel's English syntax, starting with "=".

    `value` is its present result, for hosts that do not calculate. `spill` is the rows and
    columns of an array result, for hosts that must be told.
    """

    text: str
    value: str | float | None = None
    spill: tuple[int, int] | None = None


# A str is always drawn as text, whatever it starts with or looks like.
Value = str | float | int | bool | datetime | date | Formula | None


@dataclass(frozen=True)
class Block:
    """A rectangle of values, written in one go. All its rows have the same length."""

    top: int
    left: int
    rows: Sequence[Sequence[Value]]

    @property
    def area(self) -> Area:
        """The cells of a block that has some."""
        down, across = len(self.rows), len(self.rows[0])
        return Area(self.top, self.left, self.top + down - 1, self.left + across - 1)


@dataclass(frozen=True)
class Style:
    """How cells look. None leaves a property as it is. Colours are "RRGGBB"."""

    number_format: str | None = None
    bold: bool | None = None
    italic: bool | None = None
    size: float | None = None
    color: str | None = None
    fill: str | None = None
    align: Literal["left", "center", "right"] | None = None
    valign: Literal["top", "center", "bottom"] | None = None
    wrap: bool | None = None
    rule: str | None = None  # the colour of a thin line under every cell
    indent: int | None = None  # steps of about a character, from the edge that `align` names


@dataclass(frozen=True)
class Choices:
    """A drop-down list. One that is not `strict` also accepts other entries."""

    area: Area
    options: Sequence[str] | Formula
    strict: bool = True


@dataclass(frozen=True)
class Series:
    """One set of points on the chart's own sheet. `x` holds categories, or a scatter's x."""

    name: str
    x: Area
    y: Area
    color: str
    line: bool = False  # in a scatter chart: a line without markers, not markers alone
    marker: Literal["circle", "square", "diamond", "triangle"] = "circle"


@dataclass(frozen=True)
class Chart:
    """A native chart that covers `area`. Bars lie flat, with the first category on top.

    `x_…` describes the axis of `Series.x` and `y_…` that of `Series.y`, however they lie.
    """

    kind: Literal["bar", "column", "scatter"]
    title: str
    area: Area
    series: Sequence[Series]
    x_title: str = ""
    y_title: str = ""
    x_format: str = "General"
    y_format: str = "General"
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None
    legend: bool = False
    labels: bool = False  # each bar shows its value


@dataclass(frozen=True)
class Sheet:
    """A whole sheet. It has no gridlines, and prints one page wide."""

    name: str
    blocks: Sequence[Block]
    styles: Sequence[tuple[Area, Style]] = ()  # a later one overrides an earlier one
    widths: Mapping[int, float] = field(default_factory=dict)  # column: characters
    heights: Mapping[int, float] = field(default_factory=dict)  # row: points
    merges: Sequence[Area] = ()
    names: Mapping[str, Area] = field(default_factory=dict)  # valid in the whole workbook
    charts: Sequence[Chart] = ()
    choices: Sequence[Choices] = ()
    freeze: tuple[int, int] = (0, 0)  # rows and columns that stay in view
    landscape: bool = True
    hidden: bool = False
    tab: str | None = None  # the colour of its tab
    hidden_rows: Sequence[tuple[int, int]] = ()  # the first and the last of each run
