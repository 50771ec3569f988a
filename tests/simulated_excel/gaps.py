"""What LGP uses of Excel and pyopenvba's model lacks, as Microsoft documents it.

Charts and page setup are only recorded. Each member is checked against Excel's type library,
as pyvbaanalysis carries it, so a misspelt or read-only one fails as it would in Excel.
"""

import json
import re
import zipfile
from dataclasses import replace
from functools import cache, partial, partialmethod
from importlib.util import find_spec
from itertools import product
from pathlib import Path
from urllib.parse import unquote

from pyopenvba.apps.excel._io import load_workbook
from pyopenvba.apps.excel._model import Application, Range, Sheets, Workbook, Workbooks, Worksheet
from pyopenvba.apps.excel._validation import Validation
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import _values as vba
from pyopenvba.interpreter._objects import MemberSpec, VBAObject

from tests.simulated_excel import addin

watchers = []  # each hears of every assignment first, as "Type.Member", and may raise
picked = []  # the files that are chosen in the next dialog
# The type library declares these as plain objects.
RETURNED = {"Axes": "Axis", "ChartGroups": "ChartGroup", "DataLabels": "DataLabels"}
SWITCHED_ON_BY = {
    "ChartTitle": "HasTitle",
    "AxisTitle": "HasTitle",
    "Legend": "HasLegend",
    "DataLabels": "HasDataLabels",
}


@cache
def type_library():
    model = json.loads(
        Path(find_spec("pyvbaanalysis").origin)
        .with_name("data")
        .joinpath("excel_host_model.json")
        .read_bytes()
    )
    return {
        name.removeprefix("Excel."): {member["name"]: member for member in kind["members"]}
        for name, kind in model["types"].items()
        if name.startswith("Excel.")
    }


class Recorded(VBAObject):
    """An object of one of Excel's types that keeps what is assigned to it."""

    def __init__(self, kind, owner=None, **members):
        self.vba_type_name, self.owner, self.members, self.items = kind, owner, members, []

    def declared(self, name):
        if name not in type_library()[self.vba_type_name]:
            raise vba.error(438, f"{self.vba_type_name} has no member named {name}")
        return type_library()[self.vba_type_name][name]

    def vba_member(self, name):
        return MemberSpec(name, self.declared(name)["kind"] if name != "Item" else "method")

    def vba_iterate(self):
        return iter(list(self.items))

    def vba_get(self, name, args=(), named=None):
        if name == "Item":
            if not 1 <= args[0] <= len(self.items):
                raise vba.error(1004)
            return self.items[args[0] - 1]
        declared = self.declared(name)
        if name == "SeriesCollection" and args:
            return self.members[name].vba_get("Item", args)
        if name == "Count":
            return len(self.items)
        if name == "Delete":
            return self.owner.items.remove(self) or vba.EMPTY
        if name in ("Add", "NewSeries"):
            self.items.append(self._new(*args))
            return self.items[-1]
        if name == "HasAxis":
            return bool(self.members["SeriesCollection"].items)
        if name in SWITCHED_ON_BY and not self.members.get(SWITCHED_ON_BY[name]):
            raise vba.error(1004, f"This object has no {name}")
        key = f"{name}({int(args[0])})" if args else name
        kind = RETURNED.get(name, declared.get("returns", "").rpartition(".")[2])
        if key not in self.members and kind in type_library():
            self.members[key] = Recorded(kind, self)
        return self.members.get(key, vba.EMPTY)

    def vba_set(self, name, value, args=(), named=None, *, by_ref=False):
        for watcher in watchers:
            watcher(f"{self.vba_type_name}.{name}")
        if self.declared(name).get("access") == "read-only":
            raise vba.error(438, f"{self.vba_type_name}.{name} is read-only")
        self.members[name] = value

    def _new(self, *frame):
        if self.vba_type_name == "SeriesCollection":
            return Recorded("Series", self)
        chart = Recorded("Chart", SeriesCollection=Recorded("SeriesCollection"))
        place = dict(zip(("Left", "Top", "Width", "Height"), frame, strict=True))
        return Recorded("ChartObject", self, Chart=chart, **place)

    def plain(self):
        """Return all that was recorded, as lists and dicts, with ranges as addresses."""
        if self.vba_type_name in ("ChartObjects", "SeriesCollection"):
            return [item.plain() for item in self.items]
        return {name: _plain(value) for name, value in self.members.items()}


