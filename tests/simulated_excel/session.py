"""What a person does in the simulated Excel. Runs as the child process of `SimulatedExcel`."""

import os
import pickle
import sys
import traceback
import webbrowser
import zipfile
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

import xlwings
from pyopenvba.apps.excel._engine_book import ERROR_NUMBERS, scalar
from pyopenvba.formula._calc import registry
from pyopenvba.formula._calc import values as formula
from pyopenvba.interpreter import _values as vba

from lgp_addin.functions import FUNCTIONS
from lgp_addin.hosts.excel import build
from lgp_addin.spreadsheet.grid import CellError, Place
from lgp_engine.errors import LGPError
from tests.simulated_excel import INTERPRETER, addin, com, gaps

ERRORS = {com.ERROR_BASE + number: CellError(text) for text, number in ERROR_NUMBERS.items()}


class Session:
    def __init__(self, folder):
        os.environ["HOME"] = str(folder)  # where New from template saves, with no workbook open
        self._pages = []
        webbrowser.open = lambda address, *_, **__: self._pages.append(address) or True
        self._addin = build(folder, INTERPRETER)
        self._outside = addin.Outside(com.load_xlwings_for_windows())
        gaps.fill()
        self._excel = addin.load(self._addin, self._outside)
        self._application = com.Dispatch(self._excel.application)
        for function in FUNCTIONS:
            kinds = [registry.R] * len(function.arguments)
            registry.function(function.name, *kinds, minimum=1)(partial(self._cell, function.name))
        self._event("Workbook_Open")

    def reset(self):
        """Close every workbook, and undo whatever a test has set."""
        for book in self._excel.workbooks():
            book.vba_get("Close", [False])
        self._excel.application.calculation = -4105
        self._outside.blocked = False
        for record in (com.calls, com.watchers, self._outside.launches, self._pages):
            record.clear()

    def open(self, path):
        """Open a workbook in place of any others."""
        self.reset()
        book = self._excel.open_workbook(path)
        self._event("ExcelEvents_WorkbookOpen", book)
        self._event("ExcelEvents_WorkbookActivate", book)

    def save(self, path):
        self._excel.save(path)

    def press(self, key):
        """Run the callback that the add-in's ribbon names, and return the messages shown."""
        with zipfile.ZipFile(self._addin) as archive:
            ribbon = ElementTree.fromstring(archive.read("customUI/customUI.xml"))
        module, procedure = ribbon.find(f".//*[@id='lgp_{key}']").get("onAction").split(".")
        self._excel.interpreter.run(procedure, [vba.NOTHING], module=module)
        return self.messages()

    def messages(self):
        """Return and forget the messages shown, by Python or by VBA."""
        shown = [*com.message_boxes, *self._outside.popups, *(d[1] for d in self._excel.dialogs)]
        for record in (com.message_boxes, self._outside.popups, self._excel.dialogs):
            record.clear()
        return shown

    def function(self, name, *arguments, caller="A1"):
        """Call a wrapper. A str is a name or an address, unless in quotes; a list is an array."""
        self._excel.application.caller = self._range(caller).target
        result = self._excel.interpreter.run(name, [self._argument(one) for one in arguments])
        return _rows(com.from_vba(result))

    def values(self, reference):
        return _rows(self._range(reference).Value)

    def set(self, reference, value):
        """Type a value, a formula or a list of rows into cells."""
        setattr(self._range(reference), "Formula2" if isinstance(value, str) else "Value", value)

    def selection(self):
        cell = self._application.ActiveCell
        return Place(cell.Worksheet.Name, cell.Row, cell.Column)

    def host(self, method, *arguments, **options):
        """Call a method of the real `ExcelApp` on the active workbook."""
        from lgp_addin.hosts.excel.app import ExcelApp

        excel = xlwings.App(impl=xlwings._xlwindows.App(xl=self._application))
        with ExcelApp(excel, excel.books.active) as app:
            result = getattr(app, method)(*arguments, **options)
            return dict(result) if isinstance(result, Mapping) else result

    def ask(self, expression):
        """Return the value of a VBA expression."""
        self._excel.add_module(f"Function Asked()\nAsked = {expression}\nEnd Function", name="Test")
        return com.from_vba(self._excel.interpreter.run("Asked"))

    def do(self, statements):
        """Run VBA statements."""
        self._excel.add_module(f"Sub Done()\n{statements}\nEnd Sub", name="Test")
        self._excel.run("Done")

    def charts(self, sheet):
        """Return what was set on each chart of a sheet, as nested dicts of Excel's own members."""
        return gaps.recorded(self._excel.workbook.sheet_named(sheet), "ChartObjects").plain()

    def page_setup(self, sheet):
        return gaps.recorded(self._excel.workbook.sheet_named(sheet), "PageSetup").plain()

    def links(self):
        return gaps.links(self._excel.workbook)

    def wizard(self):
        return self._excel.application.wizard

    def calls(self):
        """Return how often Python has used each member of Excel since the workbook was opened."""
        return com.calls

    def launches(self):
        return self._outside.launches

    def pages(self):
        """Return the addresses that were opened in a browser."""
        return self._pages

    def block_python(self):
        self._outside.blocked = True

    def fail_at(self, member, *, for_good=False):
        """Make Excel refuse a member, such as "Font.Bold="; or lose Python from there on."""
        lost = []

        def refuse(label):
            if label == member or lost:
                lost.extend([label] * for_good)
                raise SystemExit if for_good else com.ComError(f"Unable to use {member}")

        com.watchers.append(refuse)

    def watch(self, member, key):
        """Press a button, and return Excel's state at each use of a member."""
        excel, seen = self._excel.application, []

        def look(label):
            if label == member:
                seen.append((excel.screen_updating, excel.calculation, excel.status_bar))

        com.watchers.append(look)
        self.press(key)
        return seen

    def _event(self, procedure, *arguments):
        """The interpreter connects no WithEvents variable, so its events are raised from here."""
        document = self._excel.application._this_workbook.vba_document
        if procedure.startswith("ExcelEvents_"):
            assert document.variables["excelevents"].get() is self._excel.application
        found = document.module.procedure(procedure)
        self._excel.interpreter.call(found, document.module, list(arguments), {}, me=document)

    def _range(self, reference):
        return self._application.Range(reference)

    def _argument(self, given):
        if given is None:
            return vba.MISSING
        if isinstance(given, str):
            return given.strip('"') if given.startswith('"') else self._range(given).target
        if not isinstance(given, list):
            return float(given)
        array = com.to_vba([[None] * len(given[0])] * len(given))
        array.items = [_vba_cell(cell) for column in zip(*given, strict=True) for cell in column]
        return array

    def _cell(self, name, context, *arguments):
        """Work out an LGP formula in a cell, through the add-in's wrapper."""
        given = []
        for argument in arguments:
            if isinstance(argument, formula.Reference):
                area = argument.area
                sheet = self._application.Worksheets(area.sheet)
                corners = sheet.Cells(area.top, area.left), sheet.Cells(area.bottom, area.right)
                given.append(sheet.Range(*corners).target)
            elif isinstance(argument, formula.Array):
                given.append(self._argument(argument.rows))
            else:
                given.append(vba.MISSING if argument is formula.EMPTY else _vba_cell(argument))
        self._excel.application.caller = self._range("A1").target
        rows = _rows(com.from_vba(self._excel.interpreter.run(name, given)))
        return formula.Array([[scalar(_vba_cell(cell)) for cell in row] for row in rows])


