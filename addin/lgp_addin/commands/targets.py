"""The files that a command reads, and where it may write without losing anyone's work."""

import glob
import os
import re
from collections.abc import Sequence
from hashlib import sha256
from pathlib import Path

from lgp_addin.errors import refusal
from lgp_addin.report.publish import MARK
from lgp_addin.spreadsheet.saving import read_existing
from lgp_addin.xlsx.files import has_origin, workbook_part


def named_books(given: Sequence[Path]) -> list[Path]:
    """Return each workbook once, filling in the wildcards that Windows leaves to programs."""
    books: dict[Path, Path] = {}
    for path in given:
        # A folder may have brackets in its name.
        patterns = [] if os.path.exists(path) else [str(path).replace("[", "[[]"), str(path)]
        matches = next(filter(None, map(glob.glob, patterns)), [])
        for book in sorted(map(Path, matches)) or [path]:
            books.setdefault(book.resolve(), book)
    # Excel keeps a "~$" file beside each workbook that is open.
    return [book for book in books.values() if not book.name.startswith("~$")] or [*given]


def prepare_batch(books: Sequence[Path], folder: Path | None, in_place: bool) -> list[Path]:
    """Make the folder for several books' results, and return the books that are no results."""
    if in_place:
        return list(books)
    results = {default_results(book, at).resolve() for book in books for at in (None, folder)}
    kept = [book for book in books if book.resolve() not in results]
    writers: dict[Path, Path] = {}
    for book in kept:
        path = default_results(book, folder)
        if (other := writers.setdefault(path, book)) != book:
            raise refusal(f"{other} and {book} would both write {path}. Rename one, or drop --out.")
    if folder:
        if folder.is_file() or folder.suffix.lower() in (".xlsx", ".xlsm", ".html", ".htm"):
            raise refusal(f"With several books, --out must be a folder, and {folder} names a file.")
        folder.mkdir(parents=True, exist_ok=True)
    return kept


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
    if not chosen and book.exists() and path.exists() and not holds_name(path, MARK):
        raise refusal(
            f"{path} exists, and holds no results of LGP. Move it, or choose another --out."
        )
    return path


def require_folder(path: Path) -> None:
    """Refuse a file whose folder is missing, before any work is done for it."""
    if not path.parent.is_dir():
        raise refusal(f"There is no folder {path.parent}. Check its spelling, or make it first.")


def origin(book: Path) -> str:
    """Return a word that stands for a workbook in its copies, and gives nothing of it away."""
    return sha256(os.fsencode(book.resolve())).hexdigest()[:16]


def is_replaceable(path: Path, book: Path) -> bool:
    """Tell whether `path` holds earlier results of `book`, and nobody's own work.

    That it has result sheets is not enough: so has another client's workbook, once it is solved.
    """
    if path == default_results(book) and holds_name(path, MARK):
        return True
    return has_origin(read_existing(path), origin(book))


def foreign_stages(folder: Path) -> list[Path]:
    """Return the files that have the names of exported stages, and that no export wrote."""
    index = folder / "stages.txt"
    listing = read_existing(index).decode(errors="replace")
    stages = [p for p in folder.glob("priority_*") if re.fullmatch(r"priority_\d+\.\w+", p.name)]
    if not re.match(r"Priority \d+ \(.*\nWeights\r?\n", listing, re.S):
        return [index, *stages]
    return [path for path in stages if f": {path.name} has the optimum" not in listing]


def holds_name(path: Path, start: str) -> bool:
    """Tell whether a file is a workbook with such a defined name, without reading its sheets."""
    return start.encode() in workbook_part(read_existing(path))
