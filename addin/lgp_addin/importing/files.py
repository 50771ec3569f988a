"""Opening what an analyst points at: folders, workbooks, and text in any usual encoding."""

import codecs
import gzip
import os
import re
import zlib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from glob import glob
from pathlib import Path

from lgp_addin.errors import Fault, Refusal
from lgp_addin.reading.cells.delimited import split_text, spread
from lgp_addin.reading.cells.fields import field_of, is_date_header
from lgp_addin.reading.cells.headers import word
from lgp_addin.reading.cells.sizes import MAX_TEXT_BYTES
from lgp_addin.reading.cells.vocabulary import POSITION_FIELDS
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.spreadsheet.grid import Grid
from lgp_engine.labels import listed

SUFFIXES = (".csv", ".tsv", ".txt", ".gz", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")

_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_CONTROLS = re.compile("[\x01-\x08]")
# Those in which spreadsheets and vendors save text, the likelier first.
_CODE_PAGES = (
    "cp1252", "cp932", "gb18030", "cp949", "cp1251", "cp1250", "big5hkscs", "euc_jis_2004",
    "cp1254", "cp1253", "cp1255", "cp1256", "cp1257", "cp874", "koi8-r",
)  # fmt: skip
# Other code pages come out in cp1252 as runs of accents, as signs in a word, or as rare letters.
_FOREIGN = re.compile(r"[^\x00-\x7f\xa0]{3}|[\ufffdƒ†‡ˆ‰‹›˜ýþðÝÞÐ]|\w[³¹¿¾¼±“”]\w")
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
        elif re.search("[*?]", str(path)) and not path.exists():  # Windows leaves them to us
            matches = sorted(map(Path, glob(str(path).replace("[", "[[]"))))
            found += files_in(matches, log) or [path]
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
    text, code_page = _decoded(data)
    if "\x00" in text or text[:100].lstrip().lower().startswith(_OTHER_FORMATS):
        cause = f"{path} is neither a CSV file nor a workbook. Save it as .csv or .xlsx."
        raise Refusal([Fault(cause)])
    if code_page:
        _tell_of_code_page(text, code_page, path, log)
    return [spread(split_text(text, name_of(path)))]


def name_of(path: Path) -> str:
    """Return a file's name as text that a cell can hold, though it be in an old code page."""
    try:
        return os.fsencode(path.name).decode()
    except UnicodeError:
        return os.fsencode(path.name).decode("cp1252", "replace")


def _tell_of_code_page(text: str, code_page: str, path: Path, log: Diagnostics) -> None:
    """No file says which code page it is in, so a guess from a name or two is shown."""
    remedy = "If a name is wrong, save the file as CSV UTF-8, and import it again."
    if code_page == "cp1252" or _known_words(text):
        log.note(f"Text that is not UTF-8 is read as {code_page}. {remedy}")
    else:
        sample = re.search(r"[^\s,;\"]{0,20}[^\x00-\x7f][^,;\"\r\n\t]{0,20}", text)
        log.warn(
            f'{name_of(path)} is not UTF-8. As {code_page} it reads "{sample and sample[0]}". '
            + remedy
        )


def _is_data(path: Path) -> bool:
    about = path.stem.casefold() in ("readme", "license", "licence", "notes")
    return path.suffix.lower() in SUFFIXES and not about


def _too_large(path: Path) -> Refusal:
    limit = MAX_TEXT_BYTES // 1_000_000
    return Refusal([Fault(f"{path} holds more than {limit} MB, which is the limit. Split it.")])


def _workbook(path: Path) -> list[Grid]:
    from lgp_addin.xlsx import read_sheets

    return [
        replace(spread(grid), name=name_of(path), sheet=f"[{name_of(path)}]{grid.sheet}")
        for grid in read_sheets(path)
    ]


def _decoded(data: bytes) -> tuple[str, str | None]:
    """Return the text, and its code page if that is a guess."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    head = data[:400]
    if encoding == "utf-8" and head.count(0) > len(head) / 4:
        encoding = "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    try:
        text, guessed = data.decode(encoding), None
    except UnicodeDecodeError:
        data = data.removeprefix(codecs.BOM_UTF8)
        guessed = _code_page(data)
        text = data.decode(guessed, "replace")
    # Files that were joined keep their marks, and old programs end a file with these.
    text = text.replace("\ufeff", "").rstrip("\x00\x1a")
    # Exports of fixed width pad their text with NUL. Binary files have other controls too.
    return text if _CONTROLS.search(text[:4000]) else text.replace("\x00", ""), guessed


def _code_page(data: bytes) -> str:
    """Guess from the lines that are not ASCII. Headers that we know outweigh the detector."""
    import chardet

    lines = data[:2_000_000].splitlines()
    sample = b"\n".join(list(dict.fromkeys(line for line in lines if not line.isascii()))[:200])
    sample = re.sub(rb"[-\d.,;\t]{8,}", b",", sample)
    guesses = chardet.detect_all(sample, ignore_threshold=True, include_encodings=_CODE_PAGES)
    likely = [codecs.lookup(one["encoding"]).name for one in guesses if one["encoding"]]
    western = sample.decode("cp1252", "replace")
    if not _FOREIGN.search(western):  # a few accents or a pound sign say too little
        likely.insert(0, "cp1252")
    readings = {}
    for name in dict.fromkeys([*likely, *_CODE_PAGES]):
        with suppress(UnicodeDecodeError):
            readings[name] = sample.decode(name)
    return max(readings, key=lambda name: _known_words(readings[name]), default="cp1252")


def _known_words(text: str) -> int:
    """Count the headers beyond ASCII that are in the vocabulary."""
    labels = {label for label in re.split(r'[,;|\t"\r\n]', text[:20_000]) if not label.isascii()}
    return sum(
        bool(field_of(label) or is_date_header(label) or word(label) in POSITION_FIELDS)
        for label in labels
        if not any(map(str.isascii, filter(str.isalpha, label))) or label.replace(" ", "").isalpha()
    )
