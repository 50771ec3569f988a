"""What LGP needs from a spreadsheet: its named ranges as grids, and a way to draw sheets."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Protocol

from lgp_addin.spreadsheet.edits import Edit, Extent
from lgp_addin.spreadsheet.grid import Area, Cell, Grid, Place
from lgp_addin.spreadsheet.sheets import Sheet, Value


class Host(Protocol):
    """One open workbook: in Excel, in Calc, or as a file."""

    def path(self) -> Path | None:
        """Return the workbook's file, or None if it has none on this computer."""

    def sheet_names(self) -> list[str]:
        """Return the name of every sheet, chart sheets and hidden ones too."""

    def names(self) -> Mapping[str, Place | None]:
        """Return each defined name and table with its first cell; None if it is not a range.

        A name that is scoped to a sheet comes without the sheet's prefix, and a name of the
        whole workbook wins over it.
        """

    def grid(self, name: str) -> Grid:
        """Return the values of one of `names()`, cut to the sheet's used cells."""

    def draw(self, sheets: Sequence[Sheet]) -> None:
        """Add these sheets at the end, or empty and refill those that exist, and set their names.

        An existing sheet stays the same sheet, so formulas that point at it keep working. The
        caller has made sure that it is ours. The first visible one is shown afterwards.
        """

    def write(self, place: Place, value: Value) -> None:
        """Change one input cell."""

    def extent(self, name: str) -> Extent:
        """Return the whole of one of `names()`, for an edit to be planned."""

    def cells(self, sheet: str, area: Area) -> Sequence[Sequence[Cell]]:
        """Return the values of any cells, perhaps without empty rows and columns at their end."""

    def edit(self, edits: Sequence[Edit]) -> None:
        """Change the analyst's own sheets. A protected one is refused before anything changes."""

    def progress(self, text: str) -> None:
        """Show what is being done."""


class App(Host, Protocol):
    """A workbook that someone has open on screen."""

    def select(self, place: Place) -> None:
        """Move the cursor to this cell."""

    def open(self, path: Path) -> None:
        """Open another workbook."""

    def pick_files(self, title: str, suffixes: Sequence[str]) -> list[Path]:
        """Let the analyst choose any number of files. Cancelling chooses none."""

    def tell(self, message: str, *, problem: bool = False) -> None:
        """Show one plain message."""
