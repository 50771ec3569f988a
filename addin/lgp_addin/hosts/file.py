"""A workbook as a file: read without a spreadsheet, and changed only where that is asked for."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from lgp_addin.errors import refusal
from lgp_addin.spreadsheet.edits import Edit, Extent
from lgp_addin.spreadsheet.grid import Area, Cell, Grid, Place
from lgp_addin.spreadsheet.saving import write_atomically
from lgp_addin.spreadsheet.sheets import Sheet, Value
from lgp_addin.xlsx.drawing import draw
from lgp_addin.xlsx.editing import write_cell
from lgp_addin.xlsx.files import require_suffix, set_origin
from lgp_addin.xlsx.names import extent, first_cells, named_grid
from lgp_addin.xlsx.opening import SAVE_AS_XLSX, other_format, read_file, refusing_damage
from lgp_addin.xlsx.package import Package
from lgp_addin.xlsx.ranges import edit_sheets
from lgp_addin.xlsx.values import Values

__all__ = ["FileHost"]


class FileHost:
    """An .xlsx or .xlsm file, read once. Changes stay in memory until `save`.

    Args:
        path: The workbook.
        progress: Called with a few words on each step of an action.

    The methods without a docstring are those of `lgp_addin.spreadsheet.host.Host`.
    """

    def __init__(self, path: Path | str, progress: Callable[[str], None] | None = None) -> None:
        self._path = Path(path)
        self._progress = progress
        self._on_disk = read_file(self._path)
        self._mode = self._path.stat().st_mode
        with refusing_damage(self._path):
            if kind := other_format(self._path, self._on_disk):
                raise refusal(f"{path} is {kind}, which LGP cannot add results to. {SAVE_AS_XLSX}")
            self._values = Values(self._on_disk)
        if self._values.book.is_strict:
            raise refusal(f"{path} is a Strict Open XML Spreadsheet. {SAVE_AS_XLSX}")

    def path(self) -> Path:
        return self._path

    def sheet_names(self) -> list[str]:
        return [tab.name for tab in self._values.book.tabs]

    def names(self) -> Mapping[str, Place | None]:
        with refusing_damage(self._path):
            return first_cells(self._values.book)

    def grid(self, name: str) -> Grid:
        with refusing_damage(self._path):
            return named_grid(self._values, name)

    def draw(self, sheets: Sequence[Sheet]) -> None:
        if sheets:
            self._change(lambda package: draw(package, sheets))

    def write(self, place: Place, value: Value) -> None:
        self._change(lambda package: write_cell(package, place, value))

    def extent(self, name: str) -> Extent:
        with refusing_damage(self._path):
            return extent(self._values, name)

    def cells(self, sheet: str, area: Area) -> Sequence[Sequence[Cell]]:
        with refusing_damage(self._path):
            return self._values.rows(sheet, area)

    def edit(self, edits: Sequence[Edit]) -> None:
        if edits:
            self._change(lambda package: edit_sheets(package, edits))

    def progress(self, text: str) -> None:
        if self._progress is not None:
            self._progress(text)

    def set_origin(self, origin: str) -> None:
        """Mark the workbook as a copy of the one that the word `origin` stands for."""
        self._change(lambda package: set_origin(package, origin))

    def save(self, path: Path | str) -> None:
        """Write the workbook to `path`, which may be its own file."""
        path = Path(path)
        require_suffix(path, self._path.suffix)
        in_place = os.path.realpath(path) == os.path.realpath(self._path)
        # A copy of a private workbook is private too.
        mode = self._mode & 0o666 | 0o600
        data = self._values.data
        write_atomically(path, data, replacing=self._on_disk if in_place else None, mode=mode)
        if in_place:
            self._on_disk = data

    def _change(self, edit: Callable[[Package], None]) -> None:
        """Edit a copy, so that a change that fails leaves no trace."""
        with refusing_damage(self._path):
            package = Package(self._values.data)
            edit(package)
            self._values = self._values.changed_to(package.to_bytes())
