"""Building lgp.xlam, on any system, from the empty add-in that ships with xlwings."""

import hashlib
import io
import re
import sys
import tempfile
import zipfile
from dataclasses import dataclass
from functools import cache
from importlib import metadata, resources
from pathlib import Path
from xml.etree import ElementTree
from xml.sax.saxutils import escape

from lgp_engine.errors import LGPError

FILE_NAME = "lgp.xlam"
CONFIG_PART = "xl/worksheets/sheet1.xml"
RIBBON_PART = "customUI/customUI.xml"
# The modules that Python calls, which must be of its own release.
ROUTINES = ("LgpReading", "LgpDrawing", "LgpCharts", "LgpEditing")

# Changes to xlwings' own module. Each pattern must be found, or its VBA is not the one we know.
XLWINGS_CHANGES = {
    'PROJECT_NAME As String = "myaddin"': 'PROJECT_NAME As String = "lgp"',
    # xlwings takes its settings, the interpreter among them, from the active workbook first, and
    # puts that workbook's path into a shell command. With the add-in in its place, a workbook
    # cannot choose what is run, all workbooks share one Python, and none needs to be open.
    r"\bActiveWorkbook\b": "ThisWorkbook",
    r"In Range\(sht\.": "In sht.Range(sht.",
    # On a Mac the interpreter's path goes to a shell as it is, where a space would end it.
    r'"\|" \+ PythonInterpreter': """"|'" + Replace(PythonInterpreter, "'", "'\\''") + "'\"""",
    # A failed run then reaches our own VBA, which shows its cause and no traceback.
    r"Call ShowError\(LOG_FILE\)(?=\s+ExecuteWindows = -1)": (
        'Err.Raise 1002, , IIf(ReadFile(LOG_FILE) = "", "Code " & ExitCode, ReadFile(LOG_FILE))'
    ),
    'MsgBox "Could not find Interpreter!", vbCritical': (
        'Err.Raise 1003, , PYTHON_WIN & " is missing"'
    ),
    "Private Sub XLPyLoadDLL": "Sub XLPyLoadDLL",
    # Without -P, a stray numpy.py in Excel's current folder would be imported.
    " -B -c ": " -B -P -c ",
    # Keeps its procedures out of the function wizard and the list of macros.
    r"(?m)^(?=#Const App )": "Option Private Module\r\n",
}


@dataclass(frozen=True)
class Origin:
    """What an add-in was built for. It must be built again when any of these changes."""

    interpreter: str
    xlwings: str
    contents: str  # a digest of our VBA and ribbon


def build(folder: Path, interpreter: str | None = None) -> Path:
    """Write lgp.xlam into `folder` for an interpreter, by default this one, and return its path."""
    modules, ribbon = _contents()
    parts = _parts(modules, ribbon)
    workbook = _changed(parts["xl/workbook.xml"].decode(), {'"_myaddin.conf"': '"lgp.conf"'})
    parts["xl/workbook.xml"] = workbook.encode()
    config = _with_config(parts[CONFIG_PART].decode(), present_origin(interpreter))
    parts[CONFIG_PART] = config.encode()
    folder.mkdir(parents=True, exist_ok=True)
    return _save(parts, folder / FILE_NAME)


def build_routines(path: Path) -> Path:
    """Write an add-in that has the routines that Python calls, and no button or function."""
    from lgp_addin.hosts.excel import generated

    ribbon = f'<customUI xmlns="{generated.RIBBON_SCHEMA}"/>'.encode()
    modules = {"ThisWorkbook": "", **{name: _written(f"{name}.bas") for name in ROUTINES}}
    return _save(_parts(modules, ribbon), path)


@cache
def routines_digest() -> str:
    """Return what tells this release's routines from any other's."""
    return _digest([_written(f"{name}.bas") for name in ROUTINES])


def _parts(modules: dict[str, str], ribbon: bytes) -> dict[str, bytes]:
    """Return the parts of xlwings' empty add-in, with these modules and this ribbon."""
    import pyopenvba

    with tempfile.TemporaryDirectory() as scratch:
        with pyopenvba.ExcelFile(xlwings_file("quickstart_addin_ribbon.xlam")) as addin:
            project = addin.vba_project()
            project.delete_module("RibbonMyAddin")
            ours = {"xlwings": _changed(addin.get_module("xlwings"), XLWINGS_CHANGES), **modules}
            for name, source in ours.items():
                put = addin.set_module if name in addin.module_names() else project.add_module
                put(name, re.sub(r"\r?\n", "\r\n", source))  # VBA ends its lines with both
            addin.save(Path(scratch, FILE_NAME))
        with zipfile.ZipFile(Path(scratch, FILE_NAME)) as archive:
            return {name: archive.read(name) for name in archive.namelist()} | {RIBBON_PART: ribbon}


