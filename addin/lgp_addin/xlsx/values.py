"""The values of a workbook's cells, with errors and uncomputed formulas told from blanks."""

import io
import re
from functools import cached_property
from typing import TYPE_CHECKING, cast

from python_calamine import CalamineSheet, CalamineWorkbook

from lgp_addin.errors import Fault, Refusal
from lgp_addin.spreadsheet.grid import Area, Cell, CellError, column_letters
from lgp_addin.xlsx.package import Package
from lgp_addin.xlsx.references import overlap
from lgp_addin.xlsx.survey import Survey, survey
from lgp_addin.xlsx.workbook import Workbook

if TYPE_CHECKING:
    from lgp_addin.xlsx.computing import Calculation

MAX_CELLS = 30_000_000  # from A1 to the last filled row and column of a sheet that is read
_HEAD = 8192  # bytes
_PLAIN_TEXT = rb's="\d+" t="inlineStr"><is><t xml:space="preserve">([^<&_\r]+)</t></is></c>'


class Values:
    """One state of a workbook. A sheet is read when a cell on it is first asked for."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        self.book = Workbook(Package(data))
        self._sheets: dict[str, tuple[Survey, CalamineSheet]] = {}

    def changed_to(self, data: bytes) -> "Values":
        """Return the state after a change of ours, which keeps the sheets that it left alone."""
        later = Values(data)
        for name, read in self._sheets.items():
            old, new = self.book.tab(name), later.book.tab(name)
            if (
                old
                and new
                and self.book.package.checksum(old.part) == later.book.package.checksum(new.part)
            ):
                later._sheets[name] = read
        return later

    @cached_property
    def calculation(self) -> "Calculation":
        from lgp_addin.xlsx.computing import Calculation

        return Calculation(self.data)

    def rows(self, sheet: str, area: Area) -> list[list[Cell]]:
        """Return the values in `area`, as far as the sheet's last filled row and column."""
        if sheet not in self._sheets and (text := self._own_text(sheet, area)):
            return [[text]]
        found, stored = self._read(sheet)
        bottom = max([found.lowest.row, *(each.bottom for each in found.uncomputed)])
        right = max([found.rightmost.column, *(each.right for each in found.uncomputed)])
        cut = overlap(area, Area(1, 1, bottom, right))
        if cut is None:
            return []
        rows = cast("list[list[Cell]]", stored.to_python(skip_empty_area=False, nrows=cut.bottom))
        rows += [[] for _ in range(cut.bottom - len(rows))]
        del rows[: cut.top - 1]
        for row in rows:
            row += [""] * (cut.right - len(row))
            del row[cut.right :], row[: cut.left - 1]
        for (number, column), text in found.errors.items():
            if cut.top <= number <= cut.bottom and cut.left <= column <= cut.right:
                rows[number - cut.top][column - cut.left] = CellError(text)
        for part in filter(None, (overlap(each, cut) for each in found.uncomputed)):
            for at, computed in enumerate(self.calculation.values(sheet, part), part.top - cut.top):
                rows[at][part.left - cut.left : part.right - cut.left + 1] = computed
        return rows

    def _own_text(self, sheet: str, area: Area) -> str | None:
        """Return one cell's text if it lies near the top just as LGP wrote it, as a stamp does."""
        tab = self.book.tab(sheet)
        if tab is None or (area.top, area.left) != (area.bottom, area.right):
            return None
        cell = f'<c r="{column_letters(area.left)}{area.top}" '.encode()
        with self.book.package.open(tab.part) as part:
            found = re.search(re.escape(cell) + _PLAIN_TEXT, part.read(_HEAD))
        return found[1].decode() if found else None

    @cached_property
    def _stored(self) -> CalamineWorkbook:
        return CalamineWorkbook.from_filelike(io.BytesIO(self.data))

    def _read(self, sheet: str) -> tuple[Survey, CalamineSheet]:
        if sheet not in self._sheets:
            tab = next(tab for tab in self.book.worksheets if tab.name == sheet)
            found = survey(self.book, tab)
            _require_extent(found)
            self._sheets[sheet] = found, self._stored.get_sheet_by_name(sheet)
        return self._sheets[sheet]


def _require_extent(found: Survey) -> None:
    rows, columns = found.lowest.row, found.rightmost.column
    if rows * columns > MAX_CELLS:
        text = (
            f"this sheet is filled down to here and across to {found.rightmost}: {rows:,} rows by "
            f"{columns:,} columns. The limit is {MAX_CELLS:,} cells. Delete stray cells, "
            "or move the inputs to a sheet of their own."
        )
        raise Refusal([Fault(text, found.lowest)])
