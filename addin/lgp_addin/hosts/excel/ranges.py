"""Finding a workbook's names and tables, and reading a range as a grid."""

import re
from collections.abc import Iterator, Mapping

from xlwings import Book, Name, Range, Sheet
from xlwings.main import Table

from lgp_addin.errors import Fault, Refusal
from lgp_addin.hosts.excel.platforms import native
from lgp_addin.spreadsheet.grid import Area, Grid, Place

# Three times twenty years of daily prices for 1,000 assets. More would exhaust Excel's memory.
MOST_CELLS = 16_000_000
OTHER_WORKBOOK = re.compile(r"\[[^\]]+\][^!\[]*!|\.xl\w+'?!")


class NamedRanges(Mapping[str, Place | None]):
    """Names and tables. Each is looked up only when asked for: old workbooks have thousands."""

    def __init__(self, book: Book) -> None:
        named = [(name.name, name) for name in book.names]
        self._found: dict[str, Name | Table] = {}
        spellings: dict[str, str] = {}
        tables = [(table.name, table) for sheet in book.sheets for table in sheet.tables]
        for full, found in sorted([*named, *tables], key=lambda pair: "!" in pair[0]):
            short = full.rpartition("!")[2]
            self._found.setdefault(spellings.setdefault(short.casefold(), short), found)

    def __iter__(self) -> Iterator[str]:
        return iter(self._found)

    def __len__(self) -> int:
        return len(self._found)

    def __getitem__(self, name: str) -> Place | None:
        block = self.block(name)
        return None if block is None else Place(block.sheet.name, block.row, block.column)

    def block(self, name: str) -> Range | None:
        """Return the one rectangle of this workbook that a name means, if it means one."""
        found = self._found[name]
        if isinstance(found, Table):
            whole = found.range
            return whole.resize(whole.shape[0] - 1) if found.show_totals else whole
        if OTHER_WORKBOOK.search(found.refers_to):
            return None
        try:
            block = found.refers_to_range
            return None if _has_several_areas(block) else block
        except Exception:  # a constant, a formula or #REF!; each platform has its own error for it
            return None


def at(sheet: Sheet, area: Area) -> Range:
    """Return the range that covers `area`."""
    return sheet.range(area.address())


def read_grid(name: str, block: Range, *, with_below: bool = False) -> Grid:
    """Read a range in one go, without the empty rows and columns beyond the sheet's used cells."""
    sheet, asked = block.sheet, _area(block)
    corner = Place(sheet.name, asked.top, asked.left)
    if _has_several_areas(block):
        raise Refusal([Fault("This range is in several pieces. Give one rectangle.", corner)])
    used = _area(sheet.used_range)
    bottom = max(asked.top, min(asked.bottom, used.bottom))
    right = max(asked.left, min(asked.right, used.right))
    size = (bottom - asked.top + 1) * (right - asked.left + 1)
    if size > MOST_CELLS:
        text = f"This range has {size:,} cells; the limit is {MOST_CELLS:,}. Cover only the table."
        raise Refusal([Fault(text, corner)])
    one_more = with_below and asked.bottom < used.bottom
    rows = native.values(at(sheet, Area(asked.top, asked.left, bottom + one_more, right)))
    below = rows.pop() if one_more else ()
    date1904 = native.uses_1904_dates(sheet.book)
    return Grid(name, rows, corner.sheet, asked.top, asked.left, below, date1904)


def _area(block: Range) -> Area:
    rows, columns = block.shape
    return Area(block.row, block.column, block.row + rows - 1, block.column + columns - 1)


def _has_several_areas(block: Range) -> bool:
    """Excel gives the values of the first piece alone, and says nothing of the others."""
    return bool(re.search("[,;]", block.address))
