"""A workbook that is open in Excel, as the actions see it."""

from collections.abc import Sequence
from pathlib import Path
from typing import Self

import xlwings

from lgp_addin.errors import Fault, Refusal
from lgp_addin.hosts.excel import drawing
from lgp_addin.hosts.excel.platforms import native
from lgp_addin.hosts.excel.ranges import NamedRanges, at, read_grid
from lgp_addin.spreadsheet.grid import Area, Grid, Place
from lgp_addin.spreadsheet.sheets import Block, Sheet, Value


class ExcelApp:
    """The `App` of one click. Its message is shown on leaving the `with`, once Excel is at rest."""

    def __init__(self, excel: xlwings.App, book: xlwings.Book | None) -> None:
        self._excel = excel
        self._open_book = book
        self._names: NamedRanges | None = None
        self._messages: list[tuple[str, bool]] = []

    def __enter__(self) -> Self:
        if self._open_book is not None:
            self._catch_up()
        return self

    def __exit__(self, *raised: object) -> None:
        self._excel.status_bar = False
        for message, problem in self._messages:
            self._excel.alert(message, "LGP", mode="critical" if problem else "info")

    @property
    def _book(self) -> xlwings.Book:
        if self._open_book is None:
            text = "No workbook is open for editing. Open one, or press New from template."
            raise Refusal([Fault(text)])
        return self._open_book

    def path(self) -> Path | None:
        try:
            path = Path(self._book.fullname)
        except (Refusal, xlwings.XlwingsError):  # none is open, or it is only in the cloud
            return None
        return path if path.is_absolute() and path.is_file() else None

    def sheet_names(self) -> list[str]:
        return native.sheet_names(self._book)

    def names(self) -> NamedRanges:
        if self._names is None:
            self._names = NamedRanges(self._book)
        return self._names

    def grid(self, name: str) -> Grid:
        block = self.names().block(name)
        if block is None:
            text = f"The name {name} is not one range of this workbook. Mend it in Name Manager."
            raise Refusal([Fault(text)])
        return read_grid(name, block, with_below=True)

    def draw(self, sheets: Sequence[Sheet]) -> None:
        book, self._names = self._book, None
        quiet = {"screen_updating": False, "enable_events": False, "calculation": "manual"}
        before = {setting: getattr(self._excel, setting) for setting in quiet}
        try:
            for setting, value in quiet.items():
                setattr(self._excel, setting, value)
            drawing.draw(book, sheets, self.progress)
        finally:
            for setting, value in reversed(before.items()):
                setattr(self._excel, setting, value)
        self._catch_up()

    def write(self, place: Place, value: Value) -> None:
        sheet = self._book.sheets[place.sheet]
        try:
            drawing.write_block(sheet, Block(place.row, place.column, [[value]]))
        except Exception:
            drawing.require_unprotected([sheet])
            raise
        self._catch_up()

    def progress(self, text: str) -> None:
        self._excel.status_bar = f"LGP: {text}"

    def select(self, place: Place) -> None:
        for sheet in self._book.sheets:
            if sheet.name == place.sheet and drawing.is_shown(sheet):
                native.show(sheet)
                at(sheet, Area(place.row, place.column, place.row, place.column)).select()

    def open(self, path: Path) -> None:
        self._excel.books.open(path)

    def tell(self, message: str, *, problem: bool = False) -> None:
        self._messages.append((message, problem))

    def _catch_up(self) -> None:
        """In manual mode a formula may still show what it was before the last edit."""
        if self._excel.calculation == "manual":
            self._excel.calculate()