def _vba_cell(cell):
    if isinstance(cell, CellError | formula.CellError):
        text = cell.text if isinstance(cell, CellError) else cell.code
        return vba.VBAErrorValue(ERROR_NUMBERS[text])
    return com.to_vba(float(cell) if type(cell) is int else cell)


def _rows(value):
    rows = value if isinstance(value, tuple) else (value,)
    rows = rows if isinstance(rows[0], tuple) else (rows,)
    return [[_cell(cell) for cell in row] for row in rows]


def _cell(value):
    if isinstance(value, com.ComTime):
        return com.datetime(*value.timetuple()[:6])
    return ERRORS.get(value, value) if type(value) is int else value


def serve(folder):
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever is printed must stay out of the replies
    session = Session(folder)
    while sys.stdin.buffer.peek():
        name, arguments, options = pickle.load(sys.stdin.buffer)
        try:
            reply = getattr(session, name)(*arguments, **options), None
        except LGPError as error:
            reply = None, error
        except Exception:
            reply = None, RuntimeError(traceback.format_exc(-4))
        if com.unsupported:
            reply = None, RuntimeError(f"The simulation lacks: {set(com.unsupported)}")
            com.unsupported.clear()
        replies.write(pickle.dumps(reply))
        replies.flush()


if __name__ == "__main__":
    serve(Path(sys.argv[1]))
