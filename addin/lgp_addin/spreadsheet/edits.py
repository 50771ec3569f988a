"""Changes to the analyst's own sheets, described as data. What they do not name stays as it is."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from lgp_addin.spreadsheet.grid import Area
from lgp_addin.spreadsheet.sheets import Block


@dataclass(frozen=True)
class Extent:
    """Where a name lies, with its empty rows and columns, and where its sheet has formulas.

    A `computed` name is a formula, such as OFFSET(...), and cannot be moved.
    """

    sheet: str
    area: Area
    kind: Literal["name", "table", "computed"]
    formulas: Sequence[Area] = ()


@dataclass(frozen=True)
class Fill:
    """Copies the first row of `area` down, or its first column to the right.

    Formats are copied, and so are formulas on the way down. Hosts differ in what else they copy,
    so a block must cover every other cell.
    """

    area: Area
    down: bool = True


@dataclass(frozen=True)
class Edit:
    """The changes to one sheet, in the order in which they are made."""

    sheet: str
    names: Mapping[str, Area] = field(default_factory=dict)  # names and tables that are resized
    fills: Sequence[Fill] = ()
    blocks: Sequence[Block] = ()  # constants, in cells that keep their formats
    formats: Sequence[tuple[Area, str]] = ()  # number formats
    show: bool = False  # unhide the sheet, and bring it to the front

    @property
    def writes(self) -> bool:
        """Whether it changes cells or names, and so needs a sheet that is not protected."""
        return bool(self.names or self.fills or self.blocks or self.formats)
