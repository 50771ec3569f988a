"""What a person does in the simulated Excel. Runs as the child process of `SimulatedExcel`."""

import os
import pickle
import sys
import traceback
import zipfile
from collections import Counter
from datetime import datetime, timedelta
from functools import partial
from itertools import count
from pathlib import Path
from xml.etree import ElementTree

import xlwings
from pyopenvba.apps.excel._engine_book import ERROR_NUMBERS, scalar
from pyopenvba.formula._calc import registry
from pyopenvba.formula._calc import values as formula
from pyopenvba.interpreter import _values as vba

from lgp_addin.actions import interactive
from lgp_addin.functions import FUNCTIONS
from lgp_addin.hosts.excel import build, xlam
from lgp_addin.spreadsheet.grid import CellError, Place
from lgp_engine.errors import LGPError
from tests.simulated_excel import INTERPRETER, addin, com, gaps, language
from tests.simulated_excel.system import System

ERRORS = {com.ERROR_BASE + number: CellError(text) for text, number in ERROR_NUMBERS.items()}


class Session:
    def __init__(self, path, system):
        self._addin, self._system = path, system
        language.fill()
        gaps.fill()
        self._excel = addin.load(path, system)
        self._application = com.Direct(self._excel.application)
        self._now = datetime(2025, 1, 1)
        self._excel.interpreter.clock = lambda: self._now + timedelta(seconds=system.waited)
        for function in FUNCTIONS:
            kinds = [registry.R] * len(function.arguments)
            registry.function(function.name, *kinds, minimum=1)(partial(self._cell, function.name))
        self._event("Workbook_Open")

    def reset(self):
        """Close every workbook, and undo whatever a test has set."""
        for record in (com.watchers, com.keys_down, gaps.watchers):
            record.clear()
        for book in self._excel.workbooks():
            book.vba_get("Close", [False])
        self._excel.application.calculation = -4105
        self._excel.application.install_folder = r"C:\Program Files\Microsoft Office"
        language.region.german = False
        self._system.reset()
        self.wait(86_400)
        self._system.calls.clear()
        self._system.launches.clear()

    def wait(self, seconds):
        self._now += timedelta(seconds=seconds)

    def open(self, path):
        """Open a workbook in place of any others."""
        self.reset()
        book = self._excel.open_workbook(Path(path))
        self._event("ExcelEvents_WorkbookOpen", book)
        self._event("ExcelEvents_WorkbookActivate", book)

    def save(self, path):
        self._excel.save(path)

    def press(self, key, files=()):
        """Run the callback that the add-in's ribbon names, and return the messages shown.

        `files` are chosen if it opens a dialog for that. Without any, the dialog is cancelled.
        """
        gaps.picked[:] = files
        with zipfile.ZipFile(self._addin) as archive:
            ribbon = ElementTree.fromstring(archive.read("customUI/customUI.xml"))
        module, procedure = ribbon.find(f".//*[@id='lgp_{key}']").get("onAction").split(".")
        self._excel.interpreter.run(procedure, [vba.NOTHING], module=module)
        return self.messages()

    def messages(self):
        """Return and forget the messages shown, by Python or by VBA."""
        shown = [*self._system.messages(), *(dialog[1] for dialog in self._excel.dialogs)]
        self._excel.dialogs.clear()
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
        from lgp_addin.hosts.excel.routines import Routines

        xlwings._xlwindows.BOOK_CALLER = com.Dispatch(self._excel.application._this_workbook)
        with ExcelApp(Routines(xlam.routines_digest()), self._excel.workbook.name) as app:
            return getattr(app, method)(*arguments, **options)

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

    def tab(self, sheet):
        return gaps.recorded(self._excel.workbook.sheet_named(sheet), "Tab").plain()

    def links(self):
        return gaps.links(self._excel.workbook)

    def wizard(self):
        return self._excel.application.wizard

    def calls(self):
        """Return and forget how often each call has crossed between Excel and Python."""
        counted = self._system.calls.copy()
        self._system.calls.clear()
        return counted

    def launches(self):
        return self._system.launches

    def waited(self):
        """Return the seconds for which Excel has stood still, waiting for Python to start."""
        return self._system.waited

    def pages(self):
        """Return the pages that were opened in a browser."""
        return [path.read_text(encoding="utf-8") for path in self._system.pages]

    def python_is(self, state):
        """End the Python that runs, and say what becomes of the next: see `System`."""
        self._system.python, self._system.running = state, None

    def remove(self, file):
        del self._system.files[file]

    def come_from_the_store(self):
        self._excel.application.install_folder = r"C:\Program Files\WindowsApps\Microsoft.Office"
        self.python_is("unreachable")

    def speak_german(self):
        language.region.german = True

    def move_to(self, address):
        """Make the workbook one that is open from the cloud."""
        self._excel.workbook.address = address

    def hold_escape(self):
        com.keys_down.add(0x1B)

    def fail_at(self, member, number=1004):
        """Make Excel refuse an assignment, such as to "Font.Bold"."""

        def refuse(label):
            if label == member:
                error = vba.error(number, f"Unable to set {member}")
                error.meant = True
                raise error

        gaps.watchers.append(refuse)

    def be_busy(self, rejections):
        """Make Excel reject each kind of call this often before it accepts it."""
        attempts = Counter()

        def reject(label):
            attempts[label] += 1
            if attempts[label] <= rejections:
                raise com.ComError("Call was rejected by callee.", com.REJECTED)

        com.watchers.append(reject)

    def lose_python(self, after):
        """Make Python die after this many calls."""
        made = count()

        def die(label):
            if next(made) >= after:
                raise SystemExit

        com.watchers.append(die)

    def watch(self, member, key):
        """Press a button, and return Excel's state at each assignment to a member."""
        excel, seen = self._excel.application, []

        def look(label):
            if label == member:
                printer = excel.vba_get("PrintCommunication")
                seen.append((excel.screen_updating, excel.calculation, excel.status_bar, printer))

        gaps.watchers.append(look)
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


def serve(start):
    """Answer the parent's requests with the session that `start` returns."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever is printed must stay out of the replies
    session = start()
    while sys.stdin.buffer.peek():
        name, arguments, options = pickle.load(sys.stdin.buffer)
        try:
            reply = getattr(session, name)(*arguments, **options), None
        except LGPError as error:
            reply = None, error
        except Exception:
            reply = None, RuntimeError(traceback.format_exc(-4))
        if language.unsupported:
            reply = None, RuntimeError(f"The simulation lacks: {set(language.unsupported)}")
            language.unsupported.clear()
        replies.write(pickle.dumps(reply))
        replies.flush()


def simulated(folder, path=None):
    """Return a session in which Windows and COM are simulated too."""
    os.environ["HOME"] = os.environ["TMPDIR"] = folder  # for New with no workbook open, and Help
    system = System()
    interactive.open_in_browser = lambda page: system.pages.append(page) or True
    session = Session(Path(path or build(Path(folder), INTERPRETER)), system)
    com.load_xlwings_for_windows(session._excel.application)
    return session


if __name__ == "__main__":
    serve(partial(simulated, *sys.argv[1:]))
