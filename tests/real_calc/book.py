"""One open workbook, handled as a user would."""

from pathlib import Path

from lgp_addin.hosts.calc.app import CalcApp
from lgp_addin.spreadsheet.grid import Area, CellError

FILTERS = {".xlsx": "Calc MS Excel 2007 XML", ".ods": "calc8", ".pdf": "calc_pdf_Export"}


class Book:
    def __init__(self, office, document):
        self.office = office
        self.document = document

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.document.close(True)

    def sheet(self, name):
        return self.document.Sheets.getByName(name)

    def cells(self, where):
        """Return a defined name's cells, or those of "Sheet!A1:B2", or of "A1:B2" on sheet 1."""
        if self.document.NamedRanges.hasByName(where):
            return self.document.NamedRanges.getByName(where).ReferredCells
        name, _, address = where.rpartition("!")
        sheet = self.sheet(name.strip("'")) if name else self.document.Sheets.getByIndex(0)
        return sheet.getCellRangeByName(address)

    def values(self, where):
        """Return the values, with each error as Calc shows it."""
        cells = self.cells(where)
        return [
            [
                CellError(cells.getCellByPosition(j, i).String) if value is None else value
                for j, value in enumerate(row)
            ]
            for i, row in enumerate(cells.DataArray)
        ]

    def set(self, where, value):
        """Fill a range with rows, or a cell with a value."""
        rows = value if isinstance(value, list) else [[value]]
        self.cells(where).setDataArray(tuple(map(tuple, rows)))

    def enter(self, where, formula):
        """Enter an array formula over a range, in Calc's syntax, and return what it shows."""
        self.cells(where).setArrayFormula(formula)
        return self.values(where)

    def enter_apart(self, formula, rows, columns):
        """Enter an array formula on a new sheet, and return its address."""
        sheets = self.document.Sheets
        name = f"Typed{sheets.Count}"
        sheets.insertNewByName(name, sheets.Count)
        where = Area(1, 1, rows, columns).address(name)
        self.cells(where).setArrayFormula(formula)
        return where

    def run(self, key, files=()):
        """Run an action in the installed extension; return each (message, is it a problem)."""
        files = tuple(map(str, files))
        given = self.office.pairs("NamedValue", Action=key, Document=self.document, Files=files)
        return list(self.office.create("org.lgp.Actions").execute(given))

    def click(self, title, inside=None):
        """Do what a click on this entry of the LGP menu does."""
        self.dispatch(self.office.menu(inside)[title])

    def dispatch(self, url):
        frame = self.document.CurrentController.Frame
        frame.activate()
        helper = self.office.create("com.sun.star.frame.DispatchHelper")
        partial = self.office.driver.module("functools").partial
        click = partial(helper.executeDispatch, frame, url, "_self", 0, ())
        # A real click is on the main thread. The option OnMainThread aborts LibreOffice 7.4.
        self.office.extension("main_thread").on_main_thread(self.office.context, click)

    def app(self):
        """Return the App that actions get, over the extension's own code, but in this process."""
        workbook = self.office.extension("workbook").Workbook(self.office.context, self.document)
        return CalcApp(workbook.serve)

    def save(self, path):
        options = self.office.pairs("PropertyValue", FilterName=FILTERS[Path(path).suffix])
        self.document.storeToURL(Path(path).as_uri(), options)
        return path
