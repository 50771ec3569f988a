"""Opening what an analyst points at: folders, workbooks, and text in any usual encoding."""

import codecs
import gzip
import re
import zlib
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from lgp_addin.errors import Fault, Refusal
from lgp_addin.reading.cells.delimited import split_text, spread
from lgp_addin.reading.cells.sizes import MAX_TEXT_BYTES
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.spreadsheet.grid import Grid
from lgp_engine.labels import listed

SUFFIXES = (".csv", ".tsv", ".txt", ".gz", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")

_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_CONTROLS = re.compile("[\x01-\x08]")
# Three letters beyond ASCII in a row, or pairs of bytes as Shift-JIS has them.
_LEADS = bytes(range(0x81, 0xA0)).decode("cp1252", "replace")
_GARBLED = re.compile(rf"[^\x00-\x7f\xa0]{{3,20}}|(?:[{_LEADS}][^\s,;\d]){{2,10}}")
_OTHER_FORMATS = ("{", "[{", "<html", "<!doc", "<?xml", "<table", "%pdf-")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def files_in(paths: Iterable[Path], log: Diagnostics) -> list[Path]:
    """Return each file once. A folder, or a pattern that the shell left alone, gives its files."""
    found: list[Path] = []
    for path in paths:
        if path.is_dir():
            visible = [
                one
                for one in sorted(path.rglob("*"))
                if one.is_file()
                and not any(part.startswith((".", "~$")) for part in one.relative_to(path).parts)
            ]
            files = [one for one in visible if _is_data(one)]
            if others := [one.name for one in visible if not _is_data(one)]:
                log.note(f"Files in {path.name} that are not read: {listed(others)}.")
            if not files:
                log.refuse(f"The folder {path} has no CSV files or workbooks. Check it.", None)
            found += files
        elif "*" in path.name and not path.exists():  # Windows leaves patterns to the program
            found += sorted(path.parent.glob(path.name)) or [path]
        else:
            found.append(path)
    return list({path.resolve(): path for path in found}.values())


def sheets_of(path: Path, log: Diagnostics) -> list[Grid]:
    """Return the cells of a file: one grid for a text, and one for each sheet of a workbook."""
    try:
        with path.open("rb") as file:
            start = file.read(4)
            if start not in _WORKBOOK_SIGNATURES:
                file.seek(0)
                packed = start[:2] == b"\x1f\x8b"
                if not packed and path.stat().st_size > MAX_TEXT_BYTES:
                    raise _too_large(path)
                data = (gzip.GzipFile(fileobj=file) if packed else file).read(MAX_TEXT_BYTES + 1)
    except FileNotFoundError:
        raise Refusal([Fault(f"There is no file {path}. Check its name and folder.")]) from None
    except (OSError, EOFError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or error
        text = f"{path} cannot be read ({cause}). Close it elsewhere, or export it again."
        raise Refusal([Fault(text)]) from None
    if start in _WORKBOOK_SIGNATURES:
        return _workbook(path)
    if len(data) > MAX_TEXT_BYTES:
        raise _too_large(path)
    text, guessed = _decoded(data)
    if "\x00" in text or text[:100].lstrip().lower().startswith(_OTHER_FORMATS):
        cause = f"{path} is neither a CSV file nor a workbook. Save it as .csv or .xlsx."
        raise Refusal([Fault(cause)])
    if guessed:
        _tell_of_code_page(text, path, log)
    return [spread(split_text(text, path.name))]


def _tell_of_code_page(text: str, path: Path, log: Diagnostics) -> None:
    """No file says which code page it is in. Another alphabet comes out as a run of accents."""
    remedy = "save the file as CSV UTF-8, and import it again."
    if garbled := _GARBLED.search(text):
        log.warn(
            f'{path.name} is not UTF-8, and as Western European text it reads "{garbled[0]}". '
            f"For names in another alphabet, {remedy}"
        )
    else:
        log.note(f"Text that is not UTF-8 is read as Windows-1252. If a name is wrong, {remedy}")


def _is_data(path: Path) -> bool:
    about = path.stem.casefold() in ("readme", "license", "licence", "notes")
    return path.suffix.lower() in SUFFIXES and not about


def _too_large(path: Path) -> Refusal:
    limit = MAX_TEXT_BYTES // 1_000_000
    return Refusal([Fault(f"{path} holds more than {limit} MB, which is the limit. Split it.")])


def _workbook(path: Path) -> list[Grid]:
    from lgp_addin.xlsx import read_sheets

    return [
        replace(spread(grid), name=path.name, sheet=f"[{path.name}]{grid.sheet}")
        for grid in read_sheets(path)
    ]


def _decoded(data: bytes) -> tuple[str, bool]:
    """Return the text, and whether its code page is a guess."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    head = data[:400]
    if encoding == "utf-8" and head.count(0) > len(head) / 4:
        encoding = "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    try:
        text, guessed = data.decode(encoding), False
    except UnicodeDecodeError:
        text, guessed = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace"), True
    # Files that were joined keep their marks, and old programs end a file with these.
    text = text.replace("\ufeff", "").rstrip("\x00\x1a")
    # Exports of fixed width pad their text with NUL. Binary files have other controls too.
    return text if _CONTROLS.search(text[:4000]) else text.replace("\x00", ""), guessed