def _plain(value):
    if isinstance(value, Recorded):
        return value.plain()
    if isinstance(value, Range):
        return value.vba_get("Address")
    return int(value) if isinstance(value, vba.VBAInt) else value


def recorded(sheet, kind):
    return vars(sheet).setdefault(kind, Recorded(kind))


def _chart_objects(sheet, index):
    charts = recorded(sheet, "ChartObjects")
    return charts if index is vba.MISSING else charts.vba_get("Item", [index])


def _parts(book, start):
    """Return the parts of the workbook's own file whose names start so."""
    if not (path := Path(book.path, book.name)).is_file():
        return []
    with zipfile.ZipFile(path) as archive:
        names = sorted(name for name in archive.namelist() if name.startswith(start))
        return [archive.read(name).decode() for name in names]


def links(book):
    """Return the paths of the files that the workbook's own file links to."""
    if "links" not in vars(book):
        parts = _parts(book, "xl/externalLinks/_rels/")
        targets = [re.search('Target="(.*?)"', part)[1] for part in parts]
        book.links = [unquote(target).removeprefix("file:///") for target in targets]
    return book.links


def _date1904(book):
    if "date1904" not in vars(book):
        book.date1904 = any('date1904="1"' in part for part in _parts(book, "xl/workbook.xml"))
    return book.date1904


def _shifted(value, days):
    """VBA's dates count from 1900, whatever the workbook's do."""
    if isinstance(value, vba.VBAArray):
        return vba.VBAArray(value.bounds, items=[_shifted(item, days) for item in value.items])
    return vba.VBADate(value.serial + days) if isinstance(value, vba.VBADate) else value


def _assign(assign, target, name, value, *rest, **named):
    for watcher in watchers:
        watcher(f"{target.vba_type_name}.{name}")
    if isinstance(target, Range) and _date1904(target.sheet.book):
        value = _shifted(value, -1462)
    return assign(target, name, value, *rest, **named)


def _run(application, macro, *arguments):
    """A macro is looked for in the file named, and its errors open the debugger."""
    file, _, name = macro.rpartition("!")
    _, modules = application.addins.get(file.strip("'").lower(), (None, ()))
    interpreter = application.interpreter
    procedure, module = interpreter.find_procedure(name)
    if procedure is None or module.name not in modules:
        raise vba.error(1004, f"Cannot run the macro '{macro}'.")
    try:
        return interpreter.run(name, arguments)
    except VBARuntimeError as error:
        interpreter.show_message(f"Run-time error: {error}", 0, "Microsoft Visual Basic")
        raise


def _open(open_workbook, books, path):
    if not path.endswith(".xlam"):
        return open_workbook(books, path)
    book = load_workbook(books.application, Path(path))
    addin.add_modules(books.application, book, path)
    return book


def _workbook(listed, books, index):
    """An add-in is not in the list of workbooks, but is found by its name."""
    found = books.application.addins.get(str(index).lower())
    return found[0] if found else listed(books, index)


def _add_sheet(add, sheets, before, after, *rest):
    if isinstance(after, Worksheet) and after.vba_get("Visible") == 2:
        raise vba.error(1004, "Excel is reported to fail after a very hidden sheet")
    return add(sheets, before, after, *rest)


def _link_sources(book, kind):
    found = links(book)
    return vba.VBAArray([(1, len(found))], items=list(found)) if found else vba.EMPTY


def _change_link(book, name, new_name, kind):
    book.links[links(book).index(name)] = new_name
    return vba.EMPTY


