"""A workbook's sheets, names and tables, as `LgpContents` in `vba/LgpReading.bas` lists them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

from lgp_addin.errors import Fault, Refusal
from lgp_addin.spreadsheet.grid import Area, Place

# Three times twenty years of daily prices for 1,000 assets. More would exhaust Excel's memory.
MOST_CELLS = 16_000_000


@dataclass(frozen=True)
class Tab:
    """A sheet of any kind."""

    name: str
    visible: bool
    very_hidden: bool
    protected: bool


@dataclass(frozen=True)
class Contents:
    """`ranges` has None for a name that is not one rectangle of this workbook.

    `full_names` has each defined name as Excel knows it, with its sheet's prefix, and no table.
    """

    date1904: bool
    protected: bool
    tabs: Sequence[Tab]
    used: Mapping[str, Area]
    ranges: Mapping[str, tuple[str, Area] | None]
    full_names: Mapping[str, str]

    @classmethod
    def parse(cls, text: str) -> Self:
        records: dict[str, list[list[str]]] = defaultdict(list)
        for record in text.split("*"):
            kind, *fields = record.split("/")
            records[kind].append(fields)
        ranges: dict[str, tuple[str, Area] | None] = {
            name: _range(place) for name, *place in records["Table"]
        }
        spellings = {name.casefold(): name for name in ranges}
        full_names = {}
        # A name of the whole workbook wins over one of a sheet, which has the sheet's prefix.
        for full, *place in sorted(records["Name"], key=lambda fields: "!" in fields[0]):
            short = full.rpartition("!")[2]
            name = spellings.setdefault(short.casefold(), short)
            if name not in ranges:
                ranges[name], full_names[name] = _range(place) if place else None, full
        date1904, protected = (bit == "1" for bit in records["Book"][0])
        tabs = [Tab(name, *(bit == "1" for bit in bits)) for name, *bits in records["Sheet"]]
        used = dict(map(_range, records["Used"]))
        return cls(date1904, protected, tabs, used, ranges, full_names)

    def tab(self, name: str) -> Tab | None:
        """Return the sheet of this name. Excel ignores the case of its letters."""
        return next((tab for tab in self.tabs if tab.name.casefold() == name.casefold()), None)

    def places(self) -> dict[str, Place | None]:
        """Return the first cell of each name and table."""
        return {
            name: found and Place(found[0], found[1].top, found[1].left)
            for name, found in self.ranges.items()
        }

    def require_writable(self, sheets: Sequence[str]) -> None:
        """Refuse to go on if protection keeps any of these sheets from being filled or added."""
        tabs = [self.tab(name) for name in sheets]
        texts = [
            f"LGP cannot write to {tab.name}: it is protected. Use Review > Unprotect Sheet."
            for tab in tabs
            if tab and tab.protected
        ]
        if self.protected and None in tabs:
            texts.append(
                "LGP cannot add sheets: the workbook is protected. Use Review > Protect Workbook."
            )
        if texts:
            raise Refusal([Fault(text) for text in texts])


def rectangles(text: str) -> list[Area]:
    """Return the cells that `LgpFormulaCells` lists."""
    return [_range(record.split("/"))[1] for record in text.split("*")[1:]]


def _range(fields: Sequence[str]) -> tuple[str, Area]:
    return fields[0], Area(*map(int, fields[1:]))


def cut(asked: Area, used: Area) -> Area:
    """Return a range without its empty rows and columns beyond the sheet's used cells."""
    bottom = max(asked.top, min(asked.bottom, used.bottom))
    return Area(asked.top, asked.left, bottom, max(asked.left, min(asked.right, used.right)))


def size(area: Area) -> int:
    return (area.bottom - area.top + 1) * (area.right - area.left + 1)


def require_readable(corner: Place, cells: int, pieces: int = 1) -> None:
    """Refuse a range that is too large, or of which Excel would give the first piece alone."""
    if pieces > 1:
        raise Refusal([Fault("This range is in several pieces. Give one rectangle.", corner)])
    if cells > MOST_CELLS:
        text = f"This range has {cells:,} cells; the limit is {MOST_CELLS:,}. Cover only the table."
        raise Refusal([Fault(text, corner)])
