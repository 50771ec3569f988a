"""One open document, and what the worker may ask of it."""

from __future__ import annotations

import re
import traceback
from typing import Any

import uno
import unohelper
from com.sun.star.awt import XKeyHandler

from . import cells, drawing, editing
from .drawing import LockedError
from .office import cells_at, create, properties

_ONE_RANGE = re.compile(r"\$?(?:(?:'[^']*')+|[^'(.]+)\.[$\w]+(?::\.?[$\w]+)?")


class _Escape(unohelper.Base, XKeyHandler):
    """Notes a press of Esc in the workbook's window, and lets Calc have it too."""

    pressed = False

    def keyPressed(self, event: Any) -> bool:
        self.pressed |= event.KeyCode == uno.getConstantByName("com.sun.star.awt.Key.ESCAPE")
        return False

    def keyReleased(self, event: Any) -> bool:
        return False

    def disposing(self, event: Any) -> None:
        pass


class Workbook:
    """A spreadsheet document. Places are counted from 1, as everywhere in LGP.

    A script gives the `files` that a person would choose in a dialog.
    """

    def __init__(self, context: Any, document: Any, files: tuple | None = None) -> None:
        self._files = files
        self._context = context
        self._document = document
        self._status: Any = None
        self._view: Any = None
        self._escape = _Escape()
        self.messages: list[tuple[str, bool]] = []

    def serve(self, method: str, arguments: tuple) -> tuple:
        """Carry out one request. The worker always gets a reply, or it would wait for ever."""
        try:
            return ("reply", getattr(self, method)(*arguments))
        except LockedError as error:
            return ("refused", str(error))
        except Exception as error:
            cause = getattr(error, "Message", "") or str(error) or type(error).__name__
            return ("failed", cause, traceback.format_exc())

    def path(self) -> str | None:
        url = self._document.getURL()
        return uno.fileUrlToSystemPath(url) if url.startswith("file:") else None

    def sheet_names(self) -> list:
        return list(self._document.getSheets().getElementNames())

    def names(self) -> dict:
        places: dict = {}
        sheets = self.sheet_names()
        for name, found in self._ranges().items():
            at = None if found is None else found.getRangeAddress()
            places[name] = at and (sheets[at.Sheet], at.StartRow + 1, at.StartColumn + 1)
        return places

    def grid(self, name: str) -> tuple | None:
        """Return the range and the row under it, or None if the name is not a range."""
        whole = self._ranges().get(name)
        if whole is None:
            return None
        part, sheet = cells.used_part(whole), whole.getSpreadsheet()
        at, under = part.getRangeAddress(), whole.getRangeAddress().EndRow + 1
        reader = cells.Reader(self._document)
        if under == sheet.getRows().getCount():
            return reader.read(part), None
        below = sheet.getCellRangeByPosition(at.StartColumn, under, at.EndColumn, under)
        return reader.read(part), reader.read(below)

    def day_zero(self) -> tuple:
        return cells.Reader(self._document).day_zero

    def draw(self, plans: list) -> None:
        drawing.draw(self._context, self._document, plans)

    def write(self, sheet: str, block: dict) -> None:
        drawing.write(self._document, self._document.getSheets().getByName(sheet), block)

    def extent(self, name: str) -> tuple:
        entry, whole = self._entries()[name.lower()][1], self._ranges()[name]
        kind = "table"
        if not hasattr(entry, "setDataArea"):
            kind = "name" if _ONE_RANGE.fullmatch(entry.getContent()) else "computed"
        sheet = whole.getSpreadsheet()
        area = editing.box(whole.getRangeAddress())
        return sheet.getName(), area, kind, editing.formula_cells(sheet)

    def cells(self, sheet: str, area: tuple) -> dict:
        asked = cells_at(self._document.getSheets().getByName(sheet), area)
        return cells.Reader(self._document).read(cells.used_part(asked))

    def edit(self, plans: list) -> None:
        entries = {key: entry for key, (_, entry) in self._entries().items()}
        editing.edit(self._document, plans, entries)

    def progress(self, text: str) -> bool:
        """Show the text, and return whether the analyst has asked to cancel."""
        text = f"LGP: {text}. Esc cancels."
        if self._status is None:
            self._view = self._document.getCurrentController()
            self._view.addKeyHandler(self._escape)
            self._status = self._frame().createStatusIndicator()
            self._status.start(text, 0)
        self._status.setText(text)
        create(self._context, "com.sun.star.awt.Toolkit").reschedule()
        return self._escape.pressed

    def end_progress(self) -> None:
        if self._status is not None:
            self._view.removeKeyHandler(self._escape)
            self._status.end()
            self._status = None

    def select(self, name: str, row: int, column: int) -> None:
        sheet = self._document.getSheets().getByName(name)
        if sheet.IsVisible:
            view = self._document.getCurrentController()
            view.setActiveSheet(sheet)
            view.select(sheet.getCellByPosition(column - 1, row - 1))

    def open(self, path: str) -> None:
        desktop = create(self._context, "com.sun.star.frame.Desktop")
        # Without these, a document that is opened by a program may not run the user's macros.
        as_by_hand = properties(
            MacroExecutionMode=uno.getConstantByName(
                "com.sun.star.document.MacroExecMode.USE_CONFIG"
            ),
            InteractionHandler=create(self._context, "com.sun.star.task.InteractionHandler"),
        )
        desktop.loadComponentFromURL(uno.systemPathToFileUrl(path), "_default", 0, as_by_hand)

    def pick_files(self, title: str, suffixes: list) -> list:
        if self._files is not None:
            return list(self._files)
        picker = create(self._context, "com.sun.star.ui.dialogs.FilePicker")
        picker.initialize((0,))  # FILEOPEN_SIMPLE
        picker.setTitle(title)
        picker.setMultiSelectionMode(True)
        picker.appendFilter("Data files", ";".join("*" + suffix for suffix in suffixes))
        picker.appendFilter("All files", "*.*")
        if self.path():
            picker.setDisplayDirectory(self._document.getURL().rpartition("/")[0])
        try:
            chosen = picker.getSelectedFiles() if picker.execute() else ()
        finally:
            picker.dispose()
        return [uno.fileUrlToSystemPath(url) for url in chosen]

    def tell(self, message: str, problem: bool) -> None:
        """Keep the message until the action has ended and the screen is up to date."""
        self.messages.append((message, problem))

    def _frame(self) -> Any:
        return self._document.getCurrentController().getFrame()

    def _ranges(self) -> dict:
        """Return the cells of each name and table."""
        found = {}
        for name, entry in self._entries().values():
            area = entry.getReferredCells()
            found[name] = _without_last_row(area) if getattr(entry, "TotalsRow", False) else area
        return found

    def _entries(self) -> dict:
        """Return each name and its entry, in lower case. A workbook's name wins over a sheet's."""
        document = self._document
        found: dict = {}
        tables = document.DatabaseRanges
        scopes = [document.NamedRanges, tables, *(s.NamedRanges for s in document.getSheets())]
        for scope in scopes:
            for name in scope.getElementNames():
                if name.lower() not in found:
                    found[name.lower()] = (name, scope.getByName(name))
        return found


def _without_last_row(area: Any) -> Any:
    rows, columns = area.getRows().getCount(), area.getColumns().getCount()
    return area.getCellRangeByPosition(0, 0, columns - 1, max(rows - 2, 0))