def _macro_options(application, macro, description, category, arguments):
    if application.active_book is None:
        raise vba.error(1004, "Cannot edit a macro on a hidden workbook.")
    if any(len(text) > 255 for text in [description, *arguments.items]):
        raise vba.error(1004, "Method 'MacroOptions' of object '_Application' failed")
    application.wizard[macro] = (category, description, list(arguments.items))
    return vba.EMPTY


def _list_source(stored, validation, kind, value):
    """Since Excel 2010, a drop-down list may come from another sheet."""
    elsewhere = isinstance(value, str) and value.startswith("=") and "!" in value
    return value[1:] if elsewhere else stored(validation, kind, value)


def _open_dialog(application, kinds, index, title, button, several):
    """It gives False if cancelled, and with MultiSelect an array from 1, even of one file."""
    if len(kinds.split(",")) % 2:
        raise vba.error(1004, "FileFilter must be pairs of a description and its patterns")
    files = [str(file) for file in picked]
    picked.clear()
    if not files:
        return False
    return vba.VBAArray([(1, len(files))], items=files) if several is True else files[0]


def _all_values(block, *, raw):
    area = block.first
    cells = product(range(area.left, area.right + 1), range(area.top, area.bottom + 1))
    items = [block._read(row, column, raw=raw) for column, row in cells]
    values = (
        items[0] if block.single else vba.VBAArray([(1, area.rows), (1, area.columns)], items=items)
    )
    return _shifted(values, 1462) if _date1904(block.sheet.book) else values


def fill():
    """Add the missing members to the model's classes."""

    def add(owner, name, getter, *parameters):
        kind = type_library()[owner.__name__][name]["kind"]
        owner.vba_add_member(MemberSpec(name, kind, getter=getter, parameters=parameters))

    def change(owner, name, getter):
        """Put `getter` in a member's place, with the model's own as its first argument."""
        spec = owner._vba_members[name.lower()]
        owner._vba_members[name.lower()] = replace(spec, getter=partial(getter, spec.getter))

    def setting(name, default):
        def read(application):
            return vars(application).get(name, default)

        def write(application, value):
            vars(application)[name] = value

        Application.vba_add_member(MemberSpec(name, "property", getter=read, setter=write))

    VBAObject.vba_set = partialmethod(partial(_assign, VBAObject.vba_set))
    Validation._stored = partialmethod(partial(_list_source, Validation._stored))
    change(Application, "Run", lambda _, *arguments: _run(*arguments))
    change(Application, "Path", lambda _, application: application.install_folder)
    change(Workbook, "FullName", lambda own, book: vars(book).get("address") or own(book))
    change(Workbooks, "Open", _open)
    change(Workbooks, "Item", _workbook)
    change(Sheets, "Add", _add_sheet)
    setting("PrintCommunication", True)
    setting("EnableCancelKey", 1)
    # The model cuts a range's values to the used cells. Excel gives them all.
    Range._values = _all_values
    add(
        Application,
        "Hwnd",
        lambda application: vba.VBAInt(vars(application).get("window", 1), "Long"),
    )
    add(Application, "Caller", lambda application: application.caller)
    wizard_parameters = ("Macro", "Description", "Category", "ArgumentDescriptions")
    add(Application, "MacroOptions", _macro_options, *wizard_parameters)
    dialog_parameters = ("FileFilter", "FilterIndex", "Title", "ButtonText", "MultiSelect")
    add(Application, "GetOpenFilename", _open_dialog, *dialog_parameters)
    add(Workbook, "Date1904", _date1904)
    add(Workbook, "LinkSources", _link_sources, "Type")
    add(Workbook, "ChangeLink", _change_link, "Name", "NewName", "Type")
    add(Worksheet, "ChartObjects", _chart_objects, "Index")
    add(Worksheet, "Tab", lambda sheet: recorded(sheet, "Tab"))
    add(Worksheet, "PageSetup", lambda sheet: recorded(sheet, "PageSetup"))