def _save(parts: dict[str, bytes], path: Path) -> Path:
    whole = io.BytesIO()
    with zipfile.ZipFile(whole, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    path.write_bytes(whole.getvalue())
    return path


def _digest(contents: object) -> str:
    return hashlib.sha256(repr(contents).encode()).hexdigest()[:16]


def _written(file: str) -> str:
    return (resources.files(__package__) / "vba" / file).read_text("ascii")


def present_origin(interpreter: str | None = None) -> Origin:
    """Return what an add-in that is built now is built for."""
    digest = _digest((_contents(), XLWINGS_CHANGES))
    return Origin(interpreter or _this_interpreter(), metadata.version("xlwings"), digest)


def _this_interpreter() -> str:
    """xlwings' DLL takes only paths in the code page. Windows has a short name for the others."""
    if sys.platform == "win32":
        import win32api

        if sys.executable.encode("mbcs", "replace").decode("mbcs") != sys.executable:
            return win32api.GetShortPathName(sys.executable)
    return sys.executable


def built_for(addin: Path) -> Origin | None:
    """Return what this lgp.xlam was built for, or None if it is damaged or not ours."""
    try:
        with zipfile.ZipFile(addin) as archive:
            sheet = ElementTree.fromstring(archive.read(CONFIG_PART))
        texts = [text.text or "" for text in sheet.iterfind(".//{*}t")]
        config = dict(zip(texts[::2], texts[1::2], strict=True))
        return Origin(config["INTERPRETER_WIN"], config["LGP XLWINGS"], config["LGP CONTENTS"])
    except (OSError, KeyError, ValueError, zipfile.BadZipFile, ElementTree.ParseError):
        return None


def xlwings_file(name: str) -> Path:
    """Return a file of the installed xlwings, without the cost of importing it."""
    return Path(str(metadata.distribution("xlwings").locate_file(f"xlwings/{name}")))


def _contents() -> tuple[dict[str, str], bytes]:
    """Return our VBA modules by name, and the ribbon."""
    from lgp_addin.actions.table import ACTIONS, BUTTONS
    from lgp_addin.functions import FUNCTIONS
    from lgp_addin.hosts.excel import generated

    modules = {
        "ThisWorkbook": _written("ThisWorkbook.cls"),
        **{name: _written(f"{name}.bas") for name in ("LgpBridge", "LgpPython", *ROUTINES)},
        "LgpConstants": generated.constants(routines_digest()),
        "LgpFunctions": generated.wrappers(FUNCTIONS),
        "LgpWizard": generated.wizard_help(FUNCTIONS),
        generated.RIBBON_MODULE: generated.callbacks(BUTTONS),
    }
    return modules, generated.ribbon(ACTIONS)


def _with_config(sheet: str, origin: Origin) -> str:
    config = {
        "INTERPRETER_WIN": origin.interpreter,
        "INTERPRETER_MAC": origin.interpreter,
        "ADD_WORKBOOK_TO_PYTHONPATH": "false",  # it fails for workbooks on OneDrive
        "USE UDF SERVER": "False",  # LgpPython.bas starts the server; RunPython is its fall-back
        "LGP XLWINGS": origin.xlwings,
        "LGP CONTENTS": origin.contents,
    }
    cell = '<c r="{}" t="inlineStr"><is><t>{}</t></is></c>'.format
    rows = "".join(
        f'<row r="{row}">{cell(f"A{row}", key)}{cell(f"B{row}", escape(value))}</row>'
        for row, (key, value) in enumerate(config.items(), 1)
    )
    return _changed(sheet, {"(?s)<sheetData>.*</sheetData>": f"<sheetData>{rows}</sheetData>"})


def _changed(text: str, changes: dict[str, str]) -> str:
    for pattern, replacement in changes.items():
        text, count = re.subn(pattern, replacement.replace("\\", r"\\"), text)
        if not count:
            raise LGPError(
                f"LGP cannot build its add-in from xlwings {metadata.version('xlwings')}. "
                "Install LGP again, which brings the release of xlwings that it needs."
            )
    return text
