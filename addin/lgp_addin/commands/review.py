"""`lgp update` and `lgp add`, which change the inputs in the workbook itself."""

import re
from argparse import Namespace
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from lgp_addin.commands import targets
from lgp_addin.commands.book import in_turn, save
from lgp_addin.commands.console import printable
from lgp_addin.errors import DONE, Refusal, refusal
from lgp_addin.hosts.file import FileHost
from lgp_addin.importing.files import files_in
from lgp_addin.importing.naming import stem_of
from lgp_addin.importing.sorting import KINDS
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.spreadsheet.saving import kept_message
from lgp_addin.updating import summary
from lgp_addin.updating import update as updating
from lgp_addin.updating.adding import add_table
from lgp_addin.updating.new_data import NewData


def add(arguments: Namespace) -> int:
    """Give a workbook one of the optional tables."""
    book: Path = arguments.book
    host = FileHost(book)
    added = add_table(host, arguments.table)
    host.save(book)
    print(printable(f"{added.message} Wrote {book}"))
    return DONE


def update(arguments: Namespace) -> int:
    """Join the files to each workbook. A bad one stays as it was, and does not stop the others."""
    files: dict[str, Sequence[Path]] = {kind: getattr(arguments, kind) for kind in KINDS}
    if not any(files.values()):
        raise refusal("Give the new files, as in: lgp update client.xlsx --prices downloads")
    books = targets.named_books(arguments.books)
    if len(books) == 1:
        host = FileHost(books[0])
        new = NewData(files, updating.asset_names(host), arguments.returns_in)
        _update(host, new, files, arguments.out or books[0])
        return DONE
    if arguments.out:
        raise refusal("Several workbooks are updated in place. Drop --out, or name only one.")
    books = targets.prepare_batch(books, None, in_place=False)  # without their results
    known: dict[str, None] = {}
    for book in books:
        with suppress(Refusal):  # which is told in its turn
            known |= dict.fromkeys(updating.asset_names(FileHost(book)))
    new = NewData(files, list(known), arguments.returns_in)
    if new.statements:
        raise refusal(f"{new.statements[0]} holds one client's positions. Give it as --positions.")
    positions = _positions_of(books, files["positions"])
    return in_turn(
        books,
        lambda book: _update(FileHost(book), new, files | {"positions": positions[book]}, book),
    )


def _update(host: FileHost, new: NewData, files: Mapping[str, Sequence[Path]], path: Path) -> None:
    targets.require_folder(path)
    path = host.path() if targets.same_file(path, host.path()) else path
    done = updating.update(host, new, files["positions"])
    copy = None
    if done.changes:
        summary.draw_summary(host, done, files)
    if done.changes or path != host.path():
        copy = save(host, path)
    for part, text in done.changes.items():
        print(printable(f"{part}: {text}"))
    for note in done.notes:
        print(printable(f"{'Warning' if note.warning else 'Note'}: {note.text}"))
    print(printable(f"Wrote {path}. {summary.KEPT}") if done.changes else summary.NOTHING_NEW)
    if copy:
        print(kept_message(path, copy))


def _positions_of(books: Sequence[Path], given: Sequence[Path]) -> dict[Path, list[Path]]:
    """Give each file to the workbook whose name it starts with: "smith-ira.csv" to smith.xlsx."""
    log = Diagnostics()
    found: dict[Path, list[Path]] = {book: [] for book in books}
    for path in files_in(given, log):
        owners = [
            b for b in books if re.match(rf"{re.escape(b.stem)}($|[\W_])", stem_of(path), re.I)
        ]
        owners = [b for b in owners if len(b.stem) == max(len(other.stem) for other in owners)]
        if len(owners) == 1:
            found[owners[0]].append(path)
        else:
            log.refuse(
                f"It cannot be told whose positions {path} holds. With several workbooks, such "
                f"a file starts with the name of one of them, as {books[0].stem}.csv does.",
                None,
            )
    log.settle()
    return found
