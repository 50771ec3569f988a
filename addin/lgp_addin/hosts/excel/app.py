"""A workbook that is open in Excel, as the actions see it."""

import re
import time
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Self

from xlwings.utils import fullname_url_to_local_path

from lgp_addin.errors import Fault, Refusal
from lgp_addin.hosts.excel import drawing
from lgp_addin.hosts.excel.contents import Contents, cut, rectangles, require_readable, size
from lgp_addin.hosts.excel.routines import Routines
from lgp_addin.spreadsheet.edits import Edit, Extent
from lgp_addin.spreadsheet.grid import Area, Cell, Grid, Place
from lgp_addin.spreadsheet.sheets import Sheet, Value
from lgp_addin.xlsx.references import parse_range

BETWEEN_COUNTS = 2.0  # seconds before the status bar shows another count of the same step


class ExcelApp:
    """The `App` of one click. Its message is shown on leaving the `with`, once Excel is at rest."""

    def __init__(self, routines: Routines, book: str) -> None:
        self._routines = routines
        self._excel = routines.excel
        self._open_book = book
        self._known: Contents | None = None
        self._step, self._shown_at = "", 0.0
        self._messages: list[tuple[str, bool]] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *raised: object) -> None:
        self._routines.run("LgpStatus", "")
        for message, problem in self._messages:
            self._excel.alert(message, problem)

    @property
    def _book(self) -> str:
        if not self._open_book:
            text = "No workbook is open for editing. Open one, or press New from template."
            raise Refusal([Fault(text)])
        return self._open_book

    @property
    def _contents(self) -> Contents:
        if self._known is None:
            self._known = Contents.parse(self._routines.run("LgpContents", self._book))
        return self._known

    def path(self) -> Path | None:
        if not self._open_book:
            return None
        address = self._routines.run("LgpPath", self._book).removeprefix("Path/")
        try:
            path = Path(fullname_url_to_local_path(address) if "://" in address else address)
        except Exception:  # it is only in the cloud, which xlwings says with several kinds of error
            return None
        return path if path.is_absolute() and path.is_file() else None

    def sheet_names(self) -> list[str]:
        return [tab.name for tab in self._contents.tabs]

    def names(self) -> dict[str, Place | None]:
        return self._contents.places()

    def grid(self, name: str) -> Grid:
        sheet, asked = self._range(name)
        used = self._contents.used[sheet]
        area = cut(asked, used)
        require_readable(Place(sheet, area.top, area.left), size(area))
        one_more = asked.bottom < used.bottom
        area = replace(area, bottom=area.bottom + one_more)
        rows = self._excel.values(self._routines.run, self._book, sheet, area.address())
        below = rows.pop() if one_more else ()
        return Grid(name, rows, sheet, area.top, area.left, below, self._contents.date1904)

    def draw(self, sheets: Sequence[Sheet]) -> None:
        self._routines.run("LgpStatus", "LGP: writing the results")
        self._known = None  # on a Mac the analyst can work on while Python does
        self._contents.require_writable([sheet.name for sheet in sheets])
        self._carry_out(drawing.draw(sheets, self._contents))

    def write(self, place: Place, value: Value) -> None:
        contents = self._contents
        try:
            self._carry_out(drawing.write(place, value, contents))
        except Refusal:  # a protected sheet may have cells that are not locked, so try first
            contents.require_writable([place.sheet])
            raise

    def extent(self, name: str) -> Extent:
        sheet, area = self._range(name)
        self._contents.require_writable([sheet])  # Excel does not list a protected one's formulas
        formulas = rectangles(self._routines.run("LgpFormulaCells", self._book, sheet))
        if name not in self._contents.full_names:
            return Extent(sheet, area, "table", formulas)
        meaning = self._routines.run("LgpRefersTo", self._book, self._contents.full_names[name])
        plain = parse_range(meaning.removeprefix("="))
        return Extent(sheet, area, "name" if plain else "computed", formulas)

    def cells(self, sheet: str, area: Area) -> Sequence[Sequence[Cell]]:
        address = cut(area, self._contents.used[sheet]).address()
        return self._excel.values(self._routines.run, self._book, sheet, address)

    def edit(self, edits: Sequence[Edit]) -> None:
        self._known = None
        self._contents.require_writable([each.sheet for each in edits if each.writes])
        self._carry_out(drawing.edit(edits, self._contents))

    def progress(self, text: str) -> None:
        if self._excel.escape_pressed():
            raise KeyboardInterrupt
        step, now = re.sub(r"\(\d+ s\)|[\d ]", "", text), time.monotonic()
        if step != self._step or now >= self._shown_at + BETWEEN_COUNTS:
            self._step, self._shown_at = step, now
            self._routines.run("LgpStatus", f"LGP: {text}{self._excel.HOW_TO_CANCEL}")

    def select(self, place: Place) -> None:
        tab = self._contents.tab(place.sheet)
        if tab and tab.visible:
            self._carry_out(drawing.select(place))

    def open(self, path: Path) -> None:
        self._excel.open(path)

    def pick_files(self, title: str, suffixes: Sequence[str]) -> list[Path]:
        return self._excel.pick_files(self._routines.run, title, suffixes)

    def tell(self, message: str, *, problem: bool = False) -> None:
        self._messages.append((message, problem))

    def _range(self, name: str) -> tuple[str, Area]:
        found = self._contents.ranges[name]
        if found is None:
            text = f"The name {name} is not one range of this workbook. Mend it in Name Manager."
            raise Refusal([Fault(text)])
        return found

    def _carry_out(self, orders: Iterable[drawing.Order]) -> None:
        items = drawing.counted(orders)
        self._known = None
        self._routines.run("LgpDraw", self._book, items)
