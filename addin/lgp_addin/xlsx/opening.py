"""Telling what a file really is, and refusing what cannot be read with what to do instead."""

import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from xml.parsers.expat import ExpatError

from python_calamine import CalamineError, PasswordError

from lgp_addin.errors import refusal
from lgp_addin.xlsx.package import Package
from lgp_engine.errors import LGPError

MAX_UNPACKED_BYTES = 2_000_000_000  # a covariance of 5,000 assets fits with room to spare
SAVE_AS_XLSX = "Open it in Excel or LibreOffice and save it as an Excel Workbook (.xlsx)."
_ENCRYPTED = "is encrypted. Save a copy without a password, and use the copy."
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"  # holds an .xls, or an encrypted workbook
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, struct.error, EOFError, RuntimeError),
    *(ExpatError, CalamineError, LookupError, ValueError, OverflowError, StopIteration),
)


def read_file(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise refusal(f"{path} is a folder. Name a workbook in it.")
        _require_size(path, path.stat().st_size)
        return path.read_bytes()
    except FileNotFoundError:
        raise refusal(f"{path} does not exist. Check the name and the folder.") from None
    except OSError as error:
        remedy = "Close it in other programs, and check that you may read it."
        raise refusal(f"{path} cannot be read ({error.strerror}). {remedy}") from None


def other_format(path: Path, data: bytes) -> str | None:
    """Return None for an .xlsx or .xlsm, or the name of another kind of workbook."""
    if not data:
        raise refusal(f"{path} is empty. Save or download it again.")
    if data.startswith(_COMPOUND_FILE):
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise refusal(f"{path} {_ENCRYPTED}")
        return "an Excel 97-2003 workbook (.xls)"
    if not data.startswith(b"PK"):
        is_page = data[:200].lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<")
        kind = "a web page or XML" if is_page else "text such as CSV, or something else"
        raise refusal(f"{path} is not a workbook: it holds {kind}. {SAVE_AS_XLSX}")
    package = Package(data)
    _require_size(path, package.unpacked_size())
    if "mimetype" in package:
        return "an OpenDocument file (.ods)"
    for part in package.linked("", "officeDocument"):
        if part.endswith(".bin"):
            return "a binary workbook (.xlsb)"
        if package.markup(part).root.name == "workbook":
            return None
    raise refusal(f"{path} is not a workbook, but another kind of document or a zip file.")


@contextmanager
def refusing_damage(path: Path) -> Iterator[None]:
    """Turn the errors of a file that is cut short or garbled into a refusal."""
    try:
        yield
    except LGPError:
        raise
    except PasswordError:
        raise refusal(f"{path} {_ENCRYPTED}") from None
    except BaseException as error:
        if not isinstance(error, _DAMAGE) and not is_panic(error):
            raise
        remedy = "Open it in Excel or LibreOffice and save it again, or go back to a copy."
        # The libraries' own words ("c", "Bad CRC-32") would tell an analyst nothing.
        raise refusal(f"{path} is damaged: it is cut short or garbled. {remedy}") from error


def is_panic(error: BaseException) -> bool:
    """Tell the failure of a library written in Rust, which is no `Exception` and has no module."""
    return type(error).__name__ == "PanicException"


def _require_size(path: Path, size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise refusal(
            f"{path} unpacks to {size / 1e6:,.0f} MB, and the limit is "
            f"{MAX_UNPACKED_BYTES / 1e6:,.0f} MB. "
            "Copy the inputs to a workbook of their own."
        )
