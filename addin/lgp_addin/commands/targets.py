"""Where a command may write: never over its input unasked, nor over a stranger's file."""

import zipfile
from pathlib import Path

from lgp_addin.errors import refusal
from lgp_addin.report.publish import MARK


def same_file(first: Path, second: Path) -> bool:
    """Tell whether two paths lead to one file, also through links."""
    return (
        first.samefile(second)
        if first.exists() and second.exists()
        else first.resolve() == second.resolve()
    )


def default_results(book: Path, folder: Path | None = None) -> Path:
    """Return BOOK-results.xlsx, beside the book or in a folder."""
    return (folder or book.parent) / f"{book.stem}-results{book.suffix}"


def results_path(book: Path, out: Path | None, in_place: bool) -> Path:
    """Return the workbook to write. An `out` without an ending is a folder, perhaps a new one."""
    if in_place:
        return book
    chosen = out is not None and out.suffix != "" and not out.is_dir()
    path = out if out and chosen else default_results(book, out)
    if same_file(book, path):
        raise refusal(f"{path} is the input. Use --in-place to change it, or choose another --out.")
    if chosen:
        require_folder(path)
    if not chosen and book.exists() and path.exists() and not _holds_results(path):
        raise refusal(
            f"{path} exists, and holds no results of LGP. Move it, or choose another --out."
        )
    return path


def require_folder(path: Path) -> None:
    """Refuse a file whose folder is missing, before any work is done for it."""
    if not path.parent.is_dir():
        raise refusal(f"There is no folder {path.parent}. Check its spelling, or make it first.")


def _holds_results(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as book, book.open("xl/workbook.xml") as part:
            return MARK.encode() in part.read(2**24)
    except (zipfile.BadZipFile, KeyError, IsADirectoryError):
        return False
